"""One date as people spell it: in any order, with a month's name, a time or a Japanese era."""

import re
from datetime import date

import numpy as np

from amlib.practice.tables.numeric_dates import YEARS, with_century

ORDERS = ("dmy", "mdy", "ymd")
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
# Each name in full, and cut to three or four letters. "jui" could be juin or juillet.
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES.split(","), 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"
}
_ERA_YEAR = re.compile(rf"({'|'.join(_ERAS)})[ .]?(元|\d\d?)(?!\d)")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* | ?\([月火水木金土日]\)| ?.曜日")
_CLOCK = re.compile(
    r"(?:,? |t)(\d\d?)[:時](\d\d)分?(?::?(\d\d)(?:[.,]\d+)?秒?)?"
    r" ?([ap]m)? ?(?:z|utc|gmt|[a-z][sd]t|ces?t)? ?(?:[-+]\d\d?:?\d*)?(?: \(.*\))?$"
)


def is_readable(text: str) -> bool:
    """Whether tidied text is a date, in any order of its parts."""
    return any(read_date(text, order) is not None for order in ORDERS)


def read_date(text: str, order: str) -> np.datetime64 | None:
    """The moment that tidied text spells, with `order` settling 03/04/2020, or None."""
    text = _WEEKDAY.sub("", text.casefold())
    seconds = 0
    clock = _CLOCK.search(text)
    if clock:
        hour = int(clock[1])
        if clock[4]:
            hour %= 12
        if clock[4] == "pm":
            hour += 12
        seconds = 3600 * hour + 60 * int(clock[2]) + int(clock[3] or 0)
        text = text[: clock.start()]
    era = _ERA_YEAR.match(text)
    if era:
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
    packed = re.fullmatch(r"(?:fy ?)?(\d{4})(?:m?(\d\d)(\d\d)?|\.0|年度?)?", text)
    if packed:
        return packed[1], packed[2] or 1, packed[3] or 1
    quarter = re.fullmatch(r"(\d{4})[-/ ]?q([1-4])|q([1-4])[-/ ]?(\d{4})", text)
    if quarter:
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
        if len(day) == 4:  # The year stands first.
            year, day = numbers
        return year, month, day
    if len(parts) == 2:
        year, month_number = sorted(parts, key=len, reverse=True)
        if len(year) != 4 or not re.fullmatch(r"\d+(年.*|[-/. ]+\d+)", text):
            raise ValueError("03/04 has no year")
        return year, month_number, 1
    if len(parts) != 3:
        raise ValueError("a date has a day, a month and a year")
    fields = dict(zip("ymd" if len(parts[0]) == 4 else order, parts))
    return fields["y"], fields["m"], fields["d"]
