"""The facilities of one kind, and the Bellman operator for all of them at once.

Tables here are M×K×n: an M×K table for each of n facilities, which come last so that NumPy
works along them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from math import prod
from typing import Any, NamedTuple

import numpy as np

from amlib.fields import Flags, Floats, Ints
from amlib.model import Model, theta_varies
from amlib.practice.network.closing_rules import cannot_be_run, with_waiting
from amlib.practice.network.knapsack import ROUNDING
from amlib.solvers.bellman import TIE, Bellman
from amlib.solvers.linear import PolicyEvaluator

_STATES_PER_BATCH = 2**15  # a quarter of a megabyte a table, so that a backup runs in cache
_REMEMBERED_ENTRIES = 2**24


class Terms(NamedTuple):
    """A period's money: the `price` charged on each unit, and the `limit` on one action's cost."""

    price: float = 0.0
    limit: float = np.inf


class Kind:
    """One Model, with what its facilities share. `wait` is the cost of standing closed."""

    def __init__(self, name: str, model: Model, wait: float | None = None) -> None:
        self.name = name
        # The conditions in which doing nothing means standing closed.
        self.waiting = cannot_be_run(model) & (wait is not None)
        if wait is not None:
            model = with_waiting(model, wait)
        self.model = model
        self.bellman = Bellman(model)
        self.economy_transposed = model.economy.T
        self.allowed = np.isfinite(model.cost)
        self.cost = np.where(self.allowed, model.cost, 0.0)
        self.barred = np.where(self.allowed, 0.0, np.inf)
        # A facility's Θ is its own number times this column.
        self.theta_profile = self.bellman.theta if theta_varies(model) else np.ones((1, 1))
        self._evaluate = PolicyEvaluator(self.bellman)
        self._totals: dict[int, Floats] = {}
        self._hash = np.random.default_rng(0).integers(2**63, size=model.shape).ravel()

    def totals(self, policies: Ints) -> Floats:
        """The discounted benefit, cost, Θ and chance of conversion under each policy: 4×M×K×n.

        Facilities differ in scale but share few policies, so each policy is evaluated once.
        """
        keys = self._hash @ policies.reshape(len(self._hash), -1)
        keys, first, which = np.unique(keys, return_index=True, return_inverse=True)
        if 4 * len(self._totals) * len(self._hash) > _REMEMBERED_ENTRIES:
            self._totals.clear()
        for key, at in zip(keys.tolist(), first):
            if key not in self._totals:
                self._totals[key] = self._totals_of(np.ascontiguousarray(policies[..., at]))
        return np.stack([self._totals[key] for key in keys.tolist()], axis=-1).take(which, axis=-1)

    def _totals_of(self, policy: Ints) -> Floats:
        def total(reward: Floats) -> Floats:
            return self._evaluate(policy, reward, self.model.discount) if reward.any() else reward

        converts = (policy == 0).astype(float)
        chance = total(converts)
        site = total(converts * self.theta_profile) if self.theta_profile.size > 1 else chance
        benefit = total(np.where(policy, self.bellman.benefit_of(policy), 0.0))
        return np.array([benefit, total(self.bellman.cost_of(policy)), site, chance])


@dataclass(frozen=True, eq=False)
class Fleet:
    """Facilities of one kind. Each array has one entry for each; positions count from 0.

    In a sample, each facility stands for `count` facilities, and its money is multiplied to match.
    """

    kind: Kind
    row: Ints
    economy: Ints
    condition: Ints
    cost_scale: Floats
    benefit_scale: Floats
    convertible: Flags
    theta: Floats
    removal_cost: Floats
    count: Floats

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, which: Any) -> "Fleet":
        arrays = {field.name: getattr(self, field.name)[which] for field in fields(self)[1:]}
        return Fleet(self.kind, **arrays)

    def batches(self, most: float = np.inf) -> Iterator["Fleet"]:
        """The fleet in parts of at most `most`, and small enough for the processor's cache."""
        size = int(max(1, min(most, _STATES_PER_BATCH // prod(self.kind.model.shape))))
        return (self[start : start + size] for start in range(0, len(self), size))

    def in_units_of(self, unit: Floats) -> "Fleet":
        """The same facilities, with each one's money counted in a unit of its own."""
        money = ("cost_scale", "benefit_scale", "theta", "removal_cost", "count")
        return replace(self, **{name: getattr(self, name) / unit for name in money})

    def at_start(self, table: Floats) -> Floats:
        """Each facility's entry for the state that it is in now."""
        return table[self.economy, self.condition, np.arange(len(self))]

    def scaled(self, cost: Floats) -> Floats:
        """The model's costs times each facility's scale. What is not allowed stays infinite."""
        return np.where(np.isinf(cost), np.inf, np.where(np.isinf(cost), 0, cost) * self.cost_scale)

    @property
    def cheapest_move(self) -> Floats:
        """The least that keeping each facility costs now; infinite if no move is allowed."""
        return self.scaled(self.kind.model.cost.min(axis=1)[self.condition])

    @property
    def conversion_cost(self) -> Floats:
        """The removal cost; infinite if the facility must be kept."""
        return np.where(self.convertible, self.removal_cost, np.inf)

    @property
    def cheapest_action(self) -> Floats:
        """The least that each facility costs now, kept or converted."""
        return np.minimum(self.cheapest_move, self.conversion_cost)

    @cached_property
    def size(self) -> Floats:
        """How much money a decision about each facility moves."""
        moves = np.abs(self.kind.cost[self.kind.allowed])
        typical = moves.mean() if moves.size else 0.0
        return self.cost_scale * typical + self.removal_cost * self.convertible


class BatchedBellman:
    """The Bellman operator of a fleet, on given `Terms`.

    Each unit spent is charged a further price. An action that costs more than the limit is barred,
    unless its condition allows nothing cheaper.
    """

    def __init__(self, fleet: Fleet) -> None:
        self.fleet, self.kind = fleet, fleet.kind
        self.discount = fleet.kind.model.discount
        self.shape = (*fleet.kind.model.shape, len(fleet))
        self.benefit = self.kind.bellman.benefit[..., None] * fleet.benefit_scale
        self.theta = np.where(fleet.convertible, self.kind.theta_profile * fleet.theta, -np.inf)
        self.cost = self.kind.cost[..., None] * fleet.cost_scale
        self._within = {np.inf: (self.kind.barred[..., None], self.theta[:, None])}
        self._wear = self.discount * self.kind.model.deterioration
        # For each k, the span of conditions j that may move to it.
        sources = map(np.flatnonzero, self.kind.allowed.T)
        self._moves = [(k, slice(j[0], j[-1] + 1)) for k, j in enumerate(sources) if len(j)]

    def post_decision_value(self, value: Floats) -> Floats:
        """B + δ π X Pᵀ: the value of running a period at condition k, before the move's cost."""
        mixed = self.kind.bellman.times_economy(value.reshape(len(value), -1))
        table = self._wear @ mixed.reshape(self.shape)
        table += self.benefit
        return table

    def carry_forward(self, running: Floats) -> Floats:
        """δ πᵀ X P: where those that run this period at (m, k) are in the next, discounted."""
        worn = self._wear.swapaxes(-1, -2) @ running
        return (self.kind.economy_transposed @ worn.reshape(len(worn), -1)).reshape(self.shape)

    def priced_cost(self, terms: Terms) -> Floats:
        """K×K×n, and infinite where the move is not allowed."""
        barred, _ = self._within_limit(terms.limit)
        return (1 + terms.price) * self.cost + barred

    def priced_theta(self, terms: Terms) -> Floats:
        """Θ already counts the removal cost once, so only its price is taken off."""
        _, theta = self._within_limit(terms.limit)
        return theta - terms.price * self.fleet.removal_cost

    def _within_limit(self, limit: float) -> tuple[Floats, Floats]:
        """What to add to each move's cost, 0 or ∞; and Θ in each state, or −∞ if it is barred."""
        if limit not in self._within:
            cost, removal = self.cost + self.kind.barred[..., None], self.fleet.conversion_cost
            cheapest = np.minimum(cost.min(axis=1), removal)
            most = np.maximum(limit * (1 + ROUNDING) * self.fleet.count, cheapest)
            barred = np.where(cost <= most[:, None], 0.0, np.inf)
            self._within[limit] = barred, np.where(removal <= most, self.theta[:, None], -np.inf)
        return self._within[limit]

    def maximum(self, after: Floats, terms: Terms) -> Floats:
        """The best value in each state, given the post-decision values."""
        cost = self.priced_cost(terms)
        best = np.empty(self.shape)
        best[:] = self.priced_theta(terms)
        for k, j in self._moves:
            np.maximum(best[:, j], after[:, k, None] - cost[j, k], out=best[:, j])
        return best

    def compute_greedy(self, after: Floats, terms: Terms) -> tuple[Floats, Ints]:
        """The best value in each state, and an action that reaches it."""
        cost = self.priced_cost(terms)
        best = np.empty(self.shape)
        best[:] = self.priced_theta(terms)
        policy = np.zeros(self.shape, dtype=np.intp)
        for k, j in self._moves:
            running = after[:, k, None] - cost[j, k]
            np.putmask(policy[:, j], running > best[:, j], k + 1)
            np.maximum(best[:, j], running, out=best[:, j])
        return best, policy

    def evaluate_policy(self, policy: Ints, price: float) -> tuple[Floats, Floats]:
        """The priced value, and the discounted spending, of keeping to a policy for ever."""
        fleet = self.fleet
        benefit, cost, site, chance = self.kind.totals(policy)
        cost *= fleet.cost_scale
        spending = cost + chance * fleet.removal_cost
        value = benefit * fleet.benefit_scale + site * fleet.theta - cost - price * spending
        return value, spending

    def solve(self, terms: Terms, policy: Ints | None = None) -> tuple[Floats, Floats, Ints]:
        """Policy iteration on terms that hold for ever: the value, spending and policy.

        What the last backup could still gain is added for ever, so the value is never too low.
        """
        if policy is None:
            policy = self.compute_greedy(self.post_decision_value(np.zeros(self.shape)), terms)[1]
        seen = set()
        while True:
            seen.add(hash(policy.tobytes()))
            value, spending = self.evaluate_policy(policy, terms.price)
            best, greedy = self.compute_greedy(self.post_decision_value(value), terms)
            gain = best - value
            improved = np.where(gain > self.tie(value), greedy, policy)
            # Exact arithmetic never returns to a policy; rounding may.
            if hash(improved.tobytes()) in seen:
                value += np.maximum(gain.max(axis=(0, 1)), 0) / (1 - self.discount)
                return value, spending, policy
            policy = improved

    def tie(self, value: Floats) -> Floats:
        """For each facility, the difference under which two actions are equally good."""
        return TIE * np.maximum(
            np.abs(value).max(axis=(0, 1)), np.abs(self.benefit).max(axis=(0, 1))
        )

    def backwards(self, schedule: Sequence[Terms]) -> Iterator[tuple[int, Floats]]:
        """Each period, counted from 0, with its post-decision values, from the last to the first.

        The last terms hold for ever, and so do the first values given.
        """
        after = self.post_decision_value(self.solve(schedule[-1])[0])
        for period in range(len(schedule) - 1, -1, -1):
            yield period, after
            if period:
                after = self.post_decision_value(self.maximum(after, schedule[period]))

    def first_period(self, schedule: Sequence[Terms]) -> Floats:
        """The post-decision values of the first period."""
        return next(after for period, after in self.backwards(schedule) if period == 0)


def schedule_of(prices: Floats, limits: Floats) -> list[Terms]:
    """Each period's terms."""
    return [Terms(*pair) for pair in zip(prices.tolist(), limits.tolist(), strict=True)]
