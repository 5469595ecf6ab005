"""What the network's page and workbook say, computed once."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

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
from amlib.practice.report.wording import Money, States, pick

PERIODS = 30
BUDGET_FACTORS = (0.5, 0.75, 1.0, 1.25, 1.5)
_SEED = 0
_MOST_SIMULATED, _FACILITY_RUNS = 6000, 5000
_WEIGHT_LEFT = 0.01  # the last simulated period stands for this share of all time
_REASONS = {
    "low benefit": (
        "Its benefit is too small, given what else the money could do.",
        "予算の他の使い道を考えると、便益が存続に見合いません。",
    ),
    "crowded out": (
        "It is worth keeping, but other work took this year’s money.",
        "存続に見合う便益はありますが、今年度の予算を他の措置に充てました。",
    ),
    "tie": (
        "Keeping it is worth exactly as much as converting it, and a tie goes to conversion.",
        "存続と廃止の価値がちょうど等しく、その場合は廃止としています。",
    ),
    "no move": (
        "The cost table allows neither repair nor doing nothing in this condition.",
        "この劣化状態では、費用表が修繕も「修繕しない」も認めていません。",
    ),
    "no benefit": (
        "Its model has no benefit that could be raised.",
        "モデルに、増やせる便益がありません。",
    ),
}


@dataclass(frozen=True)
class Outcome:
    """One way to manage. `loss` is the plan's value less this one's, under the same luck."""

    value: float
    error: float
    loss: float
    loss_error: float
    shortfall: float
    closed: float


@dataclass(frozen=True)
class AtBudget:
    """The plan made again with every budget times `factor`. `slope` is what one more unit in
    every period buys."""

    factor: float
    bound: float
    slope: float
    enough: bool
    outcome: Outcome


def _guess(base: NetworkPlan) -> Floats | None:
    """Where to start the search for a similar plan's prices."""
    return base.prices.to_numpy() if base.enough else None


def at_least(money: Money, amount: float) -> str:
    """An amount rounded up, so that a budget of what is shown would really do."""
    decimals = len(money.bare(0).partition(".")[2])
    step = money.divisor / 10**decimals
    return money(np.ceil(amount / step - 1e-9) * step)


def _typical_amount(spent: float, budget: float) -> float:
    """What sets the figures shown: the budget, unless spending would round away beside it."""
    if abs(spent) < budget / 100:
        return min(budget, max(abs(spent), 1000))
    return max(abs(spent), budget)


class NetworkFindings:
    """The plan's tables in the reader's language, and its simulated comparisons.

    A large network is simulated through a sample. Its values are then moved by the difference
    between the whole network's bound and the sample's.
    """

    def __init__(self, plan: NetworkPlan, lang: str, progress: bool | None = None) -> None:
        self.plan, self.lang = plan, lang
        self.size = len(plan.network.ids)
        self.budget = float(plan.budget.iloc[0])
        self.spent = float(plan.actions["cost"].sum())
        self.converts = bool(plan.network.column("convertible").any())
        self.unit = max(fleet.kind.model.unit for fleet in plan.network.fleets)
        self.typical_amount = _typical_amount(self.spent, self.budget)
        self.money = Money(self.unit, self.typical_amount, lang)
        self.worth = Money(self.unit, abs(plan.bound), lang)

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
                self.apart: Outcome | None = self._follow(planned_apart(base))
            except NotApplicableError:
                self.apart = None

    def _at_budget(self, base: NetworkPlan, factor: float) -> AtBudget:
        plan, outcome = base, self.outcome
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
        return self._outcome(self._simulate(plan, plan.rule))

    def _simulate(self, plan: NetworkPlan, rule: Rule) -> NetworkSimulation:
        budget, random = plan.policy.budget, np.random.default_rng(_SEED)
        return simulate_rule(
            rule, plan.values, budget, PERIODS, self.runs, random, False, _WEIGHT_LEFT
        )

    def _outcome(self, run: NetworkSimulation) -> Outcome:
        loss = self.future.values - run.values
        return Outcome(
            value=run.value + self._shift,
            error=run.standard_error,
            loss=float(loss.mean()),
            loss_error=float(loss.sem()),
            shortfall=run.present_shortfall,
            closed=float(run.closures.sum().mean()),
        )

    @cached_property
    def condition_names(self) -> list[str]:
        """The names that every kind shares, or else numbers."""
        names = {tuple(words) for words in self._words.values()}
        numbers = map(str, range(1, self.plan.network.conditions + 1))
        return list(names.pop() if len(names) == 1 else numbers)

    @cached_property
    def _words(self) -> dict[str, list[str]]:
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
        groups = [table["action"] == name for name in ("convert", "do nothing", "wait")]
        table["group"] = np.select(groups, [0, 2, 3], 1)
        table["action"] = np.array(self.action_names, dtype=object)[table["group"]]
        for name, column in (("before", "condition"), ("after", "policy")):
            table[name] = [["", *self._words[kind]][k] for kind, k in zip(kinds, table[column])]
        table["id"] = table["id"].astype(str)
        return table.sort_values(["group", "cost"], ascending=[True, False], kind="stable")

    @property
    def action_names(self) -> list[str]:
        names = [("convert", "廃止"), ("repair", "修繕"), ("do nothing", "修繕しない")]
        if any(fleet.kind.waiting.any() for fleet in self.plan.network.fleets):
            names.append(("wait, closed", "供用を止めて待つ"))
        return [pick(self.lang, *pair) for pair in names]

    @cached_property
    def totals(self) -> list[tuple[str, int, float]]:
        """For each kind of action, how many facilities take it and what they cost."""
        costs = [self.work["cost"][self.work["group"] == group] for group in range(4)]
        return [(name, len(each), each.sum()) for name, each in zip(self.action_names, costs)]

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
            return pick(self.lang, *_REASONS[row.reason])
        after = self._words[getattr(row, "kind", "")][row.keeping_policy - 1]
        move = ("Its upkeep", "維持費")
        if row.keeping_policy != row.condition:
            move = (f"Its repair to {after}", f"「{after}」への修繕費")
        cost, needed = self.money(row.keeping_cost), at_least(self.money, row.budget_needed)
        return pick(
            self.lang,
            f"{move[0]}, {cost}, does not fit this year’s budget, which would have to be at "
            f"least {needed}.",
            f"{move[1]} {cost}が今年度の予算に収まりません。予算が少なくとも {needed}必要です。",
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
