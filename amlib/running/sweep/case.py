"""One case: its model and its table. The notebook and `--no-notebooks` share this code."""

import csv
import io
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from amlib import labels
from amlib.builders import port_case, with_repair_cost
from amlib.errors import ModelError, NotApplicableError
from amlib.model import Model, require_model
from amlib.practice.extensions import require_one_theta
from amlib.practice.model_files.model_format import number_in
from amlib.practice.model_files.models import load_model
from amlib.practice.tables.cells import as_text, tidy
from amlib.practice.tables.disk import write_atomically
from amlib.solvers.independent import solve_independent
from amlib.solvers.iteration import solve
from amlib.solvers.solution import Solution, actions_in_words, gain_over

NUMBERS = ("theta", "discount", "repair_cost_scale")
RESULTS = ("policy", "value", "benefit", "cost", "life")
WORDS = ("case", "model_file", "economy", "condition", "action", "independent_action", "note")


def is_unset(value: Any) -> bool:
    """Whether a parameter is None, perhaps spelt out as text."""
    return value is None or (isinstance(value, str) and tidy(value).lower() in ("none", "null"))


def number(name: str, value: Any) -> float | None:
    """A parameter as a float, even if it came as text or from NumPy; None if it is unset."""
    if is_unset(value):
        return None
    text = tidy(str(value))
    # "60,120" and "60 120" are more likely two values than sixty thousand.
    parsed = None if "," in text or " " in text else number_in(text)
    if parsed is None:
        raise ModelError(f"{name} is {text[:60]!r}. Give a plain number, such as 60, 0.96 or 1e2.")
    return float(f"{parsed:z.15g}")  # so that 3 × 0.1 is 0.3


def case_model(
    model: Any = None,
    theta: Any = None,
    discount: Any = None,
    repair_cost_scale: Any = None,
) -> Model:
    """A model, a model file or else the port, with each parameter that is not None put in."""
    if is_unset(model):
        model = port_case()
    elif isinstance(model, str | PathLike):
        model = load_model(model)
    require_model(model, "case_model")
    if (theta := number("theta", theta)) is not None:
        refuse_many_thetas(model)
        model = model.replace(theta=theta)
    if (discount := number("discount", discount)) is not None:
        model = model.replace(discount=discount)
    scale = number("repair_cost_scale", repair_cost_scale)
    return model if scale is None else with_repair_cost(model, scale)


def refuse_many_thetas(model: Model) -> None:
    """Refuse to sweep Θ on a model that has several."""
    require_one_theta(
        model, "Vary discount or repair_cost_scale, or give one model file for each set of Θ."
    )


def case_table(
    model: Model,
    repair_cost_scale: Any = None,
    *,
    best: Solution | None = None,
    apart: Solution | None = None,
) -> dict[str, np.ndarray]:
    """Both models' results, as columns with one entry a state. `model` is already scaled.

    Give its integrated and independent solutions as `best` and `apart`, if you have them.
    """
    (economies, conditions), scale = model.shape, number("repair_cost_scale", repair_cost_scale)
    m, j = np.indices(model.shape)
    theta = np.broadcast_to(np.nan if model.theta is None else model.theta, economies)
    table: dict[str, Any] = {
        "theta": theta[m],
        "discount": model.discount,
        "repair_cost_scale": 1.0 if scale is None else scale,
        "m": m + 1,
        "j": j + 1,
    }
    if isinstance(names := model.economy_names, pd.MultiIndex) and names.names[0] == "period":
        periods = pd.Series(names.get_level_values(0))
        table["period"] = periods.to_numpy()[m]
        table["demand"] = periods.groupby(periods).cumcount().to_numpy()[m] + 1
    if model.economy_names is not None:
        table["economy"] = np.array(labels.in_words(model.economy_names, economies))[m]
    if model.condition_names is not None:
        table["condition"] = np.array(labels.in_words(model.condition_names, conditions))[j]
    best = solve(model) if best is None else best
    table["action"] = actions_in_words(model, best.policy.to_numpy())
    table |= {name: getattr(best, name).to_numpy() for name in RESULTS}
    try:
        apart = solve_independent(model) if apart is None else apart
    except NotApplicableError as reason:
        blank = [f"independent_{name}" for name in ("action", *RESULTS)]
        table |= dict.fromkeys([*blank, "coordination"], np.nan) | {"note": str(reason)}
    else:
        table["independent_action"] = actions_in_words(model, apart.policy.to_numpy())
        table |= {f"independent_{name}": getattr(apart, name).to_numpy() for name in RESULTS}
        table["coordination"] = gain_over(apart, best).clip(min=0)
    return {name: np.broadcast_to(column, model.shape).ravel() for name, column in table.items()}


def save_case(table: Mapping[str, Any], path: str | PathLike[str] | None) -> None:
    """Write a case's columns as CSV; with no `path`, write nothing."""
    if not is_unset(path):
        write_atomically(str(path), case_csv(table))


def case_csv(table: Mapping[str, Any]) -> str:
    """Columns as CSV text. Twelve digits leave out the solver's rounding noise."""
    columns = [
        [cell(value, 15 if name in NUMBERS else 12) for value in np.asarray(column).tolist()]
        for name, column in table.items()
    ]
    return csv_text([[as_text(name) for name in table], *zip(*columns, strict=True)])


def cell(value: Any, digits: int = 15) -> str:
    """One value for a CSV file, where text must not run as a formula."""
    if isinstance(value, float):
        return "" if value != value else f"{value:z.{digits}g}"
    if isinstance(value, str):
        return as_text(value).replace("\r", "\n")  # which the csv module would leave unquoted
    return "" if value is None else str(value)


def parameter_cell(value: Any) -> str:
    """A parameter for a CSV file, with every digit."""
    return repr(value) if isinstance(value, float) and float(cell(value)) != value else cell(value)


def csv_text(rows: Iterable[Iterable[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
