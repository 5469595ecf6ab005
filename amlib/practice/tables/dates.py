"""A column of times, as dates or as decimal years."""

import re

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.tables.cells import cell_error, distinct_texts, is_blank, refuse_cells, tidy_all
from amlib.practice.tables.date_format import formatted_dates
from amlib.practice.tables.date_spellings import ORDERS, is_readable, read_date
from amlib.practice.tables.numbers import bare_numbers, is_number
from amlib.practice.tables.numeric_dates import NOT_A_DATE, YEARS, numbers_or_dates

_WITHOUT_ERA = re.compile(r"(元|\d\d?) ?年")
_NAME_THE_ERA = (
    "is a year of an era that it does not name. Put the era before each year, as in 平成7年度 or "
    "H7, or write the years in four digits."
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?", re.ASCII)
_FISCAL_YEAR = re.compile(r"(?:fy ?)?(\d{4}) ?[-/] ?(\d\d|\d{4})", re.IGNORECASE)


def to_years(
    values: pd.Series, what: str, date_order: str | None = None, date_format: str | None = None
) -> np.ndarray:
    """A column of times as decimal years, NaN where blank. Plain numbers pass unchanged.

    >>> to_years(pd.Series(["2020-07-02", "平成30年", None]), "time").tolist()
    [2020.5, 2018.0, nan]
    """
    moments = _times(values, what, date_order, date_format)
    if moments.dtype.kind == "f":
        return moments
    years = moments.astype("datetime64[Y]")
    start = years.astype(moments.dtype)
    end = (years + np.timedelta64(1, "Y")).astype(moments.dtype)
    return years.astype(float) + 1970 + (moments - start) / (end - start)


def to_dates(
    values: pd.Series, what: str, date_order: str | None = None, date_format: str | None = None
) -> pd.Series | None:
    """A column as datetimes, NaT where blank, or None if it holds plain numbers.

    A year, quarter or month alone stands for its first day. `date_order` is "dmy", "mdy" or
    "ymd", and is needed only where no value in the column settles what 03/04/2020 means.
    `date_format`, such as "%m%y", states the form outright, in the codes of `strptime`.
    `numbers_or_dates` says when a column of numbers, such as 20200403, holds dates.
    """
    moments = _times(values, what, date_order, date_format)
    if moments.dtype.kind == "f":
        return None
    dates = pd.Series(moments, index=values.index, name=values.name)
    dates.attrs = values.attrs
    return dates


def is_date(text: str) -> bool:
    """Whether tidied text is a day, a month, a quarter or a year, in any order of its parts."""
    return bool(_FISCAL_YEAR.fullmatch(text)) or is_readable(text)


def holds_numbers(values: pd.Series) -> bool:
    """Whether a column is one of numbers, perhaps with slips, rather than of dates."""
    return values.dtype.kind in "biuf" or (not _is_datetime(values) and _mostly_numbers(values))


def _is_datetime(values: pd.Series) -> bool:
    """Whether pandas already holds the column as dates or periods."""
    return values.dtype.kind == "M" or isinstance(values.dtype, pd.PeriodDtype)


def _times(
    values: pd.Series, what: str, date_order: str | None, date_format: str | None
) -> np.ndarray:
    """The column as datetime64, or as floats if it holds plain numbers."""
    if date_order is not None and date_order not in ORDERS:
        raise ModelError(f"date_order is {date_order!r}. It must be 'dmy', 'mdy' or 'ymd'.")
    if _is_datetime(values):
        dates = values if values.dtype.kind == "M" else values.dt.to_timestamp()
        moments = dates.dt.tz_localize(None).to_numpy().astype("datetime64[s]")
    elif date_format is not None:
        moments = formatted_dates(values, what, date_format)
    elif holds_numbers(values):
        moments = numbers_or_dates(values, what)
    else:
        moments = _written_dates(values, what, date_order)
    if moments.dtype.kind == "M":  # One rule, by whichever route a date came.
        first, end = (np.datetime64(str(year), "s") for year in (YEARS.start, YEARS.stop))
        problem = (
            f"is not a date between {YEARS.start} and {YEARS.stop - 1}. "
            "Correct it or, if it stands for 'unknown', leave the cell empty."
        )
        refuse_cells(values, (moments < first) | (moments >= end), what, problem)
    return moments


def _mostly_numbers(values: pd.Series) -> bool:
    """Whether a column of text has no date, and at least as many numbers as words."""
    texts = tidy_all(pd.unique(values).tolist())
    if bare_numbers(texts) is not None:
        return True
    numbers = others = 0
    for text in texts:
        if is_number(text):
            numbers += 1
        elif is_readable(text):
            return False
        elif not is_blank(text):
            others += 1
    return numbers >= others


def _written_dates(values: pd.Series, what: str, date_order: str | None) -> np.ndarray:
    """A column of text as datetime64, in the one order of day and month that fits it all."""
    codes, distinct = distinct_texts(values)
    distinct = _without_fiscal_ends(distinct)
    texts = np.array(distinct, dtype=object)
    moments = np.full(len(texts), "NaT", dtype="datetime64[s]")
    iso = np.array([_ISO.fullmatch(text) is not None for text in distinct], dtype=bool)
    moments[iso] = pd.to_datetime(texts[iso], format="ISO8601", errors="coerce").to_numpy()
    rest = [i for i in np.flatnonzero(np.isnat(moments)) if not is_blank(texts[i])]

    def error(wrong: np.ndarray, problem: str) -> ModelError:
        """The error for the first cell whose text is marked `wrong` among the `rest`."""
        return cell_error(values, np.isin(codes, np.array(rest)[wrong]), what, problem)

    readings = {}
    for order in [date_order] if date_order else ORDERS:
        readings[order] = np.array(
            [read_date(text, order) for text in texts[rest]], "datetime64[s]"
        )
    failures = {order: np.isnat(reading) for order, reading in readings.items()}
    unreadable = np.all(list(failures.values()), axis=0)
    if unreadable.any():
        if _WITHOUT_ERA.match(texts[rest][unreadable][0]):
            raise error(unreadable, _NAME_THE_ERA)
        told = f" The date order was given as {date_order}." if date_order else ""
        raise error(unreadable, NOT_A_DATE + told)
    possible = [order for order in readings if not failures[order].any()]
    if not possible:
        likeliest = min(failures, key=lambda order: failures[order].sum())
        problem = f"does not fit the order of the other dates ({likeliest}). Write all alike."
        raise error(failures[likeliest], problem)
    chosen = readings[possible[0]]
    ambiguous = np.any([readings[order] != chosen for order in possible], axis=0)
    # Nobody who writes 03.04.2020, with points, puts the month first.
    if not all(re.match(r"\d+\. ?\d+\. ?\d{4}", text) for text in texts[rest][ambiguous]):
        raise error(
            ambiguous,
            "can be read in more than one way, and no other date settles which part is the day. "
            f"Give --date-order {' or '.join(possible)} (in Python, date_order={possible[0]!r}).",
        )
    moments[rest] = chosen
    return moments[codes]


def _without_fiscal_ends(texts: list[str]) -> list[str]:
    """1995/96 as 1995, if the whole column is so. One 2011-12 alone is a month."""
    starts = {}
    for text in texts:
        span = _FISCAL_YEAR.fullmatch(text)
        if span and str(int(span[1]) + 1).endswith(span[2]):
            starts[text] = span[1]
        elif not is_blank(text):
            return texts
    return [starts.get(text, text) for text in texts] if len(starts) > 1 else texts
