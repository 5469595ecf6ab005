"""fit_demand: from a series as recorded to yearly states."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.signal import lfilter
from scipy.stats import norm

from amlib import ModelError, ModelWarning, fit_demand
from amlib.practice.estimation.demand.chains import nearest_monotone
from amlib_course.records import simulated_throughput

MONTHLY = simulated_throughput()


def swings(years, persistence=0.6, seed=0):
    return 100 + lfilter([5], [1, -persistence], np.random.default_rng(seed).normal(size=years))


def fit(series=MONTHLY, **options):
    return fit_demand(series, **{"demand": "kilotonnes", "trend": "linear"} | options)


def tails(economy):
    return economy[..., ::-1].cumsum(axis=-1)


def meets_14(economy):
    return (np.diff(tails(economy), axis=-2) > -1e-12).all()


def test_counts_are_the_shares_of_moves_seen():
    result = fit_demand([1, 1, 1, 5, 9, 5] * 12 + [1], states=3, method="counts")
    np.testing.assert_allclose(result.economy, [[2 / 3, 1 / 3, 0], [0.5, 0, 0.5], [0, 1, 0]])
    assert result.levels.tolist() == [1, 5, 9]


def test_two_states_follow_sheppards_formula():
    result = fit_demand(swings(100_000), states=2)
    assert result.economy[0, 0] == pytest.approx(0.5 + np.arcsin(0.6) / np.pi, abs=0.003)
    half_normal = 5 / np.sqrt(1 - 0.6**2) * np.sqrt(2 / np.pi)
    np.testing.assert_allclose(result.levels, [100 - half_normal, 100 + half_normal], atol=0.1)


def test_both_methods_agree_on_a_long_series():
    counted, fitted = (fit_demand(swings(100_000), method=m) for m in ("counts", "autoregression"))
    np.testing.assert_allclose(counted.economy, fitted.economy, atol=0.01)
    np.testing.assert_allclose(counted.levels, fitted.levels, atol=0.1)


@pytest.mark.parametrize("method", ["counts", "autoregression"])
def test_condition_14_can_be_imposed_on_the_fit_and_its_draws(method):
    series = swings(120, persistence=-0.3)
    free, held = (fit_demand(series, method=method, monotone=flag) for flag in (False, True))
    assert not meets_14(free.economy) and "does not meet" in repr(free)
    assert meets_14(held.economy) and meets_14(held.sample(50, 0))
    np.testing.assert_allclose(held.economy.sum(axis=1), 1)


def test_the_table_under_14_is_the_nearest():
    rng = np.random.default_rng(3)
    economy, weights = rng.dirichlet(np.ones(3), 3), np.array([4.0, 1, 2])
    found = minimize(
        lambda p: weights @ ((tails(p.reshape(3, 3)) - tails(economy)) ** 2).sum(axis=1),
        np.full(9, 1 / 3),
        bounds=[(0, 1)] * 9,
        constraints=[
            {"type": "eq", "fun": lambda p: p.reshape(3, 3).sum(axis=1) - 1},
            {
                "type": "ineq",
                "fun": lambda p: np.diff(tails(p.reshape(3, 3))[:, :2], axis=0).ravel(),
            },
        ],
        tol=1e-12,
    )
    assert not meets_14(economy)
    np.testing.assert_allclose(nearest_monotone(economy, weights).ravel(), found.x, atol=1e-5)


@pytest.mark.parametrize("method", ["counts", "autoregression"])
def test_draws_are_seeded_and_narrow_with_the_root_of_the_years(method):
    short, long = (fit_demand(swings(n), states=3, method=method) for n in (100, 1600))
    draws = long.sample(400, seed=2)
    assert draws.shape == (400, 3, 3)
    np.testing.assert_equal(draws, long.sample(400, 2))
    np.testing.assert_allclose(draws.sum(axis=2), 1)
    np.testing.assert_allclose(draws.mean(axis=0), long.economy, atol=0.005)
    assert 3 < short.sample(400, 2).std(axis=0).mean() / draws.std(axis=0).mean() < 5


@pytest.mark.filterwarnings("ignore:Recent demand")
def test_draws_of_the_autoregression_cover_the_true_chance():
    covered = []
    for seed in range(100):
        result = fit_demand(swings(40, seed=seed), states=2, trend="none")
        cut, spread = result.levels.mean(), np.ptp(result.levels) / 2 * np.sqrt(np.pi / 2)
        low_state = cut + spread * norm.ppf(np.arange(0.0005, 0.5, 0.001))
        truth = norm.cdf(cut, 100 + 0.6 * (low_state - 100), 5).mean()
        low, high = np.quantile(result.sample(100, seed)[:, 0, 0], [0.05, 0.95])
        covered.append(low < truth < high)
    assert 0.8 <= np.mean(covered) <= 0.97


def test_draws_of_counts_have_the_binomial_error():
    result = fit_demand([1, 1, 2, 2] * 100 + [1], states=2, method="counts")
    assert result.sample(2000, 0)[:, 0, 0].std() == pytest.approx(np.sqrt(0.25 / 200), rel=0.06)


def test_a_trend_is_refused_until_the_user_chooses():
    with pytest.raises(ModelError, match=r"--trend linear.*Left out 2024: it has 8 of 12"):
        fit(trend=None)
    with pytest.warns(ModelWarning, match="early and late years"):
        fit(trend="none")


def test_a_weak_trend_is_found_in_a_long_series():
    with pytest.raises(ModelError, match="has a trend"):
        fit_demand(swings(400) + 0.035 * np.arange(400))


@pytest.mark.parametrize("trend", ["linear", "exponential"])
def test_levels_stand_around_the_last_years_trend(trend):
    years, noise = np.arange(400), swings(400) - 100
    series = 50 + 2 * years + noise if trend == "linear" else 50 * 1.01**years * (1 + noise / 500)
    last = 50 + 2 * 399 if trend == "linear" else 50 * 1.01**399
    result = fit_demand(series, trend=trend)
    assert result.levels[2] == pytest.approx(last, rel=0.005)
    np.testing.assert_allclose(result.economy, fit_demand(100 + noise).economy, atol=0.01)


def test_months_are_totalled_and_an_incomplete_year_is_left_out():
    totals = MONTHLY.groupby("year").kilotonnes.sum().loc[:2023]
    result = fit()
    np.testing.assert_allclose(result.history.demand, totals)
    assert "Left out 2024: it has 8 of 12 monthly rows." in result.notes
    np.testing.assert_allclose(fit(per_year="mean").levels, result.levels / 12)


def spellings():
    dates = pd.to_datetime(MONTHLY[["year", "month"]].assign(day=1))
    quarters = MONTHLY.head(408).groupby(["year", dates.dt.quarter.rename("Quarter")]).kilotonnes
    days = pd.date_range("1990", "2024-03-01")
    daily = MONTHLY.groupby("year").kilotonnes.sum()[days.year] / (365 + days.is_leap_year)
    yield MONTHLY.sample(frac=1, random_state=0), {}
    yield pd.concat([MONTHLY, MONTHLY.head(3)]), {}
    yield MONTHLY.assign(month=dates.dt.strftime("%B")), {}
    yield MONTHLY.assign(month=MONTHLY.month.astype(str) + "月").rename(columns={"year": "年"}), {}
    yield MONTHLY.rename(columns={"year": "a", "month": "b"}), {"time": ["a", "b"]}
    yield MONTHLY[["kilotonnes"]].assign(Month=dates.dt.strftime("%Y-%m")), {}
    yield MONTHLY.assign(month=dates.dt.strftime("%Y-%m")), {}
    yield MONTHLY[["kilotonnes"]].assign(when=dates + pd.offsets.MonthEnd()), {"time": "when"}
    yield quarters.sum().reset_index(), {}
    yield MONTHLY.kilotonnes.set_axis(dates), {"demand": None}
    yield daily.set_axis(days), {"demand": None}


@pytest.mark.parametrize(("series", "options"), list(spellings()))
def test_other_layouts_give_the_same_model(series, options):
    np.testing.assert_allclose(fit(series, **options).to_frame(), fit().to_frame())


def test_no_move_is_counted_across_a_gap():
    years = [*range(1900, 1930), *range(1931, 1961)]
    series = pd.Series([1] * 30 + [2] * 30, index=years)
    with pytest.warns(ModelWarning, match="trend"):
        result = fit_demand(series, states=2, method="counts", trend="none")
    np.testing.assert_equal(result.economy, np.eye(2))


def test_a_blank_month_costs_its_year_and_says_so():
    result = fit(MONTHLY.assign(kilotonnes=MONTHLY.kilotonnes.mask(MONTHLY.index == 30)))
    assert 1992 not in result.history.index
    assert "no demand; first at row 31" in result.notes[0]


def test_counts_from_a_short_series_are_doubted():
    with pytest.warns(ModelWarning, match="rests on only"):
        fit(method="counts")


@pytest.mark.parametrize(
    "options",
    [
        {"trend": "none"},
        {"method": "counts"},
        {"trend": None, "driver": pd.Series(swings(34), range(1990, 2024))},
    ],
)
def test_a_fit_keeps_its_warnings(options):
    with pytest.warns(ModelWarning) as caught:
        result = fit(**options)
    assert list(result.warnings) == [str(each.message) for each in caught]
    assert {each.filename for each in caught} == {__file__}


@pytest.mark.parametrize(
    ("series", "options", "message"),
    [
        ("file.csv", {"demand": None}, "read_table"),
        (MONTHLY, {"demand": None}, "which column is the demand"),
        (MONTHLY, {"demand": "kilotons"}, "Did you mean 'kilotonnes'"),
        (MONTHLY, {"time": "year"}, "row 2 has the time of an earlier row"),
        (MONTHLY[["kilotonnes"]], {}, "holds the time"),
        (MONTHLY.head(60), {}, "4 move.*at least 8"),
        (MONTHLY.head(0), {}, "0 move"),
        (MONTHLY.iloc[::5], {}, "5 months apart"),
        (MONTHLY.replace({"month": {3: 13}}), {}, "row 3.*not a month"),
        (MONTHLY.assign(year=MONTHLY.year + 0.5), {}, "whole year"),
        (MONTHLY.assign(kilotonnes=2), {}, "does not vary"),
        (MONTHLY.assign(kilotonnes=-MONTHLY.kilotonnes), {"trend": "exponential"}, "above 0"),
        (MONTHLY, {"states": 1}, "states is 1"),
        (MONTHLY, {"states": 50, "method": "counts"}, "No move out of state"),
        (MONTHLY, {"method": "count"}, "Did you mean 'counts'"),
        ([0] * 20 + [1], {"demand": None}, "hardly varies"),
        ([1, 2] * 10, {"demand": None, "trend": None}, "does not return to a mean"),
    ],
)
def test_bad_input_is_refused_with_its_cause(series, options, message):
    with pytest.raises(ModelError, match=message):
        fit(series, **options)
