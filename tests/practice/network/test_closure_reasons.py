"""Why a plan converts a facility, and how it can wait instead."""

import numpy as np
import pytest
import small_towns

import amlib

SHED = small_towns.SHED.replace(discount=0.6)
RUIN = {"id": ["ruin", "new"], "condition": [3, 1], "removal_cost": [2, 2], "theta": [-2, -2]}


@pytest.mark.parametrize(
    ("changes", "budget", "reason"),
    [
        ({}, 9.9, "over budget"),
        ({"benefit": [2]}, 99, "low benefit"),
        ({"benefit": [0]}, 99, "no benefit"),
        ({"cost": [[1], [5, 1], [np.inf]]}, 99, "no move"),
    ],
)
def test_a_candidate_has_its_own_reason(changes, budget, reason):
    plan = amlib.plan_network(RUIN, SHED.replace(**changes), budget=[budget, 99])
    ruin = plan.candidates.iloc[0]
    assert (ruin["id"], ruin["reason"]) == ("ruin", reason)
    assert np.isfinite(ruin["break_even_benefit"]) == (reason == "low benefit")


def test_the_budget_needed_is_the_least_that_keeps_it():
    ruin = amlib.plan_network(RUIN, SHED, budget=[9.9, 99]).candidates.iloc[0]
    assert ruin[["keeping_policy", "keeping_cost", "budget_needed"]].tolist() == [2, 9, 9 + 1]
    assert amlib.plan_network(RUIN, SHED, budget=[10, 99]).candidates.empty


def test_a_repair_that_fits_but_for_rounding_is_not_over_budget():
    sheds = {"id": ["kept", "idle"], "condition": [1, 2], "theta": [np.nan, 0]}
    model = SHED.replace(benefit=[0.01], cost=[[0.1], [0.2], [0.2]])
    plan = amlib.plan_network(sheds, model, budget=0.3)
    assert plan.candidates["reason"].tolist() == ["low benefit"]


def test_a_small_facility_worth_keeping_may_be_crowded_out():
    sheds = {"id": [*"abc"], "condition": [3] * 3, "benefit_scale": [9, 3, 1]}
    model = SHED.replace(cost=[[1], [5, 1], [12]])
    plan = amlib.plan_network(sheds, model, budget=[13, 99])
    assert plan.candidates["reason"].tolist() == ["crowded out", "low benefit"]


def test_a_facility_closed_to_traffic_waits_for_its_repair():
    cost = SHED.cost.copy()
    cost[-1, -1] = 0.5
    model = SHED.replace(cost=cost, benefit=np.outer(SHED.benefit, [1, 1, 0]))
    plan = amlib.plan_network(RUIN, model, budget=[9.9, 99])
    assert plan.actions["action"].tolist() == ["do nothing"] * 2
    assert plan.decide(RUIN, period=2)[0] in (1, 2)
