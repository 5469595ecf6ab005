"""A sweep's inputs, read once and checked before anything runs."""

import hashlib
import json
import math
from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from amlib.builders import port_case, with_repair_cost
from amlib.errors import ModelError
from amlib.model import Model
from amlib.practice.model_files.model_toml import to_toml
from amlib.practice.model_files.models import MAX_BYTES, load_model, warn_of_small_discount
from amlib.practice.tables.text import read_bytes
from amlib.running.library import notebook_folder
from amlib.running.sweep.case import refuse_many_thetas
from amlib.running.sweep.grid import axes_of, cases_of
from amlib.running.sweep.notebook import read_notebook

MAX_NOTEBOOKS = 5_000
MAX_ROWS = 2_000_000


@dataclass(frozen=True)
class Plan:
    """What to run. Files are held as bytes, so that one edited meanwhile changes nothing."""

    axes: dict[str, list[Any]]
    cases: dict[str, dict[str, Any]]
    models: dict[str, bytes]
    notebook: bytes | None
    states: int  # of the largest model
    unit: str
    shipped: bool  # whether the notebook is amlib's own
    has_results_file: bool  # whether the notebook takes that parameter

    def digests(self) -> dict[str, Any]:
        """What tells these inputs from any others."""
        models = {name: digest(data) for name, data in self.models.items()}
        cells = json.loads(self.notebook)["cells"] if self.notebook else []
        sources = json.dumps([[cell["source"], cell["metadata"]["tags"]] for cell in cells])
        return {"models": models, "notebook": digest(sources.encode()) if cells else None}


def digest(data: bytes) -> str:
    """The SHA-256 of these bytes, in hexadecimal."""
    return hashlib.sha256(data).hexdigest()


def make_plan(
    given: Iterable[tuple[str, Any]], notebook: str | PathLike[str] | None, notebooks: bool
) -> Plan:
    """The plan for `given`, a list of parameters with their values."""
    if notebook and not notebooks:
        raise ModelError(
            "A notebook is given, but notebooks are turned off. Choose one of the two."
        )
    path = Path(notebook or notebook_folder() / "20_case.ipynb")
    source, defaults = read_notebook(path)
    axes = axes_of(given, defaults)
    for lang in axes.get("lang", []):
        if lang not in ("en", "ja") and not notebook:
            raise ModelError(f"lang is {lang!r}. Give 'en' or 'ja'.")
    if "model_file" not in axes and isinstance(defaults.get("model_file"), str):
        axes["model_file"] = [path.parent / defaults["model_file"]]

    def values_given(name: str) -> list[Any]:
        """A parameter's values, but for None."""
        return [value for value in axes.get(name, []) if value is not None]

    # A range that runs from low factors to high ones is meant.
    warn_of_small_discount(max(values_given("discount"), default=0))

    files: dict[str, bytes] = {}
    loaded = [_take_model(each, files) for each in axes.get("model_file", [None])]
    if "model_file" in axes:
        axes["model_file"] = list(dict.fromkeys(name for name, _ in loaded))
    models = [model for _, model in loaded]
    cuts = [scale for scale in values_given("repair_cost_scale") if 0 <= scale < 1]
    for model in models:
        if values_given("theta"):
            refuse_many_thetas(model)
        # A worker's warning would not reach the user, so the smallest scale is tried here.
        if cuts:
            with_repair_cost(model, min(cuts))

    cases = cases_of(axes)
    states = max(math.prod(model.shape) for model in models)
    if notebooks and len(cases) > MAX_NOTEBOOKS:
        raise ModelError(
            f"{len(cases):,} cases are past the limit of {MAX_NOTEBOOKS:,} notebooks. "
            "Take a larger step, or give --no-notebooks (in Python, notebooks=False)."
        )
    if len(cases) * states > MAX_ROWS:
        raise ModelError(
            f"{len(cases):,} cases of {states:,} states are past the limit of {MAX_ROWS:,} rows. "
            "Take a larger step."
        )
    unit = models[0].unit if len({model.unit for model in models}) == 1 else ""
    return Plan(
        axes,
        cases,
        files,
        source if notebooks else None,
        states,
        unit,
        shipped=not notebook,
        has_results_file="results_file" in defaults,
    )


def _take_model(given: Any, files: dict[str, bytes]) -> tuple[str | None, Model]:
    """A model and the name of its file, whose contents are added to `files`."""
    if given is None:
        return None, port_case()
    if isinstance(given, Model):
        name = f"model-{len(files) + 1}.toml"
        data = to_toml(given).encode()
        model = given
    elif isinstance(given, str | PathLike):
        path = Path(given)
        name = path.name
        data = read_bytes(path, MAX_BYTES)
        model = load_model(path)
    else:
        raise ModelError(f"The model is a {type(given).__name__}. Give a Model or a file's path.")
    if any(name.casefold() == other.casefold() and data != files[other] for other in files):
        raise ModelError(f"Two model files are called {name}. Rename one of them.")
    files[name] = data
    return name, model
