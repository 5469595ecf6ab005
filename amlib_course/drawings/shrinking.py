"""Drawings for notebook 22."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from amlib import Model
from amlib.plots import style
from amlib.plots.action_bars import action_bars


def advice_by_year(port: Model, policies: np.ndarray, rows: list[int], *, lang: str = "en") -> Axes:
    """The action in each year, from T×M×K `policies`, for the economic states `rows` (from 1)."""
    say = style.speaker(lang)
    ax = style.axes(None, (6.4, 5.4))
    edges = np.linspace(0.5, len(policies) + 0.5, len(policies) + 1)
    bars = action_bars(ax, port, edges, policies, [m - 1 for m in rows], lang)
    ax.set_title(say("The best action, year by year", "各年の最適な行動"))
    ax.set_xlabel(say("Year (1 is this year)", "年（1 が今年）"))
    bars = bars.assign(first_year=bars.pop("from") + 0.5, last_year=bars.pop("to") - 0.5)
    return style.finish(ax, bars.astype(int))


def closed_by(steady: pd.Series, shrinking: pd.Series, *, lang: str = "en") -> Axes:
    """The chance that the port has closed, against the years that it has run."""
    say = style.speaker(lang)
    ax = style.axes(None)
    chances = pd.DataFrame({"steady": steady, "shrinking": shrinking}).rename_axis("years")
    names = say("steady demand", "需要が一定"), say("shrinking demand", "需要が減少")
    for number, (column, name) in enumerate(zip(chances, names)):
        look = style.series(number, markers=False)
        ax.plot(chances[column], label=name, drawstyle="steps-post", **look)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set(xlim=(0, chances.index[-1]), ylim=(-0.02, 1.02))
    ax.set_xlabel(say("Years from now", "現在からの年数"))
    ax.set_ylabel(say("Chance that the port has closed", "転用済みである確率"))
    style.legend_below(ax)
    return style.finish(ax, chances.reset_index())
