"""Real options."""

from typing import Any

import numpy as np

import amlib
from amlib_course.checking import compare
from amlib_course.language import _

REASONS = {
    "7.1": (
        "It more than doubles. The option pays only the part of Θ that is above Ψ′, and at a "
        "higher Θ the port also converts sooner."
    ),
    "7.4": (
        "Slower demand makes a bad period last longer, so escaping from it is worth more. But "
        "at x = 1 the bad period never comes, and the option is worth nothing."
    ),
}


def exercise_1(answer: Any) -> str | None:
    before, after = (amlib.option_values(amlib.port_case(theta)) for theta in (60, 120))
    return compare(
        answer,
        after.option.loc[3, 1],
        _("Solve the independent model at the new Θ, and subtract Ψ′."),
        [
            (before.option.loc[3, 1], _("That is the value at Θ = 60. Has the new Θ been used?")),
            (after.total.loc[3, 1], _("That is Δ, which includes V. Use the independent model.")),
            (
                after.option.loc[1, 3],
                _("That is the option at (1, 3). The economic state comes first."),
            ),
            (
                before.option.loc[3, 1] + 60 * _mean_discount(_apart()),
                _("That keeps the old policy. At a higher Θ, more states convert."),
            ),
        ],
    )


def exercise_2(answer: Any) -> str | None:
    apart = _apart()
    return compare(
        answer,
        _mean_discount(apart),
        _("Θ appears once in each term of (51). What multiplies it?"),
        [
            (1, _("The extra Θ is received only at conversion, so it must be discounted.")),
            (
                apart.model.discount ** apart.life.loc[3, 1],
                _(
                    "That discounts by the mean year of conversion. "
                    "Discount each year, then average."
                ),
            ),
            (
                _mean_discount(amlib.solve(amlib.port_case(theta=60))),
                _("That is the slope of Δ. Use the independent model's policy."),
            ),
        ],
        within=0.0011,
    )


def exercise_3(answer: Any) -> str | None:
    perpetual = amlib.option_values(amlib.port_case()).perpetual
    return compare(
        answer,
        perpetual.min(axis=None),
        _("The option has a value as soon as there is one state in which it is worth using."),
        [
            (0, _("At a small Θ, still no state converts. Compare Θ with Ψ′.")),
            (perpetual.max(axis=None), _("That Θ beats running for ever in every state.")),
            (perpetual.loc[1, 1], _("A worse pavement would convert at a lower Θ.")),
        ],
    )


def exercise_4(answer: Any) -> str | None:
    port = amlib.port_case(theta=60)

    def parts(x: float) -> amlib.OptionValues:
        return amlib.option_values(port.replace(economy=x * np.eye(5) + (1 - x) * port.economy))

    return compare(
        answer,
        parts(0.9).option.loc[3, 1],
        _("Give the identity matrix the weight x, and π the weight 1 − x."),
        [
            (parts(0).option.loc[3, 1], _("That is for the port's own π. Use the new matrix.")),
            (parts(0.1).option.loc[3, 1], _("The weights are swapped: x goes with the identity.")),
            (
                parts(0.9).total.loc[3, 1],
                _("That is Δ, which includes V. Use the independent model."),
            ),
        ],
    )


def _apart() -> amlib.Solution:
    return amlib.solve_independent(amlib.port_case(theta=60))


def _mean_discount(solution: amlib.Solution) -> float:
    chances = solution.life_distribution((3, 1), periods=500)
    return (chances * solution.model.discount**chances.index).sum()
