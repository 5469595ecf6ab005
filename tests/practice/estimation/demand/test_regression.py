"""Regression with autoregressive errors, against statsmodels and against dense algebra."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter
from scipy.stats import t as student

from amlib.practice.estimation.demand.regression import GRID, Regression

RNG = np.random.default_rng(5)
YEARS = np.delete(np.arange(1990, 2016), [7, 15, 16])
DRIVER = RNG.normal(1, 1, 26).cumsum()[YEARS - 1990]
VALUES = 50 + 3 * DRIVER + lfilter([4], [1, -0.6], RNG.normal(size=26))[YEARS - 1990]
DESIGN = sm.add_constant(DRIVER)
REGRESSION = Regression(YEARS, VALUES, DRIVER)


def covariance(rho):
    return rho ** np.abs(YEARS[:, None] - YEARS) / (1 - rho**2)


@pytest.mark.parametrize("rho", [-0.7, 0.0, 0.6, 0.99])
def test_gls_across_gaps_agrees_with_statsmodels(rho):
    ours, theirs = REGRESSION.gls(np.array([rho])), sm.GLS(VALUES, DESIGN, covariance(rho)).fit()
    np.testing.assert_allclose(ours.coefficients[0], theirs.params)
    np.testing.assert_allclose(ours.unscaled_covariance[0], theirs.normalized_cov_params)
    assert ours.squares[0] == pytest.approx(theirs.ssr)
    assert ours.log_determinant[0] == pytest.approx(np.linalg.slogdet(covariance(rho))[1], abs=1e-9)


def dense_posterior():
    """For each ρ of the prior's grid, its posterior weight and statsmodels' fit."""
    fits = [sm.GLS(VALUES, DESIGN, covariance(rho)).fit() for rho in GRID[2::5]]
    weights = np.array(
        [
            np.sqrt(np.linalg.det(fit.normalized_cov_params) / np.linalg.det(fit.model.sigma))
            * fit.ssr ** (-fit.df_resid / 2)
            for fit in fits
        ]
    )
    return weights / weights.sum(), fits


def test_the_interval_and_the_draws_follow_the_posterior():
    weights, fits = dense_posterior()
    ends = REGRESSION.interval(0.9)
    for end, share in zip(ends, (0.05, 0.95)):
        below = [student.cdf(end, fit.df_resid, fit.params[1], fit.bse[1]) for fit in fits]
        assert weights @ below == pytest.approx(share, abs=0.001)
    drawn = REGRESSION.posterior(40_000, np.random.default_rng(0))
    assert drawn.persistence.mean() == pytest.approx(weights @ GRID[2::5], abs=0.005)
    variance = weights @ [fit.ssr / (fit.df_resid - 2) for fit in fits]
    assert np.mean(drawn.shock**2) == pytest.approx(variance, rel=0.01)
    shares = [np.mean(drawn.coefficients[:, 1] < end) for end in ends]
    np.testing.assert_allclose(shares, [0.05, 0.95], atol=0.005)


def test_the_unit_of_the_numbers_does_not_matter():
    scaled = Regression(YEARS, 1e9 * VALUES, 1e12 * DRIVER)
    np.testing.assert_allclose(1e3 * np.array(scaled.interval(0.95)), REGRESSION.interval(0.95))
