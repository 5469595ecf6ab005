"""Deterioration and demand."""

from typing import Any

import numpy as np

import amlib
from amlib_course.checking import compare
from amlib_course.language import _

REASONS = {
    "2.1": ("It does not double, because only the time spent in condition 1 doubles."),
    "2.4": (
        "The curve settles at the long-run mean of exercise 2.3. After some years, today's "
        "demand tells us almost nothing."
    ),
}


def exercise_1(answer: Any) -> str | None:
    port = amlib.port_case()
    tougher = np.vstack([[0.9, 0.05, 0.025, 0.015, 0.01], port.deterioration[1:]])

    def years(model: amlib.Model) -> Any:
        return amlib.evaluate(model, [1, 2, 3, 4, 0]).life.loc[1, 1]

    right = years(port.replace(deterioration=tougher))
    return compare(
        answer,
        right,
        _("Change only the first row of P, and add up the probabilities over enough years."),
        [
            (years(port), _("That is the old pavement. Has the new row been used?")),
            (2 * years(port), _("Only the time spent in condition 1 doubles.")),
            (right - 1, _("Year 0 counts too: the pavement is sound in it.")),
        ],
    )


def exercise_2(answer: Any) -> str | None:
    wear = amlib.port_case().deterioration
    repair = np.eye(5)[[0, 1, 2, 1, 1]]
    year = repair @ wear
    return compare(
        answer,
        (year @ year)[2, 4],
        _("Build Q by (10), one year by (12), and take two such years."),
        [
            (year[2, 4], _("That is one year ahead. Take two.")),
            ((wear @ wear)[2, 4], _("That is with no repairs. The rule may repair next year.")),
            (0, _("The repair comes first and the wear after it: QP, not PQ.")),
        ],
        within=0.0006,
    )


def exercise_3(answer: Any) -> str | None:
    port = amlib.port_case()
    shares = np.linalg.matrix_power(port.economy, 500)[0]
    return compare(
        answer,
        shares @ port.benefit,
        _("Find the shares s with sπ = s that add up to 1, and weight B by them."),
        [
            (
                port.benefit.mean(),
                _("The states are not equally common. Solve sπ = s, not πs = s."),
            ),
            (shares @ np.arange(1, 6), _("That is the mean of m. Give the mean of B(m).")),
            (port.economy.mean(axis=0) @ port.benefit, _("That looks only one year ahead.")),
        ],
    )


def exercise_4(answer: Any) -> str | None:
    port = amlib.port_case()

    def forecast(matrix: Any, m: int, years: tuple[int, ...] = (1, 2, 5)) -> list[float]:
        return [np.linalg.matrix_power(matrix, t)[m - 1] @ port.benefit for t in years]

    return compare(
        answer,
        forecast(port.economy, 5),
        _("Start from [0, 0, 0, 0, 1], multiply by π once a year, and weight B by the result."),
        [
            (forecast(port.economy, 5, (0, 1, 4)), _("Those are one year early. Today is year 0.")),
            (forecast(port.economy.T, 5), _("Put the row of probabilities on the left: s @ pi.")),
            (forecast(port.economy, 1), _("That starts from m = 1. Start from m = 5.")),
        ],
    )
