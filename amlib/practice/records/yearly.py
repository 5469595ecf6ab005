"""From a series as it was recorded to one figure for each complete year."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.records.parts import MOMENT, added_parts
from amlib.practice.records.remarks import Remarks
from amlib.practice.records.series_advice import one_series_advice, where_option
from amlib.practice.tables.cells import (
    cell_error,
    distinct_texts,
    is_blank,
    name_key,
    refuse_cells,
    tidy,
)
from amlib.practice.tables.dates import to_dates
from amlib.practice.tables.flags import describe_flags, flagged_numbers
from amlib.practice.tables.numbers import to_numbers
from amlib.practice.tables.source import row_name

MONTH_HEADINGS = ("month", "月")
MONTH_NAMES = "jan feb mar apr may jun jul aug sep oct nov dec"

WHOLE_YEAR = ("all", "total", "annual", "year", "計", "合計", "年計", "年間")  # in place of a month
_OR_ADD = " If the rows of one time are parts of the demand, add them with --sum (sum=True)."


class Spacing(NamedTuple):
    """How often a series was recorded.

    Attributes
    ----------
    name : str
        Such as "monthly".
    rows_a_year : int
        The rows that make a complete year.
    """

    name: str
    rows_a_year: int


# By the months, or the days, between rows.
BY_MONTHS = {
    1: Spacing("monthly", 12),
    3: Spacing("quarterly", 4),
    6: Spacing("half-yearly", 2),
    12: Spacing("yearly", 1),
}
BY_DAYS = {1: Spacing("daily", 365), 7: Spacing("weekly", 52)}


@dataclass(frozen=True)
class SeriesLayout:
    """What describes a file of demand: all that is needed to read it.

    `fit_demand` says more of each field.

    Attributes
    ----------
    demand, time, driver : str or None
        Their columns. `time` may be two, and `driver` a Series by year.
    per_year : {"sum", "mean"}
        How the rows of one year become one figure.
    date_order : str or None
        Settles dates like 03/04/2020.
    where : dict or None
        The values that a row must have to be used.
    years_across : bool
        Whether columns are headed by years.
    missing : value, list or None
        What stands for "not known".
    add_parts : bool
        Whether rows of one time are added. `fit_demand` calls this `sum`.
    """

    demand: Hashable | None
    time: Any
    per_year: str
    date_order: str | None
    where: Mapping[Hashable, Any] | None
    years_across: bool
    missing: Any
    driver: Any
    add_parts: bool


class Recorded(NamedTuple):
    """A series as it was recorded.

    Attributes
    ----------
    values : Series
        The figures.
    times : list of Series
        The one or two columns that say when.
    others : DataFrame
        The rest of their table.
    """

    values: pd.Series
    times: list[pd.Series]
    others: pd.DataFrame


def yearly_demand(
    recorded: Recorded,
    layout: SeriesLayout,
    remarks: Remarks,
    driver_rows: np.ndarray | None = None,
) -> pd.Series:
    """Make one figure of demand for each complete year.

    Parameters
    ----------
    recorded : Recorded
    layout : SeriesLayout
    remarks : Remarks
        What is done or left out on the way is added to it.
    driver_rows : ndarray of bool, shape (rows,), optional
        The rows that give a driver, and so need no demand.

    Returns
    -------
    Series
        Indexed by year.

    Raises
    ------
    ModelError
        If one time has two figures, or the rows are not evenly spaced.
    """
    values = recorded.values
    notes = remarks.notes
    rows = _rows(recorded, layout.date_order, notes)
    if driver_rows is not None:
        rows = rows[rows["amount"].notna() | ~driver_rows]
    _refuse_yearly_rows_among_others(rows, recorded)
    blank = rows.isna().any(axis=1)
    repeated = rows.duplicated() & ~blank & (not layout.add_parts)  # two parts may well be equal
    for wrong, reason in ((blank, "no time or no demand"), (repeated, "duplicate of another row")):
        if wrong.any():
            first = row_name(values, int(wrong.idxmax()))
            notes.append(f"Left out {wrong.sum():,} row(s): {reason}; first at {first}.")
    rows = rows[~blank & ~repeated]
    if layout.add_parts:
        rows = added_parts(rows, values, remarks)
        notes.append("The rows of each time were added.")
    _refuse_two_figures_for_one_time(rows, recorded, "demand", _OR_ADD)

    spacing, needed = _spacing(rows)
    padding = _final_zeros(rows)
    if needed > 1 and padding.any():
        notes.append(f"Left out the last {padding.sum():,} row(s): zeros, taken as not yet known.")
        rows = rows[~padding]
    years = rows.groupby(rows["year"].astype(int))["amount"]
    counts = years.size()
    most = needed + 1 if needed > 12 else needed  # a 53rd week, or a leap day
    if (counts > most).any():
        raise ModelError(
            f"Most rows are {spacing}, but {counts.idxmax()} has {counts.max()} rows. "
            "Total the series by year first."
        )
    yearly = years.agg(layout.per_year)[counts >= needed].rename(values.name)
    if needed > 1:
        notes.append(f"Each year is the {layout.per_year} of its {spacing} rows.")
    for year, count in counts[counts < needed].items():
        notes.append(f"Left out {year}: it has {count} of {needed} {spacing} rows.")
    gaps = np.sum(np.diff(yearly.index) > 1)
    if gaps:
        notes.append(f"The years have {gaps} gap(s). No move is counted across a gap.")
    return yearly


def yearly_driver(recorded: Recorded, date_order: str | None) -> tuple[pd.Series, list[str]]:
    """Take the mean of a driver in each year. Its rows need no month, and may be few.

    Parameters
    ----------
    recorded : Recorded
    date_order : {"dmy", "mdy", "ymd"} or None
        Settles dates like 03/04/2020.

    Returns
    -------
    driver : Series
        Indexed by year.
    notes : list of str
        A sentence for each thing that was done on the way.

    Raises
    ------
    ModelError
        If one time has two figures.
    """
    notes: list[str] = []
    rows = _rows(recorded, date_order, notes).dropna(subset=["amount", "year"])
    rows = rows.fillna(-1).drop_duplicates()
    _refuse_two_figures_for_one_time(rows, recorded, repr(recorded.values.name), "")
    yearly = rows.groupby(rows["year"].astype(int))["amount"].mean()
    return yearly.rename(recorded.values.name), [f"Driver: {note}" for note in notes]


def _rows(recorded: Recorded, date_order: str | None, notes: list[str]) -> pd.DataFrame:
    """Each row's amount, year, month from year 0, and day from 1970 (0 if not given)."""
    values = recorded.values
    times = list(recorded.times)
    amounts, flags = flagged_numbers(values, f"column {values.name!r}")
    if flags:
        notes.append(describe_flags(flags))
    if len(times) == 2 and times[0].isna().mean() >= 0.5:  # as a pivot table writes its years
        times[0] = times[0].ffill()
        notes.append("A row with no year was given the year above it.")
    years, months, days = _moments(times, date_order)
    return pd.DataFrame({"amount": amounts, "year": years, "month": months, "day": days})


def _refuse_yearly_rows_among_others(rows: pd.DataFrame, recorded: Recorded) -> None:
    """Rows with no month are left out as totals, unless they are the longer series."""
    rows = rows.dropna(subset=["amount", "year"])
    whole = rows["month"].isna()
    if len(recorded.times) == 2 and rows["year"][whole].nunique() > rows["year"][~whole].nunique():
        part = recorded.times[1]
        option = where_option(part.name, tidy(part.iloc[whole.idxmax()]))
        raise ModelError(
            f"Most years have a row with no {part.name!r} of its own, and only some have rows for "
            f"parts of the year. To take the yearly rows, give {option}."
        )


def _refuse_two_figures_for_one_time(
    rows: pd.DataFrame, recorded: Recorded, what: str, other_advice: str
) -> None:
    """Refuse them, and name the option that would tell them apart."""
    clash = rows.duplicated(MOMENT)
    if not clash.any():
        return
    times = rows.groupby(MOMENT).ngroup().to_numpy()
    others = recorded.others
    choice = one_series_advice(others.iloc[rows.index], times) if others.size else ""
    advice = choice or "Keep one row for each time."
    if len(recorded.times) == 1 and others.size and np.bincount(times).max() in range(4, 13):
        advice += (
            " Or, if months or quarters are in a column of their own, name both: "
            "--time YEAR MONTH (in Python, time=[YEAR, MONTH])."
        )
    raise ModelError(
        f"{row_name(recorded.values, int(clash.idxmax()))} has the time of an earlier row, but "
        f"another {what}. {advice}{other_advice}"
    )


def _moments(times: list[pd.Series], date_order: str | None) -> tuple[np.ndarray, ...]:
    """Each row's year, month from year 0, and day from 1970."""
    what = f"column {times[0].name!r}"
    dates = to_dates(times[0], what, date_order)
    if dates is None:
        years = to_numbers(times[0], what)
        problem = "is not a whole year. Write dates, or put the month in a column of its own."
        refuse_cells(times[0], years % 1 > 0, what, problem)
    else:
        years = dates.dt.year.to_numpy(dtype=float)
    if len(times) == 2:
        return years, 12 * years + _months_into_year(times[1]), np.zeros(len(years))
    if dates is None:
        return years, 12 * years, np.zeros(len(years))
    days = (dates.dt.normalize() - pd.Timestamp(0).as_unit("s")).dt.days
    months = 12 * years + dates.dt.month.to_numpy(dtype=float) - 1
    return years, months, days.to_numpy(dtype=float)


def _months_into_year(column: pd.Series) -> np.ndarray:
    """Months (4, "April", "4月") or quarters (2, "Q2") as months since the year began."""
    codes, texts = distinct_texts(column)
    spellings = {str(month): month for month in range(1, 13)}
    spellings |= {name: month for month, name in enumerate(MONTH_NAMES.split(), 1)}
    found = []
    for text in texts:
        if is_blank(text) or text.casefold() in WHOLE_YEAR:
            found.append(np.nan)
        else:
            bare = text.casefold().removesuffix(".0").strip("q第四半期月 ").lstrip("0")
            found.append(spellings.get(bare[:3], 0))
    numbers = np.array(found, dtype=float)[codes]
    if (numbers == 0).any():
        option = where_option(column.name, texts[codes[np.argmax(numbers == 0)]])
        problem = (
            "is not a month or a quarter. Write it as a number, like 4. "
            f"Or, if such rows are whole years, take them alone with {option}."
        )
        raise cell_error(column, numbers == 0, f"column {column.name!r}", problem)
    quarters = name_key(column.name) not in MONTH_HEADINGS and not (numbers > 4).any()
    return (numbers - 1) * (3 if quarters else 1)


def _final_zeros(rows: pd.DataFrame) -> pd.Series:
    """The zeros that end a series which has no others, as formulas show the months to come."""
    zero = rows["amount"] == 0
    ordered = zero[rows.sort_values(["month", "day"]).index]
    return zero & (ordered.is_monotonic_increasing and not zero.all())


def _spacing(rows: pd.DataFrame) -> Spacing:
    """How often the series was recorded, and so how many rows make a year."""
    if len(rows) < 2:
        return BY_MONTHS[12]
    months = _usual_step(rows["month"])
    days = _usual_step(rows["day"])
    found = BY_MONTHS.get(months) if months else BY_DAYS.get(days)
    if found is None:
        gap = f"{months:.0f} months" if months else f"{days:.0f} days"
        raise ModelError(
            f"Most rows are {gap} apart. Give a row for each day, week, month, quarter or year."
        )
    return found


def _usual_step(times: pd.Series) -> int:
    """The commonest difference between one time and the next."""
    return times.sort_values().diff().mode()[0]
