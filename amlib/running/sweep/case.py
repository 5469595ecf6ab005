"""One case: its model and its table. The notebook and `--no-notebooks` share this code."""

import csv
import io
import math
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
    """The model of one case, with each parameter that is not None put in.

    Parameters
    ----------
    model : Model or path, optional
        By default, the paper's port.
    theta : number, optional
        The site value Θ, in the model's unit. Like the next two, it may be given as text.
    discount : number, optional
        The discount factor δ.
    repair_cost_scale : number, optional
        Multiplies every repair's cost. The running costs c[j, j] stay.

    Returns
    -------
    Model

    Raises
    ------
    ModelError
        If a parameter is no number or is out of range, or `theta` would replace several Θ.
    """
    if is_unset(model):
        model = port_case()
    elif isinstance(model, str | PathLike):
        model = load_model(model)
    require_model(model, "case_model")
    theta = number("theta", theta)
    if theta is not None:
        refuse_many_thetas(model)
        model = model.replace(theta=theta)
    discount = number("discount", discount)
    if discount is not None:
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
    """The results of the integrated and the independent model, in every state.

    Parameters
    ----------
    model : Model
        Its repair costs are already scaled.
    repair_cost_scale : number, optional
        Only recorded in the table.
    best, apart : Solution, optional
        The integrated and the independent solution, if you have them.

    Returns
    -------
    dict of ndarray, each of shape (M × K,)
        The columns of a sweep's results.csv. Money is in the model's unit, and life in periods.
    """
    economies, conditions = model.shape
    scale = number("repair_cost_scale", repair_cost_scale)
    m, j = np.indices(model.shape)
    theta = np.broadcast_to(np.nan if model.theta is None else model.theta, economies)
    table: dict[str, Any] = {
        "theta": theta[m],
        "discount": model.discount,
        "repair_cost_scale": 1.0 if scale is None else scale,
        "m": m + 1,
        "j": j + 1,
    }
    names = model.economy_names
    if isinstance(names, pd.MultiIndex) and names.names[0] == "period":
        periods = pd.Series(names.get_level_values(0))
        table["period"] = periods.to_numpy()[m]
        table["demand"] = periods.groupby(periods).cumcount().to_numpy()[m] + 1
    if names is not None:
        table["economy"] = np.array(labels.in_words(names, economies))[m]
    if model.condition_names is not None:
        table["condition"] = np.array(labels.in_words(model.condition_names, conditions))[j]
    best = solve(model) if best is None else best
    table |= _columns(model, best, prefix="")
    try:
        apart = solve_independent(model) if apart is None else apart
    except NotApplicableError as reason:
        blank = [f"independent_{name}" for name in ("action", *RESULTS)]
        table |= dict.fromkeys([*blank, "coordination"], np.nan) | {"note": str(reason)}
    else:
        table |= _columns(model, apart, prefix="independent_")
        table["coordination"] = gain_over(apart, best).clip(min=0)
    return {name: np.broadcast_to(column, model.shape).ravel() for name, column in table.items()}


def _columns(model: Model, solution: Solution, prefix: str) -> dict[str, Any]:
    """One solution's M×K tables, by their headings."""
    columns = {prefix + name: getattr(solution, name).to_numpy() for name in RESULTS}
    return {f"{prefix}action": actions_in_words(model, solution.policy.to_numpy())} | columns


def save_case(table: Mapping[str, Any], path: str | PathLike[str] | None) -> None:
    """Write a case's table as CSV.

    Parameters
    ----------
    table : dict of array_like
        Columns of one length, as from `case_table`.
    path : path or None
        With None, nothing is written.
    """
    if not is_unset(path):
        write_atomically(str(path), case_csv(table))


def case_csv(table: Mapping[str, Any]) -> str:
    """Columns as CSV text. Twelve digits leave out the solver's rounding noise."""
    columns = []
    for name, column in table.items():
        digits = 15 if name in NUMBERS else 12
        columns.append([cell(value, digits) for value in np.asarray(column).tolist()])
    return csv_text([[as_text(name) for name in table], *zip(*columns, strict=True)])


def cell(value: Any, digits: int = 15) -> str:
    """One value for a CSV file, where text must not run as a formula."""
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:z.{digits}g}"
    if isinstance(value, str):
        return as_text(value).replace("\r", "\n")  # which the csv module would leave unquoted
    return "" if value is None else str(value)


def parameter_cell(value: Any) -> str:
    """A parameter for a CSV file, with every digit."""
    text = cell(value)
    if isinstance(value, float) and float(text) != value:
        return repr(value)
    return text


def csv_text(rows: Iterable[Iterable[str]]) -> str:
    """Rows of cells as CSV text, with plain line ends."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
