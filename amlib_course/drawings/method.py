"""Policy iteration: its steps, the paper's flow chart, and what two shortened versions lose."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import FancyBboxPatch, Polygon
from matplotlib.ticker import MaxNLocator

from amlib.fields import Floats, Ints
from amlib.model import Model
from amlib.plots import style
from amlib.solvers.iteration import evaluate
from amlib_course.drawings.states import policies_in_a_row

# Each node of the flow chart: the height of its middle, half its height, and whether it asks.
_NODES = (
    (9.3, 0.45, False),
    (7.5, 0.45, False),
    (5.9, 0.55, True),
    (4.0, 0.45, False),
    (2.4, 0.55, True),
    (0.7, 0.45, False),
)
_HALF_WIDTH = 3.0


def two_methods(
    evaluations: Sequence[Floats],
    backups: Sequence[Floats],
    model: Model,
    state: tuple[int, int],
    *,
    lang: str = "en",
) -> Axes:
    """One state's entry in the successive tables of policy iteration and of value iteration."""
    say = style.speaker(lang)
    ax = style.axes(None)
    m, j = state
    lines = {
        "policy iteration": (evaluations, "政策反復法"),
        "value iteration": (backups, "価値反復法"),
    }
    plotted = []
    for number, (name, (tables, japanese)) in enumerate(lines.items()):
        value = [table[m - 1, j - 1] for table in tables]
        ax.plot(value, label=say(name, japanese), **style.series(number))
        plotted.append(pd.DataFrame({"method": name, "step": range(len(value)), "value": value}))
    ax.axhline(evaluations[-1][m - 1, j - 1], color=style.GREY, lw=0.8, zorder=1, label="$\\Psi$")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.set(title=f"(m, j) = {state}", xlabel=say("Step", "反復回数"))
    ax.set_ylabel(style.with_unit(say("Value", "価値"), model, lang))
    style.legend_below(ax)
    return style.finish(ax, pd.concat(plotted, ignore_index=True))


def flow_chart(ax: Axes | None = None, *, lang: str = "en") -> Axes:
    """Figure 2, drawn from the four steps in the text of §4(2)."""
    say = style.speaker(lang)
    ax = style.axes(ax, (5.8, 5.8))
    texts = (
        say(
            "Step 1. Take a first policy $(d_1, d_2)$\nand find its value, by (39)",
            "ステップ1　初期政策 $(d_1, d_2)$ を与え\n式(39)で価値を求める",
        ),
        say(
            "Step 2. With $d_1$ fixed, evaluate†,\nthen improve the repairs $d_2$, by (40)",
            "ステップ2　$d_1$ を固定して政策を評価†し\n式(40)で修繕政策 $d_2$ を改良する",
        ),
        say("Is $d_2$ unchanged?", "$d_2$ は前回と同じか"),
        say(
            "Step 3. With $d_2$ fixed, improve\nthe operating policy $d_1$, by (41)",
            "ステップ3　$d_2$ を固定し\n式(41)で運営政策 $d_1$ を改良する",
        ),
        say("Step 4. Is $d_1$ unchanged?", "ステップ4　$d_1$ は同じか"),
        say("The best policy $(d_1^*, d_2^*)$", "最適マネジメント政策 $(d_1^*, d_2^*)$"),
    )
    for (y, half, asks), text in zip(_NODES, texts):
        _node(ax, y, half, asks)
        ax.text(0, y, text, ha="center", va="center", size=10)
    for (y, half, asks), (next_y, next_half, _) in pairwise(_NODES):
        _arrow(ax, [(0, y - half), (0, next_y + next_half)])
        if asks:
            ax.text(0.15, y - half - 0.3, say("yes", "はい"), va="center", size=9)

    loops = (
        (1, _NODES[2][0], say("inner loop: repairs, (37)", "内側：修繕問題(37)")),
        (-1, _NODES[4][0], say("outer loop: operation, (38)", "外側：運営問題(38)")),
    )
    for side, y, name in loops:
        edge = side * _HALF_WIDTH
        out = side * (_HALF_WIDTH + 1)
        top = _NODES[1][0]
        _arrow(ax, [(edge, y), (out, y), (out, top), (edge, top)])
        ax.text((edge + out) / 2, y + 0.12, say("no", "いいえ"), ha="center", size=9)
        ax.text(
            out + side * 0.3, (y + top) / 2, name, rotation=90, ha="center", va="center", size=9
        )
    note = say(
        "† Part of Howard's method, which the paper names for this step.",
        "† 論文がこのステップに用いる Howard の政策改良法の一部。",
    )
    ax.text(0, -0.25, note, ha="center", va="center", size=9)
    ax.set(xlim=(-4.7, 4.7), ylim=(-0.5, 10))
    ax.set_axis_off()
    return style.finish(ax)


def endings(model: Model, best: Ints, one_backup: Ints, frozen: Ints, *, lang: str = "en") -> Axes:
    """The policy on which each version of the algorithm ends, side by side."""
    say = style.speaker(lang)
    titled = {
        say("The best policy", "最適政策"): evaluate(model, best),
        say("One backup", "1回の更新のみ"): evaluate(model, one_backup),
        say("Frozen repairs", "転用状態の修繕を固定"): evaluate(model, frozen),
    }
    return policies_in_a_row(titled, lang=lang)


def losses(table: pd.DataFrame, model: Model, ax: Axes | None = None, *, lang: str = "en") -> Axes:
    """What each version loses. `table` is indexed by Θ: "howard", "one_backup" and "frozen"."""
    say = style.speaker(lang)
    ax = style.axes(ax)
    names = {
        "howard": say("the full method", "省略のない解法"),
        "one_backup": say("one backup", "1回の更新のみ"),
        "frozen": say("frozen repairs", "転用状態の修繕を固定"),
    }
    for number, (column, name) in enumerate(names.items()):
        (line,) = ax.plot(table.index, table[column], label=name, **style.series(number))
        line.set_markersize(3)
    ax.set_xlabel(style.with_unit(say("Site value Θ", "転用便益 Θ"), model, lang))
    ax.set_ylabel(style.with_unit(say("Largest loss", "損失の最大値"), model, lang))
    style.legend_below(ax)
    return style.finish(ax, table[list(names)].rename_axis("theta").reset_index())


def _node(ax: Axes, y: float, half: float, asks: bool) -> None:
    look: dict[str, Any] = {"fc": style.PALE if asks else "white", "ec": "black", "lw": 0.9}
    if asks:
        corners = [(-_HALF_WIDTH, y), (0, y + half), (_HALF_WIDTH, y), (0, y - half)]
        ax.add_patch(Polygon(corners, **look))
    else:
        corner = (-_HALF_WIDTH, y - half)
        rounded = "round,pad=0,rounding_size=0.1"
        ax.add_patch(FancyBboxPatch(corner, 2 * _HALF_WIDTH, 2 * half, rounded, **look))


def _arrow(ax: Axes, points: list[tuple[float, float]]) -> None:
    ax.plot(*zip(*points[:-1]), color="black", lw=0.9)
    head = {"arrowstyle": "-|>", "color": "black", "lw": 0.9, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", points[-1], points[-2], arrowprops=head)
