"""Simulated futures of a network, and the value of the rule that ran it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from amlib.fields import Ints
from amlib.practice.network.bellman import Terms
from amlib.practice.network.budget import Budget, period_weights
from amlib.practice.network.progress import progress_bar
from amlib.practice.network.transitions import Transitions
from amlib.practice.network.values import FleetState, PricedValues, by_fleet

# From the open facilities, the period (from 0) and the number of runs, the actions. Where there is
# a fund, a rule is also given each run's balance.
Rule = Callable[..., Ints]

_MAX_PERIODS = 2000


@dataclass(frozen=True, repr=False, eq=False)
class NetworkSimulation:
    """What happened in simulated runs. Periods and runs count from 1.

    Money is in the model's unit.

    Attributes
    ----------
    spending : DataFrame
        A row for each period and a column for each run. It passes the budget only where the
        cheapest allowed actions do.
    shortfall : DataFrame
        Like `spending`: the amount that is then missing.
    closures : DataFrame
        Like `spending`: how many facilities are converted.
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
        """The budget, and the means over the runs.

        Returns
        -------
        DataFrame
            A row for each period, with `budget`, `spending`, `shortfall`, `closures`, any
            `balance`, and then the columns of `conditions`.
        """
        table = pd.DataFrame({"budget": self.budget})
        for name in ("spending", "shortfall", "closures", "balance"):
            by_run = getattr(self, name)
            if by_run is not None:
                table[name] = by_run.mean(axis=1)
        return table.join(self.conditions)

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
    network = priced.network
    discount = network.discount
    controls = [priced]
    if priced.schedule != [Terms()]:
        controls.append(PricedValues(network))
    horizon = np.log(weight_left) / np.log(max(discount, weight_left))
    length = max(periods, min(int(horizon) + 1, _MAX_PERIODS), len(budget.amounts))
    weights = period_weights(discount, length)

    states = [FleetState.at_start(fleet, runs) for fleet in network.fleets]
    transitions = [Transitions(fleet) for fleet in network.fleets]
    spending, shortfall, closures, balances = np.zeros((4, length, runs))
    conditions = np.zeros((length, network.conditions))
    regrets = np.zeros((len(controls), runs))
    balance = np.zeros(runs)
    for period in progress_bar(progress, "Simulating", "period", iterable=range(length)):
        actions = rule(states, period, runs, balance) if budget.save else rule(states, period, runs)
        run = np.concatenate([state.run for state in states])
        for total, control in zip(regrets, controls):
            regret = control.regret(states, actions, period)
            total += weights[period] * np.bincount(run, regret, runs)

        actions_by_fleet = by_fleet(states, actions)
        for fleet, state, action in zip(network.fleets, states, actions_by_fleet):
            count = fleet.count[state.place]
            spending[period] += np.bincount(state.run, state.cost_of(fleet, action), runs)
            conditions[period] += np.bincount(state.condition, count, network.conditions) / runs
            closures[period] += np.bincount(state.run, count * (action == 0), runs)
        available = budget.available(period, balance)
        shortfall[period] = budget.shortfall(period, balance, spending[period])
        # What passes the limit only by rounding is shown as on it.
        np.minimum(spending[period], available, out=spending[period], where=shortfall[period] == 0)
        balances[period] = budget.closing_balance(period, balance, spending[period])
        balance = budget.with_interest(balances[period])
        states = [
            each.draw(state, action, runs, random)
            for each, state, action in zip(transitions, states, actions_by_fleet)
        ]

    best_control = regrets.var(axis=1).argmin()
    index = pd.RangeIndex(1, periods + 1, name="period")
    columns = pd.RangeIndex(1, runs + 1, name="run")
    by_condition = pd.DataFrame(conditions[:periods], index, range(1, network.conditions + 1))
    by_condition["closed"] = np.r_[0, closures.mean(axis=1).cumsum()][:periods]
    values = controls[best_control].start_value - regrets[best_control]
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
