"""Linear regression whose errors follow a stationary autoregression.

    y = Xβ + u,    u′ = ρu + σε

Given ρ this is generalised least squares (GLS), and all else is in closed form. So the posterior
needs only a fine grid of ρ, and no Markov chain Monte Carlo.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

# The prior of ρ is proportional to 1/√(1 − ρ²), so these values are equally likely under it.
# A flat prior gives intervals that are too narrow in short series. The limit, a half-life of 69
# years, keeps the long-run spread σ/√(1 − ρ²) from having no finite mean.
MAX_PERSISTENCE = 0.99
GRID = np.sin(np.arcsin(MAX_PERSISTENCE) * np.linspace(-1, 1, 1001))


@dataclass(frozen=True)
class GLS:
    """The generalised least-squares fit at each of g values of ρ.

    Attributes
    ----------
    coefficients : ndarray, shape (g, p)
        β: the intercept, then a slope for each regressor.
    unscaled_covariance : ndarray, shape (g, p, p)
        That of β, over σ².
    squares : ndarray, shape (g,)
        The sum of the squared shocks.
    log_determinant : ndarray, shape (g,)
        Of the covariance of u, over σ².
    """

    coefficients: np.ndarray
    unscaled_covariance: np.ndarray
    squares: np.ndarray
    log_determinant: np.ndarray


@dataclass(frozen=True)
class Parameters:
    """β, ρ and σ: one set, or one for each draw.

    Attributes
    ----------
    coefficients : ndarray, shape (p,) or (draws, p)
        β.
    persistence, shock : float, or ndarray of shape (draws,)
        ρ, and σ in the unit of the values.
    """

    coefficients: np.ndarray
    persistence: np.ndarray
    shock: np.ndarray


class _Products(NamedTuple):
    """Sums of products of the rows of (X, y), over the moves from an old year to a new one."""

    moves: int
    new: np.ndarray
    cross: np.ndarray
    old: np.ndarray


class Regression:
    """A regression on a constant and some regressors, with autoregressive errors.

    Parameters
    ----------
    years : ndarray of int, shape (n,)
        Rising. They may have gaps.
    values : ndarray, shape (n,)
        y.
    *regressors : ndarray, shape (n,)
        With the constant, they make the p columns of X.
    """

    def __init__(self, years: np.ndarray, values: np.ndarray, *regressors: np.ndarray) -> None:
        design = np.column_stack([np.ones(len(years)), *regressors])
        self.count = len(years)
        self.degrees_of_freedom = len(years) - design.shape[1]
        # Residuals on unit columns keep the sums of squares below free of cancellation.
        self._sizes = np.abs(design).max(axis=0)
        design = design / self._sizes
        self._start = np.linalg.lstsq(design, values)[0]
        rows = np.column_stack([design, values - design @ self._start])
        gaps = np.diff(years)
        self._first = np.outer(rows[0], rows[0])
        self._products = {}  # for each length of gap, the sums that `gls` needs
        for gap in np.unique(gaps):
            old = rows[:-1][gaps == gap]
            new = rows[1:][gaps == gap]
            cross = old.T @ new
            self._products[int(gap)] = _Products(
                len(old), new.T @ new, cross + cross.T, old.T @ old
            )

    def gls(self, persistence: np.ndarray) -> GLS:
        """Make the Prais–Winsten fit at each ρ. Across a gap of d years the correlation is ρᵈ.

        Parameters
        ----------
        persistence : ndarray, shape (g,)
            Values of ρ between −1 and 1.

        Returns
        -------
        GLS
        """
        rho = persistence[:, None, None]
        gram = (1 - rho**2) * self._first
        log_determinant = -np.log(1 - rho**2)
        for gap, sums in self._products.items():
            correlation = rho**gap
            variance = (1 - correlation**2) / (1 - rho**2)
            gram = (
                gram + (sums.new - correlation * sums.cross + correlation**2 * sums.old) / variance
            )
            log_determinant = log_determinant + sums.moves * np.log(variance)
        inverse = np.linalg.inv(gram[:, :-1, :-1])
        moments = gram[:, :-1, -1]
        step = np.einsum("gij,gj->gi", inverse, moments)
        squares = gram[:, -1, -1] - np.einsum("gi,gi->g", step, moments)
        return GLS(
            (self._start + step) / self._sizes,
            inverse / np.outer(self._sizes, self._sizes),
            np.maximum(squares, np.finfo(float).tiny),
            log_determinant.ravel(),
        )

    def maximum_likelihood(self, nonnegative: bool = False) -> Parameters:
        """Find the exact maximum: the best ρ of the grid, then of a finer grid around that.

        Parameters
        ----------
        nonnegative : bool
            Hold ρ at 0 or above.

        Returns
        -------
        Parameters
            One set.
        """
        grid = GRID
        for _ in range(2):
            if nonnegative:
                grid = np.maximum(grid, 0)
            fits = self.gls(grid)
            best = int(np.argmin(self.count * np.log(fits.squares) + fits.log_determinant))
            rho = grid[best]
            grid = np.clip(rho + np.linspace(-0.004, 0.004, 2001), GRID[0], GRID[-1])
        shock = np.sqrt(fits.squares[best] / self.count)
        return Parameters(fits.coefficients[best], rho, shock)

    def posterior(
        self, draws: int, rng: np.random.Generator, nonnegative: bool = False
    ) -> Parameters:
        """Draw ρ from its marginal posterior, then σ given ρ, then β given both.

        Parameters
        ----------
        draws : int
        rng : Generator
        nonnegative : bool
            Hold ρ at 0 or above.

        Returns
        -------
        Parameters
            A set for each draw. The draws are independent.
        """
        fits = self.gls(GRID)
        at = rng.choice(len(GRID), draws, p=self._weights(fits, nonnegative))
        shock = np.sqrt(fits.squares[at] / rng.chisquare(self.degrees_of_freedom, draws))
        root = np.linalg.cholesky(fits.unscaled_covariance[at])
        errors = np.einsum("dij,dj->di", root, rng.normal(size=root.shape[:2]))
        return Parameters(fits.coefficients[at] + shock[:, None] * errors, GRID[at], shock)

    def chance_below(self, value: float) -> float:
        """Give the posterior probability that the last coefficient is below a value.

        Parameters
        ----------
        value : float

        Returns
        -------
        float
        """
        from scipy.special import stdtr

        weights, centres, errors = self._mixture
        return float(weights @ stdtr(self.degrees_of_freedom, (value - centres) / errors))

    def interval(self, level: float) -> tuple[float, float]:
        """Give the central posterior interval of the last coefficient.

        Parameters
        ----------
        level : float
            Such as 0.95.

        Returns
        -------
        low, high : float
        """
        from scipy.optimize import brentq
        from scipy.special import stdtrit

        _, centres, errors = self._mixture

        def quantile(share: float) -> float:
            # It lies between the same quantiles of the mixture's parts.
            ends = centres + errors * stdtrit(self.degrees_of_freedom, share)
            margin = 1e-9 * (np.abs(ends).max() + errors.max())
            bracket = ends.min() - margin, ends.max() + margin
            return brentq(lambda x: self.chance_below(x) - share, *bracket, xtol=margin)

        return quantile((1 - level) / 2), quantile((1 + level) / 2)

    @cached_property
    def _mixture(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The last coefficient's posterior: the weight, centre and scale of a t for each ρ."""
        fits = self.gls(GRID)
        errors = np.sqrt(
            fits.squares / self.degrees_of_freedom * fits.unscaled_covariance[:, -1, -1]
        )
        return self._weights(fits, False), fits.coefficients[:, -1], errors

    def _weights(self, fits: GLS, nonnegative: bool) -> np.ndarray:
        """The posterior of ρ, with β and log σ integrated out under flat priors."""
        spread = np.linalg.slogdet(fits.unscaled_covariance)[1]
        log_weights = (
            spread - fits.log_determinant - self.degrees_of_freedom * np.log(fits.squares)
        ) / 2
        if nonnegative:
            log_weights[GRID < 0] = -np.inf
        weights = np.exp(log_weights - log_weights.max())
        return weights / weights.sum()
