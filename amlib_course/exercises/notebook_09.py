"""What follows: economic life."""

from typing import Any

import numpy as np

import amlib
from amlib_course.checking import compare
from amlib_course.language import _

REASONS = {
    "9.4": (
        "The medians are below the means. A few very long lives raise the mean, but they do not "
        "move the median."
    ),
}


def exercise_1(answer: Any) -> str | None:
    chances = _chances()
    percentages = [round(100 * chances[20:].sum(), decimals) for decimals in range(4)]
    return compare(
        answer,
        chances[20:].sum(),
        _("Add up the chances of T = 20, 21, … from (3, 1)."),
        [
            (chances[21:].sum(), _("That leaves out a life of exactly 20 years, which is enough.")),
            (chances[20], _("That is the chance of exactly 20 years. Longer lives count too.")),
            (chances[:20].sum(), _("That is the chance of falling short.")),
            *((x, _("Give a number from 0 to 1, not a percentage.")) for x in percentages),
        ],
        within=0.0011,
    )


def exercise_2(answer: Any) -> str | None:
    port = amlib.port_case(theta=40)
    return compare(
        answer,
        amlib.solve(port).life.loc[3, 1],
        _("Solve the integrated model at the new Θ, and find L for its policy."),
        [
            (
                amlib.solve(port.replace(theta=60)).life.loc[3, 1],
                _("That is the life under the old policy. A new Θ needs a new one."),
            ),
            (amlib.solve_independent(port).life.loc[3, 1], _("That is the independent model's.")),
        ],
    )


def exercise_3(answer: Any) -> str | None:
    chances = _chances()
    mean, square = (chances @ np.arange(len(chances)) ** power for power in (1, 2))
    return compare(
        answer,
        np.sqrt(square - mean**2),
        _("The square is 1 + 2T′ + T′², and is 0 in a converting state."),
        [
            (square - mean**2, _("That is the variance. Take its square root.")),
            (square, _("That is E[T²]. Subtract the square of the mean, then take the root.")),
            (np.sqrt(square), _("Subtract the square of the mean before taking the root.")),
        ],
    )


def exercise_4(answer: Any) -> str | None:
    solutions = [amlib.solve(amlib.port_case(theta)) for theta in (40, 60, 120)]
    chances = np.array([solution.life_distribution((3, 1), 200) for solution in solutions])
    medians = (chances.cumsum(axis=1) >= 0.5).argmax(axis=1)
    return compare(
        answer,
        medians,
        _("Add up the chances of T = 0, 1, 2, … until the sum reaches one half."),
        [
            (medians - 1, _("By those years, fewer than half have closed.")),
            (medians + 1, _("The list of chances begins at year 0, not at year 1.")),
            ([each.life.loc[3, 1] for each in solutions], _("Those are the means.")),
            (chances.argmax(axis=1), _("Those are the most likely lives.")),
        ],
    )


def _chances() -> np.ndarray:
    return amlib.solve(amlib.port_case(theta=60)).life_distribution((3, 1), 1000).to_numpy()
