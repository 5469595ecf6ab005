"""The distribution of economic life."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from amlib.errors import ModelError
from amlib.model import first_state, state_position
from amlib.plots import style
from amlib.solvers.solution import Solution, require_solution

_FEWEST_PERIODS = 20
_MOST_PERIODS = 200
_MOST_MARKERS = 60


def life(
    solution: Solution,
    start: Any = None,
    ax: Axes | None = None,
    *,
    state: Any = None,
    periods: int | None = None,
    survival: bool = False,
    label: str = "",
    lang: str = "en",
) -> Axes:
    """Draw the chance of each length of economic life, with its mean in the legend.

    To compare solutions or starting states, call it again with the same `ax`.

    Parameters
    ----------
    solution : Solution
        Whose policy is followed.
    start, state : (m, j)
        Two names for the first state, counted from 1, or by its labels.
    ax : Axes, optional
        Where to draw. By default, a new figure.
    periods : int, optional
        The longest life drawn. By default that of the lines already there, or else four times
        the mean, kept between 20 and 200.
    survival : bool
        Draw the chance of a life *longer* than each length. This also suits a policy that may
        never convert.
    label : str
        The line's name in the legend; by default, the starting state.
    lang : {"en", "ja"}
        The language of the labels.

    Returns
    -------
    Axes
        `numbers` gives each `line`, its `periods`, and their `probability` or `survival`.

    Raises
    ------
    ModelError
        If the model has no such state, or `ax` holds another kind of plot.

    Examples
    --------
    >>> import amlib, amlib.plots
    >>> port = amlib.port_case(theta=120)
    >>> ax = amlib.plots.life(amlib.solve(port), (3, 3), label="integrated")
    >>> ax = amlib.plots.life(amlib.solve_independent(port), (3, 3), ax, label="independent")
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['integrated (mean 3.6)', 'independent (mean 5.4)']
    """
    require_solution(solution, "plots.life")
    start = first_state(start, state)
    say = style.speaker(lang)
    m, j = state_position(solution.model, start)
    mean = solution.life.to_numpy()[m, j]
    column = "survival" if survival else "probability"
    earlier = pd.DataFrame() if ax is None else style.numbers(ax)
    if len(earlier) and column not in earlier:
        raise ModelError("These axes hold another kind of plot. Give the same survival= to each.")
    if periods is None and len(earlier):
        periods = int(earlier["periods"].max())
    elif periods is None:
        periods = max(_FEWEST_PERIODS, int(np.fmin(4 * mean, _MOST_PERIODS)))
    chances = solution.life_distribution(start, periods)
    heights = (1 - chances.cumsum()).clip(lower=0) if survival else chances

    label = label or say(f"from ({m + 1}, {j + 1})", f"({m + 1}, {j + 1}) から")
    if np.isinf(mean):
        note = say("may never convert", "転用されない場合あり")
    elif np.isnan(mean):
        note = say("mean too long to find", "平均は算出不能")
    else:
        note = say(f"mean {mean:,.1f}", f"平均 {mean:,.1f}")
    earlier_lines = int((earlier["periods"] == 0).sum()) if len(earlier) else 0
    look = style.series(earlier_lines, markers=periods <= _MOST_MARKERS)
    ax = style.axes(ax)
    ax.plot(heights, label=f"{style.plain(label)} ({note})", clip_on=False, **look)
    _frame(ax, survival, lang)
    plotted = heights.rename(column).reset_index()
    plotted.insert(0, "line", label)
    if earlier_lines:
        plotted = pd.concat([earlier, plotted], ignore_index=True)
    return style.finish(ax, plotted)


def _frame(ax: Axes, survival: bool, lang: str) -> None:
    say = style.speaker(lang)
    highest = 1 if survival else max(ax.dataLim.y1, 0.01)
    ax.set_ylim(0, 1.05 * highest)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set_xlabel(
        say("Economic life (periods run before conversion)", "経済的寿命（転用までの期数）")
    )
    longer = say("Chance of a longer life", "寿命がこれを超える確率")
    ax.set_ylabel(longer if survival else say("Chance", "確率"))
    style.legend_below(ax, columns=2)
