"""Whether the moves that were seen are those that a fit expects."""

import numpy as np
import pandas as pd

SIGNIFICANCE = 0.001  # for all the cells together
NOTABLE = 1.25  # with many records, any smaller departure is significant and still harmless


def differ_notably(observed: np.ndarray, expected: np.ndarray, ratio: float) -> np.ndarray:
    """Find the counts that differ from their Poisson means by more than chance, and by much.

    Parameters
    ----------
    observed, expected : ndarray
        Of one shape.
    ratio : float
        How many times as large as the other one must be.

    Returns
    -------
    ndarray of bool
        Of that shape.
    """
    from scipy.special import gammainc, gammaincc

    at_least = np.where(observed > 0, gammainc(np.maximum(observed, 1), expected), 1)
    at_most = gammaincc(observed + 1, expected)
    rare = 2 * np.minimum(at_least, at_most) * np.size(observed) < SIGNIFICANCE
    return rare & ((observed > ratio * expected) | (ratio * observed < expected))


def describe_misfit(observed: pd.DataFrame, fitted: pd.DataFrame) -> str:
    """Name the moves on which the observed and the fitted counts disagree.

    Parameters
    ----------
    observed, fitted : DataFrame, shape (K, K)
        Counts of pairs, by earlier and later condition.

    Returns
    -------
    str
        Empty if there are none.
    """
    counts = observed.to_numpy()
    expected = fitted.to_numpy()
    cells = np.argwhere(differ_notably(counts, expected, NOTABLE))
    if not len(cells):
        return ""
    worst = sorted(cells.tolist(), key=lambda at: -abs(counts[*at] - expected[*at]))[:3]
    moves = "; ".join(
        f"{observed.index[j]} to {observed.index[k]} was seen {counts[j, k]:,} times, "
        f"against {expected[j, k]:,.1f} expected"
        for j, k in worst
    )
    return (
        f"The fitted and observed moves disagree: {moves}. "
        "The intervals assume that the model is right, so the true doubt is greater."
    )
