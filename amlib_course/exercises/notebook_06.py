"""The shape of the optimal policy."""

from typing import Any

import numpy as np

import amlib
from amlib_course.checking import compare
from amlib_course.language import _


def exercise_1(answer: Any) -> str | None:
    port = amlib.port_case(theta=200)
    levels = amlib.solve(port).critical_levels
    return compare(
        answer,
        levels,
        _("For each condition, find the highest economic state whose action is 0."),
        [
            (
                levels + 1,
                _("Those are the lowest states that run. The critical level still converts."),
            ),
            (amlib.solve(port.replace(theta=120)).critical_levels, _("Those are for Θ = 120.")),
            (
                amlib.solve_independent(port).critical_levels,
                _("Those are the independent model's."),
            ),
        ],
    )


def exercise_2(answer: Any) -> str | None:
    port = amlib.port_case(theta=120)
    later = port.economy @ amlib.solve(port).value.to_numpy() @ port.deterioration.T
    loss = port.theta - port.benefit[1] + port.cost[4]
    excess = loss - port.discount * later[1]
    return compare(
        answer,
        excess.min(),
        _("Take both sides of (45) at m = 2 and j = 5, with the best repair."),
        [
            (-excess.min(), _("The sign is reversed: give the loss minus W.")),
            (excess[0], _("That is for a rebuild as new. Another repair does better.")),
            (
                loss[excess.argmin()],
                _("That is this year's loss. Subtract the continuation value."),
            ),
            ((loss - later[1]).min(), _("Next year's value must be discounted.")),
        ],
    )


def exercise_3(answer: Any) -> str | None:
    theta = 120
    port = amlib.port_case(theta)
    profit = port.benefit[:, None] - port.cost.min(axis=1)
    bound = np.sum(profit <= (1 - port.discount) * theta, axis=0)
    return compare(
        answer,
        bound,
        _("Since Ψ ≥ Θ, the continuation value is at least δΘ. Where must running then win?"),
        [
            (amlib.solve(port).critical_levels, _("Those are the true levels. Give the bound.")),
            (bound + 1, _("Those are the lowest states sure to run. The level lies below them.")),
            (np.sum(profit <= 0, axis=0), _("Waiting a year also loses the interest on Θ.")),
            (
                [bound[0]] * 5,
                _("A failed pavement must be repaired: its cheapest year costs more."),
            ),
        ],
    )


def exercise_4(answer: Any) -> str | None:
    thetas = np.arange(0, 601, 10)
    levels = [amlib.solve(amlib.port_case(theta)).critical_levels for theta in thetas]
    gaps = np.array([level[5] - level[1] for level in levels])
    widest = thetas[gaps == gaps.max()]
    return compare(
        answer,
        widest[0],
        _("At each Θ, subtract the level at j = 1 from the level at j = 5."),
        [
            (gaps.max(), _("That is the size of the gap. Give the Θ.")),
            (gaps.argmax(), _("That is a position in the list. Give Θ itself.")),
            *((theta, _("The gap is as large at a lower Θ.")) for theta in widest[1:]),
        ],
    )
