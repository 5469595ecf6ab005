"""The hazard model's probabilities and derivatives, against independent calculations."""

from decimal import Decimal, localcontext
from math import factorial, prod

import numpy as np
import pytest
from scipy.linalg import expm

from amlib.practice.estimation.hazard.likelihood import (
    Block,
    log_likelihood,
    log_probability,
    transition_matrices,
)


def closed_form(x):
    """Tsuda and others' formula in 400 digits, with equal rates moved apart by 1e-30."""
    with localcontext(prec=400):
        x = [Decimal(value) + k * Decimal("1e-30") for k, value in enumerate(x)]
        terms = [(-a).exp() / prod((b - a for b in x if b != a), start=1) for a in x]
        return float((prod(x[:-1], start=Decimal(1)) * sum(terms)).ln())


@pytest.mark.parametrize(
    "x",
    [
        [0.3],
        [0.2, 0.2],
        [0.2, 0.2 + 1e-9, 0.2 - 1e-13, 0],
        [1e-9, 2e-9, 1e-9, 3e-9],
        [900, 900, 900.5],
        [1e9, 0.1, 0.1, 0],
        [30, 0.1, 30 + 1e-8, 0.1, 8, 0],
        list(np.linspace(40, 0, 10)),
    ],
)
def test_probabilities_keep_their_digits_at_equal_close_and_extreme_rates(x):
    found = log_probability(np.array(x, dtype=float)[:, None])[0]
    assert found == pytest.approx(closed_form(x), abs=1e-11)


def test_two_equal_huge_rates_do_not_cancel():
    assert log_probability(np.array([[1e18], [1e25], [1e18]]))[0] == pytest.approx(-1e18)


def test_equal_rates_give_the_poisson_law():
    poisson = [np.exp(-1.5) * 1.5**n / factorial(n) for n in range(4)]
    first_row = transition_matrices(np.full((1, 4), 0.5), 3.0)[0, 0]
    np.testing.assert_allclose(first_row, [*poisson, 1 - sum(poisson)], rtol=1e-13)


@pytest.mark.parametrize("interval", [0, 0.01, 1, 40])
def test_tables_are_the_matrix_exponential(interval):
    rates = np.random.default_rng(0).lognormal(-1, 1.5, size=(20, 6))
    expected = [expm(interval * (np.diag(r, 1) - np.diag([*r, 0]))) for r in rates]
    np.testing.assert_allclose(transition_matrices(rates, interval), expected, atol=1e-12)


def test_gradient_and_hessian_match_finite_differences():
    rng = np.random.default_rng(1)
    blocks = [
        Block(i, j, rng.uniform(0.1, 20, 6), np.array([np.ones(6), rng.normal(size=6)]), np.ones(6))
        for i, j in zip(*np.triu_indices(4))
    ]
    leaves, point = np.array([True, True, True, False]), rng.normal(-0.5, 0.7, (4, 2))
    _, gradient, hessian = log_likelihood(point, leaves, blocks)
    for k, step in enumerate(1e-5 * np.eye(8).reshape(8, 4, 2)):
        up, down = (log_likelihood(point + s, leaves, blocks) for s in (step, -step))
        assert gradient[k] == pytest.approx((up[0] - down[0]) / 2e-5, rel=1e-6, abs=1e-6)
        np.testing.assert_allclose(hessian[k], (up[1] - down[1]) / 2e-5, rtol=1e-6, atol=1e-6)
