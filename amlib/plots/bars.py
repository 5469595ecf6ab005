"""The paper's bar charts: one economic state, with a bar for each condition."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from amlib import labels
from amlib.analysis.options import option_values
from amlib.errors import ModelError, NotApplicableError
from amlib.model import Model, theta_text
from amlib.plots import style
from amlib.solvers.independent import solve_independent
from amlib.solvers.iteration import solve

_MOST_BARS = 40
_MOST_FIGURES = 8
_WHITE: dict[str, Any] = {"fc": "white", "ec": "black", "lw": 0.8, "width": 0.6}
_HATCHED: dict[str, Any] = _WHITE | {"fc": "none", "hatch": "////"}
_BLACK: dict[str, Any] = _WHITE | {"fc": "black", "lw": 0}


def value_split(model: Model, m: Any, ax: Axes | None = None, *, lang: str = "en") -> Axes:
    """Draw Ψ in economic state `m` as Ψ′ (white), Δ̂ (hatched) and V (black): Figures 10 and 11.

    Examples
    --------
    >>> import amlib, amlib.plots
    >>> ax = amlib.plots.value_split(amlib.port_case(theta=120), m=3)
    """
    say, row, parts = style.speaker(lang), _row(model, m), option_values(model)
    j = np.arange(1, model.shape[1] + 1)
    perpetual, option, coordination = (
        table.to_numpy()[row] for table in (parts.perpetual, parts.option, parts.coordination)
    )
    ax = style.axes(ax)
    ax.bar(j, perpetual, label=say("$\\Psi'$ run for ever", "$\\Psi'$ 永久供用"), **_WHITE)
    name = say("$\\hat\\Delta$ option to convert", "$\\hat\\Delta$ 転用オプション")
    ax.bar(j, option, bottom=perpetual, label=name, **_HATCHED)
    name = say("$V$ coordination", "$V$ 同時決定の価値")
    ax.bar(j, coordination, bottom=perpetual + option, label=name, **_BLACK)
    value = perpetual + option + coordination
    _write_above(ax, value, [f"{each:,.1f}" for each in value])
    _frame(ax, model, row, say("Project value", "期待プロジェクト価値"), lang)
    plotted = {"perpetual": perpetual, "option": option, "coordination": coordination}
    return style.finish(ax, pd.DataFrame({"m": row + 1, "j": j, **plotted, "value": value}))


def comparison(
    model: Model, m: Any, quantity: str = "benefit", ax: Axes | None = None, *, lang: str = "en"
) -> Axes:
    """Draw the "benefit" or "cost" of both models in economic state `m`: Figures 12 and 13.

    The outlined bar is the integrated model. A black part on top is what the independent model
    has more; a hatched part within is what it has less, which a stacked bar could not show.

    Examples
    --------
    >>> import amlib, amlib.plots
    >>> ax = amlib.plots.comparison(amlib.port_case(theta=120), m=3, quantity="cost")
    """
    say, row = style.speaker(lang), _row(model, m)
    titles = {
        "benefit": say("Expected benefit", "期待便益"),
        "cost": say("Expected repair cost", "期待修繕費用"),
    }
    if quantity not in titles:
        raise ModelError(f"quantity is {quantity!r}. Give 'benefit' or 'cost'.")
    together, apart = (
        getattr(solver(model), quantity).to_numpy()[row] for solver in (solve, solve_independent)
    )
    j, gap = np.arange(1, model.shape[1] + 1), apart - together
    symbol = "\\phi" if quantity == "benefit" else "\\psi"
    ax = style.axes(ax)
    ax.bar(j, together, label=say(f"${symbol}$ integrated", f"${symbol}$ 基本モデル"), **_WHITE)
    hat = f"$\\hat{symbol}$"
    name = say(f"{hat} independent: more", f"{hat} 独立型の超過分")
    ax.bar(j, gap.clip(min=0), bottom=together, label=name, **_BLACK)
    name = say(f"{hat} independent: less", f"{hat} 独立型の不足分")
    ax.bar(j, gap.clip(max=0), bottom=together, label=name, **_HATCHED)
    gaps = [f"{each:+z,.1f}".replace("-", "−").replace("+0.0", "0") for each in gap]
    _write_above(ax, np.maximum(together, apart), gaps)
    _frame(ax, model, row, titles[quantity], lang)
    plotted = {"m": row + 1, "j": j, "integrated": together, "independent": apart}
    return style.finish(ax, pd.DataFrame(plotted))


def _row(model: Model, m: Any) -> int:
    if model.shape[1] > _MOST_BARS:
        raise NotApplicableError(
            f"This chart has a bar for each condition and holds {_MOST_BARS}; the model has "
            f"{model.shape[1]}. Pick the conditions you need from the result tables instead."
        )
    return labels.position(m, model.economy_names, model.shape[0], "economic state")


def _write_above(ax: Axes, heights: Any, texts: list[str]) -> None:
    if len(texts) <= _MOST_FIGURES and max(map(len, texts)) <= 8:
        for j, (height, text) in enumerate(zip(heights, texts), 1):
            place = (j, max(height, 0))
            ax.annotate(text, place, (0, 3), textcoords="offset points", ha="center", size=9)


def _frame(ax: Axes, model: Model, row: int, quantity: str, lang: str) -> None:
    for bar in ax.patches:  # else a stacked bar's foot pins the top of the axis
        bar.sticky_edges.y[:] = [0]
    ax.margins(y=0.1)
    state = labels.in_words(model.economy_names, model.shape[0])[row]
    state = state if model.economy_names is not None else f"m = {state}"
    ax.set_title(style.plain(state if model.theta is None else f"Θ = {theta_text(model)}, {state}"))
    ax.set_ylabel(style.with_unit(quantity, model, lang))
    style.condition_axis(ax.xaxis, model, lang)
    style.legend_below(ax, handlelength=1.2)
