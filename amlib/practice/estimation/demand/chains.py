"""Two ways to turn yearly demand into a Markov chain, each with draws of its estimation error."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from amlib.errors import ModelError

NODES = 64  # of the quadrature within one state


@dataclass(frozen=True)
class Counts:
    """States that hold equal shares of the years, and the moves seen between them.

    Attributes
    ----------
    edges : ndarray, shape (M − 1,)
        The demand between one state and the next.
    levels : ndarray, shape (M,)
        The mean demand in each state.
    moves : ndarray, shape (M, M)
        How many went from each state (rows) to each (columns).
    monotone : bool
        Whether π is held to assumption (14).
    """

    edges: np.ndarray
    levels: np.ndarray
    moves: np.ndarray
    monotone: bool

    def economy(self) -> np.ndarray:
        """Estimate π as the share of each state's moves.

        Returns
        -------
        ndarray, shape (M, M)
        """
        return self._constrained(self.moves / self.moves.sum(axis=1, keepdims=True))

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """Draw π with Dirichlet rows. One more move in each row keeps unseen moves possible.

        Parameters
        ----------
        rng : Generator

        Returns
        -------
        ndarray, shape (M, M)
        """
        rows = [rng.dirichlet(row + 1 / len(row)) for row in self.moves]
        return self._constrained(np.array(rows))

    def _constrained(self, economy: np.ndarray) -> np.ndarray:
        """This π, or the nearest under (14) if that is imposed."""
        return nearest_monotone(economy, self.moves.sum(axis=1)) if self.monotone else economy


@dataclass(frozen=True)
class Autoregression:
    """x′ = mean + ρ(x − mean) + σε, cut into states that are equally likely in the long run.

    Attributes
    ----------
    states : int
        M.
    mean, persistence, shock : float
        The mean, ρ and σ. The mean and σ are in the unit of demand.
    """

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
        """Give π: the chance that x′ falls in each state, averaged over x in the present one.

        Returns
        -------
        ndarray, shape (M, M)
        """
        return self.economy_under(0.0, self.persistence, self.shock)

    def economy_under(self, drift: float, persistence: float, shock: float) -> np.ndarray:
        """Give π between these same states, if x moved by another law.

        Parameters
        ----------
        drift, persistence, shock : float
            Its intercept around the mean, its ρ and its σ.

        Returns
        -------
        ndarray, shape (M, M)
        """
        from scipy.special import ndtr

        slices = _normal_slices(self.states)
        gaps = self.deviation * (slices.cuts[:, None] - persistence * slices.nodes[:, None])
        return np.maximum(np.diff(ndtr((gaps - drift) / shock), axis=1), 0) @ slices.weights


@dataclass(frozen=True)
class FittedAutoregression(Autoregression):
    """An autoregression, with the errors of the regression of x′ on x.

    Attributes
    ----------
    unscaled_covariance : ndarray, shape (2, 2)
        That of the intercept and ρ, over σ².
    degrees_of_freedom : int
        Of σ.
    monotone : bool
        Whether ρ is held at 0 or above, as assumption (14) needs.
    """

    unscaled_covariance: np.ndarray
    degrees_of_freedom: int
    monotone: bool

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """Draw π on the same states, from the errors of the intercept, ρ and σ.

        Parameters
        ----------
        rng : Generator

        Returns
        -------
        ndarray, shape (M, M)
        """
        shock = self.shock * np.sqrt(
            self.degrees_of_freedom / rng.chisquare(self.degrees_of_freedom)
        )
        drift, error = shock * np.linalg.cholesky(self.unscaled_covariance) @ rng.normal(size=2)
        persistence = self.persistence + error
        if self.monotone:
            persistence = max(persistence, 0.0)
        return self.economy_under(drift, persistence, shock)


class _Slices(NamedTuple):
    """The M + 1 ends and the M means of some slices of a distribution."""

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
    """Sort the years into states, and count the moves from one year to the next.

    Parameters
    ----------
    years : ndarray of int, shape (years,)
        No move is counted across a gap.
    demand : ndarray, shape (years,)
        With any trend removed.
    states : int
        M.
    monotone : bool
        Whether to impose assumption (14).

    Returns
    -------
    Counts

    Raises
    ------
    ModelError
        If no move out of some state was seen.
    """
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
    """Fit the autoregression by least squares.

    Parameters
    ----------
    years : ndarray of int, shape (years,)
        No move is counted across a gap.
    demand : ndarray, shape (years,)
        With any trend removed.
    states : int
        M.
    monotone : bool
        Whether to hold ρ at 0 or above.
    regressor : ndarray, shape (years,), or None
        That of the trend which was removed. It is 0 in the last year, so the intercept's error
        includes that of the trend.
    known : tuple of float, optional
        The mean, ρ and σ from a fit to a driver, to use in place of those found here.

    Returns
    -------
    FittedAutoregression

    Raises
    ------
    ModelError
        If demand hardly varies, or does not return to a mean.
    """
    mean = demand.mean()
    follows = np.diff(years) == 1
    before = demand[:-1][follows] - mean
    after = demand[1:][follows] - mean
    design = [np.ones(len(before)), before]
    sizes = [1, demand.std()]
    if regressor is not None:
        design.append(regressor[1:][follows])
        sizes.append(np.ptp(regressor))
    if np.linalg.matrix_rank(np.divide(np.transpose(design), sizes), tol=1e-6) < len(design):
        raise ModelError("Demand hardly varies before its last year, so ρ cannot be estimated.")
    persistence = before @ after / (before @ before)
    if monotone:
        persistence = max(persistence, 0.0)
    degrees_of_freedom = len(before) - len(design)
    shock = np.sqrt(np.sum((after - persistence * before) ** 2) / degrees_of_freedom)
    mean, persistence, shock = map(float, known or (mean, persistence, shock))
    if abs(persistence) >= 1 - 1e-9:
        if regressor is None:
            remedy = "Choose --trend linear or exponential, a --driver that demand follows,"
        else:
            remedy = "It moves away from the trend that was removed. Choose fewer, later years,"
        raise ModelError(
            f"Demand does not return to a mean (ρ = {persistence:.3f}), so an autoregression has "
            f"no long-run states. {remedy} or the method 'counts'."
        )
    covariance = np.linalg.inv(np.inner(design, design))[:2, :2]
    return FittedAutoregression(
        states, mean, persistence, shock, covariance, degrees_of_freedom, monotone
    )


def nearest_monotone(economy: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Find the π under assumption (14) whose tail sums are nearest, in least squares.

    Each column of tail sums is made to rise by isotonic regression. That keeps the order
    between columns, so their differences are still probabilities.

    Parameters
    ----------
    economy : ndarray, shape (M, M)
    weights : ndarray, shape (M,)
        Of the rows.

    Returns
    -------
    ndarray, shape (M, M)
    """
    from scipy.optimize import isotonic_regression

    rising = [isotonic_regression(tail, weights=weights).x for tail in _tail_sums(economy).T]
    tails = np.array([*rising, np.zeros(len(economy))]).T
    return np.maximum(tails[:, :-1] - tails[:, 1:], 0)


def is_monotone(economy: np.ndarray) -> bool:
    """Check assumption (14): higher demand now never makes high demand rarer.

    Parameters
    ----------
    economy : ndarray, shape (M, M)

    Returns
    -------
    bool
    """
    return bool((np.diff(_tail_sums(economy), axis=0) > -1e-12).all())


def _tail_sums(economy: np.ndarray) -> np.ndarray:
    """M×M: from each state, the chance of each state or a higher one."""
    return economy[:, ::-1].cumsum(axis=1)[:, ::-1]
