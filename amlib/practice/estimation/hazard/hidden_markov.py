"""The likelihood of ratings that may be one grade off, by the forward–backward algorithm.

The true condition follows the exponential-hazard model and is never seen. With αₜ the chance of
each true condition given the ratings up to inspection t,

    αₜ ∝ (αₜ₋₁ P(gap)) ⊙ E[:, rating],

where E[k, r] is the chance that a true k is rated r. The factors that make each αₜ sum to 1
multiply to the likelihood. One pass back through the same steps gives its gradient.

α P is found by uniformisation, a Poisson mixture of plain steps. Its terms are all positive, so
equal rates do no harm. Arrays hold one condition a row and one history a column.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import exp

import numpy as np

BLOCK = 2048  # histories at a time: small enough to stay in the processor's cache
LARGEST_EXPOSURE = 200.0  # rate × gap past which a condition is left at once, in effect
NEGLIGIBLE = 1e-13  # a Poisson weight at which the mixture is cut


@dataclass(frozen=True)
class Visit:
    """The nth inspection of each history in a block that has one. Longer histories come first.

    Attributes
    ----------
    rating : ndarray of int, shape (histories,)
        Counted from 0.
    gap : ndarray, shape (histories,)
        Years since the inspection before.
    design : ndarray, shape (1 + terms, histories)
        A row of ones, then each covariate at the inspection before.
    """

    rating: np.ndarray
    gap: np.ndarray
    design: np.ndarray


@dataclass(frozen=True)
class HistoryBlock:
    """Histories that are worked through together.

    Attributes
    ----------
    first_rating : ndarray of int, shape (histories,)
        Counted from 0.
    origin : ndarray of int, shape (histories,)
        The row of `Tables.initial` that each starts from; −1 if its first rating is exact.
    later : list of Visit
        The second inspections, the third, and so on.
    """

    first_rating: np.ndarray
    origin: np.ndarray
    later: list[Visit]


@dataclass(frozen=True)
class Tables:
    """The model's parameters, or the log-likelihood's derivatives in them.

    Attributes
    ----------
    coefficients : ndarray, shape (K, 1 + terms)
        The log-rate of condition k is ``coefficients[k] @ design``.
    emission : ndarray, shape (K, K)
        E: the chance of each rating (columns), given the true condition (rows).
    initial : ndarray, shape (origins, K)
        The chance of each true condition at the start of a history.
    """

    coefficients: np.ndarray
    emission: np.ndarray
    initial: np.ndarray


def history_blocks(
    starts: np.ndarray,
    origin: np.ndarray,
    rating: np.ndarray,
    years: np.ndarray,
    design: np.ndarray,
) -> Iterator[HistoryBlock]:
    """Cut sorted inspections into blocks of histories.

    Parameters
    ----------
    starts : ndarray of int, shape (histories,)
        The inspection at which each history starts.
    origin : ndarray of int, shape (histories,)
        As in `HistoryBlock`.
    rating : ndarray of int, shape (n,)
        Counted from 0.
    years : ndarray, shape (n,)
    design : ndarray, shape (1 + terms, n)

    Yields
    ------
    HistoryBlock
        Of at most `BLOCK` histories. Those of one inspection are left out.
    """
    lengths = np.diff(starts, append=len(rating))
    longest_first = np.argsort(-lengths, kind="stable")[: np.count_nonzero(lengths > 1)]
    for chosen in np.split(longest_first, range(BLOCK, len(longest_first), BLOCK)):
        later = []
        for n in range(1, lengths[chosen[0]]):
            rows = starts[chosen[lengths[chosen] > n]] + n
            later.append(Visit(rating[rows], years[rows] - years[rows - 1], design[:, rows - 1]))
        yield HistoryBlock(rating[starts[chosen]], origin[chosen], later)


def log_likelihood(tables: Tables, blocks: list[HistoryBlock]) -> tuple[float, Tables]:
    """Give the log-likelihood of all the ratings, and its gradient.

    Parameters
    ----------
    tables : Tables
    blocks : list of HistoryBlock

    Returns
    -------
    value : float
    gradient : Tables
        The derivative in each entry of `tables`.
    """
    gradient = Tables(*(np.zeros(each.shape) for each in vars(tables).values()))
    size = len(tables.emission)
    total = 0.0
    for block in blocks:
        # Forward
        prior, emitted = _first_visit(tables, block)
        steps = list(_forward(tables, block))
        first_chance = (prior * emitted).sum(axis=0)
        total += np.log(first_chance).sum() + sum(np.log(step.chance).sum() for step in steps)

        # Backward. β is the chance of the later ratings from each true condition, scaled likewise.
        beta = np.ones(prior.shape)
        for visit, step in zip(block.later[::-1], steps[::-1]):
            active = beta[:, : len(visit.rating)]
            active /= step.chance
            _add_by(gradient.emission, visit.rating, step.move.result * active)
            active[:], by_log_rate = step.move.backward(active * tables.emission[:, visit.rating])
            gradient.coefficients[: size - 1] += by_log_rate @ visit.design.T
        beta /= first_chance
        rated = block.origin >= 0
        _add_by(gradient.emission, block.first_rating[rated], (prior * beta)[:, rated])
        _add_by(gradient.initial.T, block.origin[rated], (emitted * beta)[:, rated])
    return float(total), gradient


def expected_pairs(tables: Tables, blocks: list[HistoryBlock]) -> np.ndarray:
    """Count the pairs that the model expects, forecasting each rating from those before it.

    Parameters
    ----------
    tables : Tables
    blocks : list of HistoryBlock

    Returns
    -------
    ndarray, shape (K, K)
        By earlier and later rating.
    """
    expected = np.zeros(tables.emission.shape)
    for block in blocks:
        before = block.first_rating
        for visit, step in zip(block.later, _forward(tables, block)):
            _add_by(expected.T, before[: len(visit.rating)], tables.emission.T @ step.move.result)
            before = visit.rating
    return expected


class _Move:
    """α ↦ α P(gap) for each history, remembering enough to differentiate it."""

    def __init__(self, alpha: np.ndarray, exposure: np.ndarray) -> None:
        self.uncapped = exposure < LARGEST_EXPOSURE
        exposure = np.minimum(exposure, LARGEST_EXPOSURE)
        fastest = max(float(exposure.max()), NEGLIGIBLE)
        self.worsens = exposure / fastest  # the chance that one plain step leaves each condition
        self.weights = _poisson_weights(fastest, least=len(alpha))
        self.powers = np.empty((len(self.weights), *alpha.shape))
        self.powers[0] = alpha
        for before, after in zip(self.powers, self.powers[1:]):
            flow = before[:-1] * self.worsens
            np.subtract(before[:-1], flow, out=after[:-1])
            after[-1] = before[-1]
            after[1:] += flow
        self.result = np.tensordot(self.weights, self.powers, 1)

    def backward(self, beta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Carry β back over the gap, by Horner's rule.

        Parameters
        ----------
        beta : ndarray, shape (K, histories)

        Returns
        -------
        earlier_beta : ndarray, shape (K, histories)
            P β.
        gradient : ndarray, shape (K − 1, histories)
            The derivative of α P β in each log-rate.
        """
        total = self.weights[-1] * beta
        gradient = np.zeros(self.worsens.shape)
        for weight, power in zip(self.weights[-2::-1], self.powers[-2::-1]):
            gain = total[1:] - total[:-1]
            gain *= self.worsens
            total[:-1] += gain
            gain *= power[:-1]
            gradient += gain
            total += weight * beta
        return total, gradient * self.uncapped


@dataclass(frozen=True)
class _Step:
    """One step of the forward pass, kept for the backward one."""

    move: _Move  # its result is the chance of each true condition, before this rating is seen
    chance: np.ndarray  # of this rating, given the earlier ones


def _first_visit(tables: Tables, block: HistoryBlock) -> tuple[np.ndarray, np.ndarray]:
    """The chance of each true condition at the start, and of the first rating given each."""
    exact = block.origin < 0
    known = np.eye(len(tables.emission))[:, block.first_rating]
    prior = np.where(exact, known, tables.initial.T[:, block.origin])
    return prior, np.where(exact, known, tables.emission[:, block.first_rating])


def _forward(tables: Tables, block: HistoryBlock) -> Iterator[_Step]:
    """A step for each later visit of the block."""
    alpha = np.multiply(*_first_visit(tables, block))
    alpha /= alpha.sum(axis=0)
    for visit in block.later:
        log_rates = (tables.coefficients[:-1] @ visit.design).clip(-100, 100)
        move = _Move(alpha[:, : len(visit.rating)], np.exp(log_rates) * visit.gap)
        alpha = move.result * tables.emission[:, visit.rating]
        chance = np.maximum(alpha.sum(axis=0), 1e-100)  # an optimiser may try the impossible
        alpha /= chance
        yield _Step(move, chance)


def _poisson_weights(mean: float, least: int) -> np.ndarray:
    """The Poisson chances of 0, 1, 2, … steps: at least `least`, until they are negligible."""
    weights = [exp(-mean)]
    while len(weights) < max(least, mean) or weights[-1] > NEGLIGIBLE:
        weights.append(weights[-1] * mean / len(weights))
    return np.array(weights)


def _add_by(table: np.ndarray, columns: np.ndarray, amounts: np.ndarray) -> None:
    """Add each column of `amounts` to the column of `table` that `columns` names."""
    table += amounts @ (columns[:, None] == np.arange(table.shape[1]))
