"""Fits that their own records contradict are caught, and sound ones seldom are, over many seeds."""

import warnings

import numpy as np
import pandas as pd
import pytest

import amlib

SEEDS = range(40)


def share_warned(fit, words):
    warned = 0
    for seed in SEEDS:
        with warnings.catch_warnings(record=True, action="always") as caught:
            fit(np.random.default_rng(seed))
        warned += any(word in str(each.message) for each in caught for word in words)
    return warned / len(SEEDS)


def wear(rng, fault):
    ages = rng.integers(1, 80, 300)
    stays = rng.exponential([20, 30], (300, 2))
    if fault == "speeds up":
        stays = rng.normal([25, 25], 4, (300, 2))
    since_new = rng.uniform(0, np.minimum(ages, 20)) if fault == "renewed" else ages
    rating = np.sum(since_new[:, None] > stays.cumsum(axis=1), axis=1)
    if fault == "poor ones mended":
        rating[(rating == 2) & (rng.random(300) < 0.95)] = 1
    amlib.fit_hazard({"age": ages, "r": rating}, age="age", condition="r", order=[0, 1, 2])


@pytest.mark.parametrize(
    ("fault", "words"),
    [("renewed", "Repairs"), ("poor ones mended", "such a life"), ("speeds up", "speeds up")],
)
def test_faulty_wear_is_caught(fault, words):
    assert share_warned(lambda rng: wear(rng, fault), [words]) >= 0.9


def test_sound_wear_is_left_in_peace():
    assert share_warned(lambda rng: wear(rng, None), ["the fit says", "such a life"]) <= 0.05


def test_covariates_that_go_with_age_are_no_contradiction():
    def fit(rng):
        ages = rng.integers(1, 60, 400)
        sturdy = ages > 30
        rating = 1 * (ages > rng.exponential(np.where(sturdy, 80, 15)))
        records = {"age": ages, "r": rating, "sturdy": sturdy}
        amlib.fit_hazard(records, age="age", condition="r", order=[0, 1], covariates="sturdy")

    assert share_warned(fit, ["the fit says"]) <= 0.05


def demand(rng, kind):
    time = np.arange(30)
    series = 200 + 2 * time + rng.normal(0, 2, 30)
    driver = pd.Series(rng.normal(1, 1, 30).cumsum(), time + 1)
    if kind == "bend":
        series -= 4 * np.maximum(time - 21, 0)
    if kind == "dip":
        series[12:14] -= 60
    if kind == "driver":
        series += 2 * (driver.to_numpy() - time)
    options = {"driver": driver} if kind in ("driver", "unrelated") else {"trend": "linear"}
    if kind == "bend":  # Else some are refused, as they never return to the line.
        options |= {"method": "counts", "states": 2}
    amlib.fit_demand(series, **options)


@pytest.mark.parametrize(
    ("kind", "words", "least"),
    [("bend", "Recent", 0.9), ("dip", "breaks in 13", 0.9), ("unrelated", "yearly changes", 0.7)],
)
def test_faulty_demand_is_caught(kind, words, least):
    assert share_warned(lambda rng: demand(rng, kind), [words]) >= least


@pytest.mark.parametrize("kind", ["line", "driver"])
def test_sound_demand_is_left_in_peace(kind):
    assert share_warned(lambda rng: demand(rng, kind), ["Recent", "breaks", "changes"]) <= 0.1


def test_no_advice_to_give_an_option_that_was_given():
    series = np.array([100.0, 103, 99, 101, 104, 98, 102, 100, 101, 99, 50, 51])
    with pytest.warns(amlib.ModelWarning) as caught:
        amlib.fit_demand(series, trend="none", growth=-0.01)
    [recent] = [str(each.message) for each in caught if "Recent" in str(each.message)]
    assert "--growth" not in recent and "--driver" not in recent
