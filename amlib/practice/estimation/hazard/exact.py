"""The fit that takes ratings as exact: Newton's method on the likelihood of the pairs."""

from functools import partial

import numpy as np
import pandas as pd

from amlib.practice.estimation.hazard.design import Design, Estimate
from amlib.practice.estimation.hazard.likelihood import (
    Block,
    blocks_of,
    log_likelihood,
    log_probability,
)
from amlib.practice.estimation.hazard.maximise import maximise
from amlib.practice.records.inspections import Inspections
from amlib.practice.records.pairs import Pairs


def estimate_from_pairs(seen: Inspections, pairs: Pairs) -> Estimate:
    """The maximum-likelihood rates and effects."""
    size = len(seen.scale.names)
    design = Design(size, seen.covariates, pairs.covariates)
    blocks = _blocks(pairs, design.matrix(pairs.covariates))
    exits, exposure = exits_and_exposure(pairs, size)
    # A condition that was never left has its maximum at rate 0, outside the logarithm's range.
    leaves = exits > 0
    flat = design.layout.reshape(-1, design.layout.shape[2])

    def objective(parameters: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        value, gradient, hessian = log_likelihood(design.layout @ parameters, leaves, blocks)
        return value, gradient @ flat, flat.T @ hessian @ flat

    start = np.zeros(flat.shape[1])
    start[np.flatnonzero(leaves)] = np.log(exits[leaves] / exposure[leaves])
    maximum = maximise(objective, start)
    expect = partial(_expected_counts, blocks, design.layout @ maximum[0], leaves)
    return design.estimate(maximum, pairs.counts(size), expect)


def exits_and_exposure(pairs: Pairs, size: int) -> tuple[np.ndarray, np.ndarray]:
    """How often each condition was left, and roughly how many years were spent in it."""
    share = pairs.interval / (pairs.end - pairs.start + 1)
    exits = np.bincount(pairs.start, minlength=size) - np.bincount(pairs.end, minlength=size)
    years = np.bincount(pairs.start, share, size + 1) - np.bincount(pairs.end + 1, share, size + 1)
    return exits.cumsum(), years.cumsum()[:size]


def _blocks(pairs: Pairs, design: np.ndarray) -> list[Block]:
    """Count pairs that are alike once: yearly records hold only a few kinds."""
    kind = pairs.start * (pairs.end.max() + 1) + pairs.end
    for column in (pairs.interval, *design[1:]):
        codes, distinct = pd.factorize(column)
        kind = pd.factorize(kind * len(distinct) + codes)[0]
    count = np.bincount(kind)
    one = np.empty(len(count), dtype=int)
    one[kind] = np.arange(len(kind))
    start, end, interval = pairs.start[one], pairs.end[one], pairs.interval[one]
    return list(blocks_of(start, end, interval, design[:, one], count * 1.0))


def _expected_counts(
    blocks: list[Block], coefficients: np.ndarray, leaves: np.ndarray
) -> np.ndarray:
    size = len(leaves)
    counts = np.zeros((size, size))
    for block in blocks:
        x = block.exposure(coefficients, leaves, size - 1)
        for steps in range(len(x)):
            chance = np.exp(log_probability(x[: steps + 1]))
            counts[block.start, block.start + steps] += chance @ block.count
    return counts
