"""The Bellman operator for all the facilities of a fleet at once.

Tables here are M×K×n: an M×K table for each of n facilities, which come last so that NumPy
works along them.
"""

from collections.abc import Callable, Iterator, Sequence
from math import ceil
from typing import NamedTuple

import numpy as np

from amlib.fields import Floats, Ints
from amlib.practice.network.fleet import Fleet
from amlib.practice.network.knapsack import ROUNDING
from amlib.solvers.bellman import TIE

_ONE_THREAD = 2**18  # multiplications; OpenBLAS shares a larger product among threads
_FEW_ECONOMIES = 128  # with more, a backup is so long that the wait for threads hardly counts


class Terms(NamedTuple):
    """A period's money: the `price` charged on each unit, and the `limit` on one action's cost."""

    price: float = 0.0
    limit: float = np.inf


class Stationary(NamedTuple):
    """The solution on terms that hold for ever. Each table is M×K×n; spending is discounted."""

    value: Floats
    spending: Floats
    policy: Ints


class BatchedBellman:
    """The Bellman operator of a fleet, on given `Terms`.

    Each unit spent is charged a further price. An action that costs more than the limit is barred,
    unless its condition allows nothing cheaper.
    """

    def __init__(self, fleet: Fleet) -> None:
        self.fleet = fleet
        self.kind = fleet.kind
        self.discount = fleet.kind.model.discount
        self.shape = (*fleet.kind.model.shape, len(fleet))
        self.benefit = self.kind.bellman.benefit[..., None] * fleet.benefit_scale
        self.theta = np.where(fleet.convertible, self.kind.theta_profile * fleet.theta, -np.inf)
        self.cost = self.kind.cost[..., None] * fleet.cost_scale
        self._by_limit = {np.inf: (self.kind.barred[..., None], self.theta[:, None])}
        self._wear = self.discount * self.kind.model.deterioration
        # For each k, the span of conditions j that may move to it.
        self._moves = []
        for k, allowed in enumerate(self.kind.allowed.T):
            j = np.flatnonzero(allowed)
            if len(j):
                self._moves.append((k, slice(j[0], j[-1] + 1)))

    def post_decision_value(self, value: Floats) -> Floats:
        """B + δ π X Pᵀ: the value of running a period at condition k, before the move's cost."""
        table = self._wear @ _along_demand(self.kind.bellman.times_economy, value)
        table += self.benefit
        return table

    def carry_forward(self, running: Floats) -> Floats:
        """δ πᵀ X P: where those that run this period at (m, k) are in the next, discounted."""
        worn = self._wear.swapaxes(-1, -2) @ running
        return _along_demand(self.kind.economy_transposed.dot, worn)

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
        if limit not in self._by_limit:
            cost = self.cost + self.kind.barred[..., None]
            removal = self.fleet.conversion_cost
            cheapest = np.minimum(cost.min(axis=1), removal)
            ceiling = np.maximum(limit * (1 + ROUNDING) * self.fleet.count, cheapest)
            barred = np.where(cost <= ceiling[:, None], 0.0, np.inf)
            theta = np.where(removal <= ceiling, self.theta[:, None], -np.inf)
            self._by_limit[limit] = barred, theta
        return self._by_limit[limit]

    def maximum(self, after: Floats, terms: Terms, policy: Ints | None = None) -> Floats:
        """The best value in each state, given the post-decision values.

        If a table of zeros is given as `policy`, the best actions are written into it.
        """
        cost = self.priced_cost(terms)
        best = np.empty(self.shape)
        best[:] = self.priced_theta(terms)
        for k, j in self._moves:
            running = after[:, k, None] - cost[j, k]
            if policy is not None:
                np.putmask(policy[:, j], running > best[:, j], k + 1)
            np.maximum(best[:, j], running, out=best[:, j])
        return best

    def compute_greedy(self, value: Floats, terms: Terms) -> tuple[Floats, Ints]:
        """One backup of next period's `value`, and an action in each state that reaches it."""
        policy = np.zeros(self.shape, dtype=np.intp)
        return self.maximum(self.post_decision_value(value), terms, policy), policy

    def evaluate_policy(self, policy: Ints, price: float) -> tuple[Floats, Floats]:
        """The priced value, and the discounted spending, of keeping to a policy for ever."""
        fleet = self.fleet
        benefit, cost, site, chance = self.kind.totals(policy)
        cost *= fleet.cost_scale
        spending = cost + chance * fleet.removal_cost
        value = benefit * fleet.benefit_scale + site * fleet.theta - cost - price * spending
        return value, spending

    def solve(self, terms: Terms, policy: Ints | None = None) -> Stationary:
        """Policy iteration, from `policy` if it is given, on terms that hold for ever.

        What the last backup could still gain is added for ever, so the value is never too low.
        """
        if policy is None:
            _, policy = self.compute_greedy(np.zeros(self.shape), terms)
        visited = set()
        while True:
            visited.add(hash(policy.tobytes()))
            value, spending = self.evaluate_policy(policy, terms.price)
            best, greedy = self.compute_greedy(value, terms)
            gain = best - value
            improved = np.where(gain > self.tie(value), greedy, policy)
            # Exact arithmetic never returns to a policy; rounding may.
            if hash(improved.tobytes()) in visited:
                value += np.maximum(gain.max(axis=(0, 1)), 0) / (1 - self.discount)
                return Stationary(value, spending, policy)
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
        after = self.post_decision_value(self.solve(schedule[-1]).value)
        for period in reversed(range(len(schedule))):
            yield period, after
            if period:
                after = self.post_decision_value(self.maximum(after, schedule[period]))

    def first_period(self, schedule: Sequence[Terms]) -> Floats:
        """The post-decision values of the first period."""
        return next(after for period, after in self.backwards(schedule) if period == 0)


def schedule_of(prices: Floats, limits: Floats) -> list[Terms]:
    """Each period's terms."""
    return list(map(Terms, prices.tolist(), limits.tolist()))


def _along_demand(multiply: Callable[[Floats], Floats], table: Floats) -> Floats:
    """The product of an M×M matrix, which `multiply` applies, and an M×K×n table.

    It is made in pieces that need one thread. NumPy and SciPy each have their own OpenBLAS, and
    NumPy's threads would wait for SciPy's, which stay busy after each step of L-BFGS-B.
    """
    economies = len(table)
    columns = table.reshape(economies, -1)
    pieces = ceil(economies * table.size / _ONE_THREAD)
    if pieces <= 1 or economies > _FEW_ECONOMIES:
        return multiply(columns).reshape(table.shape)
    products = [multiply(piece) for piece in np.array_split(columns, pieces, axis=1)]
    return np.hstack(products).reshape(table.shape)
