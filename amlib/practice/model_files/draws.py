"""The estimation error of a model's tables, kept in a file beside the model.

Beside port.toml it is port.toml.draws.json::

    {"format": 1, "fields": {"deterioration": {"estimate": [[…]], "draws": [[[…]], …]}}}

A fit of demand adds "demand", beside "fields", with the four arrays of a `DemandDraws`. An
implausible fit of deterioration adds "forced", a list of the reasons that --force overrode.
"warnings" has a list of the other warnings of each fit, under "deterioration" and "demand". A
reader that does not know these keys loses nothing else, so the format is still 1.

The estimate is kept so that draws are never used with a table that was edited since.
"""

import json
from collections.abc import Container, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from amlib.errors import ModelError, warn
from amlib.model import Model
from amlib.practice.estimation.demand.draws import DemandDraws
from amlib.practice.records.steps import as_list
from amlib.practice.tables.disk import write_atomically
from amlib.practice.tables.text import MEGABYTE, read_bytes

FORMAT = 1
TABLES = ("deterioration", "economy")
FIELDS = (*TABLES, "demand")
MAX_BYTES = 100 * MEGABYTE
TOLERANCE = 1e-9  # a spreadsheet keeps 15 digits of a table that it saves again
DOUBTS = {  # how each kind is introduced
    "forced": "The estimate of wear failed a check, and was put into this model with --force. "
    "All the advice rests on it. The check found:",
    "deterioration": "The advice rests on an estimate of wear that came with a warning:",
    "demand": "The advice rests on an estimate of demand that came with a warning:",
}


def draws_path(model_path: str | PathLike[str]) -> Path:
    """Where the draws of this model file are kept."""
    path = Path(model_path)
    return path.with_name(f"{path.name}.draws.json")


def save_draws(
    model_path: str | PathLike[str],
    model: Model,
    draws: Mapping[str, Any],
    doubts: Mapping[str, Sequence[str]] | None = None,
) -> None:
    """Replace the file with draws of "deterioration", "economy" or "demand". None is skipped.

    `doubts` has the warnings of each fit, under "deterioration" and "demand"; and under "forced",
    why the fit of deterioration is implausible.
    """
    stored: dict[str, Any] = {"format": FORMAT, "fields": {}}
    for key, messages in (doubts or {}).items():
        if messages and key == "forced":
            stored[key] = list(messages)
        elif messages:
            stored.setdefault("warnings", {})[key] = list(messages)
    for field, tables in draws.items():
        if tables is None:
            continue
        if field == "demand":
            stored[field] = {name: array.tolist() for name, array in vars(tables).items()}
            continue
        if field not in TABLES:
            raise ModelError(f"Draws are kept for {', '.join(FIELDS)}, not for {field!r}.")
        estimate, tables = _table(model, field), np.asarray(tables, dtype=float)
        if not _are_draws_of(tables, estimate):
            raise ModelError(
                f"The draws of {field} must be tables of probabilities, each with the shape "
                f"of the model's, {estimate.shape}."
            )
        stored["fields"][field] = {"estimate": estimate.tolist(), "draws": tables.tolist()}
    text = json.dumps(stored, separators=(",", ":"), sort_keys=True)
    write_atomically(draws_path(model_path), text + "\n")


def load_draws(
    model_path: str | PathLike[str], model: Model, wanted: Container[str] = TABLES
) -> dict[str, Any]:
    """The `wanted` draws beside a model file, or {} if it has none.

    By default these are tables, by the field of `Model` that each replaces. Draws whose table in
    `model` is no longer the estimate are left out with a `ModelWarning`.
    """
    path = draws_path(model_path)
    if not path.exists():
        return {}
    fields, demand, _ = _read(path)
    draws: dict[str, Any] = {}
    changed = set()
    for field, (estimate, tables) in fields.items():
        if field not in wanted:
            continue
        if _is_unchanged(model, field, estimate):
            draws[field] = tables
        else:
            changed.add(field)
    if demand is not None and "demand" in wanted:
        if demand.economy_gap(model) <= TOLERANCE:
            draws["demand"] = demand
        else:
            changed.add("economy")
    for field in sorted(changed):
        warn(
            f"The model's {field} was changed after it was estimated, so the estimation error "
            f"in {path.name} no longer applies and is left out. Run amlib fit again."
        )
    return draws


def load_estimation_error(model_path: str | PathLike[str], model: Model) -> dict[str, Any]:
    """The fullest draws beside a model file, as keywords for `uncertainty` or `write_report`."""
    draws = load_draws(model_path, model, FIELDS)
    if "demand" in draws:
        draws.pop("economy", None)
    return draws


def repeat_fit_warnings(model_path: Path, model: Model) -> None:
    """Repeat the warnings of the fits whose tables are in this model."""
    for key, messages in load_doubts(model_path, model).items():
        for message in messages:
            warn(f"{DOUBTS[key]} {message}")


def load_doubts(model_path: str | PathLike[str], model: Model) -> dict[str, list[str]]:
    """The `doubts` given to `save_draws`, of those fits whose tables are still in the model."""
    path = draws_path(model_path)
    if not path.exists():
        return {}
    fields, demand, doubts = _read(path)
    wear = fields.get("deterioration")
    if wear is None or not _is_unchanged(model, "deterioration", wear[0]):
        del doubts["forced"], doubts["deterioration"]
    if demand is None or not demand.economy_gap(model) <= TOLERANCE:
        del doubts["demand"]
    return doubts


def _is_unchanged(model: Model, field: str, estimate: np.ndarray) -> bool:
    same_shape = getattr(model, field).shape == estimate.shape
    return bool(same_shape and np.abs(_table(model, field) - estimate).max() <= TOLERANCE)


def _read(
    path: Path,
) -> tuple[dict[str, tuple[np.ndarray, np.ndarray]], DemandDraws | None, dict[str, list[str]]]:
    data, demand = read_bytes(path, MAX_BYTES), None
    try:
        stored = json.loads(data)
        version = stored["format"]
        fields = {
            field: (np.array(entry["estimate"], dtype=float), np.array(entry["draws"], dtype=float))
            for field, entry in (stored["fields"].items() if version == FORMAT else ())
        }
        sound = all(f in TABLES and _are_draws_of(d, e) for f, (e, d) in fields.items())
        if version == FORMAT and "demand" in stored:
            demand = DemandDraws(**{k: np.array(v, float) for k, v in stored["demand"].items()})
            sound = sound and _is_sound(demand)
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
        sound = False
    if not sound:
        raise ModelError(f"{path.name} is damaged. Delete it, and run amlib fit again.")
    if version != FORMAT:
        raise ModelError(
            f"{path.name} has format {version!r}, and this amlib reads format {FORMAT}. "
            "Upgrade amlib, or delete it and run amlib fit again."
        )
    # The reasons are only shown, so whatever stands there is no cause to refuse the draws.
    warnings = stored.get("warnings")
    doubts = {"forced": stored.get("forced")} | (warnings if isinstance(warnings, dict) else {})
    return fields, demand, {key: list(map(str, as_list(doubts.get(key) or []))) for key in DOUBTS}


def _is_sound(demand: DemandDraws) -> bool:
    periods, states = demand.levels.shape
    return bool(
        demand.economy.shape == (states, states)
        and demand.drawn_levels.shape == (len(demand), periods, states)
        and _are_draws_of(demand.drawn_economy, demand.economy)
        and all(np.isfinite(array).all() for array in vars(demand).values())
        and np.ptp(demand.levels[0]) > 0
    )


def _table(model: Model, field: str) -> np.ndarray:
    table = getattr(model, field)
    return table.toarray() if sparse.issparse(table) else table


def _are_draws_of(tables: np.ndarray, estimate: np.ndarray) -> bool:
    return bool(
        tables.size
        and tables.shape[1:] == estimate.shape
        and (tables >= 0).all()
        and (np.abs(tables.sum(axis=-1) - 1) <= TOLERANCE).all()
    )
