"""One action for each facility, within one period's budget: a multiple-choice knapsack."""

from dataclasses import dataclass

import numpy as np

from amlib.fields import Floats, Ints

ROUNDING = 1e-12  # costs of 0.1 and 0.2 fit a budget of 0.3
_WORTH_A_SECOND_TRY = 0.01


@dataclass(frozen=True)
class Options:
    """What n facilities can do: row 0 converts, and row k moves to condition k.

    A barred action has value −∞ and cost +∞. Gains no larger than `tie` are not worth paying for.
    Facilities in different simulated runs have budgets of their own, and are solved together.
    """

    value: Floats
    cost: Floats
    tie: Floats
    run: Ints

    def __getitem__(self, which: Ints) -> "Options":
        value, cost = self.value.take(which, axis=1), self.cost.take(which, axis=1)
        return Options(value, cost, self.tie[which], self.run[which])

    def total(self, table: Floats, actions: Ints, runs: int) -> Floats:
        """The sum in each run of the table's entries for these actions."""
        return np.bincount(self.run, pick(table, actions), runs).astype(float)

    def cheapest(self) -> Ints:
        """Each facility's cheapest action, and the best of those that cost the same."""
        return np.where(self.cost == self.cost.min(axis=0), self.value, -np.inf).argmax(axis=0)


def pick(table: Floats, actions: Ints) -> Floats:
    """Each column's entry in the row of its action."""
    return table.take(actions * len(actions) + np.arange(len(actions)))


def excess(spending: Floats, budget: Floats) -> Floats:
    """How far spending passes the budget, rounding apart."""
    return np.where(spending > budget + 4 * ROUNDING * np.abs(budget), spending - budget, 0.0)


def choose(options: Options, money: Floats, retry: bool = True) -> tuple[Ints, Floats]:
    """The actions, and in each run the gain per unit spent of the best step that was refused.

    Every facility starts at its cheapest action, and stays there if those pass the run's `money`.
    Steps to dearer actions are then bought in order of gain per unit spent. With `retry`, where a
    large step is refused, the choice is made again with that one bought first; the better is kept.
    """
    cheapest = options.cheapest()
    runs = len(money)
    budgets = money * (1 + ROUNDING)
    actions, (facility, action, ratio) = _buy_in_order(options, cheapest, budgets)
    run = options.run[facility]
    price = np.zeros(runs)
    price[run] = ratio

    value = options.total(options.value, actions, runs)
    gained = value - options.total(options.value, cheapest, runs)
    step = options.value[action, facility] - options.value[cheapest[facility], facility]
    large = step > _WORTH_A_SECOND_TRY * gained[run]
    if retry and large.any():
        cheapest[facility] = action
        again = np.flatnonzero(np.isin(options.run, run[large]))
        second = actions.copy()
        second[again] = _buy_in_order(options[again], cheapest[again], budgets)[0]
        better = options.total(options.value, second, runs) > value
        actions = np.where(better[options.run], second, actions)
    return actions, price


def _buy_in_order(
    options: Options, start: Ints, budgets: Floats
) -> tuple[Ints, tuple[Ints, Ints, Floats]]:
    """The actions reached, and each run's first refused step: its facility, action and ratio.

    Whole classes of facilities tie at one ratio, so a threshold on it would leave much unspent.
    Hence steps are bought one by one, and what is left then goes to the steps that still fit.
    """
    actions, active, refused = start.copy(), np.arange(len(start)), None
    left = budgets - options.total(options.cost, actions, len(budgets))
    while True:
        facility, action, cost, ratio = _steps(options, actions[active], left[options.run])
        # Ratios that differ only by rounding keep the inventory's order, on any processor.
        rounded = np.minimum(ratio, 1e38).astype(np.float32)
        # Positive floats sort as their bits do, so one integer holds the run and then the ratio.
        key = (options.run[facility].astype(np.int64) << 32) - rounded.view(np.int32)
        order = np.argsort(key, kind="stable")
        facility, action, cost, ratio = facility[order], action[order], cost[order], ratio[order]
        run = options.run[facility]
        before = np.concatenate([[0], cost.cumsum()])
        first = np.searchsorted(run, np.arange(len(left)))[run]
        bought = (before[1:] - before[first] <= left[run]) | (first == np.arange(len(run)))
        # A facility's steps stand in their own order, so its last one bought is written last.
        actions[active[facility[bought]]] = action[bought]
        left -= np.bincount(run[bought], cost[bought], len(left))
        if refused is None:
            edge = np.flatnonzero(~bought[1:] & bought[:-1]) + 1
            refused = facility[edge], action[edge], ratio[edge]
        if bought.all():
            return actions, refused
        waiting = np.flatnonzero(np.bincount(facility[~bought]))
        options, active = options[waiting], active[waiting]


def _steps(options: Options, start: Ints, left: Floats) -> tuple[Ints, Ints, Floats, Floats]:
    """Each facility's steps up the concave hull of the actions that it could afford alone."""
    facility, value, cost, tie = np.arange(len(start)), options.value, options.cost, options.tie
    most, ceiling, steps = pick(cost, start) + left, np.full(len(start), np.inf), []
    while True:
        gain, extra = value - pick(value, start), cost - pick(cost, start)
        useful = (gain > tie) & (extra > 0) & (cost <= most)
        going = np.flatnonzero(useful.any(axis=0))
        gain, extra = gain.take(going, axis=1), extra.take(going, axis=1)
        ratios = np.divide(gain, extra, out=np.zeros_like(gain), where=useful.take(going, axis=1))
        start = ratios.argmax(axis=0)
        facility, ceiling = facility[going], np.minimum(ceiling[going], pick(ratios, start))
        steps.append((facility, start, pick(extra, start), ceiling))
        if not len(going):
            facility, action, extra, ratio = map(np.concatenate, zip(*steps))
            return facility, action, extra, ratio
        value, cost = value.take(going, axis=1), cost.take(going, axis=1)
        tie, most = tie[going], most[going]
