"""The models that the benchmarks solve."""

import numpy as np
from scipy import sparse
from scipy.special import ndtr

import amlib


def family(size, conditions, banded=False):
    """Demand reverts to its middle, wear jumps up to K/5 steps, and deeper repairs cost more."""
    x = np.linspace(0, 1, size)
    edges = np.r_[-np.inf, (x[1:] + x[:-1]) / 2, np.inf]
    blocks = []
    for rows in np.array_split(x, -(-size // 200)):
        mean = 0.5 + 0.9 * (rows[:, None] - 0.5)
        chances = np.diff(ndtr((edges - mean) / max(1 / size, 0.02)), axis=1)
        chances[chances < 1e-6] = 0
        blocks.append(sparse.csr_array(chances / chances.sum(axis=1, keepdims=True)))
    economy = sparse.vstack(blocks, format="csr")
    del blocks

    width = max(2, conditions // 5)
    wear = np.zeros((conditions, conditions))
    for j in range(conditions):
        for steps in range(width + 1):
            wear[j, min(j + steps, conditions - 1)] += width + 1 - steps

    j, k = np.indices((conditions, conditions))
    cost = np.select([k < j, k == j], [9 + 36 * (j - k) / (conditions - 1), 3], np.inf)
    cost[-1, -1] = np.inf
    return amlib.Model(
        benefit=24 * x,
        cost=cost,
        economy=economy if banded else economy.toarray(),
        deterioration=wear / wear.sum(axis=1, keepdims=True),
        discount=0.96,
        theta=100,
    )
