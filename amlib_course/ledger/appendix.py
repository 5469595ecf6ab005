"""The appendix: the steps of its proofs, carried out."""

import numpy as np

from amlib import Model
from amlib.fields import Floats
from amlib_course.ledger.algebra import (
    above,
    continuation_value,
    fixed_point,
    has_levels,
    out_of_order,
    policy_value,
    same,
)
from amlib_course.ledger.claim import Change, Erratum, Finding, claim
from amlib_course.ledger.phrases import number, share
from amlib_course.ledger.study import Case, Study

_STEPS = 50


def _start(model: Model) -> Floats:
    """Ψ⁽⁰⁾: never convert, and make the smallest repair that the costs allow."""
    least_repair = model.shape[1] - np.isfinite(model.cost)[:, ::-1].argmax(axis=1)
    return policy_value(model, least_repair)


@claim(
    "Appendix, proof of Property 1",
    "For the optimal operating policy, any other repairs would contradict optimality.",
)
def unique_repairs(study: Study) -> Finding:
    """§2(3) defines no repair for a converting state, so only those that run are compared."""
    loses = []
    for case in study.cases:
        optimal = case.integrated
        for m, j, k in np.argwhere(np.isfinite(case.model.cost) & ~optimal.converts[:, :, None]):
            if k + 1 != optimal.policy[m, j]:
                other = optimal.policy.copy()
                other[m, j] = k + 1
                loses.append(above(optimal.value, policy_value(case.model, other)).any())
    return Finding(
        all(loses),
        f"Changing the repair in one state that runs loses value in {sum(loses)} of {len(loses)} "
        "trials. In a model with tied repairs, the proof would compare values instead.",
    )


@claim(
    "Appendix, first step",
    "Never converting, with the least repair, gives a value that is ordered.",
)
def monotone_start(study: Study) -> Finding:
    wrong = out_of_order(_start(study.model))
    return Finding(not wrong, f"{wrong} pairs of neighbours are in the wrong order.")


@claim("Appendix, (53)", "Each choice of the best repairs, Γ₂, keeps the value ordered.")
def equation_53(study: Study) -> Finding:
    values = [_start(study.model)]
    for _ in range(_STEPS):
        values.append(continuation_value(study.model, values[-1]))
    values.append(fixed_point(lambda value: continuation_value(study.model, value), values[-1]))
    ordered = np.array([not out_of_order(value) for value in values[1:]])
    return Finding(
        ordered.all(),
        f"Of the first {_STEPS} tables and the limit, {share([ordered])} are ordered.",
    )


def _closures(study: Study, case: Case, value: Floats) -> Floats:
    """Γ₁, whose repairs are the best ones for never converting: that is, f*."""
    return np.maximum(case.theta, continuation_value(case.model, value, study.division_rule))


def _whole_round(case: Case, value: Floats) -> Floats:
    """Γ₁ with the repairs chosen afresh, which is the Bellman operator of (20)."""
    return np.maximum(case.theta, continuation_value(case.model, value))


@claim("Appendix, (54) and (55)", "Each choice of where to convert, Γ₁, has critical levels.")
def equation_55(study: Study) -> Finding:
    found = []
    for case in study.cases:
        value = _start(study.model)
        for _ in range(_STEPS):
            value = _closures(study, case, value)
            found.append(has_levels(value == case.theta))
    return Finding(all(found), f"True of {share([np.array(found)])} steps, {_STEPS} at each Θ.")


@claim(
    "Appendix, last step",
    "Repeating Γ₁ leads to Ψ, which therefore has critical levels.",
    Erratum(
        "the repairs must be chosen again before each Γ₁",
        Change.STEP,
        "Choose the repairs again before each Γ₁.",
        "This is probably what the authors mean: they say that the argument is repeated, and that "
        "the proof follows their algorithm. Only the formula Γ₁ⁿ suggests otherwise, since (55) "
        "defines Γ₁ with the first round's repairs, f*. With whole rounds the proof is complete "
        "(notebook 6).",
    ),
)
def limit_of_closures(study: Study) -> Finding:
    def limits(case: Case) -> tuple[Floats, Floats]:
        start = _start(study.model)
        return (
            fixed_point(lambda value: _closures(study, case, value), start),
            fixed_point(lambda value: _whole_round(case, value), start),
        )

    fixed, afresh = zip(*map(limits, study.cases))
    best = [case.integrated.value for case in study.cases]
    apart = [case.independent.value for case in study.cases]
    return Finding(
        same(fixed, best).all(),
        f"The limit is Ψ in {share(same(fixed, best))} states, and Ψ̂ in {share(same(fixed, apart))}"
        f"; at (3, 3) and Θ = 120 it is {number(fixed[2][2, 2])} against Ψ = "
        f"{number(best[2][2, 2])}. Once corrected it is Ψ in {share(same(afresh, best))}.",
        corrected=same(afresh, best).all(),
    )


@claim(
    "Appendix, proof of Property 2", "The order of Ψ in m and j is evident from the steps above."
)
def order_is_evident(study: Study) -> Finding:
    ordered = []
    for case in study.cases:
        value = _start(study.model)
        for _ in range(_STEPS):
            value = _whole_round(case, value)
            ordered.append(not out_of_order(value))
    return Finding(
        all(ordered),
        "It needs only the argument on (53), and that taking the larger of a value and Θ keeps the "
        f"order. Taken in turn, the two leave the value ordered after {share([ordered])} steps, "
        f"{_STEPS} at each Θ.",
    )
