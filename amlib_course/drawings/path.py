"""Drawings for notebook 13."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import amlib
from amlib import plots
from amlib.plots import style


def envelope(
    path: amlib.ThetaPath,
    state: tuple[int, int],
    thetas: list[float],
    ax: Axes | None = None,
    *,
    lang: str = "en",
) -> Axes:
    """Ψ(m, j) along Θ, over the lines of the policies that are best at each of `thetas`."""
    say, model, ax = style.speaker(lang), path.model, style.axes(ax)
    end = 1.15 * max(thetas)
    grid = np.r_[0, path.breakpoints[(path.breakpoints > 0) & (path.breakpoints < end)], end]
    plotted = pd.DataFrame({"theta": grid})
    plotted["value"] = path.value(grid)[:, state[0] - 1, state[1] - 1]
    name = say("Ψ, the best of all policies", "Ψ（全政策の最大値）")
    ax.plot(grid, plotted["value"], color="#BBBBBB", lw=6, label=name)
    for number, theta in enumerate(thetas):
        policy = path.solution(theta).policy
        low, high = (
            amlib.evaluate(model.replace(theta=x), policy).value.loc[state] for x in (0, 1)
        )
        plotted[f"policy_{theta:g}"] = line = low + grid * (high - low)
        name = say(f"policy best at Θ = {theta:g}", f"Θ = {theta:g} の最適政策")
        ax.plot(grid, line, lw=1.3, label=name, **style.series(number, markers=False))
    ax.set_xlim(0, grid[-1])
    ax.set_xlabel(style.with_unit(say("Site value Θ", "転用便益 Θ"), model, lang))
    ax.set_ylabel(style.with_unit(say("Project value", "期待プロジェクト価値"), model, lang))
    ax.set_title(say(f"From state {state}", f"施設状態 {state}"))
    style.legend_below(ax, columns=2)
    return style.finish(ax, plotted)


def coordination_pair(
    model: amlib.Model, states: list[tuple[int, int]], *, lang: str = "en"
) -> Axes:
    """V along Θ for several states, on one scale."""
    panels = style.panels(len(states), sharey=True)
    for ax, state in zip(panels, states):
        plots.coordination(model, state, ax, lang=lang)
    return panels[0]
