"""The shape of the value: Figure 3, and what is left of it when an assumption fails."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from amlib import Solution
from amlib.plots import style

_BAND: dict[str, Any] = {"color": style.PALE, "lw": 9, "solid_capstyle": "butt", "zorder": 0}


def critical_levels(
    solution: Solution, better: int, worse: int, ax: Axes | None = None, *, lang: str = "en"
) -> Axes:
    """Figure 3: Ψ along m in two conditions, with their critical levels marked A and B.

    The markers are those of the paper's caption: ● where Ψ = Θ, ■ where the facility runs in the
    `better` condition, and ▲ where it runs in the `worse` one.
    """
    say = style.speaker(lang)
    ax = style.axes(ax)
    m = np.arange(1, solution.model.shape[0] + 1)
    levels = {j: _critical_level(solution, j) for j in (better, worse)}
    plotted = []
    for number, j in enumerate((better, worse)):
        value = solution.value[j].to_numpy()
        converts = solution.policy[j].to_numpy() == 0
        look = style.series(number + 1)
        look.update(marker="s^"[number], ms=8, markevery=list(~converts))
        ax.plot(m, value, label=say(f"runs, $j$ = {j}", f"運営継続 $j$ = {j}"), **look)
        level = levels[j]
        if level:
            label = f"{'AB'[number]} ($j$ = {j})"
            drop = 31 if j == worse and level == levels[better] else 18
            place = (level, value[level - 1])
            ax.annotate(label, place, (0, -drop), textcoords="offset points", ha="center", size=10)
        plotted.append(pd.DataFrame({"m": m, "j": j, "value": value, "converts": converts}))
    table = pd.concat(plotted, ignore_index=True)
    name = say("converts: $\\Psi = \\Theta$", "転用 $\\Psi = \\Theta$")
    converting = table[table["converts"]]
    ax.plot(converting["m"], converting["value"], "o", color="black", ms=7, label=name)
    _frame(ax, solution, lang)
    ax.margins(x=0.12)  # room for a label under the first point
    ax.set_title(_title_of_levels(levels, lang))
    style.economy_axis(ax.xaxis, solution.model, lang)
    style.legend_below(ax)
    return style.finish(ax, table)


def _critical_level(solution: Solution, j: int) -> int | None:
    """None if, in this condition, the states that convert are not those of the lowest demand."""
    converts = solution.policy[j].to_numpy() == 0
    level = int(converts.sum())
    return level if converts[:level].all() else None


def _title_of_levels(levels: dict[int, int | None], lang: str) -> str:
    say = style.speaker(lang)
    without = ", ".join(str(j) for j, level in levels.items() if level is None)
    if without:
        return say(f"No critical level at j = {without}", f"j = {without} に臨界的水準はない")
    letters = [letter for letter, level in zip("AB", levels.values()) if level]
    if len(letters) == 2:
        return say("A and B are the critical levels", "点 A, B は臨界的水準")
    if len(letters) == 1:
        return say(f"{letters[0]} is the critical level", f"点 {letters[0]} は臨界的水準")
    return say("Neither condition converts", "どちらの劣化状態でも転用しない")


def value_order(
    solution: Solution, along: str, ax: Axes | None = None, *, title: str = "", lang: str = "en"
) -> Axes:
    """Ψ along "m" or along "j", with a band on each step that goes against Property 2."""
    say = style.speaker(lang)
    model = solution.model
    ax = style.axes(ax)
    value = solution.value.to_numpy()
    if along == "m":
        lines = value.T
        other = "j"
        goes_wrong = np.diff(lines) < -1e-9
        label_axis = style.economy_axis
    else:
        lines = value
        other = "m"
        goes_wrong = np.diff(lines) > 1e-9
        label_axis = style.condition_axis
    x = np.arange(1, lines.shape[1] + 1)
    for number, line in enumerate(lines):
        ax.plot(x, line, label=f"${other}$ = {number + 1}", **style.series(number))
    name = say("wrong way", "単調性に反する")
    for row, step in np.argwhere(goes_wrong):
        piece = slice(step, step + 2)
        ax.plot(x[piece], lines[row, piece], label=name, **_BAND)
        name = "_nolegend_"
    _frame(ax, solution, lang)
    ax.set_title(style.plain(title))
    label_axis(ax.xaxis, model, lang)
    style.legend_below(ax, columns=4)
    m, j = np.indices(model.shape).reshape(2, -1) + 1
    return style.finish(ax, pd.DataFrame({"m": m, "j": j, "value": value.ravel()}))


def _frame(ax: Axes, solution: Solution, lang: str) -> None:
    model = solution.model
    say = style.speaker(lang)
    theta = np.asarray(model.theta).item()
    ax.axhline(theta, color=style.GREY, lw=0.8, zorder=1)
    edge = ax.get_yaxis_transform()
    ax.text(1.01, theta, "$\\Theta$", transform=edge, va="center", color=style.GREY)
    ax.margins(x=0.08, y=0.14)
    ax.set_ylabel(style.with_unit(say("Value $\\Psi$", "最適値関数 $\\Psi$"), model, lang))
