"""Transition probabilities of the exponential-hazard model, and their derivatives.

With x = rate × interval for each condition from i to j (0 for the worst one),

    P[i, j] = x[i] ⋯ x[j−1] · D(x[i], …, x[j]),    D(x) = ∫ exp(−u·x) du,

where u runs over the ways to share the interval among those conditions. The usual closed form of
D divides by differences of rates, and fails where two are close. Here D is a sum of positive
terms, and differences are taken only of values that are far apart.

Arrays hold one condition a row and one pair of inspections a column.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import lgamma

import numpy as np

BLOCK = 4096  # pairs at a time: small enough for the series to run in the processor's cache
FAR_APART = 4.0  # spread of x, for each step, past which a difference loses under one bit


@dataclass(frozen=True)
class Block:
    """Pairs that share a first and a last condition.

    Attributes
    ----------
    start, end : int
        Those conditions, counted from 0.
    interval : ndarray, shape (n,)
        In years.
    design : ndarray, shape (1 + terms, n)
        A row of ones, then a row for each covariate.
    count : ndarray, shape (n,)
        How many pairs each column stands for.
    """

    start: int
    end: int
    interval: np.ndarray
    design: np.ndarray
    count: np.ndarray

    def exposure(self, coefficients: np.ndarray, leaves: np.ndarray, end: int) -> np.ndarray:
        """Give x = rate × interval for the conditions from the first to `end`.

        Parameters
        ----------
        coefficients : ndarray, shape (K, 1 + terms)
            The log-rate of condition k is ``coefficients[k] @ design``.
        leaves : ndarray of bool, shape (K,)
            Whether each condition is ever left. If not, its x is 0.
        end : int
            Counted from 0.

        Returns
        -------
        ndarray, shape (end − start + 1, n)
        """
        path = slice(self.start, end + 1)
        log_rates = np.clip(coefficients[path] @ self.design, -100, 100)
        return np.exp(log_rates) * self.interval * leaves[path, None]


def blocks_of(
    start: np.ndarray, end: np.ndarray, interval: np.ndarray, design: np.ndarray, count: np.ndarray
) -> Iterator[Block]:
    """Split pairs into blocks.

    Parameters
    ----------
    start, end : ndarray of int, shape (n,)
        The earlier and the later condition, counted from 0.
    interval, design, count : ndarray
        As in `Block`, for all n pairs.

    Yields
    ------
    Block
        Of at most `BLOCK` pairs.
    """
    move = start * (end.max() + 1) + end
    for code in np.flatnonzero(np.bincount(move)):
        same = np.flatnonzero(move == code)
        # Like intervals need a like number of terms.
        same = same[np.argsort(interval[same])]
        for rows in np.split(same, range(BLOCK, len(same), BLOCK)):
            first = rows[0]
            yield Block(start[first], end[first], interval[rows], design[:, rows], count[rows])


def log_probability(x: np.ndarray) -> np.ndarray:
    """Give log P of passing through the conditions of x, and being found in the last.

    Parameters
    ----------
    x : ndarray, shape (conditions, n)
        Rate × interval, from the earlier condition to the later.

    Returns
    -------
    ndarray, shape (n,)
    """
    with np.errstate(divide="ignore"):
        return np.log(x[:-1]).sum(axis=0) + _log_integral(x)


def transition_matrices(rates: np.ndarray, interval: float) -> np.ndarray:
    """Give P = exp(Λt) for each of several sets of rates.

    Parameters
    ----------
    rates : ndarray, shape (n, K − 1)
        A year.
    interval : float
        t, in years.

    Returns
    -------
    ndarray, shape (n, K, K)
    """
    x = np.vstack([rates.T * interval, np.zeros(len(rates))])
    size = len(x)
    matrices = np.zeros((len(rates), size, size))
    for i, j in zip(*np.triu_indices(size)):
        matrices[:, i, j] = np.exp(log_probability(x[i : j + 1]))
    return matrices / matrices.sum(axis=2, keepdims=True)


def log_likelihood(
    coefficients: np.ndarray, leaves: np.ndarray, blocks: list[Block]
) -> tuple[float, np.ndarray, np.ndarray]:
    """Give the log-likelihood of the pairs, with its derivatives in the coefficients.

    Parameters
    ----------
    coefficients : ndarray, shape (K, 1 + terms)
        The log-rate of condition k is ``coefficients[k] @ design``.
    leaves : ndarray of bool, shape (K,)
        Whether each condition is ever left.
    blocks : list of Block

    Returns
    -------
    value : float
    gradient : ndarray, shape (c,)
        In the flattened coefficients, of which there are c.
    hessian : ndarray, shape (c, c)
    """
    total = 0.0
    gradient = np.zeros(coefficients.shape)
    hessian = np.zeros(coefficients.shape * 2)
    for block in blocks:
        path = slice(block.start, block.end + 1)
        value, first, second = _derivatives(block.exposure(coefficients, leaves, block.end))
        weighted = block.design * block.count
        total += value @ block.count
        gradient[path] += first @ weighted.T
        curvature = (second[:, :, None] * weighted) @ block.design.T
        hessian[path, :, path, :] += curvature.swapaxes(1, 2)
    return total, gradient.ravel(), hessian.reshape(gradient.size, gradient.size)


def _derivatives(x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """log P, and its first and second derivatives in log x.

    Differentiating D in x[a] repeats that argument: ∂D/∂x[a] = −D(x, x[a]).
    """
    size = len(x)
    if size == 1:
        return -x[0], -x, -x[None]
    log_d = _log_integral(x)
    first = np.empty(x.shape)
    second = np.empty((size, *x.shape))
    # The expected share of the interval that is spent in each condition, times its x.
    spent = x * np.exp(_log_integral_with(x, x[None]) - log_d)
    for a in range(size):
        twice = _log_integral_with(x, np.stack(np.broadcast_arrays(x[a], x[a:])))
        product = x[a] * x[a:] * np.exp(twice - log_d)
        product[0] *= 2
        second[a, a:] = second[a:, a] = product - spent[a] * spent[a:]
        second[a, a] -= spent[a]
        first[a] = (a < size - 1) - spent[a]
    return np.log(x[:-1]).sum(axis=0) + log_d, first, second


def _log_integral_with(x: np.ndarray, extra: np.ndarray) -> np.ndarray:
    """log D(x, *extra[:, k]) for each k."""
    nodes = np.concatenate([np.broadcast_to(x[:, None], (len(x), *extra.shape[1:])), extra])
    return _log_integral(nodes.reshape(len(nodes), -1)).reshape(extra.shape[1:])


def _log_integral(x: np.ndarray) -> np.ndarray:
    """log D of each column."""
    if len(x) == 1:
        return -x[0]
    wide = np.ptp(x, axis=0) > FAR_APART * (len(x) - 1)
    if not wide.any():
        return _by_series(x)
    result = np.empty(x.shape[1])
    result[~wide] = _by_series(x.compress(~wide, axis=1))
    result[wide] = _by_differences(np.sort(x.compress(wide, axis=1), axis=0))
    return result


def _by_series(x: np.ndarray) -> np.ndarray:
    """log D, by D = exp(−max x) Σ hₙ(max x − x) / (n + steps)!.

    Here hₙ is the sum of the monomials of degree n.
    """
    steps = len(x) - 1
    top = x.max(axis=0)
    gaps = top - x
    terms = np.ones(x.shape)
    total = np.ones(x.shape[1])
    for degree in range(1, 1000):
        terms *= gaps
        for row in range(steps):
            terms[row + 1] += terms[row]
        terms *= 1 / (degree + steps)
        total += terms[-1]
        if degree % 3 == 0 and not (terms[-1] > 1e-17 * total).any():
            break
    return np.log(total) - top - lgamma(steps + 1)


def _by_differences(x: np.ndarray) -> np.ndarray:
    """log D of sorted x, by Newton's divided differences, and the series where x is close."""
    # Each entry is log D + its smallest x, so that a huge x does not swallow the digits.
    table = np.zeros(x.shape)
    for steps in range(1, len(x)):
        spread = x[steps:] - x[:-steps]
        wide = spread > FAR_APART * steps
        low = table[:-1][wide]
        high = (table[1:] - np.diff(x, axis=0)[: len(spread)])[wide]
        table = np.empty(spread.shape)
        table[wide] = low + np.log(-np.expm1(high - low) / spread[wide])
        close = [x[shift : shift + len(spread)][~wide] for shift in range(steps + 1)]
        table[~wide] = _by_series(np.array(close) - close[0])
    return table[0] - x[0]
