"""Read a table from a CSV or .xlsx file as people really save it."""

import re
import warnings
from itertools import islice
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from amlib.cells import is_number, name_key, record_source, tidy
from amlib.errors import ModelError, ModelWarning, did_you_mean
from amlib.files.columns import Column
from amlib.files.delimited import split_cells
from amlib.files.sheets import Workbook, column_letter, is_workbook
from amlib.files.text import MEGABYTE, decode, read_bytes

MAX_BYTES = 200 * MEGABYTE
_NAME_THE_ENCODING = (
    "Give --encoding (in Python, encoding=): cp932 for Japanese Windows, cp1252 for Western. "
    "Or save the file as CSV UTF-8."
)
_TOTAL = re.compile(r"((grand )?totals?|sum|summe|gesamt|合計|総計|計):?", re.IGNORECASE)
_NOTE = re.compile(r"(source|notes?)\b|[#*※注]|出典|出所|資料|備考", re.IGNORECASE)


def read_table(
    path: str | PathLike[str],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read a table with a row of headings from a CSV or .xlsx file.

    The encoding, separator and decimal mark are found from the file. Titles above the headings
    and empty rows are skipped. A total or notes below the table are left out with a warning.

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
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "quays.csv")
    ...     _ = path.write_text("点検結果\\n\\nid;wear\\n007;１,５\\n", encoding="cp932")
    ...     read_table(path).to_dict("list")
    {'id': ['007'], 'wear': [1.5]}
    """
    if decimal not in (None, ".", ","):
        raise ModelError(f"decimal is {decimal!r}. It must be '.' or ','.")
    path = Path(path)
    name, data = path.name, read_bytes(path, MAX_BYTES)
    if is_workbook(data):
        cells, separator, lengths = _sheet_cells(Workbook(data, name), sheet), "", []
    elif sheet is not None:
        raise ModelError(f"{name} is a text file and has no sheets. Leave out --sheet.")
    else:
        text = decode(data, name, encoding, _NAME_THE_ENCODING)
        cells, separator, lengths = split_cells(text, name)

    header = _find_header(cells, name)
    headings = [tidy(cell) for cell in cells[header]]
    columns = [Column(cells[header + 1 :, c]) for c in range(len(headings))]
    filled = ~np.array([column.equals("") for column in columns])
    repeated = np.all([column.equals(text) for column, text in zip(columns, headings)], axis=0)
    rows = np.flatnonzero(filled.any(axis=0) & ~repeated)
    rows = _without_footer(cells, rows + header + 1, name) - header - 1
    if not rows.size:
        raise ModelError(f"{name} has headings in row {header + 1}, but no rows below them.")
    if header < len(lengths) and (extra := filled[lengths[header] :, rows].any(axis=0)).any():
        raise ModelError(
            f"{name}, row {rows[extra.argmax()] + header + 2} has more cells than there are "
            f"headings. Add a heading, or put quotes round any value that holds {separator!r}."
        )

    for column in columns:
        column.keep(rows)
    named = [
        (heading or f"column {column_letter(c)}", column)
        for c, (heading, column) in enumerate(zip(headings, columns))
        if heading or any(column.texts)
    ]
    frame = pd.DataFrame(index=pd.RangeIndex(len(rows)))
    record_source(frame, name, rows + header + 2)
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
            column.refuse_doubt(heading, frame, ".," if separator == ";" else ",")
        numbers = column.as_numbers(heading, mark or ".")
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
    return cells


def _has_data(row: list[str]) -> bool:
    return any(is_number(text) or re.match(r"\d+[-/.]\d", text) for text in row)


def _find_header(cells: np.ndarray, name: str) -> int:
    """The first row that spans the table. Titles and notes above it are narrower."""
    tidied = ((r, [tidy(cell) for cell in row]) for r, row in enumerate(cells))
    rows = dict(islice(((r, row) for r, row in tidied if any(row)), 200))
    if not rows:
        raise ModelError(f"{name} is empty.")
    counts = {r: sum(map(bool, row)) for r, row in rows.items()}
    wide = [r for r in rows if counts[r] > 1 and not next(filter(None, rows[r])).endswith(":")]
    wide = [r for r in wide if not re.match(r"# ", rows[r][0])] or wide
    if not wide:  # One column: the heading is the last text before the numbers.
        before = [r for r, below in zip(rows, list(rows)[1:]) if _has_data(rows[below])]
        header = before[0] if before else next(iter(rows))
    else:
        width = sorted(counts[r] for r in wide)[len(wide) // 2]
        header, *later = [r for r in wide if counts[r] >= width]
        above = [r for r in wide if r < header and counts[r] > width / 2]
        if above and _has_data(rows[header]) and not _has_data(rows[above[-1]]):
            header = above[-1]  # Some column has no heading.
        elif width == 2:  # Lines like "Port, Kobe" are as wide as the table, but set apart.
            apart = [r for r in later[:8] if r - 1 not in rows and not _has_data(rows[r])]
            if apart and apart[0] + 1 in rows and _has_data(rows[apart[0] + 1]):
                header = apart[0] if rows[apart[0]] != rows[header] else header
    if all(_has_data([text]) for text in rows[header] if text):
        raise ModelError(
            f"{name}, row {header + 1} holds data where headings should be. "
            "Add a row above it that names each column."
        )
    return header


def _without_footer(cells: np.ndarray, rows: np.ndarray, name: str) -> np.ndarray:
    """`rows` without any total or notes at the end."""
    end = len(rows)
    while end > 1:
        texts = [text for text in map(tidy, cells[rows[end - 1]]) if text]
        above = [text for text in map(tidy, cells[rows[0]]) if text]
        alone = len(texts) == 1 < len(above) and not _has_data(texts)
        set_apart = rows[end - 1] - rows[end - 2] > 1
        total = _TOTAL.fullmatch(texts[0]) and not _TOTAL.fullmatch(above[0])
        if not (total or (alone and (set_apart or _NOTE.match(texts[0])))):
            break
        end -= 1
    if end < len(rows):
        first = next(text for text in map(tidy, cells[rows[end]]) if text)
        warnings.warn(
            f"{name}: left out everything from row {rows[end] + 1} ({first[:40]!r}), "
            "as a total or notes below the table.",
            ModelWarning,
            stacklevel=3,
        )
    return rows[:end]
