"""The integrated model."""

from typing import Any

import numpy as np

import amlib
from amlib_course.checking import compare
from amlib_course.language import _

REASONS = {
    "3.1": (
        "It goes up. The port earns its money in the future, and a patient owner gives the "
        "future more weight."
    ),
    "3.4": (
        "At a very low Θ the port never converts, so the curve is flat at first. At a very high "
        "one it converts at once. Then Ψ = Θ, and the slope is 1."
    ),
}


def exercise_1(answer: Any) -> str | None:
    port = amlib.port_case(theta=60)

    def value(discount: float) -> Any:
        return amlib.solve(port.replace(discount=discount)).value

    return compare(
        answer,
        value(0.98).loc[3, 5],
        _("Solve again with the new δ, and keep Θ = 60."),
        [
            (value(0.96).loc[3, 5], _("That is the value at δ = 0.96. Has the new δ been used?")),
            (value(0.98).loc[5, 3], _("That is Ψ(5, 3). The economic state comes first.")),
            (value(0.98).loc[4, 5], _("That is Ψ(4, 5). NumPy counts from 0, the paper from 1.")),
        ],
    )


def exercise_2(answer: Any) -> str | None:
    port = amlib.port_case(theta=60)
    best = amlib.solve(port)
    wait = amlib.evaluate(port, [1, 2, 3, 4, 1])
    return compare(
        answer,
        best.value.loc[3, 1] - wait.value.loc[3, 1],
        _("The rule does nothing in conditions 1 to 4, and repairs 5 to 1."),
        [
            (wait.value.loc[3, 1], _("That is the rule's value. Subtract it from the best value.")),
            (
                wait.value.loc[3, 1] - best.value.loc[3, 1],
                _("The sign is reversed: give the loss."),
            ),
        ],
    )


def exercise_3(answer: Any) -> str | None:
    port = amlib.port_case()
    best_year = port.benefit.max() - np.min(port.cost)
    return compare(
        answer,
        best_year / (1 - port.discount),
        _("If every state converts, Ψ = Θ everywhere. When is one more year then no gain?"),
        [
            (port.benefit.max() / (1 - port.discount), _("A year also has its running cost.")),
            (best_year, _("That is one year's profit. Waiting a year costs only (1 − δ)Θ.")),
            (best_year * port.discount / (1 - port.discount), _("This year is not discounted.")),
        ],
    )


def exercise_4(answer: Any) -> str | None:
    def values(m: int, j: int, thetas: tuple[int, ...] = (0, 100, 200)) -> list[float]:
        return [amlib.solve(amlib.port_case(theta=theta)).value.loc[m, j] for theta in thetas]

    return compare(
        answer,
        values(3, 1),
        _("Use the new Θ inside the backup, and repeat until the values stop changing."),
        [
            (values(3, 1, (60, 60, 60)), _("Your backup still uses Θ = 60.")),
            (values(4, 2), _("That is Ψ(4, 2). NumPy counts from 0, the paper from 1.")),
            (values(1, 3), _("That is Ψ(1, 3). The economic state comes first.")),
        ],
    )
