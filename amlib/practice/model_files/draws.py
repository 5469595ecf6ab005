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
from typing import Any, NamedTuple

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
INTRODUCTIONS = {  # of each kind of warning
    "forced": "The estimate of wear failed a check, and was put into this model with --force. "
    "All the advice rests on it. The check found:",
    "deterioration": "The advice rests on an estimate of wear that came with a warning:",
    "demand": "The advice rests on an estimate of demand that came with a warning:",
}


class _Contents(NamedTuple):
    """A file of draws. `estimates` and `tables` are by field, and `warnings` by kind."""

    estimates: dict[str, np.ndarray]
    tables: dict[str, np.ndarray]
    demand: DemandDraws | None
    warnings: dict[str, list[str]]

    def still_hold(self, model: Model, field: str) -> bool:
        """Whether the file has draws of a field, and the model still has their estimate."""
        if field == "demand":
            return self.demand is not None and self.demand.economy_gap(model) <= TOLERANCE
        estimate = self.estimates.get(field)
        if estimate is None or getattr(model, field).shape != estimate.shape:
            return False
        return bool(np.abs(_table(model, field) - estimate).max() <= TOLERANCE)


def draws_path(model_path: str | PathLike[str]) -> Path:
    """Name the file in which a model file's draws are kept.

    Parameters
    ----------
    model_path : str or Path

    Returns
    -------
    Path
    """
    path = Path(model_path)
    return path.with_name(f"{path.name}.draws.json")


def save_draws(
    model_path: str | PathLike[str],
    model: Model,
    draws: Mapping[str, Any],
    warnings: Mapping[str, Sequence[str]] | None = None,
) -> None:
    """Replace the draws beside a model file.

    Parameters
    ----------
    model_path : str or Path
    model : Model
        As it now stands in that file.
    draws : dict
        Tables under "deterioration" (draws×K×K) and "economy" (draws×M×M), and a `DemandDraws`
        under "demand". None is skipped.
    warnings : dict, optional
        Those of each fit, under "deterioration" and "demand"; and under "forced", why the fit of
        deterioration is implausible.

    Raises
    ------
    ModelError
        If the draws are not tables of probabilities like the model's.
    """
    stored: dict[str, Any] = {"format": FORMAT, "fields": {}}
    for kind, messages in (warnings or {}).items():
        if messages and kind == "forced":
            stored[kind] = list(messages)
        elif messages:
            stored.setdefault("warnings", {})[kind] = list(messages)
    for field, tables in draws.items():
        if tables is None:
            continue
        if field == "demand":
            stored[field] = {name: array.tolist() for name, array in vars(tables).items()}
            continue
        if field not in TABLES:
            raise ModelError(f"Draws are kept for {', '.join(FIELDS)}, not for {field!r}.")
        estimate = _table(model, field)
        tables = np.asarray(tables, dtype=float)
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
    """Read the draws beside a model file.

    Draws whose table in `model` is no longer the estimate are left out with a `ModelWarning`.

    Parameters
    ----------
    model_path : str or Path
    model : Model
        As it now stands in that file.
    wanted : container of str
        Of "deterioration", "economy" and "demand". By default the first two, which are tables that
        replace the field of `Model` of that name.

    Returns
    -------
    dict
        The draws by those names; empty if there is no file.

    Raises
    ------
    ModelError
        If the file of draws is damaged, or of a later format.
    """
    path = draws_path(model_path)
    if not path.exists():
        return {}
    contents = _read(path)
    draws = {}
    changed = set()
    for field, stored in {**contents.tables, "demand": contents.demand}.items():
        if stored is None or field not in wanted:
            continue
        if contents.still_hold(model, field):
            draws[field] = stored
        else:
            changed.add("economy" if field == "demand" else field)
    for field in sorted(changed):
        warn(
            f"The model's {field} was changed after it was estimated, so the estimation error "
            f"in {path.name} no longer applies and is left out. Run amlib fit again."
        )
    return draws


def load_estimation_error(model_path: str | PathLike[str], model: Model) -> dict[str, Any]:
    """Read the fullest draws beside a model file.

    Parameters
    ----------
    model_path : str or Path
    model : Model
        As it now stands in that file.

    Returns
    -------
    dict
        Keywords for `uncertainty` or `write_report`; empty if there are no draws.

    Raises
    ------
    ModelError
        If the file of draws is damaged, or of a later format.
    """
    draws = load_draws(model_path, model, FIELDS)
    if "demand" in draws:
        draws.pop("economy", None)
    return draws


def repeat_fit_warnings(model_path: Path, model: Model) -> None:
    """Repeat the warnings of the fits whose tables are in this model.

    Parameters
    ----------
    model_path : str or Path
    model : Model
        As it now stands in that file.
    """
    for kind, messages in load_fit_warnings(model_path, model).items():
        for message in messages:
            warn(f"{INTRODUCTIONS[kind]} {message}")


def load_fit_warnings(model_path: str | PathLike[str], model: Model) -> dict[str, list[str]]:
    """Read the warnings of the fits whose tables are still in the model.

    Parameters
    ----------
    model_path : str or Path
    model : Model
        As it now stands in that file.

    Returns
    -------
    dict
        As `save_draws` takes them.

    Raises
    ------
    ModelError
        If the file of draws is damaged, or of a later format.
    """
    path = draws_path(model_path)
    if not path.exists():
        return {}
    contents = _read(path)
    if not contents.still_hold(model, "deterioration"):
        del contents.warnings["forced"], contents.warnings["deterioration"]
    if not contents.still_hold(model, "demand"):
        del contents.warnings["demand"]
    return contents.warnings


def _read(path: Path) -> _Contents:
    """What a file of draws holds, unless it is damaged or of another format."""
    data = read_bytes(path, MAX_BYTES)
    estimates = {}
    tables = {}
    demand = None
    try:
        stored = json.loads(data)
        version = stored["format"]
        if version == FORMAT:
            for field, entry in stored["fields"].items():
                estimates[field] = np.array(entry["estimate"], float)
                tables[field] = np.array(entry["draws"], float)
            if "demand" in stored:
                arrays = {name: np.array(array, float) for name, array in stored["demand"].items()}
                demand = DemandDraws(**arrays)
        sound = all(
            field in TABLES and _are_draws_of(tables[field], estimates[field]) for field in tables
        )
        sound = sound and (demand is None or _is_sound(demand))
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
    given = {"forced": stored.get("forced")}
    if isinstance(stored.get("warnings"), dict):
        given |= stored["warnings"]
    warnings = {kind: list(map(str, as_list(given.get(kind) or []))) for kind in INTRODUCTIONS}
    return _Contents(estimates, tables, demand, warnings)


def _is_sound(demand: DemandDraws) -> bool:
    """Whether the arrays of some draws of demand are finite, and fit together."""
    periods, states = demand.levels.shape
    return bool(
        demand.economy.shape == (states, states)
        and demand.drawn_levels.shape == (len(demand), periods, states)
        and _are_draws_of(demand.drawn_economy, demand.economy)
        and all(np.isfinite(array).all() for array in vars(demand).values())
        and np.ptp(demand.levels[0]) > 0
    )


def _table(model: Model, field: str) -> np.ndarray:
    """One of the model's tables, as a dense array."""
    table = getattr(model, field)
    return table.toarray() if sparse.issparse(table) else table


def _are_draws_of(tables: np.ndarray, estimate: np.ndarray) -> bool:
    """Whether there are tables of probabilities, each with the estimate's shape."""
    return bool(
        tables.size
        and tables.shape[1:] == estimate.shape
        and (tables >= 0).all()
        and (np.abs(tables.sum(axis=-1) - 1) <= TOLERANCE).all()
    )
