"""Numbers that may not mean what they say: codes for "unknown", and shares read as percentages."""

from collections.abc import Container

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.records.ratings import Bands
from amlib.practice.tables.source import row_name

LARGE_CODES = (199, 999, 9999, 99999, 999999)  # 199 is a US inventory's "no way round"
PLACEHOLDERS = (0, -1, -9, 99, -99, -999, -9999, *LARGE_CODES)
FEWEST_OTHERS = 4  # to say what is usual
FEWEST_REPEATS = 3  # rows with one value


def placeholders_in(numbers: np.ndarray) -> list[float]:
    """Find the numbers, such as 0 or 999, that seem to be codes and not measurements.

    A code lies beyond all the others, and outnumbers those near it: a true extreme has neighbours.
    It is also far from the bulk of them, or stands in several rows.

    Parameters
    ----------
    numbers : ndarray, shape (n,)
        NaN where blank.

    Returns
    -------
    list of float
    """
    is_code = np.isin(numbers, PLACEHOLDERS)
    others = numbers[~is_code & ~np.isnan(numbers)]
    if not is_code.any() or len(others) < FEWEST_OTHERS or not np.ptp(others):
        return []
    low, middle, high = np.quantile(others, [0.05, 0.5, 0.95], method="nearest")
    found = []
    for code, count in zip(*np.unique(numbers[is_code], return_counts=True)):
        beyond = not others.min() < code < others.max()
        neighbours = np.sum(np.abs(others - code) <= abs(middle - code) / 4)
        distance = max(low - code, code - high)
        far = distance > high - low
        repeated = count >= FEWEST_REPEATS and distance > (high - low) / 10
        if beyond and count > neighbours and (far or repeated):
            found.append(float(code))
    return found


def placeholder_warning(
    column: pd.Series, numbers: np.ndarray, noun: str, real: Container[float] = ()
) -> str:
    """Word a warning of the placeholders in a column.

    Parameters
    ----------
    column : Series
        The user's column, to name a row by.
    numbers : ndarray, shape (rows,)
        Its numbers.
    noun : str
        What one of them is, such as "score".
    real : list of float
        Values that are not to be doubted.

    Returns
    -------
    str
        Empty if there are none.
    """
    codes = [code for code in placeholders_in(numbers) if code not in real]
    if not codes:
        return ""
    doubted = np.isin(numbers, codes)
    first = int(doubted.argmax())
    others = numbers[~doubted]
    listed = ",".join(f"{code:g}" for code in codes)
    return (
        f"The {noun} {numbers[first]:g} in {row_name(column, first)} is far from the others, "
        f"{np.nanmin(others):g} to {np.nanmax(others):g}, and was used. Column {column.name!r} has "
        f"{doubted.sum():,} such cell(s). If they mean 'not known', give --missing {listed} "
        f"(in Python, missing=[{listed}])."
    )


def percentage_warning(column: pd.Series, scores: np.ndarray, bands: Bands) -> str:
    """Word a warning if only one of the scores and the cuts seems to be in percent.

    Parameters
    ----------
    column : Series
        The user's column.
    scores : ndarray, shape (rows,)
        Its numbers.
    bands : Bands

    Returns
    -------
    str
        Empty if the two agree.

    Raises
    ------
    ModelError
        If the slip would put every facility in the worst condition.
    """
    known = scores[~np.isnan(scores)]
    used = np.unique(bands.conditions(known))
    if len(used) != 1:
        return ""
    if 0 < known.max() <= 2 and min(bands.cuts) >= 5 * known.max():
        cuts = [f"{cut:g}%" for cut in bands.cuts]
    elif 0 < max(bands.cuts) <= 1 and 5 * max(bands.cuts) <= np.median(known) <= 100:
        cuts = [f"{100 * cut:g}" for cut in bands.cuts]
    else:
        return ""
    message = (
        f"Every score in column {column.name!r} is {bands.scale.names[used[0]]}: they run from "
        f"{known.min():g} to {known.max():g}. A percentage such as 95% is read as 0.95, so write "
        f"the cuts as the scores are written: --bands {','.join(cuts)} (in Python, bands={cuts})."
    )
    if used[0] == len(bands.cuts) and known.max() <= 2:
        raise ModelError(message)
    return message
