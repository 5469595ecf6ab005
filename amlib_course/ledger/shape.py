"""§4(3): the shape of the optimal policy."""

import numpy as np

from amlib.fields import Floats, Ints
from amlib_course.ledger.algebra import (
    above,
    future,
    has_levels,
    moves,
    policy_value,
    running,
    same,
    wrong_way,
)
from amlib_course.ledger.claim import Finding, Slip, claim
from amlib_course.ledger.phrases import each, number, numbers, share, states
from amlib_course.ledger.study import Case, Study, Tables

_BEST_REPAIR = "In a state that converts, take the cost and wear of the best repair it could make."


def _levels(tables: Tables) -> str:
    if not has_levels(tables.converts):
        return "none"
    return f"({numbers(tables.converts.sum(axis=0), 0)})"


@claim(
    "§4(3), Proposition 1",
    "In each condition the site is converted exactly when demand is at or below a critical level.",
)
def proposition_1(study: Study) -> Finding:
    return Finding(
        all(has_levels(case.best.converts) for case in study.cases),
        f"Critical levels for j = 1 to 5: {each(study.cases, lambda case: _levels(case.best))}.",
    )


@claim("§4(3), Property 2", "Ψ is at least Θ, never falls with m, and never rises with j.")
def property_2(study: Study) -> Finding:
    floor = [~above(case.theta, case.best.value) for case in study.cases]
    wrong = sum(wrong_way(case.best.value) for case in study.cases)
    return Finding(
        np.all(floor) and not wrong,
        f"Ψ ≥ Θ in {share(floor)} states; {wrong} pairs of neighbours are in the wrong order.",
    )


@claim("§4(3), Figure 3", "Ψ equals Θ up to the critical level, and rises with m above it.")
def rises_above_level(study: Study) -> Finding:
    level = [same(case.best.value, case.theta)[case.best.converts] for case in study.cases]
    rises = [above(c.best.value[1:], c.best.value[:-1])[~c.best.converts[1:]] for c in study.cases]
    return Finding(
        all(mask.all() for mask in level + rises),
        f"Ψ = Θ in {share(level)} converting states; {share(rises)} steps up to a running state "
        "are strict rises.",
    )


@claim("§4(3), Figure 3", "The worse the condition, the higher the critical level, or the same.")
def level_rises_with_wear(study: Study) -> Finding:
    spread = [case.best.converts[:, 1:][case.best.converts[:, :-1]] for case in study.cases]
    return Finding(
        all(mask.all() for mask in spread),
        f"Where (m, j) converts, so does (m, j + 1) in {share(spread)} cases.",
    )


@claim("§4(3), Proposition 2 and (43)", "Deciding together is never worse: V = Ψ − Ψ̂ ≥ 0.")
def proposition_2(study: Study) -> Finding:
    gaps = np.array([case.coordination for case in study.cases])
    return Finding(
        not above(0, gaps).any(), f"V runs from {number(gaps.min())} to {number(gaps.max())}."
    )


def _either_way(study: Study, quantity: str) -> tuple[int, int]:
    """In how many states that run in both models each model has more."""
    more, less = 0, 0
    for case in study.cases:
        runs = ~case.best.converts & ~case.apart.converts
        best, apart = (getattr(tables, quantity)[runs] for tables in (case.best, case.apart))
        more, less = more + above(best, apart).sum(), less + above(apart, best).sum()
    return more, less


@claim("§4(3), after (43)", "Neither model always has the larger benefit, or the larger cost.")
def no_order_of_streams(study: Study) -> Finding:
    benefit, cost = _either_way(study, "benefit"), _either_way(study, "cost")
    return Finding(
        all(benefit + cost),
        f"Among states that run in both models, φ > φ̂ in {benefit[0]} and φ < φ̂ in {benefit[1]}; "
        f"ψ > ψ̂ in {cost[0]} and ψ < ψ̂ in {cost[1]}.",
    )


def _running_as_printed(case: Case) -> Floats:
    """§3(4) gives a converting state no repair and the cost 0."""
    free = case.model.benefit[:, None] + future(case.model, case.best.value)
    return np.where(case.best.converts, free, running(case.model, case.best.value))


def _critical(tables: Tables) -> np.ndarray:
    """The highest converting state of each condition."""
    at_or_above = tables.converts[::-1].cumsum(axis=0)[::-1]
    return tables.converts & (at_or_above == 1)


@claim(
    "§4(3), (44)",
    "Ψ is the larger of Θ and the worth of running under the optimal policy's own repair.",
    Slip(
        "a converting state has no repair cost to use",
        _BEST_REPAIR,
        "§3(4) sets that cost to 0, but the best repair is plainly what is meant.",
    ),
)
def equation_44(study: Study) -> Finding:
    printed, mended = [], []
    for case in study.cases:
        value = case.best.value
        printed.append(same(value, np.maximum(case.theta, _running_as_printed(case))))
        mended.append(same(value, np.maximum(case.theta, running(case.model, value))))
    return Finding(
        np.all(printed),
        f"True in {share(printed)} states with the cost 0, and {share(mended)} once corrected.",
        corrected=np.all(mended),
    )


@claim(
    "§4(3), (45)",
    "At a critical level, this year's profit less Θ is at most minus the future that is given up.",
    Slip("as in (44)", _BEST_REPAIR, "Proposition 3 is unharmed."),
)
def equation_45(study: Study) -> Finding:
    printed, mended = [], []
    for case in study.cases:
        critical = _critical(case.best)
        printed.append(~above(_running_as_printed(case), case.theta)[critical])
        mended.append(~above(running(case.model, case.best.value), case.theta)[critical])
    return Finding(
        all(mask.all() for mask in printed),
        f"True at {share(printed)} critical states with the cost 0, and {share(mended)} once "
        "corrected.",
        corrected=all(mask.all() for mask in mended),
    )


@claim("§4(3), end of (45)", "As Ψ ≥ Θ > 0, the future that is given up is worth more than 0.")
def future_is_positive(study: Study) -> Finding:
    least = min(future(case.model, case.best.value).min() for case in study.cases[1:])
    return Finding(
        above(least, 0),
        f"At Θ = 60 and 120 it is at least {number(least)}. The paper's case Θ = 0 is outside this "
        f"premise; there {states(study.low.best.converts)} converts.",
    )


def _stopping_rule_is_optimal(case: Case, value: Floats, repairs: Ints) -> np.ndarray:
    m, j = np.indices(case.model.shape)
    k = repairs - 1
    loss = case.theta - (case.model.benefit[m] - case.model.cost[j, k])
    stops = loss >= future(case.model, value)[m, k]
    return same(policy_value(case.model, np.where(stops, 0, repairs)), value)


@claim(
    "§4(3), Proposition 3",
    "Convert the first time that this year's loss from running outweighs the future given up.",
)
def proposition_3(study: Study) -> Finding:
    agree = []
    for case in study.cases:
        repairs = moves(case.model, case.best.value).argmax(axis=2) + 1
        agree.append(_stopping_rule_is_optimal(case, case.best.value, repairs))
    return Finding(
        np.all(agree), f"Followed with the best repair, that rule earns Ψ in {share(agree)} states."
    )


@claim("§4(3), before Proposition 3", "The same argument applies to the independent model.")
def same_for_independent(study: Study) -> Finding:
    rule = study.division_rule
    agree = [_stopping_rule_is_optimal(case, case.apart.value, rule) for case in study.cases]
    return Finding(
        np.all(agree) and all(has_levels(case.apart.converts) for case in study.cases),
        f"The rule earns Ψ̂ in {share(agree)} states. Critical levels: "
        f"{each(study.cases, lambda case: _levels(case.apart))}.",
    )


@claim("§4(3), Property 3", "Where the integrated model converts, so does the independent one.")
def property_3(study: Study) -> Finding:
    shared = [case.apart.converts[case.best.converts] for case in study.cases]
    return Finding(all(mask.all() for mask in shared), f"True of {share(shared)} such states.")


@claim("§4(3), after Property 3", "The converse need not be true.")
def no_converse(study: Study) -> Finding:
    def alone(case: Case) -> np.ndarray:
        return case.apart.converts & ~case.best.converts

    return Finding(
        any(alone(case).any() for case in study.cases),
        "Only the independent model converts in "
        f"{each(study.cases[1:], lambda case: states(alone(case)))}.",
    )


@claim("§4(3), last lines", "Even so, neither model always keeps the facility for longer.")
def no_order_of_lives(study: Study) -> Finding:
    longer, shorter = _either_way(study, "life")
    return Finding(
        longer and shorter,
        f"Among states that run in both models, the integrated one has the longer mean life in "
        f"{longer} and the shorter in {shorter}.",
    )
