"""The explorer."""

from collections.abc import Callable
from typing import Any

import amlib
from amlib_course.checking import compare

Solver = Callable[[amlib.Model], amlib.Solution]


def exercise_1(answer: Any) -> str | None:
    port = amlib.port_case(theta=60)

    def first(solver: Solver) -> float:
        return next(
            step / 1000
            for step in range(960, 995, 5)
            if solver(port.replace(discount=step / 1000)).policy[3].isin([1, 2]).any()
        )

    return compare(
        answer,
        first(amlib.solve),
        "Keep Θ = 60, and watch the row j = 3 of the left panel for its first circle.",
        [(first(amlib.solve_independent), "There only the independent model repairs at j = 3.")],
        within=0.001,
    )


def exercise_2(answer: Any) -> str | None:
    def first(solver: Solver) -> int:
        thetas = range(60, 530, 5)
        return next(t for t in thetas if (solver(amlib.port_case(t)).policy[1] == 0).any())

    return compare(
        answer,
        first(amlib.solve),
        "Keep δ = 0.96, and watch the bottom row of the left panel for its first square.",
        [(first(amlib.solve_independent), "There only the independent model converts at j = 1.")],
    )


def exercise_3(answer: Any) -> str | None:
    tax_for_ever = 2 / (1 - amlib.port_case().discount)
    return compare(
        answer,
        60 + tax_for_ever,
        "The site value acts as a yearly charge. What Θ makes that charge higher by 2?",
        [
            (62, "The tax is paid every year, and the site value is received once."),
            (tax_for_ever, "That is the rise in Θ. Give Θ itself."),
            (60 - tax_for_ever, "A tax on running makes converting more attractive, not less."),
        ],
    )


def exercise_4(answer: Any) -> str | None:
    def losses(theta: float) -> list[float]:
        models = (amlib.with_repair_cost(amlib.port_case(theta), x) for x in (0.5, 1, 1.5, 2))
        return [amlib.option_values(model).coordination.loc[3, 3] for model in models]

    return compare(
        answer,
        losses(120),
        "For each multiplier, subtract the independent model's value at (3, 3) from the best one.",
        [(losses(60), "Those are the losses at Θ = 60. This exercise is about Θ = 120.")],
    )
