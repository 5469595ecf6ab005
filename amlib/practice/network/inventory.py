"""An inventory and its models, checked and sorted into fleets."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError, NotApplicableError, warn
from amlib.fields import MAX_MONEY, Flags, Floats, Ints
from amlib.model import Model, require_model, state_words, theta_varies, without_moves
from amlib.practice.extensions import forecast_periods
from amlib.practice.network.closing_rules import cannot_be_run, checked_amount, kept_rows
from amlib.practice.network.fleet import Fleet, Kind
from amlib.practice.network.network import Network
from amlib.practice.records.amounts import refuse_marks
from amlib.practice.records.latest import repaired_since
from amlib.practice.records.layout_options import Layout
from amlib.practice.tables.cells import (
    as_table,
    cell_error,
    column_of,
    distinct_texts,
    label_key,
    name_key,
    refuse_cells,
    row_name,
)
from amlib.practice.tables.numbers import to_numbers

OPTIONAL_COLUMNS = ("economy", "kind", "cost_scale", "benefit_scale", "theta", "removal_cost")
MAX_FACILITIES = 1_000_000  # a sheet of a workbook holds little more
MAX_STATES = 100_000_000  # M×K, summed over the facilities
MAX_MOVES = 200_000  # M×K×K of one model


def read_inventory(
    inventory: Any,
    model: Any,
    keep: Any = None,
    wait: Any = None,
    time: Any = None,
    repaired: Any = None,
) -> Network:
    """Check every row, and refuse the first that is wrong. See `plan_network` for the rest."""
    table = as_table(inventory, "inventory")
    if table.empty:
        raise ModelError("The inventory has no rows. Give one for each facility.")
    if len(table) > MAX_FACILITIES:
        raise ModelError(
            f"The inventory has {len(table):,} facilities, and the limit is {MAX_FACILITIES:,}. "
            f"From {row_name(table, MAX_FACILITIES)} on, plan them as a network of their own."
        )
    _warn_of_misspelt_columns(table)
    ids = checked_ids(table)
    models = _checked_models(model)
    kept = kept_rows(table, keep)
    if time is not None and repaired is None:
        raise ModelError("time is only compared with the time of a repair. Give repaired too.")
    every_row = np.arange(len(table))
    renewed = repaired_since(table, Layout(time=time, repaired=repaired), every_row, every_row)
    if wait is not None:
        wait = checked_amount("wait", wait)
        if not any(cannot_be_run(each).any() for each in models.values()):
            warn("wait has no effect: the cost table lets a facility run in every condition.")

    fleets = []
    kind_of_row = kind_numbers(table, models)
    for number, (name, each) in enumerate(models.items()):
        rows = np.flatnonzero(kind_of_row == number)
        if len(rows):
            kind = Kind(name, each, wait)
            fleets.append(_fleet(kind, table.iloc[rows], rows, kept[rows], renewed[rows]))
    network = Network(ids, tuple(fleets))
    if network.states > MAX_STATES:
        raise ModelError(
            f"The facilities have {network.states:,} states between them, and the limit is "
            f"{MAX_STATES:,}. Use models with fewer states, or plan the network in parts."
        )
    return network


def checked_ids(table: pd.DataFrame) -> pd.Index:
    """The column `id`, with none empty and none twice."""
    ids = column_of(table, "id")
    codes, texts = distinct_texts(ids)
    as_text = pd.Series(np.array(texts, dtype=object)[codes])
    empty = as_text.eq("").to_numpy()
    if empty.any():
        raise ModelError(f"id, {row_name(ids, int(empty.argmax()))} is empty. Give it an id.")
    repeated = as_text.duplicated().to_numpy()
    if repeated.any():
        first = row_name(ids, int(as_text.eq(as_text[repeated.argmax()]).argmax()))
        raise cell_error(ids, repeated, "id", f"is also in {first}. Give each facility one row.")
    return pd.Index(ids, name="id")


def states_of(table: pd.DataFrame, model: Model) -> tuple[Ints, Ints]:
    """Each row's economic state and condition, from 0. Numbers count from 1, and text is a name.

    With no column `economy`, every facility is in the middle economic state.
    """
    economies, conditions = state_words(model)
    condition = _positions(column_of(table, "condition"), conditions, "condition")
    economy = _optional(table, "economy")
    if economy is None:
        middle = (len(economies) // forecast_periods(model) - 1) // 2
        return np.full(len(table), middle), condition
    return _positions(economy, economies, "economy"), condition


def _checked_models(model: Any) -> dict[str, Model]:
    """The models by kind. One model for every facility has the kind ''."""
    if not isinstance(model, Mapping):
        model = {"": model}
    elif not model or len({label_key(kind) for kind in model} - {""}) < len(model):
        raise ModelError("model must be one Model, or a dict that names each kind once.")
    for kind, each in model.items():
        require_model(each, "plan_network")
        economies, conditions = each.shape
        moves = economies * conditions**2
        if moves > MAX_MOVES:
            raise ModelError(
                f"The model {kind or each.name} has M×K×K = {moves:,}, and the limit in a "
                f"network is {MAX_MOVES:,}. Use fewer states."
            )
    for field, advice in (("discount", "one discount factor"), ("unit", "one unit of money")):
        found = {getattr(each, field): kind for kind, each in model.items()}
        if len(found.keys() - {""}) > 1:
            listed = ", ".join(f"{kind} has {value!r}" for value, kind in found.items())
            raise ModelError(f"The models differ in {field}: {listed}. One budget needs {advice}.")
    return {str(kind): each for kind, each in model.items()}


def kind_numbers(table: pd.DataFrame, models: Mapping[str, Model]) -> Ints:
    """For each row, the place of its kind among the models."""
    if "" in models:
        return np.zeros(len(table), dtype=np.intp)
    kinds = column_of(table, "kind")
    numbers = _look_up(kinds, _numbered(models))
    if (numbers < 0).any():
        problem = f"has no model. The kinds are {', '.join(map(repr, models))}."
        raise cell_error(kinds.astype("string").fillna(""), numbers < 0, "kind", problem)
    return numbers


def _site_values(kind: Kind, table: pd.DataFrame, kept: Flags) -> Floats:
    """What multiplies the kind's `theta_profile`, for each row; NaN where there is no Θ."""
    model = kind.model
    column = _optional(table, "theta")
    if column is None:
        if theta_varies(model):
            return np.ones(len(table))
        return np.full(len(table), np.nan if model.theta is None else np.max(model.theta))
    if theta_varies(model):
        raise NotApplicableError(
            f"The model {kind.name or model.name} has a different Θ in different states, and the "
            "inventory's theta would erase that. Leave the column out, and give Θ in the models."
        )
    refuse_marks(column, kept)
    theta = to_numbers(column, "theta")
    refuse_cells(column, np.abs(theta) > MAX_MONEY, "theta", "is too large for an amount of money.")
    return theta


def _fleet(kind: Kind, table: pd.DataFrame, rows: Ints, kept: Flags, renewed: Flags) -> Fleet:
    """The fleet of one kind. `table` holds its rows only, and `rows` are their places."""
    model = kind.model
    theta = _site_values(kind, table, kept)
    convertible = ~np.isnan(theta) & ~kept
    stuck = without_moves(model)
    if stuck.any() and not convertible.all():
        first = int(convertible.argmin())
        row = row_name(table, first)
        cause = f"keep marks {row}" if kept[first] else f"theta, {row} is empty"
        raise ModelError(
            f"{cause}, so the facility must be kept, but cost row {stuck.argmax() + 1} allows no "
            "move. Give one or the other."
        )
    economy, condition = states_of(table, model)
    return Fleet(
        kind,
        rows,
        economy,
        np.where(renewed, 0, condition),
        cost_scale=_amounts(table, "cost_scale", 1),
        benefit_scale=_amounts(table, "benefit_scale", 1),
        convertible=convertible,
        theta=np.nan_to_num(theta),
        removal_cost=_amounts(table, "removal_cost", 0, needed=convertible),
        count=np.broadcast_to(1.0, len(rows)),
    )


def _amounts(table: pd.DataFrame, name: str, default: float, needed: Any = True) -> Floats:
    """An optional column of amounts. It may be empty only where it is not `needed`."""
    column = _optional(table, name)
    if column is None:
        return np.full(len(table), float(default))
    numbers = needed_numbers(column, name, needed)
    out_of_range = (numbers < 0) | (numbers > MAX_MONEY)
    refuse_cells(column, out_of_range, name, "is out of range. Give a number, 0 or more.")
    return np.nan_to_num(numbers)


def needed_numbers(column: pd.Series, what: str, needed: Any) -> Floats:
    """A column as floats. An empty cell is refused where it is `needed`, and is NaN elsewhere."""
    numbers = to_numbers(column, what)
    empty = np.isnan(numbers) & needed
    if empty.any():
        row = row_name(column, int(empty.argmax()))
        raise ModelError(f"{what}, {row} is empty. Give a number.")
    return numbers


def _positions(column: pd.Series, names: list[str], what: str) -> Ints:
    """Each cell's state, counted from 0. A cell holds one of `names`, or a number from 1."""
    numbered = {str(n + 1): n for n in range(len(names))}
    named = _numbered(names)
    by_number = _look_up(column, numbered)
    by_name = _look_up(column, named)
    # Among ratings such as 9, 8 and 7, a stray 2 is a mistake and not the second condition.
    numerals = any(map(str.isdecimal, named))
    positions = by_name if numerals else np.where(by_name < 0, by_number, by_name)
    if column.dtype.kind in "iuf" and (by_number >= 0).all():
        if (by_name >= 0).all() and (by_name != by_number).any():
            warn(
                f"{what} holds numbers that are also the model's names for other states. They "
                "were read as counting from 1. To mean the names, give them as text."
            )
        positions = by_number
    if (positions < 0).any():
        listed = ", ".join(map(repr, names[:8]))
        if len(names) > 8:
            listed += ", …"
        choices = f"a number from 1 to {len(names)}"
        if named != numbered:
            choices = f"one of {listed}" if numerals else f"{choices}, or one of {listed}"
        problem = f"is not in the model. Give {choices}."
        raise cell_error(column.astype("string").fillna(""), positions < 0, what, problem)
    return positions


def _numbered(names: Iterable[str]) -> dict[str, int]:
    """Each name's place, under the spelling that `_look_up` uses."""
    return {label_key(name): n for n, name in enumerate(names)}


def _look_up(column: pd.Series, known: dict[str, int]) -> Ints:
    """Each cell's number in `known`, or −1."""
    codes, texts = distinct_texts(column)
    return np.array([known.get(label_key(text), -1) for text in texts], dtype=np.intp)[codes]


def _optional(table: pd.DataFrame, name: str) -> pd.Series | None:
    """The column of this name, if there is one."""
    present = name_key(name) in map(name_key, table.columns)
    return column_of(table, name) if present else None


def _warn_of_misspelt_columns(table: pd.DataFrame) -> None:
    """Warn of a heading that is nearly that of an absent optional column."""
    unused = {name_key(label): label for label in table.columns}
    absent = [name for name in OPTIONAL_COLUMNS if unused.pop(name_key(name), None) is None]
    for name in absent:
        for near in get_close_matches(name_key(name), unused, n=1, cutoff=0.8):
            warn(f"The column {unused[near]!r} is not used. If it is {name}, give it that name.")
