"""Two ports that share demand."""

from typing import Any

import numpy as np

import amlib
from amlib_course.checking import compare

_CLOSED = 6
_BOTH_NEW = (3, (1, 1))

REASONS = {
    "24.3": (
        "Most of it is lost on the last port. She converts it in a bad year, although it now has "
        "more trade and should stay."
    ),
    "24.4": "No. Port A gives more when it is converted, so it may close even if it is the better.",
}


def _two_ports(share: float, theta_a: float = 60, theta_b: float = 60) -> amlib.Model:
    port = amlib.port_case()
    wear = np.eye(_CLOSED)
    wear[:-1, :-1] = port.deterioration
    parts = {}
    for name, theta in {"A": theta_a, "B": theta_b}.items():
        cost = np.pad(port.cost, (0, 1), constant_values=np.inf)
        cost[:-1, -1] = -theta
        cost[-1, -1] = 0
        parts[name] = {"cost": cost, "deterioration": wear}
    trade = np.full((_CLOSED, _CLOSED), 2.0)
    trade[-1, :] = 1 + share
    trade[:, -1] = 1 + share
    trade[-1, -1] = 0
    return amlib.with_parts(port, parts).replace(benefit=np.outer(port.benefit, trade), theta=None)


def _value(model: amlib.Model) -> float:
    return amlib.solve(model).value.loc[_BOTH_NEW]


def exercise_1(answer: Any) -> str | None:
    saving = 3 + (1 - 0.96) * 60
    return compare(
        answer,
        1 - saving / 12,
        "Closing one port loses (1 − s) × 12 a year. What does it save and gain?",
        [
            (saving / 12, "That is the share that is lost. Give the share that moves."),
            (1 - 3 / 12, "Closing also brings Θ, which is as good as 2.4 a year."),
        ],
    )


def exercise_2(answer: Any) -> str | None:
    for share in np.arange(21) / 20:
        if amlib.solve(_two_ports(share)).policy.loc[_BOTH_NEW] != 1:
            break
    return compare(
        answer,
        share,
        "Solve two_ports(s) for each share, until policy.loc[3, (1, 1)] is no longer 1.",
        [(share - 0.05, "At that share both ports still stay open.")],
    )


def exercise_3(answer: Any) -> str | None:
    alone = amlib.solve(amlib.port_case(theta=60))
    next_condition = np.pad(alone.policy.to_numpy(), [(0, 0), (0, 1)])
    next_condition[next_condition == 0] = _CLOSED
    next_pair = (next_condition[:, :, None] - 1) * _CLOSED + next_condition[:, None, :]
    model = _two_ports(0.5)
    unaware = amlib.evaluate(model, next_pair.reshape(model.shape)).value.loc[_BOTH_NEW]
    optimal = _value(model)
    return compare(
        answer,
        optimal - unaware,
        "Your judge should read single.policy, whatever the other port's condition is.",
        [
            (unaware, "That is her value. Subtract it from the optimal value."),
            (
                optimal - 2 * alone.value.loc[3, 1],
                "The trade moves even if she does not expect it. Evaluate on the joint model.",
            ),
        ],
    )


def exercise_4(answer: Any) -> str | None:
    return compare(
        answer,
        _value(_two_ports(0.5, theta_a=120)),
        "Give amlib.with_parts closable_port(120) for A, and closable_port(60) for B.",
        [(_value(_two_ports(0.5, 120, 120)), "Only port A gives 120. Port B still gives 60.")],
    )
