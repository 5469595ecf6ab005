"""A column that marks repairs: a tick says that one was made since the inspection before."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from amlib.practice.records.ratings import read_ticks

MARKED_REPAIR = "marked as repaired"
_ADVICE = "Mark a repair with ○, 1 or yes, and leave the other rows empty."


def marked(table: pd.DataFrame, column: Hashable) -> np.ndarray:
    """Read a column that marks repairs.

    Parameters
    ----------
    table : DataFrame
    column : str
        Its heading.

    Returns
    -------
    ndarray of bool, shape (rows,)
        Whether each row marks a repair.

    Raises
    ------
    ModelError
        If a cell is neither a tick nor empty.
    """
    return read_ticks(table, [column], _ADVICE) == 0


def after_repairs(
    marks: np.ndarray, facility: np.ndarray, years: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """Find each facility's first inspection at or after a marked repair.

    A mark counts even on a row that is not used, such as a record of works with no rating.

    Parameters
    ----------
    marks : ndarray of bool, shape (rows of the table,)
        From `marked`.
    facility : ndarray of int, shape (rows of the table,)
        −1 where there is no id.
    years : ndarray, shape (rows of the table,)
        NaN where there is no time.
    rows : ndarray of int, shape (n,)
        The rows that are used, sorted by facility and time.

    Returns
    -------
    ndarray of bool, shape (n,)
    """
    order = facility * len(years) + np.unique(years, return_inverse=True)[1]
    # A mark after a facility's last inspection falls on the next one's first, and does no harm.
    following = np.searchsorted(order[rows], order[marks & (facility >= 0) & ~np.isnan(years)])
    return np.isin(np.arange(len(rows)), following)
