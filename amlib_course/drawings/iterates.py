"""Value iteration at work: the primer's two states, the iterates, and their shrinking error."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from amlib.fields import Floats
from amlib.plots import style


def pier(breaks: float, ax: Axes | None = None, *, lang: str = "en") -> Axes:
    """The primer's year: the state seen, the actions, and next year's state."""
    say = style.speaker(lang)
    ax = style.axes(ax, (7.2, 3.2))
    good = say("good", "健全")
    broken = say("broken", "破損")
    convert, do_nothing, repair = style.action_names(lang, repair_shown=False)
    for y, state in ((1.0, good), (0.0, broken)):
        for x in (0, 3.2):
            ax.text(x, y, state, ha="center", va="center", size=13)
    ax.text(2, 0.5, say("run for\na year", "1年間\n運営"), ha="center", va="center")
    arrow = {"arrowstyle": "->", "shrinkA": 27, "shrinkB": 27, "color": style.GREY}
    actions = [(1, 1.25, 0), (1, 0.75, 1), (0, 0.25, 2), (0, -0.25, 0)]
    for start, y, kind in actions:
        ax.plot(1, y, style.ACTION_MARKERS[kind], mfc=style.ACTION_FILLS[kind], mec="black", ms=13)
        ax.text(1, y + 0.1, (convert, do_nothing, repair)[kind], ha="center", va="bottom")
        ax.annotate("", (1, y), (0, start), arrowprops=arrow | {"shrinkB": 12})
        if kind:
            ax.annotate("", (2, 0.5), (1, y), arrowprops=arrow | {"shrinkA": 12})
        else:
            ax.text(1.12, y, say("receive Θ; the end", "Θ を得て終了"), va="center")
    for y, probability in ((1, 1 - breaks), (0, breaks)):
        ax.annotate("", (3.2, y), (2, 0.5), arrowprops=arrow)
        ax.text(2.55, 0.5 + 0.75 * (y - 0.5), f"{probability:g}", ha="center", va="center")
    headings = (say("This year", "今年"), say("Action", "アクション"), say("Next year", "翌年"))
    for x, heading in zip((0, 1, 3.2), headings):
        ax.text(x, 1.62, heading, ha="center", color=style.GREY)
    ax.set(xlim=(-0.35, 3.55), ylim=(-0.42, 1.78))
    ax.set_axis_off()
    return style.finish(ax)


def pier_values(
    history: Sequence[Sequence[float]],
    limit: Sequence[float],
    ax: Axes | None = None,
    *,
    lang: str = "en",
) -> Axes:
    """The values (good, broken) after 0, 1, … backups, and the fixed point that they approach."""
    say = style.speaker(lang)
    ax = style.axes(ax)
    table = pd.DataFrame(history, columns=["good", "broken"], dtype=float)
    for number, (column, name) in enumerate(
        zip(table, (say("good", "健全"), say("broken", "破損")))
    ):
        ax.plot(table.index, table[column], label=name, **style.series(2 * number))
    name = say("fixed point", "不動点")
    ax.hlines(limit, 0, len(table) - 1, color=style.GREY, ls=":", lw=1, label=name)
    ax.set(title=say("Value iteration on the pier", "桟橋の価値反復"), ylabel=say("Value", "価値"))
    _backups_axis(ax, lang)
    return style.finish(ax, table.rename_axis("backups").reset_index())


def convergence(
    values: Floats, errors: Floats, bounds: Floats, state: tuple[int, int], *, lang: str = "en"
) -> Axes:
    """Left, one state's value from a low and a high guess (columns); right, the error's fall."""
    say = style.speaker(lang)
    left, right = style.panels(2)
    backups = np.arange(len(values))
    guesses = (
        say("from a low guess", "低い初期値から"),
        say("from a high guess", "高い初期値から"),
    )
    for number, name in enumerate(guesses):
        left.plot(backups, values[:, number], label=name, **style.series(number, markers=False))
    left.set_title(say("Two guesses, one fixed point", "2つの初期値と1つの不動点"))
    left.set_ylabel(f"Ψ({state[0]}, {state[1]})")

    # Below this, an error is the computer's rounding, which differs between processors.
    visible = np.where(errors > 1e-6, errors, np.nan)
    name = say("largest error, from the low guess", "最大誤差（低い初期値から）")
    right.plot(backups, visible, label=name, markevery=[0], **style.series(0))
    name = say(r"first error × $\delta^t$", r"初期誤差 × $\delta^t$")
    right.plot(
        backups, np.where(bounds > 1e-6, bounds, np.nan), label=name, color=style.RED, ls=":"
    )
    right.set(yscale="log", title=say("The error shrinks", "誤差の縮小"))
    right.set_ylabel(say("Error (logarithmic scale)", "誤差（対数目盛）"))
    for ax in (left, right):
        _backups_axis(ax, lang)
    style.finish(right, pd.DataFrame({"backups": backups, "error": errors, "bound": bounds}))
    plotted = {"backups": backups, "from_low": values[:, 0], "from_high": values[:, 1]}
    return style.finish(left, pd.DataFrame(plotted))


def _backups_axis(ax: Axes, lang: str) -> None:
    ax.set_xlabel(style.speaker(lang)("Number of backups $t$", "反復回数 $t$"))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    style.legend_below(ax)
