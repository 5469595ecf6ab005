"""§5(1): what the paper says of the port's tables."""

from dataclasses import replace

import numpy as np

import amlib
from amlib_course.ledger.algebra import above, same
from amlib_course.ledger.claim import Change, Erratum, Finding, claim
from amlib_course.ledger.phrases import number, numbers
from amlib_course.ledger.study import Study

_LONG_RUN = 1024
_SYMMETRIC_ROW = (0.1, 0.2, 0.4, 0.2, 0.1)


def _assumption(study: Study, equation: str) -> Finding:
    row = amlib.check_assumptions(study.model).loc[equation]
    found = "No comparison fails" if row["holds"] else row["where"]
    return Finding(row["holds"], f"{found[0].upper()}{found[1:]}.")


@claim("§5(1), B and (5)", "Each of the m − 1 shipping lines pays 6 a year, so B rises with m.")
def condition_5(study: Study) -> Finding:
    benefit = study.model.benefit
    return Finding(same(benefit, 6 * np.arange(5)).all(), f"B is {numbers(benefit, 0)}.")


@claim("§5(1), c and (19)", "The costs satisfy (19), with the one running cost that §3(4) assumes.")
def condition_19(study: Study) -> Finding:
    ordered = _assumption(study, "(19)")
    stay = np.diag(study.model.cost)[:-1]
    return Finding(
        ordered.as_printed and same(stay, stay[0]).all(),
        f"{ordered.evidence} Running costs {numbers(stay, 0)} in conditions 1 to 4.",
    )


@claim("§5(1), P, (8) and (9)", "P never improves a condition, and was chosen to satisfy (9).")
def condition_9(study: Study) -> Finding:
    ordered = _assumption(study, "(9)")
    healing = np.count_nonzero(np.tril(study.model.deterioration, -1))
    return Finding(
        ordered.as_printed and not healing,
        f"{ordered.evidence} P has {healing} entries below its diagonal.",
    )


@claim(
    "§5(1), π and (14)",
    "π was chosen to satisfy (14): higher demand makes higher demand more likely.",
    Erratum(
        "π fails one of the comparisons in (14)",
        Change.DATA,
        f"It holds if row 3 of π is {_SYMMETRIC_ROW}.",
        "The assumption is sufficient, not necessary, and the port has critical levels without it. "
        "The nearest π that satisfies (14) gives the same six policies. Every row sums to 1, so a "
        "misprint would need two wrong digits. The row above is only our conjecture. It would "
        "account for Figures 12 and 13 too, but would also change Figures 5, 8 and 9 in two states "
        "each, and the worst loss at Θ = 120 from 11.3% to 8.8% (notebook 11).",
    ),
)
def condition_14(study: Study) -> Finding:
    economy = study.model.economy.copy()
    economy[2] = _SYMMETRIC_ROW
    other = amlib.check_assumptions(study.model.replace(economy=economy))
    return replace(_assumption(study, "(14)"), corrected=other.loc["(14)", "holds"])


@claim("§5(1), P", "P reflects the engineers' view that a pavement lasts 8 to 10 years.")
def pavement_life(study: Study) -> Finding:
    working = study.model.deterioration[:-1, :-1]
    mortal = above(1, np.abs(np.linalg.eigvals(working)).max())
    years = np.linalg.inv(np.eye(4) - working)[0].sum() if mortal else np.inf
    return Finding(
        8 <= years <= 10,
        f"With no repair, new pavement fails after {number(years, 1)} years on average.",
    )


@claim("§5(1), π", "From today's four shipping lines, π gives demand a long-run downward trend.")
def downward_trend(study: Study) -> Finding:
    m = np.arange(1, 6)
    economy = study.model.economy
    means = np.array([np.linalg.matrix_power(economy, t)[-1] @ m for t in (0, 1, 2, 5, _LONG_RUN)])
    return Finding(
        above(means[0], means[-1]) and not above(means[1:], means[:-1]).any(),
        f"From m = 5, the mean of m after 1, 2 and 5 years is {numbers(means[1:-1])}. In the long "
        f"run it settles at {number(means[-1])}.",
    )


@claim("§5(1), P", "Wear speeds up as the condition worsens.")
def wear_speeds_up(study: Study) -> Finding:
    wear = study.model.deterioration
    leaving = 1 - np.diag(wear)[:-1]
    failing = wear[:-1, -1]
    never_slower = not any(above(row[:-1], row[1:]).any() for row in (leaving, failing))
    return Finding(
        never_slower and above(leaving[-1], leaving[0]),
        f"In conditions 1 to 4 the yearly chance of worsening is {numbers(leaving)}, and of "
        f"failing {numbers(failing)}.",
    )
