"""Dates in a form that the user states, such as %m%y for the US bridge inventory's 0411."""

import re
from contextlib import suppress
from datetime import datetime

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.tables.cells import distinct_texts, is_blank, refuse_cells, tidy
from amlib.practice.tables.numeric_dates import with_century

_WIDTHS = {"%Y": 4, "%y": 2, "%m": 2, "%d": 2, "%j": 3, "%H": 2, "%M": 2, "%S": 2}
_DATE_CELL = re.compile(r"\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d)?")


def formatted_dates(values: pd.Series, what: str, date_format: str) -> np.ndarray:
    """The column as datetime64, NaT where blank.

    >>> dates = formatted_dates(pd.Series([411, 1099, 101]), "time", "%m%y")
    >>> [str(date)[:7] for date in dates]
    ['2011-04', '1999-10', '2001-01']
    """
    codes_used = re.findall("%.?", date_format) if isinstance(date_format, str) else []
    if not {"%y", "%Y"} & set(codes_used) or len(set(codes_used)) < len(codes_used):
        raise ModelError(
            f"The date format is {date_format!r}. Write it with %Y or %y for the year, "
            "%m for the month and %d for the day, each once, as in %m%y or %d/%m/%Y."
        )
    codes, texts = distinct_texts(values)
    form = tidy(date_format)
    numeric = values.dtype.kind in "iuf"
    moments = np.array([_read(text, form, numeric) for text in texts], dtype="datetime64[s]")
    blank = np.array([is_blank(text) for text in texts], dtype=bool)
    moments[blank] = None
    problem = f"is not a date of the form {date_format}. Correct it, or leave the cell empty."
    refuse_cells(values, (np.isnat(moments) & ~blank)[codes], what, problem)
    return moments[codes]


def _read(text: str, form: str, numeric: bool) -> datetime | None:
    """The moment that tidied text spells in this form, or None."""
    with suppress(ValueError):
        moment = datetime.strptime(_with_zeros(text, form, numeric), form)
        if "%y" in form:
            moment = moment.replace(year=with_century(moment.year % 100))
        return moment.replace(tzinfo=None)
    # A workbook's date cell is a date already, whatever format it is shown in.
    if _DATE_CELL.fullmatch(text):
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    return None


def _with_zeros(text: str, form: str, numeric: bool) -> str:
    """Put back the zeros that a number loses: 111 is 0111, and not November of the year 1."""
    fields = [re.findall("%.|.", part) for part in form.split(".")]
    if len(fields) > 2 or not all(code in _WIDTHS for part in fields for code in part):
        return text
    widths = [sum(_WIDTHS[code] for code in part) for part in fields]
    whole, _, fraction = text.partition(".")
    if len(widths) == 1:
        return whole.zfill(widths[0]) if fraction in ("", "0") else text
    return f"{whole.zfill(widths[0])}.{fraction.ljust(widths[1], '0')}" if numeric else text
