"""The plan beside other budgets and simpler ways to manage, on common random numbers."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from amlib.fields import Floats, Ints
from amlib.practice.network.fleet import Kind
from amlib.practice.network.knapsack import Options, choose
from amlib.practice.network.plan import NetworkPlan
from amlib.practice.network.simulation import NetworkSimulation, Rule, simulate_rule
from amlib.practice.network.values import FleetState, PricedValues
from amlib.solvers.independent import independent_model


def follow(
    plan: NetworkPlan, periods: int, runs: int, seed: int, rule: Rule | None = None
) -> NetworkSimulation:
    """Simulate the plan, or another rule on its network and budget.

    Parameters
    ----------
    plan : NetworkPlan
    periods : int
        How many periods the tables cover.
    runs : int
    seed : int
        One seed gives every rule the same wear and demand.
    rule : callable, optional
        From `without_prices` or `worst_first`. By default, the plan's own.

    Returns
    -------
    NetworkSimulation
        As from `NetworkPlan.simulate`, but a shortfall gives no warning.
    """
    budget = plan.policy.budget
    random = np.random.default_rng(seed)
    rule = rule or plan.rule
    return simulate_rule(rule, plan.values, budget, periods, runs, random, progress=False)


def planned_apart(plan: NetworkPlan) -> NetworkPlan:
    """The paper's independent model, for a network.

    Each facility's repairs are those of least life-cycle cost, and only conversion is planned.

    Parameters
    ----------
    plan : NetworkPlan

    Returns
    -------
    NetworkPlan
        For the same facilities and budget.

    Raises
    ------
    NotApplicableError
        If any kind has no independent model, as when wear depends on demand.
    """
    fleets = tuple(
        replace(fleet, kind=Kind(fleet.kind.name, independent_model(fleet.kind.model)))
        for fleet in plan.network.fleets
    )
    return NetworkPlan(replace(plan.network, fleets=fleets), plan.policy.budget, setting=0)


def without_prices(plan: NetworkPlan) -> Rule:
    """The same knapsack on each facility's own Ψ, as if money were scarce this period only.

    Parameters
    ----------
    plan : NetworkPlan

    Returns
    -------
    callable
        A `rule` for `follow`.
    """
    unpriced = PricedValues(plan.network)
    return _knapsack_rule(plan, lambda facilities, _: unpriced.options(facilities, 0), retry=True)


def worst_first(plan: NetworkPlan) -> Rule:
    """Keep every facility open if the money allows, then renew the worst until it runs out.

    Only conditions in the worse half of the scale are renewed, each to the best that it can reach.
    If the money does not keep all open, those in the worst condition are converted first.

    Parameters
    ----------
    plan : NetworkPlan

    Returns
    -------
    callable
        A `rule` for `follow`.
    """

    def ranked(facilities: list[FleetState], period: int) -> Options:
        """The true costs, with values that put the steps in this rule's order."""
        options = plan.values.options(facilities, period)
        severity = [
            (state.condition + 0.5) / fleet.kind.model.shape[1]
            for fleet, state in zip(plan.network.fleets, facilities)
        ]
        priorities = _priorities(options.cost, np.concatenate(severity))
        return replace(options, value=priorities, tie=np.zeros_like(options.tie))

    return _knapsack_rule(plan, ranked, retry=False)


def _knapsack_rule(plan: NetworkPlan, options_of: Callable[..., Options], retry: bool) -> Rule:
    """The rule that spends the plan's money on `options_of(facilities, period)`."""

    def rule(facilities: list[FleetState], period: int, runs: int, balance: Any = 0) -> Ints:
        """Each open facility's action."""
        money = plan.policy.spendable(period, np.full(runs, balance))
        return choose(options_of(facilities, period), money, retry).actions

    return rule


def _priorities(cost: Floats, severity: Floats) -> Floats:
    """Values whose gain per unit spent is the rule's order: over 1 to keep, under 1 to renew.

    `severity` is each facility's place on the scale of conditions, from 0 (best) to 1.
    """
    allowed = np.isfinite(cost)
    facility = np.arange(len(severity))
    cheapest = cost[1:].argmin(axis=0) + 1
    best = allowed[1:].argmax(axis=0) + 1
    cost = np.where(allowed, cost, 0)
    cost_to_renew = cost[best, facility] - cost[cheapest, facility]
    cost_to_keep = np.maximum(cost[cheapest, facility] - cost[0], np.finfo(float).tiny)

    value = np.full(cost.shape, -np.inf)
    value[best, facility] = np.where(severity > 0.5, severity * cost_to_renew, -np.inf)
    value[cheapest, facility] = 0
    value[0] = -(3 - severity) * cost_to_keep
    return np.where(allowed, value, -np.inf)
