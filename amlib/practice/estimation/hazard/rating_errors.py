"""Maximum likelihood for rates, chances of a wrong rating, and starting conditions, together."""

import numpy as np

from amlib.errors import ConvergenceError
from amlib.practice.estimation.hazard.hidden_markov import HistoryBlock, Tables, log_likelihood
from amlib.practice.estimation.hazard.maximise import Z_95, invert_information

SMALLEST_CHANCE = 1e-9  # 0 in effect, but every rating stays possible while the search goes on
LARGEST_ERROR = 0.499  # past a half, the truth would be the less likely rating
FIRST_ERROR = 0.05
LOG_RATE_RANGE = 8.0  # how far a log-rate or an effect may go from where the search starts
HIDDEN_LOSS = 4.0  # at most this many ratings tell as much as one whose truth is known
NUDGE = 1e-4  # of a rough standard error, for the Hessian by differences of the gradient
FLAT = 1e-3  # curvature, in rough standard errors, that makes the true one over 30 times as large


class RatingErrorModel:
    """The hidden Markov model's parameters as one vector, with their bounds and rough errors.

    Chances are searched for as they are, between bounds, since many are best at exactly 0, which
    a logit never reaches. Starting chances are not made to sum to 1: charging each history their
    sum has the same maximum, and leaves only bounds.

    Parameters
    ----------
    blocks : list of HistoryBlock
    placement : ndarray, shape (K, 1 + terms, rates and effects)
        As in `Design`.
    log_rates : ndarray, shape (K − 1,)
        Where the search starts.
    shared : bool
        Whether every kind of error has one chance.

    Attributes
    ----------
    wear, errors, initial : slice
        The parts of the vector: log-rates and effects, chances of error, and starting chances.
    true, rated : ndarray of int, shape (2K − 2,)
        The two conditions of each kind of error.
    start, low, high, scale : ndarray, shape (parameters,)
        The starting values, the bounds, and rough standard errors.
    histories : ndarray, shape (origins, 1)
        How many start from each row of starting chances.
    ratings : ndarray, shape (chances of error,)
        About how many ratings bear on each.
    """

    def __init__(
        self, blocks: list[HistoryBlock], placement: np.ndarray, log_rates: np.ndarray, shared: bool
    ) -> None:
        self.blocks = blocks
        self.placement = placement
        size = len(placement)
        self.true, self.rated = np.nonzero(np.eye(size, k=1) + np.eye(size, k=-1))
        # For each kind of error, the parameter that is its chance.
        self.chance_of = np.arange(len(self.true))
        if shared:
            self.chance_of[:] = 0
        n_wear = placement.shape[2]
        n_chances = self.chance_of.max() + 1
        self.wear = slice(n_wear)
        self.errors = slice(n_wear, n_wear + n_chances)
        self.initial = slice(n_wear + n_chances, None)

        # The effects start at 0, and the starting chances at the shares of the first ratings.
        wear = np.zeros(n_wear)
        wear[: size - 1] = log_rates
        counts = _count_first_ratings(blocks, size)
        self.histories = counts.sum(axis=1, keepdims=True)
        initial = (counts + 0.5) / (self.histories + 0.5 * size)
        self.start = np.r_[wear, np.full(n_chances, FIRST_ERROR), initial.ravel()]
        self.low, self.high = self._bounds()
        self.ratings, self.scale = self._rough_errors(log_rates, initial)

    def _bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The lowest and the highest value that the search may give each parameter."""
        low = np.full(len(self.start), SMALLEST_CHANCE)
        low[self.wear] = self.start[self.wear] - LOG_RATE_RANGE
        high = self.start + LOG_RATE_RANGE
        high[self.errors] = LARGEST_ERROR
        high[self.initial] = 2.0  # out of reach: at the maximum these chances sum to 1
        return low, high

    def _rough_errors(
        self, log_rates: np.ndarray, initial: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """`ratings` and `scale`, from how many ratings and moves bear on each parameter."""
        visits = []
        for block in self.blocks:
            visits += block.later
        later_ratings = np.concatenate([visit.rating for visit in visits])
        mean_gap = np.concatenate([visit.gap for visit in visits]).mean()
        times_rated = 1 + np.bincount(later_ratings, minlength=len(self.placement))
        ratings = np.bincount(self.chance_of, times_rated[self.true])
        moves = 1 + np.exp(log_rates) * times_rated[:-1] * mean_gap
        variances = np.r_[
            1 / (moves @ self.placement[:-1].sum(axis=1)),
            FIRST_ERROR / ratings,
            (initial / (self.histories + 1)).ravel(),
        ]
        return ratings, np.sqrt(variances)

    def tables(self, point: np.ndarray) -> Tables:
        """Unpack the vector of parameters.

        Parameters
        ----------
        point : ndarray, shape (parameters,)

        Returns
        -------
        Tables
        """
        emission = np.zeros((len(self.placement), len(self.placement)))
        emission[self.true, self.rated] = point[self.errors][self.chance_of]
        emission += np.diag(1 - emission.sum(axis=1))
        initial = point[self.initial].reshape(len(self.histories), -1)
        return Tables(self.placement @ point[self.wear], emission, initial)

    def objective(self, point: np.ndarray) -> tuple[float, np.ndarray]:
        """Give the log-likelihood, less the charge on starting chances, and its gradient.

        Parameters
        ----------
        point : ndarray, shape (parameters,)

        Returns
        -------
        value : float
        gradient : ndarray, shape (parameters,)
        """
        tables = self.tables(point)
        value, gradient = log_likelihood(tables, self.blocks)
        value -= np.sum(self.histories * tables.initial) - self.histories.sum()
        by_error = (
            gradient.emission[self.true, self.rated] - gradient.emission[self.true, self.true]
        )
        return value, np.r_[
            np.tensordot(gradient.coefficients, self.placement, 2),
            np.bincount(self.chance_of, by_error),
            (gradient.initial - self.histories).ravel(),
        ]

    def maximise(self, near: np.ndarray | None = None) -> tuple[np.ndarray, float]:
        """Search for the maximum by L-BFGS-B.

        Parameters
        ----------
        near : ndarray, shape (parameters,), optional
            An earlier maximum, from whose rates and errors to start.

        Returns
        -------
        point : ndarray, shape (parameters,)
        loglik : float

        Raises
        ------
        ConvergenceError
            If the search stalls five times.
        """
        from scipy.optimize import Bounds, minimize

        start = self.start.copy()
        if near is not None:
            start[: self.errors.stop] = near[: self.errors.stop]
            start[self.errors] = start[self.errors].clip(FIRST_ERROR / 10)

        def loss(scaled: np.ndarray) -> tuple[float, np.ndarray]:
            value, gradient = self.objective(scaled * self.scale)
            return -value, -gradient * self.scale

        bounds = Bounds(self.low / self.scale, self.high / self.scale)
        scaled = start.clip(self.low, self.high) / self.scale
        for _ in range(5):  # a search that stalls is begun again, with its memory cleared
            options = {"maxcor": 40, "ftol": 0, "gtol": 3e-4, "maxiter": 400}
            found = minimize(
                loss, scaled, jac=True, method="L-BFGS-B", bounds=bounds, options=options
            )
            scaled = found.x
            if np.abs((scaled - found.jac).clip(bounds.lb, bounds.ub) - scaled).max() < 1e-2:
                return scaled * self.scale, -found.fun
        raise ConvergenceError(
            "The likelihood with rating errors has no clear maximum. Merge rare ratings in order, "
            "or use fewer covariates."
        )

    def covariance(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Measure the error of the estimates, from the observed information.

        Whatever the likelihood is flat in, or is pressed against an upper bound, is NaN.

        Parameters
        ----------
        point : ndarray, shape (parameters,)
            The maximum.

        Returns
        -------
        covariance : ndarray, shape (rates and effects, rates and effects)
        chances : ndarray, shape (2K − 2, 3)
            Each chance of error, and the low and high ends of its 95% interval.
        """
        gradient = self.objective(point)[1] * self.scale
        at_zero = point <= 2 * SMALLEST_CHANCE
        at_zero[self.wear] = False
        used = np.ones(len(point), bool)
        used[self.initial] = np.repeat(self.histories > 0, len(self.placement))
        used[self.initial] &= ~at_zero[self.initial]

        # The information, by differences of the gradient.
        information = np.zeros((len(point), len(point)))
        for k in np.flatnonzero(used):
            nudged = point.copy()
            nudged[k] += NUDGE * self.scale[k]
            information[k] = (gradient - self.objective(nudged)[1] * self.scale) / NUDGE
        information = (information + information.T) / 2

        free = used & ~at_zero
        curvature, axes = np.linalg.eigh(information[np.ix_(free, free)])
        covariance = np.zeros(information.shape)
        covariance[np.ix_(free, free)] = invert_information(curvature, axes, curvature < FLAT, 0.05)
        covariance *= np.outer(self.scale, self.scale)
        unknown = point >= self.high - 1e-9
        unknown[self.wear] |= point[self.wear] <= self.low[self.wear] + 1e-9
        unknown |= np.isnan(covariance.diagonal())
        covariance[unknown] = covariance[:, unknown] = np.nan

        chances = _chance_intervals(
            np.where(at_zero, 0, point)[self.errors],
            covariance.diagonal()[self.errors],
            self.ratings,
            -(gradient / self.scale)[self.errors],
            (information.diagonal() / self.scale**2)[self.errors],
        )
        return covariance[self.wear, self.wear], chances[self.chance_of]


def _count_first_ratings(blocks: list[HistoryBlock], size: int) -> np.ndarray:
    """Origins×K: how many histories begin with each rating, of those in which it may err."""
    origin = np.concatenate([block.origin for block in blocks])
    first = np.concatenate([block.first_rating for block in blocks])
    may_err = origin >= 0
    counts = np.zeros((max(origin.max() + 1, 1), size))
    np.add.at(counts, (origin[may_err], first[may_err]), 1)
    return counts


def _chance_intervals(
    chance: np.ndarray,
    variance: np.ndarray,
    ratings: np.ndarray,
    fall: np.ndarray,
    curvature: np.ndarray,
) -> np.ndarray:
    """Columns of chance, low and high.

    As in Wilson's interval for a proportion, the variance is taken to grow with the chance, which
    pulls the interval upwards. At 0 there is no standard error, and the interval runs to where
    the likelihood, by its slope and curvature, has fallen by z²/2.
    """
    z_squared = Z_95**2
    with np.errstate(divide="ignore", invalid="ignore"):
        shift = z_squared * np.minimum(variance / chance, HIDDEN_LOSS / ratings)
        half_width = np.sqrt(z_squared * variance + shift**2 / 4)
        low = chance + shift / 2 - half_width
        high = chance + shift / 2 + half_width
        from_zero = z_squared / (fall + np.sqrt(fall**2 + z_squared * curvature.clip(0)))
    ends = np.where(chance > 0, [low, high], [0 * chance, from_zero]).clip(0, 0.5)
    return np.where(np.isnan(variance), np.nan, [chance, *ends]).T
