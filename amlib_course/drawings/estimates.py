"""Drawings for notebook 18."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from amlib import HazardFit
from amlib.plots import style


def rates_against_truth(
    plain: HazardFit, hidden: HazardFit, truth: np.ndarray, *, lang: str = "en"
) -> Axes:
    """The rates and intervals of two fits of simulated records, beside the true rates."""
    say = style.speaker(lang)
    ax = style.axes(None)
    places = np.arange(1, len(truth) + 1)
    ax.hlines(truth, places - 0.3, places + 0.3, "black", "dashed", label=say("truth", "真の値"))
    fits = {"plain": plain, "hidden": hidden}
    tables = {key: fit.to_frame()[["rate", "low", "high"]] for key, fit in fits.items()}
    names = say("plain fit", "通常の推定"), say("hidden Markov model", "隠れマルコフモデル")
    for number, (table, name) in enumerate(zip(tables.values(), names)):
        rate, low, high = table.to_numpy().T
        look = style.series(number)
        look.update(linestyle="none", marker="o", ms=6, mfc=look["color"] if number else "white")
        shifted = places + 0.2 * number - 0.1
        ax.errorbar(shifted, rate, [rate - low, high - rate], capsize=3, label=name, **look)
    ax.set_xticks(places, [f"{j} → {j + 1}" for j in places])
    ax.set_ylim(bottom=0)
    ax.set_title(say("Simulated ratings with errors", "判定誤差を含む模擬データ"))
    ax.set_xlabel(say("Change of condition", "状態の推移"))
    ax.set_ylabel(say("Hazard rate (per year)", "ハザード率（1 年あたり）"))
    style.legend_below(ax)
    drawn = pd.concat({key: t.assign(truth=truth) for key, t in tables.items()}, names=["fit"])
    return style.finish(ax, drawn.reset_index())
