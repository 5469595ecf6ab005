"""From records of inspection to each facility's condition now, for a plan."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from amlib.errors import ModelError, warn
from amlib.practice.records.account import Account
from amlib.practice.records.layout_options import Layout, spelt
from amlib.practice.records.ratings import read_ticks
from amlib.practice.records.readings import Readings
from amlib.practice.records.repeats import one_reading_a_visit
from amlib.practice.records.steps import as_list
from amlib.practice.records.times import inspection_times, times_of
from amlib.practice.tables.cells import cell_error, find_column
from amlib.practice.tables.source import row_name

# A rating is stale if it lags the newest by over twice the median lag and this many years more.
# Where all are inspected in turn, twice the median lag is one round.
GRACE = 2
LONGEST_ROUND = 6  # years


@dataclass(frozen=True)
class Latest:
    """The arrays have an entry for each facility that has a rating."""

    rows: np.ndarray  # the position in the table of its latest rating
    condition: np.ndarray  # as rated, counted from 0
    repaired: np.ndarray  # whether it has been repaired since
    any_stale: bool


def latest_ratings(
    table: pd.DataFrame,
    layout: Layout,
    facility: np.ndarray,
    ids: np.ndarray,
    readings: Readings,
    repeats: str | None,
) -> Latest:
    """Row i is of the facility `ids[facility[i]]`. With no `repeats`, a tie is refused."""
    if readings.warning:
        warn(readings.warning)
    years = np.full(len(table), np.nan)
    if layout.time is not None:
        years = inspection_times(table, layout)[0]
    # Pairs have no dates, so the last counts. A rating with no date is older than any with one.
    order = np.arange(len(table)) if layout.is_pairs else np.nan_to_num(years, nan=-np.inf)
    if repeats is None:
        _refuse_repeats(table, layout, ids[facility], order)
    rows = np.flatnonzero(~np.isnan(readings.values))
    rows = rows[order[rows] == _greatest(order[rows], facility[rows])]
    rows, reading = one_reading_a_visit(
        rows,
        facility[rows],
        readings.values,
        np.zeros((0, len(table))),
        Account(table),
        rule=repeats or "worst",
        scores=readings.bands is not None,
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
    return Latest(rows, readings.conditions(reading), repaired, bool(stale.any()))


def is_stale(years: np.ndarray) -> np.ndarray:
    """Which times are much older than the others, or missing where others are not."""
    known = years[~np.isnan(years)]
    if not known.size:
        return np.zeros(len(years), bool)
    newest = np.quantile(known, 0.99, method="higher")
    one_round = min(2 * (newest - np.median(known)), LONGEST_ROUND)
    return ~(newest - years <= one_round + GRACE)


def repaired_since(
    table: pd.DataFrame, layout: Layout, facility: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """For each of `rows`, whether any row of its facility gives a repair after its time.

    Where ratings have no time, a tick in the row says so.
    """
    if layout.repaired is None:
        return np.zeros(len(rows), bool)
    if layout.time is None:
        advice = f"If it is the time of a repair, name the rating's time too: {spelt(['time'])}."
        return read_ticks(table, [layout.repaired], advice)[rows] == 0
    years, calendar = inspection_times(table, layout)
    never = [0, *as_list(layout.missing)]
    repairs = times_of(table, layout.repaired, layout, calendar, never)
    to_come = repairs >= date.today().year + 1
    if calendar and to_come.any():
        column = table[find_column(table, layout.repaired)]
        problem = "is in the future. Give only repairs that have been made."
        raise cell_error(column, to_come, f"column {column.name!r}", problem)
    rated, repair = years[rows], _greatest(repairs, facility)[rows]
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
