"""A model from `with_forecast`: this period's states, and how the advice changes after them."""

from itertools import pairwise

import numpy as np
import pandas as pd

from amlib import labels
from amlib.model import Model
from amlib.practice.extensions import forecast_periods
from amlib.practice.report.catalogue import translate
from amlib.practice.report.wording import States, span


def present_economies(model: Model, lang: str = "en") -> States:
    """Find the economic states of period 1, which come first.

    Parameters
    ----------
    model : Model
    lang : {"en", "ja"}

    Returns
    -------
    States
        All of the model's, if it has no forecast.
    """
    periods = forecast_periods(model)
    size = model.shape[0] // periods
    names = model.economy_names
    if periods > 1 and isinstance(names, pd.MultiIndex):
        names = _as_names(names[:size].droplevel(0))
    return States(translate(lang, "economic state"), names, size, lang)


def runs_of_periods(policy: np.ndarray, lang: str) -> dict[int, str]:
    """Group consecutive periods that have the same actions.

    Parameters
    ----------
    policy : ndarray, T×K
        The action in each period and condition.
    lang : {"en", "ja"}

    Returns
    -------
    dict
        By the first period of each run, counted from 0: its periods in words, such as '3 to 5'.
    """
    changes = (policy[1:] != policy[:-1]).any(axis=1)
    starts = [0, *np.flatnonzero(changes) + 1]
    runs = {}
    for start, stop in pairwise(starts):
        runs[start] = span(start + 1, stop, lang) if stop > start + 1 else str(stop)
    runs[starts[-1]] = translate(lang, "{period} and after", period=starts[-1] + 1)
    return runs


def _as_names(index: pd.Index) -> labels.Names:
    """An index as a model's names: None if it only counts from 1."""
    if isinstance(index, pd.MultiIndex):
        return index
    if list(index) == list(range(1, len(index) + 1)):
        return None
    return tuple(map(str, index))
