"""Why the plan converts a facility, and how much benefit would justify keeping it."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import spsolve

from amlib.fields import Floats
from amlib.practice.network.fleet import BatchedBellman, Fleet, Terms

_MOST_STEPS, _ACCURACY, _LARGEST_FACTOR = 60, 1e-6, 1e9
_TIED = 1e-9  # of the money at stake


def explain(fleet: Fleet, schedule: list[Terms], least: float, available: float) -> pd.DataFrame:
    """The columns of `NetworkPlan.candidates` for converted facilities, indexed by their rows.

    `least` is the least that the whole network spends this period, and `available` the most.
    """
    model, typical = fleet.kind.model, typical_benefit(fleet)
    scale = break_even_scale(fleet, schedule)
    # Where standing closed is all that can be paid for, what is missing is the repair.
    earning = np.where(fleet.kind.bellman.benefit.max(axis=0) > 0, model.cost, np.inf)
    reopen = np.isinf(scale) & np.isfinite(earning.min(axis=1))[fleet.condition]
    costs = np.where(reopen[:, None], earning[fleet.condition], model.cost[fleet.condition])
    keeping = fleet.scaled(costs.min(axis=1))
    extra = keeping - fleet.cheapest_action
    fits = extra <= max(available - least, 0)
    scale[~fits] = np.inf

    rounding = _TIED * (fleet.size + np.abs(fleet.theta) + np.abs(typical * fleet.benefit_scale))
    unlimited = _advantage(fleet, [Terms()])
    # The first facility refused sets the price, and so breaks even but for rounding.
    breaks_even = scale <= fleet.benefit_scale * (1 + 1e-5)
    reasons = {
        "no move": np.isinf(keeping),
        "over budget": ~fits,
        "no benefit": np.isinf(scale),
        "tie": np.abs(unlimited) <= rounding,
        "crowded out": breaks_even & (unlimited > 0),
    }
    table = {
        "removal_cost": fleet.removal_cost,
        "benefit": typical * fleet.benefit_scale,
        "break_even_benefit": np.multiply(typical, scale, out=scale.copy(), where=scale < np.inf),
        "break_even_scale": scale,
        "reason": np.select(list(reasons.values()), list(reasons), "low benefit"),
        "keeping_policy": np.where(reasons["no move"], 0, costs.argmin(axis=1) + 1),
        "keeping_cost": keeping,
        "budget_needed": least + extra,
        "worth_keeping": unlimited > rounding,
    }
    return pd.DataFrame(table, index=fleet.row)


def break_even_scale(fleet: Fleet, schedule: list[Terms]) -> Floats:
    """The `benefit_scale` at which keeping each facility now is as good as converting it.

    The advantage of keeping is convex and piecewise linear in the scale, so the secant method
    ends in a few steps. Where no benefit would be enough, the result is infinite.
    """
    start = np.where(fleet.benefit_scale > 0, fleet.benefit_scale, 1.0)
    result, active = np.full(len(fleet), np.inf), np.arange(len(fleet))
    earlier, advantage_earlier = fleet.benefit_scale, _advantage(fleet, schedule)
    result[advantage_earlier >= 0] = earlier[advantage_earlier >= 0]
    scale, going = 1.5 * start, (advantage_earlier < 0) & np.isfinite(advantage_earlier)
    for _ in range(_MOST_STEPS):
        if not going.any():
            break
        active, scale = active[going], scale[going]
        earlier, advantage_earlier = earlier[going], advantage_earlier[going]
        advantage = _advantage(replace(fleet[active], benefit_scale=scale), schedule)
        slope = (advantage - advantage_earlier) / (scale - earlier)
        step = np.divide(-advantage, slope, out=np.full(len(scale), np.inf), where=slope > 0)
        earlier, advantage_earlier = scale, advantage
        scale = np.clip(scale + step, fleet.benefit_scale[active], 8 * scale)
        found = np.abs(scale - earlier) <= _ACCURACY * scale
        result[active[found]] = scale[found]
        going = ~found & (scale > 0) & (scale < _LARGEST_FACTOR * start[active])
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
    keeping = (after - bellman.priced_cost(schedule[0])[fleet.condition, :, facility]).max(axis=1)
    return keeping - fleet.at_start(
        np.broadcast_to(bellman.priced_theta(schedule[0]), bellman.shape)
    )
