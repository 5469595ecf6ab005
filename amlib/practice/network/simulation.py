"""Simulated futures of a network, and the value of the rule that ran it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from amlib.fields import Floats, Ints
from amlib.practice.network.budget import Budget, period_weights
from amlib.practice.network.fleet import Fleet, Terms
from amlib.practice.network.knapsack import excess
from amlib.practice.network.progress import progress_bar
from amlib.practice.network.values import FleetState, PricedValues, by_fleet

# From the open facilities, the period (from 0) and the number of runs, the actions. Where there is
# a fund, a rule is also given each run's balance.
Rule = Callable[..., Ints]

_MOST_PERIODS = 2000


@dataclass(frozen=True, repr=False, eq=False)
class NetworkSimulation:
    """What happened in simulated runs. Periods and runs count from 1.

    Attributes
    ----------
    spending, shortfall, closures : DataFrame
        A row for each period and a column for each run. Spending passes the budget only where
        the cheapest allowed actions do, and `shortfall` is then the amount that is missing.
    conditions : DataFrame
        For each period, the mean number of facilities that start it in each condition, or closed.
    budget : Series
        Each period's budget.
    values : Series
        Each run's estimate of the present value over all time, with every cost paid.
    present_shortfall : float
        The mean present value of all shortfalls, also those after the periods shown.
    balance : DataFrame or None
        Like `spending`: the fund at the end of each period. None if the plan does not save.
    """

    spending: pd.DataFrame
    shortfall: pd.DataFrame
    closures: pd.DataFrame
    conditions: pd.DataFrame
    budget: pd.Series
    values: pd.Series
    present_shortfall: float
    balance: pd.DataFrame | None = None

    @property
    def value(self) -> float:
        """The expected present value over all time."""
        return float(self.values.mean())

    @property
    def standard_error(self) -> float:
        """The standard error of `value`; NaN after one run."""
        return float(self.values.sem())

    def to_frame(self) -> pd.DataFrame:
        """For each period, the budget and the means over the runs."""
        names = ("spending", "shortfall", "closures")
        means = {name: getattr(self, name).mean(axis=1) for name in names}
        if self.balance is not None:
            means["balance"] = self.balance.mean(axis=1)
        return pd.DataFrame({"budget": self.budget, **means}).join(self.conditions)

    def __repr__(self) -> str:
        short = f", shortfall {self.present_shortfall:,.6g}" if self.present_shortfall else ""
        return (
            f"NetworkSimulation(value {self.value:,.6g} ± {self.standard_error:,.2g}{short}, "
            f"{len(self.values):,} runs)"
        )


def simulate_rule(
    rule: Rule,
    priced: PricedValues,
    budget: Budget,
    periods: int,
    runs: int,
    random: np.random.Generator,
    progress: bool | None,
    weight_left: float = 1e-3,
) -> NetworkSimulation:
    """Run the network under a rule. The same seed gives every rule the same wear and demand.

    Summed rewards are noisy. So a run's value is a known value function V at the start, less
    what each period's actions gave up against V. That has the same mean (a control variate).
    V is the priced value function or Ψ, whichever leaves less variance. Runs go on until δᵗ is
    `weight_left`, and the last period's loss is counted for ever after.
    """
    network, discount = priced.network, priced.network.discount
    controls = [priced]
    if priced.schedule != [Terms()]:
        controls.append(PricedValues(network))
    enough = np.log(weight_left) / np.log(max(discount, weight_left))
    length = max(periods, min(int(enough) + 1, _MOST_PERIODS), len(budget.amounts))
    weights = period_weights(discount, length)

    states = [FleetState.at_start(fleet, runs) for fleet in network.fleets]
    movers = [_Mover(fleet) for fleet in network.fleets]
    spending, shortfall, closures, balances = np.zeros((4, length, runs))
    conditions = np.zeros((length, network.conditions))
    regrets = np.zeros((len(controls), runs))
    balance = np.zeros(runs)
    for period in progress_bar(progress, "Simulating", "period", iterable=range(length)):
        actions = rule(states, period, runs, balance) if budget.save else rule(states, period, runs)
        run = np.concatenate([now.run for now in states])
        for total, control in zip(regrets, controls):
            total += weights[period] * np.bincount(
                run, control.regret(states, actions, period), runs
            )

        for fleet, now, own in zip(network.fleets, states, by_fleet(states, actions)):
            count = fleet.count[now.place]
            spending[period] += np.bincount(now.run, now.cost_of(fleet, own), runs)
            conditions[period] += np.bincount(now.condition, count, network.conditions) / runs
            closures[period] += np.bincount(now.run, count * (own == 0), runs)
        available = budget.available(period, balance)
        shortfall[period] = excess(spending[period], available)
        # What passes the limit only by rounding is shown as on it.
        np.minimum(spending[period], available, out=spending[period], where=shortfall[period] == 0)
        balances[period] = budget.closing_balance(period, balance, spending[period])
        balance = budget.with_interest(balances[period])
        states = list(_next_period(movers, states, actions, runs, random))

    steadiest = regrets.var(axis=1).argmin()
    index = pd.RangeIndex(1, periods + 1, name="period")
    columns = pd.RangeIndex(1, runs + 1, name="run")
    by_condition = pd.DataFrame(conditions[:periods], index, range(1, network.conditions + 1))
    by_condition["closed"] = np.r_[0, closures.mean(axis=1).cumsum()][:periods]
    values = controls[steadiest].start_value - regrets[steadiest]
    return NetworkSimulation(
        spending=pd.DataFrame(spending[:periods], index, columns),
        shortfall=pd.DataFrame(shortfall[:periods], index, columns),
        closures=pd.DataFrame(closures[:periods], index, columns),
        conditions=by_condition,
        budget=pd.Series(budget.first(periods), index, name="budget"),
        values=pd.Series(values, columns, name="value"),
        present_shortfall=float(weights @ shortfall.mean(axis=1)),
        balance=pd.DataFrame(balances[:periods], index, columns) if budget.save else None,
    )


def _next_period(
    movers: list["_Mover"],
    states: list[FleetState],
    actions: Ints,
    runs: int,
    random: np.random.Generator,
) -> Iterator[FleetState]:
    for mover, now, own in zip(movers, states, by_fleet(states, actions)):
        kept = np.flatnonzero(own)
        place, run = now.place[kept], now.run[kept]
        # Closed facilities draw too, so that the others' luck does not depend on the rule.
        luck = random.random((2, runs * mover.count)).take(run * mover.count + place, axis=1)
        yield FleetState(place, *mover.move(now.economy[kept], own[kept] - 1, luck), run)


class _Mover:
    """Draws a fleet's next states from uniform numbers."""

    def __init__(self, fleet: Fleet) -> None:
        model, self.count = fleet.kind.model, len(fleet)
        conditions = model.shape[1]
        self._wear_rows = conditions if model.deterioration.ndim == 3 else 0
        self._demand = _thresholds(model.economy)
        self._wear = _thresholds(model.deterioration.reshape(-1, conditions))

    def move(self, economy: Ints, condition: Ints, luck: Floats) -> tuple[Ints, Ints]:
        wear_row = economy * self._wear_rows + condition
        return _draw(*self._demand, economy, luck[0]), _draw(*self._wear, wear_row, luck[1])


def _thresholds(matrix: Any) -> tuple[Floats, Ints]:
    """For each row, the running sums of its chances that are not 0, and their columns."""
    rows = sparse.csr_array(matrix)
    lengths = np.diff(rows.indptr)
    rank = np.arange(lengths.max())[:, None]
    entry = rows.indptr[:-1] + np.minimum(rank, lengths - 1)
    return rows.data[entry].cumsum(axis=0)[:-1], rows.indices[entry].astype(np.intp)


def _draw(thresholds: Floats, columns: Ints, rows: Ints, luck: Floats) -> Ints:
    rank = np.zeros(len(rows), dtype=np.intp)
    for threshold in thresholds:
        rank += threshold.take(rows) <= luck
    return columns[rank, rows]
