"""Drawings for notebook 25: when to inspect."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from amlib import Model
from amlib.plots import style
from amlib_course.drawings.legends import share_legend

# Convert, run and inspect. Blue means a repair in other figures, so an inspection is orange.
_SHADES = (style.ACTION_SHADES[0], "white", style.ORANGE)


def when_to_look(choice: np.ndarray, years: int, *, lang: str = "en") -> Axes:
    """A panel for each last known condition, over the first `years` years. Returns the first.

    `choice` has the axes m, k and t, with t from 0. It holds 0 to convert, 1 to run without
    looking, and 2 to inspect.
    """
    say = style.speaker(lang)
    economies, conditions, _ = choice.shape
    panels = style.panels(conditions, sharey=True)
    panels[0].figure.set(size_inches=(10.5, 3.2))
    m, t = np.indices((economies, years)) + 1
    for k, ax in enumerate(panels, start=1):
        shown = choice[:, k - 1, 1 : years + 1]
        cells = ax.pcolormesh(t, m, shown, cmap=ListedColormap(_SHADES), vmin=0, vmax=2)
        cells.set(edgecolor="#BBBBBB", linewidth=0.4)
        ax.set(xticks=[1, *range(5, years + 1, 5)], yticks=range(1, economies + 1))
        ax.set_title(say(f"Last known condition $k$ = {k}", f"最後に確認した劣化状態 $k$ = {k}"))
        ax.set_xlabel(say("Years since then, $t$", "確認からの年数 $t$"))
        plotted = {"k": k, "m": m.ravel(), "t": t.ravel(), "choice": shown.ravel()}
        style.finish(ax, pd.DataFrame(plotted))
    panels[0].set_ylabel(say("Economic state $m$", "経済状態 $m$"))
    names = [
        say("convert", "転用"),
        say("run without looking", "点検せずに運営"),
        say("inspect", "点検"),
    ]
    keys = [Patch(fc=shade, ec=style.GREY, label=name) for shade, name in zip(_SHADES, names)]
    share_legend(panels, keys)
    return panels[0]


def cycles(by_length: pd.Series, optimal: float, port: Model, *, lang: str = "en") -> Axes:
    """The value of a fixed cycle against its length in years, under the `optimal` value."""
    say = style.speaker(lang)
    ax = style.axes(None)
    table = pd.DataFrame({"cycle": by_length, "optimal": optimal}).rename_axis("years")
    ax.plot(table["cycle"], label=say("fixed cycle", "一定周期の点検"), **style.series(0))
    dashed = style.series(1, markers=False)
    ax.plot(table["optimal"], label=say("optimal policy", "最適政策"), **dashed)
    ax.set_xticks(table.index)
    ax.set_title(say("Fixed cycles when failure is hidden", "破損が見えない場合の定期点検"))
    ax.set_xlabel(say("Years between inspections", "点検間隔（年）"))
    ax.set_ylabel(style.with_unit(say("Value", "期待プロジェクト価値"), port, lang))
    style.legend_below(ax)
    return style.finish(ax, table.reset_index())
