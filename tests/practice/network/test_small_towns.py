"""Lumpy repairs, a fund, and facilities that wait or must be kept."""

import numpy as np
import pandas as pd
import pytest
from network_oracles import JointProblem, linear_programme, programme_value
from small_towns import BRIDGE, SHED, STRICT_BRIDGE, small_town

import amlib
from amlib.practice.network import prices

SHEDS = pd.DataFrame(
    {
        "id": ["large", "small", "new"],
        "condition": [3, 3, 1],
        "cost_scale": [2, 1, 1],
        "benefit_scale": [3, 1.5, 1],
        "theta": 0,
        "route": ["Emergency", "local", "school"],
    }
)


def test_one_bridge_is_repaired_while_the_repair_still_fits():
    one = pd.DataFrame({"id": [1], "condition": 2, "benefit_scale": 2, "removal_cost": 150})
    optimum = JointProblem(one, STRICT_BRIDGE).optimum([150])
    plan = amlib.plan_network(one, STRICT_BRIDGE, budget=150)
    assert round(optimum) == 2503
    assert plan.actions["action"].tolist() == ["repair to 1"]
    assert plan.bound == pytest.approx(optimum)


def test_a_large_first_budget_is_not_counted_on_later():
    one = pd.DataFrame({"id": [1], "condition": 2, "benefit_scale": 2, "removal_cost": 150})
    plan = amlib.plan_network(one, STRICT_BRIDGE, budget=[2000, 150])
    assert plan.bound == pytest.approx(JointProblem(one, STRICT_BRIDGE).optimum([2000, 150]))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_a_small_town_comes_near_its_bound_and_gains_from_a_loan(seed):
    inventory, budget = small_town(20, seed, 20)
    plans = [
        amlib.plan_network(inventory, BRIDGE, budget=budget, borrow=borrow, progress=False)
        for borrow in (None, 3 * budget)
    ]
    plain, loan = (plan.simulate(periods=170, runs=40, seed=seed) for plan in plans)
    assert 0.95 * plans[0].bound < plain.value < loan.value + 2 * loan.standard_error
    assert loan.value > 0.9 * plans[1].bound
    assert plain.spending.max(axis=None) <= budget and plain.balance is None

    balance = np.zeros(40)
    for period, spending in loan.spending.iterrows():
        balance = balance / 0.96 + budget - spending.to_numpy()
        assert balance == pytest.approx(loan.balance.loc[period], rel=1e-6, abs=1e-6)
        assert balance.min() >= -3 * budget * (1 + 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("borrow", [0, 8])
def test_with_a_fund_the_optimum_lies_between_the_plan_and_the_bound(seed, borrow):
    random = np.random.default_rng(seed)
    pair = SHEDS[:2].assign(condition=random.integers(1, 3, 2), cost_scale=random.uniform(1, 2, 2))
    low, high = JointProblem(pair, SHED).optimum_with_fund(7, borrow, most_saved=50)
    plan = amlib.plan_network(pair, SHED, budget=7, borrow=borrow)
    run = plan.simulate(runs=200, seed=0)
    assert high < 1.03 * low and low <= plan.bound
    assert 0.8 * low < run.value < high + 4 * run.standard_error


@pytest.mark.slow
@pytest.mark.parametrize(("budget", "borrow"), [([20, 4, 8], 0), ([7], 12)])
def test_with_a_fund_the_bound_is_the_linear_programme(budget, borrow):
    programme = programme_value(linear_programme(SHEDS, SHED, budget, 60, borrow))
    plan = amlib.plan_network(SHEDS, SHED, budget=budget, borrow=borrow)
    assert programme <= plan.bound <= 1.002 * programme
    assert plan.prices[1] > 0.05 and plan.prices.is_monotonic_decreasing


def test_decide_spends_the_balance_and_the_loan_and_no_more():
    plan = amlib.plan_network(SHEDS[:1], SHED, budget=10, borrow=5)
    # The cheapest repair costs 18.
    assert [plan.decide(SHEDS[:1], 2, balance)[0] for balance in (2.9, 3)] == [0, 2]
    with pytest.raises(amlib.ModelError, match="balance is nan"):
        plan.decide(SHEDS[:1], 2, np.nan)
    with pytest.raises(amlib.ModelError, match="carries no money forward"):
        amlib.plan_network(SHEDS, SHED, budget=99).decide(SHEDS, 2, balance=3)


def test_no_more_is_borrowed_than_later_budgets_can_pay_the_interest_on():
    plan = amlib.plan_network(SHEDS.assign(benefit_scale=9), SHED, budget=10, borrow=1000)
    run = plan.simulate(periods=100, runs=20, seed=0)
    assert -10 * 0.8 / 0.2 < run.balance.min(axis=None) < 0 and not run.present_shortfall


def test_waiting_is_the_model_in_which_a_closed_bridge_earns_nothing():
    inventory = small_town(2, 0, 100)[0].assign(condition=[4, 2])
    plan = amlib.plan_network(inventory, STRICT_BRIDGE, budget=np.inf, wait=8)
    assert plan.bound == pytest.approx(JointProblem(inventory, BRIDGE).optimum([1e9]))


def test_a_facility_waits_until_enough_is_saved():
    large = SHEDS[:1]
    assert amlib.plan_network(large, SHED, budget=10).actions["action"].tolist() == ["convert"]
    plan = amlib.plan_network(large, SHED, budget=10, save=True, wait=0.25)
    assert plan.actions[["action", "cost"]].to_numpy().tolist() == [["wait", 0.5]]
    spending = plan.simulate(periods=2, runs=2, seed=0).spending
    assert spending[1].tolist() == [0.5, 18]


def test_one_that_could_only_wait_for_ever_is_over_budget():
    row = amlib.plan_network(SHEDS[:1], SHED, budget=10, wait=0.25).candidates.iloc[0]
    assert (row["reason"], row["keeping_policy"], row["budget_needed"]) == ("over budget", 2, 18)
    assert row["worth_keeping"]


def test_waiting_warns_where_it_changes_nothing():
    with pytest.warns(amlib.ModelWarning, match="wait has no effect"):
        amlib.plan_network(SHEDS, SHED.replace(cost=[[1], [5, 1], [12, 9, 1]]), budget=99, wait=1)


def test_keep_marks_a_facility_that_has_any_of_the_values():
    plan = amlib.plan_network(
        SHEDS.assign(theta=999), SHED, budget=99, keep={"route": ["emergency"], "id": "new"}
    )
    assert plan.candidates["id"].tolist() == ["small"]


def test_a_shortfall_that_remains_converts_only_what_is_not_worth_keeping():
    sheds = SHEDS.assign(benefit_scale=[0.1, 1.5, 1], removal_cost=[16, 8, 8], theta=[-16, -8, -8])
    with pytest.warns(amlib.ModelWarning, match=r"short by 11 .* keeps all is 28\."):
        plan = amlib.plan_network(sheds, SHED, budget=[15, 99])
    assert plan.actions["cost"].tolist() == [16, 9, 1]
    assert plan.candidates["id"].tolist() == ["large"]
    with pytest.warns(amlib.ModelWarning, match="short by 11 in period 1"):
        assert plan.decide(sheds, 1).tolist() == [0, 2, 1]


def test_nor_is_one_converted_to_trim_later_shortfalls_that_remain():
    sheds = SHEDS.assign(condition=1, cost_scale=[9, 1, 1], theta=[np.nan, 0, 0])
    with pytest.warns(amlib.ModelWarning, match="not enough"):
        plan = amlib.plan_network(sheds, SHED, budget=[99, 5])
    with pytest.warns(amlib.ModelWarning, match="pass the budget"):
        assert not plan.simulate(runs=5, seed=0).closures.any(axis=None)


def test_a_tie_is_called_a_tie():
    free = SHEDS.assign(cost_scale=[0, 1, 1], benefit_scale=[0, 1.5, 1])
    assert amlib.plan_network(free, SHED, budget=999).candidates["reason"].tolist() == ["tie"]


def test_a_search_that_stops_short_says_so_and_still_gives_a_bound(monkeypatch):
    converged = amlib.plan_network(SHEDS, SHED, budget=19)
    monkeypatch.setattr(prices, "_EVALUATIONS", 1)
    monkeypatch.setattr(prices, "_ROUNDS", 1)
    with pytest.warns(amlib.ModelWarning, match="did not converge"):
        plan = amlib.plan_network(SHEDS, SHED, budget=19)
    assert converged.converged and not plan.converged and plan.bound > converged.bound


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"borrow": -1}, "borrow is -1"),
        ({"borrow": np.inf}, "borrow is inf"),
        ({"borrow": "much"}, "borrow is 'much', which is not a number"),
        ({"wait": np.nan}, "wait is nan"),
        ({"wait": True}, "wait is True"),
        ({"save": "no"}, "save is 'no'"),
        ({"save": True, "budget": np.inf}, "no limit cannot be saved"),
        ({"keep": "route"}, "Give a dict"),
        ({"keep": {"route": "bus"}}, "No row has 'bus' in column 'route'"),
        ({"keep": {"road": "local"}}, "no column 'road'"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(amlib.ModelError, match=message):
        amlib.plan_network(SHEDS, SHED, **({"budget": 50} | options))
