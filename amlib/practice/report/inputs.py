"""The model's own tables, for a reader to check."""

from collections.abc import Callable
from typing import Any

import numpy as np

from amlib.labels import typeset
from amlib.model import Model
from amlib.practice.report.catalogue import translate
from amlib.practice.report.grids import Cell, Grid, even_spread
from amlib.practice.report.wording import States

_MOST_ROWS = 30
_MOST_WEAR_TABLES = 6


def input_grids(model: Model, economies: States, conditions: States) -> dict[str, Any]:
    """Lay out the benefits, Θ if it varies, the costs, π and P.

    Parameters
    ----------
    model : Model
    economies, conditions : States
        With a forecast, `economies` are those of period 1.

    Returns
    -------
    dict
        A `Grid` under "cost" and "economy". Under "benefit" is one if it varies by condition or
        period, and under "by_economy" one of what varies by economic state alone; or else None.
        "deterioration" lists (economic state in words, Grid), with no words if there is one P.
    """
    lang = economies.lang
    size = economies.size
    periods = model.shape[0] // size
    observed = conditions.called(translate(lang, "condition found"))
    repaired = conditions.called(translate(lang, "condition after repair"))
    grids: dict[str, Any] = {"benefit": None, "by_economy": None}

    columns = {}
    if model.benefit.ndim == 2:
        grids["benefit"] = _grid(economies, repaired, model.benefit, _amount)
    elif periods > 1:
        years = States(translate(lang, "period"), None, periods, lang)
        grids["benefit"] = _grid(years, economies, model.benefit.reshape(periods, size), _amount)
    else:
        columns[translate(lang, "Benefit of a period")] = model.benefit
    if isinstance(model.theta, np.ndarray):
        columns[translate(lang, "Site value Θ")] = model.theta
    if columns:
        headings = States("", tuple(columns), len(columns))
        amounts = np.column_stack(list(columns.values()))
        grids["by_economy"] = _grid(economies, headings, amounts, _amount)
    grids["cost"] = _grid(observed, repaired, model.cost, _amount)

    # With a forecast, period 1's states lead to period 2's.
    economy = model.economy[:size, size : 2 * size] if periods > 1 else model.economy
    grids["economy"] = _transitions(economies.called(translate(lang, "now")), economy)
    if model.deterioration.ndim == 2:
        grids["deterioration"] = [("", _transitions(repaired, model.deterioration))]
    else:
        grids["deterioration"] = [
            (economies.one(m), _transitions(repaired, model.deterioration[m]))
            for m in even_spread(size, _MOST_WEAR_TABLES)
        ]
    return grids


def _grid(down: States, across: States, table: np.ndarray, cell: Callable[[float], Cell]) -> Grid:
    """A table with `cell` of each number."""
    return Grid(down, across, lambda row, column: cell(table[row, column]), most_rows=_MOST_ROWS)


def _transitions(states: States, table: np.ndarray) -> Grid:
    """A table of the chance that each state is followed by each."""
    return _grid(states, states.called(translate(states.lang, "next period")), table, _chance)


def _chance(number: float) -> Cell:
    """A probability, which is faint if it is 0."""
    return Cell(f"{number:.3f}") if number else Cell("0", "faint")


def _amount(number: float) -> Cell:
    """An amount of money, or a dash for a move that is not allowed."""
    if np.isinf(number):
        return Cell("–", "faint")
    return Cell(typeset(f"{number:z,.0f}" if abs(number) >= 1e5 else f"{number:z,.6g}"))
