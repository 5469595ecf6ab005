"""Two ways to turn yearly demand into a Markov chain, each with draws of its estimation error."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from amlib.errors import ModelError

NODES = 64  # of the quadrature within one state


@dataclass(frozen=True)
class Counts:
    """States that hold equal shares of the years, and the moves seen between them."""

    edges: np.ndarray
    levels: np.ndarray
    moves: np.ndarray
    monotone: bool

    def economy(self) -> np.ndarray:
        """π as the share of each state's moves."""
        return self._constrained(self.moves / self.moves.sum(axis=1, keepdims=True))

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """Dirichlet rows. One more move, spread over each row, keeps unseen moves possible."""
        rows = [rng.dirichlet(row + 1 / len(row)) for row in self.moves]
        return self._constrained(np.array(rows))

    def _constrained(self, economy: np.ndarray) -> np.ndarray:
        return nearest_monotone(economy, self.moves.sum(axis=1)) if self.monotone else economy


@dataclass(frozen=True)
class Autoregression:
    """x′ = mean + ρ(x − mean) + σε, cut into states that are equally likely in the long run."""

    states: int
    mean: float
    persistence: float
    shock: float

    @property
    def deviation(self) -> float:
        """The long-run standard deviation of x."""
        return self.shock / np.sqrt(1 - self.persistence**2)

    @property
    def edges(self) -> np.ndarray:
        """The values of x between one state and the next."""
        return self.mean + self.deviation * _normal_slices(self.states).cuts[1:-1]

    @property
    def levels(self) -> np.ndarray:
        """The mean of x within each state."""
        return self.mean + self.deviation * _normal_slices(self.states).means

    def economy(self) -> np.ndarray:
        """π as the chance that x′ falls in each state, averaged over x in the present one."""
        return self.economy_under(0.0, self.persistence, self.shock)

    def economy_under(self, drift: float, persistence: float, shock: float) -> np.ndarray:
        """π between these same states, if x moved with another intercept, ρ and σ."""
        from scipy.special import ndtr

        slices = _normal_slices(self.states)
        gaps = self.deviation * (slices.cuts[:, None] - persistence * slices.nodes[:, None])
        return np.maximum(np.diff(ndtr((gaps - drift) / shock), axis=1), 0) @ slices.weights


@dataclass(frozen=True)
class FittedAutoregression(Autoregression):
    """An autoregression, with the errors of the regression of x′ on x."""

    unscaled_covariance: np.ndarray  # of the intercept and ρ
    freedom: int
    monotone: bool

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """π on the same states, with the intercept, ρ and σ drawn from the regression's errors."""
        shock = self.shock * np.sqrt(self.freedom / rng.chisquare(self.freedom))
        drift, error = shock * np.linalg.cholesky(self.unscaled_covariance) @ rng.normal(size=2)
        persistence = self.persistence + error
        return self.economy_under(
            drift, max(persistence, 0.0) if self.monotone else persistence, shock
        )


class _Slices(NamedTuple):
    cuts: np.ndarray
    means: np.ndarray
    nodes: np.ndarray  # for each slice, the points of a quadrature over it
    weights: np.ndarray


@cache
def _normal_slices(states: int) -> _Slices:
    """The standard normal distribution, cut into equally likely slices."""
    from scipy.special import ndtri

    cuts = ndtri(np.arange(states + 1) / states)
    density = np.exp(-(cuts**2) / 2) / np.sqrt(2 * np.pi)
    points, weights = np.polynomial.legendre.leggauss(NODES)
    nodes = ndtri((np.arange(states)[:, None] + (points + 1) / 2) / states)
    return _Slices(cuts, -states * np.diff(density), nodes, weights / 2)


def count_moves(years: np.ndarray, demand: np.ndarray, states: int, monotone: bool) -> Counts:
    """Sort the years into states and count the moves from one year to the next."""
    distinct = np.unique(demand)
    if len(distinct) == states:
        edges = (distinct[1:] + distinct[:-1]) / 2
    else:
        edges = np.quantile(demand, np.arange(1, states) / states)
    state = np.searchsorted(edges, demand)
    follows = np.diff(years) == 1
    moves = np.zeros((states, states))
    np.add.at(moves, (state[:-1][follows], state[1:][follows]), 1)
    if not moves.any(axis=1).all():
        raise ModelError(
            f"No move out of state {moves.any(axis=1).argmin() + 1} of {states} was seen, so its "
            "row of π cannot be counted. Choose fewer states, or the method 'autoregression'."
        )
    levels = np.bincount(state, demand) / np.bincount(state)
    return Counts(edges, levels, moves, monotone)


def fit_autoregression(
    years: np.ndarray,
    demand: np.ndarray,
    states: int,
    monotone: bool,
    regressor: np.ndarray | None,
    known: tuple[float, float, float] | None = None,
) -> FittedAutoregression:
    """Fit the autoregression by least squares, unless its mean, ρ and σ are `known`.

    `regressor` is that of a trend which was removed. It is 0 in the last year, so the
    intercept's error includes that of the trend.
    """
    mean = demand.mean()
    follows = np.diff(years) == 1
    before, after = demand[:-1][follows] - mean, demand[1:][follows] - mean
    design, sizes = [np.ones(len(before)), before], [1, demand.std()]
    if regressor is not None:
        design.append(regressor[1:][follows])
        sizes.append(np.ptp(regressor))
    if np.linalg.matrix_rank(np.divide(np.transpose(design), sizes), tol=1e-6) < len(design):
        raise ModelError("Demand hardly varies before its last year, so ρ cannot be estimated.")
    persistence = before @ after / (before @ before)
    if monotone:
        persistence = max(persistence, 0.0)
    freedom = len(before) - len(design)
    shock = np.sqrt(np.sum((after - persistence * before) ** 2) / freedom)
    mean, persistence, shock = map(float, known or (mean, persistence, shock))
    if abs(persistence) >= 1 - 1e-9:
        remedy = "Choose --trend linear or exponential, a --driver that demand follows,"
        if regressor is not None:
            remedy = "It moves away from the trend that was removed. Choose fewer, later years,"
        raise ModelError(
            f"Demand does not return to a mean (ρ = {persistence:.3f}), so an autoregression has "
            f"no long-run states. {remedy} or the method 'counts'."
        )
    covariance = np.linalg.inv(np.inner(design, design))[:2, :2]
    return FittedAutoregression(states, mean, persistence, shock, covariance, freedom, monotone)


def nearest_monotone(economy: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The π under condition (14) whose tail sums are nearest, in least squares weighted by row.

    Each column of tail sums is made to rise by isotonic regression. That keeps the order
    between columns, so their differences are still probabilities.
    """
    from scipy.optimize import isotonic_regression

    rising = [isotonic_regression(tail, weights=weights).x for tail in _tail_sums(economy).T]
    columns = [a - b for a, b in pairwise([*rising, np.zeros(len(economy))])]
    return np.maximum(np.array(columns).T, 0)


def is_monotone(economy: np.ndarray) -> bool:
    """Whether π meets condition (14)."""
    return bool((np.diff(_tail_sums(economy), axis=0) > -1e-12).all())


def _tail_sums(economy: np.ndarray) -> np.ndarray:
    return economy[:, ::-1].cumsum(axis=1)[:, ::-1]
