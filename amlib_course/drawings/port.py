"""The port of §5: Table 1, Figures 4 to 9, 12 and 13, and its economic life."""

from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from amlib import Model, Solution, plots, port_case
from amlib.plots import style
from amlib.plots.bars import SHORTFALL
from amlib_course.drawings.legends import share_legend

# The five conditions of the paper's Table 1, described in our own words in both languages.
_CONDITIONS = (
    (("Sound", "健全"), ("It works as it should.", "本来の機能を保っている。")),
    (("First signs", "初期劣化"), ("Wear is beginning to show.", "傷みが現れ始めた。")),
    (
        ("Worn", "劣化"),
        ("It is clearly worn, but not close to failing.", "傷みは明らかだが、当面は壊れない。"),
    ),
    (
        ("Badly worn", "重度劣化"),
        ("It is expected to fail soon.", "傷みがひどく、まもなく壊れる見込み。"),
    ),
    (
        ("Failed", "破損"),
        (
            "It is broken. The port cannot run until it is repaired.",
            "壊れており、修繕するまで運営できない。",
        ),
    ),
)


def conditions_table(ax: Axes | None = None, *, lang: str = "en") -> Axes:
    """Table 1: what each condition of the pavement means."""
    say = style.speaker(lang)
    rows = [(j, say(*name), say(*meaning)) for j, (name, meaning) in enumerate(_CONDITIONS, 1)]
    header = (say("Condition $j$", "劣化状態 $j$"), say("Name", "呼称"), say("Meaning", "内容"))
    ax = style.axes(ax, (6.2, 2.6))
    for line, cells in enumerate([header, *rows]):
        for x, cell in zip((0.01, 0.2, 0.4), cells):
            ax.text(x, line, fill(str(cell), 42), va="center", size=10)
    ax.hlines([-0.5, 0.5, len(rows) + 0.6], 0, 1, color="black", lw=[1.2, 0.6, 1.2])
    ax.set(xlim=(0, 1), ylim=(len(rows) + 0.7, -0.6))
    ax.set_axis_off()
    return style.finish(ax, pd.DataFrame(rows, columns=["j", "name", "meaning"]))


def titled_policy(
    solution: Solution, kind: str, ax: Axes | None = None, *, lang: str = "en"
) -> Axes:
    """Figures 4 to 9: a policy, headed by its `kind`, "integrated" or "independent", and its Θ."""
    name = _model_names(lang)[kind]
    theta = f"Θ = {solution.model.theta:g}"
    title = style.speaker(lang)(f"{name.capitalize()}, {theta}", f"{name}（{theta}）")
    return plots.policy(solution, ax, title=title, lang=lang)


def comparison_in_two_cases(
    port: Model, quantity: str, thetas: tuple[float, float], m: int = 3, *, lang: str = "en"
) -> Axes:
    """Figures 12 and 13: benefit or cost in both models, at the paper's Θ and then at ours."""
    say = style.speaker(lang)
    whose = (say("The paper's case", "論文のケース"), say("Added by us", "追加したケース"))
    if port.replace(theta=None) != port_case(theta=None):
        whose = (say("Your port", "変更後の港湾"),) * 2
    left, right = style.panels(2, sharey=True)
    for ax, theta, name in zip((left, right), thetas, whose):
        plots.comparison(port.replace(theta=theta), m, quantity, ax, lang=lang)
        plots.numbers(ax).insert(0, "theta", theta)
        ax.set_title(name + say(": ", "：") + ax.get_title())
        style.finish(ax)
    right.set_ylabel("")
    share_legend([left, right], [Patch(label=left.containers[-1].get_label(), **SHORTFALL)])
    return style.finish(left)


def simulated_lives(
    solution: Solution,
    start: tuple[int, int],
    lives: np.ndarray,
    ax: Axes | None = None,
    *,
    periods: int = 50,
    lang: str = "en",
) -> Axes:
    """The exact distribution of economic life, over bars for the share of simulated lives."""
    say = style.speaker(lang)
    ax = style.axes(ax)
    # bincount refuses 64-bit integers where indices have 32 bits, as in the browser.
    counts = np.bincount(lives.astype(np.intp), minlength=periods + 1)
    shares = counts[: periods + 1] / len(lives)
    name = say(f"{len(lives):,} simulated lives", f"シミュレーション {len(lives):,} 回")
    ax.bar(np.arange(periods + 1), shares, color=style.SKY, label=name)
    plots.life(solution, start, ax, periods=periods, label=say("exact", "厳密解"), lang=lang)
    _label_lives(ax, solution, start, lang)
    return style.finish(ax, plots.numbers(ax).drop(columns="line").assign(simulated=shares))


def lives_of_both_models(
    integrated: Solution,
    independent: Solution,
    start: tuple[int, int],
    ax: Axes | None = None,
    *,
    lang: str = "en",
) -> Axes:
    """The chance that the port is still running, under each model's policy."""
    ax = style.axes(ax)
    for solution, name in zip((integrated, independent), _model_names(lang).values()):
        plots.life(solution, start, ax, periods=20, survival=True, label=name, lang=lang)
    _label_lives(ax, integrated, start, lang)
    return style.finish(ax)


def _label_lives(ax: Axes, solution: Solution, start: tuple[int, int], lang: str) -> None:
    ax.set_title(f"Θ = {solution.model.theta:g}, (m, j) = {start}")
    ax.set_xlabel(style.speaker(lang)("Economic life (years)", "経済的寿命（年）"))


def _model_names(lang: str) -> dict[str, str]:
    say = style.speaker(lang)
    return {
        "integrated": say("integrated model", "基本モデル"),
        "independent": say("independent model", "独立型モデル"),
    }
