"""The appendix: the steps of its proofs, carried out."""

import numpy as np

from amlib import Model
from amlib.fields import Floats
from amlib_course.ledger.algebra import (
    above,
    has_levels,
    limit,
    policy_value,
    running,
    same,
    wrong_way,
)
from amlib_course.ledger.claim import Finding, Slip, claim
from amlib_course.ledger.phrases import each, number, share
from amlib_course.ledger.study import Case, Study

_STEPS = 50


def _start(model: Model) -> Floats:
    """Ψ⁽⁰⁾: never convert, and make the smallest repair that the costs allow."""
    least_repair = model.shape[1] - np.isfinite(model.cost)[:, ::-1].argmax(axis=1)
    return policy_value(model, least_repair)


@claim(
    "Appendix, proof of Property 1",
    "For the optimal closures, any other repair policy would contradict optimality.",
    Slip(
        "the best repairs are not unique",
        "Compare the policies only in the states that run, or compare their values.",
        "A repair listed for a converting state is never made. Property 1 stands.",
    ),
)
def unique_repairs(study: Study) -> Finding:
    def harmless(case: Case) -> np.ndarray:
        """Of every other repair (m, j) → k, those that leave the value as it is."""
        best, found = case.best, np.zeros((*case.model.shape, case.model.shape[1]), dtype=bool)
        for m, j, k in np.argwhere(np.isfinite(case.model.cost) & ~found):
            if k + 1 != best.policy[m, j]:
                other = best.policy.copy()
                other[m, j] = k + 1
                changed = policy_value(case.model, np.where(best.converts, 0, other))
                found[m, j, k] = not above(best.value, changed).any()
        return found

    found = {case.theta: harmless(case) for case in study.cases}
    running_ = sum(found[case.theta][~case.best.converts].sum() for case in study.cases)
    return Finding(
        not np.any(list(found.values())),
        "Changes of one repair that lose nothing: "
        f"{each(study.cases, lambda case: found[case.theta].sum())}. "
        f"Of these, {running_} are in states that run.",
        corrected=not running_,
    )


@claim(
    "Appendix, first step",
    "Never converting, with the least repair, gives a value that is ordered.",
)
def monotone_start(study: Study) -> Finding:
    wrong = wrong_way(_start(study.model))
    return Finding(not wrong, f"{wrong} pairs of neighbours are in the wrong order.")


@claim("Appendix, (53)", "Each choice of the best repairs, Γ₂, keeps the value ordered.")
def equation_53(study: Study) -> Finding:
    values = [_start(study.model)]
    for _ in range(_STEPS):
        values.append(running(study.model, values[-1]))
    values.append(limit(lambda value: running(study.model, value), values[-1]))
    ordered = np.array([not wrong_way(value) for value in values[1:]])
    return Finding(
        ordered.all(),
        f"Of the first {_STEPS} tables and the limit, {share([ordered])} are ordered.",
    )


def _closures(study: Study, case: Case, value: Floats) -> Floats:
    """Γ₁, whose repairs are the best ones for never converting: that is, f*."""
    return np.maximum(case.theta, running(case.model, value, study.division_rule))


@claim("Appendix, (54) and (55)", "Each choice of closures, Γ₁, has a critical level for every j.")
def equation_55(study: Study) -> Finding:
    found = []
    for case in study.cases:
        value = _start(study.model)
        for _ in range(_STEPS):
            value = _closures(study, case, value)
            found.append(has_levels(value == case.theta))
    return Finding(all(found), f"True of {share([np.array(found)])} steps, {_STEPS} at each offer.")


@claim(
    "Appendix, last step",
    "Repeating Γ₁ leads to Ψ, which therefore has critical levels.",
    Slip(
        "Γ₁ alone leads to Ψ̂",
        "Choose the repairs afresh before each Γ₁.",
        "As written, Γ₁ keeps the first round's repairs, which are f*. The authors may well mean "
        "the whole round to be repeated, and the proof then goes through (notebook 6).",
    ),
)
def limit_of_closures(study: Study) -> Finding:
    def limits(case: Case) -> tuple[Floats, Floats]:
        start = _start(study.model)
        return (
            limit(lambda value: _closures(study, case, value), start),
            limit(lambda value: np.maximum(case.theta, running(case.model, value)), start),
        )

    fixed, afresh = zip(*map(limits, study.cases))
    best = [case.best.value for case in study.cases]
    apart = [case.apart.value for case in study.cases]
    return Finding(
        same(fixed, best).all(),
        f"The limit is Ψ in {share(same(fixed, best))} states, and Ψ̂ in {share(same(fixed, apart))}"
        f"; at (3, 3) and Θ = 120 it is {number(fixed[2][2, 2])} against Ψ = "
        f"{number(best[2][2, 2])}. Once corrected it is Ψ in {share(same(afresh, best))}.",
        corrected=same(afresh, best).all(),
    )
