"""A network under a budget: the bound, the prices, and this year's actions."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from amlib.fields import Floats
from amlib.plots import style
from amlib.practice.network.simulation import NetworkSimulation
from amlib.practice.report.network import pictures
from amlib.practice.report.wording import Money

GRADES = ("I", "II", "III", "IV")


def bound_by_price(
    prices: Floats, bounds: Floats, best: float, ax: Axes | None = None, *, lang: str = "en"
) -> Axes:
    """The Lagrangian bound at each price, above the best value within the budget."""
    say = style.speaker(lang)
    ax = style.axes(ax)
    ax.plot(
        prices, bounds, color=style.BLUE, label=say("bound $L(\\lambda)$", "上界 $L(\\lambda)$")
    )
    ax.axhline(best, color="black", ls="--", label=say("best within the budget", "予算内の最良値"))
    ax.set_title(say("Every price gives a bound", "どの価格も上界を与える"))
    ax.set_xlabel(say("Price $\\lambda$ of this year's money", "今年の予算の価格 $\\lambda$"))
    ax.set_ylabel(say("Value (million yen)", "価値（百万円）"))
    style.legend_below(ax)
    return style.finish(ax, pd.DataFrame({"price": prices, "bound": bounds, "best": best}))


def prices_by_year(prices: pd.Series, ax: Axes | None = None, *, lang: str = "en") -> Axes:
    """The price of each year's money."""
    say = style.speaker(lang)
    ax = style.axes(ax)
    prices = prices.round(3)  # the search's later digits depend on the processor
    ax.plot(prices.index, prices, "o-", color=style.BLUE, ms=3.5, clip_on=False)
    ax.set_title(say("What one more yen would gain", "予算 1 円の追加で得られる額"))
    ax.set(xlabel=say("Year $t$", "年 $t$"), ylabel=say("Price $\\lambda_t$", "価格 $\\lambda_t$"))
    ax.set_ylim(0, max(1.05 * prices.max(), 0.1))
    return style.finish(ax, prices.reset_index())


def work(actions: pd.DataFrame, use: Floats, ax: Axes | None = None, *, lang: str = "en") -> Axes:
    """Each bridge's action this year, by its condition and its benefit for its size (`use`)."""
    say = style.speaker(lang)
    ax = style.axes(ax)
    policy = actions["policy"].to_numpy()
    condition = actions["condition"].to_numpy()
    kind = np.select([policy == 0, policy == condition], [0, 1], 2)
    height = condition + np.random.default_rng(0).uniform(-0.3, 0.3, len(kind))  # so few overlap
    names = style.action_names(lang, repair_shown=False)
    for n in (1, 0, 2):
        look: dict[str, Any] = {
            "marker": style.ACTION_MARKERS[n],
            "facecolor": style.ACTION_FILLS[n],
            "lw": 0.7,
        }
        edge = style.GREY if n == 1 else "black"
        size = 14 if n == 1 else 36
        ax.scatter(use[kind == n], height[kind == n], size, edgecolor=edge, label=names[n], **look)
    ax.set_title(say("This year's work list", "今年の措置"))
    ax.set_xlabel(
        say("Benefit for the bridge's size (1 is standard)", "規模あたりの便益（標準が 1）")
    )
    ax.set_ylabel(say("Condition (I is best)", "劣化状態（I が最良）"))
    ax.set_yticks(range(1, len(GRADES) + 1), GRADES)
    style.legend_below(ax)
    return style.finish(ax, pd.DataFrame({"use": use, "condition": condition, "policy": policy}))


def future(run: NetworkSimulation, *, lang: str = "en") -> Axes:
    """Spending and conditions, side by side."""
    left, right = style.panels(2)
    pictures.spending(left, run, Money("million yen", 0, lang))
    return pictures.conditions(right, run, GRADES, lang)
