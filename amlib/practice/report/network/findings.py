"""What the network's page and workbook say, computed once."""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from amlib.errors import NotApplicableError
from amlib.fields import Floats
from amlib.model import theta_varies
from amlib.practice.network.budget import Budget
from amlib.practice.network.closure import typical_benefit
from amlib.practice.network.comparisons import planned_apart, worst_first
from amlib.practice.network.plan import NetworkPlan
from amlib.practice.network.progress import progress_bar
from amlib.practice.network.simulation import NetworkSimulation, Rule, simulate_rule
from amlib.practice.report.catalogue import translate
from amlib.practice.report.wording import Money, States

PERIODS = 30
BUDGET_FACTORS = (0.5, 0.75, 1.0, 1.25, 1.5)
_SEED = 0
_MOST_SIMULATED = 6000
_FACILITY_RUNS = 5000  # facilities times runs
_WEIGHT_LEFT = 0.01  # the last simulated period stands for this share of all time
# In the order of the work list.
ACTIONS = {
    "convert": "convert",
    "repair": "repair",
    "do nothing": "do nothing",
    "wait": "wait, closed",
}
REASONS = {
    "low benefit": "Its benefit is too small, given what else the money could do.",
    "crowded out": "It is worth keeping, but other work took this year’s money.",
    "tie": "Keeping it is worth exactly as much as converting it, and a tie goes to conversion.",
    "no move": "The cost table allows neither repair nor doing nothing in this condition.",
    "no benefit": "Its model has no benefit that could be raised.",
}


class Outcome(NamedTuple):
    """What simulation says of one way to manage. Amounts are present values.

    Attributes
    ----------
    value, error : float
        The mean value, and its standard error.
    loss, loss_error : float
        The plan's value less this one, with common random numbers; and its standard error.
    shortfall : float
        The cost of work that cannot wait and does not fit.
    converted : float
        The mean number of facilities converted by the end.
    """

    value: float
    error: float
    loss: float
    loss_error: float
    shortfall: float
    converted: float


class AtBudget(NamedTuple):
    """The plan made again with another budget.

    Attributes
    ----------
    factor : float
        What every period's budget was multiplied by.
    bound : float
        The upper bound on the value.
    slope : float
        The value that one more unit of money in every period buys.
    enough : bool
        Whether the budget can be kept to.
    outcome : Outcome
    """

    factor: float
    bound: float
    slope: float
    enough: bool
    outcome: Outcome


class Total(NamedTuple):
    """How much of one kind of action there is this year.

    Attributes
    ----------
    name : str
        In the page's language.
    facilities : int
    cost : float
    """

    name: str
    facilities: int
    cost: float


def _guess(base: NetworkPlan) -> Floats | None:
    """Where to start the search for a similar plan's prices."""
    return base.prices.to_numpy() if base.enough else None


def _typical_amount(spent: float, budget: float) -> float:
    """What sets the figures shown: the budget, unless spending would round away beside it."""
    if abs(spent) < budget / 100:
        return min(budget, max(abs(spent), 1000))
    return max(abs(spent), budget)


class NetworkFindings:
    """The plan's tables in the reader's language, and its simulated comparisons.

    A large network is simulated through a sample. Its values are then moved by the difference
    between the whole network's bound and the sample's.

    Parameters
    ----------
    plan : NetworkPlan
    lang : {"en", "ja"}
    progress : bool, optional
        Whether to show a bar. By default it appears only if the work is long.

    Attributes
    ----------
    money, value_money : Money
        The formats of one year's amounts, and of present values.
    future : NetworkSimulation
        The plan's own runs.
    outcome, worst_first : Outcome
        Of the plan, and of repairing the worst first.
    independent, other_fund : Outcome or None
        Of the paper's independent model, and of the plan with or without a fund.
    budgets : list of AtBudget
    """

    def __init__(self, plan: NetworkPlan, lang: str, progress: bool | None = None) -> None:
        self.plan = plan
        self.lang = lang
        self.size = len(plan.network.ids)
        self.budget = float(plan.budget.iloc[0])
        self.spent = float(plan.actions["cost"].sum())
        self.converts = bool(plan.network.column("convertible").any())
        self.unit = max(fleet.kind.model.unit for fleet in plan.network.fleets)
        self.typical_amount = _typical_amount(self.spent, self.budget)
        self.money = Money(self.unit, self.typical_amount, lang)
        self.value_money = Money(self.unit, plan.bound, lang)

        self.fund = plan.policy.budget
        sample = plan.network.sample(_MOST_SIMULATED)
        self.simulated = len(sample.ids)
        self.runs = int(np.clip(_FACILITY_RUNS // self.simulated, 10, 200))
        with progress_bar(progress, "Comparing", "plan", total=len(BUDGET_FACTORS) + 3) as bar:
            base = plan if sample is plan.network else NetworkPlan(sample, self.fund)
            self._shift = plan.bound - base.bound
            self.future = self._simulate(base, base.rule)
            self.outcome = self._outcome(self.future)
            self.budgets = []
            for factor in BUDGET_FACTORS:
                self.budgets.append(self._at_budget(base, factor))
                bar.update()
            self.other_fund = self._with_other_fund(base)
            bar.update()
            self.worst_first = self._outcome(self._simulate(base, worst_first(base)))
            bar.update()
            try:
                self.independent: Outcome | None = self._follow(planned_apart(base))
            except NotApplicableError:
                self.independent = None

    def _at_budget(self, base: NetworkPlan, factor: float) -> AtBudget:
        """The plan made again with every budget times `factor`."""
        plan = base
        outcome = self.outcome
        if factor != 1:
            budget = replace(self.fund, amounts=factor * self.fund.amounts)
            plan = NetworkPlan(
                base.network, budget, setting=base.setting, rough=True, start=_guess(base)
            )
            outcome = self._follow(plan)
        slope = Budget(np.ones(1), self.fund.discount).value_at(plan.prices.to_numpy())
        return AtBudget(factor, plan.bound + self._shift, slope, plan.enough, outcome)

    def _with_other_fund(self, base: NetworkPlan) -> Outcome | None:
        """The plan made with no fund if it has one, and with saving if it has none."""
        if np.isinf(self.fund.amounts).any() or not self.fund.discount:
            return None
        budget = replace(self.fund, save=not self.fund.save, borrow=0.0)
        # Savings can pay for any repair in the end, so a fund seldom needs a lower limit.
        setting = 0 if budget.save else None
        return self._follow(NetworkPlan(base.network, budget, setting=setting, start=_guess(base)))

    def _follow(self, plan: NetworkPlan) -> Outcome:
        """The outcome of following a plan's own rule."""
        return self._outcome(self._simulate(plan, plan.rule))

    def _simulate(self, plan: NetworkPlan, rule: Rule) -> NetworkSimulation:
        """The runs of a rule within a plan's budget, always with the same random numbers."""
        return simulate_rule(
            rule,
            plan.values,
            plan.policy.budget,
            periods=PERIODS,
            runs=self.runs,
            random=np.random.default_rng(_SEED),
            progress=False,
            weight_left=_WEIGHT_LEFT,
        )

    def _outcome(self, run: NetworkSimulation) -> Outcome:
        """Some runs, summed up and set against the plan's own."""
        loss = self.future.values - run.values
        return Outcome(
            value=run.value + self._shift,
            error=run.standard_error,
            loss=float(loss.mean()),
            loss_error=float(loss.sem()),
            shortfall=run.present_shortfall,
            converted=float(run.closures.sum().mean()),
        )

    @cached_property
    def condition_names(self) -> list[str]:
        """The names that every kind shares, or else numbers."""
        names = {tuple(words) for words in self._words.values()}
        numbers = map(str, range(1, self.plan.network.conditions + 1))
        return list(names.pop() if len(names) == 1 else numbers)

    @cached_property
    def _words(self) -> dict[str, list[str]]:
        """The names of the conditions, by kind of facility."""
        models = {fleet.kind.name: fleet.kind.model for fleet in self.plan.network.fleets}
        return {
            kind: States("", model.condition_names, model.shape[1], self.lang).words
            for kind, model in models.items()
        }

    @cached_property
    def work(self) -> pd.DataFrame:
        """Every facility: conversions first, then repairs with the dearest first, then the rest."""
        table = self.plan.actions.copy()
        kinds = table["kind"] if "kind" in table else pd.Series("", table.index)
        names = {action: translate(self.lang, name) for action, name in ACTIONS.items()}
        # A repair's action names the condition after it.
        table["group"] = table["action"].where(table["action"].isin(ACTIONS), "repair")
        table["action"] = table["group"].map(names)
        table["group"] = pd.Categorical(table["group"], list(ACTIONS))
        for name, column in (("before", "condition"), ("after", "policy")):
            table[name] = [["", *self._words[kind]][k] for kind, k in zip(kinds, table[column])]
        table["id"] = table["id"].astype(str)
        return table.sort_values(["group", "cost"], ascending=[True, False], kind="stable")

    @cached_property
    def totals(self) -> dict[str, Total]:
        """By each key of `ACTIONS` that the plan could take: how many take it, and their cost."""
        totals = {}
        for action, name in ACTIONS.items():
            costs = self.work["cost"][self.work["group"] == action]
            totals[action] = Total(translate(self.lang, name), len(costs), costs.sum())
        if not any(fleet.kind.waiting.any() for fleet in self.plan.network.fleets):
            del totals["wait"]
        return totals

    @cached_property
    def candidates(self) -> pd.DataFrame:
        """The candidates for closure, with the closest calls first: by benefit, then by budget."""
        table = self.plan.candidates.drop(columns="id").join(self.work[["id", "before"]])
        table["times"] = (table["break_even_benefit"] / table["benefit"]).where(
            table["benefit"] > 0, np.inf
        )
        table["why"] = [self._why(row) for row in table.itertuples()]
        return table.sort_values(["times", "budget_needed"], kind="stable")

    def _why(self, row: Any) -> str:
        """A candidate's `reason`, as a sentence."""
        if row.reason != "over budget":
            return translate(self.lang, REASONS[row.reason])
        if row.keeping_policy == row.condition:
            move = translate(self.lang, "Its upkeep")
        else:
            after = self._words[getattr(row, "kind", "")][row.keeping_policy - 1]
            move = translate(self.lang, "Its repair to {condition}", condition=after)
        return translate(
            self.lang,
            "{move}, {cost}, does not fit this year’s budget, which would have to be at least "
            "{needed}.",
            move=move,
            cost=self.money(row.keeping_cost),
            needed=self.money.at_least(row.budget_needed),
        )

    @cached_property
    def amounts(self) -> dict[str, np.ndarray]:
        """What the inventory came to, for each facility to which an amount applies."""
        network = self.plan.network
        typical = network.in_order([typical_benefit(fleet) for fleet in network.fleets])
        amounts = {name: network.column(name) for name in ("cost_scale", "benefit_scale")}
        amounts["benefit"] = typical * amounts["benefit_scale"]
        if self.converts:
            convertible = network.column("convertible")
            if not any(theta_varies(fleet.kind.model) for fleet in network.fleets):
                amounts["theta"] = network.column("theta")[convertible]
            amounts["removal_cost"] = network.column("removal_cost")[convertible]
        return amounts
