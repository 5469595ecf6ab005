"""The paper's bar charts: one economic state, with a bar for each condition."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.text import Text

from amlib import labels
from amlib.analysis.options import option_values
from amlib.errors import ModelError, NotApplicableError
from amlib.fields import Floats
from amlib.model import Model, require_model
from amlib.plots import style, ticks
from amlib.solvers.independent import solve_independent
from amlib.solvers.iteration import solve

_MOST_BARS = 40
_MOST_FIGURES = 8
_WHITE: dict[str, Any] = {"fc": "white", "ec": "black", "lw": 0.8}
_HATCHED: dict[str, Any] = _WHITE | {"fc": "none", "hatch": "////"}
# Outlined in black, a thin shortfall would look like the black excess.
SHORTFALL: dict[str, Any] = {"fc": "white", "ec": style.ORANGE, "lw": 1.2, "hatch": "////"}
_BLACK: dict[str, Any] = {"fc": "black", "lw": 0}


def value_split(model: Model, m: Any, ax: Axes | None = None, *, lang: str = "en") -> Axes:
    """Draw Ψ in economic state `m` as Ψ′ (white), Δ̂ (hatched) and V (black): Figures 10 and 11.

    The figure above each bar is Ψ. Where some Ψ′ is negative, stacked parts would hide one
    another, so they stand side by side as steps, each starting where the last one ends.

    Parameters
    ----------
    model : Model
        The facility, with M economic states and K conditions.
    m : int or label
        The economic state, counted from 1.
    ax : Axes, optional
        Where to draw. By default, a new figure.
    lang : {"en", "ja"}
        The language of the labels.

    Returns
    -------
    Axes
        `numbers` gives `perpetual`, `option`, `coordination` and `value` for each condition.

    Raises
    ------
    NotApplicableError
        Where `solve_independent` does, or with more than 40 conditions.

    Examples
    --------
    >>> import amlib, amlib.plots
    >>> ax = amlib.plots.value_split(amlib.port_case(theta=120), m=3)
    """
    require_model(model, "plots.value_split")
    say = style.speaker(lang)
    row = _row(model, m)
    parts = option_values(model)
    perpetual = parts.perpetual.to_numpy()[row]
    option = parts.option.to_numpy()[row]
    coordination = parts.coordination.to_numpy()[row]
    value = perpetual + option + coordination

    ax = _axes(ax, model)
    first, second, third = _places(len(value), 3, stacked=perpetual.min() >= 0)
    name = say("$\\Psi\\,'$ run for ever", "$\\Psi\\,'$ 永久供用")
    ax.bar(height=perpetual, label=name, **first, **_WHITE)
    name = say("$\\hat\\Delta$ option to convert", "$\\hat\\Delta$ 転用オプション")
    ax.bar(height=option, bottom=perpetual, label=name, **second, **_HATCHED)
    name = say("$V$ coordination", "$V$ 同時決定の価値")
    ax.bar(height=coordination, bottom=perpetual + option, label=name, **third, **_BLACK)
    _frame(ax, model, row, say("Project value", "期待プロジェクト価値"), lang)
    _write_figures(ax, third["x"], value, value, lang)
    plotted = {"perpetual": perpetual, "option": option, "coordination": coordination}
    return style.finish(ax, _table(row, **plotted, value=value))


def comparison(
    model: Model, m: Any, quantity: str = "benefit", ax: Axes | None = None, *, lang: str = "en"
) -> Axes:
    """Draw the "benefit" or "cost" of both models in economic state `m`: Figures 12 and 13.

    The outlined bar is the integrated model. A black part on top is what the independent model
    has more; a hatched part within is what it has less, which a stacked bar could not show.
    The figure above each bar is that difference.

    Parameters
    ----------
    model : Model
        The facility, with M economic states and K conditions.
    m : int or label
        The economic state, counted from 1.
    quantity : {"benefit", "cost"}
        φ of equation (21b), or ψ of equation (21a).
    ax : Axes, optional
        Where to draw. By default, a new figure.
    lang : {"en", "ja"}
        The language of the labels.

    Returns
    -------
    Axes
        `numbers` gives the `integrated` and `independent` amounts for each condition.

    Raises
    ------
    NotApplicableError
        Where `solve_independent` does, or with more than 40 conditions.

    Examples
    --------
    >>> import amlib, amlib.plots
    >>> ax = amlib.plots.comparison(amlib.port_case(theta=120), m=3, quantity="cost")
    """
    require_model(model, "plots.comparison")
    say = style.speaker(lang)
    row = _row(model, m)
    titles = {
        "benefit": say("Expected benefit", "期待便益"),
        "cost": say("Expected repair cost", "期待修繕費用"),
    }
    if quantity not in titles:
        raise ModelError(f"quantity is {quantity!r}. Give 'benefit' or 'cost'.")
    integrated = getattr(solve(model), quantity).to_numpy()[row]
    independent = getattr(solve_independent(model), quantity).to_numpy()[row]
    gap = independent - integrated
    symbol = "\\phi" if quantity == "benefit" else "\\psi"
    hat = f"$\\hat{symbol}$"

    ax = _axes(ax, model)
    first, second = _places(len(gap), 2, stacked=min(integrated.min(), independent.min()) >= 0)
    name = say(f"${symbol}$ integrated", f"${symbol}$ 基本モデル")
    ax.bar(height=integrated, label=name, **first, **_WHITE)
    name = say(f"{hat} independent: more", f"{hat} 独立型の超過分")
    ax.bar(height=gap.clip(min=0), bottom=integrated, label=name, **second, **_BLACK)
    name = say(f"{hat} independent: less", f"{hat} 独立型の不足分")
    less = ax.bar(height=gap.clip(max=0), bottom=integrated, label=name, **second, **SHORTFALL)
    _frame(ax, model, row, titles[quantity], lang)
    for bar, short in zip(less, gap < -1e-9 * np.abs(integrated)):
        bar.set_visible(short)  # only now, because the legend copies the first bar
    _write_figures(ax, second["x"], np.maximum(integrated, independent), gap, lang, sign="+")
    return style.finish(ax, _table(row, integrated=integrated, independent=independent))


def _row(model: Model, m: Any) -> int:
    """The row of the tables for economic state `m`, if the chart can hold it."""
    if model.shape[1] > _MOST_BARS:
        raise NotApplicableError(
            f"This chart has a bar for each condition and holds {_MOST_BARS}; the model has "
            f"{model.shape[1]}. Pick the conditions you need from the result tables instead."
        )
    return labels.position(m, model.economy_names, model.shape[0], "economic state")


def _axes(ax: Axes | None, model: Model) -> Axes:
    return style.axes(ax, (style.SIZE[0], style.SIZE[1] + ticks.room_for(model.condition_names)))


def _places(conditions: int, parts: int, stacked: bool) -> list[dict[str, Any]]:
    """Where each part of the bars stands."""
    j = np.arange(1, conditions + 1)
    width = 0.6 if stacked else 0.78 / parts
    shifts = np.zeros(parts) if stacked else (np.arange(parts) - (parts - 1) / 2) * width
    return [{"x": j + shift, "width": width} for shift in shifts]


def _write_figures(
    ax: Axes, across: Floats, tops: Floats, figures: Floats, lang: str, sign: str = ""
) -> None:
    """Write `figures` above the bars, in the same multiple of money as the ticks."""
    largest = np.abs(ax.dataLim.intervaly).max()
    write = ticks.money_writer(largest, lang)
    ax.yaxis.set_major_formatter(lambda amount, _: write(amount, tick=True))
    if len(figures) <= _MOST_FIGURES:
        for x, top, figure in zip(across, tops, figures):
            text = write(figure, sign)
            place = (x, max(top, 0))
            ax.annotate(text, place, (0, 3), textcoords="offset points", ha="center", size=9)
    # Ticks are remade whenever the axis changes, and "億" needs its font on the new ones too.
    sample = Text(text=write(largest))
    style.set_fonts(sample)
    ax.tick_params("y", labelfontfamily=sample.get_fontfamily())


def _frame(ax: Axes, model: Model, row: int, quantity: str, lang: str) -> None:
    """The limits, titles and legend."""
    below_zero = ax.dataLim.y0 < 0
    for bar in ax.patches:  # else a stacked bar's foot pins the top of the axis
        bar.sticky_edges.y[:] = [] if below_zero else [0]
    if below_zero:
        ax.axhline(0, color="black", lw=0.8)
    ax.margins(y=0.1)
    ax.set_title(style.plain(_title(model, row, lang)))
    ax.set_ylabel(style.with_unit(quantity, model, lang))
    style.condition_axis(ax.xaxis, model, lang)
    style.legend_below(ax, handlelength=1.2)


def _title(model: Model, row: int, lang: str) -> str:
    state = ticks.shortened(labels.in_words(model.economy_names, model.shape[0])[row], 24)
    if model.economy_names is None:
        state = f"m = {state}"
    if model.theta is None:
        return state
    theta = np.broadcast_to(model.theta, model.shape[0])[row]
    write = ticks.money_writer(abs(theta), lang)
    return f"Θ = {write(theta, tick=True)}, {state}"


def _table(row: int, **columns: Floats) -> pd.DataFrame:
    table = pd.DataFrame(columns)
    return pd.DataFrame({"m": row + 1, "j": table.index + 1}).join(table)
