"""What no reader of a plan may miss: the alerts of both files, and the command's few lines."""

import numpy as np

from amlib.practice.network.closing_rules import cannot_be_run
from amlib.practice.report.network.findings import NetworkFindings, at_least
from amlib.practice.report.wording import Money, pick


def summary(found: NetworkFindings) -> list[str]:
    """The lines that the command prints, which are English whatever the files' language."""
    plan, outcome = found.plan, found.outcome
    money = Money(found.unit, found.typical_amount)
    worth = Money(found.unit, plan.bound)
    converted, repaired, _, *waiting = (count for _, count, _ in found.totals)
    lines = _for_want_of_money(found, money)
    lines.append(
        f"{found.size:,} facilities: repair {repaired:,} and convert {converted:,} this year"
    )
    if any(waiting):
        lines.append(f"standing closed this year: {waiting[0]:,}")
    lines.append(f"spending {money(found.spent)}, of a budget of {money(found.budget)}")
    if found.future.balance is not None:
        lines.append(f"balance at the end of this year {money(found.future.balance.iloc[0, 0])}")
    lines.append(
        f"value {worth(outcome.value)} ± {worth.bare(outcome.error)}; bound {worth(plan.bound)}"
    )
    if outcome.shortfall:
        lines.append(f"shortfall over all years, in present value: {money.loss(outcome.shortfall)}")
    return lines


def alerts(found: NetworkFindings, unrated: int) -> list[str]:
    """The notes that head the page, and that the workbook repeats."""
    plan, money = found.plan, found.money
    notes = []
    if plan.shortfall:
        short, spent = money.loss(plan.shortfall), money(found.spent)
        english = (
            f"This year’s budget is short by {short}. The cheapest allowed actions that keep what "
            f"is worth keeping come to {spent}, and those are the ones listed."
        )
        japanese = (
            f"今年度の予算は不足しています（不足額：{short}）。存続に見合う施設を残す最も安い措置"
            f"だけで {spent}かかるため、その措置を記載しています。"
        )
        if len(plan.candidates) and np.isfinite(plan.budget_to_keep_all):
            keeping_all = at_least(money, plan.budget_to_keep_all)
            english += f" The least budget that keeps all is {keeping_all}."
            japanese += f"全施設の存続には、少なくとも {keeping_all}が必要です。"
        notes.append((english, japanese))
    if not plan.enough:
        english = (
            "The budget is not enough in later years, whatever is done. The plan keeps the "
            "shortfall small. Raise the budget, or let more facilities be converted."
        )
        japanese = (
            "どの方針をとっても、将来の予算は足りません。本計画は不足額を小さく抑えるものです。"
            "予算を増やすか、廃止できる施設を増やしてください。"
        )
        notes.append((english, japanese))
    if found.outcome.shortfall > plan.shortfall * (1 + 1e-6):
        later = money.loss(found.outcome.shortfall)
        english = (
            "In some simulated years, work that cannot wait passes the budget. The present value "
            f"of the shortfall is {later}. The plan’s value counts that work as paid for."
        )
        japanese = (
            "シミュレーションの一部の年で、先送りできない措置が予算を超えます"
            f"（不足額の現在価値：{later}）。本計画の価値は、その費用を支払うものとして計算しています。"
        )
        notes.append((english, japanese))
    if not plan.converged:
        english = (
            "The search for prices did not converge. The bound holds, but the prices are rough."
        )
        japanese = "潜在価格の探索が収束しませんでした。上界は有効ですが、価格は概算です。"
        notes.append((english, japanese))
    if unrated:
        english = (
            f"Facilities with no rating are not in this plan or its budget: {unrated:,} of them. "
            "The workbook lists them."
        )
        japanese = (
            f"評価のない {unrated:,} 施設は、計画にも予算にも含まれていません。"
            "一覧はブックにあります。"
        )
        notes.append((english, japanese))
    return _for_want_of_money(found, money) + [pick(found.lang, *texts) for texts in notes]


def _for_want_of_money(found: NetworkFindings, money: Money) -> list[str]:
    """A note, if facilities that are worth keeping are converted because money is short now."""
    network, candidates = found.plan.network, found.plan.candidates
    by_fleet = [cannot_be_run(fleet.kind.model)[fleet.condition] for fleet in network.fleets]
    could_wait = network.in_order(by_fleet)[candidates.index]
    refused = candidates["reason"].isin(["over budget", "crowded out"])
    wanting = candidates[candidates["worth_keeping"] & (could_wait | refused)]
    if wanting.empty:
        return []
    extra = (wanting["keeping_cost"] - wanting["removal_cost"]).clip(lower=0).sum()
    needed = at_least(money, found.spent + extra - found.fund.borrow)
    english = (
        f"Facilities that are worth keeping are converted for want of money: {len(wanting):,} of "
        f"them. To keep them as well, this year’s budget would have to be {needed}."
    )
    japanese = (
        f"存続に見合う {len(wanting):,} 施設を、予算が足りないために廃止しています。"
        f"これらも存続させるには、今年度の予算が {needed}必要です。"
    )
    if could_wait[candidates["worth_keeping"]].any():
        english += " With --wait COST they may instead stand closed until there is money."
        japanese += "--wait で費用を指定すれば、予算がつくまで供用を止めて待つことができます。"
    return [pick(money.lang, english, japanese)]
