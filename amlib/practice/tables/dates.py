"""Dates as people type them, Japanese era years included."""

import re
from datetime import date

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.tables.cells import cell_error, distinct_texts, is_blank, tidy_all
from amlib.practice.tables.date_format import formatted_dates
from amlib.practice.tables.numbers import bare_numbers, is_number
from amlib.practice.tables.numeric_dates import NOT_A_DATE, YEARS, numbers_or_dates, with_century

_ORDERS = ("dmy", "mdy", "ymd")
# Each era's spellings, its first year and its length. Plans drawn up before 2019 count on in
# Heisei, so the lengths are generous: they only stop what cannot be a year.
_ERAS = {
    spelling: (first, length)
    for spellings, first, length in [
        ("明治 明 meiji m", 1868, 45),
        ("大正 大 taisho t", 1912, 15),
        ("昭和 昭 showa s", 1926, 64),
        ("平成 平 heisei h", 1989, 40),
        ("令和 令 reiwa r", 2019, 99),
    ]
    for spelling in spellings.split()
}
_MONTH_NAMES = (
    "january januar janvier, february februar février, march märz mrz mars, april avril, may mai, "
    "june juni juin, july juli juillet, august août, september septembre, october oktober octobre, "
    "november novembre, december dezember décembre"
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES.split(","), 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"
}
_ERA_YEAR = re.compile(rf"({'|'.join(_ERAS)})[ .]?(元|\d\d?)(?!\d)")
_WITHOUT_ERA = re.compile(r"(元|\d\d?) ?年")
_NAME_THE_ERA = (
    "is a year of an era that it does not name. Put the era before each year, as in 平成7年度 or "
    "H7, or write the years in four digits."
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* | ?\([月火水木金土日]\)| ?.曜日")
_CLOCK = re.compile(
    r"(?:,? |t)(\d\d?)[:時](\d\d)分?(?::?(\d\d)(?:[.,]\d+)?秒?)?"
    r" ?([ap]m)? ?(?:z|utc|gmt|[a-z][sd]t|ces?t)? ?(?:[-+]\d\d?:?\d*)?(?: \(.*\))?$"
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
    start, end = years.astype(moments.dtype), (years + np.timedelta64(1, "Y")).astype(moments.dtype)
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
    return bool(_FISCAL_YEAR.fullmatch(text)) or any(_read(text, o) is not None for o in _ORDERS)


def holds_numbers(values: pd.Series) -> bool:
    """Whether a column is one of numbers, perhaps with slips, rather than of dates."""
    return values.dtype.kind in "biuf" or (not _is_datetime(values) and _mostly_numbers(values))


def _is_datetime(values: pd.Series) -> bool:
    return values.dtype.kind == "M" or isinstance(values.dtype, pd.PeriodDtype)


def _times(
    values: pd.Series, what: str, date_order: str | None, date_format: str | None
) -> np.ndarray:
    """The column as datetime64, or as floats if it holds plain numbers."""
    if date_order is not None and date_order not in _ORDERS:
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
        if (wrong := (moments < first) | (moments >= end)).any():
            problem = (
                f"is not a date between {YEARS.start} and {YEARS.stop - 1}. "
                "Correct it or, if it stands for 'unknown', leave the cell empty."
            )
            raise cell_error(values, wrong, what, problem)
    return moments


def _mostly_numbers(values: pd.Series) -> bool:
    texts = tidy_all(pd.unique(values).tolist())
    if bare_numbers(texts) is not None:
        return True
    numbers = others = 0
    for text in texts:
        if is_number(text):
            numbers += 1
        elif any(_read(text, order) is not None for order in _ORDERS):
            return False
        elif not is_blank(text):
            others += 1
    return numbers >= others


def _written_dates(values: pd.Series, what: str, date_order: str | None) -> np.ndarray:
    codes, distinct = distinct_texts(values)
    distinct = _without_fiscal_ends(distinct)
    texts = np.array(distinct, dtype=object)
    moments = np.full(len(texts), "NaT", dtype="datetime64[s]")
    iso = np.array([_ISO.fullmatch(text) is not None for text in distinct], dtype=bool)
    moments[iso] = pd.to_datetime(texts[iso], format="ISO8601", errors="coerce").to_numpy()
    rest = [i for i in np.flatnonzero(np.isnat(moments)) if not is_blank(texts[i])]

    def error(wrong: np.ndarray, problem: str) -> ModelError:
        return cell_error(values, np.isin(codes, np.array(rest)[wrong]), what, problem)

    readings = {
        order: np.array([_read(text, order) for text in texts[rest]], dtype="datetime64[s]")
        for order in ([date_order] if date_order else _ORDERS)
    }
    failures = {order: np.isnat(reading) for order, reading in readings.items()}
    possible = [order for order in readings if not failures[order].any()]
    if not possible:
        hopeless = np.all(list(failures.values()), axis=0)
        if hopeless.any() and _WITHOUT_ERA.match(texts[rest][hopeless][0]):
            raise error(hopeless, _NAME_THE_ERA)
        if hopeless.any():
            told = f" The date order was given as {date_order}." if date_order else ""
            raise error(hopeless, NOT_A_DATE + told)
        likeliest = min(failures, key=lambda order: failures[order].sum())
        problem = f"does not fit the order of the other dates ({likeliest}). Write all alike."
        raise error(failures[likeliest], problem)
    chosen = readings[possible[0]]
    doubtful = np.any([readings[order] != chosen for order in possible], axis=0)
    # Nobody who writes 03.04.2020, with points, puts the month first.
    if not all(re.match(r"\d+\. ?\d+\. ?\d{4}", text) for text in texts[rest][doubtful]):
        raise error(
            doubtful,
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


def _read(text: str, order: str) -> np.datetime64 | None:
    """The moment that tidied text spells, with `order` settling 03/04/2020, or None."""
    text, seconds = _WEEKDAY.sub("", text.casefold()), 0
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
        seconds = 3600 * hour + 60 * int(clock[2]) + int(clock[3] or 0)
        text = text[: clock.start()]
    if era := _ERA_YEAR.match(text):
        first, length = _ERAS[era[1]]
        count = 1 if era[2] == "元" else int(era[2])
        if not 1 <= count <= length:
            return None
        text = f"{first + count - 1}{text[era.end() :]}"
    try:
        year, month, day = _year_month_day(text, order)
        if len(year) not in (2, 4):
            return None
        full_year = int(year) if len(year) == 4 else with_century(int(year))
        moment = date(full_year, int(month), int(day))
    except (ValueError, OverflowError):
        return None
    if moment.year not in YEARS:
        return None
    return np.datetime64(moment, "s") + np.timedelta64(seconds, "s")


def _year_month_day(text: str, order: str) -> tuple[str, str | int, str | int]:
    """Split a date into its parts, or raise ValueError."""
    if packed := re.fullmatch(r"(?:fy ?)?(\d{4})(?:m?(\d\d)(\d\d)?|\.0|年度?)?", text):
        return packed[1], packed[2] or 1, packed[3] or 1
    if quarter := re.fullmatch(r"(\d{4})[-/ ]?q([1-4])|q([1-4])[-/ ]?(\d{4})", text):
        return quarter[1] or quarter[4], 3 * int(quarter[2] or quarter[3]) - 2, 1
    if "年" in text and not re.match(r"\d{4}", text):
        raise ValueError("30年4月 does not say its era")
    parts = re.findall(r"\d+|[^-\d/., 年月日]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b| of\b", "", text))
    numbers = [part for part in parts if part not in _MONTHS]
    if len(numbers) == len(parts) - 1:
        (month,) = (_MONTHS[part] for part in parts if part in _MONTHS)
        if len(numbers) == 1:
            return numbers[0], month, 1
        day, year = numbers
        year_first = len(day) == 4
        return (day, month, year) if year_first else (year, month, day)
    if len(parts) == 2:
        year, month_number = sorted(parts, key=len, reverse=True)
        if len(year) != 4 or not re.fullmatch(r"\d+(年.*|[-/. ]+\d+)", text):
            raise ValueError("03/04 has no year")
        return year, month_number, 1
    first, _, _ = parts
    fields = dict(zip("ymd" if len(first) == 4 else order, parts))
    return fields["y"], fields["m"], fields["d"]
