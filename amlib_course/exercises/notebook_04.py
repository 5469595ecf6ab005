"""The independent model."""

from itertools import product
from typing import Any

import numpy as np

import amlib
from amlib_course.checking import compare
from amlib_course.language import _

REASONS = {
    "4.1": (
        "It goes up. A higher Θ shortens the port's life, so a rebuild has fewer years in "
        "which to earn back its cost."
    ),
    "4.2": (
        "The port will probably close soon, so a failed pavement gets the smallest repair, and "
        "not a rebuild. This contract wins back all of the loss."
    ),
    "4.4": (
        "A higher Θ does not always mean a larger loss. At a very high Θ both models "
        "convert at once, so the repairs do not matter."
    ),
}


def exercise_1(answer: Any) -> str | None:
    def values(theta: float) -> tuple[float, float]:
        port = amlib.port_case(theta=theta)
        return amlib.solve(port).value.loc[3, 3], amlib.solve_independent(port).value.loc[3, 3]

    best, apart = values(90)
    return compare(
        answer,
        best - apart,
        _("Solve both models at Θ = 90, and use (43)."),
        [
            (np.subtract(*values(60)), _("That is V at Θ = 60. Has the new Θ been used?")),
            (
                best - values(60)[1],
                _("The independent value is still that of Θ = 60. Solve both models again."),
            ),
            (apart - best, _("The sign is reversed: V is the integrated value minus the other.")),
            (best, _("That is Ψ. Subtract the independent value from it.")),
        ],
    )


def exercise_2(answer: Any) -> str | None:
    port = amlib.port_case(theta=120)

    def value(rule: Any) -> float:
        ordered = np.array(rule)[:, None] == np.arange(1, 6)
        model = port.replace(cost=np.where(ordered, port.cost, np.inf))
        return amlib.solve(model).value.loc[3, 1]

    rule = max(product(*(np.flatnonzero(np.isfinite(row)) + 1 for row in port.cost)), key=value)
    cheapest_for_ever = amlib.solve(amlib.life_cycle_model(port)).policy.loc[1]
    return compare(
        answer,
        rule,
        _("Solve the operator's problem at Θ = 120 under each rule, and compare values at (3, 1)."),
        [
            (cheapest_for_ever, _("That is f*, which is best only for a port that never closes.")),
            (np.array(rule) - 1, _("NumPy counts conditions from 0, the paper from 1.")),
            (
                amlib.solve(port).policy.loc[3],
                _("That is a row of the integrated policy. A repair rule cannot convert."),
            ),
        ],
        labels=len(rule),
        form=_("only the rule in `answer`, as one flat list of five numbers"),
    )


def exercise_3(answer: Any) -> str | None:
    delta = amlib.port_case().discount
    return compare(
        answer,
        1 / (1 - delta),
        _("Add x to the life-cycle cost on both sides of (26), and solve for x."),
        [
            (1, _("The fee is paid every year, not once.")),
            (delta / (1 - delta), _("This year's fee is paid too, and is not discounted.")),
            (0, _("The best rule does not change, but its cost does.")),
        ],
    )


def exercise_4(answer: Any) -> str | None:
    thetas = range(0, 301, 20)
    ports = [amlib.port_case(theta=theta) for theta in thetas]
    losses = [(amlib.solve(p).value - amlib.solve_independent(p).value).loc[5, 3] for p in ports]
    peak = [thetas[int(np.argmax(losses))], max(losses)]
    return compare(
        answer,
        peak,
        _("Solve both models at each Θ, subtract, and read the state (5, 3)."),
        [
            (peak[::-1], _("Give Θ first, and then the loss.")),
            ([np.argmax(losses), peak[1]], _("That is a place in the list. Give Θ itself.")),
        ],
        labels=1,
    )
