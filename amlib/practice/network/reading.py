"""From a table in any layout, with the user's own headings, to an inventory."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.fields import Floats, Ints
from amlib.model import Model, state_words
from amlib.practice.network.closing_rules import kept_rows
from amlib.practice.network.inventory import OPTIONAL_COLUMNS
from amlib.practice.records.account import Account
from amlib.practice.records.layout_options import Layout
from amlib.practice.records.ratings import NOT_RATED, Scale, numbered_scale, read_ratings
from amlib.practice.records.readings import Readings, take_readings
from amlib.practice.records.repeats import one_reading_a_visit
from amlib.practice.records.steps import as_list, join_id, without_missing, years_into_rows
from amlib.practice.records.times import inspection_times
from amlib.practice.tables.cells import (
    cell_error,
    distinct_texts,
    find_column,
    label_key,
    name_key,
    parse_number,
    tidy,
    to_numbers,
)
from amlib.practice.tables.source import numbered_afresh, row_name

LABELS = ("economy", "kind")


@dataclass(frozen=True)
class Reading:
    """An inventory for `plan_network`, the models with the user's ratings as their condition
    names, and the ids of the facilities that were left out for want of a rating. `carried` has
    the user's own columns, by id."""

    inventory: pd.DataFrame
    models: dict[str, Model]
    unrated: list[str]
    carried: pd.DataFrame


def inventory_from(
    table: pd.DataFrame,
    models: Mapping[str, Model],
    layout: Layout,
    columns: Mapping[str, Sequence[str]],
    repeats: str | None = None,
    carry: Sequence[str] = (),
    keep: Mapping[str, Sequence[str]] | None = None,
) -> Reading:
    """Each facility's latest rated row.

    `columns` gives, for an optional column of the inventory, the user's heading; for an amount,
    several headings and numbers are multiplied. Rows of one id and time are refused unless
    `repeats` says how to settle them. The columns in `carry` are passed on as they are.
    The inventory's column `kept` says whether `keep` marks the row.
    """
    layout.check()
    table = numbered_afresh(table)
    named_by_user = {
        "id": layout.id,
        "condition": layout.after or layout.condition or layout.years_across,
        "kind": columns.get("kind") or "" in models,
    }
    _require_columns(table, [name for name, given in named_by_user.items() if not given])
    facility, ids = join_id(table, layout.id or "id")
    ids = np.array(_texts(pd.Series(ids)), dtype=object)
    if (facility < 0).any():
        row = row_name(table, int(facility.argmin()))
        raise ModelError(f"{row} has no id. Give it one, or leave it out with --where.")
    rated_in = as_list(layout.after or layout.condition or "condition")
    if layout.years_across:
        table, origin = years_into_rows(table, as_list(layout.condition)[0])
        facility, rated_in = facility[origin], [table.columns[-1]]
        layout = replace(layout, time=table.columns[-2])

    readings, names = _readings(table, rated_in, layout, models)
    times = _times(table, layout)
    if repeats is None:
        _refuse_repeats(table, ids[facility], times)
    rows = np.flatnonzero(~np.isnan(readings.values))
    latest = np.full(len(ids), -np.inf)
    np.maximum.at(latest, facility[rows], times[rows])
    rows = rows[times[rows] == latest[facility[rows]]]
    rows, reading = one_reading_a_visit(
        rows,
        facility[rows],
        readings.values,
        np.zeros((0, len(table))),
        Account(table),
        rule=repeats or "worst",
        scores=readings.bands is not None,
    )
    if not len(rows):
        raise ModelError(f"No row has a rating in {', '.join(map(repr, rated_in))}.")

    chosen = table.iloc[rows]
    conditions = np.array(readings.scale.names, dtype=object)[readings.conditions(reading)]
    inventory = pd.DataFrame({"id": ids[facility[rows]], "condition": conditions}, chosen.index)
    inventory.attrs = table.attrs
    inventory["kept"] = kept_rows(table, keep)[rows]
    headings = {name_key(label) for label in table.columns}
    for name in OPTIONAL_COLUMNS:
        given = columns.get(name) or [name] * (name_key(name) in headings)
        if given and name in LABELS:
            inventory[name] = _texts(chosen[find_column(table, given[0])])
        elif given:
            inventory[name] = np.prod([_factor(chosen, each, headings) for each in given], axis=0)
    named = {kind: model.replace(**names) for kind, model in models.items()}
    # A facility with no rating is described by its last row.
    source = pd.Series(np.arange(len(table))).groupby(facility).last()
    source[facility[rows]] = rows
    labels = list(dict.fromkeys(find_column(table, name) for name in carry))
    carried = table[labels].iloc[source].set_axis(ids[source.index])
    return Reading(inventory, named, np.delete(ids, facility[rows]).tolist(), carried)


def _require_columns(table: pd.DataFrame, names: list[str]) -> None:
    """Refuse a table that lacks these default headings, and name the options that replace them."""
    absent = []
    for name in names:
        try:
            find_column(table, name)
        except ModelError as error:
            absent.append((name, error))
    if absent:
        options = " and ".join(f"--{name} COLUMN" for name, _ in absent)
        raise ModelError(f"{absent[0][1]} Name your own with {options}.")


def _readings(
    table: pd.DataFrame, names: list[Hashable], layout: Layout, models: Mapping[str, Model]
) -> tuple[Readings, dict[str, tuple[str, ...]]]:
    """Each row's condition, and what to change in the models so that they use the same names."""
    if layout.order is None and layout.bands is None and len(names) == 1:
        column = without_missing(table[find_column(table, names[0])], layout.missing)
        return _as_written(column, models), {}
    readings = take_readings(table, names, layout)
    if readings.unclear.any() and len(names) > 1:
        row = row_name(table, int(readings.unclear.argmax()))
        raise ModelError(f"{row} has ticks in several columns. Leave one.")
    if readings.unclear.any():
        problem = "is not in --order. Add it; or, if it means 'not rated', give it to --missing."
        column = table[find_column(table, names[0])]
        raise cell_error(column, readings.unclear, f"column {column.name!r}", problem)
    for kind, model in models.items():
        if model.shape[1] != len(readings.scale.names):
            raise ModelError(
                f"The ratings make {len(readings.scale.names)} conditions, but the model "
                f"{kind or model.name} has {model.shape[1]}. Give one for each; in --order, "
                "+ merges ratings, as in 9,8,7,6,5+4+3."
            )
    return readings, {"condition_names": readings.scale.names}


def _as_written(column: pd.Series, models: Mapping[str, Model]) -> Readings:
    """Ratings that are the models' own names or numbers, which `plan_network` checks by kind."""
    unrated = read_ratings(column, Scale((), {}))[0] == NOT_RATED
    codes, texts = distinct_texts(column)
    place: dict[str, int] = {}
    for model in models.values():
        place |= numbered_scale(state_words(model)[1]).position
    # Best first, so that repeats can be settled. An unknown rating is last, and is refused later.
    order = np.argsort([place.get(label_key(text), len(place)) for text in texts], kind="stable")
    values = np.where(unrated, np.nan, np.argsort(order)[codes])
    return Readings(values, np.zeros(len(codes), bool), Scale(tuple(texts[i] for i in order), {}))


def _times(table: pd.DataFrame, layout: Layout) -> Floats:
    """When each row's rating was made. Pairs of inspections have no dates, so the last counts."""
    if layout.time is None:
        return np.arange(len(table), dtype=float) * layout.is_pairs
    # A rating with no date is older than any that has one.
    return np.nan_to_num(inspection_times(table, layout)[0], nan=np.finfo(float).min)


def _refuse_repeats(table: pd.DataFrame, ids: np.ndarray, times: Floats) -> None:
    repeated: Ints = np.flatnonzero(pd.DataFrame({"id": ids, "time": times}).duplicated())
    for row in repeated[:1]:
        first = row_name(table, int(((ids == ids[row]) & (times == times[row])).argmax()))
        raise ModelError(
            f"id, {row_name(table, int(row))}: {ids[row]!r:.60} is also in {first}. Give each "
            "facility one row. If rows are inspections, name their dates with --time; if they "
            "are parts of one facility, give --repeats worst."
        )


def _factor(table: pd.DataFrame, name: str, headings: set[str]) -> Floats:
    number = None if name_key(name) in headings else parse_number(tidy(name))
    if number is not None:
        return np.full(len(table), number)
    column = table[find_column(table, name)]
    return to_numbers(column, f"column {column.name!r}")


def _texts(column: pd.Series) -> list[str]:
    """Cells as text, in which a whole number that was read as 7.0 is '7'."""
    codes, texts = distinct_texts(column)
    if column.dtype.kind == "f":
        texts = [text.removesuffix(".0") for text in texts]
    return [texts[code] for code in codes]
