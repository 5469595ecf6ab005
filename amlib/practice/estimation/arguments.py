"""Checks of the arguments that both fits share."""

from numbers import Real
from typing import Any

import numpy as np

from amlib.errors import ModelError
from amlib.fields import whole_number

MAX_DRAWN_NUMBERS = 100_000_000


def draw_count(draws: Any, size: int) -> int:
    """Check a number of draws.

    Parameters
    ----------
    draws : int
        What the user asked for.
    size : int
        Each draw is a size×size table.

    Returns
    -------
    int

    Raises
    ------
    ModelError
        If it is not a whole number from 1, or the tables would not fit in memory.
    """
    return whole_number("draws", draws, 1, MAX_DRAWN_NUMBERS // size**2)


def interval_length(interval: Any) -> float:
    """Check a length of time.

    Parameters
    ----------
    interval : float
        What the user gave, in years.

    Returns
    -------
    float

    Raises
    ------
    ModelError
        If it is not a finite number, 0 or more.
    """
    if not isinstance(interval, Real) or not 0 <= float(interval) < np.inf:
        raise ModelError(f"interval is {interval!r}. It must be a number of years, 0 or more.")
    return float(interval)
