"""Checks of the arguments that both fits share."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.fields import whole_number

MAX_DRAWN_NUMBERS = 100_000_000


def as_table(records: Any, what: str) -> pd.DataFrame:
    """A DataFrame from a DataFrame, a dictionary of columns or a list of dictionaries."""
    if isinstance(records, pd.DataFrame):
        return records
    if isinstance(records, Mapping | list | tuple):
        try:
            return pd.DataFrame(records)
        except ValueError as error:
            raise ModelError(f"{what} is not a table: {error}") from None
    raise ModelError(
        f"{what} must be a DataFrame, not {type(records).__name__}. "
        "For a file, pass amlib.read_table(path)."
    )


def draw_count(draws: Any, size: int) -> int:
    """A number of size×size tables that fits in memory."""
    return whole_number("draws", draws, 1, MAX_DRAWN_NUMBERS // size**2)


def interval_length(interval: Any) -> float:
    """`interval`, if it is a length of time."""
    if not isinstance(interval, Real) or not 0 <= float(interval) < np.inf:
        raise ModelError(f"interval is {interval!r}. It must be a number of years, 0 or more.")
    return float(interval)
