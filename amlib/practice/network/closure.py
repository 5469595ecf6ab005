"""Why the plan converts a facility, and how much benefit would justify keeping it."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import spsolve

from amlib.fields import Floats
from amlib.practice.network.bellman import BatchedBellman, Terms
from amlib.practice.network.fleet import Fleet
from amlib.practice.network.knapsack import ROUNDING

_MAX_STEPS = 60
_ACCURACY = 1e-6
_LARGEST_FACTOR = 1e9
_TIED = 1e-9  # of the money at stake


def explain(fleet: Fleet, schedule: list[Terms], least: float, available: float) -> pd.DataFrame:
    """The columns of `NetworkPlan.candidates` for converted facilities, indexed by their rows.

    `least` is the least that the whole network spends this period, and `available` the most.
    """
    model = fleet.kind.model
    typical = typical_benefit(fleet)
    benefit = typical * fleet.benefit_scale
    scale = break_even_scale(fleet, schedule)

    # Where standing closed is all that can be paid for, what is missing is the repair.
    has_benefit = fleet.kind.bellman.benefit.max(axis=0) > 0
    reopening_costs = np.where(has_benefit, model.cost, np.inf)[fleet.condition]
    must_reopen = np.isinf(scale) & np.isfinite(reopening_costs.min(axis=1))
    costs = np.where(must_reopen[:, None], reopening_costs, model.cost[fleet.condition])
    keeping_cost = fleet.scaled(costs.min(axis=1))
    extra = keeping_cost - fleet.cheapest_action
    fits = extra <= max(available * (1 + ROUNDING) - least, 0)
    scale[~fits] = np.inf

    rounding = _TIED * (fleet.size + np.abs(fleet.theta) + np.abs(benefit))
    unpriced_advantage = _advantage(fleet, [Terms()])
    # The first facility refused sets the price, and so breaks even but for rounding.
    breaks_even = scale <= fleet.benefit_scale * (1 + 1e-5)
    reasons = {
        "no move": np.isinf(keeping_cost),
        "over budget": ~fits,
        "no benefit": np.isinf(scale),
        "tie": np.abs(unpriced_advantage) <= rounding,
        "crowded out": breaks_even & (unpriced_advantage > 0),
    }
    table = {
        "removal_cost": fleet.removal_cost,
        "benefit": benefit,
        "break_even_benefit": np.multiply(typical, scale, out=scale.copy(), where=scale < np.inf),
        "break_even_scale": scale,
        "reason": np.select(list(reasons.values()), list(reasons), "low benefit"),
        "keeping_policy": np.where(reasons["no move"], 0, costs.argmin(axis=1) + 1),
        "keeping_cost": keeping_cost,
        "budget_needed": least + extra,
        "worth_keeping": unpriced_advantage > rounding,
    }
    return pd.DataFrame(table, index=fleet.row)


def break_even_scale(fleet: Fleet, schedule: list[Terms]) -> Floats:
    """The `benefit_scale` at which keeping each facility now is as good as converting it.

    The advantage of keeping is convex and piecewise linear in the scale, so the secant method
    ends in a few steps. Where no benefit would be enough, the result is infinite.
    """
    start = np.where(fleet.benefit_scale > 0, fleet.benefit_scale, 1.0)
    previous_scale = fleet.benefit_scale
    previous_advantage = _advantage(fleet, schedule)
    result = np.where(previous_advantage >= 0, previous_scale, np.inf)

    active = np.arange(len(fleet))
    scale = 1.5 * start
    searching = (previous_advantage < 0) & np.isfinite(previous_advantage)
    for _ in range(_MAX_STEPS):
        if not searching.any():
            break
        active = active[searching]
        scale = scale[searching]
        advantage = _advantage(replace(fleet[active], benefit_scale=scale), schedule)
        slope = (advantage - previous_advantage[searching]) / (scale - previous_scale[searching])
        step = np.divide(-advantage, slope, out=np.full(len(scale), np.inf), where=slope > 0)

        previous_scale = scale
        previous_advantage = advantage
        scale = np.clip(scale + step, fleet.benefit_scale[active], 8 * scale)
        found = np.abs(scale - previous_scale) <= _ACCURACY * scale
        result[active[found]] = scale[found]
        searching = ~found & (scale > 0) & (scale < _LARGEST_FACTOR * start[active])
    return result


def typical_benefit(fleet: Fleet) -> Floats:
    """The steady benefit a period that equals, in present value, what a `benefit_scale` of 1 is
    expected to earn from each facility's economic state in its best-earning condition."""
    model = fleet.kind.model
    system = sparse.eye_array(model.shape[0]) - model.discount * sparse.csr_array(model.economy)
    present = spsolve(system.tocsc(), fleet.kind.bellman.benefit.max(axis=1))
    return (1 - model.discount) * np.atleast_1d(present)[fleet.economy]


def _advantage(fleet: Fleet, schedule: list[Terms]) -> Floats:
    """The priced value of keeping now, less that of converting now."""
    bellman = BatchedBellman(fleet)
    facility = np.arange(len(fleet))
    after = bellman.first_period(schedule)[fleet.economy, :, facility]
    cost = bellman.priced_cost(schedule[0])[fleet.condition, :, facility]
    converting = np.broadcast_to(bellman.priced_theta(schedule[0]), bellman.shape)
    return (after - cost).max(axis=1) - fleet.at_start(converting)
