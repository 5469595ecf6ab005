"""Lesson 23: a network under a budget."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

import amlib
from amlib_course.checking import compare

BRIDGE = amlib.Model(
    benefit=[4],
    economy=[[1]],
    cost=[[0], [None, 0], [20, None, 0], [40]],
    deterioration=[[0.9, 0.1, 0, 0], [0, 0.9, 0.1, 0], [0, 0, 0.8, 0.2], [0, 0, 0, 1]],
    discount=0.96,
    theta=0,
)


def _town() -> pd.DataFrame:
    number = np.arange(1, 301)
    size, use, wear = (number * np.sqrt(a) % 1 for a in (2, 3, 5))
    scale = 2 ** (2 * size - 1)
    condition = 1 + np.digitize(wear, [0.35, 0.75, 0.97])
    return pd.DataFrame({"id": number, "condition": condition}).assign(
        cost_scale=scale, benefit_scale=scale * 2 ** (3 * use - 2)
    )


@cache
def _bound(budget: float) -> float:
    return amlib.plan_network(_town(), BRIDGE, budget=budget, progress=False).bound


def exercise_1(answer: Any) -> str | None:
    value = amlib.solve(BRIDGE).value_array[0]
    waiting = 4 + 0.96 * BRIDGE.deterioration[2] @ value
    return compare(
        answer,
        value[2],
        "Keep the rows of `choices` that cost 30 or less, and take the best.",
        [
            (value[3] + waiting, "Replacing A costs 40, which no longer fits."),
            (waiting, "With A closed, there is money to repair B."),
        ],
    )


def exercise_2(answer: Any) -> str | None:
    gain = amlib.solve(BRIDGE).value.loc[1, 4]
    return compare(
        answer,
        gain / 40,
        "Replacing is worth its value less λ times its cost. Converting is worth 0.",
        [(1 + gain / 40, "That is 1 + λ. The value already counts the cost once.")],
    )


def exercise_3(answer: Any) -> str | None:
    low = _bound(150)
    high = _bound(300)
    return compare(
        answer,
        high - low,
        "Plan the town at each budget, and subtract the first bound from the last.",
        [(high, "That is the bound at 300. Subtract the bound at 150.")],
        within=15,
    )


def exercise_4(answer: Any) -> str | None:
    town = _town()
    need = 40 * town["cost_scale"][town["condition"] == 4].sum()
    return compare(
        answer,
        need - 200,
        "Only the bridges in condition IV must spend money this year.",
        [(need, "That is what they need. The budget of 200 pays for part of it.")],
        within=0.06,
    )
