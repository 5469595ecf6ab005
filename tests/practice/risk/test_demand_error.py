"""`uncertainty(model, demand=fit)`: every draw has levels, and so benefits, of its own."""

import warnings

import numpy as np
import pytest
from oracles import linear_programme
from scipy.signal import lfilter
from scipy.stats import norm

import amlib
from amlib.practice.estimation.demand.model import benefit_at

pytestmark = pytest.mark.slow

PORT = amlib.port_case(theta=60)


def swings(years, seed=0, persistence=0.8):
    shocks = np.random.default_rng(seed).normal(size=years)
    shocks[1:] *= np.sqrt(1 - persistence**2)
    return 100 + 5 * lfilter([1], [1, -persistence], shocks)


def earned(demand):
    return 12 + 1.7 * (demand - 100)


def fitted(series=None, **options):
    fit = amlib.fit_demand(swings(25) if series is None else series, **options)
    return fit, PORT.replace(economy=fit.economy, benefit=earned(fit.levels))


def test_each_draw_is_solved_at_its_own_levels():
    fit, model = fitted()
    draws = fit.posterior(5, seed=1)
    values = [
        linear_programme(model.replace(economy=economy, benefit=earned(levels[0])))
        for economy, levels in zip(draws.drawn_economy, draws.drawn_levels)
    ]
    found = amlib.uncertainty(model, demand=draws)
    np.testing.assert_allclose(found.value_low, np.min(values, axis=0))
    np.testing.assert_allclose(found.value_high, np.max(values, axis=0))


@pytest.mark.parametrize("own_forecast", [False, True])
def test_a_forecast_is_drawn_in_every_period(own_forecast):
    """Either the fit shrinks the levels, or the user shrinks the benefits."""
    factors = 0.9 ** np.arange(4)[:, None]
    fit, model = fitted() if own_forecast else fitted(growth=-0.1, horizon=3)

    def built(economy, now):
        benefit = earned(now) * factors if own_forecast else earned(now * factors)
        return amlib.with_forecast(model.replace(economy=economy), benefit)

    draws = fit.posterior(3, seed=1)
    values = [
        amlib.solve(built(economy, levels[0])).value
        for economy, levels in zip(draws.drawn_economy, draws.drawn_levels)
    ]
    found = amlib.uncertainty(built(fit.economy, fit.levels), demand=draws)
    np.testing.assert_allclose(found.value_high, np.max(values, axis=0))
    assert found.value_high.index.names == ["period", "m"]


def test_a_benefit_is_straight_between_levels_and_past_them():
    levels = np.array([10.0, 20, 40])
    benefit = np.array([0.0, 10, 14])
    wanted = np.array([0.0, 15, 30, 50])
    assert benefit_at(wanted, levels, benefit).tolist() == [-10, 5, 12, 16]
    by_condition = benefit_at(wanted, levels, np.column_stack([benefit, benefit / 2]))
    assert by_condition[:, 1].tolist() == [-5, 2.5, 6, 8]


@pytest.mark.filterwarnings("ignore::amlib.ModelWarning")
@pytest.mark.parametrize(("trend", "slope"), [("none", 0), ("linear", 1)])
def test_ten_years_give_intervals_that_hold_the_truth(trend, slope):
    """With two states, Sheppard's formula gives the true π."""
    stay = 0.5 + np.arcsin(0.8) / np.pi
    economy = np.array([[stay, 1 - stay], [1 - stay, stay]])
    levels = 100 + 10 * norm.pdf(0) * np.array([-1, 1])
    shed = amlib.Model(
        benefit=levels, cost=[[0]], economy=economy, deterioration=[[1]], discount=0.9
    )
    truth = np.linalg.solve(np.eye(2) - 0.9 * economy, levels)[1]
    held = []
    for seed in range(100):
        try:
            fit = amlib.fit_demand(
                swings(10, seed) + slope * np.arange(-9, 1), states=2, trend=trend
            )
        except amlib.ModelError:
            continue
        model = shed.replace(economy=fit.economy, benefit=fit.levels)
        found = amlib.uncertainty(model, demand=fit.posterior(39, seed))
        held.append(found.value_low.loc[2, 1] <= truth <= found.value_high.loc[2, 1])
    assert len(held) > 90 and 0.88 <= np.mean(held) < 1


@pytest.mark.parametrize("method", ["autoregression", "counts"])
@pytest.mark.parametrize("trend", [None, "linear", "exponential"])
def test_draws_from_a_long_series_close_in_on_the_estimate(method, trend):
    growth = 1.0001 if trend == "exponential" else 1
    series = swings(20_000, persistence=0.5) * growth ** np.arange(20_000)
    fit = amlib.fit_demand(series, method=method, trend=trend)
    draws = fit.posterior(20, seed=0)
    np.testing.assert_allclose(draws.drawn_levels[:, 0] / fit.levels, 1, atol=0.006)
    np.testing.assert_allclose(draws.drawn_economy.mean(axis=0), fit.economy, atol=0.01)


def test_the_fit_is_drawn_once_for_each_draw_of_wear_and_always_alike():
    fit, model = fitted()
    first, again = (
        amlib.uncertainty(model, demand=fit, deterioration=[PORT.deterioration] * 7) for _ in "12"
    )
    assert first.draws == 7 and first.to_frame().equals(again.to_frame())


def test_drawn_demand_is_never_negative_and_keeps_assumption_14():
    with warnings.catch_warnings(action="ignore"):
        fit, _ = fitted(swings(10, persistence=0) - 85, monotone=True)
    draws = fit.posterior(500, seed=0)
    assert draws.drawn_levels.min() == 0
    assert (np.diff(draws.drawn_economy[..., ::-1].cumsum(axis=2), axis=1) > -1e-9).all()


def test_a_model_that_does_not_hold_the_fit_is_refused_or_doubted():
    fit, model = fitted(growth=-0.01, horizon=3)
    few = fit.posterior(2, seed=0)
    uncertain = amlib.with_uncertain_theta(model, values=[1, 2], transition=np.eye(2))
    for other, given, message in [
        (model, {"demand": fitted(states=3)[0]}, "3 states of demand, but the model has 5"),
        (model, {"demand": fit.sample(2, 0)}, "Tables of π go in economy="),
        (model, {"demand": fit, "economy": fit.sample(2, 0)}, "not both"),
        (model, {"demand": few, "deterioration": [PORT.deterioration]}, "as many of each"),
        (amlib.with_forecast(model, [model.benefit] * 2), {"demand": few}, "4 periods"),
        (uncertain, {"demand": few}, "more than demand"),
    ]:
        with pytest.raises(amlib.ModelError, match=message):
            amlib.uncertainty(other, **given)
    with pytest.warns(amlib.ModelWarning, match="not the π of this fit"):
        amlib.uncertainty(PORT, demand=few)
