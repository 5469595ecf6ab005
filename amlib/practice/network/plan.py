"""A plan for many facilities under one budget."""

from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from amlib import fields
from amlib.errors import ModelError, warn
from amlib.fields import Floats, Ints
from amlib.practice.extensions import forecast_periods
from amlib.practice.network import closure
from amlib.practice.network.bellman import Terms, schedule_of
from amlib.practice.network.budget import Budget, checked_budget
from amlib.practice.network.fleet import Fleet
from amlib.practice.network.inventory import checked_ids, read_inventory, states_of
from amlib.practice.network.knapsack import pick
from amlib.practice.network.limits import best_setting, limits_to_try, with_limits
from amlib.practice.network.network import Network
from amlib.practice.network.policy import Policy, shortfall_actions
from amlib.practice.network.prices import find_prices, least_spending, priced_periods
from amlib.practice.network.progress import progress_bar
from amlib.practice.network.simulation import NetworkSimulation, simulate_rule
from amlib.practice.network.values import FleetState, PricedValues
from amlib.practice.tables.cells import as_table, column_of, find_column, refuse_cells

MAX_PERIODS = 10_000
MAX_SIMULATED = 5_000_000  # facilities × runs, and periods × runs


def plan_network(
    inventory: Any,
    model: Any,
    *,
    budget: Any,
    save: bool = False,
    borrow: float | None = None,
    keep: Any = None,
    wait: float | None = None,
    repaired: Any = None,
    time: Any = None,
    progress: bool | None = None,
) -> "NetworkPlan":
    """Choose which facilities to repair and which to convert, within a budget for each period.

    A price on each period's money separates the facilities into single problems. Their values
    bound what any policy can reach, and each period a knapsack on them chooses the actions.
    No action is counted on that the budget could never pay for.

    Parameters
    ----------
    inventory : DataFrame
        A row for each facility, at most a million, with `id` and `condition`. It may have
        `economy` (else the middle state), `kind`, `cost_scale` and `benefit_scale` (else 1),
        `theta` (else the model's; an empty cell means that the facility must be kept) and
        `removal_cost`, which the budget pays on conversion and which Θ already counts.
    model : Model, or dict of them by `kind`
        All need the same discount factor and unit. Every amount of money is in that unit.
    budget : number, or list
        The most that may be spent in each of the first periods. The last holds for ever.
    save : bool
        Whether what is left of a period's budget is carried forward, at the model's interest.
    borrow : number, optional
        Save, and also let the balance fall to −`borrow` at the end of a period.
    keep : dict, optional
        From a column of the inventory to a value, or a list of them. A facility that has any of
        these is never converted.
    wait : number, optional
        In a condition that cannot be run, a facility may stand closed, for this cost a period
        times its `cost_scale`. It earns nothing until a repair reopens it.
    repaired, time : str, optional
        The columns with the time of the last repair, and that of the rating. A facility repaired
        after its rating is in the best condition. With no `time`, a tick in `repaired` says so.
    progress : bool, optional
        Whether to show progress. By default it appears if a step takes over two seconds.

    Returns
    -------
    NetworkPlan
        This period's actions, the prices and the bound, with the rule for later periods.

    Raises
    ------
    ModelError
        If a row, a model or the budget is unsound. The message names the row.
    NotApplicableError
        If the inventory has `theta`, and a model's own Θ differs between states.

    Warns
    -----
    ModelWarning
        If the cheapest allowed actions do not fit the budget, now or on average later; or if the
        search for prices did not converge.

    Examples
    --------
    >>> import amlib
    >>> ports = {"id": ["east", "west"], "economy": [5, 3], "condition": [5, 5]}
    >>> plan = amlib.plan_network(ports, amlib.port_case(theta=60), budget=50)
    >>> plan.actions["action"].tolist()
    ['repair to 4', 'repair to 4']
    """
    network = read_inventory(inventory, model, keep, wait, time, repaired)
    plan = NetworkPlan(network, checked_budget(budget, network.discount, save, borrow), progress)
    if plan.shortfall:
        keeping_all = ""
        if (plan.actions["policy"] == 0).any() and np.isfinite(plan.budget_to_keep_all):
            keeping_all = f" The least budget that keeps all is {plan.budget_to_keep_all:,.12g}."
        warn(
            f"The budget is short by {plan.shortfall:,.6g} in period 1: the cheapest allowed "
            f"actions that keep what is worth keeping cost {plan.actions['cost'].sum():,.6g}. "
            f"The plan lists those actions.{keeping_all}"
        )
    if not plan.converged:
        warn(
            "The search for prices did not converge. The bound still holds but may be loose, and "
            "the prices are rough. Simulate the plan to see how close to the bound it comes."
        )
    if not plan.enough:
        warn(
            "The budget is not enough in later periods: whatever is done, the facilities are "
            "expected to need more. The plan keeps the shortfall small, and its bound is the "
            "value with no budget. Raise the budget, or let more facilities be converted."
        )
    return plan


class NetworkPlan:
    """What `plan_network` gives. Periods count from 1, and money is in the model's unit.

    Attributes
    ----------
    bound : float
        No policy within the budget has a higher expected present value, over all time. If there
        is a `shortfall` now, the first budget is taken to include it. If the budget is not
        `enough`, no policy is within it, and this is the value with no budget.
    prices : Series
        By period, the gain from one more unit of that period's budget, after paying the unit,
        in that period's money. The last holds for ever.
    budget : Series
        By period. The last holds for ever.
    shortfall : float
        How far this period's actions pass its budget. It is 0 unless even the cheapest do.
    enough : bool
        False if in some later period the expected need passes the budget whatever is done.
    converged : bool
        False if the search for prices stopped short of its tolerance. The bound still holds.
    """

    def __init__(
        self,
        network: Network,
        budget: Budget,
        progress: bool | None = False,
        setting: int | None = None,
        rough: bool = False,
        start: Floats | None = None,
    ) -> None:
        """`setting` is a place in `limits_to_try`. By default, simulation chooses it.
        A `rough` plan takes its prices from a small sample, and so has a looser bound.
        `start` is a first guess at the prices."""
        self.network = network
        self._progress = progress
        self.budget = _by_period(budget.amounts, "budget")
        states = [FleetState.at_start(fleet) for fleet in network.fleets]
        self._least_spending = least_spending(network)
        if budget.shortfall(0, 0, self._least_spending):
            options = PricedValues(network).options(states, 0)
            self._least_spending = float(pick(options.cost, shortfall_actions(options)).sum())
        self.shortfall = float(budget.shortfall(0, 0, self._least_spending))

        periods = priced_periods(network, budget)
        amounts = budget.first(periods)
        amounts[0] += self.shortfall
        topped_up = replace(budget, amounts=amounts)
        settings = limits_to_try(network, topped_up, periods)
        with progress_bar(progress, "Finding prices", "trial") as bar:
            found = find_prices(network, topped_up, settings[0], bar.update, rough, start)
        self.prices = _by_period(found.values, "price")
        self.enough = found.enough
        self.converged = found.converged
        self.values = PricedValues(network, schedule_of(found.values, settings[0]))
        with progress_bar(progress, "Valuing", "facility", total=len(network.ids)) as bar:
            self.values.compute(0, bar.update)
        if self.enough:
            self.bound = self.values.start_value + topped_up.value_at(found.values)
        else:
            self.bound = PricedValues(network).compute().start_value

        self.policy = Policy(self.values, budget, self.enough)
        if setting is None:
            setting = best_setting(settings, found.values, self.policy, progress)
        self.setting = min(setting, len(settings) - 1)
        if self.setting:
            self.policy = with_limits(self.policy, found.values, settings[self.setting])
        self._decision = self.policy.choose(states, 0, np.zeros(1))

    @property
    def budget_to_keep_all(self) -> float:
        """The least budget for this period in which no facility need be converted."""
        return max(float(self.network.column("cheapest_move").sum()) - self.policy.budget.borrow, 0)

    @cached_property
    def actions(self) -> pd.DataFrame:
        """This period's action for each facility.

        Returns
        -------
        DataFrame
            A row for each facility, in the inventory's order: `id`, any `kind`, `economy` and
            `condition`; then `policy` (0 converts; else the condition after the move), `action` in
            words, and `cost`. The action "wait" is to stand closed.
        """
        network = self.network
        policy = network.in_order([self._decision.actions])
        condition = network.column("condition") + 1
        waiting = network.in_order([each.kind.waiting[each.condition] for each in network.fleets])
        repairs = [f"repair to {k + 1}" for k in range(network.conditions)]
        words = np.array(["convert", *repairs], dtype=object)[policy]
        stays = policy == condition
        words[stays] = "do nothing"
        words[stays & waiting] = "wait"

        table = {"id": network.ids}
        if network.fleets[0].kind.name:
            kinds = [np.full(len(fleet), fleet.kind.name, object) for fleet in network.fleets]
            table["kind"] = network.in_order(kinds)
        table |= {
            "economy": network.column("economy") + 1,
            "condition": condition,
            "policy": policy,
            "action": words,
            "cost": network.in_order([self._decision.cost]),
        }
        return pd.DataFrame(table)

    @cached_property
    def candidates(self) -> pd.DataFrame:
        """The facilities converted this period, and what would justify keeping each.

        Returns
        -------
        DataFrame
            Their rows of `actions`, up to `condition`, and then:

            - `removal_cost`.
            - `benefit` a period, and the `break_even_benefit` that would justify keeping it at this
              plan's prices. Both are averages over future demand. `break_even_scale` is the
              `benefit_scale` to match.
            - `reason`: "low benefit"; "crowded out" if it is worth keeping but other work took the
              money; or "tie" if keeping it is worth as much as converting it. With "over budget",
              "no move" (its condition allows none) and "no benefit" (the model has none to raise),
              no benefit would do, and the break-even is infinite.
            - `keeping_policy` and `keeping_cost`: the cheapest way to keep it now.
            - `budget_needed`: the least budget for this period in which that fits.
            - `worth_keeping`: whether it would be kept if there were no budget.
        """
        closed = self.actions["policy"].to_numpy() == 0
        budget = self.policy.budget
        available = budget.available(0, 0)
        # What counts now is the ratio at which this period's money really ran out.
        now = Terms(float(self._decision.price[0]), available + self.shortfall)
        planned = self.policy.values.schedule
        later = planned[1:] or planned
        explain = partial(
            closure.explain, schedule=[now, *later], least=self._least_spending, available=available
        )
        parts = []
        with progress_bar(self._progress, "Break-even", "facility", total=closed.sum()) as bar:
            for fleet in self.network.fleets:
                converted = fleet[closed[fleet.row]]
                for batch in converted.batches():
                    parts.append(explain(batch))
                    bar.update(len(batch))
        if not parts:  # The columns are then those of any facility.
            parts.append(explain(self.network.fleets[0][:1]))
        table = pd.concat(parts)
        table["budget_needed"] -= budget.borrow
        return self.actions[closed].drop(columns=["policy", "action", "cost"]).join(table)

    def decide(self, states: Any, period: int, balance: float = 0) -> Ints:
        """The policy numbers for the facilities still open in a period, in the order given.

        Parameters
        ----------
        states : DataFrame
            Their `id`, `economy` and `condition`. With a forecast, `economy` may be the demand
            state m alone.
        period : int
            Counted from 1.
        balance : number
            For a plan that saves: what was brought forward, with its interest, before this
            period's budget. A debt is negative.

        Returns
        -------
        ndarray of int, shape (len(states),)
            0 converts; any other number is the condition after the move.

        Raises
        ------
        ModelError
            If an id or a state is not in the plan, or a plan that does not save gets a balance.

        Warns
        -----
        ModelWarning
            If even the cheapest actions pass the budget.
        """
        brought_forward = fields.money("balance", balance)
        if brought_forward.ndim:
            raise ModelError(f"balance is {balance!r:.60}. Give one amount.")
        if brought_forward and not self.policy.budget.save:
            raise ModelError(
                f"balance is {brought_forward:g}, but this plan carries no money forward. "
                "Plan with save=True."
            )
        index = fields.whole_number("period", period) - 1
        table = as_table(states, "states")
        if not len(table):
            return np.zeros(0, dtype=np.intp)
        rows = self._ids_as_text.get_indexer(checked_ids(table).astype(str))
        refuse_cells(column_of(table, "id"), rows < 0, "id", "is not in the plan.")

        facilities = []
        order = []
        for fleet in self.network.fleets:
            # In the inventory's order, so that ties do not depend on the order given.
            own = np.flatnonzero(np.isin(rows, fleet.row))
            own = own[np.argsort(rows[own])]
            facilities.append(_observed(fleet, table.iloc[own], rows[own], index))
            order.append(own)
        decision = self.policy.choose(facilities, index, brought_forward.reshape(1))
        shortfall = self.policy.budget.shortfall(index, brought_forward, decision.cost.sum())
        if shortfall:
            warn(f"The budget is short by {shortfall:,.6g} in period {period}.")
        return decision.actions[np.argsort(np.concatenate(order))]

    def simulate(self, periods: int = 30, runs: int = 100, seed: Any = None) -> NetworkSimulation:
        """Follow the plan through simulated wear and demand.

        Parameters
        ----------
        periods : int
            How many periods the tables cover. The value is for all time, and so compares with
            `bound`.
        runs : int
            Facilities × runs is at most 5 million.
        seed : int or numpy.random.Generator, optional
            The same seed gives the same wear and demand.

        Returns
        -------
        NetworkSimulation

        Raises
        ------
        ModelError
            If `periods` or `runs` is not a whole number within its limit.

        Warns
        -----
        ModelWarning
            If in some period even the cheapest actions pass the budget.
        """
        periods = fields.whole_number("periods", periods, most=MAX_PERIODS)
        most = MAX_SIMULATED // max(len(self.network.ids), periods, 200)
        runs = fields.whole_number("runs", runs, most=most)
        random = fields.generator(seed)
        result = simulate_rule(
            self.rule, self.values, self.policy.budget, periods, runs, random, self._progress
        )
        if result.present_shortfall:
            warn(
                "In some simulated periods the cheapest allowed actions pass the budget, by "
                f"{result.present_shortfall:,.3g} in present value. The value counts them as "
                "paid for, and so may pass the bound. See .shortfall."
            )
        return result

    def rule(
        self, facilities: list[FleetState], period: int, runs: int, balance: Floats | float = 0
    ) -> Ints:
        """`decide` for many runs at once, in the form that a simulation calls.

        Parameters
        ----------
        facilities : list of FleetState
            For each kind, the open facilities of all runs.
        period : int
            Counted from 0.
        runs : int
        balance : number, or ndarray of shape (runs,)
            What each run has brought forward.

        Returns
        -------
        ndarray of int
            A policy number for each open facility, kind after kind.
        """
        return self.policy.rule(facilities, period, runs, balance)

    @cached_property
    def _ids_as_text(self) -> pd.Index:
        """The ids, spelt so that 7 and "7" are one."""
        return self.network.ids.astype(str)

    def __repr__(self) -> str:
        text = f"{len(self.network.ids):,} facilities, bound {self.bound:,.6g}"
        if self.shortfall:
            text += f", shortfall {self.shortfall:,.6g}"
        if not self.enough:
            text += ", budget not enough"
        return f"NetworkPlan({text})"


def _observed(fleet: Fleet, table: pd.DataFrame, rows: Ints, period: int) -> FleetState:
    """The states in `table`, of the facilities in these rows of the inventory, as one run."""
    model = fleet.kind.model
    if model.shape[0] > 1 and len(table):
        find_column(table, "economy")  # which has no default after the first period
    economy, condition = states_of(table, model)
    # With a forecast, a demand state stands for that state in this period.
    forecast = forecast_periods(model)
    demands = model.shape[0] // forecast
    economy = np.where(economy < demands, economy + min(period, forecast - 1) * demands, economy)
    place = np.searchsorted(fleet.row, rows)
    return FleetState(place, economy, condition, run=np.zeros_like(place))


def _by_period(values: Floats, name: str) -> pd.Series:
    """The values as a Series whose periods count from 1."""
    return pd.Series(values, pd.RangeIndex(1, len(values) + 1, name="period"), name=name, copy=True)
