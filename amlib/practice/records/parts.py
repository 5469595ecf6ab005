"""Adding the rows of one time, where each is a part of the demand."""

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.records.remarks import Remarks
from amlib.practice.tables.source import row_name

MOMENT = ["year", "month", "day"]
ROUNDING = 0.002  # how far a published total may be from the sum of its rounded parts


def added_parts(rows: pd.DataFrame, values: pd.Series, remarks: Remarks) -> pd.DataFrame:
    """Add the rows of each time.

    Parameters
    ----------
    rows : DataFrame
        The columns `amount`, `year`, `month` and `day`. Its index holds positions in `values`.
    values : Series
        The user's column of demand, to name a row by.
    remarks : Remarks
        Any warning is added to it.

    Returns
    -------
    DataFrame
        The same columns, with a row for each time.

    Raises
    ------
    ModelError
        If most times have a row that is the total of the others.

    Warns
    -----
    ModelWarning
        If some times have more or fewer parts than most.
    """
    amounts = rows.groupby(MOMENT)["amount"]
    totals = amounts.sum()
    counts = amounts.size()

    # Of two equal rows, either is the sum of the rest, so it takes three to show a total.
    is_total = np.isclose(2 * amounts.max(), totals, rtol=ROUNDING) & (counts > 2) & (totals > 0)
    if is_total.mean() > 0.5:
        row = row_name(values, int(amounts.idxmax()[is_total].iloc[0]))
        raise ModelError(
            f"{row} is the sum of the other rows of its time, and most times have such a row. "
            "Adding them all would count the demand twice. Choose either the totals or the parts "
            "with --where (in Python, where=)."
        )
    usual = counts.mode().max() if len(counts) else 0
    unusual = counts[counts != usual]
    if 0 < len(unusual) <= len(counts) / 2:
        remarks.warn(
            f"Most times have {usual} part(s), but {len(unusual):,} do not: the first, in "
            f"{unusual.index[0][0]:.0f}, has {unusual.iloc[0]}. If a part is missing or stands "
            "twice, that total is wrong. Correct it, with 0 for none, or leave that time out."
        )
    return totals.reset_index()
