"""The bound and the plan, against one joint MDP, the linear programme and `solve`."""

import numpy as np
import pandas as pd
import pytest
from network_oracles import JointProblem, linear_programme, own_model, port_family, programme_value
from scipy import sparse

import amlib
from amlib.practice.network import prices, values
from amlib.practice.network.bellman import schedule_of
from amlib.practice.network.budget import Budget
from amlib.practice.network.inventory import read_inventory

pytestmark = pytest.mark.slow

PORT = amlib.port_case()
SHED = amlib.Model(
    benefit=[3, 9],
    cost=[[1], [6, 1], [14, 10]],
    economy=[[0.8, 0.2], [0.3, 0.7]],
    deterioration=[[0.7, 0.2, 0.1], [0, 0.5, 0.5], [0, 0, 1]],
    discount=0.8,
    theta=5,
)
PART = {"cost": [[1], [6]], "deterioration": [[0.8, 0.2], [0, 1]]}
FAST_WEAR = [[0.3, 0.4, 0.3], [0, 0.2, 0.8], [0, 0, 1]]
EXTENDED = {
    "plain": SHED,
    "theta by state": SHED.replace(theta=[2, 12]),
    "uncertain theta": amlib.with_uncertain_theta(
        SHED, values=[0, 14], transition=[[0.9, 0.1], [0.4, 0.6]]
    ),
    "wear by demand": SHED.replace(deterioration=[SHED.deterioration, FAST_WEAR]),
    "benefit by condition": SHED.replace(benefit=[[4, 2, 0], [10, 7, 0]]),
    "parts": amlib.with_parts(SHED, {"roof": PART, "floor": PART}, setup_cost=2),
    "forecast": amlib.with_forecast(SHED, [[3, 9], [6, 14], [2, 7]]),
    "sparse economy": SHED.replace(economy=sparse.csr_array(SHED.economy)),
    "a condition with no move": SHED.replace(cost=[[1], [6, 1], []]),
    "negative costs": SHED.replace(cost=[[-2], [9, 1], [14, 10]]),
    "no future": SHED.replace(discount=0, benefit=[9, 30]),
}
PAIR = pd.DataFrame(
    {"id": ["a", "b"], "economy": [2, 2], "condition": [2, 3], "benefit_scale": [1, 1.5]}
)


def exact_value(plan, inventory, model):
    """The plan's value with no simulation: `decide` in every joint state, then evaluation."""
    joint = JointProblem(inventory, model)
    conditions = model.shape[1]

    def decide(state, period):
        state, actions = np.array(state), np.zeros(len(state), int)
        still_open = state < np.array(joint.states) - 1
        economy, condition = np.divmod(state[still_open], conditions)
        table = {"id": inventory["id"][still_open], "economy": economy + 1}
        actions[still_open] = plan.decide(table | {"condition": condition + 1}, period)
        return actions

    return joint.value_of(decide, len(plan.prices))


@pytest.mark.parametrize("name", EXTENDED)
def test_every_kind_of_model_lies_between_the_plan_and_the_bound(name):
    model = EXTENDED[name]
    plan = amlib.plan_network(PAIR, model, budget=[10, 12])
    optimum = JointProblem(PAIR, model).optimum([10, 12])
    run = plan.simulate(runs=300, seed=0)
    assert optimum <= plan.bound + 1e-7
    assert 0.85 * optimum <= run.value <= optimum + 4 * run.standard_error + 1e-7
    assert run.spending.le(run.budget, axis=0).all(axis=None)


@pytest.mark.parametrize("name", EXTENDED)
@pytest.mark.parametrize("budget", [1e6, np.inf])
def test_a_budget_that_never_binds_gives_each_facility_its_own_solve(name, budget):
    model = EXTENDED[name]
    economy, condition = np.indices(model.shape).reshape(2, -1) + 1
    scales = np.random.default_rng(0).uniform(0.3, 2, (3, len(economy)))
    inventory = pd.DataFrame({"economy": economy, "condition": condition}).assign(
        id=range(len(economy)),
        cost_scale=scales[0],
        benefit_scale=scales[1],
        removal_cost=scales[2],
    )
    plan = amlib.plan_network(inventory, model, budget=budget)
    own = [amlib.solve(own_model(model, row)) for row in inventory.to_dict("records")]
    states = list(zip(own, economy - 1, condition - 1))
    total = sum(best.value.iloc[m, j] for best, m, j in states)
    assert plan.actions["policy"].tolist() == [best.policy.iloc[m, j] for best, m, j in states]
    assert plan.bound == pytest.approx(total, rel=1e-9)
    assert plan.simulate(runs=2, seed=0).value == pytest.approx(total, rel=1e-9)
    assert not plan.prices.any()


def test_ties_fall_as_in_solve_even_where_removal_costs_more_than_running():
    # Running for ever is worth (3 − 1) / (1 − 0.5) = 4, exactly Θ.
    model = amlib.Model(
        benefit=[3], cost=[[1]], economy=[[1]], deterioration=[[1]], discount=0.5, theta=4
    )
    inventory = {"id": [1, 2, 3], "condition": 1, "removal_cost": [0, 1, 9]}
    assert amlib.plan_network(inventory, model, budget=99).actions["policy"].tolist() == [0, 0, 0]


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_is_never_under_the_optimum_of_three_facilities(seed):
    random = np.random.default_rng(seed)
    inventory = pd.DataFrame(
        {
            "id": [1, 2, 3],
            "kind": ["shed", "shed", "parts"],
            "economy": random.integers(1, 3, 3),
            "condition": random.integers(1, 4, 3),
            "cost_scale": random.uniform(0.5, 1.5, 3),
            "benefit_scale": random.uniform(0.8, 2, 3),
            "theta": random.uniform(-5, 15, 3),
            "removal_cost": random.uniform(0, 2, 3),
        }
    )
    models, budget = {"shed": SHED, "parts": EXTENDED["parts"]}, random.uniform(7, 20, 3)
    optimum = JointProblem(inventory, models).optimum(budget)
    unlimited = amlib.plan_network(inventory, models, budget=np.inf).bound
    assert optimum - 1e-7 <= amlib.plan_network(inventory, models, budget=budget).bound
    assert amlib.plan_network(inventory, models, budget=budget).bound <= unlimited * 1.001


def test_prices_from_a_poor_sample_still_give_a_bound(monkeypatch):
    inventory = pd.DataFrame({"id": [1, 2, 3], "economy": 2, "condition": [1, 2, 3]})
    tight = amlib.plan_network(inventory, SHED, budget=8).bound
    monkeypatch.setattr(prices, "_SAMPLE_ENTRIES", 1)
    monkeypatch.setattr(prices, "_SMALLEST_SAMPLE", 1)
    loose = amlib.plan_network(inventory, SHED, budget=8).bound
    assert JointProblem(inventory, SHED).optimum([8]) <= tight < loose


@pytest.mark.parametrize("budget", [[12], [30, 6, 20, 14], [9]])
def test_the_bound_is_the_linear_programme_over_a_long_horizon(budget):
    inventory = port_family(4).assign(economy=[1, 2, 2, 1], condition=[3, 2, 1, 3], theta=4)
    inventory["removal_cost"] = 0.5
    programme = programme_value(linear_programme(inventory, SHED, budget, periods=70))
    plan = amlib.plan_network(inventory, SHED, budget=budget)
    assert programme <= plan.bound <= 1.001 * programme
    assert plan.prices.max() > 0.05


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_is_the_programme_also_where_money_is_worth_a_thousand_times_its_cost(seed):
    scales = 10 ** np.random.default_rng(seed).uniform(-1, 1, (2, 4))
    inventory = pd.DataFrame({"id": range(4), "economy": 2, "condition": [3, 2, 1, 2], "theta": 4})
    inventory = inventory.assign(cost_scale=scales[0], benefit_scale=300 * scales[1])
    model, budget = SHED.replace(discount=0.7), [0.4 * scales[0].sum()]
    programme = programme_value(linear_programme(inventory, model, budget, periods=45))
    assert (
        programme <= amlib.plan_network(inventory, model, budget=budget).bound <= 1.001 * programme
    )


def test_a_price_is_the_slope_of_the_programme_in_that_periods_budget():
    inventory = port_family(6).assign(economy=2, condition=[3, 2, 3, 3, 2, 1], theta=4)
    plan = amlib.plan_network(inventory, SHED, budget=20)
    less, more = (
        programme_value(linear_programme(inventory, SHED, [20, second, 20], periods=50))
        for second in (19.5, 20.5)
    )
    assert plan.prices[2] == pytest.approx((more - less) / SHED.discount, rel=0.1)


def test_the_bound_with_no_move_barred_matches_highs_on_the_port_family():
    # HiGHS on `linear_programme` with 200 periods and without its bounds, which takes minutes.
    inventory, no_limits = port_family(4), np.full(61, np.inf)
    network = read_inventory(inventory, PORT)
    budget = Budget(np.array([5 * inventory["cost_scale"].sum()]), PORT.discount)
    found = prices.find_prices(network, budget, no_limits).values
    priced = values.PricedValues(network, schedule_of(found, no_limits)).compute()
    assert 914.499657 <= priced.start_value + budget.value_at(found) <= 1.001 * 914.499657


@pytest.mark.parametrize("share", [3, 5])
def test_a_thousand_ports_reach_99_percent_of_the_bound_within_the_budget(share):
    inventory = port_family(1000)
    budget = share * inventory["cost_scale"].sum()
    plan = amlib.plan_network(inventory, PORT, budget=budget, progress=False)
    run = plan.simulate(periods=100, runs=10, seed=0)
    assert 0.99 * plan.bound <= run.value <= plan.bound
    assert run.spending.max(axis=None) <= budget
    assert 0.999 * budget <= plan.actions["cost"].sum() <= budget


def test_the_simulated_value_is_the_exact_value_of_decide_and_its_interval_covers():
    pair = PAIR.assign(benefit_scale=[1.5, 2])
    plan = amlib.plan_network(pair, SHED, budget=[12, 14])
    exact = exact_value(plan, pair, SHED)
    assert exact <= JointProblem(pair, SHED).optimum([12, 14]) + 1e-9
    batches = plan.simulate(periods=3, runs=20_000, seed=1).values.to_numpy().reshape(200, 100)
    errors = batches.std(axis=1, ddof=1) / 10
    assert abs(batches.mean() - exact) < 3 * batches.std() / batches.size**0.5
    assert 0.9 <= np.mean(abs(batches.mean(axis=1) - exact) < 2 * errors) <= 0.99


def test_holding_few_periods_in_memory_changes_neither_actions_nor_bound(monkeypatch):
    inventory = port_family(30).assign(
        economy=2, condition=lambda rows: 1 + rows["id"] % 3, theta=3
    )
    whole = amlib.plan_network(inventory, SHED, budget=100)
    monkeypatch.setattr(values, "_ENTRIES_HELD", 2 * 30 * 6)
    parts = amlib.plan_network(inventory, SHED, budget=100)
    runs = [plan.simulate(runs=40, seed=0) for plan in (whole, parts)]
    assert runs[1].value == pytest.approx(runs[0].value, rel=0.01)
    assert parts.bound == whole.bound
    assert parts.decide(inventory, 1).tolist() == whole.actions["policy"].tolist()
