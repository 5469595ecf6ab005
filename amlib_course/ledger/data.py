"""§5(1): what the paper says of the port's tables."""

import numpy as np

import amlib
from amlib_course.ledger.algebra import above, same
from amlib_course.ledger.claim import Finding, Slip, claim
from amlib_course.ledger.phrases import number, numbers
from amlib_course.ledger.study import Study

_LONG_RUN = 1024


def _condition(study: Study, condition: str) -> Finding:
    row = amlib.check_assumptions(study.model).loc[condition]
    found = "No comparison fails" if row["holds"] else row["where"]
    return Finding(row["holds"], f"{found[0].upper()}{found[1:]}.")


@claim("§5(1), B and (5)", "Each of the m − 1 shipping lines pays 6 a year, so B rises with m.")
def condition_5(study: Study) -> Finding:
    benefit = study.model.benefit
    return Finding(same(benefit, 6 * np.arange(5)).all(), f"B is {numbers(benefit, 0)}.")


@claim("§5(1), c and (19)", "The costs satisfy (19), with the one running cost that §3(4) assumes.")
def condition_19(study: Study) -> Finding:
    ordered, stay = _condition(study, "(19)"), np.diag(study.model.cost)[:-1]
    return Finding(
        ordered.as_printed and same(stay, stay[0]).all(),
        f"{ordered.evidence} Running costs {numbers(stay, 0)} in conditions 1 to 4.",
    )


@claim("§5(1), P, (8) and (9)", "P never improves a condition, and was chosen to satisfy (9).")
def condition_9(study: Study) -> Finding:
    ordered = _condition(study, "(9)")
    healing = np.count_nonzero(np.tril(study.model.deterioration, -1))
    return Finding(
        ordered.as_printed and not healing,
        f"{ordered.evidence} P has {healing} entries below its diagonal.",
    )


@claim(
    "§5(1), π and (14)",
    "π was chosen to satisfy (14): higher demand makes higher demand more likely.",
    Slip(
        "π breaks condition (14)",
        bearing="Proposition 1 does not cover the port, but its conclusion is true there anyway. "
        "The nearest π that satisfies (14) gives the same six policies. Every row sums to 1, so "
        "one misread digit cannot be the cause; two in row 3 could be (notebook 11).",
    ),
)
def condition_14(study: Study) -> Finding:
    return _condition(study, "(14)")


@claim("§5(1), P", "P reflects the engineers' view that a pavement lasts 8 to 10 years.")
def pavement_life(study: Study) -> Finding:
    working = study.model.deterioration[:-1, :-1]
    mortal = above(1, np.abs(np.linalg.eigvals(working)).max())
    years = np.linalg.inv(np.eye(4) - working)[0].sum() if mortal else np.inf
    return Finding(
        8 <= years <= 10,
        f"Left alone, new pavement fails after {number(years, 1)} years on average.",
    )


@claim(
    "§5(1), π",
    "π gives demand a long-run downward trend.",
    Slip(
        "demand settles, and has no trend",
        "Demand is expected to fall from today's four shipping lines, m = 5, to a steady level.",
        "The risk of decline that the example needs is there, and the port does start at m = 5.",
    ),
)
def downward_trend(study: Study) -> Finding:
    m = np.arange(1, 6)
    later = np.linalg.matrix_power(study.model.economy, _LONG_RUN) @ m
    falls = above(m, later)
    return Finding(
        falls[1:].all(),
        f"In the long run the mean of m is {number(later[0])} from m = 1, and {number(later[-1])} "
        f"from m = 5. It falls from {falls.sum()} of the 5 starting states, and rises from "
        f"{above(later, m).sum()} of them.",
        corrected=falls[-1],
    )


@claim("§5(1), P", "Wear speeds up as the condition worsens.")
def wear_speeds_up(study: Study) -> Finding:
    wear = study.model.deterioration
    leaving, failing = 1 - np.diag(wear)[:-1], wear[:-1, -1]
    never_slower = not any(above(row[:-1], row[1:]).any() for row in (leaving, failing))
    return Finding(
        never_slower and above(leaving[-1], leaving[0]),
        f"In conditions 1 to 4 the yearly chance of worsening is {numbers(leaving)}, and of "
        f"failing {numbers(failing)}.",
    )
