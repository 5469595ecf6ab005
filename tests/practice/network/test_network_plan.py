"""What a plan reports, and what it refuses."""

import numpy as np
import pandas as pd
import pytest
from network_oracles import JointProblem, port_family
from small_towns import HUT

import amlib
from amlib.practice.network import inventory as inventories

PORT = amlib.port_case()
HUTS = pd.DataFrame({"id": ["007", "b", "c"], "condition": [3, 3, 1]})


def test_actions_keep_the_inventorys_order_and_ids_across_kinds():
    inventory = HUTS.assign(kind=["Hut", "port", "hut"], condition=["poor", 5, "Good"])
    models = {"port": PORT.replace(discount=0.8, theta=500), "hut": HUT}
    actions = amlib.plan_network(inventory, models, budget=100).actions
    assert actions.to_dict("list") == {
        "id": ["007", "b", "c"],
        "kind": ["hut", "port", "hut"],
        "economy": [1, 3, 1],
        "condition": [3, 5, 1],
        "policy": [1, 0, 1],
        "action": ["repair to 1", "convert", "do nothing"],
        "cost": [12, 0, 1],
    }


def test_removal_is_paid_from_the_budget_but_counted_once_in_the_value():
    inventory = HUTS.assign(condition=1, theta=100, removal_cost=10)
    plan = amlib.plan_network(inventory, HUT, budget=[22, 1000])
    assert plan.actions["cost"].tolist() == [10, 10, 1]
    assert plan.simulate(runs=2, seed=0).value == pytest.approx(100 + 100 + 8 - 1 + 0.8 * 100)


def test_an_empty_theta_means_that_the_facility_is_kept():
    inventory = HUTS.assign(theta=[np.nan, 900, 900])
    assert amlib.plan_network(inventory, HUT, budget=50).actions["policy"].tolist() == [1, 0, 0]


def test_a_shortfall_now_is_reported_and_the_bound_counts_it_as_budget():
    with pytest.warns(amlib.ModelWarning, match="short by 5 in period 1"):
        plan = amlib.plan_network(HUTS, HUT, budget=[20, 36])
    assert plan.shortfall == 5 and plan.enough and "shortfall 5" in repr(plan)
    assert plan.actions["cost"].tolist() == [12, 12, 1]
    assert plan.bound == pytest.approx(JointProblem(HUTS, HUT).optimum([25, 36]), rel=1e-3)
    with pytest.warns(amlib.ModelWarning, match="pass the budget, by 5 "):
        run = plan.simulate(runs=20, seed=0)
    assert (run.shortfall.loc[1] == 5).all() and not run.shortfall.loc[2:].any(axis=None)
    with pytest.warns(amlib.ModelWarning, match="short by 5"):
        assert plan.decide(HUTS, 1).tolist() == [1, 1, 1]


def test_a_budget_that_is_never_enough_is_said_to_be_so():
    with pytest.warns(amlib.ModelWarning, match="not enough"):
        plan = amlib.plan_network(HUTS, HUT, budget=[25, 4])
    assert not plan.enough and not plan.shortfall
    assert plan.bound == pytest.approx(JointProblem(HUTS, HUT).optimum([99]))
    with pytest.warns(amlib.ModelWarning, match="pass the budget"):
        run = plan.simulate(runs=50, seed=0)
    assert run.value <= plan.bound + 1e-9
    assert np.allclose(run.shortfall, run.spending.sub(run.budget, axis=0).clip(lower=0))
    assert run.shortfall.loc[10].mean() > 1


def test_with_shortfalls_by_chance_the_bound_holds_once_they_are_charged_at_the_prices():
    plan = amlib.plan_network(HUTS, HUT, budget=[25, 8, 7, 9])
    assert plan.enough
    assert JointProblem(HUTS, HUT).optimum([25, 8, 7, 9], plan.prices.max()) <= plan.bound + 1e-9


def test_a_budget_of_nothing_converts_everything():
    inventory = port_family(5)
    plan = amlib.plan_network(inventory, PORT, budget=0)
    assert not plan.actions["policy"].any() and plan.enough
    assert plan.bound == pytest.approx(inventory["theta"].sum(), rel=1e-3)
    assert np.isinf(plan.candidates["break_even_benefit"]).all()


def test_the_unit_of_money_does_not_matter():
    inventory = port_family(12)
    yen = inventory.assign(**inventory[["cost_scale", "benefit_scale", "theta"]] * 1e8)
    small = amlib.plan_network(inventory, PORT, budget=70)
    large = amlib.plan_network(yen, PORT, budget=70e8)
    assert large.bound == pytest.approx(small.bound * 1e8, rel=1e-4)
    assert large.actions["policy"].equals(small.actions["policy"])


def test_a_facility_that_costs_nothing_is_planned_too():
    plan = amlib.plan_network(HUTS.assign(cost_scale=0), HUT, budget=0)
    assert plan.bound == pytest.approx(3 * 8 / 0.2)


def test_with_no_budget_the_break_even_benefit_is_where_solve_changes_its_mind():
    inventory = port_family(60)
    candidates = amlib.plan_network(inventory, PORT, budget=np.inf).candidates
    assert len(candidates) > 1
    for row in candidates.join(inventory[["cost_scale", "theta"]]).itertuples():
        for factor, kept in ((0.9999, False), (1.0001, True)):
            benefit = PORT.benefit * row.break_even_scale * factor
            own = PORT.replace(benefit=benefit, cost=PORT.cost * row.cost_scale, theta=row.theta)
            assert (amlib.solve(own).policy.loc[row.economy, row.condition] > 0) == kept


def test_under_a_budget_a_candidate_is_kept_above_its_break_even_benefit_and_not_below():
    inventory = port_family(150).assign(economy=1, condition=lambda rows: 1 + rows["id"] % 3)
    inventory["theta"] /= 4
    model = HUT.replace(cost=[[1], [5, 1], [12, 9]])
    candidates = amlib.plan_network(inventory, model, budget=500).candidates
    row = candidates.loc[(candidates["break_even_benefit"] / candidates["benefit"]).idxmax()]
    assert row["break_even_benefit"] == pytest.approx(8 * row["break_even_scale"])
    for factor, kept in ((0.95, False), (1.05, True)):
        inventory.loc[row.name, "benefit_scale"] = factor * row["break_even_scale"]
        actions = amlib.plan_network(inventory, model, budget=500).actions
        assert (actions.loc[row.name, "policy"] > 0) == kept


def test_decide_answers_in_the_order_given():
    inventory = port_family(15)
    plan = amlib.plan_network(inventory, PORT, budget=90)
    shuffled = inventory.sample(frac=1, random_state=0)
    assert plan.decide(shuffled, 1).tolist() == plan.actions["policy"][shuffled.index].tolist()
    assert plan.decide(inventory[:0], 500).size == 0
    with pytest.raises(amlib.ModelError, match="id, row 1: '99' is not in the plan"):
        plan.decide({"id": [99], "economy": [1], "condition": [1]}, 2)
    with pytest.raises(amlib.ModelError, match="no column 'economy'"):
        plan.decide(inventory[["id", "condition"]], 2)
    with pytest.raises(amlib.ModelError, match="period is 0"):
        plan.decide(inventory, 0)


def test_with_a_forecast_decide_reads_economy_in_the_period_given():
    model = amlib.with_forecast(HUT.replace(theta=10), [[8], [8], [0]])
    plan = amlib.plan_network(HUTS.assign(condition=1), model, budget=50)
    state = {"id": ["b"], "economy": [1], "condition": [1]}
    assert [plan.decide(state, period)[0] for period in (1, 2, 3, 9)] == [1, 1, 0, 0]


def test_a_simulation_accounts_for_every_facility_and_repeats_with_its_seed():
    plan = amlib.plan_network(port_family(15), PORT, budget=90)
    run = plan.simulate(periods=12, runs=5, seed=3)
    assert run.spending.shape == (12, 5)
    assert np.allclose(run.conditions.sum(axis=1), 15)
    assert np.allclose(run.spending.loc[1], plan.actions["cost"].sum())
    assert (run.closures.loc[1] == len(plan.candidates)).all()
    assert run.to_frame().equals(plan.simulate(periods=12, runs=5, seed=3).to_frame())


def test_progress_is_shown_when_asked_for(capsys):
    amlib.plan_network(HUTS, HUT, budget=40, progress=True)
    assert "Valuing" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"id": ["a", "b", "a"]}, "id, row 3: 'a' is also in row 1"),
        ({"id": ["a", None, "c"]}, "id, row 2 is empty"),
        ({"condition": [1, 4, 1]}, "condition, row 2: '4' is not in the model"),
        ({"condition": [1, 1.5, 1]}, "condition, row 2: '1.5'"),
        ({"condition": [1, 1, None]}, "condition, row 3: ''"),
        ({"condition": ["good", "bad", "poor"]}, "row 2: 'bad'.*'good', 'fair', 'poor'"),
        ({"economy": [1, 1, 0]}, "economy, row 3: '0'"),
        ({"kind": ["hut", "hut", "barn"]}, "kind, row 3: 'barn' has no model"),
        ({"cost_scale": [1, -1, 1]}, "cost_scale, row 2: '-1' is out of range"),
        ({"benefit_scale": [1, 1, None]}, "benefit_scale, row 3 is empty"),
        ({"benefit_scale": [1, 1, np.inf]}, "benefit_scale, row 3"),
        ({"theta": 1, "removal_cost": [-2, 0, 0]}, "removal_cost, row 1"),
        ({"theta": [1, "much", 1]}, "theta, row 2: 'much' is not a number"),
    ],
)
def test_a_bad_row_is_refused_by_its_number(changes, message):
    with pytest.raises(amlib.ModelError, match=message):
        amlib.plan_network(HUTS.assign(kind="hut").assign(**changes), {"hut": HUT}, budget=50)


@pytest.mark.parametrize(
    ("inventory", "model", "budget", "message"),
    [
        (HUTS[:0], HUT, 1, "no rows"),
        (HUTS[["id"]], HUT, 1, "no column 'condition'"),
        ("huts.csv", HUT, 1, "read_table"),
        (HUTS, "hut.toml", 1, "load_model"),
        (HUTS, {}, 1, "one Model, or a dict"),
        (HUTS, {"a": HUT, "b": PORT}, 1, "differ in discount"),
        (HUTS, {"a": HUT.replace(unit="yen"), "b": HUT.replace(unit="$")}, 1, "differ in unit"),
        (HUTS.assign(theta=1), PORT.replace(theta=[1, 2, 3, 4, 5]), 1, "would erase"),
        (HUTS.assign(theta=np.nan), HUT.replace(cost=[[1], [1], []], theta=1), 1, "must be kept"),
        (HUTS, HUT, [30, -1], "budget of period 2 is -1"),
        (HUTS, HUT, np.nan, "budget of period 1 is nan"),
        (HUTS, HUT, [], "budget is"),
        (HUTS, HUT, None, "budget is None"),
        (HUTS, HUT, "plenty", "budget is 'plenty'"),
    ],
)
def test_bad_arguments_are_refused(inventory, model, budget, message):
    with pytest.raises(amlib.ModelError, match=message):
        amlib.plan_network(inventory, model, budget=budget)


def test_an_inventory_past_the_limit_is_refused_with_its_row(monkeypatch):
    monkeypatch.setattr(inventories, "MAX_FACILITIES", 2)
    with pytest.raises(amlib.ModelError, match=r"limit is 2\. From row 3"):
        amlib.plan_network(HUTS, HUT, budget=50)


def test_a_misspelt_column_and_numbers_that_could_be_names_give_warnings():
    with pytest.warns(amlib.ModelWarning, match="'cost_scal' is not used"):
        amlib.plan_network(HUTS.assign(cost_scal=2), HUT, budget=50)
    with pytest.warns(amlib.ModelWarning, match="counting from 1"):
        amlib.plan_network(HUTS, HUT.replace(condition_names=[3, 2, 1]), budget=50)


@pytest.mark.parametrize("size", [2, 30])
def test_a_kind_whose_facilities_are_all_closed_drops_out(size):
    inventory = pd.DataFrame({"id": range(size), "condition": 3, "kind": "hut", "theta": 0.0})
    inventory.loc[0, ["kind", "theta"]] = "port", 900
    models = {"port": PORT.replace(discount=0.8), "hut": HUT}
    plan = amlib.plan_network(inventory, models, budget=6 * size)
    run = plan.simulate(periods=5, runs=4, seed=0)
    assert np.allclose(run.conditions.sum(axis=1), size) and 900 < run.value <= plan.bound
    assert plan.decide({"id": [1], "condition": [1]}, 2).tolist() == [1]
