"""What no reader of a plan may miss: the alerts of both files, and the command's few lines."""

import numpy as np

from amlib.practice.network.closing_rules import cannot_be_run
from amlib.practice.report.catalogue import translate
from amlib.practice.report.network.findings import NetworkFindings
from amlib.practice.report.wording import Money


def summary(found: NetworkFindings) -> list[str]:
    """Write the lines that the command prints.

    Parameters
    ----------
    found : NetworkFindings

    Returns
    -------
    list of str
        In English, whatever the files' language.
    """
    outcome = found.outcome
    money = Money(found.unit, found.typical_amount)
    value_money = Money(found.unit, found.plan.bound)
    counts = found.work["group"].value_counts()
    lines = _for_want_of_money(found, money)
    lines.append(
        f"{found.size:,} facilities: repair {counts['repair']:,} and convert {counts['convert']:,} "
        "this year"
    )
    if counts["wait"]:
        lines.append(f"standing closed this year: {counts['wait']:,}")
    lines.append(f"spending {money(found.spent)}, of a budget of {money(found.budget)}")
    if found.future.balance is not None:
        lines.append(f"balance at the end of this year {money(found.future.balance.iloc[0, 0])}")
    lines.append(
        f"value {value_money(outcome.value)} ± {value_money.bare(outcome.error)}; "
        f"bound {value_money(found.plan.bound)}"
    )
    if outcome.shortfall:
        lines.append(f"shortfall over all years, in present value: {money.loss(outcome.shortfall)}")
    return lines


def alerts(found: NetworkFindings, unrated: int) -> list[str]:
    """Write the notes that head the page, and that the workbook repeats.

    Parameters
    ----------
    found : NetworkFindings
    unrated : int
        How many facilities were left out for want of a rating.

    Returns
    -------
    list of str
    """
    plan = found.plan
    money = found.money
    notes = _for_want_of_money(found, money)
    if plan.shortfall:
        note = translate(
            found.lang,
            "This year’s budget is short by {shortfall}. The cheapest allowed actions that keep "
            "what is worth keeping come to {spent}, and those are the ones listed.",
            shortfall=money.loss(plan.shortfall),
            spent=money(found.spent),
        )
        if len(plan.candidates) and np.isfinite(plan.budget_to_keep_all):
            budget = money.at_least(plan.budget_to_keep_all)
            note += translate(
                found.lang, " The least budget that keeps all is {budget}.", budget=budget
            )
        notes.append(note)
    if not plan.enough:
        notes.append(
            translate(
                found.lang,
                "The budget is not enough in later years, whatever is done. The plan keeps the "
                "shortfall small. Raise the budget, or let more facilities be converted.",
            )
        )
    if found.outcome.shortfall > plan.shortfall * (1 + 1e-6):
        notes.append(
            translate(
                found.lang,
                "In some simulated years, work that cannot wait passes the budget. The present "
                "value of the shortfall is {shortfall}. The plan’s value counts that work as paid "
                "for.",
                shortfall=money.loss(found.outcome.shortfall),
            )
        )
    if not plan.converged:
        notes.append(
            translate(
                found.lang,
                "The search for prices did not converge. "
                "The bound holds, but the prices are rough.",
            )
        )
    if unrated:
        notes.append(
            translate(
                found.lang,
                "Facilities with no rating are not in this plan or its budget: {count:,} of them. "
                "The workbook lists them.",
                count=unrated,
            )
        )
    return notes


def _for_want_of_money(found: NetworkFindings, money: Money) -> list[str]:
    """A note, if facilities that are worth keeping are converted because money is short now."""
    network = found.plan.network
    candidates = found.plan.candidates
    by_fleet = [cannot_be_run(fleet.kind.model)[fleet.condition] for fleet in network.fleets]
    could_wait = network.in_order(by_fleet)[candidates.index]
    refused = candidates["reason"].isin(["over budget", "crowded out"])
    unfunded = candidates[candidates["worth_keeping"] & (could_wait | refused)]
    if unfunded.empty:
        return []
    extra = (unfunded["keeping_cost"] - unfunded["removal_cost"]).clip(lower=0).sum()
    note = translate(
        money.lang,
        "Facilities that are worth keeping are converted for want of money: {count:,} of them. "
        "To keep them as well, this year’s budget would have to be {needed}.",
        count=len(unfunded),
        needed=money.at_least(found.spent + extra - found.fund.borrow),
    )
    if could_wait[candidates["worth_keeping"]].any():
        note += translate(
            money.lang, " With --wait COST they may instead stand closed until there is money."
        )
    return [note]
