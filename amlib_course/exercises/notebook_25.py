"""When to inspect."""

from functools import cache
from typing import Any

import numpy as np

import amlib
from amlib_course.checking import compare
from amlib_course.inspection import Tables, failure_hidden, failure_seen, value_when_new

REASONS = {
    "25.4": (
        "If failure is seen, the rule forces inspections that she does not need. If it is hidden, "
        "she always looks sooner than five years anyway, so the rule costs nothing."
    ),
}


def exercise_1(answer: Any) -> str | None:
    wear = amlib.port_case().deterioration
    predicted = (wear @ wear)[3 - 1]
    return compare(
        answer,
        predicted[4 - 1] / predicted[:-1].sum(),
        "Start from row 3 of P. Remove the failure and rescale, then predict and do so again.",
        [
            (predicted[4 - 1], "That is the prediction alone. She also knows it has not failed."),
            (wear[2, 3] / wear[2, :-1].sum(), "That is the belief after one year. Go on to two."),
        ],
        within=0.0006,
    )


def exercise_2(answer: Any) -> str | None:
    informed = 0.7 * max(70, 60) + 0.3 * max(50, 60)
    uninformed = max(0.7 * 70 + 0.3 * 50, 60)
    return compare(
        answer,
        informed - uninformed,
        "Find her expected value if she decides after looking, and if she decides without.",
        [
            (informed, "That is her value with the inspection. Subtract her value without it."),
            (informed - 60, "Without an inspection, keeping the port is better than converting."),
        ],
    )


def exercise_3(answer: Any) -> str | None:
    hidden = failure_hidden()
    with_sensors = value_when_new(hidden, 0)
    return compare(
        answer,
        with_sensors - value_when_new(hidden, 2),
        "Sensors are an inspection that costs 0. Solve with `hidden` at both costs.",
        [
            (with_sensors, "That is the value with sensors. Subtract the value without them."),
            (
                with_sensors - value_when_new(hidden, np.inf),
                "Without sensors she can still inspect, at a cost of 2.",
            ),
        ],
    )


def exercise_4(answer: Any) -> str | None:
    return compare(
        answer,
        _losses(may_look_sooner=True),
        "Keep the infinite loss from t = 5 on, but let an inspection cost 2 at every t.",
        [(_losses(may_look_sooner=False), "That is the fixed cycle. Let her look sooner too.")],
    )


@cache
def _losses(*, may_look_sooner: bool) -> tuple[float, float]:
    """What a five-year rule loses at I = 2: if failure is seen, and if it is hidden."""

    def loss(tables: Tables) -> float:
        due = np.arange(tables.belief.shape[1]) >= 5
        ruled = tables._replace(profit=np.where(due, -np.inf, tables.profit))
        cost = np.where(due | may_look_sooner, 2, np.inf)
        return value_when_new(tables, 2) - value_when_new(ruled, cost)

    return loss(failure_seen()), loss(failure_hidden())
