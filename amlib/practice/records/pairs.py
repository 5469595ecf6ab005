"""From histories to pairs of successive inspections, with no repair between them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.records.advice import other_layouts
from amlib.practice.records.inspections import Inspections
from amlib.practice.records.left_out import LeftOut, describe_left_out

IMPROVED = "the rating improved (a repair)"
REPAIRED = "the rating improved by more than errors explain (a repair)"


@dataclass(frozen=True)
class Pairs:
    """Successive inspections of one facility, with no repair between them.

    Attributes
    ----------
    earlier : ndarray of int, shape (pairs,)
        The position of the earlier inspection in the `Inspections`. The later is the next.
    start, end : ndarray of int, shape (pairs,)
        The earlier and the later condition, counted from 0.
    interval : ndarray, shape (pairs,)
        The years between the two.
    covariates : ndarray, shape (terms, pairs)
        As at the earlier inspection.
    left_out : DataFrame
        That of the `Inspections`, and then the pairs that were left out.
    """

    earlier: np.ndarray
    start: np.ndarray
    end: np.ndarray
    interval: np.ndarray
    covariates: np.ndarray
    left_out: pd.DataFrame

    def counts(self, size: int) -> np.ndarray:
        """Count the pairs by earlier and later condition.

        Parameters
        ----------
        size : int
            K, the number of conditions.

        Returns
        -------
        ndarray of int, shape (K, K)
        """
        return np.bincount(self.start * size + self.end, minlength=size**2).reshape(size, size)


def make_pairs(inspections: Inspections) -> Pairs:
    """Pair each inspection with the next of its history, taking ratings as exact.

    A pair that improves is taken for a repair, and left out.

    Parameters
    ----------
    inspections : Inspections

    Returns
    -------
    Pairs

    Raises
    ------
    ModelError
        If no pair shows a rating worsening.
    """
    left_out = LeftOut(inspections.table, inspections.left_out)
    earlier = np.flatnonzero(np.diff(inspections.history) == 0)
    improved = inspections.condition[earlier + 1] < inspections.condition[earlier]
    left_out.note(IMPROVED, inspections.rows[earlier[improved] + 1], "pairs")
    earlier = _with_covariates(inspections, earlier[~improved], left_out)
    pairs = _pairs_from(inspections, earlier, left_out)
    if not (pairs.end > pairs.start).any():
        cause = "No pair of inspections shows a rating worsening, so no rate can be estimated."
        advice = "Check that order runs from the best rating to the worst."
        if not len(earlier) and not improved.any():
            cause = (
                f"The {len(inspections.table):,} rows hold no two usable inspections "
                "of one facility."
            )
            advice = (
                "Check the id, time and condition columns, and the ratings in order. "
                "If there is a file for each year, give them all."
            )
        lines = [f"left out {line}" for line in describe_left_out(pairs.left_out)]
        lines += other_layouts(inspections.table, inspections.layout)
        raise ModelError("\n  ".join([f"{cause} {advice}", *lines]))
    return pairs


def pairs_allowing_errors(inspections: Inspections, *, two_grades: bool) -> Pairs:
    """Pair each inspection with the next, unless no rating error can explain the two.

    A rating is at most one grade off, so one that is three grades better than an earlier one
    shows a repair. In the pairs that remain, the later rating may be the better.

    Parameters
    ----------
    inspections : Inspections
    two_grades : bool
        Also take for a repair a rating that is two grades better than either of the last two, of
        which one may itself have been an error.

    Returns
    -------
    Pairs
    """
    left_out = LeftOut(inspections.table, inspections.left_out)
    earlier = _with_covariates(
        inspections, np.flatnonzero(np.diff(inspections.history) == 0), left_out
    )
    repaired = _after_repair(inspections, earlier, two_grades)
    left_out.note(REPAIRED, inspections.rows[repaired], "pairs")
    return _pairs_from(inspections, earlier[~repaired[earlier + 1]], left_out)


def used_records(inspections: Inspections, pairs: Pairs) -> pd.DataFrame:
    """Tabulate the inspections that are in a pair.

    Parameters
    ----------
    inspections : Inspections
    pairs : Pairs
        Made from `inspections`.

    Returns
    -------
    DataFrame
        The columns of `Inspections.to_frame`, and `years_to_next` where a pair starts.
    """
    interval = np.full(len(inspections.years), np.nan)
    interval[pairs.earlier] = pairs.interval
    used = np.union1d(pairs.earlier, pairs.earlier + 1)
    return inspections.to_frame().assign(years_to_next=interval).iloc[used].reset_index(drop=True)


def _pairs_from(inspections: Inspections, earlier: np.ndarray, left_out: LeftOut) -> Pairs:
    """The pairs that start at the positions `earlier`."""
    return Pairs(
        earlier=earlier,
        start=inspections.condition[earlier],
        end=inspections.condition[earlier + 1],
        interval=np.diff(inspections.years)[earlier],
        covariates=inspections.covariate_values[:, earlier],
        left_out=left_out.to_frame(),
    )


def _with_covariates(
    inspections: Inspections, earlier: np.ndarray, left_out: LeftOut
) -> np.ndarray:
    """Those of the positions `earlier` at which every covariate is known."""
    unknown = np.isnan(inspections.covariate_values[:, earlier]).any(axis=0)
    left_out.note(
        "no covariate at the earlier inspection", inspections.rows[earlier[unknown]], "pairs"
    )
    return earlier[~unknown]


def _after_repair(inspections: Inspections, earlier: np.ndarray, two_grades: bool) -> np.ndarray:
    """Which inspections come after a repair, given the positions that have a next one."""
    rating = inspections.condition
    best_possible = rating - ~inspections.as_new  # the true condition is this, or worse
    repaired = np.zeros(len(rating), bool)
    follows = np.zeros(len(rating) + 1, bool)
    follows[earlier + 1] = True
    rows = earlier[~follows[earlier]] + 1  # the second of every history, then the third, …
    while len(rows):
        repaired[rows] = rating[rows] + 1 < best_possible[rows - 1]
        if two_grades:
            joined = follows[rows - 1] & ~repaired[rows - 1]
            worst = np.maximum(rating[rows - 1], rating[rows - 2] * joined)
            repaired[rows] |= worst - rating[rows] >= 2
        kept = rows[~repaired[rows]]
        best_possible[kept] = np.maximum(best_possible[kept], best_possible[kept - 1])
        rows = rows[follows[rows + 1]] + 1
    return repaired
