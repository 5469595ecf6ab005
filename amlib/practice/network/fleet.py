"""The facilities of one kind: the model that they share, and each one's own numbers."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property
from math import prod
from typing import Any

import numpy as np

from amlib.fields import Flags, Floats, Ints
from amlib.model import Model, theta_varies
from amlib.practice.network.closing_rules import cannot_be_run, with_waiting
from amlib.solvers.bellman import Bellman
from amlib.solvers.linear import PolicyEvaluator

_STATES_PER_BATCH = 2**15  # a quarter of a megabyte a table, so that a backup runs in cache
_CACHED_ENTRIES = 2**24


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
        self._cache: dict[int, Floats] = {}
        # A policy's key in the cache is its dot product with these.
        self._hash_weights = np.random.default_rng(0).integers(2**63, size=model.shape).ravel()

    def totals(self, policies: Ints) -> Floats:
        """The discounted benefit, cost, Θ and chance of conversion under each policy: 4×M×K×n.

        Facilities differ in scale but share few policies, so each policy is evaluated once.
        """
        hashes = self._hash_weights @ policies.reshape(len(self._hash_weights), -1)
        distinct, first, which = np.unique(hashes, return_index=True, return_inverse=True)
        if 4 * len(self._cache) * len(self._hash_weights) > _CACHED_ENTRIES:
            self._cache.clear()
        totals = []
        for key, facility in zip(distinct.tolist(), first):
            if key not in self._cache:
                self._cache[key] = self._totals_of(np.ascontiguousarray(policies[..., facility]))
            totals.append(self._cache[key])
        return np.stack(totals, axis=-1).take(which, axis=-1)

    def _totals_of(self, policy: Ints) -> Floats:
        """The same for one policy: 4×M×K."""

        def total(reward: Floats) -> Floats:
            """The discounted sum of a reward under this policy."""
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
        arrays = [getattr(self, field.name)[which] for field in fields(self)[1:]]
        return Fleet(self.kind, *arrays)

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
        barred = np.isinf(cost)
        return np.where(barred, np.inf, np.where(barred, 0, cost) * self.cost_scale)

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
