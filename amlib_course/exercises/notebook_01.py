"""States and policies."""

from typing import Any

import numpy as np

import amlib
from amlib_course.checking import compare
from amlib_course.language import _

REASONS = {
    "1.2": (
        "Other repairs would not change it. This rule converts by demand alone, and repairs do "
        "not affect demand."
    ),
}


def exercise_1(answer: Any) -> str | None:
    m, j = np.indices((5, 5)) + 1
    repair = np.where(j >= 4, 2, j)
    policy = np.where(m == 1, 0, repair)
    return compare(
        answer,
        policy,
        _(
            "An entry is 0 to convert, and otherwise the condition after the move. "
            "NumPy counts rows and columns from 0, so m = 1 is row 0."
        ),
        [
            (policy.T, _("Rows and columns are swapped. A table has a row for each m.")),
            (policy.T[::-1], _("That is laid out like the picture. A table has a row for each m.")),
            (repair, _("Those are the repairs η. Where the site is converted, put 0.")),
            (m > 1, _("That is the operating policy ξ. Where it is 1, give the condition.")),
            (np.where(policy == j, 0, policy), _("0 converts. To do nothing, give j itself.")),
        ],
    )


def exercise_2(answer: Any) -> str | None:
    def life(highest_converting: int) -> Any:
        converts = np.arange(1, 6)[:, None] <= highest_converting
        return amlib.evaluate(amlib.port_case(), np.where(converts, 0, [1, 2, 3, 2, 2])).life

    return compare(
        answer,
        life(2).loc[5, 1],
        _("Set the rows m = 1 and m = 2 to 0, and read the life of state (5, 1)."),
        [
            (life(1).loc[5, 1], _("That is the life under the rule of 1.1. Convert at m = 2 too.")),
            (0, _("That is a state that converts at once. The economic state comes first.")),
            (life(2).loc[5, 1] + 1, _("The year of conversion is not run, so is not counted.")),
        ],
    )


def exercise_3(answer: Any) -> str | None:
    economies = 2
    repairs = np.array([1, 2, 2])
    in_one_row = np.prod(repairs + 1)
    return compare(
        answer,
        in_one_row**economies,
        _("Count the actions open in each of the six states. They are chosen independently."),
        [
            (in_one_row, _("That is for one economic state. Each has its own choices.")),
            (in_one_row * economies, _("Any row goes with any other: multiply, do not add.")),
            (np.prod(repairs) ** economies, _("Converting is an action too.")),
            (np.prod([2, 3, 4]) ** economies, _("A failed facility cannot run without repair.")),
            (
                np.prod(2 * repairs) ** economies,
                _("That counts pairs (ξ, η). In a state that converts, η makes no difference."),
            ),
        ],
    )


def exercise_4(answer: Any) -> str | None:
    def life(level: int) -> float:
        policy = np.where(np.arange(1, 6) >= level, 0, np.arange(1, 6))
        return amlib.evaluate(amlib.port_case(), policy).life.loc[5, 1]

    lives = np.array([life(level) for level in (2, 3, 4, 5)])
    return compare(
        answer,
        lives,
        _(
            "Every row of the policy is the same: j itself below the limit, "
            "and 0 from the limit on."
        ),
        [
            (lives[::-1], _("The order is reversed. Start with the limit 2.")),
            (lives + 1, _("The year of conversion is not run, so is not counted.")),
        ],
    )
