"""An uncertain site value."""

from typing import Any

import numpy as np

import amlib
from amlib_course.checking import compare


def exercise_1(answer: Any) -> str | None:
    site_values = np.arange(20, 181, 20)

    def value(chance: float) -> float:
        steps = chance * (np.eye(len(site_values), k=1) + np.eye(len(site_values), k=-1))
        chain = steps + np.diag(1 - steps.sum(axis=1))
        model = amlib.with_uncertain_theta(amlib.port_case(), values=site_values, transition=chain)
        return amlib.solve(model).value.loc[(1, 60), 4]

    return compare(
        answer,
        value(0.4) - 60,
        "Solve with the new chain, and read the row labelled (1, 60).",
        [
            (value(0.4), "That is Ψ. Subtract today's Θ."),
            (value(0.2) - 60, "That is for the slower market. Has the new chain been used?"),
        ],
    )


def exercise_2(answer: Any) -> str | None:
    tied = amlib.solve(amlib.port_case(theta=[20, 40, 60, 80, 100])).value
    fixed = amlib.solve(amlib.port_case(theta=60)).value
    return compare(
        answer,
        tied.loc[3, 1],
        "Give the list to `port.replace`, and solve as usual.",
        [
            (fixed.loc[3, 1], "That is for a fixed Θ = 60. Here Θ changes when demand does."),
            (tied.loc[1, 3], "That is Ψ(1, 3). The economic state comes first."),
        ],
    )


def exercise_3(answer: Any) -> str | None:
    delta = amlib.port_case().discount
    return compare(
        answer,
        (1 - delta) / delta,
        "At the limiting p, 60 today is worth as much as next year's mean Θ, discounted.",
        [
            (1 - delta, "Nearly: the gain from a rise also comes a year later."),
            (60 / (120 * delta), "If Θ does not rise, she still has the site."),
        ],
        within=6e-5,
    )


def exercise_4(answer: Any) -> str | None:
    def converting(transition: list[list[float]]) -> int:
        model = amlib.with_uncertain_theta(
            amlib.port_case(), values=[0, 120], transition=transition
        )
        return int((amlib.solve(model).policy.xs(120, level="site_value") == 0).to_numpy().sum())

    chances = (0, 0.1, 0.2, 0.5)
    return compare(
        answer,
        [converting([[1, 0], [w, 1 - w]]) for w in chances],
        "Each row of the chain is one value of today's Θ. Count the zeros in the rows with 120.",
        [
            (
                [converting([[1, 0], [1 - w, w]]) for w in chances],
                "In your chain the plan stands with chance w. It should lapse with that chance.",
            )
        ],
    )
