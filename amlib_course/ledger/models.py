"""§3: the integrated and the independent model."""

from itertools import product

import numpy as np

from amlib_course.ledger.algebra import above, continuation_value, same, streams
from amlib_course.ledger.claim import Finding, claim
from amlib_course.ledger.phrases import each, number, numbers, share
from amlib_course.ledger.study import Study


@claim("§3(2), after (11)", "A failed facility that goes on running is always repaired at once.")
def repair_at_failure(study: Study) -> Finding:
    actions = np.array([case.integrated.policy[:, -1] for case in study.cases])
    running_on = actions[actions > 0]
    repaired = running_on < study.model.shape[1]
    return Finding(repaired.all(), f"Repaired in {share([repaired])} failed states that run.")


@claim("§3(4), (18) and (20)", "Ψ is the best of converting and of running with each repair.")
def equation_20(study: Study) -> Finding:
    agree = [
        same(
            case.integrated.value,
            np.maximum(case.theta, continuation_value(case.model, case.integrated.value)),
        )
        for case in study.cases
    ]
    return Finding(np.all(agree), f"The two sides agree in {share(agree)} states.")


def _adds_up(study: Study, which: str) -> Finding:
    agree = []
    for case in study.cases:
        tables = getattr(case, which)
        benefit, cost = streams(case.model, tables.policy)
        agree.append(same(benefit - cost, tables.value))
    shown = getattr(study.middle, which)
    benefit, cost = streams(study.middle.model, shown.policy)
    return Finding(
        np.all(agree),
        f"With each stream solved on its own, true in {share(agree)} states. At (3, 1) and Θ = 60: "
        f"{number(benefit[2, 0])} less {number(cost[2, 0])} against {number(shown.value[2, 0])}.",
    )


@claim("§3(4), (21) and (22)", "Value is expected benefit less expected cost: Ψ = φ − ψ.")
def equation_22(study: Study) -> Finding:
    return _adds_up(study, "integrated")


@claim("§3(5), (26)", "The repair division's rule f* gives the least life-cycle cost ψ̃.")
def equation_26(study: Study) -> Finding:
    model = study.model
    j = np.arange(study.model.shape[1])
    rules = list(product(*(np.flatnonzero(row) for row in np.isfinite(model.cost))))

    def cost_of(k: np.ndarray) -> np.ndarray:
        system = np.eye(len(j)) - model.discount * model.deterioration[k]
        return np.linalg.solve(system, model.cost[j, k])

    least = np.min([cost_of(np.array(rule)) for rule in rules], axis=0)
    return Finding(
        same(least, [study.life_cycle_cost, cost_of(study.division_rule - 1)]).all(),
        f"The least cost over all {len(rules)} rules is {numbers(least, 1)}. "
        f"f* = ({numbers(study.division_rule, 0)}) costs {numbers(study.life_cycle_cost, 1)}.",
    )


@claim("§3(5), (33)", "Ψ̂ is the better of converting and of running with the repairs f*.")
def equation_33(study: Study) -> Finding:
    agree = []
    for case in study.cases:
        run = continuation_value(case.model, case.independent.value, study.division_rule)
        agree.append(same(case.independent.value, np.maximum(case.theta, run)))
    return Finding(np.all(agree), f"The two sides agree in {share(agree)} states.")


@claim("§3(5), (34) and (35)", "The independent model splits in the same way: Ψ̂ = φ̂ − ψ̂.")
def equation_35(study: Study) -> Finding:
    return _adds_up(study, "independent")


@claim("§3(5), after (35)", "ψ̃ is the cost of running for ever; ψ̂ allows for conversion.")
def cost_for_ever(study: Study) -> Finding:
    agree = [
        np.where(
            case.independent.converts.any(),
            ~above(case.independent.cost, study.life_cycle_cost),
            same(case.independent.cost, study.life_cycle_cost),
        )
        for case in study.cases
    ]
    return Finding(
        np.all(agree),
        f"ψ̂ equals ψ̃ if nothing converts, and is no larger otherwise, in {share(agree)} states. "
        f"ψ̃(1) is {number(study.life_cycle_cost[0])}; ψ̂(3, 1) is "
        f"{each(study.cases, lambda case: number(case.independent.cost[2, 0]))}.",
    )
