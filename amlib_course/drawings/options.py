"""The option to convert: what it is worth, and where it is used."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

import amlib
from amlib import lazy
from amlib.labels import typeset
from amlib.plots import style

# Loaded on first use, because that module imports this one.
__getattr__, __dir__ = lazy.on_first_use(
    __name__,
    {
        "value_against_offer": "amlib_course.released.options",
        "worth_of_deciding_later": "amlib_course.released.options",
    },
)


def value_against_theta(
    thetas: np.ndarray,
    value: ArrayLike,
    for_ever: float,
    model: amlib.Model,
    state: tuple[int, int],
    ax: Axes | None = None,
    *,
    lang: str = "en",
) -> Axes:
    """One state's `value` Ψ̂ at each of the `thetas`, above the lines Ψ′ = `for_ever` and Θ."""
    say = style.speaker(lang)
    value = np.asarray(value)
    perpetual = np.full(len(thetas), for_ever)
    ax = style.axes(ax)
    lines = [
        (value, say("$\\hat\\Psi$ convert when it is best", "$\\hat\\Psi$ 最適な時点で転用")),
        (perpetual, say("$\\Psi\\,'$ never convert", "$\\Psi\\,'$ 永久供用")),
        (thetas, say("$\\Theta$ convert today", "$\\Theta$ 直ちに転用")),
    ]
    for number, (line, name) in enumerate(lines):
        ax.plot(thetas, line, label=name, **style.series(number, markers=False))
    name = say("value of waiting", "決定を待つ価値")
    ax.fill_between(thetas, np.maximum(perpetual, thetas), value, color=style.PALE, label=name)
    ax.set(xlim=(thetas[0], thetas[-1]), ylim=(thetas[0], None), title=f"(m, j) = {state}")
    ax.set_xlabel(style.with_unit(say("Site value Θ", "転用便益 Θ"), model, lang))
    ax.set_ylabel(style.with_unit(say("Project value", "期待プロジェクト価値"), model, lang))
    style.legend_below(ax, columns=2)
    plotted = pd.DataFrame({"theta": thetas, "independent": value, "perpetual": perpetual})
    return style.finish(ax, plotted)


def terms_of_the_sum(
    model: amlib.Model,
    start: tuple[int, int],
    converts: np.ndarray,
    corrected: np.ndarray,
    printed: np.ndarray,
    ax: Axes | None = None,
    *,
    lang: str = "en",
) -> Axes:
    """What each converting state adds to (51) from `start`, by φ′(n) and by φ′(m): M×K tables."""
    say = style.speaker(lang)
    states = np.argwhere(converts) + 1
    plotted = pd.DataFrame(states, columns=["n", "l"]).assign(
        corrected=corrected[converts], printed=printed[converts]
    )
    x = np.arange(len(states))
    ax = style.axes(ax)

    def draw_bars(column: str, name: str, shift: float, fill: str, hatch: str) -> None:
        terms = plotted[column]
        total = typeset(f"{terms.sum():z.2f}")
        label = name + say(f": sum {total}", f"：合計 {total}")
        ax.bar(x + shift, terms, 0.38, fc=fill, ec="black", lw=0.8, hatch=hatch, label=label)

    name = say("with $\\phi\\,'(n)$", "$\\phi\\,'(n)$ の場合")
    draw_bars("corrected", name, shift=-0.19, fill=style.SKY, hatch="")
    name = say("with $\\phi\\,'(m)$, as printed", "$\\phi\\,'(m)$ の場合（原文）")
    draw_bars("printed", name, shift=0.19, fill="white", hatch="////")
    ax.axhline(0, color="black", lw=0.8)
    case = f"(m, j) = {start}, Θ = {model.theta:g}"
    ax.set_title(say(f"The option's value from {case}", f"転用オプション価値の内訳：{case}"))
    rotation = 90 if len(states) > 8 else 0
    ax.set_xticks(x, [f"({n}, {worn})" for n, worn in states], rotation=rotation)
    ax.set_xlabel(say("State at conversion $(n, l)$", "転用時の施設状態 $(n, l)$"))
    ax.set_ylabel(style.with_unit(say("Term of (51)", "式(51)の各項"), model, lang))
    if len(states):
        style.legend_below(ax, columns=2)
    else:
        note = say("From this state, the port never converts.", "この状態からは転用に至らない。")
        ax.text(0.5, 0.6, note, ha="center", transform=ax.transAxes)
    return style.finish(ax, plotted)
