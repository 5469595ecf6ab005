"""Tables for the page, thinned when a model has more states than a page can hold."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from amlib.practice.report.catalogue import translate
from amlib.practice.report.wording import Money, States

MOST_COLUMNS = 12
MOST_CELLS = 4_000
_MOST_UNFOLDED_ROWS = 30
_SHADES = 5


class Cell(NamedTuple):
    """One cell of a table.

    Attributes
    ----------
    text : str
    classes : str
        Of the style sheet.
    below : str
        A second line.
    """

    text: str
    classes: str = ""
    below: str = ""


class Grid:
    """A table with states down and across.

    Parameters
    ----------
    down, across : States
    cell : callable
        Gives the `Cell` of a row and a column, each counted from 0.
    here : (row, column), optional
        The cell that is outlined, and never thinned away.
    most_rows : int

    Attributes
    ----------
    columns : list of str
        The headings.
    rows : list of (str, list of Cell)
        Each row's label and cells.
    thinned, folded : bool
        Whether some states are left out, and whether the table is closed at first.
    """

    def __init__(
        self,
        down: States,
        across: States,
        cell: Callable[[int, int], Cell],
        here: tuple[int, int] | None = None,
        most_rows: int = MOST_CELLS,
    ) -> None:
        here_row, here_column = here or (None, None)
        columns = even_spread(across.size, MOST_COLUMNS, here_column)
        rows = even_spread(down.size, min(most_rows, MOST_CELLS // len(columns)), here_row)

        def marked(row: int, column: int) -> Cell:
            plain = cell(row, column)
            if (row, column) == here:
                return plain._replace(classes=f"{plain.classes} here")
            return plain

        self.down = down.noun
        self.across = across.noun
        self.columns = [across.words[column] for column in columns]
        self.rows = [(down.words[row], [marked(row, column) for column in columns]) for row in rows]
        self.thinned = len(rows) < down.size or len(columns) < across.size
        self.folded = self.thinned or len(rows) > _MOST_UNFOLDED_ROWS


@dataclass(frozen=True)
class StateGrids:
    """Makes tables with a cell for each state (m, j) of this period.

    Parameters
    ----------
    economies, conditions : States
    here : (m, j)
        The state to outline, counted from 0.
    money : Money
    """

    economies: States
    conditions: States
    here: tuple[int, int]
    money: Money

    def of_cells(self, cell: Callable[[int, int], Cell]) -> Grid:
        """Lay cells out as the paper does, with m across, unless the economic states are many.

        Parameters
        ----------
        cell : callable
            Gives the `Cell` of m and j, each counted from 0.

        Returns
        -------
        Grid
        """
        if self.economies.size > max(MOST_COLUMNS // 2, self.conditions.size):
            return Grid(self.economies, self.conditions, cell, self.here)
        return Grid(self.conditions, self.economies, lambda j, m: cell(m, j), self.here[::-1])

    def shaded(self, table: np.ndarray, text: Callable[[float], str]) -> Grid:
        """Lay numbers out, with the larger ones darker.

        Parameters
        ----------
        table : ndarray, M×K
            Infinite entries take the lightest or darkest shade.
        text : callable
            Writes one number.

        Returns
        -------
        Grid
        """
        finite = table[np.isfinite(table)]
        low, width = (finite.min(), np.ptp(finite)) if finite.size else (0, 0)
        shares = np.nan_to_num((table - low) / (width or 1)).clip(0, 1)
        shades = (shares * (_SHADES - 1)).round().astype(int)
        return self.of_cells(lambda m, j: Cell(text(table[m, j]), f"shade{shades[m, j]}"))

    def of_intervals(self, low: pd.DataFrame, high: pd.DataFrame) -> Grid:
        """Lay intervals out, as one number where both ends look the same.

        Parameters
        ----------
        low, high : DataFrame, M×K
            In the model's unit of money.

        Returns
        -------
        Grid
        """

        def cell(m: int, j: int) -> Cell:
            start = self.money.bare(low.iat[m, j])
            end = self.money.bare(high.iat[m, j])
            if start == end:
                return Cell(start)
            return Cell(start, below=translate(self.money.lang, "to {end}", end=end))

        return self.of_cells(cell)


def even_spread(size: int, most: int, keep: int | None = None) -> list[int]:
    """Choose evenly spaced states to show.

    Parameters
    ----------
    size : int
        How many there are.
    most : int
        How many can be shown.
    keep : int, optional
        A position that takes the place of its nearest.

    Returns
    -------
    list of int
        Positions, counted from 0.
    """
    shown = np.linspace(0, size - 1, min(size, most)).round().astype(int)
    if keep is not None:
        shown[np.abs(shown - keep).argmin()] = keep
    return shown.tolist()
