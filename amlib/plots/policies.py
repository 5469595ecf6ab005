"""A policy drawn as the paper draws it: m across, j up."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from amlib.errors import ModelError
from amlib.plots import style, ticks
from amlib.solvers.solution import Solution

_MOST_SYMBOLS = 16
# Convert, leave and repair: dark, light and between, so that they differ in grey too.
_SHADES = ("#444444", "white", style.SKY)
_MARKERS, _SYMBOL_FILLS = "s^o", (style.PALE, "white", style.SKY)


def policy(
    solution: Solution, ax: Axes | None = None, *, title: str = "", lang: str = "en"
) -> Axes:
    """Draw the action in each state: □ convert, △ leave, ○ repair to the condition shown.

    With more than 16 economic states or conditions, the three kinds of action are shaded instead.

    Examples
    --------
    >>> import amlib, amlib.plots
    >>> ax = amlib.plots.policy(amlib.solve(amlib.port_case(theta=60)), title="Θ = 60")
    """
    if not isinstance(solution, Solution):
        raise ModelError("This plot needs a Solution. Pass amlib.solve(model), not the model.")
    say, model, actions = style.speaker(lang), solution.model, solution.policy.to_numpy()
    wider, taller = ticks.room_for(model.condition_names), ticks.room_for(model.economy_names)
    ax = style.axes(ax, (4.8 + wider, 4.1 + taller))
    m, j = np.indices(model.shape) + 1
    kinds = np.select([actions == 0, actions == j], [0, 1], 2)
    names = [say("convert", "転用"), say("leave", "修繕しない"), say("repair", "修繕")]

    handles: list[Any] = []
    if max(model.shape) <= _MOST_SYMBOLS:
        size = min(19, 150 / max(model.shape))
        names[2] = say("repair to the condition shown", "修繕（数字は修繕後の状態）")
        for kind, (marker, fill, name) in enumerate(zip(_MARKERS, _SYMBOL_FILLS, names)):
            look: dict[str, Any] = {"marker": marker, "mfc": fill, "mec": "black", "ls": ""}
            chosen = kinds == kind
            ax.plot(m[chosen], j[chosen], ms=size * (0.85 if kind == 0 else 1), **look)
            handles.append(Line2D([], [], label=name, ms=9, **look))
        for x, y, after in zip(m[kinds == 2], j[kinds == 2], actions[kinds == 2]):
            ax.text(x, y, str(after), ha="center", va="center_baseline", size=0.58 * size)
        ax.grid(color=style.PALE, linewidth=0.6)
    else:
        extent = (0.5, model.shape[0] + 0.5, 0.5, model.shape[1] + 0.5)
        shades = ListedColormap(_SHADES)
        ax.imshow(
            kinds.T,
            cmap=shades,
            vmin=0,
            vmax=2,
            origin="lower",
            extent=extent,
            aspect="auto",
            interpolation="nearest",
        )
        handles = [Patch(fc=fill, ec="black", label=name) for fill, name in zip(_SHADES, names)]

    ax.set(xlim=(0.5, model.shape[0] + 0.5), ylim=(0.5, model.shape[1] + 0.5))
    ax.set_title(style.plain(title))
    ticks.label_states(model, lang, economy=ax.xaxis, condition=ax.yaxis)
    style.legend_below(ax, handles=handles)
    plotted = pd.DataFrame({"m": m.ravel(), "j": j.ravel(), "policy": actions.ravel()})
    return style.finish(ax, plotted)
