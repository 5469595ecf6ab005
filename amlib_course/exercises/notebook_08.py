"""The port."""

from typing import Any

import numpy as np

import amlib
from amlib_course.checking import compare
from amlib_course.language import _

REASONS = {
    "8.3": (
        "Both states run this year in condition 1, so they have the same future. They differ "
        "only in this year's bill, in both models."
    ),
    "8.4": (
        "Each curve peaks near the Θ at which the operator starts to convert in that state. "
        "A busy port is worth more, so that Θ is higher."
    ),
}


def exercise_1(answer: Any) -> str | None:
    port = amlib.port_case(theta=90)
    best, apart = (
        solver(port).policy.to_numpy() for solver in (amlib.solve, amlib.solve_independent)
    )
    return compare(
        answer,
        np.sum(best != apart),
        _("Compare the two policy tables at Θ = 90, entry by entry."),
        [
            (np.sum(best == apart), _("That counts the states where they agree.")),
            (
                np.sum((best == 0) != (apart == 0)),
                _("That counts conversion only. Different repairs are different actions too."),
            ),
        ],
    )


def exercise_2(answer: Any) -> str | None:
    policies = (amlib.solve(amlib.port_case(theta)).policy.to_numpy()[:, :4] for theta in range(61))
    prevents = [((policy > 0) & (policy < [1, 2, 3, 4])).any() for policy in policies]
    first = prevents.index(False)
    return compare(
        answer,
        first,
        _("Solve at Θ = 0, 1, 2, … A policy repairs where its entry is neither 0 nor j."),
        [(first - 1, _("At that Θ some state still gets a preventive repair."))],
    )


def exercise_3(answer: Any) -> str | None:
    port = amlib.port_case()
    rebuild = 40
    running = port.cost[0, 0]
    return compare(
        answer,
        rebuild - running,
        _("At what condition does each of the two states run this year? What then differs?"),
        [
            (rebuild, _("A sound pavement has its running cost too.")),
            (port.cost[4, 0] - running, _("That is the gap at the old cost of rebuilding.")),
            (running - rebuild, _("The sign is reversed: the sound pavement is worth more.")),
        ],
    )


def exercise_4(answer: Any) -> str | None:
    thetas = np.arange(0, 601, 10)
    V = np.array([amlib.option_values(amlib.port_case(theta)).coordination for theta in thetas])
    worn = V[:, [1, 3], 2]
    peaks = thetas[worn.argmax(axis=0)]
    return compare(
        answer,
        peaks,
        _("At each Θ, solve both models and subtract their values at (2, 3) and at (4, 3)."),
        [
            (peaks[::-1], _("Give the Θ for (2, 3) first.")),
            (worn.max(axis=0), _("Those are the largest V. Give the Θ at which they occur.")),
            (worn.argmax(axis=0), _("Those are positions in the list. Give the values of Θ.")),
        ],
    )
