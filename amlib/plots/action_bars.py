"""One bar for each state, showing its action as Θ or time goes by."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from amlib import labels
from amlib.fields import Floats, Ints
from amlib.model import Model
from amlib.plots import style

# Dark, light and between, so that they differ in grey too.
_CONVERT, _LEAVE, _REPAIR = "#555555", "white", style.SKY
_NARROWEST_LABELLED = 0.018  # as a share of the axis


def action_bars(
    ax: Axes, model: Model, edges: Floats, policies: Ints, rows: list[int], lang: str
) -> pd.DataFrame:
    """Draw `policies[i]` from `edges[i]` to `edges[i + 1]`, for the economic states `rows`.

    Returns one row for each stretch over which a state keeps its action.
    """
    say, (economies, conditions) = style.speaker(lang), model.shape
    stretches = []
    states = [(m, j) for m in rows for j in range(conditions)]
    heights = [place + 0.6 * (place // conditions) for place in range(len(states))]
    for height, (m, j) in zip(heights, states):
        actions = policies[:, m, j]
        starts = np.flatnonzero(np.diff(actions, prepend=-1))
        for low, high, k in zip(edges[starts], edges[[*starts[1:], -1]], actions[starts]):
            fill = _CONVERT if k == 0 else _LEAVE if k == j + 1 else _REPAIR
            ax.barh(height, high - low, 0.8, low, fc=fill, ec="black", lw=0.5, clip_on=False)
            if fill == _REPAIR and high - low > _NARROWEST_LABELLED * np.ptp(edges):
                ax.text((low + high) / 2, height, str(k), ha="center", va="center_baseline", size=8)
            stretches.append((m + 1, j + 1, low, high, k))

    demand = labels.in_words(model.economy_names, economies)
    wear = labels.in_words(model.condition_names, conditions)
    if model.condition_names is not None:  # a bar names its repair by number
        wear = [f"{j}: {word}" for j, word in enumerate(wear, 1)]
    if len(rows) == 1:
        words, title = wear, say("Condition $j$ (1 is best)", "劣化状態 $j$（1 が最良）")
    else:
        words = [f"({demand[m]}, {wear[j]})" for m, j in states]
        title = say("State $(m, j)$", "施設状態 $(m, j)$")
    ax.set_yticks(heights, [style.plain(word) for word in words], size=9)
    ax.set(xlim=(edges[0], edges[-1]), ylim=(-0.7, heights[-1] + 0.7), ylabel=title)
    names = {
        _CONVERT: say("convert", "転用"),
        _LEAVE: say("leave", "修繕しない"),
        _REPAIR: say("repair to the condition shown", "修繕（数字は修繕後の状態）"),
    }
    edge: dict[str, Any] = {"ec": "black", "lw": 0.5}
    style.legend_below(ax, handles=[Patch(fc=fill, label=n, **edge) for fill, n in names.items()])
    return pd.DataFrame(stretches, columns=["m", "j", "from", "to", "policy"])
