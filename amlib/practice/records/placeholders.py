"""Numbers that may not mean what they say: codes for "unknown", and shares read as percentages."""

from collections.abc import Container

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.records.ratings import Bands
from amlib.practice.tables.source import row_name

PLACEHOLDERS = (0, -1, -9, 99, -99, 199, 999, -999, 9999, -9999, 99999, 999999)
FEWEST_OTHERS = 4  # to say what is usual
HEAP = 3  # rows with one value


def placeholder_warning(
    column: pd.Series, numbers: np.ndarray, noun: str, real: Container[float] = ()
) -> str:
    """A warning if a number such as 0 or 999 seems to be a code for "unknown", or else "".

    It must lie beyond all the others, and outnumber those near it: a true extreme has neighbours.
    It must also be far from the bulk of them, or in several rows. Values in `real` are not doubted.
    """
    is_code = np.isin(numbers, PLACEHOLDERS)
    others = numbers[~is_code & ~np.isnan(numbers)]
    if not is_code.any() or len(others) < FEWEST_OTHERS or not np.ptp(others):
        return ""
    low, middle, high = np.quantile(others, [0.05, 0.5, 0.95], method="nearest")
    for code, count in zip(*np.unique(numbers[is_code], return_counts=True)):
        if code in real or others.min() < code < others.max():
            continue
        neighbours = np.sum(np.abs(others - code) <= abs(middle - code) / 4)
        distance = max(low - code, code - high)
        far = distance > high - low
        heaped = count >= HEAP and distance > (high - low) / 10
        if count > neighbours and (far or heaped):
            first = row_name(column, int(np.argmax(numbers == code)))
            return (
                f"The {noun} {code:g} in {first} is far from the others, mostly {low:g} to "
                f"{high:g}, and was used. It stands in {count:,} cell(s). If it means 'not known', "
                f"give --missing {code:g} (in Python, missing={code:g})."
            )
    return ""


def percentage_warning(column: pd.Series, scores: np.ndarray, bands: Bands) -> str:
    """A warning if only one of the scores and the cuts seems to be in percent, or else "".

    If that would put every facility in the worst condition, it is refused.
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
