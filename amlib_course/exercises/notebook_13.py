"""Every Θ at once."""

from typing import Any

import numpy as np

import amlib
from amlib_course.checking import compare


def exercise_1(answer: Any) -> str | None:
    port = amlib.port_case()
    patient = amlib.theta_path(port.replace(discount=0.98)).critical
    return compare(
        answer,
        patient.loc[3, 5],
        "Find the path of the changed model, and read its `critical` table.",
        [
            (amlib.theta_path(port).critical.loc[3, 5], "That is for δ = 0.96. Use the new δ."),
            (patient.loc[5, 3], "That is state (5, 3). The economic state comes first."),
            (patient.loc[4, 5], "That is state (4, 5). NumPy counts from 0, the paper from 1."),
        ],
    )


def exercise_2(answer: Any) -> str | None:
    port = amlib.port_case()
    integrated = amlib.theta_path(port)
    independent = amlib.theta_path(amlib.independent_model(port))

    def peak(thetas: Any) -> list[Any]:
        gain = integrated.value(thetas) - independent.value(thetas)
        t, m, j = np.unravel_index(gain.argmax(), gain.shape)
        return [m + 1, j + 1, thetas[t], gain.max()]

    m, j, theta, height = peak(np.union1d(integrated.breakpoints, independent.breakpoints))
    return compare(
        answer,
        [m, j, theta],
        "Take V in every state at the joined breakpoints, and find the largest entry.",
        [
            ([m - 1, j - 1, theta], "Count m and j from 1."),
            ([m, j, height], "That is the height of the peak. Give the Θ at which it stands."),
            (
                peak(integrated.breakpoints)[:3],
                "V also bends at the independent model's breakpoints.",
            ),
        ],
        labels=2,
    )


def exercise_3(answer: Any) -> str | None:
    port = amlib.port_case()
    low, high = (amlib.solve(port.replace(theta=x)).value.loc[5, 4] for x in (523, 524))
    return compare(
        answer,
        high - low,
        "Next year the port is either in (5, 4) again, with the same slope, or converts.",
        [
            (port.discount, "That would be so if it always converted next year. It may stay."),
            (1, "That is the slope of a state that converts now."),
        ],
        within=6e-5,
    )


def exercise_4(answer: Any) -> str | None:
    policies = [amlib.solve(amlib.port_case(theta=x)).policy for x in range(100, 501, 100)]
    counts = np.count_nonzero(np.array(policies) == 0, axis=(1, 2))
    return compare(
        answer,
        counts,
        "Count the states whose critical Θ is at most the site value.",
        [(policies[0].size - counts, "Those are the states that run. Count those that convert.")],
    )
