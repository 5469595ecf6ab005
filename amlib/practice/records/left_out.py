"""A count of the rows and pairs that were left out, by reason."""

import numpy as np
import pandas as pd

from amlib.practice.tables.source import row_name


class LeftOut:
    """What was left out of a table, and why.

    Parameters
    ----------
    table : DataFrame
        The records. Rows are given by their positions in it.
    earlier : DataFrame, optional
        What `to_frame` gave at an earlier step, to be continued.
    """

    def __init__(self, table: pd.DataFrame, earlier: pd.DataFrame | None = None) -> None:
        self.table = table
        self.lines = []
        if earlier is not None:
            self.lines = list(earlier.itertuples(name=None))

    def note(self, reason: str, rows: np.ndarray, unit: str = "rows") -> None:
        """Count some rows under a reason, if there are any.

        Parameters
        ----------
        reason : str
            Why they are not used.
        rows : ndarray of int, shape (n,)
            Their positions in the table.
        unit : {"rows", "pairs"}
            What each of them stands for.
        """
        if len(rows):
            self.lines.append((reason, len(rows), unit, row_name(self.table, int(rows.min()))))

    def drop(self, reason: str, rows: np.ndarray, unusable: np.ndarray) -> np.ndarray:
        """Count the unusable rows under a reason, and keep the others.

        Parameters
        ----------
        reason : str
            Why they are not used.
        rows : ndarray of int, shape (n,)
            Positions in the table.
        unusable : ndarray of bool, shape (n,)
            Which of `rows` to drop.

        Returns
        -------
        ndarray of int
            The rest of `rows`.
        """
        self.note(reason, rows[unusable])
        return rows[~unusable]

    def to_frame(self) -> pd.DataFrame:
        """Tabulate what was left out.

        Returns
        -------
        DataFrame
            For each reason: the `count`, its `unit`, and where the `first` is.
        """
        columns = ["reason", "count", "unit", "first"]
        return pd.DataFrame(self.lines, columns=columns).astype({"count": int}).set_index("reason")


def describe_left_out(left_out: pd.DataFrame) -> list[str]:
    """Put what was left out into words.

    Parameters
    ----------
    left_out : DataFrame
        From `LeftOut.to_frame`.

    Returns
    -------
    list of str
        A line for each reason.
    """
    lines = []
    for line in left_out.reset_index().to_dict("records"):
        if line["count"] == 1:
            line["unit"] = line["unit"].removesuffix("s")
        lines.append("{count:,} {unit}: {reason}; first at {first}".format_map(line))
    return lines
