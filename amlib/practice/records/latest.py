"""From records of inspection to each facility's condition now, for a plan."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from amlib.errors import ModelError, warn
from amlib.practice.records.layout_options import Layout, spell_options
from amlib.practice.records.left_out import LeftOut
from amlib.practice.records.ratings import read_ticks
from amlib.practice.records.readings import Readings
from amlib.practice.records.repeats import one_reading_a_visit
from amlib.practice.records.steps import as_list
from amlib.practice.records.times import inspection_times, times_of
from amlib.practice.tables.cells import cell_error, column_of
from amlib.practice.tables.source import row_name

# A rating is stale if it lags the newest by over twice the median lag and this many years more.
# Where all are inspected in turn, twice the median lag is one round.
GRACE = 2
LONGEST_ROUND = 6  # years


@dataclass(frozen=True)
class Latest:
    """The latest rating of each facility that has one.

    Attributes
    ----------
    rows : ndarray of int, shape (facilities,)
        Its position in the table.
    condition : ndarray of int, shape (facilities,)
        As rated, counted from 0.
    repaired : ndarray of bool, shape (facilities,)
        Whether the facility has been repaired since.
    any_stale : bool
        Whether some rating is much older than the rest.
    """

    rows: np.ndarray
    condition: np.ndarray
    repaired: np.ndarray
    any_stale: bool


def latest_ratings(
    table: pd.DataFrame,
    layout: Layout,
    facility: np.ndarray,
    ids: np.ndarray,
    readings: Readings,
    repeats: str | None,
) -> Latest:
    """Find each facility's latest rating.

    Parameters
    ----------
    table : DataFrame
    layout : Layout
    facility : ndarray of int, shape (rows,)
        Row i is of the facility `ids[facility[i]]`.
    ids : ndarray, shape (facilities,)
    readings : Readings
        Of the whole table.
    repeats : {"median", "worst", "drop"} or None
        What to take from several readings at one time.

    Returns
    -------
    Latest

    Raises
    ------
    ModelError
        If a facility has two rows of one time, and `repeats` is None.

    Warns
    -----
    ModelWarning
        If ratings are stale or unclear.
    """
    if readings.warning:
        warn(readings.warning)
    years = np.full(len(table), np.nan)
    if layout.time is not None:
        years = inspection_times(table, layout).years
    # Pairs have no dates, so the last counts. A rating with no date is older than any with one.
    order = np.arange(len(table)) if layout.is_pairs else np.nan_to_num(years, nan=-np.inf)
    if repeats is None:
        _refuse_repeats(table, layout, ids[facility], order)
    rows = np.flatnonzero(~np.isnan(readings.values))
    rows = rows[order[rows] == _greatest(order[rows], facility[rows])]
    no_covariates = np.zeros((0, len(table)))
    rows, condition = one_reading_a_visit(
        rows, facility[rows], readings, no_covariates, LeftOut(table), repeats or "worst"
    )
    repaired = repaired_since(table, layout, facility, rows)
    stale = is_stale(years[rows]) & ~repaired
    if stale.any():
        first = rows[stale][0]
        warn(
            f"{stale.sum():,} of {len(rows):,} facilities have a rating much older than the rest, "
            f"or undated, and are planned on it. The first is {ids[facility[first]]!r:.60}, in "
            f"{row_name(table, first)}. They may since have been removed or repaired. The work "
            "list shows when each was rated. To leave them out, plan from the latest list alone."
        )
    return Latest(rows, condition, repaired, bool(stale.any()))


def is_stale(years: np.ndarray) -> np.ndarray:
    """Find the times that are much older than the others, or missing where others are not.

    Parameters
    ----------
    years : ndarray, shape (n,)
        The time of each facility's rating; NaN if it is not known.

    Returns
    -------
    ndarray of bool, shape (n,)
    """
    known = years[~np.isnan(years)]
    if not known.size:
        return np.zeros(len(years), bool)
    newest = np.quantile(known, 0.99, method="higher")
    one_round = min(2 * (newest - np.median(known)), LONGEST_ROUND)
    return ~(newest - years <= one_round + GRACE)


def repaired_since(
    table: pd.DataFrame, layout: Layout, facility: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """Find the ratings after which a facility was repaired.

    Parameters
    ----------
    table : DataFrame
    layout : Layout
        Its column `repaired` holds times of repair, or ticks where ratings have no time.
    facility : ndarray of int, shape (rows of the table,)
    rows : ndarray of int, shape (n,)
        The positions of the ratings.

    Returns
    -------
    ndarray of bool, shape (n,)
        Whether any row of the facility gives a repair after the rating.

    Raises
    ------
    ModelError
        If a repair is in the future, or a cell cannot be read.

    Warns
    -----
    ModelWarning
        If a repair and a rating are in one year, and cannot be put in order.
    """
    if layout.repaired is None:
        return np.zeros(len(rows), bool)
    if layout.time is None:
        advice = (
            f"If it is the time of a repair, name the rating's time too: {spell_options(['time'])}."
        )
        return read_ticks(table, [layout.repaired], advice)[rows] == 0
    years, calendar = inspection_times(table, layout)
    never = [0, *as_list(layout.missing)]
    repairs = times_of(table, layout.repaired, layout, calendar, never)
    to_come = repairs >= date.today().year + 1
    if calendar and to_come.any():
        column = column_of(table, layout.repaired)
        problem = "is in the future. Give only repairs that have been made."
        raise cell_error(column, to_come, f"column {column.name!r}", problem)
    rated = years[rows]
    repair = _greatest(repairs, facility)[rows]
    # A year alone stands for its first day, so it cannot be placed against a time in that year.
    same_year = (np.floor(rated) == np.floor(repair)) & ((rated % 1 == 0) | (repair % 1 == 0))
    if same_year.any():
        warn(
            f"{same_year.sum():,} facilities were repaired in the year of their rating, first in "
            f"{row_name(table, rows[same_year][0])}. The rating was taken to be the later. If it "
            "was not, give both as dates, or correct the rating."
        )
    return (repair > rated) & ~same_year


def _greatest(values: np.ndarray, facility: np.ndarray) -> np.ndarray:
    """For each row, the greatest value of its facility."""
    return pd.Series(values).groupby(facility).transform("max").to_numpy()


def _refuse_repeats(
    table: pd.DataFrame, layout: Layout, ids: np.ndarray, times: np.ndarray
) -> None:
    """Refuse two rows of one id and time."""
    repeated = pd.DataFrame({"id": ids, "time": times}).duplicated().to_numpy()
    if not repeated.any():
        return
    row = int(repeated.argmax())
    first = row_name(table, int(np.argmax((ids == ids[row]) & (times == times[row]))))
    if layout.time is None:
        cause = (
            ". Give each facility one row. If rows are inspections, name their dates with --time;"
        )
    else:
        when = "no date" if np.isinf(times[row]) else "the same date"
        cause = f", with {when}, so neither is the later. If one is a slip, remove it;"
    raise ModelError(
        f"id, {row_name(table, row)}: {ids[row]!r:.60} is also in {first}{cause} if they are "
        "parts of one facility, give --repeats worst."
    )
