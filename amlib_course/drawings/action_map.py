"""Notebook 21: the best action over two parameters of a sweep."""

from numbers import Real

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_hex
from matplotlib.patches import Patch

from amlib.plots import style
from amlib.running.sweep import Sweep
from amlib.solvers.solution import CONVERT, LEAVE
from amlib_course.drawings import sweeps
from amlib_course.drawings.legends import share_legend


def can_map(done: Sweep) -> bool:
    """Whether the sweep varies exactly two parameters, and both are numbers."""
    names = sweeps.varied(done)
    values = [value for name in names for value in done.parameters[name]]
    return len(names) == 2 and all(isinstance(value, Real) for value in values)


def action_maps(done: Sweep, states: list[pd.DataFrame], *, lang: str = "en") -> Axes:
    """A panel for each state's rows, with a cell for each case. Returns the first panel."""
    panels = style.panels(len(states), sharey=True)
    conditions = int(done.results["j"].max())
    for ax, rows in zip(panels, states):
        _draw_map(ax, done, rows, conditions, lang)
    share_legend(panels)
    return panels[0]


def _draw_map(ax: Axes, done: Sweep, rows: pd.DataFrame, conditions: int, lang: str) -> None:
    x, y = sweeps.varied(done)
    rows = rows.assign(policy=pd.to_numeric(rows["policy"], errors="coerce"))
    table = rows.pivot(index=y, columns=x, values="policy")
    # Keep the place of a row or column whose cases all failed.
    table = table.reindex(index=sorted(done.parameters[y]), columns=sorted(done.parameters[x]))
    j = int(rows["j"].iloc[0])
    names, shades = _looks(j, conditions, lang)
    ax.pcolormesh(
        table.columns,
        table.index,
        table.to_numpy(float),
        shading="nearest",
        cmap=ListedColormap(shades).with_extremes(bad=style.ORANGE),
        vmin=-0.5,
        vmax=conditions + 0.5,
    )
    repairs = [k for k in range(1, conditions + 1) if k != j]
    drawn = [k for k in [0, j, *repairs] if (rows["policy"] == k).any()]
    keys = [Patch(fc=shades[k], ec="black", label=names[k]) for k in drawn]
    if table.isna().any(axis=None):
        missing = style.speaker(lang)("no result", "結果なし")
        keys.append(Patch(fc=style.ORANGE, ec="black", label=missing))
    ax.legend(handles=keys)
    titles = sweeps.axis_titles(done, lang)
    ax.set_xlabel(titles.get(x, style.plain(x)))
    ax.set_ylabel(titles.get(y, style.plain(y)))
    ax.set_title(sweeps.state_title(rows, lang))
    style.finish(ax, rows[["m", "j", x, y, "policy"]])
    ax.spines[["top", "right"]].set_visible(True)  # or a white region would have no edge


def _looks(j: int, conditions: int, lang: str) -> tuple[list[str], list[str]]:
    """The name and shade of each action 0 to K in condition j. A larger repair is darker."""
    say = style.speaker(lang)
    targets = range(conditions + 1)
    names = [say(f"repair to {k}", f"状態 {k} へ修繕") for k in targets]
    shades = [to_hex(colormaps["Blues"](depth)) for depth in np.linspace(0.8, 0.15, len(targets))]
    for action, kind in [(0, CONVERT), (j, LEAVE)]:
        names[action] = style.action_names(lang)[kind]
        shades[action] = style.ACTION_SHADES[kind]
    return names, shades
