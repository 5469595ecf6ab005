"""The fit that allows for rating errors: a hidden Markov model of each facility's history."""

import numpy as np
import pandas as pd

from amlib.practice.estimation.hazard.design import Design, Estimate
from amlib.practice.estimation.hazard.exact import exits_and_exposure
from amlib.practice.estimation.hazard.goodness_of_fit import unlike
from amlib.practice.estimation.hazard.hidden_markov import expected_pairs, history_blocks
from amlib.practice.estimation.hazard.rating_errors import RatingErrorModel
from amlib.practice.records.histories import pairs_within_histories
from amlib.practice.records.inspections import Inspections
from amlib.practice.records.pairs import Pairs

FIRST_RATINGS = ("may err", "exact")
MOSTLY_REPAIRS = 1.5  # two-grade improvements, as a multiple of those that errors would give
VAGUE = 0.35  # the width of an interval that says next to nothing of a chance from 0 to a half


def estimate_with_errors(
    seen: Inspections, plain: Pairs, first_rating: str, shared: bool
) -> tuple[Estimate, Pairs]:
    """The maximum-likelihood rates, effects and chances of error, and the pairs behind them."""
    size = len(seen.scale.names)
    design = Design(size, seen.covariates, plain.covariates)
    exits, exposure = exits_and_exposure(plain, size)
    log_rates = np.log((exits + 0.5) / (exposure + plain.interval.mean()))[:-1]

    def model_of(pairs: Pairs) -> RatingErrorModel:
        starts = np.setdiff1d(np.arange(len(seen.years)), pairs.earlier + 1, assume_unique=True)
        # A repaired facility starts from other conditions than one seen for the first time.
        repaired = (starts > 0) & (seen.ids[starts] == seen.ids[starts - 1])
        origin = np.where(seen.exact[starts] | (first_rating == "exact"), -1, repaired)
        matrix = design.matrix(seen.values)
        blocks = list(history_blocks(starts, origin, seen.condition, seen.years, matrix))
        return RatingErrorModel(blocks, design.layout, log_rates, shared)

    # An improvement of two grades is a repair, or else two errors in a row. Take them all for
    # repairs first, and put them back if the errors so found would give about as many.
    pairs, whole = (pairs_within_histories(seen, two_grades=each) for each in (True, False))
    model = model_of(pairs)
    best = model.maximise()
    expected = expected_pairs(model.tables(best.point), model.blocks)
    leaps, by_error = np.trace(whole.counts(size), -2), np.trace(expected, -2)
    if leaps and not (leaps > by_error and unlike(leaps, by_error, MOSTLY_REPAIRS)):
        pairs, model = whole, model_of(whole)
        best = model.maximise(near=best.point)
        expected = expected_pairs(model.tables(best.point), model.blocks)

    covariance, chances = model.covariance(best.point)
    names = np.array(seen.scale.names, dtype=object)
    index = pd.MultiIndex.from_arrays(
        [names[model.true], names[model.rated]], names=["true", "rated"]
    )
    errors = pd.DataFrame(chances, index, ["chance", "low", "high"])
    maximum = best.point[model.wear], best.loglik, covariance
    return design.estimate(maximum, pairs.counts(size), expected.copy, errors), pairs


def cannot_tell(errors: pd.DataFrame, pairs: Pairs, shared: bool) -> tuple[str, bool]:
    """Where the records cannot tell error from wear, if at all; and if that spoils the fit."""
    vague = ~(errors["high"] - errors["low"] < VAGUE)
    only_pairs = not (np.diff(pairs.earlier) == 1).any()
    if only_pairs:
        cause = ": no facility has three inspections, so no later rating confirms a change"
    elif vague.any():
        cause = f" in condition {', '.join(map(repr, errors[vague].index.unique('true')))}"
    else:
        return "", False
    message = (
        f"The records cannot tell rating errors from wear{cause}. Add facilities that were "
        "inspected three times or more, merge rare ratings, or fit without --rating-errors."
    )
    if not (shared or only_pairs):
        message += (
            " Or suppose that every kind of error is equally likely, which needs fewer records: "
            "--shared-error (in Python, shared_error=True)."
        )
    return message, only_pairs or bool(vague.mean() >= 0.5)
