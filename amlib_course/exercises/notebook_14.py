"""A fixed closing date."""

from typing import Any

import numpy as np

import amlib
from amlib_course.checking import compare


def exercise_1(answer: Any) -> str | None:
    port = amlib.port_case(theta=60)
    free, bound = (amlib.solve_finite(port, 10, early_conversion=early) for early in (True, False))
    gains = [a.value.loc[3, 1] - b.value.loc[3, 1] for a, b in zip(free, bound)]
    return compare(
        answer,
        gains[0],
        "Solve for 10 years with early conversion and without, and subtract.",
        [
            (-gains[0], "The sign is reversed: a right cannot be worth less than nothing."),
            (gains[-1], "That is with one year left. The first solution has all ten."),
            (free[0].value.loc[3, 1], "That is the whole value. Subtract the value without it."),
        ],
    )


def exercise_2(answer: Any) -> str | None:
    years = amlib.solve_finite(amlib.port_case(theta=300), 40, early_conversion=False)
    fewest = 1 + np.argmax([year.policy.loc[3, 3] < 3 for year in reversed(years)])
    return compare(
        answer,
        fewest,
        "Can anything that this port does change when it receives Θ?",
        [(fewest - 1, "With that many years left it just fails to pay. Count this year too.")],
    )


def exercise_3(answer: Any) -> str | None:
    port = amlib.port_case()
    benefit = port.benefit[4]
    interest = 1 - port.discount
    profit = benefit - port.cost[4].min()
    return compare(
        answer,
        profit / interest,
        "Compare Θ now with one year's profit and Θ a year later.",
        [
            ((benefit - port.cost[0, 0]) / interest, "A failed pavement must be repaired first."),
            (profit, "That is the year's profit. Waiting a year costs only (1 − δ)Θ."),
            (amlib.theta_path(port).critical.loc[5, 5], "That is the answer with no closing date."),
        ],
    )


def exercise_4(answer: Any) -> str | None:
    port = amlib.port_case(theta=60)
    no_date = amlib.solve(port).value
    years = amlib.solve_finite(port, 60)

    def fewest(m: int, j: int) -> int:
        costs = np.array([no_date.loc[m, j] - year.value.loc[m, j] for year in reversed(years)])
        return 1 + int(np.argmax(costs < 1))

    return compare(
        answer,
        fewest(5, 1),
        "Subtract the value with t years left from the value with no closing date.",
        [
            (fewest(5, 1) - 1, "With that many years left the cost is still just above 1."),
            (fewest(3, 1), "That is for state (3, 1). Use (5, 1)."),
        ],
    )
