"""From a table in any layout, with the user's own headings, to an inventory."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.fields import Flags
from amlib.model import Model, state_words
from amlib.practice.network.closing_rules import kept_rows
from amlib.practice.network.inventory import OPTIONAL_COLUMNS, kind_numbers, needed_numbers
from amlib.practice.records.amounts import columns_among, product, refuse_marks, unknown_scales
from amlib.practice.records.latest import latest_ratings
from amlib.practice.records.layout_options import Layout
from amlib.practice.records.ratings import NOT_RATED, Scale, numbered_scale, read_ratings
from amlib.practice.records.readings import Readings, take_readings
from amlib.practice.records.steps import as_list, join_id, without_missing, years_into_rows
from amlib.practice.tables.cells import (
    cell_error,
    column_of,
    distinct_texts,
    find_column,
    label_key,
    name_key,
)
from amlib.practice.tables.source import numbered_afresh, row_name

LABELS = ("economy", "kind")


@dataclass(frozen=True)
class Reading:
    """An inventory for `plan_network`, and the models with the user's ratings as their names.

    `unrated` and `unscaled` are the ids that were left out for want of a rating, or of a scale.
    `carried` has the user's own columns, by id.
    """

    inventory: pd.DataFrame
    models: dict[str, Model]
    unrated: list[str]
    unscaled: list[str]
    carried: pd.DataFrame


def inventory_from(
    table: pd.DataFrame,
    models: Mapping[str, Model],
    layout: Layout,
    columns: Mapping[str, Sequence[str]],
    repeats: str | None,
    carry: Sequence[str],
    keep: Mapping[str, Sequence[str]] | None,
    texts: pd.DataFrame,
) -> Reading:
    """Each facility's latest rated row.

    `columns` gives, for an optional column of the inventory, the user's heading; for an amount,
    several headings and numbers are multiplied. Rows of one id and time are refused unless
    `repeats` says how to settle them. The columns in `carry` are passed on as they are, or
    as they were written, where `texts` has the same cell.
    The inventory's column `kept` says whether `keep` marks the row, and `repaired` whether the
    facility has been repaired since its rating.
    """
    replace(layout, repaired=None).check()  # A time of repair suits years across; a tick does not.
    table = numbered_afresh(table)
    rating_heading = layout.after or layout.condition
    named_by_user = {
        "id": layout.id,
        "condition": rating_heading or layout.years_across,
        "kind": columns.get("kind") or "" in models,
    }
    _require_columns(table, [name for name, given in named_by_user.items() if not given])
    facility, ids = join_id(table, layout.id or "id")
    ids = np.array(_texts(pd.Series(ids)), dtype=object)
    if (facility < 0).any():
        row = row_name(table, int(facility.argmin()))
        raise ModelError(f"{row} has no id. Give it one, or leave it out with --where.")
    rated_in = as_list(rating_heading or "condition")
    origin = np.arange(len(table))  # each row's place in the table as it was given
    if layout.years_across:
        table, origin = years_into_rows(table, as_list(layout.condition)[0])
        facility = facility[origin]
        rated_in = [table.columns[-1]]
        layout = replace(layout, time=table.columns[-2])

    readings, names = _readings(table, rated_in, layout, models)
    latest = latest_ratings(table, layout, facility, ids, readings, repeats)
    rows = latest.rows
    if not len(rows):
        raise ModelError(f"No row has a rating in {', '.join(map(repr, rated_in))}.")

    chosen = table.iloc[rows]
    own_columns = {
        "id": ids[facility[rows]],
        "condition": np.array(readings.scale.names, dtype=object)[latest.condition],
        "kept": kept_rows(table, keep)[rows],
        "repaired": latest.repaired,
    }
    inventory = pd.DataFrame(own_columns, chosen.index)
    # The marks of the user's columns are not those of the inventory's, which may share a name.
    inventory.attrs = table.attrs | {"blank_marks": "{}"}
    unknown = _add_optional_columns(inventory, chosen, columns, models, layout.missing)
    if unknown.all():
        raise ModelError("With these values of --missing, no facility has a known scale.")

    # A facility with no rating is described by its last row.
    source = pd.Series(np.arange(len(table))).groupby(facility).last()
    source[facility[rows]] = rows
    shown: list[Hashable] = list(carry)
    if latest.any_stale or latest.repaired.any():
        shown += filter(None, [layout.time, layout.repaired])
    labels = list(dict.fromkeys(find_column(table, name) for name in shown))
    carried = table[labels].iloc[source].set_axis(ids[source.index])
    for name, written in texts.iloc[origin[source]].items():
        label = find_column(table, name)
        carried[label] = np.where(written.isna(), carried[label], written)
    return Reading(
        inventory=inventory[~unknown],
        models={kind: model.replace(**names) for kind, model in models.items()},
        unrated=np.delete(ids, facility[rows]).tolist(),
        unscaled=inventory["id"][unknown].tolist(),
        carried=carried,
    )


def _add_optional_columns(
    inventory: pd.DataFrame,
    table: pd.DataFrame,
    columns: Mapping[str, Sequence[str]],
    models: Mapping[str, Model],
    missing: Any,
) -> Flags:
    """Fill them in from the same rows of the user's table. Gives the rows with no known scale."""
    headings = {name_key(label) for label in table.columns}
    given = {name: [name] for name in OPTIONAL_COLUMNS if name_key(name) in headings}
    given |= {name: list(factors) for name, factors in columns.items() if factors}
    for name, factors in given.items():
        if name in LABELS:
            inventory[name] = _texts(column_of(table, factors[0]))
        else:
            inventory[name] = product(table, factors)

    kept = inventory["kept"].to_numpy()
    for column in columns_among(table, given.get("theta", [])):
        refuse_marks(column, kept)
    if "theta" in given:
        kept = kept | inventory["theta"].isna().to_numpy()
    else:
        has_no_theta = np.array([model.theta is None for model in models.values()])
        kept = kept | has_no_theta[kind_numbers(inventory, models)]
    unknown = unknown_scales(table, given, missing, kept)

    # An empty factor is refused here, where the user's own heading is still known.
    needed = {"cost_scale": ~unknown, "benefit_scale": ~unknown, "removal_cost": ~unknown & ~kept}
    for name, rows in needed.items():
        for column in columns_among(table, given.get(name, [])):
            needed_numbers(column, f"column {column.name!r}", rows)
    return unknown


def _require_columns(table: pd.DataFrame, names: list[str]) -> None:
    """Refuse a table that lacks these default headings, and name the options that replace them."""
    errors = {}
    for name in names:
        try:
            find_column(table, name)
        except ModelError as error:
            errors[name] = error
    if errors:
        first_error = next(iter(errors.values()))
        options = " and ".join(f"--{name} COLUMN" for name in errors)
        raise ModelError(f"{first_error} Name your own with {options}.")


def _readings(
    table: pd.DataFrame, names: list[Hashable], layout: Layout, models: Mapping[str, Model]
) -> tuple[Readings, dict[str, tuple[str, ...]]]:
    """Each row's condition, and what to change in the models so that they use the same names."""
    if layout.order is None and layout.bands is None and len(names) == 1:
        column = without_missing(column_of(table, names[0]), layout.missing)
        return _as_written(column, models), {}
    readings = take_readings(table, names, layout)
    if readings.unclear.any() and len(names) > 1:
        row = row_name(table, int(readings.unclear.argmax()))
        raise ModelError(f"{row} has ticks in several columns. Leave one.")
    if readings.unclear.any():
        problem = "is not in --order. Add it; or, if it means 'not rated', give it to --missing."
        column = column_of(table, names[0])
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
    scale = Scale(tuple(texts[i] for i in order), {})
    return Readings(values, np.zeros(len(codes), bool), scale)


def _texts(column: pd.Series) -> list[str]:
    """Cells as text, in which a whole number that was read as 7.0 is '7'."""
    codes, texts = distinct_texts(column)
    if column.dtype.kind == "f":
        texts = [text.removesuffix(".0") for text in texts]
    return [texts[code] for code in codes]
