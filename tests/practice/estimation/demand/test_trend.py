"""The test for a trend, and the warning when recent years leave it."""

import numpy as np
import pytest
from scipy.signal import lfilter

from amlib import ModelError, ModelWarning, fit_demand

RISE_THEN_FALL = [100, 118, 135, 150, 168, 180, 196, 208, 220, 231]
RISE_THEN_FALL += [238, 244, 247, 246, 240, 228, 210, 190, 168, 150]


def swings(years, seed, persistence=0.8):
    shocks = np.random.default_rng(seed).normal(size=years)
    shocks[1:] *= np.sqrt(1 - persistence**2)
    return 100 + 10 * lfilter([1], [1, -persistence], shocks)


def is_refused_as_trending(series):
    try:
        fit_demand(series)
    except ModelError as error:
        return "has a trend" in str(error)
    return False


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::amlib.ModelWarning")
def test_few_series_without_a_trend_are_refused():
    assert np.mean([is_refused_as_trending(swings(10, seed)) for seed in range(400)]) <= 0.05


def test_a_steep_trend_never_passes_in_silence():
    for seed in range(20):  # the tests turn a warning into an error
        with pytest.raises((ModelError, ModelWarning), match="a trend"):
            fit_demand(swings(20, seed, 0.5) + 3 * np.arange(20))


def test_a_trend_that_chance_could_mimic_gets_a_warning():
    with pytest.warns(ModelWarning, match="may have a trend"):
        fit_demand([100, 103, 104, 103, 100, 98, 97, 98, 96, 94, 95])


@pytest.mark.parametrize(
    ("trend", "words"),
    [
        ("linear", "trend: it was 150.0 in 20, 35% below the 230.7"),
        ("exponential", ""),
        (None, "mean"),
    ],
)
def test_a_rise_and_then_a_fall_gets_a_warning(trend, words):
    with pytest.warns(ModelWarning, match=f"Recent demand lies far from its {words}"):
        fit_demand(RISE_THEN_FALL, trend=trend)


@pytest.mark.parametrize(("factor", "side"), [(0.5, "below"), (1.6, "above")])
def test_a_sudden_change_gets_a_warning(factor, side):
    series = swings(25, seed=1, persistence=0.3) + 2 * np.arange(25)
    fit_demand(series, trend="linear")  # the tests turn any warning into an error
    series[-2:] *= factor
    with (
        pytest.warns(ModelWarning, match=f"Recent demand.*{side}"),
        pytest.warns(ModelWarning, match="Demand breaks in 24"),
    ):
        fit_demand(series, trend="linear")
