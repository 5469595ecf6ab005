"""Policies on the grid of states, and one facility's path through them."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from amlib import plots
from amlib.plots import style
from amlib.solvers.solution import Solution
from amlib_course.drawings.legends import share_legend


def management_policy(
    solution: Solution, condition: int, ax: Axes | None = None, *, lang: str = "en"
) -> Axes:
    """Figure 1: a policy, with the line α–α′ through `condition` and its critical level A."""
    say = style.speaker(lang)
    ax = style.axes(ax, (5.2, 4.3))
    title = say("A management policy (an illustration)", "マネジメント政策の例")
    plots.policy(solution, ax, title=title, lang=lang)
    left = 0.5
    right = solution.model.shape[0] + 0.5
    ax.plot([left, right], [condition] * 2, color=style.RED, ls="--", lw=1.2, zorder=1.8)
    for x, name in ((left, "α"), (right, "α′")):
        ax.text(x, condition + 0.08, name, ha="center", va="bottom", size=12)
    level = solution.critical_levels[condition]
    letter = ax.text(level, condition, "A", ha="center", va="center_baseline", size=11)
    letter.set(family="DejaVu Sans", weight="bold")  # the Japanese font has no bold
    ax.set_xlim(left - 0.25, right + 0.25)
    return style.finish(ax)


def policies_in_a_row(solutions: Mapping[str, Solution], *, lang: str = "en") -> Axes:
    """One panel for each titled policy, with one legend. Returns the first panel."""
    panels = style.panels(len(solutions))
    for ax, (title, solution) in zip(panels, solutions.items()):
        plots.policy(solution, ax, title=title, lang=lang)
    share_legend(panels)
    return panels[0]


def both_models(best: Solution, apart: Solution, *, lang: str = "en") -> Axes:
    """The policies of the integrated and the independent model, side by side."""
    say = style.speaker(lang)
    theta = f"Θ = {best.model.theta:g}"
    titled = {
        say(f"Integrated model, {theta}", f"基本モデル（{theta}）"): best,
        say(f"Independent model, {theta}", f"独立型モデル（{theta}）"): apart,
    }
    return policies_in_a_row(titled, lang=lang)


def one_life(path: pd.DataFrame, ax: Axes | None = None, *, lang: str = "en") -> Axes:
    """A simulated life, from a table with the columns "year", "m", "j" and "policy"."""
    say = style.speaker(lang)
    ax = style.axes(ax, (7.2, 3.9))
    year = path["year"]
    j = path["j"]
    action = path["policy"]
    ax.bar(year, path["m"], 0.9, color="#EBEBEB", label=say("demand $m$", "経済状態 $m$"))
    # Each year has two points: the condition observed, and the condition after the move.
    conditions = pd.concat([j, action.where(action > 0, j)], axis=1).to_numpy().ravel()
    name = say("condition $j$", "劣化状態 $j$")
    ax.plot(year.repeat(2), conditions, color="black", lw=1, label=name)
    kinds = (action == 0, action == j, (action > 0) & (action != j))
    names = style.action_names(lang, repair_shown=False)
    for chosen, marker, fill, name in zip(kinds, style.ACTION_MARKERS, style.ACTION_FILLS, names):
        ax.plot(year[chosen], j[chosen], marker, mfc=fill, mec="black", ms=9, label=name)
    ax.set_title(say("One simulated life", "シミュレーションによる施設の一生"))
    ax.set_xlabel(say("Year", "経過年数"))
    ax.set_ylabel(say("Demand $m$ and condition $j$", "経済状態 $m$・劣化状態 $j$"))
    ax.set_ylim(0.5, max(path["m"].max(), j.max()) + 0.5)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
    style.legend_below(ax, columns=5)
    return style.finish(ax, path)
