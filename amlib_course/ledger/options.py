"""§4(4): real options."""

import numpy as np

from amlib import Model
from amlib.fields import Floats
from amlib_course.ledger.algebra import continuation_value, fixed_point, flat, same
from amlib_course.ledger.claim import Change, Erratum, Finding, claim
from amlib_course.ledger.phrases import number, share
from amlib_course.ledger.study import Case, Study

_LATER_STATE = "Write φ′(n), at the state of conversion, for φ′(m) inside the sum."
_SOURCE_OF_ERROR = (
    "The letter m appears in both equations, which suggests a misprint, but m and n are also "
    "easily confused in a machine-read copy such as ours."
)


def _benefit_for_ever(model: Model) -> Floats:
    """φ′ as a column: the series (47), summed term by term."""
    total = fixed_point(
        lambda sum_: model.benefit + model.discount * model.economy @ sum_, model.benefit
    )
    return total[:, None]


def _at_conversion(case: Case, amount: Floats) -> Floats:
    """Σ δˢ λ̃(s) · amount(n, l), with λ̃ from (48) and (49); 0 outside the states that run."""
    step = case.model.discount * flat(case.model, case.independent.policy)[0]
    paid = (amount * case.independent.converts).ravel()
    return np.linalg.solve(np.eye(len(step)) - step, step @ paid).reshape(case.model.shape)


def _where_it_runs(study: Study, left: list[Floats], right: list[Floats]) -> list[np.ndarray]:
    return [same(a, b)[~case.independent.converts] for case, a, b in zip(study.cases, left, right)]


def _all(masks: list[np.ndarray]) -> bool:
    return all(mask.all() for mask in masks)


def _forgone(study: Study, case: Case, printed: bool) -> Floats:
    """The sum of Θ − φ′ in (50b)."""
    for_ever = _benefit_for_ever(study.model)
    if printed:
        return (case.theta - for_ever) * _at_conversion(case, np.ones(1))
    return _at_conversion(case, case.theta - for_ever)


def _option(study: Study, case: Case, printed: bool) -> Floats:
    """The sum in (51)."""
    return _forgone(study, case, printed) + _at_conversion(case, study.life_cycle_cost)


@claim("§4(4), (46)", "A site that cannot be converted is worth Ψ′, its value under the rule f*.")
def no_conversion(study: Study) -> Finding:
    agree = same(continuation_value(study.model, study.perpetual), study.perpetual)
    return Finding(agree.all(), f"No other repair does better in {share([agree])} states.")


@claim("§4(4), (46) and (47)", "Ψ′ separates into demand and wear: Ψ′(m, j) = φ′(m) − ψ̃(j).")
def equation_46(study: Study) -> Finding:
    benefit = _benefit_for_ever(study.model)
    cost = study.life_cycle_cost
    agree = same(benefit - cost, study.perpetual)
    return Finding(
        agree.all(),
        f"True in {share([agree])} states. At (3, 1): {number(benefit[2, 0])} less "
        f"{number(cost[0])} against {number(study.perpetual[2, 0])}.",
    )


@claim("§4(4), (48) to (50a)", "ψ̂ is the cost of running for ever, less what conversion saves.")
def equation_50a(study: Study) -> Finding:
    cost = study.life_cycle_cost
    sums = [cost - _at_conversion(case, cost) for case in study.cases]
    agree = _where_it_runs(study, sums, [case.independent.cost for case in study.cases])
    return Finding(
        _all(agree),
        f"True in {share(agree)} states that run. Like (50b) and (51), it is for those states "
        "only: (48) starts in a state that runs.",
    )


def _wrong_where(study: Study, agree: list[np.ndarray]) -> str:
    """Counted over the values of Θ at which the sum has any terms."""
    tested = {
        case.theta: mask
        for case, mask in zip(study.cases, agree)
        if case.independent.converts.any() and mask.size
    }
    if not tested:
        return "never put to the test, since no running state leads to conversion"
    wrong = ~np.concatenate(list(tested.values()))
    count = f"all {wrong.size}" if wrong.all() else share([wrong])
    return f"wrong in {count} running states at Θ = {' and '.join(map(str, tested))}"


def _both_readings(
    study: Study, symbol: str, wanted: list[Floats], printed: list[Floats], corrected: list[Floats]
) -> Finding:
    first = _where_it_runs(study, printed, wanted)
    second = _where_it_runs(study, corrected, wanted)
    return Finding(
        _all(first),
        f"As printed, {_wrong_where(study, first)}. Corrected, true in {share(second)} running "
        "states at the three values of Θ. "
        f"At Θ = 60, {symbol}(3, 1) is {number(wanted[1][2, 0], 3)}; the printed formula gives "
        f"{number(printed[1][2, 0], 3)}.",
        corrected=_all(second),
    )


@claim(
    "§4(4), (50b)",
    "φ̂ is φ′(m), plus the discounted mean of Θ − φ′(m) at conversion.",
    Erratum(
        "φ′(m) should be φ′(n)",
        Change.SYMBOL,
        _LATER_STATE,
        f"No other result depends on it. {_SOURCE_OF_ERROR}",
    ),
)
def equation_50b(study: Study) -> Finding:
    for_ever = _benefit_for_ever(study.model)
    wanted = [case.independent.benefit for case in study.cases]
    printed = [for_ever + _forgone(study, case, printed=True) for case in study.cases]
    corrected = [for_ever + _forgone(study, case, printed=False) for case in study.cases]
    return _both_readings(study, "φ̂", wanted, printed, corrected)


@claim(
    "§4(4), (51)",
    "The option value Δ̂ = Ψ̂ − Ψ′ is the discounted mean of Θ + ψ̃(l) − φ′(m) at conversion.",
    Erratum(
        "φ′(m) should be φ′(n)",
        Change.SYMBOL,
        _LATER_STATE,
        "The sentence after (51) describes the right quantity, and Δ̂ can be computed as Ψ̂ − Ψ′. "
        f"{_SOURCE_OF_ERROR}",
    ),
)
def equation_51(study: Study) -> Finding:
    wanted = [case.independent.value - study.perpetual for case in study.cases]
    printed = [_option(study, case, printed=True) for case in study.cases]
    corrected = [_option(study, case, printed=False) for case in study.cases]
    return _both_readings(study, "Δ̂", wanted, printed, corrected)


@claim("§4(4), (52)", "The option's value in the integrated model, Δ = Ψ − Ψ′, is Δ̂ + V.")
def equation_52(study: Study) -> Finding:
    sums = [_option(study, case, printed=False) + case.coordination for case in study.cases]
    gains = [case.integrated.value - study.perpetual for case in study.cases]
    agree = _where_it_runs(study, sums, gains)
    return Finding(
        _all(agree),
        f"With Δ̂ from the corrected sum (51), true in {share(agree)} states that run. At Θ = 60, "
        f"Δ(3, 1) is {number(gains[1][2, 0])}.",
    )
