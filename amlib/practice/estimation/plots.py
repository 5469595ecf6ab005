"""Fits held against the records that they came from."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from amlib.errors import require_type
from amlib.plots import style
from amlib.practice.estimation.demand.result import DemandFit
from amlib.practice.estimation.hazard.result import HazardFit

_MOST_MOVES = 45
_MOST_LEVELS = 9


def hazard_fit(fit: HazardFit, ax: Axes | None = None, *, lang: str = "en") -> Axes:
    """Draw how many pairs of inspections made each move, observed and fitted.

    A dot well outside its grey band is a move that the model explains badly. The band is the
    central 95% of a Poisson count with the fitted mean, which is wider than chance alone needs
    for the commonest moves.

    Parameters
    ----------
    fit : HazardFit
        From `fit_hazard`.
    ax : Axes, optional
        Where to draw. The default is a new figure.
    lang : {"en", "ja"}
        The language of the labels.

    Returns
    -------
    Axes
        `plots.numbers` gives the counts that it shows.

    Raises
    ------
    ModelError
        If `fit` is not what `fit_hazard` returns.

    Examples
    --------
    >>> import amlib, amlib.plots
    >>> records = {"id": [1, 1, 1], "year": [0, 2, 5], "rating": ["A", "A", "B"]}
    >>> fit = amlib.fit_hazard(records, id="id", time="year", condition="rating", order=["A", "B"])
    >>> amlib.plots.numbers(amlib.plots.hazard_fit(fit))["observed"].tolist()
    [1, 1]
    """
    from scipy.stats import poisson

    require_type(fit, HazardFit, "plots.hazard_fit", "Pass what amlib.fit_hazard returns.")
    say = style.speaker(lang)
    # Without the last row: the worst condition can only stay as it is.
    moves = pd.DataFrame({"observed": fit.observed[:-1].stack(), "fitted": fit.fitted[:-1].stack()})
    size = moves.max(axis=1)
    shown = (size > 0) & (size.rank(method="first", ascending=False) <= _MOST_MOVES)
    plotted = moves[shown].reset_index()
    rows = np.arange(len(plotted))

    ax = style.axes(ax, (style.SIZE[0], 1.7 + 0.21 * len(rows)))
    low, high = poisson.interval(0.95, plotted["fitted"].clip(lower=1e-9))
    ax.plot(plotted["observed"], rows, "o", color=style.BLUE, ms=5, label=say("observed", "観測値"))
    ax.plot(plotted["fitted"], rows, "|", color="black", ms=11, label=say("fitted", "推定値"))
    label = say("95% by chance", "偶然変動の 95% 範囲")
    ax.barh(rows, high - low, left=low, height=0.6, color=style.PALE, label=label)
    names = [style.plain(f"{a} → {b}") for a, b in zip(plotted["from"], plotted["to"])]
    ax.set_yticks(rows, names)
    ax.set_xscale("symlog", linthresh=1, linscale=0.4)
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.set(xlim=(-0.3, 2 * size.max() + 5), ylim=(len(rows) - 0.4, -0.6))
    ax.set_xlabel(say("Pairs of inspections (log scale)", "点検ペア数（対数目盛）"))
    ax.set_ylabel(say("Rating, earlier → later", "健全度の推移"))
    style.legend_below(ax)
    return style.finish(ax, plotted)


def demand_fit(fit: DemandFit, ax: Axes | None = None, *, lang: str = "en") -> Axes:
    """Draw yearly demand, the trend that was removed, each state's level, and any forecast.

    Parameters
    ----------
    fit : DemandFit
        From `fit_demand`.
    ax : Axes, optional
        Where to draw. The default is a new figure.
    lang : {"en", "ja"}
        The language of the labels.

    Returns
    -------
    Axes
        `plots.numbers` gives the yearly figures that it shows, in the unit of demand.

    Raises
    ------
    ModelError
        If `fit` is not what `fit_demand` returns.

    Examples
    --------
    >>> import amlib, amlib.plots
    >>> fit = amlib.fit_demand([5, 7, 8, 6, 4, 5, 7, 6, 3, 5], states=3)
    >>> len(amlib.plots.numbers(amlib.plots.demand_fit(fit)))
    10
    """
    require_type(fit, DemandFit, "plots.demand_fit", "Pass what amlib.fit_demand returns.")
    say = style.speaker(lang)
    years = fit.history.index
    # A missing year breaks the line.
    history = fit.history.reindex(years.union(years[:-1] + 1))
    ax = style.axes(ax)
    ax.plot(history["demand"], label=say("observed", "観測値"), **style.series(0))
    if not history["adjusted"].equals(history["demand"]):
        driven = fit.relation is not None
        label = say("from the driver", "説明変数による値") if driven else say("trend", "トレンド")
        ax.plot(fit.history["trend"], ":", color="black", lw=1, label=label)
        label = say("trend removed", "トレンド除去後")
        ax.plot(history["adjusted"], label=label, **style.series(1))
    label = say("levels", "各状態の水準")
    ax.hlines(fit.levels, years[0], years[-1], color=style.GREY, lw=0.6, zorder=1, label=label)
    end = years[-1]
    levels = fit.levels
    forecast = fit.forecast
    if forecast is not None:
        lines = ax.plot(forecast, "--", color=style.GREY, lw=0.8)
        lines[0].set_label(say("forecast", "予測"))
        end = forecast.index[-1]
        levels = forecast.to_numpy()[-1]
    last = len(levels) - 1
    roomy = last < _MOST_LEVELS and np.diff(levels).min() > np.ptp(ax.get_ylim()) / 30
    labelled = range(last + 1) if roomy else (0, last)
    for m in labelled:
        place = (end, levels[m])
        ax.annotate(
            f"$m={m + 1}$", place, (5, 0), textcoords="offset points", va="center", fontsize=8
        )
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    ax.set(xlabel=say("Year", "年"), ylabel=say("Yearly demand", "年間需要"))
    style.legend_below(ax, columns=4 if forecast is None else 3)
    return style.finish(ax, fit.history.reset_index())
