"""Estimating wear and demand."""

from typing import Any

import numpy as np

import amlib
from amlib_course.checking import compare
from amlib_course.records import DECK_RATINGS, nebraska_counts, records_from_counts


def _decks() -> amlib.HazardFit:
    records = records_from_counts(nebraska_counts())
    return amlib.fit_hazard(records, id="pair", time="year", condition="rating", order=DECK_RATINGS)


def exercise_1(answer: Any) -> str | None:
    decks = _decks()
    later = decks.transition(20)
    return compare(
        answer,
        later[0, 3:].sum(),
        "Take the first row of P over 20 years, and add the right entries.",
        [
            (later[0, 3], "That is a rating of exactly 6. Add the decks that are worse."),
            (later[0, 4], "That is 5 or below. Add the decks rated 6."),
            (later[0, :3].sum(), "That is the chance of 7 or better."),
            (100 * later[0, 3:].sum(), "Give a probability from 0 to 1, not a percentage."),
        ],
    )


def exercise_2(answer: Any) -> str | None:
    pairs, stayed, years = 200, 80, 5
    return compare(
        answer,
        -np.log(stayed / pairs) / years,
        "Set the chance of staying for five years equal to the share that stayed.",
        [
            ((1 - stayed / pairs) / years, "A facility that has worsened is no longer at risk."),
            (-np.log(stayed / pairs), "That is the rate for five years. Give it for one."),
            (-np.log(1 - stayed / pairs) / years, "exp(−λt) is the chance of staying."),
            (1 - (stayed / pairs) ** (1 / years), "That is a yearly probability, not a rate."),
        ],
        within=0.0006,
    )


def exercise_3(answer: Any) -> str | None:
    decks = _decks()
    rates = decks.rates * [1, 1, 1, 2]
    return compare(
        answer,
        np.sum(1 / rates),
        "The whole life is the sum of the stays, and each stay has mean 1/λ.",
        [
            (decks.expected_years.sum(), "That is the life at the fitted rates."),
            (decks.expected_years.sum() / 2, "Only the rate of leaving 6 doubles."),
            (1 / rates.sum(), "Add the stays, not the rates."),
            (1 / rates[-1], "That is the stay at 6 alone. Add the earlier ones."),
        ],
        within=0.15,  # The stays may have been read off the table, each to one decimal.
    )
