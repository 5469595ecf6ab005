"""A policy drawn as the paper draws it: m across, j up."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from amlib.fields import Ints
from amlib.plots import style, ticks
from amlib.solvers.solution import CONVERT, REPAIR, Solution, action_kinds, require_solution

_MOST_SYMBOLS = 16


def policy(
    solution: Solution, ax: Axes | None = None, *, title: str = "", lang: str = "en"
) -> Axes:
    """Draw the action in each state: □ convert, △ do nothing, ○ repair to the condition shown.

    With more than 16 economic states or conditions, the three kinds of action are shaded instead.

    Parameters
    ----------
    solution : Solution
        Whose policy is drawn, with m across and j up.
    ax : Axes, optional
        Where to draw. By default, a new figure.
    title : str
        Written above the plot.
    lang : {"en", "ja"}
        The language of the labels.

    Returns
    -------
    Axes
        `numbers` gives `m`, `j` and `policy` for each state.

    Examples
    --------
    >>> import amlib, amlib.plots
    >>> ax = amlib.plots.policy(amlib.solve(amlib.port_case(theta=60)), title="Θ = 60")
    """
    require_solution(solution, "plots.policy")
    model = solution.model
    actions = solution.policy.to_numpy()
    economies, conditions = model.shape
    as_symbols = max(model.shape) <= _MOST_SYMBOLS
    names = style.action_names(lang, repair_shown=as_symbols)
    width = 4.8 + ticks.room_for(model.condition_names)
    height = 4.1 + ticks.room_for(model.economy_names)
    ax = style.axes(ax, (width, height))
    draw = _draw_symbols if as_symbols else _draw_shades
    handles = draw(ax, actions, names)

    ax.set(xlim=(0.5, economies + 0.5), ylim=(0.5, conditions + 0.5))
    ax.set_title(style.plain(title))
    style.economy_axis(ax.xaxis, model, lang)
    style.condition_axis(ax.yaxis, model, lang)
    style.legend_below(ax, handles=handles)
    return style.finish(ax, style.by_state(actions, "policy"))


def _draw_symbols(ax: Axes, actions: Ints, names: list[str]) -> list[Any]:
    """Draw a marker for each state, and return the legend's handles."""
    kinds = action_kinds(actions)
    size = min(19, 150 / max(actions.shape))
    handles = []
    for kind, name in enumerate(names):
        marker = style.ACTION_MARKERS[kind]
        fill = style.ACTION_FILLS[kind]
        look: dict[str, Any] = {"marker": marker, "mfc": fill, "mec": "black", "ls": ""}
        m, j = np.nonzero(kinds == kind)
        ax.plot(m + 1, j + 1, ms=0.85 * size if kind == CONVERT else size, **look)
        handles.append(Line2D([], [], label=name, ms=9, **look))
    for x, y in np.argwhere(kinds == REPAIR):
        after = str(actions[x, y])
        ax.text(x + 1, y + 1, after, ha="center", va="center_baseline", size=0.58 * size)
    ax.grid(color=style.PALE, linewidth=0.6)
    return handles


def _draw_shades(ax: Axes, actions: Ints, names: list[str]) -> list[Any]:
    """Shade a cell for each state, and return the legend's handles."""
    economies, conditions = actions.shape
    shades = style.ACTION_SHADES
    ax.imshow(
        action_kinds(actions).T,
        cmap=ListedColormap(shades),
        vmin=0,
        vmax=2,
        origin="lower",
        extent=(0.5, economies + 0.5, 0.5, conditions + 0.5),
        aspect="auto",
        interpolation="nearest",
    )
    return [Patch(fc=fill, ec="black", label=name) for fill, name in zip(shades, names)]
