"""The plan beside other budgets and simpler ways to manage, all under the same luck."""

from dataclasses import replace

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
    """Simulate the plan, or another rule on its network and budget. Shortfalls give no warning."""
    budget = plan.policy.budget
    random = np.random.default_rng(seed)
    return simulate_rule(rule or plan.rule, plan.values, budget, periods, runs, random, False)


def planned_apart(plan: NetworkPlan) -> NetworkPlan:
    """The paper's independent model for a network: each facility's repairs are those of least
    life-cycle cost, and only conversion is planned. Raises NotApplicableError as that does."""
    fleets = tuple(
        replace(fleet, kind=Kind(fleet.kind.name, independent_model(fleet.kind.model)))
        for fleet in plan.network.fleets
    )
    return NetworkPlan(replace(plan.network, fleets=fleets), plan.policy.budget, setting=0)


def without_prices(plan: NetworkPlan) -> Rule:
    """The same knapsack on each facility's own Ψ, as if money were scarce this period only."""
    free = PricedValues(plan.network)

    def rule(
        facilities: list[FleetState], period: int, runs: int, balance: Floats | float = 0
    ) -> Ints:
        return choose(
            free.options(facilities, 0), plan.policy.spendable(period, balance + np.zeros(runs))
        )[0]

    return rule


def worst_first(plan: NetworkPlan) -> Rule:
    """Keep every facility open if the money allows, then renew the worst until it runs out.

    Only conditions in the worse half of the scale are renewed, each to the best that it can reach.
    If the money does not keep all open, those in the worst condition are converted first.
    """
    fleets = plan.network.fleets

    def rule(
        facilities: list[FleetState], period: int, runs: int, balance: Floats | float = 0
    ) -> Ints:
        true = plan.values.options(facilities, period)
        badness = np.concatenate(
            [(now.condition + 0.5) / f.kind.model.shape[1] for f, now in zip(fleets, facilities)]
        )
        ranked = Options(_priorities(true.cost, badness), true.cost, 0 * true.tie, true.run)
        return choose(ranked, plan.policy.spendable(period, balance + np.zeros(runs)), retry=False)[
            0
        ]

    return rule


def _priorities(cost: Floats, badness: Floats) -> Floats:
    """Values whose gain per unit spent is the rule's order: over 1 to keep, under 1 to renew."""
    allowed, facility = np.isfinite(cost), np.arange(len(badness))
    cost = np.where(allowed, cost, 0)
    least = np.where(allowed, cost, np.inf)[1:].argmin(axis=0) + 1
    best = allowed[1:].argmax(axis=0) + 1
    value = np.full(cost.shape, -np.inf)
    extra = cost[best, facility] - cost[least, facility]
    value[best, facility] = np.where(badness > 0.5, badness * extra, -np.inf)
    value[least, facility] = 0
    value[0] = -(3 - badness) * np.maximum(cost[least, facility] - cost[0], np.finfo(float).tiny)
    return np.where(allowed, value, -np.inf)
