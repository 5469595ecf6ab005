"""Read a table from a CSV or .xlsx file as people really save it."""

import json
import warnings
from os import PathLike

import numpy as np
import pandas as pd

from amlib.errors import ModelError, did_you_mean, warn
from amlib.practice.tables.blanks import record_marks
from amlib.practice.tables.cells import name_key, tidy
from amlib.practice.tables.columns import Column
from amlib.practice.tables.delimited import split_cells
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

    Examples
    --------
    >>> import amlib, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "quays.csv")
    ...     _ = path.write_text("点検結果\\n\\nid;wear\\n007;１,５\\n", encoding="cp932")
    ...     amlib.read_table(path).to_dict("list")
    {'id': ['007'], 'wear': [1.5]}
    """
    if decimal not in (None, ".", ","):
        raise ModelError(f"decimal is {decimal!r}. It must be '.' or ','.")
    path = as_path(path, "path")
    name, data = path.name, read_bytes(path, MAX_BYTES)
    lengths: list[int] = []
    book = Workbook(data, name) if is_workbook(data) else None
    if book:
        cells, separator = _sheet_cells(book, sheet), ""
    elif sheet is not None:
        raise ModelError(f"{name} is a text file and has no sheets. Leave out --sheet.")
    else:
        text = decode(data, name, encoding, _NAME_THE_ENCODING)
        cells, separator, lengths = split_cells(text, name)

    headings = read_headings(cells, find_header(cells, name))
    first = headings.rows.stop
    columns = [Column(cells[first:, c]) for c in range(cells.shape[1])]
    filled = ~np.array([column.equals("") for column in columns])
    is_record = filled.any(axis=0)
    for r in headings.rows:  # Headings may be repeated on each page.
        texts = [tidy(cell).removeprefix("# ") for cell in cells[r]]
        is_record &= ~np.all([column.equals(t) for column, t in zip(columns, texts)], axis=0)
    rows = data_rows(cells, np.flatnonzero(is_record) + first, name) - first
    if not rows.size:
        raise ModelError(f"{name} has headings in row {first}, but no rows below them.")
    width = max(lengths[headings.rows.start : first], default=len(columns))
    if (extra := filled[width:, rows].any(axis=0)).any():
        raise ModelError(
            f"{name}, row {rows[extra.argmax()] + first + 1} has more cells than there are "
            f"headings. Add a heading, or put quotes round any value that holds {separator!r}."
        )

    for column in columns:
        column.keep(rows)
    named = [
        (heading or f"column {column_letter(c)}", column)
        for c, (heading, column) in enumerate(zip(headings.names, columns))
        if heading or any(column.texts)
    ]
    frame = pd.DataFrame(index=pd.RangeIndex(len(rows)))
    record_source(frame, name, rows + first + 1)
    if headings.other_names:
        frame.attrs["other_names"] = json.dumps(headings.other_names)
    if book and book.counts_from_1904:
        frame.attrs["from_1904"] = json.dumps([name])
    _fill(frame, named, decimal, separator)
    return frame


def _fill(
    frame: pd.DataFrame, named: list[tuple[str, Column]], decimal: str | None, separator: str
) -> None:
    """Add the columns. The decimal mark is the user's, the column's, the file's or the usual."""
    shown = {column.mark for _, column in named} - {None}
    agreed = decimal or (shown.pop() if len(shown) == 1 else None)
    for position, (heading, column) in enumerate(named):
        mark = decimal or column.mark or agreed
        if mark is None and separator != ",":
            if error := column.ambiguous_mark(heading, frame, ".," if separator == ";" else ","):
                raise error
            # Between tabs, a point is most often the decimal mark.
            tabbed = separator == "\t" and len(named) > 1
            if tabbed and (error := column.ambiguous_mark(heading, frame, ".")):
                warn(f"{error} It was read as a decimal point.")
        numbers = column.as_numbers(heading, mark or ".")
        if numbers is not None and numbers.hasnans:
            marked = numbers.isna().to_numpy() & ~column.equals("")
            if marked.any():
                record_marks(frame, heading, marked)
        values = column.as_text().infer_objects() if numbers is None else numbers
        with warnings.catch_warnings(action="ignore", category=pd.errors.PerformanceWarning):
            frame.insert(position, heading, values, allow_duplicates=True)
    if mark := agreed or ("." if separator == "," else None):
        frame.attrs["decimal"] = mark


def _sheet_cells(book: Workbook, sheet: str | int | None) -> np.ndarray:
    if sheet is None:
        sizes = {
            title: [sum(cell is not None for cell in row) for row in book.preview(title)]
            for title in book.titles
        }
        tables = [title for title in sizes if sum(size > 1 for size in sizes[title]) > 1]
        found = tables or [title for title in sizes if any(sizes[title])] or book.titles[:1]
        problem = f"{book.name} has tables on several sheets."
    else:
        numbered = {str(n): [title] for n, title in enumerate(book.titles, 1)}
        found = [title for title in book.all_titles if title == sheet] or [
            title for title in book.all_titles if name_key(title) == name_key(sheet)
        ]
        found = found or numbered.get(str(sheet), [])
        problem = f"{book.name} has no sheet {sheet!r}.{did_you_mean(sheet, book.titles)}"
    if len(found) != 1:
        raise ModelError(
            f"{problem} Give --sheet (in Python, sheet=) as one of "
            f"{', '.join(map(repr, book.titles))}."
        )
    cells = np.array(book.grid(found[0]) or [[None]], dtype=object)
    cells[pd.isna(cells)] = ""
    hidden = [r for r in book.hidden_rows(found[0]) if r <= len(cells) and any(cells[r - 1] != "")]
    if hidden:
        warn(
            f"{book.name} has {len(hidden):,} row(s) that are hidden or filtered out, first row "
            f"{hidden[0]}. They were read like the others. To leave rows out, delete them or "
            "give --where (in Python, where=)."
        )
    return cells
