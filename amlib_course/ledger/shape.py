"""§4(3): the shape of the optimal policy."""

import numpy as np

from amlib.fields import Floats, Ints
from amlib_course.ledger.algebra import (
    above,
    action_values,
    future_value,
    has_levels,
    out_of_order,
    policy_value,
    same,
)
from amlib_course.ledger.claim import Finding, claim
from amlib_course.ledger.phrases import each, number, numbers, share, states
from amlib_course.ledger.study import Case, Study, Tables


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
        all(has_levels(case.integrated.converts) for case in study.cases),
        f"Critical levels for j = 1 to 5: {each(study.cases, lambda c: _levels(c.integrated))}.",
    )


@claim("§4(3), Property 2", "Ψ is at least Θ, never falls with m, and never rises with j.")
def property_2(study: Study) -> Finding:
    floor = [~above(case.theta, case.integrated.value) for case in study.cases]
    wrong = sum(out_of_order(case.integrated.value) for case in study.cases)
    return Finding(
        np.all(floor) and not wrong,
        f"Ψ ≥ Θ in {share(floor)} states; {wrong} pairs of neighbours are in the wrong order.",
    )


@claim("§4(3), Figure 3", "Ψ equals Θ up to the critical level, and rises with m above it.")
def rises_above_level(study: Study) -> Finding:
    level = [
        same(case.integrated.value, case.theta)[case.integrated.converts] for case in study.cases
    ]
    rises = [
        above(c.integrated.value[1:], c.integrated.value[:-1])[~c.integrated.converts[1:]]
        for c in study.cases
    ]
    return Finding(
        all(mask.all() for mask in level + rises),
        f"Ψ = Θ in {share(level)} converting states; {share(rises)} steps up to a running state "
        "are strict rises.",
    )


@claim("§4(3), Figure 3", "The worse the condition, the higher the critical level, or the same.")
def level_rises_with_wear(study: Study) -> Finding:
    spread = [
        case.integrated.converts[:, 1:][case.integrated.converts[:, :-1]] for case in study.cases
    ]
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
    more = 0
    less = 0
    for case in study.cases:
        runs = ~case.integrated.converts & ~case.independent.converts
        best = getattr(case.integrated, quantity)[runs]
        apart = getattr(case.independent, quantity)[runs]
        more = more + above(best, apart).sum()
        less = less + above(apart, best).sum()
    return more, less


@claim("§4(3), after (43)", "Neither model always has the larger benefit, or the larger cost.")
def no_order_of_streams(study: Study) -> Finding:
    benefit = _either_way(study, "benefit")
    cost = _either_way(study, "cost")
    return Finding(
        all(benefit) and all(cost),
        f"Among states that run in both models, φ > φ̂ in {benefit[0]} and φ < φ̂ in {benefit[1]}; "
        f"ψ > ψ̂ in {cost[0]} and ψ < ψ̂ in {cost[1]}.",
    )


def _terms_of_running(case: Case) -> tuple[Floats, Floats]:
    """This year's profit B − c, and the discounted future, if the facility runs.

    The repair is the optimal policy's; where that converts, it is the best one available.
    """
    model = case.model
    optimal = case.integrated
    best = action_values(model, optimal.value).argmax(axis=2)
    k = np.where(optimal.converts, best, optimal.policy - 1)
    m, j = np.indices(model.shape)
    return model.benefit[m] - model.cost[j, k], future_value(model, optimal.value)[m, k]


def _critical(tables: Tables) -> np.ndarray:
    """The highest converting state of each condition."""
    at_or_above = tables.converts[::-1].cumsum(axis=0)[::-1]
    return tables.converts & (at_or_above == 1)


@claim("§4(3), (44)", "Ψ is the larger of Θ and the value of running under the optimal policy.")
def equation_44(study: Study) -> Finding:
    agree = []
    for case in study.cases:
        profit, future = _terms_of_running(case)
        agree.append(same(case.integrated.value, np.maximum(case.theta, profit + future)))
    return Finding(
        np.all(agree),
        f"True in {share(agree)} states. Here π has no superscript, so it is the chain (13) of a "
        "facility that runs, as in (55), and not the policy's matrix (15). Where the policy "
        "converts, the repair is the one that the manager would make if she ran the facility.",
    )


@claim(
    "§4(3), (45)",
    "If Θ > 0, then at a critical level this year's profit less Θ is at most minus the discounted "
    "future, which is below 0.",
)
def equation_45(study: Study) -> Finding:
    first = []
    second = []
    for case in study.cases[1:]:
        profit, future = _terms_of_running(case)
        critical = _critical(case.integrated)
        first.append(~above(profit - case.theta, -future)[critical])
        second.append(above(future, 0)[critical])
    return Finding(
        np.concatenate(first + second).all(),
        f"With the symbols read as in (44), the first inequality is true at {share(first)} "
        f"critical states, and the second at {share(second)}.",
    )


@claim(
    "§4(3), around (45)", "As Ψ ≥ Θ > 0, the future that running would bring is worth more than 0."
)
def future_is_positive(study: Study) -> Finding:
    least = min(future_value(case.model, case.integrated.value).min() for case in study.cases[1:])
    return Finding(
        above(least, 0),
        f"At Θ = 60 and 120 it is at least {number(least)}. The paper's case Θ = 0 is outside this "
        f"premise; there {states(study.low.integrated.converts)} converts.",
    )


def _stopping_rule_is_optimal(case: Case, value: Floats, repairs: Ints) -> np.ndarray:
    m, j = np.indices(case.model.shape)
    k = repairs - 1
    loss = case.theta - (case.model.benefit[m] - case.model.cost[j, k])
    stops = loss >= future_value(case.model, value)[m, k]
    return same(policy_value(case.model, np.where(stops, 0, repairs)), value)


@claim(
    "§4(3), Proposition 3",
    "Convert the first time that this year's loss from running outweighs the future given up.",
)
def proposition_3(study: Study) -> Finding:
    agree = []
    for case in study.cases:
        repairs = action_values(case.model, case.integrated.value).argmax(axis=2) + 1
        agree.append(_stopping_rule_is_optimal(case, case.integrated.value, repairs))
    return Finding(
        np.all(agree), f"Followed with the best repair, that rule earns Ψ in {share(agree)} states."
    )


@claim("§4(3), before Proposition 3", "The same argument applies to the independent model.")
def same_for_independent(study: Study) -> Finding:
    rule = study.division_rule
    agree = [_stopping_rule_is_optimal(case, case.independent.value, rule) for case in study.cases]
    return Finding(
        np.all(agree) and all(has_levels(case.independent.converts) for case in study.cases),
        f"The rule earns Ψ̂ in {share(agree)} states. Critical levels: "
        f"{each(study.cases, lambda case: _levels(case.independent))}.",
    )


@claim("§4(3), Property 3", "Where the integrated model converts, so does the independent one.")
def property_3(study: Study) -> Finding:
    shared = [case.independent.converts[case.integrated.converts] for case in study.cases]
    return Finding(all(mask.all() for mask in shared), f"True of {share(shared)} such states.")


@claim("§4(3), after Property 3", "The converse need not be true.")
def no_converse(study: Study) -> Finding:
    def alone(case: Case) -> np.ndarray:
        return case.independent.converts & ~case.integrated.converts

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
