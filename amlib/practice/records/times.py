"""The times of inspection, building and repair, ages, and the gaps of pairs, all in years."""

from collections.abc import Hashable
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.records.layout_options import IN_A_YEAR, Layout, spell_options
from amlib.practice.records.placeholders import placeholder_warning
from amlib.practice.records.steps import as_list, without_missing
from amlib.practice.tables.cells import cell_error, column_of, refuse_cells, tidy
from amlib.practice.tables.dates import holds_numbers, to_years
from amlib.practice.tables.numbers import is_number, to_numbers
from amlib.practice.tables.numeric_dates import YEARS

SPREADSHEET_ZERO = (1899.9, 1904.1)  # where a date of 0 falls, in either of Excel's date systems
UNKNOWN = ("unknown", "不明", "不詳")
FEW_STRAYS = 0.05  # of the rows
FAR_PAST = 50  # years before all other times
FAR_FUTURE = 10  # years after them


class Times(NamedTuple):
    """The time of each row's inspection.

    Attributes
    ----------
    years : ndarray, shape (rows,)
        NaN where blank.
    calendar : bool
        Whether these are years of the calendar.
    """

    years: np.ndarray
    calendar: bool


@dataclass(frozen=True)
class Clock:
    """For each row, when the facility was inspected and when it was new.

    Attributes
    ----------
    years, built : ndarray, shape (rows,)
        In years; NaN if not known.
    calendar : bool
        Whether these are years of the calendar.
    warning : str
        Of an age that may stand for "unknown". Empty if there is none.
    """

    years: np.ndarray
    built: np.ndarray
    calendar: bool
    warning: str = ""


def read_clock(table: pd.DataFrame, layout: Layout) -> Clock:
    """Read the times of a table of inspections.

    With an age alone, each facility was new at time 0.

    Parameters
    ----------
    table : DataFrame
    layout : Layout
        It has a `time` or an `age`, and may have `built`.

    Returns
    -------
    Clock

    Raises
    ------
    ModelError
        If a cell cannot be such a time.
    """
    if layout.time is None:
        age, warning = _ages(table, layout)
        return Clock(age, np.zeros(len(table)), False, warning)
    years, calendar = inspection_times(table, layout)
    if layout.age is not None:
        age, warning = _ages(table, layout)
        return Clock(years, years - age, calendar, warning)
    if layout.built is not None:
        built = times_of(table, layout.built, layout, calendar, never=layout.missing)
        return Clock(years, built, calendar)
    return Clock(years, np.full(len(table), np.nan), calendar)


def inspection_times(table: pd.DataFrame, layout: Layout) -> Times:
    """Read the time of each row's inspection.

    Parameters
    ----------
    table : DataFrame
    layout : Layout
        Its `time` names the column.

    Returns
    -------
    Times

    Raises
    ------
    ModelError
        If a cell cannot be the time of an inspection.
    """
    column = _column(table, layout.time, layout)
    years = _in_years(column, layout)
    calendar = _is_calendar(years)
    if calendar:
        _refuse_placeholders(column, years)
    return Times(years, calendar)


def times_of(
    table: pd.DataFrame, name: Hashable, layout: Layout, calendar: bool, never: Any
) -> np.ndarray:
    """Read when each row's facility was built, or repaired, on the clock of the inspections.

    A year alone may stand beside dates of any format.

    Parameters
    ----------
    table : DataFrame
    name : str
        The column.
    layout : Layout
    calendar : bool
        Whether the inspections are in years of the calendar.
    never : value or list
        What stands for "no time" among years of the calendar.

    Returns
    -------
    ndarray, shape (rows,)
        In years; NaN where there is no time.

    Raises
    ------
    ModelError
        If one column has years of the calendar, and the other plain numbers.
    """
    column = _column(table, name, layout)
    what = f"column {column.name!r}"
    if calendar:
        column = without_missing(column, never)
        if holds_numbers(column):
            numbers = to_numbers(column, what)
            if _is_calendar(numbers):
                return numbers
    built = _in_years(column, layout)
    if _is_calendar(built) != calendar and not np.isnan(built).all():
        wrong = ~np.isnan(built) & (_in_calendar(built) != calendar)
        problem = (
            f"is not on the same clock as column {layout.time!r}. "
            "Give dates or four-digit years in both, or plain numbers in both."
        )
        raise cell_error(column, wrong, what, problem)
    return built


def gaps(table: pd.DataFrame, layout: Layout) -> np.ndarray:
    """Read the time between the two inspections of each row.

    Parameters
    ----------
    table : DataFrame
    layout : Layout
        Its `gap` names the column.

    Returns
    -------
    ndarray, shape (rows,)
        In years; NaN where blank.

    Raises
    ------
    ModelError
        If a gap is negative, or not a number.
    """
    meaning = "A gap is the time from the earlier inspection to the later."
    return _durations(_column(table, layout.gap, layout), layout, meaning)


def _ages(table: pd.DataFrame, layout: Layout) -> tuple[np.ndarray, str]:
    """The age of each row's facility, and a warning if one may stand for "unknown"."""
    column = without_missing(_column(table, layout.age, layout), layout.missing)
    years = _durations(column, layout, "If it means 'unknown', give it to --missing.")
    if layout.time_unit is None and _is_calendar(years):
        raise ModelError(
            f"Column {column.name!r} holds years of the calendar, not ages. If they are the years "
            f"built, give it to {spell_options(['built'])}, with the time of the inspection."
        )
    return years, placeholder_warning(column, years, "age", real=[0])


def _durations(column: pd.Series, layout: Layout, advice: str) -> np.ndarray:
    """A column of lengths of time, in years. A negative one is refused with `advice`."""
    what = f"column {column.name!r}"
    numbers = to_numbers(column, what)
    refuse_cells(column, numbers < 0, what, f"is negative. {advice}")
    return numbers / IN_A_YEAR[layout.time_unit or "years"]


def _column(table: pd.DataFrame, name: object, layout: Layout) -> pd.Series:
    """A column of times, less the words for "no time". A number, such as 0, may be a time."""
    column = column_of(table, name)
    if column.dtype.kind != "O":
        return column
    missing = [] if layout.missing is None else as_list(layout.missing)
    words = [value for value in missing if not is_number(tidy(value))]
    return without_missing(column, [*UNKNOWN, *words])


def _in_years(column: pd.Series, layout: Layout) -> np.ndarray:
    """A column of dates or plain numbers, in years."""
    what = f"column {column.name!r}"
    if layout.time_unit is None:
        return to_years(column, what, layout.date_order, layout.date_format)
    if not holds_numbers(column):
        raise ModelError(f"{what} holds dates, which need no unit. Leave out --time-unit.")
    return to_numbers(column, what) / IN_A_YEAR[layout.time_unit]


def _in_calendar(years: np.ndarray) -> np.ndarray:
    """Which of these could be years of the calendar."""
    return (years >= YEARS.start) & (years < YEARS.stop)


def _is_calendar(years: np.ndarray) -> bool:
    """Whether all that are known could be years of the calendar."""
    known = years[~np.isnan(years)]
    return bool(known.size and _in_calendar(known).all())


def _refuse_placeholders(column: pd.Series, years: np.ndarray) -> None:
    """Refuse a few times, far from the rest, that are a spreadsheet's 0 or have yet to come."""
    known = years[~np.isnan(years)]
    zero = (known >= SPREADSHEET_ZERO[0]) & (known <= SPREADSHEET_ZERO[1])
    future = known > date.today().year + 2
    for strays, side in ((zero, "past"), (future, "future")):
        if not 0 < strays.sum() <= max(1, FEW_STRAYS * len(known)) or strays.all():
            continue
        others = known[~strays]
        if side == "past":
            wrong = years < others.min() - FAR_PAST
        else:
            wrong = years > others.max() + FAR_FUTURE
        problem = (
            f"cannot be the time of an inspection: it lies far in the {side}, and the others "
            f"run from {others.min() // 1:.0f} to {others.max() // 1:.0f}. "
            "Correct it, or leave the cell empty."
        )
        refuse_cells(column, wrong, f"column {column.name!r}", problem)
