"""The tornado: which input moves the value of one state most."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from amlib.errors import NotApplicableError
from amlib.model import Model, require_model, state_position, state_words
from amlib.plots import style
from amlib.practice.risk.sensitivity import CHANGE, SIDES, effects, setting_in_words, solve_changed
from amlib.solvers.iteration import solve

_INPUTS = {
    "discount": ("Discount factor", "割引因子"),
    "benefit": ("Benefits", "便益"),
    "repair cost": ("Repair costs", "修繕費用"),
    "running cost": ("Running costs", "運営費用"),
    "wear": ("Speed of wear", "劣化速度"),
    "theta": ("Site value Θ", "転用便益 Θ"),
}
_BAR_HEIGHT = 0.36


def tornado(
    model: Model, state: Any, ax: Axes | None = None, *, change: float = CHANGE, lang: str = "en"
) -> Axes:
    """Draw the value of `state` = (m, j) with each input moved down and up, widest swing on top.

    Each bar is labelled with its change, which `amlib.sensitivity` defines. A diamond marks a
    change after which the state's best action is another one.

    Parameters
    ----------
    model : Model
        The model whose inputs are moved.
    state : (m, j)
        The economic state and the condition, each as a number from 1 or as its name.
    ax : Axes, optional
        Where to draw. By default, a new figure.
    change : float
        The size of each change: 0.2 is 20%.
    lang : {"en", "ja"}
        The language of the labels.

    Returns
    -------
    Axes
        `amlib.plots.numbers` gives the table that was drawn.

    Raises
    ------
    NotApplicableError
        If every input that would be scaled is 0.

    Examples
    --------
    >>> import amlib, amlib.plots
    >>> ax = amlib.plots.tornado(amlib.port_case(theta=60), (3, 5))
    """
    require_model(model, "plots.tornado")
    say = style.speaker(lang)
    position = state_position(model, state)
    best = solve(model)
    table = effects(best, solve_changed(model, change), position, change)
    if table.empty:
        raise NotApplicableError("There is no tornado: every input that it would scale is 0.")
    base = best.value_array[position]
    plotted = table.reset_index()
    names = list(plotted["input"].unique())
    # Each input has two bars, one on either side of its tick.
    offsets = np.where(plotted["side"] == "down", -_BAR_HEIGHT / 2, _BAR_HEIGHT / 2)
    heights = np.arange(len(plotted)) // 2 + offsets

    ax = style.axes(ax, (6.2, 4.2))
    legends = say("input down", "入力を下げる"), say("input up", "入力を上げる")
    handles: list[Any] = []
    for side, fill, legend in zip(SIDES, ("white", style.BLUE), legends):
        rows = (plotted["side"] == side).to_numpy()
        look: dict[str, Any] = {"fc": fill, "ec": "black", "lw": 0.8, "label": legend}
        handles.append(
            ax.barh(heights[rows], plotted["gain"][rows], _BAR_HEIGHT, left=base, **look)
        )
    changes = (plotted["policy"] != best.policy_array[position]).to_numpy()
    if changes.any():
        legend = say("the action changes", "最適アクションが変わる")
        ends = plotted["value"][changes]
        handles += ax.plot(ends, heights[changes], "D", mfc=style.ORANGE, mec="black", label=legend)
    for row, height in zip(plotted.itertuples(), heights):
        ax.annotate(
            setting_in_words(row.input, row.setting),
            (row.value, height),
            (-7 if row.gain < 0 else 7, 0),
            textcoords="offset points",
            ha="right" if row.gain < 0 else "left",
            va="center",
            size=8,
        )

    ax.axvline(base, color="black", lw=1)
    ends = np.r_[base, plotted["value"]]
    margin = 0.25 * (np.ptp(ends) or abs(base) or 1)
    ax.set(xlim=(ends.min() - margin, ends.max() + margin), ylim=(len(names) - 0.4, -0.6))
    ax.set_yticks(range(len(names)), [say(*_INPUTS[name]) for name in names])
    ax.set_xlabel(style.with_unit(say("Project value", "期待プロジェクト価値"), model, lang))
    ax.set_title(style.plain(_state_in_words(model, position)))
    style.legend_below(ax, handles=handles, handlelength=1.2)
    return style.finish(ax, plotted)


def _state_in_words(model: Model, position: tuple[int, int]) -> str:
    """'m = 3; j = 5', with names in place of numbers if the model has them."""
    m, j = position
    economies, conditions = state_words(model)
    economy = f"m = {m + 1}" if model.economy_names is None else economies[m]
    condition = f"j = {j + 1}" if model.condition_names is None else conditions[j]
    return f"{economy}; {condition}"
