"""Decide which columns of a table are numbers, and which decimal mark they use."""

import re
from functools import cached_property

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.tables.cells import cell_error, is_blank, tidy_all
from amlib.practice.tables.numbers import bare_numbers, decimal_mark, is_number, parse_numbers

# Leading zeros, more digits than a float holds, or a code like 1E5.
_CODE = re.compile(r"\n(?:0\d+(?:\.\d+)?|\d{16,}|\d+E\d+)\n")
_SECTION = re.compile(r"\d+(\.\d*[1-9]0*|e\d+)?")
_LOSES_ITS_FORM = re.compile(r"\d+\.\d*[1-9]0+|\d+e\d+")  # as a number: 1.10, 2e3
_DIGITS_AND_MARKS = re.compile(r"-?[\d.,' ]*")
_ID_HEADING = re.compile(
    r"(?<![a-z])(id|code|no|nr|number)\.?$|(?-i:[a-z]I[Dd])$|番号|コード", re.I
)


class Column:
    """One column's cells, held as its distinct values so that each is looked at once."""

    def __init__(self, cells: np.ndarray) -> None:
        self.codes, distinct = pd.factorize(cells)
        self.values = distinct.tolist()
        self.texts = tidy_all(self.values)

    def equals(self, text: str) -> np.ndarray:
        """Which cells hold this text."""
        return (np.array(self.texts, dtype=object) == text)[self.codes]

    def keep(self, rows: np.ndarray) -> None:
        """Drop every other row, and the values that only those rows held."""
        if len(rows) == len(self.codes):
            return
        self.codes, used = pd.factorize(self.codes[rows])
        self.values = [self.values[i] for i in used.tolist()]
        self.texts = [self.texts[i] for i in used.tolist()]

    @cached_property
    def typed(self) -> list[str]:
        """The texts, with "" for what a workbook stores as a number: its mark is not in doubt."""
        return [text if isinstance(v, str) else "" for v, text in zip(self.values, self.texts)]

    @cached_property
    def is_numeric(self) -> bool:
        """Whether every cell is blank, or a number with one decimal mark or the other."""
        return self._bare is not None or all(is_number(t) or is_blank(t) for t in self.typed)

    @cached_property
    def _bare(self) -> np.ndarray | None:
        """The numbers, if all are written plainly, like -1.5e3."""
        return bare_numbers(self.typed)

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark that the column itself shows."""
        return decimal_mark(self.typed) if self.is_numeric else None

    @property
    def has_symbols(self) -> bool:
        """Whether a cell shows more than its number would, as 95%, ¥1,200 and (3) do."""
        return not all(_DIGITS_AND_MARKS.fullmatch(text) or is_blank(text) for text in self.typed)

    def as_text(self) -> pd.Series:
        """The column as tidied text, with NaN in empty cells."""
        return pd.Series(np.array([text or np.nan for text in self.texts], object)[self.codes])

    def as_numbers(self, heading: str, mark: str) -> pd.Series | None:
        """The column as numbers, or None if it is text or holds ids that must keep their form."""
        if not self.is_numeric or _CODE.search("\n".join(["", *self.typed, ""])):
            return None
        numbers = self._bare
        if numbers is None or mark != ".":
            numbers = parse_numbers(self.typed, mark)
        stored = [i for i, value in enumerate(self.values) if not isinstance(value, str)]
        numbers[stored] = [self.values[i] for i in stored]
        if np.isinf(numbers).any() or self._would_merge(heading, numbers):
            return None
        if (numbers % 1 == 0).all() and (np.abs(numbers) < 2**53).all():
            numbers = numbers.astype(np.int64)
        return pd.Series(numbers[self.codes])

    def _would_merge(self, heading: str, numbers: np.ndarray) -> bool:
        """Whether sections 1.1 and 1.10, say, would become one. 1 and 1.0 are the same anyway."""
        if _ID_HEADING.search(heading) and any(map(_LOSES_ITS_FORM.fullmatch, self.typed)):
            return True
        spellings: dict[float, str] = {}
        for i in np.flatnonzero(pd.Series(numbers).duplicated(keep=False)):
            text = self.texts[i]
            if _SECTION.fullmatch(text) and spellings.setdefault(numbers[i], text) != text:
                return True
        return False

    def ambiguous_mark(self, heading: str, source: pd.DataFrame, marks: str) -> ModelError | None:
        """The error for a number like 1,234 that holds one of `marks`. `source` names the rows."""
        ambiguous = [
            any(mark in text for mark in marks) and not is_blank(text) for text in self.typed
        ]
        if not (any(ambiguous) and self.is_numeric):
            return None
        values = self.as_text()
        values.attrs = source.attrs
        return cell_error(
            values,
            np.array(ambiguous)[self.codes],
            f"Column {heading!r}",
            "may have a decimal mark or a thousands mark, and no other number settles which. "
            "Give --decimal , or --decimal . (in Python, decimal=',' or decimal='.').",
        )
