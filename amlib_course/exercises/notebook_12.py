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
        offers = range(60, 530, 5)
        return next(t for t in offers if (solver(amlib.port_case(t)).policy[1] == 0).any())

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
        "The offer acts as a yearly charge. What offer makes that charge higher by 2?",
        [
            (62, "The tax is paid every year, and the offer is received once."),
            (tax_for_ever, "That is the rise in the offer. Give the offer itself."),
            (60 - tax_for_ever, "A tax on running makes converting more attractive, not less."),
        ],
    )
