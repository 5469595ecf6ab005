"""Notebook 16: the value of being free to wait."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes

from amlib import Model
from amlib.plots import style
from amlib_course.drawings.legends import share_legend


def value_of_waiting(
    gains: Mapping[tuple[int, int], pd.DataFrame], model: Model, *, lang: str = "en"
) -> Axes:
    """A panel for each state (m, j); returns the first.

    Each table holds Ψ − Θ by today's Θ, in the columns `fixed`, `drifting` and `following`.
    """
    say = style.speaker(lang)
    panels = style.panels(len(gains), sharey=True)
    names = {
        "fixed": say("never moves", "変動しない"),
        "drifting": say("drifts by itself", "独立に変動"),
        "following": say("follows demand", "需要に連動"),
    }
    for ax, ((m, j), table) in zip(panels, gains.items()):
        for number, (column, name) in enumerate(names.items()):
            ax.plot(table.index, table[column], label=name, **style.series(number))
        ax.set_xticks(table.index)
        ax.set_xlabel(style.with_unit(say("Today's site value Θ", "現在の転用便益 Θ"), model, lang))
        ax.set_ylabel(style.with_unit(say("Ψ − Θ", "待つことの価値 Ψ − Θ"), model, lang))
        ax.set_title(say(f"Value of waiting in state ({m}, {j})", f"施設状態 ({m}, {j})"))
        style.legend_below(ax)
        style.finish(ax, pd.DataFrame({"m": m, "j": j, **table}).reset_index())
    share_legend(panels)
    return panels[0]
