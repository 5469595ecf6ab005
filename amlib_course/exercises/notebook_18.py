"""Estimating wear and demand."""

import warnings
from typing import Any

import numpy as np

import amlib
from amlib_course.checking import compare
from amlib_course.records import (
    DECK_RATINGS,
    nebraska_counts,
    records_from_counts,
    simulated_inspections,
    with_rating_errors,
)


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
    pairs = 200
    stayed = 80
    years = 5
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


def exercise_4(answer: Any) -> str | None:
    # Each true history's moves, times the chances of the ratings 1, 2, 2.
    never = 0.8 * 0.8 * 0.9 * 0.1 * 0.1
    late = 0.8 * 0.2 * 0.9 * 0.1 * 0.9
    early = 0.2 * 0.9 * 0.9 * 0.9
    likelihood = never + late + early
    return compare(
        answer,
        (late + early) / likelihood,
        "Change the ratings in the loop, and divide chances[1] by chances.sum().",
        [
            (late + early, "Now divide by the likelihood, the sum of both chances."),
            (likelihood, "That is the likelihood. Find the share of it that is condition 2."),
            (never / likelihood, "That is condition 1. Python counts from 0."),
            (early / likelihood, "The quay may also have dropped in the last year."),
        ],
        within=0.0006,
    )


def exercise_5(answer: Any) -> str | None:
    exact = simulated_inspections([0.06, 0.05, 0.08], facilities=600, visits=6)

    def life(error: float) -> float:
        noisy = with_rating_errors(exact, error, conditions=4)
        with warnings.catch_warnings(action="ignore", category=amlib.ModelWarning):
            fit = amlib.fit_hazard(
                noisy, id="facility", time="year", condition="rating", order=[1, 2, 3, 4]
            )
        return float(fit.expected_years.sum())

    return compare(
        answer,
        life(0.2),
        "Fit with rating_errors=False, and add up the fit's expected_years.",
        [(life(0.1), "That is for the lesson's records. Make new ones with error=0.2.")],
        within=0.06,
    )
