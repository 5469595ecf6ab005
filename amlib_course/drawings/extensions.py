"""Drawings for notebooks 14 to 17. Those with several panels return the first."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle

from amlib import Model, Solution
from amlib.plots import style
from amlib.plots.action_bars import action_bars
from amlib_course.drawings.legends import share_legend
from amlib_course.drawings.states import policies_in_a_row
from amlib_course.released.extensions import waiting

__all__ = ["countdown", "grouped_repairs", "grouping_costs", "waiting", "wear_policies"]

_ONE_PART = "#CCE8F8"  # a paler shade of repair; grey is for conversion alone


def countdown(
    bound: Sequence[Solution], free: Sequence[Solution], m: int, *, lang: str = "en"
) -> Axes:
    """The action in economic state `m` as closing nears, without and with early conversion."""
    say = style.speaker(lang)
    panels = style.panels(2)
    titles = (
        say("Must stay open until the date", "終了期日まで供用する場合"),
        say("May convert early", "期日前に転用できる場合"),
    )
    for ax, years, title in zip(panels, (bound, free), titles):
        policies = np.array([year.policy for year in reversed(years)])
        edges = np.linspace(0.5, len(years) + 0.5, len(years) + 1)
        bars = action_bars(ax, years[0].model, edges, policies, [m - 1], lang)
        ax.invert_xaxis()
        ax.set_title(f"{title}, m = {m}")
        ax.set_xlabel(say("Years left until closing", "終了期日までの残り年数"))
        bars = bars.assign(fewest_years=bars.pop("from") + 0.5, most_years=bars.pop("to") - 0.5)
        style.finish(ax, bars.astype(int))
    share_legend(panels)
    return panels[0]


def wear_policies(paper: Solution, worn: Solution, both: Solution, *, lang: str = "en") -> Axes:
    """The paper's policy, then with wear by use, then with earnings by condition as well."""
    say = style.speaker(lang)
    titles = (
        say("The paper's port", "論文の港湾"),
        say("Use wears the pavement", "利用が劣化を速める"),
        say("… and a worn one earns less", "さらに劣化が便益を減らす"),
    )
    return policies_in_a_row(dict(zip(titles, (paper, worn, both))), lang=lang)


def grouped_repairs(by_setup: Mapping[int, Solution], m: int, *, lang: str = "en") -> Axes:
    """Which of pavement and crane is repaired, the other parts being new; a panel a set-up cost."""
    say = style.speaker(lang)
    panels = style.panels(len(by_setup))
    looks = {
        "leave": ("white", "", say("do nothing", "修繕しない")),
        "pavement": (_ONE_PART, "P", say("P: pavement alone", "P: 舗装のみ")),
        "crane": (_ONE_PART, "C", say("C: crane alone", "C: クレーンのみ")),
        "pavement and crane": (style.SKY, "P + C", say("both together", "同時に修繕")),
        "convert": (style.ACTION_SHADES[0], "", say("convert", "転用")),
    }
    shown = set()
    for ax, (setup, solution) in zip(panels, by_setup.items()):
        cells = _repaired_parts(solution, m)
        for crane, pavement, action in cells.itertuples(index=False):
            fill, text, _ = looks[action]
            ax.add_patch(
                Rectangle((crane - 0.5, pavement - 0.5), 1, 1, fc=fill, ec="black", lw=0.5)
            )
            ax.text(crane, pavement, text, ha="center", va="center")
            shown.add(action)
        ax.set(xlim=(0.5, cells["crane"].max() + 0.5), ylim=(0.5, cells["pavement"].max() + 0.5))
        ax.set(xticks=cells["crane"].unique(), yticks=cells["pavement"].unique())
        ax.set_xlabel(say("Condition of the crane (1 is best)", "クレーンの劣化状態（1 が最良）"))
        ax.set_ylabel(say("Condition of the pavement", "舗装の劣化状態"))
        title = say(f"Set-up cost {setup}", f"段取り費用 {setup}")
        ax.set_title(style.with_unit(title, solution.model, lang))
        style.finish(ax, cells.assign(setup_cost=setup))
    keys = [Patch(fc=fill, ec="black", label=n) for a, (fill, _, n) in looks.items() if a in shown]
    share_legend(panels, keys)
    return panels[0]


def grouping_costs(
    costs: pd.DataFrame, model: Model, ax: Axes | None = None, *, lang: str = "en"
) -> Axes:
    """The life-cycle costs in the columns `apart` and `together`, indexed by set-up cost."""
    say = style.speaker(lang)
    ax = style.axes(ax)
    names = {
        "apart": say("each part planned alone", "部位ごとに計画"),
        "together": say("all parts planned together", "全部位をまとめて計画"),
    }
    for number, (column, name) in enumerate(names.items()):
        ax.plot(costs.index, costs[column], label=name, **style.series(number))
    ax.set_xticks(costs.index)
    ax.set_xlabel(style.with_unit(say("Set-up cost", "段取り費用"), model, lang))
    ax.set_ylabel(style.with_unit(say("Life-cycle cost", "期待ライフサイクル費用"), model, lang))
    style.legend_below(ax)
    return style.finish(ax, costs.rename_axis("setup_cost").reset_index())


def _repaired_parts(solution: Solution, m: int) -> pd.DataFrame:
    states = solution.policy.columns.to_frame(index=False)
    others_new = (states.drop(columns=["pavement", "crane"]) == 1).all(axis=1)
    cells = states.loc[others_new, ["crane", "pavement"]]
    actions = []
    for j, k in zip(cells.index, solution.policy.loc[m].to_numpy()[others_new]):
        if k == 0:
            actions.append("convert")
        else:
            repaired = states.columns[states.iloc[j] != states.iloc[k - 1]]
            actions.append(" and ".join(repaired) or "leave")
    return cells.assign(action=actions).reset_index(drop=True)
