"""Find a table among the titles, units, totals and notes that people put round it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np

from amlib.errors import ModelError, warn
from amlib.practice.tables.cells import is_blank, name_key, tidy
from amlib.practice.tables.dates import is_date
from amlib.practice.tables.numbers import is_number

SAMPLE_ROWS = 200
_TOTAL = re.compile(r"((grand )?totals?|sum|summe|gesamt|合計|総計|計):?", re.IGNORECASE)
_TIME_HEADING = re.compile(r".*(year|date|month|quarter|period|time|jahr|datum|年度?|月|日付?)")
_NOTE = re.compile(r"(source|notes?)\b|[#*※注]|出典|出所|資料|備考", re.IGNORECASE)


def is_data(text: str) -> bool:
    """Whether a cell is a number or a date, and so no heading."""
    return is_number(text) or re.match(r"\d+[-/.]\d", text) is not None


def _is_unit(text: str) -> bool:
    """Whether a cell is blank, a rule of hyphens, or in brackets like "(tonnes)"."""
    return is_blank(text) or re.fullmatch(r"[(\[].*[)\]]|-+", text) is not None


def next_filled(cells: np.ndarray, r: int) -> int | None:
    """The next row that is not empty, if one is near."""
    for below, row in enumerate(cells[r + 1 : r + 4], r + 1):
        if any(map(tidy, row)):
            return below
    return None


@dataclass(frozen=True)
class Row:
    """One row of the file, and what it looks like."""

    cells: list[str]
    below: list[str]  # the cells of the next row that has any

    @classmethod
    def at(cls, cells: np.ndarray, r: int, below: int | None = None) -> "Row":
        """Row `r`, over row `below` or else the next that is not empty."""
        below = next_filled(cells, r) if below is None else below
        under = [""] * cells.shape[1] if below is None else cells[below]
        return cls([tidy(cell) for cell in cells[r]], [tidy(cell) for cell in under])

    @property
    def texts(self) -> list[str]:
        """The cells that are not empty."""
        return [text for text in self.cells if text]

    @property
    def pairs(self) -> Iterator[tuple[str, str]]:
        """Each cell with the one below it."""
        return zip(self.cells, self.below)

    @property
    def width(self) -> int:
        """How many cells are not empty."""
        return len(self.texts)

    @property
    def has_data(self) -> bool:
        """Whether it holds a number or a date, other than years that head columns."""
        found = [(text, under) for text, under in self.pairs if is_data(text)]
        years = all(is_date(text) and not is_date(under) for text, under in found)
        return bool(found) and not (len(found) > 1 and years and any(self.below))

    @property
    def is_over_data(self) -> bool:
        """Whether it holds only words, and the next row has a number or a date."""
        return not self.has_data and any(map(is_data, self.below))

    @property
    def is_units(self) -> bool:
        """Whether it holds nothing but units."""
        return all(map(_is_unit, self.texts))

    @property
    def labels_the_numbers(self) -> bool:
        """Whether it holds only units, or words over numbers, with nothing to name a record."""
        if any(map(is_data, self.cells)):
            return False
        return all(_is_unit(text) or is_data(under) for text, under in self.pairs)

    @property
    def names_time(self) -> bool:
        """Whether a cell is a heading such as "Year" or "点検日"."""
        return any(_TIME_HEADING.fullmatch(name_key(text)) for text in self.texts)

    @property
    def is_preamble(self) -> bool:
        """A comment, or a line like "Exported:, 2021-06-01"."""
        first = self.texts[0]
        last = self.texts[-1]
        return first.startswith("# ") or (first.endswith(":") and not last.endswith(":"))

    def is_record_like(self, other: "Row") -> bool:
        """Whether it is a record, with a number where `other` has one, or else a date."""
        alike = any(
            is_data(text) and is_data(its) and is_number(text) == is_number(its)
            for text, its in zip(self.cells, other.cells)
        )
        return alike and self.has_data and not self.is_preamble


def find_header(cells: np.ndarray, name: str) -> int:
    """The row of headings: the first that spans the table. Titles above it are narrower."""
    filled = (r for r, row in enumerate(cells) if any(map(tidy, row)))
    rows = {r: Row.at(cells, r) for r in islice(filled, SAMPLE_ROWS)}
    if not rows:
        raise ModelError(f"{name} is empty.")
    wide = {r: row for r, row in rows.items() if row.width > 1}
    if wide:
        header = _spanning_row(wide, set(rows))
    else:  # One column: the heading is the last text before the numbers.
        header = next((r for r, below in pairwise(rows) if rows[below].has_data), min(rows))
    if rows[header].has_data and all(map(is_data, rows[header].texts)):
        raise ModelError(
            f"{name}, row {header + 1} holds data where headings should be. "
            "Add a row above it that names each column."
        )
    return header


def _spanning_row(rows: dict[int, Row], filled: set[int]) -> int:
    """The row of headings among `rows`, which have several cells. `filled` lists all with any."""
    body = [r for r, row in rows.items() if not row.is_preamble] or list(rows)
    width = sorted(rows[r].width for r in body)[len(body) // 2]
    first, *later = [r for r in body if rows[r].width >= width]

    # The first full row is data if some column has no heading, or the first records have gaps.
    above = [r for r, row in rows.items() if r < first and row.width > width / 2]
    above = [r for r in above if not rows[r].is_record_like(rows[first])]
    if above and rows[first].has_data and not rows[above[-1]].has_data:
        return above[-1]
    # It is a title, like "Port, Kobe", if the headings follow an empty row or name a time.
    look_ahead = 8 if width == 2 else 1
    for r in later[:look_ahead]:
        row = rows[r]
        set_apart = r - 1 not in filled
        names_time = r == later[0] and row.names_time and not rows[first].names_time
        if row.is_over_data and (set_apart or names_time):
            return first if row.texts == rows[first].texts or row.is_units else r
    return first


def data_rows(cells: np.ndarray, rows: np.ndarray, name: str) -> np.ndarray:
    """`rows` without units at the start, or a total and notes at the end, of which it warns."""
    if len(rows) > 1 and cells.shape[1] > 1 and Row.at(cells, *rows[:2]).labels_the_numbers:
        warn(f"{name}: left out row {rows[0] + 1}, as a row of units under the headings.")
        rows = rows[1:]
    end = len(rows)
    while end > 1 and _is_footer(cells, rows[:end]):
        end -= 1
    if end < len(rows):
        warn(
            f"{name}: left out everything from row {rows[end] + 1} "
            f"({Row.at(cells, rows[end]).texts[0][:40]!r}), as a total or notes below the table."
        )
    return rows[:end]


def _is_footer(cells: np.ndarray, rows: np.ndarray) -> bool:
    """Whether the last of `rows` is a total, or a lone note."""
    first = Row.at(cells, rows[0]).texts
    last = Row.at(cells, rows[-1]).texts
    if _TOTAL.fullmatch(last[0]) and not _TOTAL.fullmatch(first[0]):
        return True
    alone = len(last) == 1 < len(first) and not is_data(last[0])
    return alone and bool(rows[-1] - rows[-2] > 1 or _NOTE.match(last[0]))
