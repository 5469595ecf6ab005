"""Finding the table on a sheet, among the titles, notes and sums that people put round it."""

import re
from collections.abc import Sequence
from typing import Any

from amlib.practice.model_files.model_format import number_in
from amlib.practice.tables.cells import name_key, tidy

Grid = Sequence[Sequence[Any]]

_SUM_OR_NOTES = re.compile(r"(row)?(sum|total|check)|notes?|comments?|remarks?|合計|計|備考")
_CAPTION = re.compile(r"(source|units?|notes?|出典|出所|単位|備考|注):")


def is_filled(cell: Any) -> bool:
    """Tell whether a cell holds more than spaces.

    Parameters
    ----------
    cell : object

    Returns
    -------
    bool
    """
    return cell is not None and (not isinstance(cell, str) or tidy(cell) != "")


def find_table(grid: Grid, of_numbers: bool) -> tuple[list[int], list[int]]:
    """Find a sheet's table.

    Parameters
    ----------
    grid : list of list
        The sheet's cells, row by row.
    of_numbers : bool
        Only a table of numbers can be told from the captions and columns of notes beside it.

    Returns
    -------
    rows, columns : list of int
        Counted from 0, with headings and labels first; both empty if there is no table.
    """
    filled = []  # the columns that each row uses
    for row in grid:
        used = [c for c, cell in enumerate(row) if is_filled(cell)]
        filled.append([] if of_numbers and _is_caption(row, used) else used)
    # A title or a note fills one cell of its row; a row of the table fills more.
    wide = [r for r, used in enumerate(filled) if len(used) > 1]
    if not wide:
        return [], []
    left = min(filled[r][0] for r in wide)
    top = _heading_row(filled, wide, left)
    bottom = wide[-1]
    while bottom + 1 < len(filled) and filled[bottom + 1]:  # labels with nothing beside them
        bottom += 1

    rows = [r for r in range(top, bottom + 1) if filled[r]]
    columns = sorted({c for r in rows for c in filled[r] if c > left})
    if of_numbers:
        labels = {name_key(grid[r][0]) for r in rows[1:]}
        columns = [c for c in columns if _holds_values([grid[r][c] for r in rows], labels)]
    return rows, [left, *columns]


def _heading_row(filled: list[list[int]], wide: list[int], left: int) -> int:
    """The row of the headings, given the rows that fill several cells and the labels' column."""
    top = next((r for r in wide if left + 1 in filled[r]), wide[0])
    # One heading beside an empty corner fills a single cell, just above the one column of values.
    values = filled[top][1:]
    lone_heading = top > 0 and len(values) == 1 and filled[top - 1] == values
    return top - 1 if lone_heading else top


def _holds_values(column: list[Any], labels: set[str]) -> bool:
    """Whether a column is the table's own, rather than sums or notes."""
    heading, *cells = column
    if not is_filled(heading):
        return any(number_in(cell) is not None for cell in cells)
    return name_key(heading) in labels or not _SUM_OR_NOTES.fullmatch(name_key(heading))


def _is_caption(row: Sequence[Any], filled: list[int]) -> bool:
    """Whether a row is like "Unit: | million yen"."""
    if len(filled) != 2:
        return False
    caption, remark = (row[c] for c in filled)
    return bool(_CAPTION.fullmatch(name_key(caption))) and number_in(remark) is None
