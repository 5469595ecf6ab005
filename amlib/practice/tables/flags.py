"""Numbers with flags after them, as statistical offices publish them: 520 b, 505 (e), 528*."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from amlib.practice.tables.cells import distinct_texts
from amlib.practice.tables.numbers import is_number, to_numbers

# The letters are Eurostat's. Without k, m and t, "5 k" and "3 m" are not taken for 5 and 3.
_LETTERS = "[bcdefinprsuz]{1,3}"
_FLAGGED = re.compile(
    rf"(?P<number>.*?\d|:) ?(?P<flag>(?<= ){_LETTERS}|[pr]|\({_LETTERS}\)|\[{_LETTERS}\]|[*†‡]+)",
    re.IGNORECASE,
)
_NOT_AVAILABLE = (":", "...")


def flagged_numbers(
    values: pd.Series, what: str, advice: str = ""
) -> tuple[np.ndarray, dict[str, int]]:
    """A column as floats, NaN where blank or ":", and how many numbers bore each flag.

    >>> numbers, flags = flagged_numbers(pd.Series(["510", "520 b", ":", "528 (p)"]), "demand")
    >>> numbers.tolist(), flags
    ([510.0, 520.0, nan, 528.0], {'b': 1, 'p': 1})
    """
    if values.dtype.kind in "biuf":
        return to_numbers(values, what), {}
    codes, texts = distinct_texts(values)
    plain = []
    flags = Counter[str]()
    for text, count in zip(texts, np.bincount(codes).tolist()):
        parts = _FLAGGED.fullmatch(text)
        if parts and is_number(parts["number"]):
            flags[parts["flag"].strip("()[]")] += count
            text = parts["number"]
        elif text in _NOT_AVAILABLE or (parts and parts["number"] == ":"):
            text = ""
        plain.append(text)
    bare = pd.Series(np.array(plain, dtype=object)[codes], values.index, name=values.name)
    bare.attrs = values.attrs
    return to_numbers(bare, what, advice), dict(sorted(flags.items()))


def describe_flags(flags: dict[str, int]) -> str:
    """A sentence that counts the flags."""
    counts = ", ".join(f"{count:,} {flag!r}" for flag, count in flags.items())
    return f"{sum(flags.values()):,} number(s) had a flag, and were used as they stand: {counts}."
