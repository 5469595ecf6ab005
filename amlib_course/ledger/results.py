"""§5(2): what the text says of Figures 4 to 13."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from amlib_course.ledger.algebra import above, has_levels
from amlib_course.ledger.claim import Finding, Slip, claim
from amlib_course.ledger.phrases import conditions, each, number, numbers, share, states
from amlib_course.ledger.study import Case, Study

_ROW = 2  # Figures 10 to 13 show m = 3
_STATE = (2, 2)  # and the text dwells on (3, 3)


def _within(smaller: np.ndarray, larger: np.ndarray) -> bool:
    return bool((smaller <= larger).all() and (smaller < larger).any())


@claim("§5(2), Figures 4 to 6", "The higher the offer, the more states convert.")
def conversion_spreads(study: Study) -> Finding:
    return Finding(
        all(_within(a.best.converts, b.best.converts) for a, b in pairwise(study.cases)),
        f"States that convert: {each(study.cases, lambda case: case.best.converts.sum())}.",
    )


@claim("§5(2), Figure 4", "At Θ = 0 there is preventive repair at j = 3, and repair at j = 5.")
def figure_4(study: Study) -> Finding:
    repairs = study.low.best.repairs
    return Finding(
        (repairs == np.isin(np.arange(1, 6), (3, 5))).all(),
        f"Repairs are made at {conditions(repairs.any(axis=0))}, in {repairs.sum()} states.",
    )


@claim("§5(2), Figures 5 and 6", "At Θ = 60 and 120 more states convert or go unrepaired.")
def fewer_repairs(study: Study) -> Finding:
    return Finding(
        all(_within(case.best.repairs, study.low.best.repairs) for case in study.cases[1:]),
        f"States with no repair: {each(study.cases, lambda case: (~case.best.repairs).sum())}.",
    )


@claim("§5(2), Figure 5", "At Θ = 60 there is no preventive repair, only repair after failure.")
def figure_5(study: Study) -> Finding:
    repairs = study.middle.best.repairs
    return Finding(
        repairs[:, -1].any() and not repairs[:, :-1].any(),
        f"Repairs are made at {states(repairs)}.",
    )


@claim("§5(2), Figure 6", "At Θ = 120 no large repair is made, and low demand brings conversion.")
def figure_6(study: Study) -> Finding:
    best = study.high.best
    steps = (np.arange(1, 6) - best.policy)[best.repairs].max(initial=0)
    least = steps <= 1 and not best.repairs[:, :-1].any()
    return Finding(
        least and best.converts.any() and has_levels(best.converts),
        f"Repairs are made at {states(best.repairs)}, by at most {steps} step. The site converts "
        f"at {states(best.converts)}.",
    )


@claim("§5(2), Figure 7", "At Θ = 0 the two models have the same policy.")
def figure_7(study: Study) -> Finding:
    agree = study.low.best.policy == study.low.apart.policy
    return Finding(agree.all(), f"They agree in {share([agree])} states.")


@claim("§5(2), Figures 8 and 9", "At Θ = 60 and 120 the independent model converts in more states.")
def figures_8_and_9(study: Study) -> Finding:
    def counts(case: Case) -> str:
        return f"{case.apart.converts.sum()} against {case.best.converts.sum()}"

    return Finding(
        all(_within(case.best.converts, case.apart.converts) for case in study.cases[1:]),
        f"It converts in {each(study.cases[1:], counts)}.",
    )


@claim(
    "§5(2), Figures 8 and 9",
    "The repair division repairs regardless of Θ and demand, so its expected cost is the larger.",
    Slip(
        "ψ̂ is not always the larger cost",
        "Say it of the states in which the division makes the larger repair.",
        "Elsewhere earlier conversion can save more than the repairs cost, as §4(3) itself allows. "
        "That the independent model is worth less and converts in more states is untouched.",
    ),
)
def independent_costs_more(study: Study) -> Finding:
    running, repairing = [], []
    for case in study.cases[1:]:
        runs = ~case.best.converts & ~case.apart.converts
        dearer = above(case.apart.cost, case.best.cost)
        running.append(dearer[runs])
        repairing.append(dearer[runs & (case.apart.policy < case.best.policy)])
    return Finding(
        all(mask.size and mask.all() for mask in running),
        f"Of the states that run in both models, ψ̂ > ψ in {share(running[:1])} at Θ = 60 and "
        f"{share(running[1:])} at Θ = 120; where the division repairs more, in {share(repairing)}.",
        corrected=all(mask.size and mask.all() for mask in repairing),
    )


@claim("§5(2), Figures 8 and 9", "Yet putting off repairs can make the integrated model end first.")
def can_convert_sooner(study: Study) -> Finding:
    def counts(case: Case) -> str:
        best, apart = case.best.life, case.apart.life
        return f"{above(apart, best).sum()} and {above(best, apart).sum()}"

    return Finding(
        any(above(case.apart.life, case.best.life).any() for case in study.cases[1:]),
        "States from which its mean life is the shorter, and the longer: "
        f"{each(study.cases[1:], counts)}.",
    )


@claim("§5(2), Figures 10 and 11", "At m = 3, Ψ is a stack of three bars: Ψ′, then Δ̂, then V.")
def value_stacks(study: Study) -> Finding:
    parts = np.array(
        [
            (study.perpetual, c.apart.value - study.perpetual, c.coordination)
            for c in study.cases[1:]
        ]
    )
    least = parts[:, :, _ROW].min(axis=(0, 2))
    return Finding(
        not above(0, least).any(),
        f"A stack needs parts of at least 0. The smallest of each is {numbers(least)}.",
    )


@claim(
    "§5(2), Figures 10 and 11",
    "The project's value falls as the condition worsens.",
    Slip(
        "Ψ̂ need not fall with wear",
        "Say it of the integrated model's Ψ, the whole bar.",
        "That is the likely meaning. Ψ̂ dips where the division's rule forces a large repair.",
    ),
)
def value_falls_with_wear(study: Study) -> Finding:
    def falls(values: list[np.ndarray]) -> bool:
        rows = np.array(values)[:, _ROW]
        return not above(rows[:, 1:], rows[:, :-1]).any()

    best = falls([case.best.value for case in study.cases[1:]])
    return Finding(
        best and falls([study.perpetual, *(case.apart.value for case in study.cases[1:])]),
        f"At Θ = 120, Ψ(3, j) is {numbers(study.high.best.value[_ROW])}, and Ψ̂(3, j) is "
        f"{numbers(study.high.apart.value[_ROW])}.",
        corrected=best,
    )


@claim(
    "§5(2), Figures 10 and 11",
    "The higher the offer, the larger V.",
    Slip(
        "V rises with Θ, then falls",
        "Say it of Θ = 60 and 120, in the states that still run at 120.",
        "Where both models convert there is nothing left to coordinate.",
        touches=True,
    ),
)
def coordination_grows(study: Study) -> Finding:
    before, after = study.middle.coordination[_ROW], study.high.coordination[_ROW]
    grows, runs = above(after, before), ~study.high.best.converts[_ROW]
    thetas, path = study.coordination_path
    gain = path[:, *_STATE].round(6)
    return Finding(
        grows.all(),
        f"V(3, j) is {numbers(before)} at Θ = 60, and {numbers(after)} at Θ = 120. Over all Θ, "
        f"V(3, 3) peaks at {number(gain.max())}, at Θ = {number(thetas[gain.argmax()], 1)}, and "
        f"ends at {number(gain[-1])}.",
        corrected=runs.any() and grows[runs].all(),
    )


def _stacks(study: Study, quantity: str, symbol: str, hatted: str) -> Finding:
    def rows(case: Case) -> tuple[np.ndarray, np.ndarray]:
        return getattr(case.best, quantity)[_ROW], getattr(case.apart, quantity)[_ROW]

    high, middle = above(*rows(study.high)), above(*rows(study.middle))
    best, apart = rows(study.high)
    return Finding(
        not high.any(),
        f"At Θ = 120, {hatted} < {symbol} at {conditions(high)} (at j = 1, {number(apart[0])} "
        f"against {number(best[0])}). At Θ = 60, at {conditions(middle)}.",
        corrected=not middle.any(),
    )


_STACK_SLIP = Slip(
    "the bars cannot stack at Θ = 120",
    "Read Θ = 60, in the caption and in the text.",
    "What the text draws from the figure, at (3, 3), is true at both offers. The same paragraph "
    "cites Figure 5, which is Θ = 60, though also Figure 7, which is Θ = 0. A misprint in π could "
    "be the cause instead (notebook 11). We have not seen the printed picture.",
)


@claim("§5(2), Figure 12", "At Θ = 120 and m = 3, φ̂ is φ with a black part on top.", _STACK_SLIP)
def figure_12(study: Study) -> Finding:
    return _stacks(study, "benefit", "φ", "φ̂")


@claim(
    "§5(2), Figure 13",
    "At Θ = 120 and m = 3, ψ̂ is ψ with a black part on top.",
    replace(_STACK_SLIP, gist="as in Figure 12", bearing="As for Figure 12."),
)
def figure_13(study: Study) -> Finding:
    return _stacks(study, "cost", "ψ", "ψ̂")


@claim(
    "§5(2), on Figures 12 and 13",
    "At (3, 3) the integrated model leaves the pavement, and the independent one rebuilds it.",
)
def actions_at_3_3(study: Study) -> Finding:
    best = [case.best.policy[_STATE] for case in study.cases[1:]]
    apart = [case.apart.policy[_STATE] for case in study.cases]
    return Finding(
        set(best) == {3} and set(apart) == {1},
        f"The condition after the move is {numbers(best, 0)} in Figures 5 and 6 (integrated), "
        f"and {numbers(apart, 0)} in Figures 7 to 9 (independent). The text cites Figures 5 and 7.",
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
    life = _at_3_3(study, "life", "apart", "best")
    return Finding(life.as_printed, f"Mean life in years, independent first: {life.evidence}.")


@claim(
    "§5(2), on Figures 12 and 13",
    "From (3, 3) the independent model earns more and spends more, and is worth less.",
)
def streams_at_3_3(study: Study) -> Finding:
    benefit, cost = (_at_3_3(study, stream, "apart", "best") for stream in ("benefit", "cost"))
    value = _at_3_3(study, "value", "best", "apart")
    return Finding(
        benefit.as_printed and cost.as_printed and value.as_printed,
        f"φ̂ and φ: {benefit.evidence}. ψ̂ and ψ: {cost.evidence}. Ψ and Ψ̂: {value.evidence}.",
    )
