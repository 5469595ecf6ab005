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


def estimate_from_pairs(inspections: Inspections, pairs: Pairs) -> Estimate:
    """Estimate the rates and effects by maximum likelihood.

    Parameters
    ----------
    inspections : Inspections
    pairs : Pairs
        From `make_pairs`.

    Returns
    -------
    Estimate

    Raises
    ------
    ConvergenceError
        If the likelihood has no maximum.
    """
    size = inspections.scale.size
    design = Design(size, inspections.covariates, pairs.covariates)
    blocks = _blocks(pairs, design.matrix(pairs.covariates))
    exits, exposure = exits_and_exposure(pairs, size)
    # A condition that was never left has its maximum at rate 0, outside the logarithm's range.
    leaves = exits > 0
    by_parameter = design.placement.reshape(-1, design.placement.shape[2])

    def objective(parameters: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        value, gradient, hessian = log_likelihood(design.placement @ parameters, leaves, blocks)
        return value, gradient @ by_parameter, by_parameter.T @ hessian @ by_parameter

    start = np.zeros(by_parameter.shape[1])
    start[np.flatnonzero(leaves)] = np.log(exits[leaves] / exposure[leaves])
    maximum = maximise(objective, start)
    expect = partial(_expected_counts, blocks, design.placement @ maximum.point, leaves)
    return design.estimate(maximum, pairs.counts(size), expect)


def exits_and_exposure(pairs: Pairs, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Count how often each condition was left, and roughly how long was spent in it.

    Parameters
    ----------
    pairs : Pairs
    size : int
        K, the number of conditions.

    Returns
    -------
    exits : ndarray of int, shape (K,)
    exposure : ndarray, shape (K,)
        In years. A pair's interval is shared equally among the conditions that it passes.
    """
    share = pairs.interval / (pairs.end - pairs.start + 1)
    exits = np.bincount(pairs.start, minlength=size) - np.bincount(pairs.end, minlength=size)
    years = np.bincount(pairs.start, share, size + 1) - np.bincount(pairs.end + 1, share, size + 1)
    return exits.cumsum(), years.cumsum()[:size]


def _blocks(pairs: Pairs, design: np.ndarray) -> list[Block]:
    """The pairs in blocks. Those that are alike stand once: yearly records hold few kinds."""
    kind = pairs.start * (pairs.end.max() + 1) + pairs.end
    for column in (pairs.interval, *design[1:]):
        codes, distinct = pd.factorize(column)
        kind = pd.factorize(kind * len(distinct) + codes)[0]
    count = np.bincount(kind)
    example = np.empty(len(count), dtype=int)
    example[kind] = np.arange(len(kind))
    return list(
        blocks_of(
            pairs.start[example],
            pairs.end[example],
            pairs.interval[example],
            design[:, example],
            count,
        )
    )


def _expected_counts(
    blocks: list[Block], coefficients: np.ndarray, leaves: np.ndarray
) -> np.ndarray:
    """K×K: the pairs that the fit expects, by earlier and later condition."""
    size = len(leaves)
    counts = np.zeros((size, size))
    for block in blocks:
        x = block.exposure(coefficients, leaves, size - 1)
        for steps in range(len(x)):
            chance = np.exp(log_probability(x[: steps + 1]))
            counts[block.start, block.start + steps] += chance @ block.count
    return counts
