"""Each period's actions: a knapsack on the priced values, within the money at hand."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from amlib.fields import Floats, Ints
from amlib.practice.network.budget import Budget
from amlib.practice.network.fleet import Fleet
from amlib.practice.network.knapsack import Options, choose, pick
from amlib.practice.network.values import FleetState, PricedValues

_LAST_RESORT = 1000  # outweighs whatever a conversion saves at the highest price
_MAX_UPKEEP_SHARE = 0.75  # of the budget, for upkeep; the rest may go on interest


class Decision(NamedTuple):
    """Each open facility's action and its cost; and in each run, what one more unit would gain."""

    actions: Ints
    cost: Floats
    price: Floats


class Policy:
    """The rule that a plan follows in every period."""

    def __init__(self, values: PricedValues, budget: Budget, enough: bool = True) -> None:
        self.values = values
        self.budget = budget
        self.enough = enough
        self._budget_values: dict[int, Floats] = {}

    def rule(
        self, states: list[FleetState], period: int, runs: int, balance: Floats | float = 0
    ) -> Ints:
        """The actions alone, in the form that `simulate_rule` takes."""
        return self.choose(states, period, np.full(runs, balance, dtype=float)).actions

    def choose(self, states: list[FleetState], period: int, balance: Floats) -> Decision:
        """Decide for all runs at once. `balance` is what each has brought forward."""
        stages = self._stages(states, period, balance)
        options = self.values.options(states, stages)
        if not self.enough:
            options = self._converting_last(options, states)
        saved_price = np.zeros(len(balance))
        if self.budget.save:
            # Money that is not spent is worth next period's price, so a step must gain more.
            saved_price = self.values.prices.take(stages + 1, mode="clip")
            paid = np.where(np.isfinite(options.cost), options.cost, 0)
            options = replace(options, value=options.value - saved_price[options.run] * paid)
        actions, price = choose(options, self.spendable(period, balance))
        spending = options.total(options.cost, actions, len(balance))
        short = self.budget.shortfall(period, balance, spending) > 0
        if short.any():
            fallback = shortfall_actions(self._unpriced.options(states, 0))
            actions = np.where(short[options.run], fallback, actions)
        return Decision(actions, pick(options.cost, actions), price + saved_price)

    def spendable(self, period: int, balance: Floats) -> Floats:
        """The most that each run chooses to spend."""
        return self.budget.available(period, balance) - self._unused_credit

    def _converting_last(self, options: Options, states: list[FleetState]) -> Options:
        """Where later shortfalls remain whatever is done, the prices would convert facilities just
        to trim them. So one that is worth keeping is converted only if nothing else fits."""
        unpriced = self._unpriced.options(states, 0).value
        loss = np.nan_to_num(unpriced.max(axis=0) - unpriced[0], posinf=0)
        value = options.value.copy()
        value[0] -= _LAST_RESORT * (1 + self.values.prices.max()) * loss
        return replace(options, value=value)

    @cached_property
    def _unused_credit(self) -> float:
        """The part of the loan whose interest later budgets could not pay beside the upkeep."""
        if not self.budget.borrow:
            return 0.0
        discount = self.budget.discount
        least_budget = self.budget.starting_at(1).amounts.min()
        upkeep = sum(map(_most_upkeep, self.values.network.fleets))
        for_interest = least_budget - min(upkeep, _MAX_UPKEEP_SHARE * least_budget)
        return max(self.budget.borrow - for_interest * discount / (1 - discount), 0.0)

    @cached_property
    def _unpriced(self) -> PricedValues:
        """Each facility's values with no budget."""
        return PricedValues(self.values.network)

    def _stages(self, states: list[FleetState], period: int, balance: Floats) -> Ints:
        """For each run, the period whose prices, from there on, suit the present states best.

        A run with more backlog than expected needs the prices of an earlier period; on those of
        the calendar, its backlog can feed on itself. So each run takes the stretch of prices that
        gives it the lowest bound. A network too large to hold every period keeps to the calendar.
        """
        prices = self.values.prices
        runs = len(balance)
        calendar = min(period, len(prices) - 1)
        if period == 0 or len(prices) == 1 or not self.values.holds_every_period:
            return np.full(runs, calendar)
        bounds = self.values.totals_by_period(states, runs)
        bounds += self._budget_value(period) + np.outer(balance, prices)
        return np.where(bounds.min(axis=1) < bounds[:, calendar], bounds.argmin(axis=1), calendar)

    def _budget_value(self, period: int) -> Floats:
        """What the budget from this period on is worth, at each stretch of the prices."""
        period = min(period, len(self.budget.amounts) - 1)
        if period not in self._budget_values:
            ahead = self.budget.starting_at(period)
            prices = self.values.prices
            worth = [ahead.value_at(prices[stage:]) for stage in range(len(prices))]
            self._budget_values[period] = np.array(worth)
        return self._budget_values[period]


def _most_upkeep(fleet: Fleet) -> float:
    """What a period costs if every facility does nothing, in the condition where that is most."""
    return float(max(fleet.kind.cost.diagonal().max(), 0) * fleet.cost_scale.sum())


def shortfall_actions(options: Options) -> Ints:
    """The actions when even the cheapest pass the budget, from values with no prices.

    Converting a facility would then only trim a shortfall that remains. So one that is worth
    keeping takes the cheapest move that is worth more than conversion.
    """
    cheapest = options.cheapest()
    better = options.value > options.value[0] + options.tie
    keeping = replace(options, cost=np.where(better, options.cost, np.inf)).cheapest()
    return np.where((cheapest == 0) & better.any(axis=0), keeping, cheapest)
