"""A sweep's inputs, read once and checked before anything runs."""

import ast
import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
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
    source, defaults = _read_notebook(path)
    axes = axes_of(given, defaults)
    for lang in axes.get("lang", []):
        if lang not in ("en", "ja") and not notebook:
            raise ModelError(f"lang is {lang!r}. Give 'en' or 'ja'.")
    if "model_file" not in axes and isinstance(defaults.get("model_file"), str):
        axes["model_file"] = [path.parent / defaults["model_file"]]

    # A range that runs from low factors to high ones is meant.
    warn_of_small_discount(max((x for x in axes.get("discount", []) if x is not None), default=0))

    files: dict[str, bytes] = {}
    loaded = [_take_model(each, files) for each in axes.get("model_file", [None])]
    if "model_file" in axes:
        axes["model_file"] = list(dict.fromkeys(name for name, _ in loaded))
    models = [model for _, model in loaded]
    if any(theta is not None for theta in axes.get("theta", [])):
        for model in models:
            refuse_many_thetas(model)
    # A worker's warning would not reach the user, so the smallest scale is tried here.
    if cuts := [x for x in axes.get("repair_cost_scale", []) if x is not None and 0 <= x < 1]:
        for model in models:
            with_repair_cost(model, min(cuts))

    cases, states = cases_of(axes), max(model.shape[0] * model.shape[1] for model in models)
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


def parameters_of(notebook: str | PathLike[str]) -> list[str]:
    """The names that a notebook's parameters cell sets."""
    return list(_read_notebook(Path(notebook))[1])


def _take_model(given: Any, files: dict[str, bytes]) -> tuple[str | None, Model]:
    """A model and the name of its file, whose contents are added to `files`."""
    if given is None:
        return None, port_case()
    if isinstance(given, Model):
        name, data, model = f"model-{len(files) + 1}.toml", to_toml(given).encode(), given
    elif isinstance(given, str | PathLike):
        path = Path(given)
        name, data, model = path.name, read_bytes(path, MAX_BYTES), load_model(path)
    else:
        raise ModelError(f"The model is a {type(given).__name__}. Give a Model or a file's path.")
    if any(name.casefold() == other.casefold() and data != files[other] for other in files):
        raise ModelError(f"Two model files are called {name}. Rename one of them.")
    files[name] = data
    return name, model


def _read_notebook(path: Path) -> tuple[bytes, dict[str, Any]]:
    """The notebook without what running it adds, and its parameters' defaults."""
    data = read_bytes(path, MAX_BYTES)
    try:
        notebook = json.loads(data)
        for cell in notebook["cells"]:
            cell["source"] = "".join(cell["source"])
            cell["metadata"].setdefault("tags", [])
            if cell["cell_type"] == "code":
                cell.update(outputs=[], execution_count=None)
        notebook["cells"] = [
            cell
            for cell in notebook["cells"]
            if "injected-parameters" not in cell["metadata"]["tags"]
        ]
        tagged = [cell for cell in notebook["cells"] if "parameters" in cell["metadata"]["tags"]]
        defaults = _defaults(tagged[0]["source"]) if tagged else {}
    except SyntaxError as error:
        raise ModelError(f"{path.name}, parameters cell: {error}. Keep it plain Python.") from None
    except (ValueError, LookupError, TypeError, AttributeError):
        raise ModelError(f"{path.name} is not a Jupyter notebook.") from None
    if not defaults:
        raise ModelError(
            f'{path.name} needs a cell tagged "parameters" that sets what is to be swept, such as '
            "`theta = 60`. In JupyterLab, add the tag in the Property Inspector."
        )
    return json.dumps(notebook).encode(), defaults


def _defaults(source: str) -> dict[str, Any]:
    defaults: dict[str, Any] = {}
    for line in ast.parse(source).body:
        if isinstance(line, ast.Assign | ast.AnnAssign) and line.value:
            target = line.targets[0] if isinstance(line, ast.Assign) else line.target
            if isinstance(target, ast.Name):
                defaults[target.id] = None
                with suppress(ValueError, TypeError):
                    defaults[target.id] = ast.literal_eval(line.value)
    return defaults
