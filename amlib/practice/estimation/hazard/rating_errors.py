"""Maximum likelihood for rates, chances of a wrong rating, and starting conditions, together."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from amlib.errors import ConvergenceError
from amlib.practice.estimation.hazard.hidden_markov import HistoryBlock, Tables, log_likelihood

SMALLEST_CHANCE = 1e-9  # 0 in effect, but every rating stays possible while the search goes on
LARGEST_ERROR = 0.499  # past a half, the truth would be the less likely rating
FIRST_ERROR = 0.05
LOG_RATE_RANGE = 8.0  # how far a log-rate or an effect may go from where the search starts
HIDDEN_LOSS = 4.0  # at most this many ratings tell as much as one whose truth is known
NUDGE = 1e-4  # of a rough standard error, for the Hessian by differences of the gradient
FLAT = 1e-3  # curvature, in rough standard errors, that makes the true one over 30 times as large


@dataclass(frozen=True)
class Maximum:
    """The best parameters: log-rates and effects, then chances of error, then starting chances."""

    point: np.ndarray
    loglik: float


class RatingErrorModel:
    """The hidden Markov model's parameters as one vector, with their bounds and rough errors.

    Chances are searched for as they are, between bounds, since many are best at exactly 0, which
    a logit never reaches. Starting chances are not made to sum to 1: charging each history their
    sum has the same maximum, and leaves only bounds.
    """

    def __init__(
        self, blocks: list[HistoryBlock], layout: np.ndarray, log_rates: np.ndarray, shared: bool
    ) -> None:
        self.blocks, self.layout = blocks, layout
        size, wear = len(layout), layout.shape[2]
        self.true, self.rated = np.nonzero(np.eye(size, k=1) + np.eye(size, k=-1))
        # For each kind of error, the parameter that is its chance.
        self.chance_of = np.arange(len(self.true)) * (not shared)
        chances = self.chance_of.max() + 1
        self.wear, self.errors = slice(wear), slice(wear, wear + chances)

        origin = np.concatenate([block.origin for block in blocks])
        first = np.concatenate([block.first_rating for block in blocks])
        counts = np.zeros((max(origin.max() + 1, 1), size))
        np.add.at(counts, (origin[origin >= 0], first[origin >= 0]), 1)
        self.histories = counts.sum(axis=1, keepdims=True)
        initial = (counts + 0.5) / (self.histories + 0.5 * size)

        rates = np.zeros(wear)
        rates[: size - 1] = log_rates
        self.start = np.r_[rates, np.full(chances, FIRST_ERROR), initial.ravel()]
        self.low = np.r_[rates - LOG_RATE_RANGE, np.full(len(self.start) - wear, SMALLEST_CHANCE)]
        self.high = np.r_[
            rates + LOG_RATE_RANGE,
            np.full(chances, LARGEST_ERROR),
            np.full(counts.size, 2.0),
        ]

        visits = [visit for block in blocks for visit in block.later]
        seen = 1 + np.bincount(np.concatenate([v.rating for v in visits]), minlength=size)
        self.ratings = np.bincount(self.chance_of, seen[self.true])
        moves = 1 + np.exp(log_rates) * seen[:-1] * np.concatenate([v.gap for v in visits]).mean()
        self.scale = np.sqrt(
            np.r_[
                1 / (moves @ layout[:-1].sum(axis=1)),
                FIRST_ERROR / self.ratings,
                (initial / (self.histories + 1)).ravel(),
            ]
        )

    def tables(self, point: np.ndarray) -> Tables:
        emission = np.zeros((len(self.layout),) * 2)
        emission[self.true, self.rated] = point[self.errors][self.chance_of]
        emission += np.diag(1 - emission.sum(axis=1))
        initial = point[self.errors.stop :].reshape(len(self.histories), -1)
        return Tables(self.layout @ point[self.wear], emission, initial)

    def objective(self, point: np.ndarray) -> tuple[float, np.ndarray]:
        """The log-likelihood, less the charge on starting chances, and its gradient."""
        tables = self.tables(point)
        value, slope = log_likelihood(tables, self.blocks)
        value -= np.sum(self.histories * tables.initial) - self.histories.sum()
        by_error = slope.emission[self.true, self.rated] - slope.emission[self.true, self.true]
        return value, np.r_[
            np.tensordot(slope.coefficients, self.layout, 2),
            np.bincount(self.chance_of, by_error),
            (slope.initial - self.histories).ravel(),
        ]

    def maximise(self, near: np.ndarray | None = None) -> Maximum:
        """Search by L-BFGS-B, from the rates and errors of an earlier maximum if one is given."""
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
                return Maximum(scaled * self.scale, -float(found.fun))
        raise ConvergenceError(
            "The likelihood with rating errors has no clear maximum. Merge rare ratings in order, "
            "or use fewer covariates."
        )

    def covariance(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """That of the log-rates and effects; and each chance of error, with its 95% interval.

        Whatever the likelihood is flat in, or is pressed against an upper bound, is NaN.
        """
        gradient = self.objective(point)[1] * self.scale
        at_zero = point <= 2 * SMALLEST_CHANCE
        at_zero[self.wear] = False
        used = np.ones(len(point), bool)
        used[self.errors.stop :] = np.repeat(self.histories > 0, len(self.layout))
        used[self.errors.stop :] &= ~at_zero[self.errors.stop :]
        information = np.zeros((len(point),) * 2)
        for k in np.flatnonzero(used):
            nudged = point.copy()
            nudged[k] += NUDGE * self.scale[k]
            information[k] = (gradient - self.objective(nudged)[1] * self.scale) / NUDGE
        information = (information + information.T) / 2

        free = used & ~at_zero
        curvature, axes = np.linalg.eigh(information[np.ix_(free, free)])
        flat = curvature < FLAT
        covariance = np.zeros(information.shape)
        covariance[np.ix_(free, free)] = (axes[:, ~flat] / curvature[~flat]) @ axes[:, ~flat].T
        covariance *= np.outer(self.scale, self.scale)
        unknown = point >= self.high - 1e-9
        unknown[self.wear] |= point[self.wear] <= self.low[self.wear] + 1e-9
        unknown[free] |= np.linalg.norm(axes[:, flat], axis=1) > 0.05
        covariance[unknown] = covariance[:, unknown] = np.nan

        chances = _chance_intervals(
            np.where(at_zero, 0, point)[self.errors],
            covariance.diagonal()[self.errors],
            self.ratings,
            -(gradient / self.scale)[self.errors],
            (information.diagonal() / self.scale**2)[self.errors],
        )
        return covariance[self.wear, self.wear], chances[self.chance_of]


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
    z = NormalDist().inv_cdf(0.975)
    with np.errstate(divide="ignore", invalid="ignore"):
        pull = z**2 * np.minimum(variance / chance, HIDDEN_LOSS / ratings)
        half = np.sqrt(z**2 * variance + pull**2 / 4)
        low, high = (chance + pull / 2 + side * half for side in (-1, 1))
        from_zero = z**2 / (fall + np.sqrt(fall**2 + z**2 * curvature.clip(0)))
    ends = np.where(chance > 0, [low, high], [0 * chance, from_zero]).clip(0, 0.5)
    return np.where(np.isnan(variance), np.nan, [chance, *ends]).T
