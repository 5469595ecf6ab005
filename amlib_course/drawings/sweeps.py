"""The pictures of one case and of a sweep."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from amlib.errors import ModelError, did_you_mean
from amlib.plots import style, ticks
from amlib.practice.extensions import forecast_periods
from amlib.running.sweep import Sweep
from amlib.solvers.iteration import evaluate
from amlib.solvers.solution import CONVERT, LEAVE, REPAIR, Solution
from amlib_course.drawings.legends import share_legend
from amlib_course.drawings.states import policies_in_a_row
from amlib_course.tables import in_full

_MOST_LINES = 6
_MOST_CASES = 32
_MOST_MARKERS = 40
_LARGE = 10_000


def case_policies(best: Solution, apart: Solution | None, *, lang: str = "en") -> Axes:
    """The integrated policy, beside the independent one if there is one.

    Of a model that follows a forecast, period 1 is drawn.
    """
    say = style.speaker(lang)
    titled = {say("Integrated model", "基本モデル"): best}
    if apart is not None:
        titled[say("Independent model", "独立型モデル")] = apart
    if forecast_periods(best.model) > 1:
        when = say(", period 1", "（第 1 期）")
        titled = {title + when: _first_period(each) for title, each in titled.items()}
    return policies_in_a_row(titled, lang=lang)


def varied(done: Sweep) -> list[str]:
    """The parameters that take several values, or else those that were set."""
    several = [name for name, values in done.parameters.items() if len(values) > 1]
    return several or list(done.parameters)[:1]


def one_state(done: Sweep, m: Any, j: Any) -> pd.DataFrame:
    """The rows of state (m, j), one for each case. Give each of m and j by number or by name."""
    results = done.results
    if results.empty:
        raise ModelError("Every case of this sweep failed, so there is nothing to summarise.")
    rows = results[_chosen(results, "m", "economy", m) & _chosen(results, "j", "condition", j)]
    if rows.empty:
        raise ModelError(f"This sweep has no state ({m}, {j}) in any one case.")
    return rows.reset_index(drop=True)


def along(
    done: Sweep, rows: pd.DataFrame, column: str, ax: Axes | None = None, *, lang: str = "en"
) -> Axes:
    """A column against the first varied parameter, with a line for each setting of the others."""
    say = style.speaker(lang)
    ax = style.axes(ax)
    titles = axis_titles(done, lang)
    x, *others = varied(done)
    numeric = rows[x].dtype.kind in "if"
    rows = rows.fillna({"model_file": "None"})
    if numeric:
        rows = rows.sort_values(x, kind="stable")
    lines = list(rows.groupby(others, sort=False, dropna=False)) if others else [((), rows)]
    if len(lines) > _MOST_LINES:
        count = f"{_MOST_LINES} / {len(lines)}"
        ax.set_title(say(f"Lines shown: {count}", f"表示した線の数: {count}"))
        lines = [lines[i] for i in np.linspace(0, len(lines) - 1, _MOST_LINES).astype(int)]
    for number, (setting, line) in enumerate(lines):
        label = ", ".join(f"{name} = {in_full(value)}" for name, value in zip(others, setting))
        places = line[x] if numeric else line[x].astype(str).map(style.plain)
        look = style.series(number, markers=len(line) <= _MOST_MARKERS or not numeric)
        if not numeric:
            look["linestyle"] = ""
        ax.plot(places, line[column].replace(np.inf, np.nan), label=style.plain(label), **look)
    if not np.isfinite(rows[column]).any():
        nothing = say("No finite value", "有限の値なし")
        ax.text(0.5, 0.5, nothing, ha="center", transform=ax.transAxes)
    if column == "converting":
        ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    _shorten_large_ticks(ax.yaxis, rows[column], lang)
    if numeric:
        _shorten_large_ticks(ax.xaxis, rows[x], lang)
    ax.set(xlabel=titles.get(x, style.plain(x)), ylabel=titles[column])
    if others:
        style.legend_below(ax, columns=2 if len(others) == 1 else 1)
    plotted = pd.concat([line for _, line in lines])[[x, *others, column]]
    return style.finish(ax, plotted.reset_index(drop=True))


def state_summary(done: Sweep, rows: pd.DataFrame, *, lang: str = "en") -> Axes:
    """One state's value, gain from coordination (where defined) and economic life."""
    columns = [
        name for name in ("value", "coordination", "life") if name in rows.dropna(axis=1, how="all")
    ]
    axes = style.panels(len(columns), sharex=True)
    for ax, column in zip(axes, columns):
        along(done, rows, column, ax, lang=lang)
    axes[0].figure.suptitle(state_title(rows, lang), fontsize=11)
    share_legend(axes, columns=2)
    style.set_fonts(axes[0].figure)
    return axes[0]


def actions_over_time(done: Sweep, rows: pd.DataFrame, *, lang: str = "en") -> Axes:
    """The action in one state, with a column for each period and a row for each case."""
    say = style.speaker(lang)
    names = varied(done)
    cases = rows.drop_duplicates("case").sort_values(names[::-1], kind="stable")
    title = state_title(rows, lang)
    if len(cases) > _MOST_CASES:
        count = f"{_MOST_CASES} / {len(cases)}"
        title += say(f" (cases shown: {count})", f"（表示したケース: {count}）")
        cases = cases.iloc[np.linspace(0, len(cases) - 1, _MOST_CASES).astype(int)]
    rows = rows[rows["case"].isin(cases["case"])]
    kinds = np.select([rows["policy"] == 0, rows["policy"] == rows["j"]], [CONVERT, LEAVE], REPAIR)
    table = rows.assign(kind=kinds).pivot(index="case", columns="period", values="kind")
    table = table.loc[cases["case"]].ffill(axis=1)  # a model's last period holds for ever

    ax = style.axes(None, (7.2, 2 + 0.2 * len(cases)))
    edges = np.arange(table.shape[1] + 1) + 0.5, np.arange(len(table) + 1) - 0.5
    shades = style.ACTION_SHADES
    look: dict[str, Any] = {
        "edgecolors": style.PALE,
        "linewidth": 0.4 if table.shape[1] <= 100 else 0,
    }
    ax.pcolormesh(
        *edges, table.to_numpy(float), cmap=ListedColormap(shades), vmin=0, vmax=2, **look
    )
    given = cases[names].astype(object)
    settings = given.where(given.notna(), "None").itertuples(index=False)
    ax.set_yticks(range(len(cases)), [style.plain("; ".join(map(in_full, x))) for x in settings])
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    titles = axis_titles(done, lang)
    ax.set_ylabel(";\n".join(titles.get(name, style.plain(name)) for name in names))
    ax.set(xlabel=say("Period (1 is now)", "期（1 が現在）"), title=title)
    words = style.action_names(lang, repair_shown=False)
    keys = [Patch(fc=fill, ec="black", label=word) for fill, word in zip(shades, words)]
    style.legend_below(ax, handles=keys)
    return style.finish(ax, rows[[*names, "period", "policy"]].reset_index(drop=True))


def _first_period(solution: Solution) -> Solution:
    """Period 1's policy on a model of just those states. Only its policy means anything."""
    model = solution.model
    size = model.shape[0] // forecast_periods(model)
    wear = model.deterioration
    names = solution.policy.index[:size].droplevel(0)
    states = model.replace(
        economy=np.eye(size),
        benefit=model.benefit[:size],
        deterioration=wear[:size] if wear.ndim == 3 else wear,
        theta=model.theta[:size] if isinstance(model.theta, np.ndarray) else model.theta,
        economy_names=names,
    )
    return evaluate(states, solution.policy.to_numpy()[:size])


def state_title(rows: pd.DataFrame, lang: str) -> str:
    """'State (3, 2): high; fair', and the period if all rows are of one."""
    say = style.speaker(lang)
    first = rows.iloc[0]
    title = say("State", "状態") + f" ($m$, $j$) = ({first['m']}, {first['j']})"
    if "period" in rows and rows["period"].nunique() == 1:
        title += say(f" in period {first['period']}", f"、第 {first['period']} 期")
    names = first.filter(["economy", "condition"]).dropna()
    return f"{title}: {style.plain('; '.join(map(str, names)))}" if len(names) else title


def axis_titles(done: Sweep, lang: str) -> dict[str, str]:
    """The axis label of each parameter and result that we know by name."""
    say = style.speaker(lang)
    unit = "億円" if (lang, done.unit) == ("ja", "100 million yen") else style.plain(done.unit)
    money = f" ({unit})" if unit else ""
    return {
        "theta": say("Site value Θ", "転用便益 Θ") + money,
        "discount": say("Discount factor δ", "割引因子 δ"),
        "repair_cost_scale": say("Repair-cost scale", "修繕費用の倍率"),
        "value": say("Value Ψ", "期待プロジェクト価値 Ψ") + money,
        "coordination": say("Coordination V", "同時決定の価値 V") + money,
        "life": say("Economic life (periods)", "経済的寿命（期）"),
        "converting": say("States that convert", "転用する状態の数"),
    }


def _chosen(results: pd.DataFrame, letter: str, column: str, wanted: Any) -> pd.Series:
    """The rows with this number or name. If it could be either, text is a name."""
    names = results.reindex(columns=[column])[column].map(str, na_action="ignore")
    text = str(wanted)
    by_number = results[letter].astype(str) == text
    by_name = names == text
    for rows in (by_name, by_number) if isinstance(wanted, str) else (by_number, by_name):
        if rows.any():
            return rows
    known = list(names.dropna().unique())
    example = f", or a name such as {known[0]!r}" if known else ""
    raise ModelError(
        f"This sweep has no state with {letter} = {wanted!r}. Give a number from 1 to "
        f"{results[letter].max()}{example}.{did_you_mean(text, known)}"
    )


def _shorten_large_ticks(axis: Axis, amounts: pd.Series, lang: str) -> None:
    """Write '2.5bn' on each tick, where Matplotlib would put '1e9' in the corner."""
    largest = amounts[np.isfinite(amounts)].abs().max()
    if largest >= _LARGE:
        write = ticks.money_writer(largest, lang)
        axis.set_major_formatter(lambda amount, _: write(amount, tick=True))
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
        # Ticks are remade at each drawing, and "億" needs its font on the new ones too.
        sample = Text(text=write(largest))
        style.set_fonts(sample)
        axis.set_tick_params(labelfontfamily=sample.get_fontfamily())
