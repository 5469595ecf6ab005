"""The owner's rules on closing: what must be kept, and what may stand closed for a while."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.fields import MAX_MONEY, Flags
from amlib.model import Model
from amlib.practice.records.steps import choose_rows


def kept_rows(table: pd.DataFrame, keep: Any) -> Flags:
    """The rows in which any column of `keep` has its value, or one of its list of values."""
    kept = np.zeros(len(table), dtype=bool)
    if keep is None:
        return kept
    if not isinstance(keep, Mapping):
        raise ModelError(f"keep is {keep!r:.60}. Give a dict, like {{'route': 'emergency'}}.")
    numbered = table.reset_index(drop=True)
    for column, values in keep.items():
        try:
            kept[choose_rows(numbered, {column: values}).index] = True
        except ModelError as error:
            raise ModelError(f"keep marks no facility. {error}") from None
    return kept


def cannot_be_run(model: Model) -> Flags:
    """For each condition, whether no allowed move ends in it, not even doing nothing."""
    return np.isinf(model.cost.min(axis=0))


def with_waiting(model: Model, cost: float) -> Model:
    """The model in which a condition that cannot be run may be left, at `cost` and no benefit."""
    closed = np.flatnonzero(cannot_be_run(model))
    costs = model.cost.copy()
    costs[closed, closed] = cost
    benefit = np.broadcast_to(model.benefit.reshape(model.shape[0], -1), model.shape).copy()
    benefit[:, closed] = 0
    return model.replace(cost=costs, benefit=benefit)


def checked_amount(name: str, value: Any) -> float:
    """One finite amount of money that is not negative."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ModelError(f"{name} is {value!r:.60}, which is not a number. Give an amount.")
    amount = float(value)
    if not 0 <= amount <= MAX_MONEY:
        raise ModelError(f"{name} is {amount:g}. Give a finite amount, 0 or more.")
    return amount
