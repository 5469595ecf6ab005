"""`amlib solve`: the best action in each state of a model file, and what it is worth."""

import argparse
import json
from typing import Any

import numpy as np
import pandas as pd

from amlib import labels
from amlib.cli.theta import add_theta_option, with_theta
from amlib.model import Model, state_words
from amlib.practice.extensions import forecast_periods
from amlib.practice.model_files.models import load_model
from amlib.practice.report.forecast import present_economies
from amlib.solvers.iteration import solve
from amlib.solvers.solution import Solution, actions_in_words

_SCREEN_WIDTH = 110
_LEAST_COLUMN_WIDTH = 8


def add_parser(commands: Any) -> None:
    """Add `solve` and its options to the command line.

    Parameters
    ----------
    commands : argparse subparsers
    """
    parser = commands.add_parser(
        "solve",
        help="print the best policy of a model, and its value",
        description="Print what to do in each state, its value and the expected economic life.",
    )
    parser.add_argument("model", metavar="MODEL", help="a model file, .toml or .xlsx")
    add_theta_option(parser)
    parser.add_argument("--json", action="store_true", help="print JSON, with tables as M×K lists")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    """Solve the model, and print the answer.

    Parameters
    ----------
    options : argparse.Namespace

    Raises
    ------
    ModelError
        If the model or --theta cannot be used.
    """
    model = load_model(options.model)
    if options.theta is not None:
        model = with_theta(model, options.theta)
    solution = solve(model)
    print(_as_json(solution) if options.json else _as_text(solution))


def _as_json(solution: Solution) -> str:
    """The model's settings and the M×K tables, as one JSON object."""
    model = solution.model
    life = solution.life.to_numpy(object, copy=True)
    life[~np.isfinite(solution.life)] = None  # JSON has no inf
    economies, conditions = state_words(model)
    result = {
        "format": 1,
        "name": model.name,
        "unit": model.unit,
        "discount": model.discount,
        "theta": np.asarray(model.theta).tolist(),
        "economy_names": economies,
        "condition_names": conditions,
        "periods": forecast_periods(model),
        "policy": solution.policy.to_numpy().tolist(),
        "value": solution.value.to_numpy().tolist(),
        "life": life.tolist(),
        "error_bound": float(solution.error_bound),
    }
    return json.dumps(result, allow_nan=False)


def _as_text(solution: Solution) -> str:
    """The tables as text. Under a forecast they are period 1's, and a list of changes follows."""
    model = solution.model
    periods = forecast_periods(model)
    now = present_economies(model)
    names = now.names
    if isinstance(names, pd.MultiIndex):
        names = names.set_names(now.parts)
    rows = pd.Index(map(_printable, labels.in_words(names, now.size)), name="economic state")
    columns = pd.Index(map(_printable, state_words(model)[1]), name="condition")
    actions = actions_in_words(model, solution.policy.to_numpy())
    tables = {
        "action": actions[: now.size],
        "value": _amounts(solution.value.to_numpy()[: now.size]),
    }
    unit = f", in {_printable(model.unit)}" if model.unit else ""
    captions = {
        "action": "What to do now, in period 1" if periods > 1 else "What to do",
        "value": f"Expected present value{unit}",
    }
    notes = []
    if model.theta is not None:
        life = solution.life.to_numpy()[: now.size]
        tables["life"] = np.where(np.isinf(life), "no end", np.char.mod("%.1f", life))
        captions["life"] = "Expected periods until conversion"
        if np.isinf(life).any():
            notes.append("no end: the site may never be converted.")
    if periods > 1:
        notes.append(_changes(actions.reshape(periods, now.size, -1), rows, columns))
    return "\n\n".join([_heading(model), *_laid_out(tables, captions, rows, columns), *notes])


def _amounts(table: np.ndarray) -> np.ndarray:
    """Amounts as texts, all with the decimals that give the largest five figures."""
    largest = np.abs(table).max()
    decimals = int(np.clip(4 - np.floor(np.log10(largest)), 0, 12)) if largest else 0
    return np.vectorize(format)(table, f"z,.{decimals}f")


def _laid_out(
    tables: dict[str, np.ndarray], captions: dict[str, str], rows: pd.Index, columns: pd.Index
) -> list[str]:
    """A grid for each table if they fit the screen, and else one list of all the states."""
    # Counting the least that each column takes spares a large model from being laid out twice.
    if _LEAST_COLUMN_WIDTH * len(columns) < _SCREEN_WIDTH:
        grids = {key: _shown(pd.DataFrame(table, rows, columns)) for key, table in tables.items()}
        if all(len(line) <= _SCREEN_WIDTH for grid in grids.values() for line in grid.split("\n")):
            return [f"{captions[key]}\n{grid}" for key, grid in grids.items()]
    states = pd.MultiIndex.from_product([rows, columns])
    listing = pd.DataFrame({key: table.ravel() for key, table in tables.items()}, states)
    legend = "\n".join(f"{key}: {caption}" for key, caption in captions.items())
    return [legend, _shown(listing.reset_index(), index=False)]


def _changes(actions: np.ndarray, rows: pd.Index, columns: pd.Index) -> str:
    """From T×M×K actions, a row for each period in which a state's action changes."""
    forecast = f"The forecast runs for {len(actions)} periods, and its last one holds for ever."
    changes = [
        (str(t + 2), rows[m], columns[j], actions[t, m, j], actions[t + 1, m, j])
        for t, m, j in np.argwhere(actions[1:] != actions[:-1])
    ]
    if not changes:
        return f"{forecast} The advice is the same in all of them."
    table = pd.DataFrame(
        changes, columns=["from period", rows.name, columns.name, "was", "becomes"]
    )
    return f"{forecast}\nWhen the advice changes\n{_shown(table, index=False)}"


def _heading(model: Model) -> str:
    """One line with the model's name, discount factor and site value."""
    if model.theta is None:
        site = "the site cannot be converted"
    else:
        ends = dict.fromkeys((np.min(model.theta), np.max(model.theta)))
        site = "converting the site yields " + " to ".join(f"{end:,.12g}" for end in ends)
    return f"{_printable(model.name) or 'Model'}: discount factor {model.discount:g}; {site}."


def _shown(table: pd.DataFrame, index: bool = True) -> str:
    """A table of texts, with its columns lined up for a terminal."""
    with pd.option_context("display.unicode.east_asian_width", True):
        text = table.map(lambda cell: " " + _printable(cell)).to_string(index=index)
    return "\n".join(line.rstrip() for line in text.split("\n"))


def _printable(text: str) -> str:
    """A name from a file, without the control characters that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
