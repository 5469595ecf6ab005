"""Numbers as people type them: with either decimal mark, currency signs, brackets or per cent."""

import math
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from amlib.practice.tables.cells import NO_VALUE, distinct_texts, refuse_cells

_NUMBER_WITH_SYMBOLS = re.compile(
    r"(?P<sign>[-+▲△]?) ?[$€£¥\\]? ?(?P<late_sign>-?)(?P<digits>[\d.,][\d.,' ]*?)"
    r"(?P<exponent>[eE][-+]?\d+)? ?(?:(?P<percent>%)|[$€£¥円])?",
    re.ASCII,
)
# For each decimal mark: the whole part, plain or grouped as 1,234,567 or 12,34,567; the fraction.
_DIGITS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}})(?:[{mark}](\d*))?"
    )
    for mark, group in (".,", ",.")
}
_BARE_NUMBERS = re.compile(r"[-+0-9.eE]*")


def parse_number(text: str, decimal: str = ".") -> float | None:
    """The number that tidied text spells with this decimal mark, or None.

    >>> parse_number("1.234,5", ","), parse_number("7%"), parse_number("▲1,200")
    (1234.5, 0.07, -1200.0)
    """
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-") and not text.startswith("-"):  # as accounting systems export it
        text = "-" + text[:-1]
    parts = _NUMBER_WITH_SYMBOLS.fullmatch(text)
    if not parts or (parts["sign"] and parts["late_sign"]):
        return None
    digits = _DIGITS[decimal].fullmatch(parts["digits"].strip())
    if not digits or not any(digits.groups()):
        return None
    sign = "-" if parts["late_sign"] or parts["sign"] not in ("", "+") else ""
    exponent = int((parts["exponent"] or "e0")[1:8])
    if parts["percent"]:
        exponent -= 2  # Dividing by 100 would round a second time.
    whole = re.sub(r"\D", "", digits[1])
    number = float(f"{sign}0{whole}.{digits[2] or 0}e{exponent}")
    return number if math.isfinite(number) else None


def bare_numbers(texts: list[str]) -> np.ndarray | None:
    """The quick way with texts that are all empty or like -1.5e3. None if any is not."""
    if not _BARE_NUMBERS.fullmatch("".join(texts)):
        return None
    if "" in texts:
        texts = [text or "nan" for text in texts]
    try:
        return np.array(texts, dtype=float)
    except ValueError:
        return None


def parse_numbers(texts: list[str], decimal: str) -> np.ndarray:
    """`parse_number` on each tidied text: NaN for a blank, and inf for what is no number."""
    bare = texts
    if decimal == ",":
        bare = [text.replace(".", "_").replace(",", ".") for text in texts]
    numbers = bare_numbers(bare)
    if numbers is not None:
        return numbers
    numbers = np.empty(len(texts))
    for i, (text, plain) in enumerate(zip(texts, bare)):
        if plain.replace(".", "", 1).isdecimal():
            numbers[i] = float(plain)
        elif text.casefold() in NO_VALUE:
            numbers[i] = np.nan
        else:
            number = parse_number(text, decimal)
            numbers[i] = np.inf if number is None else number
    return numbers


def is_number(text: str) -> bool:
    """Whether tidied text is a number with one decimal mark or the other."""
    if text.replace(",", ".").replace(".", "", 1).isdecimal():
        return True
    return parse_number(text, ".") is not None or parse_number(text, ",") is not None


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark of the first number that can be read in one way only (0,5 but not 1,234)."""
    for text in texts:
        if "." in text or "," in text:
            marks = [mark for mark in ".," if parse_number(text, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None


def to_numbers(values: pd.Series, what: str, advice: str = "") -> np.ndarray:
    """A column as floats, NaN where blank. `what` names the column in an error.

    >>> to_numbers(pd.Series(["１２", "0,5", None, "50%"]), "demand").tolist()
    [12.0, 0.5, nan, 0.5]
    """
    if values.dtype.kind in "biuf":
        numbers = values.to_numpy(dtype=float, na_value=np.nan, copy=True)
    else:
        codes, texts = distinct_texts(values)
        mark = decimal_mark(texts) or values.attrs.get("decimal")
        numbers = parse_numbers(texts, mark or ".")[codes]
        if mark is None and not np.isinf(numbers).any():
            ambiguous = np.array(["," in text for text in texts], dtype=bool)[codes]
            problem = "may have a decimal comma or a thousands comma. Write it with neither."
            refuse_cells(values, ambiguous, what, problem)
    problem = f"is not a number. Correct it, or leave the cell empty. {advice}".rstrip()
    refuse_cells(values, np.isinf(numbers), what, problem)
    return numbers
