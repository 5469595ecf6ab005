"""The fit that allows for rating errors: a hidden Markov model of each facility's history."""

import numpy as np
import pandas as pd

from amlib.practice.estimation.hazard.design import Design, Estimate
from amlib.practice.estimation.hazard.exact import exits_and_exposure
from amlib.practice.estimation.hazard.goodness_of_fit import differ_notably
from amlib.practice.estimation.hazard.hidden_markov import expected_pairs, history_blocks
from amlib.practice.estimation.hazard.maximise import Maximum
from amlib.practice.estimation.hazard.rating_errors import RatingErrorModel
from amlib.practice.records.inspections import Inspections
from amlib.practice.records.pairs import Pairs, pairs_allowing_errors

FIRST_RATINGS = ("may err", "exact")
MOSTLY_REPAIRS = 1.5  # two-grade improvements, as a multiple of those that errors would give
VAGUE = 0.35  # the width of an interval that says next to nothing of a chance from 0 to a half


def estimate_with_errors(
    inspections: Inspections, plain_pairs: Pairs, first_rating: str, shared: bool
) -> tuple[Estimate, Pairs]:
    """Estimate the rates, the effects and the chances of error by maximum likelihood.

    Parameters
    ----------
    inspections : Inspections
    plain_pairs : Pairs
        From `make_pairs`. They give the starting values.
    first_rating : {"may err", "exact"}
    shared : bool
        Whether every kind of error has one chance.

    Returns
    -------
    estimate : Estimate
    pairs : Pairs
        Those behind it, which include the improvements that errors explain.

    Raises
    ------
    ConvergenceError
        If the likelihood has no clear maximum.
    """
    size = inspections.scale.size
    design = Design(size, inspections.covariates, plain_pairs.covariates)
    exits, exposure = exits_and_exposure(plain_pairs, size)
    log_rates = np.log((exits + 0.5) / (exposure + plain_pairs.interval.mean()))[:-1]

    def model_of(pairs: Pairs) -> RatingErrorModel:
        starts = np.setdiff1d(
            np.arange(len(inspections.years)), pairs.earlier + 1, assume_unique=True
        )
        # A repaired facility starts from other conditions than one seen for the first time.
        repaired = (starts > 0) & (inspections.ids[starts] == inspections.ids[starts - 1])
        origin = np.where(inspections.as_new[starts] | (first_rating == "exact"), -1, repaired)
        matrix = design.matrix(inspections.covariate_values)
        blocks = list(
            history_blocks(starts, origin, inspections.condition, inspections.years, matrix)
        )
        return RatingErrorModel(blocks, design.placement, log_rates, shared)

    # An improvement of two grades is a repair, or else two errors in a row. Take them all for
    # repairs first, and put them back if the errors so found would give about as many.
    pairs = pairs_allowing_errors(inspections, two_grades=True)
    model = model_of(pairs)
    point, loglik = model.maximise()
    expected = expected_pairs(model.tables(point), model.blocks)
    more_pairs = pairs_allowing_errors(inspections, two_grades=False)
    improved = np.trace(more_pairs.counts(size), -2)
    by_error = np.trace(expected, -2)
    are_repairs = improved > by_error and differ_notably(improved, by_error, MOSTLY_REPAIRS)
    if improved and not are_repairs:
        pairs = more_pairs
        model = model_of(pairs)
        point, loglik = model.maximise(near=point)
        expected = expected_pairs(model.tables(point), model.blocks)

    covariance, chances = model.covariance(point)
    names = np.array(inspections.scale.names, dtype=object)
    index = pd.MultiIndex.from_arrays(
        [names[model.true], names[model.rated]], names=["true", "rated"]
    )
    errors = pd.DataFrame(chances, index, ["chance", "low", "high"])
    maximum = Maximum(point[model.wear], loglik, covariance)
    return design.estimate(maximum, pairs.counts(size), expected.copy, errors), pairs


def cannot_tell(errors: pd.DataFrame, pairs: Pairs, shared: bool) -> tuple[str, bool]:
    """Say where the records cannot tell rating errors from wear.

    Parameters
    ----------
    errors : DataFrame
        Each chance of error, with the `low` and `high` ends of its interval.
    pairs : Pairs
    shared : bool
        Whether every kind of error was given one chance.

    Returns
    -------
    message : str
        Empty if they can.
    is_serious : bool
        Whether that is so of half the chances, or there are only pairs. The fit is then
        implausible.
    """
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
