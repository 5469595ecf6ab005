"""The dearest action that a plan counts on being able to buy, chosen by simulation.

A price says what money is worth on average, and lets a facility buy anything at that price. So a
facility would wait for a repair that no budget could pay for. A limit on one action's cost makes
it repair in time. Too low a limit wastes money on early repairs, so a few are compared.
"""

import numpy as np

from amlib.fields import Floats
from amlib.practice.network.bellman import schedule_of
from amlib.practice.network.budget import Budget
from amlib.practice.network.fleet import Fleet
from amlib.practice.network.network import Network
from amlib.practice.network.policy import Policy
from amlib.practice.network.progress import progress_bar
from amlib.practice.network.simulation import simulate_rule
from amlib.practice.network.values import PricedValues

_MAX_COMPARED = 2000  # facilities; among more, no one repair matters much
_FACILITY_RUNS = 6000  # facilities × runs, for each setting
_WEIGHT_LEFT = 0.02  # δᵗ at which those runs stop
_SEED = 271_828  # not one that a user would pick, so that later simulations are a fair test


def limits_to_try(network: Network, budget: Budget, periods: int) -> list[Floats]:
    """The certain limits, and then lower ones that leave money for the other facilities.

    A period's certain limit is what no action within the budget can pass. The bound uses those.
    """
    ceilings = budget.ceilings(periods)
    dearest = max(map(_dearest_action, network.fleets))
    certain = np.where(ceilings < dearest, ceilings, np.inf)
    amounts = budget.first(periods)
    if len(network.ids) > _MAX_COMPARED or np.isinf(amounts).all():
        return [certain]
    upkeep = np.minimum(sum(map(_least_upkeep, network.fleets)), amounts.min() / 3)
    if budget.save:
        at_once = amounts + budget.borrow
        lower = [3 * at_once, at_once - upkeep, at_once - upkeep - budget.borrow / 2]
    else:
        lower = [amounts - upkeep, amounts - 2 * upkeep]
    return [certain, *(np.minimum(certain, limits) for limits in lower)]


def best_setting(
    settings: list[Floats], prices: Floats, policy: Policy, progress: bool | None
) -> int:
    """The place in `settings` of the limits that give the most value, on common random numbers.

    `policy` is the one with the first of them. A shortfall is charged at the highest price.
    """
    network = policy.values.network
    distinct = _distinct(settings, network) if len(settings) > 1 else [0]
    if len(distinct) == 1:
        return 0
    runs = int(np.clip(_FACILITY_RUNS // len(network.ids), 8, 200))
    scores = []
    for place in progress_bar(progress, "Choosing limits", "limit", iterable=distinct):
        tried = with_limits(policy, prices, settings[place]) if place else policy
        random = np.random.default_rng(_SEED)
        run = simulate_rule(
            tried.rule,
            policy.values,
            policy.budget,
            periods=1,
            runs=runs,
            random=random,
            progress=False,
            weight_left=_WEIGHT_LEFT,
        )
        scores.append(run.value - (1 + prices.max()) * run.present_shortfall)
    return distinct[np.argmax(scores)]


def with_limits(policy: Policy, prices: Floats, limits: Floats) -> Policy:
    """The same policy, on values that count on no action dearer than these limits."""
    values = PricedValues(policy.values.network, schedule_of(prices, limits))
    return Policy(values.compute(), policy.budget, policy.enough)


def _distinct(settings: list[Floats], network: Network) -> list[int]:
    """The places of the settings that bar other actions than any before them."""
    costs = []
    for fleet in network.fleets:
        moves = np.unique(fleet.kind.cost)
        costs.append(np.outer(moves, fleet.cost_scale / fleet.count).ravel())
        costs.append(fleet.removal_cost / fleet.count)
    ranked = np.sort(np.concatenate(costs))
    # The first period's limit is not used: its knapsack knows what fits.
    allowed = [np.searchsorted(ranked, limits[1:], side="right") for limits in settings]
    _, first_places = np.unique(allowed, axis=0, return_index=True)
    return sorted(first_places.tolist())


def _dearest_action(fleet: Fleet) -> float:
    """The highest cost of any allowed move or removal, for one facility."""
    dearest = np.maximum(fleet.kind.cost.max() * fleet.cost_scale, fleet.removal_cost)
    return float((dearest / fleet.count).max())


def _least_upkeep(fleet: Fleet) -> float:
    """What a period costs if every facility does nothing, in the condition where that is least."""
    upkeep = fleet.kind.model.cost.diagonal().min()
    return float(upkeep * fleet.cost_scale.sum()) if 0 < upkeep < np.inf else 0.0
