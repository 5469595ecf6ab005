"""Lesson 23 says what it computes."""

import numpy as np
import pandas as pd
import pytest
from network_oracles import JointProblem
from notebook_runner import run_notebook

import amlib
from amlib.practice.network.comparisons import without_prices
from amlib.practice.network.values import FleetState

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def lesson():
    return run_notebook("23_network")


def test_the_two_bridges(lesson):
    assert lesson.alone.policy.loc[1].tolist() == [1, 2, 1, 1]
    assert "λ = 0.5: A replace, B do nothing" in lesson.stdout
    assert lesson.best == lesson.A["replace"]["value"] + lesson.B["do nothing"]["value"]
    gain = lesson.B["repair"]["value"] - lesson.B["do nothing"]["value"]
    assert round(gain / 20, 2) == round(lesson.prices[lesson.bounds.argmin()], 2) == 0.11
    assert lesson.bounds.min() == pytest.approx(lesson.best + gain / 4, abs=0.02)
    assert len(str(4**300)) == 181
    assert lesson.policies[2].tolist() == [1, 2, 3, 0]


def test_the_town(lesson):
    actions, free = lesson.plan.actions, lesson.unlimited.actions
    assert free["cost"].sum() > 5 * 200 >= 5 * actions["cost"].sum()
    prices = lesson.plan.prices
    assert round(prices[1]) == 2 and prices[:12].is_monotonic_decreasing and prices[30] == 0
    assert lesson.use[actions["cost"] > 0].min() > np.median(lesson.use)
    assert ((actions["policy"] == 0) & (free["policy"] == 1)).any()
    assert 0.99 < lesson.run.value / lesson.plan.bound < 1
    assert sorted(actions["policy"][lesson.condition == 4]) == [0] * 8 + [1]
    close = lesson.plan.candidates.set_index("id").loc[288]
    assert close["benefit"] == pytest.approx(close["break_even_benefit"], rel=0.01)
    last = lesson.run.conditions.loc[30]
    assert round(last["closed"] / 300, 1) == 0.4 and last[3] + last[4] < 20


def test_the_simpler_rules(lesson):
    assert lesson.shares.is_monotonic_decreasing and lesson.shares.max() < 96
    [fleet] = lesson.plan.network.fleets
    blind = without_prices(lesson.plan)([FleetState.at_start(fleet)], 0, 1)
    priced = lesson.plan.actions["policy"].to_numpy()
    replaced, repaired = (
        [np.sum(each[lesson.condition == j] == 1) for each in (blind, priced)] for j in (4, 3)
    )
    assert replaced[0] > replaced[1] and repaired[0] < repaired[1]


def test_the_lumpy_repair(lesson):
    assert lesson.rules.T.to_numpy().tolist() == [[1, 2, 1, 1], [1, 1, 3, 0]]
    one = pd.DataFrame(lesson.one)
    assert lesson.in_time == pytest.approx(JointProblem(one, lesson.large).optimum([150]))
    assert "Waiting is worth 1,587. Repairing now is worth 2,503." in lesson.stdout
    assert lesson.small_plan.actions["policy"].tolist() == [1]
    # The advice with no limit spends far less than the budget in an average year.
    free = amlib.plan_network(one, lesson.large, budget=np.inf).simulate(runs=500, seed=0)
    assert free.spending.mean(axis=1).max() < 150 / 3


@pytest.mark.parametrize("budget", [0, [400, 150], 5000])
def test_it_takes_another_budget_and_draws_in_japanese(budget, tmp_path):
    other = run_notebook("23_network", budget=budget, lang="ja", figures_dir=str(tmp_path))
    assert "the text was written for budget = 200" in other.stdout
    assert other.run.budget[30] == np.ravel(budget)[-1]
    assert len(other.saved_figures) == 4
