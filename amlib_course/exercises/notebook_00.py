"""The two-state primer."""

from typing import Any

import amlib
from amlib_course.checking import compare
from amlib_course.language import _

REASONS = {
    "0.4": (
        "At the corner the best policy changes. To its left Aki repairs a broken pier. To its "
        "right storms are so common that she converts instead."
    ),
}


def _values(theta: float = 16, breaks: float = 0.25) -> Any:
    """The pier's values when good and when broken."""
    pier = amlib.Model(
        benefit=[10],
        cost=[[0, float("inf")], [15, float("inf")]],
        economy=[[1]],
        deterioration=[[1 - breaks, breaks], [0, 1]],
        discount=0.8,
        theta=theta,
    )
    return amlib.solve(pier).value.loc[1].to_numpy()


def exercise_1(answer: Any) -> str | None:
    delta = 1 / 1.1
    return compare(
        answer,
        100 * (1 + delta + delta**2),
        _("Find δ = 1 / (1 + r), then multiply the payment of year t by δ to the power t."),
        [
            (300, _("Later payments are worth less today. Discount them.")),
            (100 * (1 + 0.9 + 0.9**2), _("δ is 1 / (1 + r), which is not quite 1 − r.")),
            (
                100 * (delta + delta**2 + delta**3),
                _("The first payment is today: do not discount it."),
            ),
            (100 * (1 + 0.8 + 0.8**2), _("That uses δ = 0.8. The interest rate is now 10%.")),
        ],
    )


def exercise_2(answer: Any) -> str | None:
    future = 0.75 * 40 + 0.25 * 10
    run = 10 + 0.8 * future
    return compare(
        answer,
        [run, max(16, run - 15)],
        _("In each state, find the value of each action, and keep the larger."),
        [
            ([10 + future, 10 + future - 15], _("Next year's values must be multiplied by δ.")),
            ([run, 16], _("In the broken state, compare converting with repairing.")),
            ([run - 15, run], _("Give the good state first.")),
            (_values(), _("That is the fixed point. Make only one backup.")),
        ],
    )


def exercise_3(answer: Any) -> str | None:
    good, broken = _values(theta=0)
    return compare(
        answer,
        broken,
        _("What is a broken pier worth to an owner who always repairs?"),
        [
            (good, _("That is the value of a good pier. This one is broken.")),
            (15, _("That is the repair bill. The owner also gives up the future rent.")),
        ],
    )


def exercise_4(answer: Any) -> str | None:
    values = [_values(breaks=breaks) for breaks in (0.1, 0.3, 0.5)]
    return compare(
        answer,
        [good for good, broken in values],
        _("For each probability, repeat the backup until the values stop changing."),
        [
            (
                [broken for good, broken in values],
                _("Those are for a broken pier. Give the good one's."),
            ),
            ([_values()[0]] * 3, _("Your backup still uses the probability 0.25.")),
            (
                [_values(0, breaks)[0] for breaks in (0.1, 0.3, 0.5)],
                _("Those are the values of always repairing. The owner may also convert."),
            ),
        ],
    )
