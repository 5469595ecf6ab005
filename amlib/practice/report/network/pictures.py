"""The network page's pictures. The lesson draws the first two as well."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from amlib.plots import style
from amlib.practice.network.simulation import NetworkSimulation
from amlib.practice.report.images import embedded
from amlib.practice.report.network.findings import AtBudget
from amlib.practice.report.wording import Money


def spending(ax: Axes, run: NetworkSimulation, money: Money) -> Axes:
    """Draw the mean spending in each period, the range of the runs, and the budget.

    Parameters
    ----------
    ax : Axes
    run : NetworkSimulation
    money : Money
        Gives the unit and the language.

    Returns
    -------
    Axes
    """
    say = style.speaker(money.lang)
    table = (run.spending / money.divisor).agg(["mean", "min", "max"], axis=1)
    table["budget"] = run.budget / money.divisor
    ax.bar(table.index, table["mean"], color=style.SKY, label=say("mean", "平均"))
    spread = say("range of the runs", "試行の範囲")
    ax.vlines(table.index, table["min"], table["max"], color=style.BLUE, lw=1, label=spread)
    edges = np.arange(len(table) + 1) + 0.5
    ax.stairs(table["budget"], edges, baseline=None, color="black", label=say("budget", "予算"))
    ax.set(xlabel=say("Year", "年"), ylabel=style.plain(money.caption(say("Spending", "支出"))))
    return _finish(ax, table.reset_index())


def balance(ax: Axes, run: NetworkSimulation, money: Money) -> Axes:
    """Draw the fund's mean balance at the end of each period, and the range of the runs.

    Parameters
    ----------
    ax : Axes
    run : NetworkSimulation
    money : Money
        Gives the unit and the language.

    Returns
    -------
    Axes
    """
    assert run.balance is not None
    say = style.speaker(money.lang)
    table = (run.balance / money.divisor).agg(["mean", "min", "max"], axis=1)
    spread = say("range of the runs", "試行の範囲")
    ax.plot(table.index, table["mean"], color=style.BLUE, label=say("mean", "平均"))
    ax.fill_between(table.index, table["min"], table["max"], color=style.SKY, lw=0, label=spread)
    ax.axhline(0, color="black", lw=0.8)
    ax.set(xlabel=say("Year", "年"), ylabel=style.plain(money.caption(say("Balance", "残高"))))
    return _finish(ax, table.reset_index())


def conditions(
    ax: Axes, run: NetworkSimulation, names: Sequence[str], lang: str, closed: str = ""
) -> Axes:
    """Draw the mean number of facilities in each condition, and converted, as each period starts.

    Parameters
    ----------
    ax : Axes
    run : NetworkSimulation
    names : list of str
        Of the K conditions.
    lang : {"en", "ja"}
    closed : str, optional
        Replaces the legend's word for those converted.

    Returns
    -------
    Axes
    """
    say = style.speaker(lang)
    table = run.conditions
    shades = [*colormaps["YlOrBr"](np.linspace(0.12, 0.85, len(names))), style.ACTION_SHADES[0]]
    words = [*map(style.plain, names), closed or say("converted", "転用済み")]
    layers = ax.stackplot(table.index, table.T, colors=shades, edgecolor="white", lw=0.5)
    ax.set(xlabel=say("Year", "年"), ylabel=say("Facilities", "施設数"))
    ax.margins(0)
    # A long scale shows its two ends.
    shown = range(len(words)) if len(words) <= 12 else (0, -2, -1)
    handles = [layers[i] for i in shown]
    labels = [words[i] for i in shown]
    fits_one_line = sum(len(label) + 5 for label in labels) < 64
    columns = len(labels) if fits_one_line else 3
    return _finish(ax, table.reset_index(), columns=columns, handles=handles, labels=labels)


def value_by_budget(ax: Axes, budgets: Sequence[AtBudget], money: Money) -> Axes:
    """Draw the plan's value and the bound. A cross marks a budget that is overrun.

    Parameters
    ----------
    ax : Axes
    budgets : list of AtBudget
    money : Money
        Gives the unit and the language.

    Returns
    -------
    Axes
    """
    say = style.speaker(money.lang)
    share = np.array([100 * each.factor for each in budgets])
    bound = np.array([each.bound if each.enough else np.nan for each in budgets]) / money.divisor
    value = np.array([each.outcome.value for each in budgets]) / money.divisor
    short = np.array([each.outcome.shortfall > 0 for each in budgets])
    ax.plot(share, bound, color="black", ls="--", label=say("upper bound", "上界"))
    ax.plot(share, value, "o-", color=style.BLUE, ms=4.5, label=say("plan", "本計画"))
    if short.any():
        label = say("with a shortfall", "予算不足あり")
        ax.plot(share[short], value[short], "X", color=style.RED, ms=9, label=label)
    ax.set_xlabel(say("Budget, as a percentage of yours", "予算（現行比、%）"))
    ax.set_ylabel(style.plain(money.caption(say("Value", "価値"))))
    _finish(ax, pd.DataFrame({"share": share, "bound": bound, "value": value}))
    ax.set_xticks(share)
    return ax


def as_svg(draw: Callable[..., Axes], *arguments: Any) -> str:
    """Draw one of the pictures for the page.

    Parameters
    ----------
    draw : callable
        One of the functions above.
    *arguments
        What it takes after `ax`.

    Returns
    -------
    str
        SVG in base 64.
    """
    ax = draw(Figure(figsize=(5.8, 3.4), layout="constrained").add_subplot(), *arguments)
    return embedded(ax.figure)


def _finish(ax: Axes, table: pd.DataFrame, **legend: Any) -> Axes:
    """The axes, with whole years, a legend and the numbers that were drawn."""
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    style.legend_below(ax, **legend)
    return style.finish(ax, table)
