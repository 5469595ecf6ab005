"""§5(2): what the text says of the values in Figures 10 to 13."""

from dataclasses import replace

import numpy as np

from amlib_course.ledger.algebra import above, mostly
from amlib_course.ledger.claim import Change, Erratum, Finding, claim
from amlib_course.ledger.phrases import conditions, each, number, numbers, share
from amlib_course.ledger.study import Case, Study, Tables

_ROW = 2  # Figures 10 to 13 show m = 3
_STATE = (2, 2)  # and the text dwells on (3, 3)


@claim("§5(2), Figures 10 and 11", "At m = 3, Ψ is a stack of three bars: Ψ′, then Δ̂, then V.")
def value_stacks(study: Study) -> Finding:
    parts = np.array(
        [
            (study.perpetual, c.independent.value - study.perpetual, c.coordination)
            for c in study.cases[1:]
        ]
    )
    least = parts[:, :, _ROW].min(axis=(0, 2))
    return Finding(
        not above(0, least).any(),
        f"A stack needs parts of at least 0. The smallest of each is {numbers(least)}.",
    )


@claim("§5(2), Figures 10 and 11", "The project's value Ψ, the whole bar, falls with wear.")
def value_falls_with_wear(study: Study) -> Finding:
    rows = np.array([case.integrated.value[_ROW] for case in study.cases[1:]])
    return Finding(
        not above(rows[:, 1:], rows[:, :-1]).any(),
        f"Ψ(3, j) is {numbers(rows[0])} at Θ = 60, and {numbers(rows[1])} at Θ = 120.",
    )


@claim("§5(2), Figures 10 and 11", "In these two figures, the higher Θ has the larger V.")
def coordination_grows(study: Study) -> Finding:
    """The remark follows これらの図より, "from these figures": m = 3, and Θ = 60 and 120."""
    before = study.middle.coordination[_ROW]
    after = study.high.coordination[_ROW]
    grows = above(after, before)
    thetas, path = study.coordination_path
    gain = path[:, *_STATE].round(6)
    return Finding(
        mostly(grows),
        f"V(3, j) is {numbers(before)} at Θ = 60, and {numbers(after)} at Θ = 120. It grows in "
        f"{share([grows])} bars. At Θ = 120 both models convert at "
        f"{conditions(study.high.integrated.converts[_ROW])}, where V must be 0. Our addition, "
        f"beyond the paper's cases: V(3, 3) peaks at {number(gain.max())}, at "
        f"Θ = {number(thetas[gain.argmax()], 1)}, and ends at {number(gain[-1])}.",
    )


def _stacks(study: Study, quantity: str, symbol: str, hatted: str) -> Finding:
    def rows(case: Case) -> tuple[np.ndarray, np.ndarray]:
        return getattr(case.integrated, quantity)[_ROW], getattr(case.independent, quantity)[_ROW]

    high = above(*rows(study.high))
    middle = above(*rows(study.middle))
    best, apart = rows(study.high)
    return Finding(
        not high.any(),
        f"At Θ = 120, {hatted} < {symbol} at {conditions(high)} (at j = 1, {number(apart[0])} "
        f"against {number(best[0])}). At Θ = 60, at {conditions(middle)}.",
        corrected=not middle.any(),
    )


_STACKING = Erratum(
    "the bars stack at Θ = 60, but not at Θ = 120",
    Change.CASES,
    "It holds at Θ = 60, but both the caption and the text say 120.",
    "The authors use the figure only at (3, 3), and what they say there is true at both values of "
    "Θ. The figure may show Θ = 60: the same paragraph cites Figure 5, which is that case, though "
    "also Figure 7, which is Θ = 0. For another possible cause, and what else it would change, see "
    "the entry condition_14. We have not seen the printed figure.",
)


@claim("§5(2), Figure 12", "At Θ = 120 and m = 3, φ̂ is φ with a black part on top.", _STACKING)
def figure_12(study: Study) -> Finding:
    return _stacks(study, "benefit", "φ", "φ̂")


@claim(
    "§5(2), Figure 13",
    "At Θ = 120 and m = 3, ψ̂ is ψ with a black part on top.",
    replace(_STACKING, summary="as in Figure 12", consequence="As for Figure 12."),
)
def figure_13(study: Study) -> Finding:
    return _stacks(study, "cost", "ψ", "ψ̂")


@claim(
    "§5(2), on Figures 12 and 13",
    "At (3, 3) the integrated model does nothing, and the independent one rebuilds the pavement.",
)
def actions_at_3_3(study: Study) -> Finding:
    best = [case.integrated.policy[_STATE] for case in study.cases[1:]]
    apart = [case.independent.policy[_STATE] for case in study.cases]

    def action(tables: Tables) -> str:
        k = tables.policy[_STATE]
        return {0: "converts", 3: "does nothing"}.get(k, f"repairs to condition {k}")

    return Finding(
        set(best) == {3} and set(apart) == {1},
        f"The integrated model {each(study.cases[1:], lambda case: action(case.integrated))}. "
        f"The independent model {each(study.cases, lambda case: action(case.independent))}. "
        "The text cites Figures 5 and 7.",
    )


def _at_3_3(study: Study, quantity: str, larger: str, smaller: str) -> Finding:
    """Judged at Θ = 120, the case that the text names. Θ = 60 is shown beside it."""

    def pair(case: Case) -> list[float]:
        return [getattr(getattr(case, which), quantity)[_STATE] for which in (larger, smaller)]

    return Finding(
        above(*pair(study.high)),
        each(study.cases[1:], lambda case: " against ".join(map(number, pair(case)))),
    )


@claim("§5(2), on Figures 12 and 13", "From (3, 3) the integrated model converts sooner.")
def sooner_at_3_3(study: Study) -> Finding:
    life = _at_3_3(study, "life", "independent", "integrated")
    return Finding(life.as_printed, f"Mean life in years, independent first: {life.evidence}.")


@claim(
    "§5(2), on Figures 12 and 13",
    "From (3, 3) the independent model earns more and spends more, and is worth less.",
)
def streams_at_3_3(study: Study) -> Finding:
    benefit = _at_3_3(study, "benefit", "independent", "integrated")
    cost = _at_3_3(study, "cost", "independent", "integrated")
    value = _at_3_3(study, "value", "integrated", "independent")
    return Finding(
        benefit.as_printed and cost.as_printed and value.as_printed,
        f"φ̂ and φ: {benefit.evidence}. ψ̂ and ψ: {cost.evidence}. Ψ and Ψ̂: {value.evidence}.",
    )
