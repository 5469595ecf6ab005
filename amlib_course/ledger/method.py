"""§4(1) and §4(2): the structure of the problem, and the two-level algorithm."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from amlib import Model
from amlib.fields import Floats
from amlib_course.ledger.algebra import (
    above,
    action_values,
    continuation_value,
    fixed_point,
    flat,
    policy_value,
    same,
)
from amlib_course.ledger.claim import Change, Erratum, Finding, claim
from amlib_course.ledger.phrases import each, share
from amlib_course.ledger.study import Case, Study
from amlib_course.reuse import from_notebook


@claim("§4(1), (36)", "With the matrices (12) and (17), (20) is one equation over MK states.")
def equation_36(study: Study) -> Finding:
    agree = []
    for case in study.cases:
        chances, benefit, cost = flat(case.model, case.integrated.policy)
        value = case.integrated.value.ravel()
        agree.append(same(value, benefit - cost + case.model.discount * chances @ value))
    return Finding(np.all(agree), f"Ψ solves the flat equation in {share(agree)} states.")


@claim("§4(1), after (36)", "A policy that never changes with time is optimal.")
def stationary_policy(study: Study) -> Finding:
    def planned_afresh(case: Case) -> Floats:
        start = np.zeros(case.model.shape)
        return fixed_point(
            lambda value: np.maximum(case.theta, continuation_value(case.model, value)), start
        )

    agree = [
        same(planned_afresh(case), policy_value(case.model, case.integrated.policy))
        for case in study.cases
    ]
    return Finding(
        np.all(agree),
        "Over an ever longer horizon, plans that may differ every year tend to the value of the "
        f"one fixed policy in {share(agree)} states.",
    )


def _best_given(model: Model, converts: np.ndarray, value: Floats) -> Floats:
    """Problem (37) by Howard's method: the best repairs for a fixed operating policy."""

    def improved(value: Floats) -> Floats:
        return policy_value(
            model, np.where(converts, 0, action_values(model, value).argmax(axis=2) + 1)
        )

    value = improved(value)
    while True:
        after = improved(value)
        if not above(after, value).any():
            return value
        value = after


@claim(
    "§4(1), Property 1",
    "Finding the best repairs for each operating policy (37), and then the best such policy (38), "
    "solves (20).",
)
def property_1(study: Study) -> Finding:
    agree = []
    no_better = []
    for case in study.cases:
        value = case.integrated.value
        converts = case.integrated.converts
        agree.append(same(_best_given(case.model, converts, 0 * value), value))
        for switch in np.eye(value.size, dtype=bool):
            other = _best_given(case.model, converts ^ switch.reshape(value.shape), value)
            no_better.append(~above(other, value).any())
    return Finding(
        np.all(agree) and all(no_better),
        f"For the optimal operating policy, (37) gives Ψ in {share(agree)} states. Switching one "
        f"state between converting and running gains nothing in {share(no_better)} trials.",
    )


@cache
def _two_level() -> Callable[..., Any]:
    return from_notebook("05_solution_method").two_level


def _reading(study: Study, **reading: bool) -> Finding:
    """One reading of the algorithm, against the reading with both corrections."""

    def wrong(case: Case, **reading: bool) -> int:
        policy = np.asarray(_two_level()(case.model, **reading).policy)
        losing = above(case.integrated.value, policy_value(case.model, policy))
        return int((losing & (policy != case.integrated.policy)).sum())

    read = {case.theta: wrong(case, **reading) for case in study.cases}
    corrected = sum(wrong(case) for case in study.cases)
    return Finding(
        not any(read.values()),
        f"States that end with a wrong action: {each(study.cases, lambda c: read[c.theta])}. "
        f"With both corrections to the algorithm, {corrected} in all.",
        corrected=not corrected,
    )


@claim(
    "§4(2), step 2 and (40)",
    "Repeating the backup (40) until the repairs stop changing gives the best repairs.",
    Erratum(
        "the steps omit policy evaluation",
        Change.STEP,
        "Evaluate each repair policy in full before improving it.",
        "The authors say that step 2 is Howard's method, which includes this evaluation. It is "
        "missing only from the list of sub-steps, so a reader who knows the method will not be "
        "misled.",
    ),
)
def step_2(study: Study) -> Finding:
    return _reading(study, full_evaluation=False)


@claim(
    "§4(2), steps 2 to 4",
    "Improving the repairs and the operating policy in turn ends on the optimal policy.",
    Erratum(
        "the repair in a state that converts is left open",
        Change.STEP,
        "Improve the repair in converted states too, as if the facility ran there.",
        "This is an omission rather than an error. Step 3 needs those repairs, but all of them tie "
        "in (40), and the paper does not say which to take. The wrong actions arise if the old "
        "repair is kept, which is our choice. The policies described in §5 agree with the optimal "
        "ones.",
    ),
)
def steps_2_to_4(study: Study) -> Finding:
    return _reading(study, improve_converted=False)
