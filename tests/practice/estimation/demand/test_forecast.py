"""Demand that follows a driver or a stated growth. The series are simulated."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.stats import norm
from statsmodels.tsa.arima.model import ARIMA

import amlib
from amlib import ModelError, ModelWarning, fit_demand, plots

PORT = amlib.port_case(theta=60)
RNG = np.random.default_rng(2)
PEOPLE = 100 + RNG.normal(1, 2, 30).cumsum()
CARGO = 50 + 4 * PEOPLE + lfilter([6], [1, -0.6], RNG.normal(size=30))
PAST = pd.DataFrame({"year": range(1995, 2025), "cargo": CARGO, "people": PEOPLE})
AHEAD = pd.DataFrame({"year": [2025, 2029], "people": PEOPLE[-1] - np.array([1, 9])})
TABLE = pd.concat([PAST, AHEAD], ignore_index=True)


def driven(table=TABLE, **options):
    return fit_demand(table, **{"demand": "cargo", "driver": "people"} | options)


@pytest.mark.parametrize(("relation", "scale"), [("linear", np.asarray), ("log", np.log)])
def test_the_regression_agrees_with_statsmodels(relation, scale):
    theirs = ARIMA(scale(CARGO), scale(PEOPLE), order=(1, 0, 0)).fit(
        method="innovations_mle", gls=True, gls_kwargs={"tolerance": 1e-9, "max_iter": 500}
    )
    intercept, slope, rho, variance = theirs.params
    fit = driven(relation=relation, states=2)
    np.testing.assert_allclose(fit.relation.iloc[0, :2], [intercept, slope], rtol=1e-4)
    # With two states, ρ and σ can be read back from π and the levels.
    assert fit.economy[0, 0] == pytest.approx(0.5 + np.arcsin(rho) / np.pi, abs=1e-4)
    centre, spread = intercept + slope * scale(PEOPLE[-1]), np.sqrt(variance / (1 - rho**2))
    if relation == "log":
        centre, spread = np.exp(centre), np.exp(centre) * spread
    np.testing.assert_allclose(
        fit.levels - centre, 2 * norm.pdf(0) * spread * np.array([-1, 1]), 1e-3
    )


@pytest.mark.parametrize("method", ["autoregression", "counts"])
def test_rows_with_no_demand_are_the_forecast(method):
    fit = driven(method=method, states=2)
    assert fit.forecast.index.tolist() == [*range(2024, 2030)]
    lost = fit.relation["slope"].item() * np.array([0, 1, 3, 5, 7, 9])
    np.testing.assert_allclose(fit.forecast, fit.levels - lost[:, None])
    assert not any("Left out" in note for note in fit.notes)
    assert driven(PAST).forecast is None


def test_an_elasticity_moves_the_levels_in_proportion():
    fit = driven(relation="log")
    ratio = (1 - 9 / PEOPLE[-1]) ** fit.relation["slope"].item()
    np.testing.assert_allclose(fit.forecast.loc[2029], ratio * fit.levels)


@pytest.mark.parametrize("relation", ["linear", "log"])
def test_the_error_of_the_slope_reaches_the_forecast(relation):
    fit = driven(relation=relation)
    middle = fit.posterior(2000, seed=0).drawn_levels[:, :, 2]
    slopes = (middle[:, 0] - middle[:, -1]) / 9
    if relation == "log":
        slopes = np.log(middle[:, -1] / middle[:, 0]) / np.log(1 - 9 / PEOPLE[-1])
    ends = fit.relation[["low", "high"]].iloc[0]
    np.testing.assert_allclose(np.quantile(slopes, [0.025, 0.975]), ends, atol=np.ptp(ends) / 15)


def test_other_layouts_of_a_driver_give_the_same_forecast():
    months = PAST.merge(pd.DataFrame({"month": range(1, 13)}), how="cross")
    months["cargo"] /= 12
    yearly = TABLE[["year", "people"]]
    wide = TABLE.set_index("year").unstack()
    for table, options in [
        (pd.concat([months, AHEAD]), {}),
        ([months.drop(columns="people"), yearly], {}),
        (PAST, {"driver": yearly.set_index("year")["people"]}),
        (TABLE.sample(frac=1, random_state=0), {}),
        ({f"{name} {year}": [x] for (name, year), x in wide.items()}, {"years_across": True}),
    ]:
        np.testing.assert_allclose(driven(table, **options).forecast, driven().forecast)


def test_a_year_with_no_driver_is_left_out():
    fit = driven(TABLE.assign(people=TABLE.people.mask(TABLE.year == 2000)))
    assert 2000 not in fit.history.index and "no 'people'; the first is 2000" in repr(fit)


def test_a_driver_that_explains_nothing_is_doubted():
    noise = np.random.default_rng(0).normal(size=len(TABLE))
    with pytest.warns(ModelWarning, match="does not show that demand follows 'people'"):
        driven(TABLE.assign(people=noise, cargo=TABLE.cargo - 4 * TABLE.people + 500))


def test_stated_growth_compounds():
    fit = fit_demand(CARGO, trend="linear", growth=-0.01)
    assert len(fit.forecast) == 51
    np.testing.assert_allclose(fit.forecast.iloc[20], 0.99**20 * fit.levels)
    assert fit.levels.tolist() == fit_demand(CARGO, trend="linear").levels.tolist()


def test_demand_that_vanishes_stops_at_0_and_still_has_intervals():
    fit = driven(pd.concat([PAST, AHEAD.assign(people=[0, -500])]))
    assert (fit.forecast.loc[2029] == 0).all()
    model = fit.apply_to(PORT, 0.1, -10)
    change = next(fit.posterior(1, seed=0).changes(model))
    np.testing.assert_allclose(change["benefit"][-5:], -10)


def test_a_fit_replaces_an_earlier_forecast():
    named = PORT.replace(economy_names=list("abcde"), theta=[50, 55, 60, 65, 70])
    first, second = driven(), fit_demand(CARGO, trend="linear")
    for model in (PORT, named):
        assert second.apply_to(first.apply_to(model, 0.1), 0.2) == second.apply_to(model, 0.2)


def test_kept_benefits_follow_the_forecast_at_their_own_prices():
    fit = driven()
    priced = PORT.replace(benefit=np.outer(0.1 * fit.levels - 40, [1, 1, 1, 1, 0.5]))
    benefit = fit.apply_to(priced).benefit
    np.testing.assert_allclose(benefit[:, 4], (0.05 * fit.forecast - 20).to_numpy().ravel())


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_the_plot_draws_the_forecast(lang):
    fit = driven()
    lines = plots.demand_fit(fit, lang=lang).lines[-5:]
    np.testing.assert_allclose([line.get_ydata() for line in lines], fit.forecast.T)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (TABLE, {"trend": "linear"}, "driver or a trend"),
        (TABLE, {"growth": 0.01}, "driver or growth"),
        (TABLE, {"driver": None, "relation": "log"}, "Name its column"),
        (TABLE, {"driver": None, "horizon": 5}, "Give growth too"),
        (PAST, {"driver": None, "trend": "linear", "growth": -1}, "growth=-0.01"),
        (PAST, {"driver": None, "trend": "linear", "growth": 0.1, "horizon": 0}, "horizon is 0"),
        (TABLE, {"driver": "peple"}, "Did you mean 'people'"),
        (TABLE, {"driver": "cargo"}, "demand itself"),
        (TABLE, {"driver": list(PEOPLE)}, "Series indexed by years"),
        (TABLE, {"driver": pd.Series(PEOPLE)}, "No year has both"),
        (TABLE.assign(people=7), {}, "same in every year"),
        (TABLE.assign(people=-TABLE.people), {"relation": "log"}, "'people' in 20.*above 0"),
        (TABLE.assign(cargo=3 * PAST.people), {}, "does not vary around its relation"),
        (TABLE.replace({"year": {2029: 2025}}), {}, "row 32 has the time.*another 'people'"),
    ],
)
def test_bad_input_is_refused_with_its_cause(table, options, message):
    with pytest.raises(ModelError, match=message):
        driven(table, **options)
