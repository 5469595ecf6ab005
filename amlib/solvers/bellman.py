"""The Bellman equation (20), on M×K tables.

In state (m, j) the manager converts the site for Θ, or moves the condition from j to k and runs
the facility for a period. The equation is worked in two steps::

    post_value[m, k] = B[m] + δ (π Ψ Pᵀ)[m, k]                        post_decision_value
    (TΨ)[m, j] = max(Θ, max_k (post_value[m, k] − c[j, k]))           compute_greedy

The optimal value is the one table with TΨ = Ψ. A move that is not allowed costs ∞, and a model
with no conversion has Θ = −∞, so neither is ever the maximum.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from amlib.fields import Floats, Ints, typical_amount
from amlib.model import Model
from amlib.solvers.banded import multiplier

TIE = 1e-12  # actions closer than this, as a share of their state's scale, are equally good
EPSILON = float(np.finfo(float).eps)

_MOVES_PER_BLOCK = 2**15  # 256 kB, so that the maximum runs in cache


class Greedy(NamedTuple):
    """The best value in each state, and a policy that reaches it. Both are M×K."""

    value: Floats
    policy: Ints


class Bellman:
    """The operators of one model. Each table that they take or give is an M×K array.

    A `policy` holds 0 for "convert", else the condition after repair, counted from 1. So
    ``np.where(policy, a, b)`` takes `a` where the facility runs, and `b` where it is converted.

    Parameters
    ----------
    model : Model
        The model.

    Attributes
    ----------
    benefit, theta : array
        B and Θ, as columns that NumPy can add to any table. B is M×K if it depends on condition.
    times_economy : callable
        X ↦ π X.

    Examples
    --------
    Value iteration, as in lesson 3:

    >>> import amlib
    >>> bellman = Bellman(amlib.port_case(theta=60))
    >>> value = np.zeros(bellman.shape)
    >>> for _ in range(300):
    ...     value = bellman.bellman_operator(value)
    >>> print(f"{value[3 - 1, 5 - 1]:.2f}")
    66.11
    """

    def __init__(self, model: Model) -> None:
        economies, conditions = model.shape
        self.model = model
        self.shape = model.shape
        self.benefit = model.benefit.reshape(economies, -1)
        theta = -np.inf if model.theta is None else model.theta
        self.theta = np.asarray(theta).reshape(-1, 1)
        self.times_economy = multiplier(model.economy)
        self._wear_transposed = np.ascontiguousarray(model.deterioration.swapaxes(-1, -2))
        # In `table.ravel()`, the entry for row m and action k is at (m K − 1) + k.
        self._row_offsets = np.arange(-1, economies * conditions - 1, conditions)[:, None]
        self._cost_row_offsets = np.arange(-1, conditions**2 - 1, conditions)

    # The Bellman operator

    def bellman_operator(self, value: Floats) -> Floats:
        """TΨ: one backup, the right-hand side of equation (20)."""
        return self.compute_greedy(self.post_decision_value(value)).value

    def expect(self, table: Floats) -> Floats:
        """π X Pᵀ: next period's mean of X, from demand m and condition k after repair."""
        over_demand = self.times_economy(table)
        if self._wear_transposed.ndim == 2:
            return over_demand.dot(self._wear_transposed)
        # Wear depends on demand, so each row has a P of its own.
        return np.matmul(over_demand[:, None, :], self._wear_transposed)[:, 0, :]

    def post_decision_value(self, value: Floats) -> Floats:
        """B + W, with W = δ π Ψ Pᵀ: the value of running in condition k, before the cost c."""
        table = self.expect(value)
        table *= self.model.discount
        table += self.benefit
        return table

    def compute_greedy(self, post_value: Floats) -> Greedy:
        """The best action in each state, and its value: the maximum of equation (20)."""
        # The best move, if the facility runs
        policy = np.empty(self.shape, dtype=np.intp)
        for rows, move_values in self.move_values(post_value, self.model.cost):
            move_values.argmax(axis=2, out=policy[rows])
        policy += 1  # NumPy counts from 0
        running = self._value_of_running(post_value, policy)

        # Run or convert
        policy[running <= self.theta] = 0
        return Greedy(np.maximum(running, self.theta), policy)

    def move_values(self, post_value: Floats, cost: Floats) -> Iterator[tuple[slice, Floats]]:
        """post_value[m, k] − c[j, k], indexed [m, j, k]: the value of every move.

        All M×K×K of them may not fit in memory, so they come in blocks, each with its `rows` m.
        """
        economies, conditions = self.shape
        height = max(1, _MOVES_PER_BLOCK // conditions**2)
        for top in range(0, economies, height):
            rows = slice(top, top + height)
            # This is post_value[rows, None, :] - cost. Repeating first is twice as fast.
            block = post_value[rows].repeat(conditions, axis=0).reshape(-1, conditions, conditions)
            block -= cost
            yield rows, block

    # Following a given policy

    def reward_of(self, policy: Ints) -> Floats:
        """r: this period's benefit less its cost."""
        return self.benefit_of(policy) - self.cost_of(policy)

    def benefit_of(self, policy: Ints) -> Floats:
        """What is received this period: B, or Θ where the policy converts."""
        benefit = self.benefit
        if benefit.shape[1] > 1:  # it depends on the condition after repair
            benefit = benefit.ravel()[self.targets(policy)]
        return np.where(policy, benefit, self.theta)

    def cost_of(self, policy: Ints) -> Floats:
        """What is paid this period: c[j, k], or 0 where the policy converts."""
        return np.where(policy, self._move_cost(policy), 0.0)

    def policy_operator(self, post_value: Floats, policy: Ints) -> Floats:
        """r + δ Πᵈ Ψ: a backup that takes the policy's action in place of the best one."""
        return np.where(policy, self._value_of_running(post_value, policy), self.theta)

    def transition_operator(self, policy: Ints, discount: float) -> Callable[[Floats], Floats]:
        """The function X ↦ δ Πᵈ X: the matrix of equation (36), applied without being built."""
        targets = self.targets(policy)
        weight = np.where(policy, discount, 0.0)  # after conversion there is no next period

        def apply(table: Floats) -> Floats:
            moved = self.expect(table).ravel()[targets]
            moved *= weight
            return moved

        return apply

    def targets(self, policy: Ints) -> Ints:
        """Where each state's action leads: ``table.ravel()[targets][m, j]`` is table[m, k].

        The entry means nothing where the policy converts.
        """
        return policy + self._row_offsets

    def _move_cost(self, policy: Ints) -> Floats:
        return self.model.cost.ravel()[policy + self._cost_row_offsets]

    def _value_of_running(self, post_value: Floats, policy: Ints) -> Floats:
        return post_value.ravel()[self.targets(policy)] - self._move_cost(policy)

    # Scales, against which ties and rounding errors are measured. Skip these on a first reading.

    def post_decision_scale(self, value: Floats) -> Floats:
        """|B| + δ π |Ψ| Pᵀ: the size of the terms in each post-decision value, and never 0."""
        return self._benefit_scale + self.model.discount * self.expect(np.abs(value))

    def state_scale(self, value: Floats, policy: Ints) -> Floats:
        """The size of the terms in each state's value. Actions that are not taken do not count."""
        running = self.post_decision_scale(value).ravel()[self.targets(policy)]
        return np.where(policy, running, 0.0) + np.abs(value)

    def scale(self, value: Floats) -> float:
        """One scale for the whole table: the largest value plus the largest benefit."""
        return float(np.abs(value).max() + self._benefit_scale.max())

    @cached_property
    def smallest_amount(self) -> float:
        """The least sum of money in the model but 0: the scale of a state that is worth 0."""
        amounts = np.abs(np.concatenate([self.benefit, self.model.cost, self.theta], axis=None))
        smallest = float(amounts[amounts > 0].min(initial=np.inf))
        return smallest if smallest < np.inf else 1.0

    @cached_property
    def typical_cost(self) -> float:
        """The median of the different costs, which a few huge penalties do not move."""
        return typical_amount(self.model.cost, default=self.smallest_amount)

    @cached_property
    def rounding(self) -> float:
        """The most that floating point can move one backup, as a share of its scale.

        A sum of n terms is out by at most n ε. A backup sums over a row of π, then over a row of
        P, and takes a few more operations.
        """
        economy = self.model.economy
        if isinstance(economy, np.ndarray):
            longest_row = self.shape[0]
        else:
            longest_row = np.diff(economy.indptr).max()
        return float(longest_row + self.shape[1] + 8) * EPSILON

    @cached_property
    def _benefit_scale(self) -> Floats:
        return np.abs(self.benefit) + self.smallest_amount
