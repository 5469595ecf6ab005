"""One bar for each state, showing its action as Θ or time goes by."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from amlib.fields import Floats, Ints
from amlib.model import Model, state_words
from amlib.plots import style
from amlib.solvers.solution import REPAIR, action_kinds

_NARROWEST_LABELLED = 0.018  # as a share of the axis


def action_bars(
    ax: Axes, model: Model, edges: Floats, policies: Ints, rows: list[int], lang: str
) -> pd.DataFrame:
    """Draw `policies[i]` from `edges[i]` to `edges[i + 1]`, for the economic states `rows`.

    Returns one row for each stretch over which a state keeps its action.
    """
    say = style.speaker(lang)
    conditions = model.shape[1]
    kinds = action_kinds(policies)
    stretches = []
    states = [(m, j) for m in rows for j in range(conditions)]
    # A gap separates the bars of one economic state from those of the next.
    heights = [place + 0.6 * (place // conditions) for place in range(len(states))]
    for height, (m, j) in zip(heights, states):
        actions = policies[:, m, j]
        starts = np.flatnonzero(np.diff(actions, prepend=-1))  # where the action changes
        for start, end in zip(starts, [*starts[1:], -1]):
            low = edges[start]
            high = edges[end]
            k = actions[start]
            kind = kinds[start, m, j]
            fill = style.ACTION_SHADES[kind]
            ax.barh(height, high - low, 0.8, low, fc=fill, ec="black", lw=0.5, clip_on=False)
            if kind == REPAIR and high - low > _NARROWEST_LABELLED * np.ptp(edges):
                ax.text((low + high) / 2, height, str(k), ha="center", va="center_baseline", size=8)
            stretches.append((m + 1, j + 1, low, high, k))

    demand, wear = state_words(model)
    if model.condition_names is not None:  # a bar names its repair by number
        wear = [f"{j}: {word}" for j, word in enumerate(wear, 1)]
    if len(rows) == 1:
        words = wear
        title = style.condition_title(lang)
    else:
        words = [f"({demand[m]}, {wear[j]})" for m, j in states]
        title = say("State $(m, j)$", "施設状態 $(m, j)$")
    ax.set_yticks(heights, [style.plain(word) for word in words], size=9)
    ax.set(xlim=(edges[0], edges[-1]), ylim=(-0.7, heights[-1] + 0.7), ylabel=title)
    legend = zip(style.ACTION_SHADES, style.action_names(lang))
    handles = [Patch(fc=fill, ec="black", lw=0.5, label=name) for fill, name in legend]
    style.legend_below(ax, handles=handles)
    return pd.DataFrame(stretches, columns=["m", "j", "from", "to", "policy"])
