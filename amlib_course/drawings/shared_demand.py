"""Drawings for notebook 24: two ports that share demand."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle

from amlib import Model, Solution
from amlib.plots import style
from amlib_course.drawings.legends import share_legend
from amlib_course.drawings.states import policies_in_a_row

# By the number of ports that close. Grey means conversion in the other figures too.
_SHADES = ("white", "#CCCCCC", style.ACTION_SHADES[0])


def which_to_close(
    moves: pd.DataFrame, closed: int, economies: Sequence[int], *, lang: str = "en"
) -> Axes:
    """A panel for each of `economies`, showing which port closes. Returns the first.

    `moves` has a row for each state (`m`, `a`, `b`), with the conditions `next_a` and `next_b`
    that the policy moves to. The condition numbered `closed` means that the port is converted.
    """
    say = style.speaker(lang)
    panels = style.panels(len(economies))
    conditions = range(1, closed)
    for ax, m in zip(panels, economies):
        table = moves[moves["m"] == m]
        for a, b, next_a, next_b in table[["a", "b", "next_a", "next_b"]].to_numpy():
            closures = [next_a, next_b].count(closed)
            corner = (a - 0.5, b - 0.5)
            ax.add_patch(Rectangle(corner, 1, 1, fc=_SHADES[closures], ec=style.GREY, lw=0.6))
            if closures != 1:
                continue
            if a == b:  # The ports are alike, so the solver's choice between them means nothing.
                name = say("either", "一方")
            elif next_a == closed:
                name = "A"
            else:
                name = "B"
            ax.text(a, b, name, ha="center", va="center_baseline")
        limits = (0.5, closed - 0.5)
        ax.set(xlim=limits, ylim=limits, xticks=conditions, yticks=conditions)
        ax.set_title(say(f"Economic state $m$ = {m}", f"経済状態 $m$ = {m}"))
        ax.set_xlabel(say("Condition of port A (1 is best)", "港湾 A の劣化状態（1 が最良）"))
        ax.set_ylabel(say("Condition of port B", "港湾 B の劣化状態"))
        style.finish(ax, table)
    names = [
        say("keep both", "両方とも運営"),
        say("close the port shown", "表示した港湾を転用"),
        say("close both", "両方とも転用"),
    ]
    keys = [Patch(fc=shade, ec=style.GREY, label=name) for shade, name in zip(_SHADES, names)]
    share_legend(panels, keys)
    return panels[0]


def alone_and_surviving(single: Solution, survivor: Solution, *, lang: str = "en") -> Axes:
    """The paper's policy, beside that of a port whose neighbour has closed."""
    say = style.speaker(lang)
    titled = {
        say("The paper's port", "論文の港湾"): single,
        say("The port that survives", "存続する港湾"): survivor,
    }
    return policies_in_a_row(titled, lang=lang)


def loss_by_share(losses: pd.DataFrame, port: Model, *, lang: str = "en") -> Axes:
    """The loss from judging the ports separately, in two panels. Returns the first.

    `losses` has a row for each `share` and `rule`, with the losses `both_new` and `largest`.
    """
    say = style.speaker(lang)
    panels = style.panels(2, sharey=True)
    titles = {
        "both_new": say("At $m$ = 3, with both ports new", "$m$ = 3、両港とも新設の場合"),
        "largest": say("In the state with the largest loss", "損失が最大となる状態"),
    }
    rules = {
        "at_once": say("judged at once", "同時に評価"),
        "in_turn": say("judged in turn", "順番に評価"),
    }
    for ax, (column, title) in zip(panels, titles.items()):
        table = losses.pivot(index="share", columns="rule", values=column)
        table = table.round(9)  # Where nothing is lost, the axis must not magnify rounding error.
        for number, (rule, name) in enumerate(rules.items()):
            ax.plot(table.index, table[rule], label=name, **style.series(number))
        ax.set_title(title)
        ax.set_xlabel(say("Share $s$ of trade that moves", "他港へ移る需要の割合 $s$"))
        ax.set_ylabel(style.with_unit(say("Loss", "損失"), port, lang))
        style.legend_below(ax)
        style.finish(ax, table.reset_index())
    share_legend(panels)
    return panels[0]
