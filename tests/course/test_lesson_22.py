"""Notebook 22: the numbers in its prose, and other parameters than the text's."""

import numpy as np
import pytest
from notebook_runner import run_notebook

pytestmark = pytest.mark.slow
NAME = "22_shrinking_demand"


@pytest.fixture(scope="module")
def lesson():
    return run_notebook(NAME)


def test_the_papers_demand_drifts_down_to_a_stationary_mean(lesson):
    means = [np.linalg.matrix_power(lesson.pi, t)[4] @ np.arange(1, 6) for t in range(100)]
    assert (np.diff(means) < 1e-12).all()
    assert round(means[-1], 2) == 2.79


def test_the_simple_port_closes_in_year_81(lesson):
    assert "closes in year 81" in lesson.stdout and "Note:" not in lesson.stdout
    assert np.ceil(np.log(5.4 / 12) / np.log(0.99)) + 1 == 81


def test_rebuilding_stops_today_and_patching_in_year_45(lesson):
    assert lesson.steady.policy[5].tolist() == [0, 0, 1, 1, 1]
    assert lesson.shrinking.policy.loc[1][5].tolist() == [0, 0, 4, 4, 4]
    assert lesson.c[4, [0, 3]].tolist() == [45, 18]
    steady, shrinking = (gain[2:] for gain in lesson.gains.values())
    assert shrinking.max() < 0 < steady.min() and steady.max() < 2
    repairs = (lesson.policies > 0) & (lesson.policies < np.arange(1, 6))
    assert [repairs[:, m - 1].any(axis=1).argmin() + 1 for m in (3, 5)] == [7, 45]
    assert not repairs[44:].any()


def test_the_life_falls_far_more_than_the_value(lesson):
    (value, life, _), (less_value, less_life, _) = lesson.summary.values()
    assert round(100 * (1 - less_value / value)) == 6
    assert (round(life, 1), round(less_life, 1)) == (15.8, 9.5)


def test_what_is_said_of_the_simulated_records(lesson):
    slope, now = lesson.fit.relation.iloc[0], lesson.result.loc[(1, 3)]
    assert slope["low"] < 2 < slope["high"]
    assert np.polyfit(lesson.past["year"], lesson.past["cargo"], 1)[0] > 0
    ends = now.loc[1, ["value_low", "value_high"]].to_numpy(float) / now.loc[1, "value"]
    np.testing.assert_allclose(ends, [0.8, 1.2], atol=0.04)
    assert now["policy"].tolist()[:4] == [1, 2, 1, 4]
    assert now["agreement"][[1, 2, 4]].min() > 0.97 and 0.4 < now["agreement"][3] < 0.6


@pytest.mark.parametrize(
    "parameters",
    [
        {"theta": 0},
        {"theta": 120, "lang": "ja"},
        {"theta": 1000},
        {"discount": 0.5},
        {"discount": 0.99},
        {"decline": 0},
    ],
    ids=str,
)
def test_other_parameters_run_to_the_end(parameters, lesson):
    other = run_notebook(NAME, **parameters)
    assert "Note: you are running" in other.stdout and len(other.saved_figures) == 3
    assert not np.allclose(other.Psi, lesson.Psi)
