"""Split CSV text into cells, whatever separates them."""

import csv
import re
from collections import Counter
from io import StringIO
from statistics import mode
from typing import NamedTuple

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.tables.layout import is_data

MAX_CELLS = 50_000_000
MAX_COLUMNS = 2_000
# In order of preference: a file with semicolons may well have a comma on every line too.
_SEPARATORS = "\t;|,，"


class Cells(NamedTuple):
    """A file's cells as a rectangle. A text file also has a separator, and rows of any length."""

    table: np.ndarray
    separator: str
    first_lengths: list[int]  # of the first rows


def split_cells(text: str, name: str) -> Cells:
    """The cells of a text file. `name` is for messages."""
    if re.match(r"\s*(<[!?a-zA-Z]|\{\s*\"|\[\s*\{)", text):
        raise ModelError(f"{name} holds HTML, XML or JSON. Save the table as CSV or .xlsx.")
    declared = re.match(r'"?sep=(.)"?.*', text, re.IGNORECASE)
    if declared:
        separator = declared[1]
        text = text[declared.end() :]
    else:
        # If none fits, the first is taken: one column, in which a comma is part of a number.
        separator = max(_SEPARATORS, key=lambda each: _fit(_first_rows(text, each)))
    lengths = [len(row) for row in _first_rows(text, separator)]
    if not separator.isascii():
        text = text.replace(separator, ",")
        separator = ","
    table = _parse(text, separator, max([1, *lengths]), name)
    if '"' in text and len(table) < text.rstrip("\n").count("\n") + 1:
        _refuse_swallowed_rows(table, separator, mode(lengths), name)
    return Cells(table, separator, lengths)


def _parse(text: str, separator: str, width: int, name: str) -> np.ndarray:
    """The cells as a rectangle of text, of this `width` or as much more as a row needs."""
    while True:
        if width > MAX_COLUMNS or width * text.count("\n") > MAX_CELLS:
            raise ModelError(
                f"{name} is too large: the limits are {MAX_COLUMNS:,} columns "
                f"and {MAX_CELLS:,} cells. Keep only the columns you need."
            )
        try:
            # A first line of the full width, since pandas takes the width from there.
            lines = StringIO(separator.join("x" * width) + "\n" + text)
            cells = pd.read_csv(
                lines,
                sep=separator,
                header=None,
                dtype=object,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
            )
            return cells.to_numpy()[1:]
        except pd.errors.ParserError as error:
            longer = re.search(r"saw (\d+)", str(error))
            unclosed = re.search(r"starting at row (\d+)", str(error))
            if longer:
                width = max(int(longer[1]), width + 1)
            elif unclosed:
                raise ModelError(
                    f'{name}, row {unclosed[1]}: a quotation mark (") opens and never closes. '
                    "Remove it."
                ) from error
            else:
                raise ModelError(
                    f"{name} cannot be read as CSV. Save it again as CSV or .xlsx."
                ) from error


def _refuse_swallowed_rows(table: np.ndarray, separator: str, width: int, name: str) -> None:
    """Two stray quotation marks make one cell of all the rows between them."""
    for position, cell in enumerate(table.flat):
        if "\n" not in cell:
            continue
        row, column = divmod(position, table.shape[1])
        first, *later = (line.split(separator) for line in cell.split("\n"))
        long_lines = [line for line in later if len(line) > max(column, 1)]
        holds_data = any(is_data(text.strip()) for line in long_lines for text in line)
        if len(first) >= width - column and holds_data:
            raise ModelError(
                f'{name}, row {row + 1}: a quotation mark (") opens, and takes the next '
                f"{len(later):,} row(s) into one cell. Remove it, or save the table as .xlsx."
            )


def _first_rows(text: str, separator: str) -> list[list[str]]:
    """The rows at the start of the text, split at this separator."""
    lines = StringIO(text[:100_000])  # under the csv module's limit for one field
    return list(csv.reader(lines, delimiter=separator, skipinitialspace=True))


def _fit(rows: list[list[str]]) -> int:
    """How well a separator suits: many rows split, into as many cells, and one has words."""
    split = [row for row in rows if len(row) > 1]
    if not any(letter.isalpha() for row in split for letter in "".join(row)):
        return 0
    return len(split) + max(Counter(map(len, split)).values())
