"""The one figure style, in English or Japanese. Nothing here changes rcParams."""

import re
from collections.abc import Callable, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation

from amlib import labels
from amlib.errors import ModelError
from amlib.model import Model
from amlib.plots import ticks

LANGUAGES = ("en", "ja")
SIZE = (5.6, 3.9)
# Okabe and Ito's colours for colour-blind eyes. Dashes and markers repeat what colour says, so
# that a figure also reads in grey.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PINK = "#CC79A7"
SKY = "#56B4E9"
GREY = "#666666"
PALE = "#DDDDDD"
# Convert, leave and repair: dark, light and between, so that they differ in grey too.
ACTION_SHADES = ("#555555", "white", SKY)
# Wherever an action is drawn as a symbol: a grey square converts, and nothing else is a square.
ACTION_MARKERS = "s^o"
ACTION_FILLS = (PALE, "white", SKY)
_SERIES = [  # colour, dashes and marker
    ("black", "-", "o"),
    (BLUE, "--", "x"),
    (RED, "-.", "D"),
    (GREEN, ":", "^"),
    (PINK, (0, (5, 1, 1, 1, 1, 1)), "v"),
    (ORANGE, (0, (8, 2)), "P"),
]
_MOST_TICKS = 16
_JAPANESE = re.compile("[\u2e80-\u9fff\uf900-\uffef]")


def speaker(lang: str) -> Callable[[str, str], str]:
    """A function that picks from (English, Japanese), so no label can lack a translation.

    Parameters
    ----------
    lang : {"en", "ja"}
        The language of the labels.

    Returns
    -------
    callable
        Given a text in both languages, it returns the one for `lang`.

    Raises
    ------
    ModelError
        If the language is neither.

    Examples
    --------
    >>> speaker("ja")("convert", "転用")
    '転用'
    """
    if lang not in LANGUAGES:
        raise ModelError(f"lang is {lang!r}. Give 'en' or 'ja'.")
    return lambda english, japanese: japanese if lang == "ja" else english


def plain(text: object) -> str:
    """A user's text, kept from being read as mathematics."""
    return str(text).replace("$", r"\$")


def series(number: int, markers: bool = True) -> dict[str, Any]:
    """The look of a figure's first, second, … line, counted from 0."""
    colour, dashes, marker = _SERIES[number % len(_SERIES)]
    return {"color": colour, "linestyle": dashes, "marker": marker if markers else None, "ms": 4.5}


def axes(ax: Axes | None, size: tuple[float, float] = SIZE) -> Axes:
    """The caller's axes, or those of a new figure."""
    return plt.figure(figsize=size, layout="constrained").add_subplot() if ax is None else ax


def panels(count: int, **shared: Any) -> list[Axes]:
    """A new figure of panels side by side.

    Parameters
    ----------
    count : int
        How many panels.
    **shared
        Passed to Matplotlib's `subplots`, such as ``sharey=True``.

    Returns
    -------
    list of Axes
        From left to right.

    Examples
    --------
    >>> left, right = panels(2, sharey=True)
    """
    figure = plt.figure(figsize=(min(4.8 * count, 12), 4.1), layout="constrained")
    return list(figure.subplots(1, count, squeeze=False, **shared)[0])


def with_unit(label: str, model: Model, lang: str) -> str:
    """An axis label followed by the model's unit of money."""
    unit = plain(model.unit)
    if lang == "ja" and unit == "100 million yen":
        unit = "億円"
    return f"{label} ({unit})" if unit else label


def economy_axis(axis: Axis, model: Model, lang: str) -> None:
    """Label an axis whose positions 1, 2, … are economic states."""
    say = speaker(lang)
    names = model.economy_names
    noun = say("Economic state", "経済状態")
    words = ticks.state_ticks(names, model.shape[0], numbered=False)
    _state_axis(axis, words, _compound_title(noun, names) or f"{noun} $m$")


def condition_axis(axis: Axis, model: Model, lang: str) -> None:
    """Label an axis whose positions 1, 2, … are conditions.

    Named conditions keep their numbers, because a policy gives the repair as a number.
    """
    say = speaker(lang)
    names = model.condition_names
    title = _compound_title(say("Condition", "劣化状態"), names) or condition_title(lang)
    _state_axis(axis, ticks.state_ticks(names, model.shape[1], numbered=True), title)


def condition_title(lang: str) -> str:
    """The title of an axis of plain conditions."""
    return speaker(lang)("Condition $j$ (1 is best)", "劣化状態 $j$（1 が最良）")


def action_names(lang: str, *, repair_shown: bool = True) -> list[str]:
    """A legend's words for the three kinds of action, in the order of `ACTION_SHADES`."""
    say = speaker(lang)
    shown = say("repair to the condition shown", "修繕（数字は修繕後の状態）")
    repair = shown if repair_shown else say("repair", "修繕")
    return [say("convert", "転用"), say("do nothing", "修繕しない"), repair]


def legend_below(ax: Axes, columns: int = 3, **entries: Any) -> None:
    """A legend under the axis label, where it can hide no data."""
    slanted = [len(tick.get_text()) for tick in ax.get_xticklabels() if tick.get_rotation()]
    drop = (34 + 4.2 * max(slanted, default=0)) / 72  # from points to inches
    below = ax.transAxes + ScaledTranslation(0, -drop, ax.figure.dpi_scale_trans)
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        ncols=columns,
        frameon=False,
        fontsize=9,
        columnspacing=1.2,
        handletextpad=0.5,
        **entries,
    )


def finish(ax: Axes, plotted: pd.DataFrame | None = None) -> Axes:
    """The last step of every plot: set the frame and fonts, and keep the plotted numbers."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.title.set_fontsize(11)
    set_fonts(ax.figure)
    if plotted is not None:
        vars(ax)["amlib_numbers"] = plotted
    return ax


def by_state(table: np.ndarray, name: str) -> pd.DataFrame:
    """An M×K array as plotted numbers: the columns `m`, `j` and `name`."""
    m, j = np.indices(table.shape) + 1
    return pd.DataFrame({"m": m.ravel(), "j": j.ravel(), name: table.ravel()})


def set_fonts(figure: Any) -> None:
    """Give each Japanese text a font that has its glyphs, users' own names included."""
    for text in figure.findobj(Text):
        if _JAPANESE.search(text.get_text()):
            text.set_fontfamily([_japanese_font(), "DejaVu Sans"])


def numbers(drawing: Axes | Figure) -> pd.DataFrame:
    """The numbers behind a plot, or behind all of a figure's panels; empty for a diagram.

    Parameters
    ----------
    drawing : Axes or Figure
        What a plot returned, or the figure that holds it.

    Returns
    -------
    DataFrame
        The columns that the plot's own help lists. Several panels add a `panel`, counted from 1.

    Examples
    --------
    >>> import amlib, amlib.plots
    >>> ax = amlib.plots.policy(amlib.solve(amlib.port_case()))
    >>> list(amlib.plots.numbers(ax).columns)
    ['m', 'j', 'policy']
    """
    shown: Sequence[Axes] = [drawing] if isinstance(drawing, Axes) else drawing.axes
    tables = [vars(ax)["amlib_numbers"] for ax in shown if "amlib_numbers" in vars(ax)]
    if not tables:
        return pd.DataFrame()
    if len(tables) == 1:
        return tables[0]
    together = pd.concat(dict(enumerate(tables, 1)), names=["panel"])
    for name in together.select_dtypes("float"):
        # The gaps beside a panel that lacks this column have made its whole numbers floats.
        if all(table[name].dtype.kind in "iu" for table in tables if name in table):
            together[name] = together[name].astype("Int64")
    return together.reset_index("panel").reset_index(drop=True)


def _compound_title(noun: str, names: labels.Names) -> str:
    return f"{noun} ({plain(ticks.part_names(names))})" if isinstance(names, pd.MultiIndex) else ""


def _state_axis(axis: Axis, words: list[str], title: str) -> None:
    count = len(words)
    shown = np.arange(count) if count <= _MOST_TICKS else np.linspace(0, count - 1, 6).astype(int)
    texts = [plain(words[i]) for i in shown]
    crowded = getattr(axis, "axis_name", "") == "x" and max(map(len, texts)) * len(texts) > 44
    if crowded:
        axis.set_ticks(shown + 1, texts, rotation=40, ha="right", rotation_mode="anchor")
    else:
        axis.set_ticks(shown + 1, texts)
    axis.set_label_text(title)


@cache
def _japanese_font() -> str:
    # Found without importing the package, which would change rcParams.
    spec = find_spec("matplotlib_fontja")
    if spec is None or spec.origin is None:
        raise ModelError("Japanese labels need a font: pip install matplotlib-fontja")
    path = next(Path(spec.origin).parent.rglob("*.ttf"))
    font_manager.fontManager.addfont(path)
    return font_manager.FontProperties(fname=path).get_name()
