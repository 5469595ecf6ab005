"""The solution along Θ. Every line is drawn from the exact path, with no grid."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from amlib import fields, labels
from amlib.analysis.path import ThetaPath, theta_path
from amlib.errors import ModelError, NotApplicableError, require_type
from amlib.fields import Floats
from amlib.labels import typeset
from amlib.model import Model, require_model, state_position, state_words
from amlib.plots import style
from amlib.plots.action_bars import action_bars
from amlib.solvers.independent import independent_model

_MOST_BARS = 50
_MOST_COLUMNS_WRITTEN = 8
_MOST_ROWS_WRITTEN = 14
_LONGEST_LINEAR = 200  # on a linear scale, a longer life would flatten all the others
_NOISE = 1e-9  # as a share of the values that are subtracted


def critical_theta(path: ThetaPath, ax: Axes | None = None, *, lang: str = "en") -> Axes:
    """Draw each state's critical Θ, the lowest at which it converts: m across, j up.

    A state with no allowed move converts at any Θ, and is marked −∞.

    Parameters
    ----------
    path : ThetaPath
        From `theta_path`.
    ax : Axes, optional
        Where to draw. By default, a new figure.
    lang : {"en", "ja"}
        The language of the labels.

    Returns
    -------
    Axes
        `numbers` gives `m`, `j` and `critical_theta` for each state.

    Examples
    --------
    >>> import amlib, amlib.plots
    >>> ax = amlib.plots.critical_theta(amlib.theta_path(amlib.port_case()))
    """
    say = style.speaker(lang)
    model = _model_of(path, "plots.critical_theta")
    critical = path.critical.to_numpy()
    economies, conditions = model.shape
    ax = style.axes(ax)
    cells = ax.pcolormesh(
        np.arange(economies + 1) + 0.5,
        np.arange(conditions + 1) + 0.5,
        np.ma.masked_invalid(critical.T),
        cmap="Blues",
    )
    heading = say("The lowest site value at which to convert", "転用が最適となる最小の転用便益")
    if economies <= _MOST_COLUMNS_WRITTEN and conditions <= _MOST_ROWS_WRITTEN:
        largest = np.abs(critical[np.isfinite(critical)]).max(initial=0)
        power = 3 * int(np.log10(largest) // 3) if largest >= 1e5 else 0
        if power:
            heading += f" ($\\times 10^{{{power}}}$)"
        for (x, y), theta in np.ndenumerate(critical):
            dark = np.isfinite(theta) and np.asarray(cells.norm(theta)) > 0.6
            text = _amount(theta / 10.0**power)
            ink = "white" if dark else "black"
            ax.text(x + 1, y + 1, text, ha="center", va="center", size=9, color=ink)
    title = style.with_unit(say("Critical Θ", "臨界転用便益 Θ"), model, lang)
    ax.figure.colorbar(cells, ax=ax, label=title)
    ax.set_title(heading)
    style.economy_axis(ax.xaxis, model, lang)
    style.condition_axis(ax.yaxis, model, lang)
    return style.finish(ax, style.by_state(critical, "critical_theta"))


def policy_path(
    path: ThetaPath, ax: Axes | None = None, *, m: Any = None, between: Any = None, lang: str = "en"
) -> Axes:
    """Draw the best action along Θ, with a bar for each state; at most 50 bars.

    Parameters
    ----------
    path : ThetaPath
        From `theta_path`.
    ax : Axes, optional
        Where to draw. By default, a new figure.
    m : int or label, optional
        One economic state to show, by its number or label. By default, all of them.
    between : (low, high), optional
        The range of Θ to show. By default it holds every breakpoint.
    lang : {"en", "ja"}
        The language of the labels.

    Returns
    -------
    Axes
        `numbers` gives `m`, `j`, `from`, `to` and `policy` for each stretch of a bar.

    Raises
    ------
    NotApplicableError
        If there would be more than 50 bars.

    Examples
    --------
    >>> import amlib, amlib.plots
    >>> ax = amlib.plots.policy_path(amlib.theta_path(amlib.port_case()), m=3, between=(0, 120))
    >>> amlib.plots.numbers(ax).query("j == 5")["policy"].tolist()
    [1, 4, 0]
    """
    style.speaker(lang)  # refuses an unknown language before any work is done
    model = _model_of(path, "plots.policy_path")
    economies, conditions = model.shape
    rows = list(range(economies))
    if m is not None:
        rows = [labels.position(m, model.economy_names, economies, "economic state")]
    bars = len(rows) * conditions
    if bars > _MOST_BARS:
        advice = "Give one economic state as m."
        if conditions > _MOST_BARS:
            advice = "Read path.critical and path.solution(theta) instead."
        raise NotApplicableError(
            f"This chart has a bar for each state and holds {_MOST_BARS}; here there are {bars:,}. "
            + advice
        )
    edges = _edges(path.breakpoints, between)
    policies = np.array([path.solution(theta).policy for theta in _middles(edges)])
    ax = style.axes(ax, (6.4, max(3.0, 1.4 + 0.19 * bars)))
    plotted = action_bars(ax, model, edges, policies, rows, lang)
    if m is not None:
        words = labels.in_words(model.economy_names, economies)[rows[0]]
        ax.set_title(f"m = {words}" if model.economy_names is None else style.plain(words))
    _theta_axis(ax, model, edges, lang)
    return style.finish(ax, plotted)


def life_path(model: Model, state: Any, ax: Axes | None = None, *, lang: str = "en") -> Axes:
    """Draw the mean economic life from `state` = (m, j) along Θ, in both models.

    Life is drawn at ∞ where conversion is not certain, and on a log scale if it passes 200
    periods. Where the independent model does not apply, the integrated one is drawn alone.

    Parameters
    ----------
    model : Model
        The facility, with M economic states and K conditions.
    state : (m, j)
        The first state, counted from 1, or by its labels.
    ax : Axes, optional
        Where to draw. By default, a new figure.
    lang : {"en", "ja"}
        The language of the labels.

    Returns
    -------
    Axes
        `numbers` gives the `integrated` and `independent` life, `from` one Θ `to` the next.

    Raises
    ------
    NotApplicableError
        Where `theta_path` does.

    Examples
    --------
    >>> import amlib, amlib.plots
    >>> ax = amlib.plots.life_path(amlib.port_case(), (3, 3))
    """
    require_model(model, "plots.life_path")
    say = style.speaker(lang)
    at = state_position(model, state)
    paths = {"integrated": theta_path(model)}
    with suppress(NotApplicableError):
        paths["independent"] = theta_path(independent_model(model))
    edges = _edges(np.concatenate([path.breakpoints for path in paths.values()]))
    lives = {name: _lives(path, at, edges) for name, path in paths.items()}
    longest = max(life[np.isfinite(life)].max(initial=1) for life in lives.values())
    infinity_height = longest * (1.25 if longest <= _LONGEST_LINEAR else 10)

    ax = style.axes(ax)
    names = say("integrated model", "基本モデル"), say("independent model", "独立型モデル")
    for number, (life, name) in enumerate(zip(lives.values(), names)):
        heights = np.minimum(np.r_[life, life[-1]], infinity_height)
        ax.step(edges, heights, where="post", label=name, **style.series(number, markers=False))
    if longest > _LONGEST_LINEAR:
        ax.set_yscale("symlog", linthresh=1)
        ax.set_ylim(-0.2, 1.5 * infinity_height)
    if any(np.isinf(life).any() for life in lives.values()):
        ticks = [tick for tick in ax.get_yticks() if 0 <= tick <= 1.1 * longest]
        ax.set_yticks([*ticks, infinity_height], [*(f"{tick:g}" for tick in ticks), "∞"])
    ax.set_ylabel(say("Mean economic life (periods)", "期待経済的寿命（期）"))
    ax.set_title(_state_title(model, at, lang))
    _theta_axis(ax, model, edges, lang)
    style.legend_below(ax)
    return style.finish(ax, pd.DataFrame({"from": edges[:-1], "to": edges[1:], **lives}))


def coordination(model: Model, state: Any, ax: Axes | None = None, *, lang: str = "en") -> Axes:
    """Draw V = Ψ − Ψ̂ at `state` = (m, j) along Θ, and mark its exact peak: equation (43).

    V is linear between the breakpoints of the two models, so its peak is at one of them.

    Parameters
    ----------
    model : Model
        The facility, with M economic states and K conditions.
    state : (m, j)
        The first state, counted from 1, or by its labels.
    ax : Axes, optional
        Where to draw. By default, a new figure.
    lang : {"en", "ja"}
        The language of the labels.

    Returns
    -------
    Axes
        `numbers` gives `theta` and `coordination` at each breakpoint, and at both ends.

    Raises
    ------
    NotApplicableError
        Where `theta_path` or `solve_independent` does.

    Examples
    --------
    >>> import amlib, amlib.plots
    >>> drawn = amlib.plots.numbers(amlib.plots.coordination(amlib.port_case(), (3, 3)))
    >>> print("{:.2f} {:.2f}".format(*drawn.loc[drawn["coordination"].idxmax()]))
    125.37 15.75
    """
    require_model(model, "plots.coordination")
    say = style.speaker(lang)
    at = state_position(model, state)
    independent_path = theta_path(independent_model(model))
    integrated_path = theta_path(model)
    edges = _edges(np.r_[integrated_path.breakpoints, independent_path.breakpoints])
    integrated = integrated_path.value(edges)[:, *at]
    independent = independent_path.value(edges)[:, *at]
    noise = _NOISE * (np.abs(integrated) + np.median(np.abs(integrated)))
    gain = integrated - independent
    gain[gain <= noise] = 0

    ax = style.axes(ax)
    name = say("$V$, from deciding together", "$V$ 同時決定の価値")
    ax.plot(edges, gain, label=name, **style.series(0, markers=False))
    if gain.any():
        # V is level below the first breakpoint, so a level top is marked at its right-hand end.
        top = np.flatnonzero(gain >= gain.max() - noise)[-1]
        height = _amount(gain[top])
        place = _amount(edges[top])
        name = say(f"peak: {height} at Θ = {place}", f"最大値 {height}（Θ = {place}）")
        ax.plot(edges[top], gain[top], "o", color=style.RED, label=name)
    else:
        words = say("V is 0 at every Θ", "すべての Θ で V = 0")
        ax.text(0.5, 0.6, words, ha="center", transform=ax.transAxes)
        ax.set_ylim(-0.05, 1)
    ax.set_ylabel(style.with_unit(say("Value of coordination", "同時決定の価値"), model, lang))
    ax.set_title(_state_title(model, at, lang))
    _theta_axis(ax, model, edges, lang)
    style.legend_below(ax)
    return style.finish(ax, pd.DataFrame({"theta": edges, "coordination": gain}))


def _model_of(path: ThetaPath, caller: str) -> Model:
    require_type(path, ThetaPath, caller, "Pass amlib.theta_path(model).")
    return path.model


def _edges(breakpoints: Floats, between: Any = None) -> Floats:
    """The two ends of the axis, with the distinct breakpoints that lie between them."""
    points = np.sort(breakpoints)
    sizes = np.abs(points) + np.median(np.abs(np.r_[points, 0]))
    points = points[np.diff(points, prepend=-np.inf) > _NOISE * sizes]
    if between is None:
        low = points.min(initial=0)
        high = points.max(initial=0)
        margin = 0.06 * (high - low) or 1
        if (points <= 0).any():
            low -= margin
        between = (low, high + margin)
    ends = fields.money("between", between)
    if ends.shape != (2,) or ends[0] >= ends[1]:
        raise ModelError(f"between is {between!r}. Give a lower and a higher Θ, such as (0, 100).")
    return np.r_[ends[0], points[(ends[0] < points) & (points < ends[1])], ends[1]]


def _middles(edges: Floats) -> Floats:
    return (edges[:-1] + edges[1:]) / 2


def _lives(path: ThetaPath, at: tuple[int, int], edges: Floats) -> Floats:
    """The life between each pair of edges, found once for each piece of the path."""
    middles = _middles(edges)
    pieces = np.searchsorted(path.breakpoints, middles)
    _, first, piece = np.unique(pieces, return_index=True, return_inverse=True)
    lives = [path.solution(theta).life.to_numpy()[at] for theta in middles[first]]
    return np.array(lives)[piece]


def _theta_axis(ax: Axes, model: Model, edges: Floats, lang: str) -> None:
    ax.set_xlim(edges[0], edges[-1])
    ax.set_xlabel(style.with_unit(style.speaker(lang)("Site value Θ", "転用便益 Θ"), model, lang))


def _state_title(model: Model, at: tuple[int, int], lang: str) -> str:
    economies, conditions = state_words(model)
    m = economies[at[0]]
    j = conditions[at[1]]
    return style.plain(style.speaker(lang)(f"From state ({m}, {j})", f"施設状態 ({m}, {j})"))


def _amount(money: float) -> str:
    if abs(money) >= 1e3:
        form = ",.0f"
    elif abs(money) >= 10:
        form = ".1f"
    else:
        form = "z.3g"
    return typeset(format(money, form))
