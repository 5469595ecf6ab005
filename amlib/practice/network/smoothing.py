"""A fleet's priced value with log-sum-exp in place of each maximum, and so with a gradient."""

import numpy as np
from scipy.special import entr

from amlib.fields import Floats, Ints
from amlib.practice.network.bellman import BatchedBellman, Terms
from amlib.practice.network.fleet import Fleet


class SmoothedFleet:
    """A fleet that takes each action with a chance proportional to exp(value / temperature)."""

    def __init__(self, fleet: Fleet, temperature: float) -> None:
        self.unit = temperature * fleet.size
        self.bellman = BatchedBellman(fleet.in_units_of(self.unit))
        self._last_policy: Ints | None = None

    def evaluate(self, schedule: list[Terms], with_entropy: bool = True) -> tuple[float, Floats]:
        """The smooth value, and each period's discounted spending.

        Less its entropy, the smooth value is the priced value that the policy truly reaches.
        """
        bellman = self.bellman
        fleet = bellman.fleet
        value, tail_spending, self._last_policy = bellman.solve(schedule[-1], self._last_policy)
        economies, conditions, count = bellman.shape

        # Backwards, `flows` gets each action's weight, and `totals` their sum in each state.
        # Axes: period, action, m, j, facility.
        flows = np.empty((len(schedule) - 1, conditions + 1, economies, conditions, count))
        totals = np.empty((len(flows), *bellman.shape))
        for period in reversed(range(len(flows))):
            actions = flows[period]
            terms = schedule[period]
            actions[0] = bellman.priced_theta(terms)
            after = bellman.post_decision_value(value).swapaxes(0, 1)[:, :, None]
            np.subtract(after, bellman.priced_cost(terms).swapaxes(0, 1)[:, None], out=actions[1:])
            value = actions.max(axis=0)
            actions -= value
            # exp is slow where it underflows.
            np.exp(np.maximum(actions, -60, out=actions), out=actions)
            value += np.log(actions.sum(axis=0, out=totals[period]))

        # Forwards, the weights become the discounted occupation measure.
        occupied = np.zeros(bellman.shape)
        occupied[fleet.economy, fleet.condition, np.arange(count)] = self.unit
        for actions, total in zip(flows, totals):
            actions *= occupied / total
            running = actions[1:].sum(axis=2).swapaxes(0, 1)
            occupied = bellman.carry_forward(running)
        spending = np.einsum("tkmjn,jkn->t", flows[:, 1:], bellman.cost)
        spending += flows[:, 0].sum(axis=(1, 2)) @ fleet.removal_cost
        spending = np.append(spending, (occupied * tail_spending).sum())
        start_value = float(fleet.at_start(value) @ self.unit)
        if not with_entropy:
            start_value -= entr(flows).sum() - entr(flows.sum(axis=1)).sum()
        return start_value, spending

    def exact_value(self, schedule: list[Terms]) -> float:
        """The priced value with true maxima."""
        best = self.bellman.maximum(self.bellman.first_period(schedule), schedule[0])
        return float(self.bellman.fleet.at_start(best) @ self.unit)
