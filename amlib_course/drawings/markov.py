"""The two Markov chains: wear without repair, and the assumptions (9) and (14)."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from amlib.fields import Floats
from amlib.plots import style


def wear(chances: Floats, ax: Axes | None = None, *, lang: str = "en") -> Axes:
    """The chance of each condition (columns) after 0, 1, … years (rows)."""
    say = style.speaker(lang)
    ax = style.axes(ax)
    table = pd.DataFrame(chances, columns=[f"j = {j + 1}" for j in range(chances.shape[1])])
    for number, name in enumerate(table):
        (line,) = ax.plot(table.index, table[name], label=f"${name}$", **style.series(number))
        line.set_markersize(3)
    ax.set_title(say("New pavement, never repaired", "修繕しない場合の新設舗装の劣化"))
    ax.set(xlabel=say("Years since new", "経過年数"), ylabel=say("Probability", "確率"))
    style.legend_below(ax, columns=5)
    return style.finish(ax, table.rename_axis("year").reset_index())


def tails(table: Floats, chain: str, ax: Axes | None = None, *, lang: str = "en") -> Axes:
    """The tail sums of the chain "P" or "π", a line for each column. Falls are pointed out."""
    say = style.speaker(lang)
    ax = style.axes(ax)
    title, now, then, letter = {
        "P": (say("Wear: assumption (9)", "劣化過程：条件(9)"), "j", "k", "h"),
        "π": (say("Demand: assumption (14)", "便益過程：条件(14)"), "m", "n", "z"),
    }[chain]
    states = np.arange(1, len(table) + 1)
    # The first column is 1 in every row, and says nothing.
    for number, level in enumerate(states[1:]):
        ax.plot(states, table[:, level - 1], label=f"${letter} = {level}$", **style.series(number))
    for row, column in np.argwhere(np.diff(table, axis=0) < -1e-12):
        x = row + 2
        y = table[row + 1, column]
        arrow = {"arrowstyle": "->", "shrinkB": 4}
        ax.annotate(say("falls", "減少"), (x, y), (x, y + 0.17), ha="center", arrowprops=arrow)
    ax.set(title=title, xticks=states, ylim=(0, 1.05))
    ax.set_xlabel(say(f"This year's state ${now}$", f"今期の状態 ${now}$"))
    event = f"${then} \\geq {letter}$"
    ax.set_ylabel(say(f"Probability that next year {event}", f"次期に {event} となる確率"))
    style.legend_below(ax, columns=4)
    row, column = np.indices(table.shape)[:, :, 1:].reshape(2, -1)
    plotted = {"state": row + 1, "at_least": column + 1, "chance": table[row, column]}
    return style.finish(ax, pd.DataFrame({"chain": chain, **plotted}))
