"""A column of times that holds only numbers: plain ones, or dates such as 20200403."""

import re
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import warn
from amlib.practice.tables.cells import cell_error, name_key, refuse_cells
from amlib.practice.tables.numbers import to_numbers
from amlib.practice.tables.source import recorded, source_of

NOT_A_DATE = (
    "is not a date or a year. Write it like 2020-04-03, leave the cell empty, "
    "or state the form with --date-format (in Python, date_format=)."
)
YEARS = range(1700, 2251)  # that a date may have
_SAYS_DATE = re.compile("date|datum|日(?!数)")
_SAYS_YEAR = re.compile(".*(year|jahr|年度)|fy|年|date")
_MOSTLY = 0.8


def numbers_or_dates(values: pd.Series, what: str) -> np.ndarray:
    """The column as datetime64 if its numbers spell dates, or else as floats."""
    numbers = to_numbers(values, what)
    known = numbers[~np.isnan(numbers)]
    heading = name_key(values.name)
    if not known.size:
        return numbers
    headed_date = bool(_SAYS_DATE.search(heading))
    form = _form(values, numbers, what, headed_date)
    whole = (known % 1 == 0).all()
    if form == "day number" and headed_date:
        return _from_day_numbers(values, numbers)
    if headed_date and whole and ((known >= 100) & (known < 1300)).all():
        problem = (
            "is no year. If it is a month and a year, as 411 is April 2011, give --date-format "
            "%m%y (in Python, date_format='%m%y'). If it counts days, give --time-unit days."
        )
        raise cell_error(values, ~np.isnan(numbers), what, problem)
    if form == "yyyymmdd":
        return _unpacked(values, numbers, what)
    if form == "yyyymm":
        return _unpacked(values, 100 * numbers + 1, what)
    if _is_month_point_year(known):
        years = np.round(numbers % 1 * 10_000)
        return _unpacked(values, 10_000 * years + 100 * np.floor(numbers) + 1, what)
    if whole and _crosses_2000(known):
        if _SAYS_YEAR.fullmatch(heading):
            return _unpacked(values, 10_000 * with_century(numbers) + 101, what)
        _warn_of_guess(what, known.max(), "a two-digit year", "write every year with four digits")
    elif whole and _SAYS_YEAR.fullmatch(heading) and _crosses_eras(known, "年" in heading):
        _warn_of_guess(
            what, known.max(), "a year of an era", "write each with its era, as in H30 and R2"
        )
    elif form == "day number":
        advice = "format the column as dates and save the file again, or give --time-unit days"
        _warn_of_guess(what, known[0], "a spreadsheet's day number", advice)
    elif whole and headed_date and known.max() >= 10_000:
        raise cell_error(values, numbers >= 10_000, what, NOT_A_DATE)
    elif whole and known.min() >= 100_000:
        _warn_of_guess(
            what, known[0], "a date", "write the dates like 2020-04-03, or give --date-format"
        )
    return numbers


def with_century(year: Any) -> Any:
    """A two-digit year, or an array of them, put between 1950 and 2049."""
    return 1950 + (year - 50) % 100


def _form(values: pd.Series, numbers: np.ndarray, what: str, headed_date: bool) -> str:
    """The form that all the numbers have, or "". A stray among dates is refused."""
    known = ~np.isnan(numbers)
    whole = numbers % 1 == 0

    def between(low: float, high: float) -> np.ndarray:
        """Which numbers are from `low` up to, but not including, `high`."""
        return (numbers >= low) & (numbers < high)

    forms = {
        "year": between(YEARS.start, YEARS.stop),
        "yyyymm": whole & between(1800_00, 2200_00) & np.isin(numbers % 100, range(1, 13)),
        "yyyymmdd": whole & between(1800_00_00, 2200_00_00),
    }
    days = between(20_000, 60_000)  # 1954 to 2064, as a spreadsheet counts them
    # Hours of service pass through that range too, so it needs more evidence.
    if headed_date or (days | forms["year"])[known].all():
        forms["day number"] = days
    if np.any(list(forms.values()), axis=0).sum() < _MOSTLY * known.sum():
        return ""
    form = max(forms, key=lambda name: forms[name].sum())
    problem = (
        f"is unlike the other times, such as {numbers[forms[form]][0]:.10g}. "
        "Write it as they are written, or leave the cell empty."
    )
    refuse_cells(values, known & ~forms[form], what, problem)
    return form


def _from_day_numbers(values: pd.Series, days: np.ndarray) -> np.ndarray:
    """Days since the start of 1900 as Excel counts them, or of 1904 in a workbook that says so."""
    from_1904 = recorded(values, "from_1904")
    if from_1904:
        files, _ = source_of(values, np.arange(len(days)))
        days = np.where(np.isin(files, from_1904), days + 1462, days)
    return np.datetime64("1899-12-30") + np.round(days * 86_400).astype("timedelta64[s]")


def _unpacked(values: pd.Series, packed: np.ndarray, what: str) -> np.ndarray:
    """Numbers like 20200403 as dates."""
    codes, distinct = pd.factorize(packed)
    dates = pd.to_datetime([f"{n:.0f}" for n in distinct], format="%Y%m%d", errors="coerce")
    moments = np.append(dates.to_numpy().astype("datetime64[s]"), np.datetime64("NaT", "s"))[codes]
    refuse_cells(values, np.isnat(moments) & (codes >= 0), what, NOT_A_DATE)
    return moments


def _is_month_point_year(known: np.ndarray) -> bool:
    """Whether all are like 06.2010, and some could not be a round number such as 6.2."""
    years = np.round(known % 1 * 10_000, 6)
    fits = (known >= 1) & (known < 13) & (years % 1 == 0) & (years >= 1900) & (years <= 2100)
    return bool(fits.all() and (years % 100).any())


def _crosses_2000(known: np.ndarray) -> bool:
    """Whether the numbers lie at both ends of 0 to 99, with none in the middle."""
    ends = 0 <= known.min() <= 10 and 90 <= known.max() <= 99
    return bool(ends and not ((known > 40) & (known < 60)).any())


def _crosses_eras(known: np.ndarray, japanese: bool) -> bool:
    """Whether the numbers could run to the end of Heisei or Showa, and start again."""
    ends = 1 <= known.min() <= 6 and (26 <= known.max() <= 31 or 60 <= known.max() <= 64)
    return bool(ends and (japanese or np.count_nonzero(np.diff(known) < 0) == 1))


def _warn_of_guess(what: str, number: float, guess: str, advice: str) -> None:
    """Warn that a number was taken as it stands, though it looks like `guess`."""
    warn(
        f"{what}: {number:.15g} is taken as a plain number, but looks like {guess}. "
        f"If it is one, {advice}."
    )
