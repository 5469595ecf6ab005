"""Wear that depends on use."""

from typing import Any

import numpy as np

import amlib
from amlib_course.checking import compare


def exercise_1(answer: Any) -> str | None:
    port = amlib.port_case(theta=60)
    change = port.deterioration - np.eye(5)

    def at_4_3(*use: float) -> list[float]:
        best = amlib.solve(port.replace(deterioration=[np.eye(5) + u * change for u in use]))
        return [best.policy.loc[4, 3], best.value.loc[4, 3]]

    return compare(
        answer,
        at_4_3(0, 0.5, 1, 1.5, 2),
        "Replace only `deterioration`, and read `policy` and `value` at (4, 3).",
        [
            (
                at_4_3(0.2, 0.6, 1, 1.4, 1.8),
                "That is for the notebook's factors. Use the new ones.",
            ),
            (at_4_3(1, 1, 1, 1, 1), "That is the paper's port. Has the new wear been used?"),
        ],
    )


def exercise_2(answer: Any) -> str | None:
    leaving = 1 - amlib.port_case().deterioration.diagonal()
    return compare(
        answer,
        1 / leaving.max(),
        "The rows always sum to 1. Which entry turns negative first as u grows?",
        [(1 / leaving[0], "That keeps row 1 valid, but other conditions wear faster.")],
    )


def exercise_3(answer: Any) -> str | None:
    port = amlib.port_case(theta=0)
    model = port.replace(benefit=np.outer(port.benefit, [1, 0.95, 0.85, 0.7, 0]))
    gain = amlib.option_values(model).coordination
    at_60 = amlib.option_values(model.replace(theta=60)).coordination
    return compare(
        answer,
        gain.loc[5, 4],
        "Replace `benefit` and `theta`, and subtract one model's value from the other's.",
        [
            (0, "That is the paper's port. Have the new benefits been used?"),
            (at_60.loc[5, 4], "That is at Θ = 60. Set Θ to 0."),
            (gain.loc[4, 5], "That is V(4, 5). The economic state comes first."),
        ],
    )


def exercise_4(answer: Any) -> str | None:
    port = amlib.port_case(theta=60)
    policy = amlib.solve(port).policy
    change = port.deterioration - np.eye(5)
    losses = []
    for x in (0.1, 0.3, 0.5):
        model = port.replace(deterioration=[np.eye(5) + (1 + x * n) * change for n in range(-2, 3)])
        losses.append(amlib.solve(model).value - amlib.evaluate(model, policy).value)
    return compare(
        answer,
        np.max(losses, axis=(1, 2)),
        "In each changed port, subtract the value of the paper's policy from the optimal value.",
        [(np.mean(losses, axis=(1, 2)), "That is the mean over the states. Give the largest.")],
    )
