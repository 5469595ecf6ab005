"""Notebook 13: the value function as the highest of the policies' lines."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes

from amlib import Model
from amlib.fields import Floats
from amlib.labels import typeset
from amlib.plots import style


def policy_lines(
    offers: Floats,
    value: Floats,
    lines: Mapping[float, Floats],
    model: Model,
    state: tuple[int, int],
    ax: Axes | None = None,
    *,
    lang: str = "en",
) -> Axes:
    """Ψ at each Θ in `offers`, with each policy's line, keyed by a Θ at which it is optimal."""
    say = style.speaker(lang)
    ax = style.axes(ax)
    plotted = pd.DataFrame({"theta": offers, "value": value})
    name = say("Ψ, the best of all policies", "Ψ（全政策の最大値）")
    ax.plot(offers, value, color="#BBBBBB", lw=6, label=name)
    for number, (theta, line) in enumerate(lines.items()):
        plotted[f"policy_{theta:zg}"] = line
        written = typeset(f"{theta:zg}")
        name = say(f"policy optimal at Θ = {written}", f"Θ = {written} の最適政策")
        ax.plot(offers, line, lw=1.3, label=name, **style.series(number, markers=False))
    ax.set_xlim(offers[0], offers[-1])
    ax.set_xlabel(style.with_unit(say("Site value Θ", "転用便益 Θ"), model, lang))
    ax.set_ylabel(style.with_unit(say("Project value", "期待プロジェクト価値"), model, lang))
    ax.set_title(say(f"From state {state}", f"施設状態 {state}"))
    style.legend_below(ax, columns=2)
    return style.finish(ax, plotted)
