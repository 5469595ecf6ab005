"""The solution method."""

from typing import Any

import numpy as np

import amlib
from amlib_course.checking import compare
from amlib_course.language import _
from amlib_course.two_level import moves, two_level

REASONS = {
    "5.1": (
        "That state converts in round 0, while its planned repair is a rebuild. Its demand is "
        "too low for a rebuild, and doing nothing is never tried."
    ),
}


def exercise_1(answer: Any) -> str | None:
    port = amlib.port_case(theta=120)
    frozen = two_level(port, improve_converted=False)
    state = np.argwhere(frozen.policy != amlib.solve(port).policy.to_numpy())[0] + 1
    return compare(
        answer,
        state,
        _("Compare the policy from frozen repairs with that of amlib.solve, both at Θ = 120."),
        [
            (state - 1, _("NumPy counts from 0, the paper from 1.")),
            (state[::-1], _("The economic state comes first.")),
        ],
        labels=2,
    )


def exercise_2(answer: Any) -> str | None:
    port = amlib.port_case(theta=60)
    value = np.zeros(port.shape)
    for _year in range(1000):
        future = port.discount * port.economy @ value @ port.deterioration.T
        value = port.benefit[:, None] + (future[:, None, :] - port.cost).max(axis=2)
        value[:, -1] = port.theta
    return compare(
        answer,
        value[4, 2],
        _("Make `runs` False in the last column only, and hand it to best_repairs."),
        [
            (
                amlib.evaluate(port, [1, 2, 3, 4, 0]).value.loc[5, 3],
                _(
                    "That is the value with no repairs. "
                    "The inner loop also chooses the best repairs."
                ),
            ),
            (
                amlib.solve(port).value.loc[5, 3],
                _("That is the best value of all. Here the operating policy is fixed by the rule."),
            ),
            (value[2, 4], _("That is state (3, 5). The economic state comes first.")),
        ],
    )


def exercise_3(answer: Any) -> str | None:
    error = 0.5
    delta = amlib.port_case().discount
    return compare(
        answer,
        error * (1 - delta),
        _("Add up the changes that all later backups could still make."),
        [
            (error, _("A small change is not a small error: many more changes are to come.")),
            (error / (1 - delta), _("The bound divides the change by 1 − δ. Go the other way.")),
            (
                error * (1 - delta) / delta,
                _("That is right for the backup of X. We keep X itself."),
            ),
        ],
        within=1e-4,
    )


def exercise_4(answer: Any) -> str | None:
    needed = _backups_until(0.01 * (1 - 0.99), discount=0.99)
    return compare(
        answer,
        needed,
        _("Start from zeros, and count the backups until error_bound is at most 0.01."),
        [
            (
                needed + 1,
                _("Do not count the backup that error_bound makes to test the last table."),
            ),
            (
                _backups_until(0.01, discount=0.99),
                _("Divide the change by 1 − δ to get the bound."),
            ),
            (_backups_until(0.01 * (1 - 0.96), discount=0.96), _("That is the count at δ = 0.96.")),
        ],
    )


def _backups_until(residual: float, discount: float) -> int:
    port = amlib.port_case(theta=60).replace(discount=discount)
    table = np.zeros(port.shape)
    count = 0
    while True:
        backup = np.maximum(60, moves(port, table).max(axis=2))
        if np.abs(backup - table).max() <= residual:
            return count
        table = backup
        count = count + 1
