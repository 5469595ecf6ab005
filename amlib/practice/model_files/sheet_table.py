"""One sheet of a model workbook: a table under its headings, where each cell has an address."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from amlib.errors import ModelError
from amlib.practice.model_files import model_format as form
from amlib.practice.model_files.sheet_extent import find_table, is_filled
from amlib.practice.tables.cells import label_key, name_key, tidy
from amlib.practice.tables.numbers import decimal_mark
from amlib.practice.tables.sheets import Workbook

_ADVICE = {
    "cost": " Type a cost, or - for a move that is not allowed.",
    "economy": " Type a probability, such as 0.25 or 25%.",
    "deterioration": " Type a probability, such as 0.25 or 25%.",
}


class SheetTable:
    """The table on a sheet, wherever it starts. Titles, notes and sums round it are passed over.

    Row 0 holds the headings, and column 0 the labels.

    Parameters
    ----------
    book : Workbook
    title : str
        Of the sheet.
    field : str
        What the sheet holds: "settings", or a field of `Model`.

    Raises
    ------
    ModelError
        If the sheet has no table with headings, labels and values.
    """

    def __init__(self, book: Workbook, title: str, field: str) -> None:
        self.book = book
        self.title = title
        self.field = field
        self._grid = book.grid(title)
        of_numbers = field not in ("settings", *form.NAMES)
        self._rows, self._columns = find_table(self._grid, of_numbers)
        if not self._rows:
            raise self.error(None, None, "there is no table. It needs headings, labels and values.")
        if field != "settings" and self.text(0, 0).isdecimal():
            raise self.error(0, 0, "a table needs headings above it, and labels to its left.")
        if len(self._rows) < 2 or len(self._columns) < 2:
            raise self.error(0, 0, "there are no values under these headings.")

    @property
    def height(self) -> int:
        """How many rows lie under the headings."""
        return len(self._rows) - 1

    @property
    def width(self) -> int:
        """How many columns lie right of the labels."""
        return len(self._columns) - 1

    def cell(self, row: int, column: int) -> Any:
        """Get a cell's value.

        Parameters
        ----------
        row, column : int
            Counted from the headings and the labels, which are 0.

        Returns
        -------
        object
            None if it is empty.
        """
        return self._grid[self._rows[row]][self._columns[column]]

    def text(self, row: int, column: int) -> str:
        """Get a cell exactly as it was typed.

        Parameters
        ----------
        row, column : int
            Counted from the headings and the labels, which are 0.

        Returns
        -------
        str
        """
        cell = self.cell(row, column)
        return "" if cell is None else str(cell)

    def headings(self) -> list[str]:
        """Get row 0, for matching.

        Returns
        -------
        list of str
            Each heading's `name_key`.
        """
        return [name_key(self.cell(0, column)) for column in range(self.width + 1)]

    def place(self, row: int | None, column: int | None) -> str:
        """Give the address of a cell, a row or the sheet.

        Parameters
        ----------
        row, column : int or None
            With no column, the whole row; with no row, the sheet.

        Returns
        -------
        str
        """
        if row is not None and column is not None:
            return self.book.place(self.title, self._rows[row], self._columns[column])
        sheet = f"{self.book.name}, sheet {self.title!r}"
        return sheet if row is None else f"{sheet}, row {self._rows[row] + 1}"

    def error(self, row: int | None, column: int | None, problem: str) -> ModelError:
        """Make an error that starts with an address.

        Parameters
        ----------
        row, column : int or None
            As for `place`.
        problem : str

        Returns
        -------
        ModelError
        """
        return ModelError(f"{self.place(row, column)}: {problem}")

    def numbers(self, first_column: int = 1, empty: float | None = None) -> np.ndarray:
        """Read the values under the headings.

        Parameters
        ----------
        first_column : int
        empty : float, optional
            What an empty cell or a dash stands for. By default they are refused.

        Returns
        -------
        ndarray, height × (width + 1 − first_column)

        Raises
        ------
        ModelError
            At the first cell that is not a number.
        """
        columns = self._columns[first_column:]
        rows = [[self._grid[r][c] for c in columns] for r in self._rows[1:]]
        mark = decimal_mark(tidy(x) for row in rows for x in row if isinstance(x, str))

        def read(cell: Any, row: int, column: int) -> float:
            if empty is not None and (cell is None or form.is_not_allowed(cell)):
                return empty
            if not is_filled(cell):
                raise self.error(row, column, "the cell is empty. Type a number, 0 if need be.")
            number = form.number_in(cell, mark)
            if number is None:
                raise self.error(row, column, form.not_a_number(cell) + _ADVICE.get(self.field, ""))
            return number

        for row, cells in enumerate(rows, 1):
            for n, cell in enumerate(cells):
                if not isinstance(cell, int | float):
                    cells[n] = read(cell, row, first_column + n)
        return np.array(rows, dtype=float)

    def check_labels(self, cells: Sequence[tuple[int, int]], names: list[str], why: str) -> None:
        """Check that each label is its state's name or number, or empty.

        Parameters
        ----------
        cells : list of (row, column)
            Where the labels stand.
        names : list of str
            The states, in order.
        why : str
            What settled that order, for the message.

        Raises
        ------
        ModelError
            At any other label, which may mean a wrong order.
        """
        keys = [label_key(name) or str(n) for n, name in enumerate(names, 1)]
        for n, (row, column) in enumerate(cells):
            key = label_key(self.cell(row, column))
            is_its_number = key == str(n + 1) and key not in keys
            if key not in ("", keys[n]) and not is_its_number:
                raise self.error(
                    row,
                    column,
                    f"the label is {self.text(row, column)!r}, where {names[n]!r} belongs: {why}. "
                    "Use the same labels, in the same order, on every sheet.",
                )
