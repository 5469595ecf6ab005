import numpy as np
import pandas as pd
import pytest
from network_oracles import own_model, port_family

import amlib
from amlib.practice.network.comparisons import follow, planned_apart, without_prices, worst_first
from amlib.practice.network.values import FleetState

PORT = amlib.port_case()


def test_with_no_budget_the_gain_over_planning_apart_is_the_sum_of_the_papers_v():
    inventory, total = port_family(12), 0
    for row in inventory.to_dict("records"):
        own = own_model(PORT, row)
        loss = amlib.solve(own).value - amlib.solve_independent(own).value
        total += loss.loc[row["economy"], row["condition"]]
    plan = amlib.plan_network(inventory, PORT, budget=np.inf)
    assert plan.bound - planned_apart(plan).bound == pytest.approx(total) and total > 1


@pytest.mark.parametrize(
    ("budget", "actions"),
    [(999, [1, 3, 1, 1]), (54, [1, 3, 4, 1]), (30, [1, 3, 4, 4]), (9, [1, 3, 4, 0])],
)
def test_worst_first_keeps_all_open_and_then_renews_the_worst(budget, actions):
    inventory = pd.DataFrame({"id": range(4), "condition": [1, 3, 4, 5]})
    plan = amlib.plan_network(inventory, PORT.replace(discount=0.5), budget=budget)
    assert worst_first(plan)([FleetState.at_start(*plan.network.fleets)], 0, 1).tolist() == actions


@pytest.mark.slow
def test_prices_beat_the_same_knapsack_without_them():
    inventory = port_family(100)
    plan = amlib.plan_network(inventory, PORT, budget=5 * inventory["cost_scale"].sum())
    assert (
        follow(plan, 30, 20, 0, without_prices(plan)).value < 0.97 * follow(plan, 30, 20, 0).value
    )
