"""§5(3) and §6: the conclusions that the paper draws."""

import numpy as np

import amlib
from amlib_course.ledger.algebra import above, same
from amlib_course.ledger.claim import Finding, claim
from amlib_course.ledger.phrases import conditions, each, number, numbers, share, states
from amlib_course.ledger.study import Case, Study

_MARKED = 0.05  # the paper gives no yardstick; this one is ours
_YEARS = 30


@claim("§5(3)", "In the cases studied, a higher Θ puts the two models' policies further apart.")
def gap_grows(study: Study) -> Finding:
    """The paragraph opens with 以上の適用事例を通じて, "through the cases above"."""

    def differing(cases: list[Case]) -> list[int]:
        return [(case.integrated.policy != case.independent.policy).sum() for case in cases]

    def describe(cases: list[Case]) -> str:
        return (
            f"Θ = {numbers((case.theta for case in cases), 0)}, the actions differ in "
            f"{numbers(differing(cases), 0)} states, and the mean of V is "
            f"{numbers(case.coordination.mean() for case in cases)}"
        )

    beyond = [Case.of(study.model, theta) for theta in (240, 480)]
    return Finding(
        (np.diff(differing(study.cases)) > 0).all(),
        f"At {describe(study.cases)}. Our addition, beyond the paper's cases: at "
        f"{describe(beyond)}.",
    )


@claim(
    "§5(3)",
    "With a low Θ or a very large benefit, minimising life-cycle cost alone loses nothing.",
)
def cost_alone_suffices(study: Study) -> Finding:
    rich = Case.of(study.model.replace(benefit=10 * study.model.benefit), 120)
    losses = [case.coordination.max() for case in (study.low, rich)]
    return Finding(
        same(losses, 0).all(),
        f"The largest V is {number(losses[0])} at Θ = 0, and {number(losses[1])} at Θ = 120 with "
        "ten times the benefit.",
    )


@claim("§5(3)", "In that case preventive repair pays.")
def prevention_pays(study: Study) -> Finding:
    early = study.division_rule[:-1] < np.arange(1, 5)
    return Finding(
        early.any(),
        f"The least-cost rule repairs before failure at {conditions(early)}. That follows from the "
        "port's costs, and is no general law.",
    )


@claim("§5(3)", "When conversion is likely, it can be better to put off a repair and wait.")
def waiting_pays(study: Study) -> Finding:
    def waits(case: Case) -> np.ndarray:
        does_nothing = ~case.integrated.converts & ~case.integrated.repairs
        return does_nothing & (study.division_rule < np.arange(1, 6))

    return Finding(
        any(waits(case).any() for case in study.cases),
        "States that do nothing where the least-cost rule would repair: "
        f"{each(study.cases, lambda case: waits(case).sum())}.",
    )


@claim("§5(3)", "It can be optimal to let the facility fail, and be forced to convert.")
def run_to_failure(study: Study) -> Finding:
    def forced(case: Case) -> np.ndarray:
        """Failed states that convert, though one step less of wear would be left to run on."""
        best = case.integrated
        found = np.zeros(case.model.shape, dtype=bool)
        may_fail = case.model.deterioration[-2, -1] > 0
        found[:, -1] = best.converts[:, -1] & (best.policy[:, -2] == 4) & may_fail
        return found

    return Finding(
        any(forced(case).any() for case in study.cases),
        "Condition 4 is left to wear, and failure then brings conversion, in "
        f"{each(study.cases[1:], lambda case: states(forced(case)))}.",
    )


@claim("§5(3), last lines", "A fixed closing date needs a model with a finite horizon.")
def closing_date(study: Study) -> Finding:
    plan = amlib.solve_finite(study.middle.model, _YEARS)
    policies = len(np.unique([year.policy.to_numpy() for year in plan], axis=0))
    return Finding(
        policies > 1,
        f"At Θ = 60, the best plan for a last {_YEARS} years uses {policies} different policies.",
    )


@claim("§6", "The optimal action depends on both demand and condition.")
def depends_on_both(study: Study) -> Finding:
    best = study.middle.integrated
    kinds = best.converts + 2 * best.repairs
    by_demand = np.ptp(kinds, axis=0) > 0
    by_wear = np.ptp(kinds, axis=1) > 0
    return Finding(
        by_demand.any() and by_wear.any(),
        f"At Θ = 60 the choice to convert, do nothing or repair changes with m in "
        f"{share([by_demand])} conditions, and with j in {share([by_wear])} economic states.",
    )


@claim("§6", "When conversion is likely, separating the two divisions has a marked effect.")
def marked_effect(study: Study) -> Finding:
    middle, high = (case.coordination / case.integrated.value for case in study.cases[1:])
    return Finding(
        above(high.max(), _MARKED),
        f"At Θ = 120 it loses up to {high.max():z.1%} of Ψ, and {high.mean():z.1%} on average over "
        f"the states; at Θ = 60, up to {middle.max():z.1%}. We call more than {_MARKED:.0%} in "
        "some state marked: the yardstick is ours.",
    )
