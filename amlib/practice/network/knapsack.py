"""One action for each facility, within one period's budget: a multiple-choice knapsack."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from amlib.fields import Floats, Ints

ROUNDING = 1e-12  # costs of 0.1 and 0.2 fit a budget of 0.3
_WORTH_A_SECOND_TRY = 0.01  # a refused step's gain, as a share of all that the run gained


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
        value = self.value.take(which, axis=1)
        cost = self.cost.take(which, axis=1)
        return Options(value, cost, self.tie[which], self.run[which])

    def total(self, table: Floats, actions: Ints, runs: int) -> Floats:
        """The sum in each run of the table's entries for these actions."""
        return np.bincount(self.run, pick(table, actions), runs).astype(float)

    def cheapest(self) -> Ints:
        """Each facility's cheapest action, and the best of those that cost the same."""
        return np.where(self.cost == self.cost.min(axis=0), self.value, -np.inf).argmax(axis=0)


class Choice(NamedTuple):
    """Each facility's action; and in each run, what one more unit of money would gain."""

    actions: Ints
    price: Floats


class _Steps(NamedTuple):
    """Steps to a dearer `action`, each with its extra `cost` and its gain per unit of that."""

    facility: Ints
    action: Ints
    cost: Floats
    ratio: Floats

    def take(self, which: Ints) -> "_Steps":
        """These steps, in this order."""
        return _Steps._make(column[which] for column in self)


def pick(table: Floats, actions: Ints) -> Floats:
    """Each column's entry in the row of its action."""
    return table.take(actions * len(actions) + np.arange(len(actions)))


def choose(options: Options, money: Floats, retry: bool = True) -> Choice:
    """The actions, and in each run the gain per unit spent of the best step that was refused.

    Every facility starts at its cheapest action, and stays there if those pass the run's `money`.
    Steps to dearer actions are then bought in order of gain per unit spent. With `retry`, where a
    large step is refused, the choice is made again with that one bought first; the better is kept.
    """
    cheapest = options.cheapest()
    runs = len(money)
    budgets = money * (1 + ROUNDING)
    actions, refused = _buy_in_order(options, cheapest, budgets)
    facility = refused.facility
    run = options.run[facility]
    price = np.zeros(runs)
    price[run] = refused.ratio

    value = options.total(options.value, actions, runs)
    gained = value - options.total(options.value, cheapest, runs)
    forgone = options.value[refused.action, facility] - options.value[cheapest[facility], facility]
    large = forgone > _WORTH_A_SECOND_TRY * gained[run]
    if retry and large.any():
        start = cheapest.copy()
        start[facility] = refused.action
        again = np.flatnonzero(np.isin(options.run, run[large]))
        second = actions.copy()
        second[again], _ = _buy_in_order(options[again], start[again], budgets)
        better = options.total(options.value, second, runs) > value
        actions = np.where(better[options.run], second, actions)
    return Choice(actions, price)


def _buy_in_order(options: Options, start: Ints, budgets: Floats) -> tuple[Ints, _Steps]:
    """The actions reached, and each run's first refused step.

    Whole classes of facilities tie at one ratio, so a threshold on it would leave much unspent.
    Hence steps are bought one by one, and what is left then goes to the steps that still fit.
    """
    actions = start.copy()
    active = np.arange(len(start))
    left = budgets - options.total(options.cost, actions, len(budgets))
    refused = None
    while True:
        steps = _hull_steps(options, actions[active], left[options.run])
        steps = steps.take(_best_first(options.run[steps.facility], steps.ratio))
        run = options.run[steps.facility]
        cumulative = np.concatenate([[0], steps.cost.cumsum()])
        first_of_run = np.searchsorted(run, np.arange(len(left)))[run]
        fits = cumulative[1:] - cumulative[first_of_run] <= left[run]
        bought = fits | (first_of_run == np.arange(len(run)))
        # A facility's steps stand in their own order, so its last one bought is written last.
        actions[active[steps.facility[bought]]] = steps.action[bought]
        left -= np.bincount(run[bought], steps.cost[bought], len(left))
        if refused is None:
            refused = steps.take(np.flatnonzero(~bought[1:] & bought[:-1]) + 1)
        if bought.all():
            return actions, refused
        unfinished = np.flatnonzero(np.bincount(steps.facility[~bought]))
        options = options[unfinished]
        active = active[unfinished]


def _best_first(run: Ints, ratio: Floats) -> Ints:
    """The order that sorts steps by run, and then by falling ratio."""
    # Ratios that differ only by rounding keep the inventory's order, on any processor.
    rounded = np.minimum(ratio, 1e38).astype(np.float32)
    # Positive floats sort as their bits do, so one integer holds the run and then the ratio.
    return np.argsort((run.astype(np.int64) << 32) - rounded.view(np.int32), kind="stable")


def _hull_steps(options: Options, action: Ints, left: Floats) -> _Steps:
    """Each facility's steps from `action`, up the concave hull of what it could afford alone."""
    facility = np.arange(len(action))
    value = options.value
    cost = options.cost
    affordable = pick(cost, action) + left
    ratio = np.full(len(action), np.inf)
    steps = []
    while True:
        gain = value - pick(value, action)
        extra = cost - pick(cost, action)
        useful = (gain > options.tie[facility]) & (extra > 0) & (cost <= affordable[facility])
        # Only the facilities that have a useful step go on.
        active = np.flatnonzero(useful.any(axis=0))
        facility = facility[active]
        value = value.take(active, axis=1)
        cost = cost.take(active, axis=1)
        gain = gain.take(active, axis=1)
        extra = extra.take(active, axis=1)
        ratios = np.divide(gain, extra, out=np.zeros_like(gain), where=useful.take(active, axis=1))
        action = ratios.argmax(axis=0)
        ratio = np.minimum(ratio[active], pick(ratios, action))
        steps.append((facility, action, pick(extra, action), ratio))
        if not len(active):
            return _Steps._make(map(np.concatenate, zip(*steps)))
