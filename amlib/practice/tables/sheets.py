"""The cells of an .xlsx workbook, as its author sees them."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time
from functools import cached_property
from io import BytesIO
from typing import Any

from amlib.errors import ModelError
from amlib.practice.tables.text import MEGABYTE
from amlib.practice.tables.xlsx_dialects import (
    as_transitional,
    is_strict,
    learn_date_formats,
    workbook_part,
)

MAX_UNPACKED = 250 * MEGABYTE
MAX_CELLS = 5_000_000
Grid = list[list[Any]]
_ZERO_AS_SHOWN = (0, "00:00:00")  # in a cell formatted as a number, or as a date


def is_workbook(data: bytes) -> bool:
    """Go by the contents: exports are often given the wrong suffix."""
    return data.startswith(b"PK\x03\x04")


def column_letter(column: int) -> str:
    """A for column 0, AA for column 26."""
    letter = chr(ord("A") + column % 26)
    return letter if column < 26 else column_letter(column // 26 - 1) + letter


class Workbook:
    """A workbook open for reading. `titles` lists its visible sheets, `all_titles` every one."""

    def __init__(self, data: bytes, name: str) -> None:
        self._data = data
        self.name = name
        with self._reading():
            self._archive = zipfile.ZipFile(BytesIO(data))
            if sum(part.file_size for part in self._archive.infolist()) > MAX_UNPACKED:
                raise ModelError(
                    f"{name} is too large: the limit is {MAX_UNPACKED // MEGABYTE} MB unpacked. "
                    "Save it as a text file."
                )
            if is_strict(self._archive):
                self._data = as_transitional(self._archive)
                self._archive = zipfile.ZipFile(BytesIO(self._data))
            self._values = self._open(data_only=True)
            learn_date_formats(self._values)
            # Programs that cannot calculate store 0 for a formula, and set this for Excel.
            settings = workbook_part(self._archive)
            self._uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
        self.counts_from_1904: bool = self._values.epoch.year == 1904
        sheets = self._values.worksheets
        self.all_titles: list[str] = [sheet.title for sheet in sheets]
        self.titles: list[str] = [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]

    def place(self, title: str, row: int, column: int) -> str:
        """How a message names a cell, given from 0."""
        return f"{self.name}, sheet {title!r}, cell {column_letter(column)}{row + 1}"

    def preview(self, title: str) -> Grid:
        """The first rows of a sheet, unchecked."""
        with self._reading():
            return [[cell.value for cell in row] for row in self._rows(self._values, title, 50)]

    def grid(self, title: str) -> Grid:
        """Every row of a sheet from A1, in rows of one length. An empty cell is None."""
        with self._reading():
            source = self._source(title)
            self._check_size(title, source.count(b"<v>") + source.count(b"<is>"))
            rows: Grid = []
            width = height = 0
            text_results = set()
            for r, cells in enumerate(self._rows(self._values, title)):
                row = [None if cell.value is None else _shown(cell) for cell in cells]
                text_results |= {(r, c) for c, cell in enumerate(cells) if cell.data_type == "str"}
                while row and row[-1] is None:
                    row.pop()
                rows.append(row)
                if row:
                    width = max(width, len(row))
                    height = r + 1
                self._check_size(title, width * height)
            rows = [row + [None] * (width - len(row)) for row in rows[:height]]
            if re.search(rb"<(\w+:)?f[ >/]", source):
                self._check_formulas(title, rows, text_results)
            _fill_merged(rows, source)
        return rows

    def hidden_rows(self, title: str) -> list[int]:
        """The rows, counted from 1, that are hidden or filtered out. `grid` gives them too."""
        hidden_row = rb'<(?:\w+:)?row(?= [^>]*hidden="(?:1|true)")[^>]* r="(\d+)"'
        return [int(number) for number in re.findall(hidden_row, self._source(title))]

    def _source(self, title: str) -> bytes:
        """A sheet's XML, for the merges, hidden rows and formulas that openpyxl's stream omits."""
        return self._archive.read(self._values[title]._worksheet_path)

    def _check_size(self, title: str, cells: int) -> None:
        """Refuse a sheet of this many cells if that is past the limit."""
        if cells > MAX_CELLS:
            raise ModelError(
                f"{self.name}, sheet {title!r} is too large: "
                f"the limit is {MAX_CELLS:,} cells. Save it as a text file."
            )

    def _check_formulas(self, title: str, rows: Grid, text_results: set[tuple[int, int]]) -> None:
        """Refuse a formula that was never calculated. The empty text is a result."""
        for r, cells in enumerate(self._rows(self._formulas, title)):
            for c, cell in enumerate(cells):
                if cell.data_type != "f" or (r, c) in text_results:
                    continue
                result = rows[r][c] if r < len(rows) and c < len(rows[r]) else None
                if result is None or (self._uncalculated and result in _ZERO_AS_SHOWN):
                    raise ModelError(
                        f"{self.place(title, r, c)}: the formula there has no saved result, as it "
                        "was never calculated. Open the workbook in Excel and save it (in "
                        "LibreOffice, first press Ctrl+Shift+F9), or type the value."
                    )

    @cached_property
    def _formulas(self) -> Any:
        """The workbook with formulas in place of their results."""
        return self._open(data_only=False)

    def _open(self, data_only: bool) -> Any:
        """openpyxl's streaming workbook: with `data_only`, of the formulas' saved results."""
        from openpyxl import load_workbook

        return load_workbook(
            BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False
        )

    @staticmethod
    def _rows(book: Any, title: str, limit: int | None = None) -> Iterator[tuple[Any, ...]]:
        """A sheet's rows of openpyxl's cells, at most `limit` of them."""
        sheet = book[title]
        sheet.reset_dimensions()  # Some programs state the sheet's size wrongly.
        return sheet.iter_rows(max_row=limit)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """Within this block, any failure to read is reported as a damaged file."""
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", module="openpyxl")  # about styles it drops
                yield
        except (ModelError, MemoryError):
            raise
        except Exception as error:  # A damaged file can fail in zip, zlib, XML or openpyxl.
            raise ModelError(
                f"{self.name} is damaged, or is not an .xlsx workbook. "
                "Open it in a spreadsheet program and save it as an Excel Workbook (.xlsx)."
            ) from error


def _shown(cell: Any) -> Any:
    """A number or text. Dates become ISO text, and 7 formatted as 007 keeps its zeros."""
    value = cell.value
    if isinstance(value, str):
        # Excel writes control characters as _x000D_.
        return re.sub(r"_x(00[01][0-9A-F]|005F)_", lambda code: chr(int(code[1], 16)), value)
    if isinstance(value, datetime):
        return str(value.date() if value.time() == time() else value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        padded = str(value).zfill(len(cell.number_format))
        return value if padded == str(value) else padded
    return value if isinstance(value, int | float) else str(value)


def _fill_merged(rows: Grid, source: bytes) -> None:
    """A cell merged downwards, such as an id beside its inspections, belongs to each row.

    One that is merged across as well stays in its first column.
    """
    from openpyxl.utils import range_boundaries

    for area in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', source):
        left, top, _, bottom = (int(n or 0) for n in range_boundaries(area.decode()))
        if top <= len(rows) and left <= len(rows[0]):
            for row in rows[top:bottom]:
                row[left - 1] = rows[top - 1][left - 1]
