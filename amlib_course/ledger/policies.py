"""§5(2): what the text says of the policies in Figures 4 to 9."""

from itertools import pairwise

import numpy as np

from amlib_course.ledger.algebra import above, has_levels, mostly, same
from amlib_course.ledger.claim import Finding, claim, remark
from amlib_course.ledger.phrases import conditions, each, share, states
from amlib_course.ledger.study import Case, Study


def _within(smaller: np.ndarray, larger: np.ndarray) -> bool:
    return bool((smaller <= larger).all() and (smaller < larger).any())


@claim("§5(2), Figures 4 to 6", "The higher Θ is, the more states convert.")
def conversion_spreads(study: Study) -> Finding:
    return Finding(
        all(
            _within(a.integrated.converts, b.integrated.converts) for a, b in pairwise(study.cases)
        ),
        f"States that convert: {each(study.cases, lambda case: case.integrated.converts.sum())}.",
    )


@claim("§5(2), Figure 4", "At Θ = 0 there is preventive repair at j = 3, and repair at j = 5.")
def figure_4(study: Study) -> Finding:
    repairs = study.low.integrated.repairs
    return Finding(
        (repairs == np.isin(np.arange(1, 6), (3, 5))).all(),
        f"Repairs are made at {conditions(repairs.any(axis=0))}, in {repairs.sum()} states.",
    )


@claim("§5(2), Figures 5 and 6", "At Θ = 60 and 120 more states convert or go unrepaired.")
def fewer_repairs(study: Study) -> Finding:
    return Finding(
        all(
            _within(case.integrated.repairs, study.low.integrated.repairs)
            for case in study.cases[1:]
        ),
        f"States with no repair: {each(study.cases, lambda c: (~c.integrated.repairs).sum())}.",
    )


@claim("§5(2), Figure 5", "At Θ = 60 there is no preventive repair, only repair after failure.")
def figure_5(study: Study) -> Finding:
    repairs = study.middle.integrated.repairs
    return Finding(
        repairs[:, -1].any() and not repairs[:, :-1].any(),
        f"Repairs are made at {states(repairs)}.",
    )


@claim("§5(2), Figure 6", "At Θ = 120 no large repair is made, and low demand brings conversion.")
def figure_6(study: Study) -> Finding:
    best = study.high.integrated
    steps = (np.arange(1, 6) - best.policy)[best.repairs].max(initial=0)
    least = steps <= 1 and not best.repairs[:, :-1].any()
    return Finding(
        least and best.converts.any() and has_levels(best.converts),
        f"Repairs are made at {states(best.repairs)}, by at most {steps} step. The site converts "
        f"at {states(best.converts)}.",
    )


@claim("§5(2), Figure 7", "At Θ = 0 the two models have the same policy.")
def figure_7(study: Study) -> Finding:
    agree = study.low.integrated.policy == study.low.independent.policy
    return Finding(agree.all(), f"They agree in {share([agree])} states.")


@claim("§5(2), Figures 8 and 9", "At Θ = 60 and 120 the independent model converts in more states.")
def figures_8_and_9(study: Study) -> Finding:
    def counts(case: Case) -> str:
        return f"{case.independent.converts.sum()} against {case.integrated.converts.sum()}"

    return Finding(
        all(
            _within(case.integrated.converts, case.independent.converts) for case in study.cases[1:]
        ),
        f"It converts in {each(study.cases[1:], counts)}.",
    )


@claim(
    "§5(2), Figures 8 and 9",
    "The repair division repairs regardless of Θ and demand. Its larger repairs raise the "
    "expected cost.",
)
def independent_costs_more(study: Study) -> Finding:
    """§4(3) denies a general order of ψ and ψ̂, so this is read of the larger repairs."""
    running = []
    repairing = []
    for case in study.cases[1:]:
        runs = ~case.integrated.converts & ~case.independent.converts
        dearer = above(case.independent.cost, case.integrated.cost)
        running.append(dearer[runs])
        repairing.append(dearer[runs & (case.independent.policy < case.integrated.policy)])
    return Finding(
        all(map(mostly, repairing)),
        f"Where the division makes the larger repair, ψ̂ > ψ in {share(repairing)} states. Of all "
        f"that run in both models, it is so in {share(running[:1])} at Θ = 60 and "
        f"{share(running[1:])} at Θ = 120; §4(3) allows either order.",
    )


@remark(
    "§5(2), Figures 8 and 9",
    "So the independent model is expected to convert earlier, though the opposite can happen.",
    "The authors offer this as an expectation (予想される), qualify it in their next sentence, and "
    "say in §4(3) that no general conclusion can be drawn. The counts show both of the effects "
    "that they describe: higher bills bring conversion forward, and a pavement in good repair is "
    "kept for longer.",
)
def independent_converts_earlier(study: Study) -> str:
    def counts(case: Case) -> str:
        best = case.integrated.life
        apart = case.independent.life
        return (
            f"later from {above(apart, best).sum()} states, earlier from "
            f"{above(best, apart).sum()} and at the same time from {same(best, apart).sum()}"
        )

    return f"By mean life, the independent model converts {each(study.cases[1:], counts)}."


@claim("§5(2), Figures 8 and 9", "Yet putting off repairs can make the integrated model end first.")
def can_convert_sooner(study: Study) -> Finding:
    def counts(case: Case) -> str:
        best = case.integrated.life
        apart = case.independent.life
        return f"{above(apart, best).sum()} and {above(best, apart).sum()}"

    return Finding(
        any(above(case.independent.life, case.integrated.life).any() for case in study.cases[1:]),
        "States from which its mean life is the shorter, and the longer: "
        f"{each(study.cases[1:], counts)}.",
    )
