"""Read a table from a CSV or .xlsx file as people really save it."""

import json
import warnings
from collections.abc import Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from amlib.errors import ModelError, did_you_mean, warn
from amlib.practice.tables.blanks import record_marks
from amlib.practice.tables.cells import find_column, name_key, tidy
from amlib.practice.tables.columns import Column
from amlib.practice.tables.delimited import Cells, split_cells
from amlib.practice.tables.disk import as_path
from amlib.practice.tables.headings import read_headings
from amlib.practice.tables.layout import data_rows, find_header
from amlib.practice.tables.sheets import Workbook, column_letter, is_workbook
from amlib.practice.tables.source import record_source
from amlib.practice.tables.text import MEGABYTE, decode, read_bytes

MAX_BYTES = 200 * MEGABYTE
_NAME_THE_ENCODING = (
    "Give --encoding (in Python, encoding=): cp932 for Japanese Windows, cp1252 for Western. "
    "Or save the file as CSV UTF-8."
)


def read_table(
    path: str | PathLike[str],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read a table with a row of headings from a CSV or .xlsx file.

    The encoding, separator and decimal mark are found from the file. Titles above the headings
    and empty rows are skipped. A row of units, a total and notes are left out with a warning.
    Headings stacked over several rows are joined, as in "Imports tonnes". Hidden rows are read,
    with a warning.

    Parameters
    ----------
    path : path
        A file of at most 200 MB.
    sheet : str or int, optional
        A sheet's name, or its number counted from 1. Needed if several sheets hold tables.
    encoding : str, optional
        Such as "cp932". Needed only if the file leaves it in doubt.
    decimal : {".", ","}, optional
        The decimal mark. Needed only if no number settles what 1,234 means.

    Returns
    -------
    DataFrame
        Indexed 0, 1, 2, …, with NaN in empty cells. Columns of numbers are numeric. The rest are
        half-width text: dates, and ids such as 007 or 1.10 beside 1.1. `attrs` records where each
        index label lay in the file, so that later errors name the row that the user sees.

    Raises
    ------
    ModelError
        If the file is unreadable or ambiguous. The message names the option that settles it.

    Warns
    -----
    ModelWarning
        If rows are left out or hidden, or if 1.234 in a file with tabs is read as a decimal.

    Examples
    --------
    >>> import amlib, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "quays.csv")
    ...     _ = path.write_text("点検結果\\n\\nid;wear\\n007;１,５\\n", encoding="cp932")
    ...     amlib.read_table(path).to_dict("list")
    {'id': ['007'], 'wear': [1.5]}
    """
    table, _ = read_file(as_path(path, "path"), sheet, encoding, decimal)
    return table


def read_file(
    path: Path,
    sheet: str | int | None,
    encoding: str | None,
    decimal: str | None,
    as_written: Sequence[str] = (),
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table, and the texts of those columns in `as_written` that hold a cell such as 95%."""
    if decimal not in (None, ".", ","):
        raise ModelError(f"decimal is {decimal!r}. It must be '.' or ','.")
    name = path.name
    data = read_bytes(path, MAX_BYTES)
    book = Workbook(data, name) if is_workbook(data) else None
    if book:
        cells = Cells(_sheet_cells(book, _choose_sheet(book, sheet)), "", [])
    elif sheet is not None:
        raise ModelError(f"{name} is a text file and has no sheets. Leave out --sheet.")
    else:
        cells = split_cells(decode(data, name, encoding, _NAME_THE_ENCODING), name)

    headings = read_headings(cells.table, find_header(cells.table, name))
    first = headings.rows.stop
    columns = [Column(column) for column in cells.table[first:].T]
    rows = _records(cells, headings.rows, columns, name)
    named = []
    for c, (heading, column) in enumerate(zip(headings.names, columns)):
        column.keep(rows)
        if heading or any(column.texts):
            named.append((heading or f"column {column_letter(c)}", column))

    frame = pd.DataFrame(index=pd.RangeIndex(len(rows)))
    record_source(frame, name, rows + first + 1)
    if headings.other_names:
        frame.attrs["other_names"] = json.dumps(headings.other_names)
    if book and book.counts_from_1904:
        frame.attrs["from_1904"] = json.dumps([name])
    _fill(frame, named, decimal, cells.separator)

    texts = pd.DataFrame(index=frame.index)
    for wanted in as_written:
        with suppress(ModelError):  # Another of the user's files may have the column.
            column = dict(named)[str(find_column(frame, wanted))]
            if column.has_symbols:
                texts[wanted] = column.as_text()
    return frame, texts


def _records(cells: Cells, heading_rows: range, columns: list[Column], name: str) -> np.ndarray:
    """The rows that hold records. They count, as `columns` do, from the one below the headings."""
    first = heading_rows.stop
    filled = ~np.array([column.equals("") for column in columns])
    is_record = filled.any(axis=0)
    for r in heading_rows:  # Headings may be repeated on each page.
        texts = [tidy(cell).removeprefix("# ") for cell in cells.table[r]]
        is_record &= ~np.all(list(map(Column.equals, columns, texts)), axis=0)
    rows = data_rows(cells.table, np.flatnonzero(is_record) + first, name) - first
    if not rows.size:
        raise ModelError(f"{name} has headings in row {first}, but no rows below them.")
    width = max(cells.first_lengths[heading_rows.start : first], default=len(columns))
    too_long = filled[width:, rows].any(axis=0)
    if too_long.any():
        raise ModelError(
            f"{name}, row {rows[too_long.argmax()] + first + 1} has more cells than there are "
            "headings. Add a heading, or put quotes round any value that holds "
            f"{cells.separator!r}."
        )
    return rows


def _fill(
    frame: pd.DataFrame, named: list[tuple[str, Column]], decimal: str | None, separator: str
) -> None:
    """Add the columns. The decimal mark is the user's, the column's, the file's or the usual."""
    shown = {column.mark for _, column in named} - {None}
    agreed = decimal or (shown.pop() if len(shown) == 1 else None)
    for position, (heading, column) in enumerate(named):
        mark = decimal or column.mark or agreed
        if mark is None and separator != ",":
            error = column.ambiguous_mark(heading, frame, ".," if separator == ";" else ",")
            if error:
                raise error
            # Between tabs, a point is most often the decimal mark.
            if separator == "\t" and len(named) > 1:
                doubt = column.ambiguous_mark(heading, frame, ".")
                if doubt:
                    warn(f"{doubt} It was read as a decimal point.")
        numbers = column.as_numbers(heading, mark or ".")
        if numbers is not None and numbers.hasnans:
            marked = numbers.isna().to_numpy() & ~column.equals("")
            if marked.any():
                record_marks(frame, heading, marked)
        values = column.as_text().infer_objects() if numbers is None else numbers
        with warnings.catch_warnings(action="ignore", category=pd.errors.PerformanceWarning):
            frame.insert(position, heading, values, allow_duplicates=True)
    if agreed or separator == ",":
        frame.attrs["decimal"] = agreed or "."


def _choose_sheet(book: Workbook, sheet: str | int | None) -> str:
    """The title of the sheet that the user names, or else of the only one that holds a table."""
    if sheet is None:
        found = _sheets_with_tables(book)
        problem = f"{book.name} has tables on several sheets."
    else:
        found = (
            [title for title in book.all_titles if title == sheet]
            or [title for title in book.all_titles if name_key(title) == name_key(sheet)]
            or [title for n, title in enumerate(book.titles, 1) if str(n) == str(sheet)]
        )
        problem = f"{book.name} has no sheet {sheet!r}.{did_you_mean(sheet, book.titles)}"
    if len(found) != 1:
        raise ModelError(
            f"{problem} Give --sheet (in Python, sheet=) as one of "
            f"{', '.join(map(repr, book.titles))}."
        )
    return found[0]


def _sheets_with_tables(book: Workbook) -> list[str]:
    """The visible sheets with two rows of two cells; else those with any cell; else the first."""
    tables = []
    filled = []
    for title in book.titles:
        widths = [len(row) - row.count(None) for row in book.preview(title)]
        if sum(width > 1 for width in widths) > 1:
            tables.append(title)
        if any(widths):
            filled.append(title)
    return tables or filled or book.titles[:1]


def _sheet_cells(book: Workbook, title: str) -> np.ndarray:
    """A sheet as a rectangle, with "" in empty cells. Hidden rows get a warning."""
    cells = np.array(book.grid(title) or [[None]], dtype=object)
    cells[pd.isna(cells)] = ""
    hidden = [r for r in book.hidden_rows(title) if r <= len(cells) and any(cells[r - 1] != "")]
    if hidden:
        warn(
            f"{book.name} has {len(hidden):,} row(s) that are hidden or filtered out, first row "
            f"{hidden[0]}. They were read like the others. To leave rows out, delete them or "
            "give --where (in Python, where=)."
        )
    return cells
