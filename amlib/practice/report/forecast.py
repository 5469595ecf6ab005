"""A model from `with_forecast`: this period's states, and how the advice changes after them."""

from itertools import groupby

import numpy as np
import pandas as pd

from amlib import labels
from amlib.model import Model
from amlib.practice.extensions import forecast_periods
from amlib.practice.report.wording import States, pick, span


def present_economies(model: Model, lang: str = "en") -> States:
    """The economic states of period 1, which come first; all of them if there is no forecast."""
    count, names = forecast_periods(model), model.economy_names
    size = model.shape[0] // count
    if count > 1 and isinstance(names, pd.MultiIndex):
        names = _plain(names[:size].droplevel(0))
    return States(pick(lang, "economic state", "経済状態"), names, size, lang)


def spells(actions: np.ndarray, lang: str) -> tuple[list[int], list[str]]:
    """Where each run of periods with the same row of actions starts, and its periods in words."""
    starts, words = [], []
    for _, run in groupby(range(len(actions)), key=lambda t: tuple(actions[t])):
        first, *others = run
        last = others[-1] if others else first
        starts.append(first)
        if last == len(actions) - 1:
            words.append(pick(lang, f"{first + 1} and after", f"{first + 1} 以降"))
        else:
            words.append(span(first + 1, last + 1, lang) if others else str(first + 1))
    return starts, words


def _plain(names: pd.Index) -> labels.Names:
    if isinstance(names, pd.MultiIndex):
        return names
    return None if list(names) == list(range(1, len(names) + 1)) else tuple(map(str, names))
