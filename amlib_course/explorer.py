"""Sliders for Θ, δ and repair cost, over a picture of both policies and the value split."""

from collections.abc import Sequence
from html import escape
from textwrap import fill
from typing import Any

import ipywidgets as widgets
import numpy as np
from IPython import get_ipython
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

import amlib
from amlib import labels, plots
from amlib.builders import with_repair_cost
from amlib.plots import style, ticks
from amlib.practice.report.images import rendered
from amlib_course.drawings.legends import share_legend

NO_KERNEL = "Run this notebook in JupyterLab, and the sliders appear here."
_MARK: dict[str, Any] = {"fc": "#FBE6B8", "ec": style.ORANGE, "lw": 1.2, "zorder": 0.5}


def side_by_side(
    model: amlib.Model, m: Any, axes: Sequence[Axes] | None = None, *, lang: str = "en"
) -> Axes:
    """Both policies, boxed where they differ, and the value split in economic state `m`.

    A panel that does not apply to the model says why. Returns the first panel.
    """
    say = style.speaker(lang)
    left, middle, right = axes or style.panels(3)
    best = amlib.solve(model)
    plots.policy(best, left, title=say("Integrated model", "基本モデル"), lang=lang)
    boxes = []
    try:
        apart = amlib.solve_independent(model)
        plots.policy(apart, middle, title=say("Independent model", "独立型モデル"), lang=lang)
        if not left.images:  # a shaded policy has no room for boxes
            for corner in np.argwhere((best.policy != apart.policy).to_numpy()) + 0.54:
                for ax in (left, middle):
                    ax.add_patch(Rectangle(tuple(corner), 0.92, 0.92, **_MARK))
            boxes.append(Patch(label=say("policies differ", "両政策の相違"), **_MARK))
        plots.value_split(model, m, right, lang=lang)
    except amlib.NotApplicableError as reason:
        empty = right if middle.has_data() else middle
        for ax in (empty, right):
            ax.set_axis_off()
        empty.text(0, 0.5, style.plain(fill(str(reason), 40)), va="center")
    share_legend([left, middle, right], boxes)
    return style.finish(left)


class Explorer:
    """Sliders and a picture for any model. End a notebook cell with it to show it.

    Parameters
    ----------
    m : optional
        The economic state whose value is split at first; by default the middle one.

    Attributes
    ----------
    theta, discount, repair_cost : FloatSlider
        Where Θ differs by economic state, `theta` is added to each of its values.
    convertible : Checkbox
        Shown for a model without Θ, to give it one.
    state : Dropdown
        The economic state whose value is split, counted from 1.

    Examples
    --------
    >>> explorer = Explorer(amlib.port_case(theta=60))
    >>> explorer.theta.value = 120
    >>> explorer.model == amlib.port_case(theta=120)
    True
    """

    def __init__(self, model: amlib.Model, m: Any = None, *, lang: str = "en") -> None:
        if not isinstance(model, amlib.Model):
            raise amlib.ModelError("The explorer needs a Model, such as amlib.port_case().")
        say = style.speaker(lang)
        economies = model.shape[0]
        self._base = model
        self._lang = lang
        m = (economies + 1) // 2 if m is None else m
        row = labels.position(m, model.economy_names, economies, "economic state")

        self.theta = _theta_slider(model, lang)
        # Steps of the interest rate suit a model in months as well as one in years.
        rate = 1 - model.discount
        self.discount = _slider(
            say("Discount δ", "割引因子 δ"),
            model.discount,
            max(0, 1 - 5 * rate),
            1 - rate / 4,
            rate / 8,
        )
        self.repair_cost = _slider(say("Repair cost ×", "修繕費用 ×"), 1, 0.25, 3, 0.05)
        self.convertible = widgets.Checkbox(
            model.theta is not None, description=say("The site can be converted", "転用できる")
        )
        self.state = widgets.Dropdown(
            options=list(
                zip(labels.in_words(model.economy_names, economies), range(1, economies + 1))
            ),
            value=row + 1,
            description=say("Bars for m", "棒グラフの m"),
            style={"description_width": "7em"},
        )
        self.picture = widgets.Image(format="png", layout={"width": "100%", "max_width": "1200px"})
        self.summary = widgets.HTML()
        self.summary.add_class("mathjax_ignore")

        controls = [self.theta, self.discount, self.repair_cost, self.state]
        if model.theta is None:
            controls.append(self.convertible)
        for control in controls:
            control.observe(self._redraw, "value")
        rows = widgets.Box(controls, layout={"flex_flow": "row wrap"})
        self.widget = widgets.VBox([rows, self.picture, self.summary])
        self._redraw()

    @property
    def model(self) -> amlib.Model:
        """The model that the controls now describe."""
        own = self._base.theta
        theta = self.theta.value + (own if isinstance(own, np.ndarray) else 0)
        return with_repair_cost(self._base, self.repair_cost.value).replace(
            theta=theta if self.convertible.value else None, discount=self.discount.value
        )

    def _redraw(self, _change: Any = None) -> None:
        self.theta.disabled = not self.convertible.value
        # Not pyplot's figure, which the notebook would show again below the widget.
        figure = Figure((12, 4.1 + ticks.room_for(self._base.economy_names)), layout="constrained")
        try:
            side_by_side(self.model, self.state.value, list(figure.subplots(1, 3)), lang=self._lang)
        except (amlib.ModelError, amlib.ConvergenceError) as error:
            # Jupyter hides an error raised here, and the old picture would pass for the new.
            self.picture.layout.visibility = "hidden"
            text = str(error)
        else:
            self.picture.value = rendered(figure, "png")
            self.picture.layout.visibility = "visible"
            text = self._in_words(figure.axes[2])
        self.summary.value = escape(text)

    def _in_words(self, bars: Axes) -> str:
        split = plots.numbers(bars)
        if split.empty:
            return ""
        say = style.speaker(self._lang)
        worst = split.loc[split["coordination"].idxmax()]
        if not worst["coordination"]:
            return say(
                "In this economic state, deciding apart loses nothing.",
                "この経済状態では、独立に決定しても損失はありません。",
            )
        loss = ticks.money_writer(worst["coordination"], self._lang)(worst["coordination"])
        return say(
            f"In this economic state, deciding apart loses up to V = {loss}, at j = {worst.j:.0f}.",
            f"この経済状態での独立型の損失は、j = {worst.j:.0f} で最大の V = {loss} です。",
        )

    def _ipython_display_(self) -> None:
        if _someone_is_there():
            display(self.widget)
        else:
            # A stored widget has a random id, and reopens as an error until its cell is run.
            print(NO_KERNEL)


def _someone_is_there() -> bool:
    """Programs that run notebooks unattended tell the kernel that they take no input."""
    kernel = getattr(get_ipython(), "kernel", None)
    return kernel is not None and kernel.get_parent()["content"].get("allow_stdin", False)


def _theta_slider(model: amlib.Model, lang: str) -> widgets.FloatSlider:
    """A slider in round steps, from no conversion to a Θ at which every state converts."""
    say = style.speaker(lang)
    costs = model.cost[np.isfinite(model.cost)]
    costs = costs if costs.size else np.zeros(1)
    all_convert = (model.benefit.max() - costs.min()) / (1 - model.discount)
    if isinstance(model.theta, np.ndarray):
        name = say("Added to Θ", "Θ への加算")
        start = 0.0
        low = -np.abs(model.theta).max()
        high = all_convert - np.min(model.theta)
    else:
        name = say("Site value Θ", "転用便益 Θ")
        start = float(model.theta or 0)
        low = 0.0
        high = all_convert
        # A facility that loses money is converted even for less than nothing.
        if (model.cost.min(axis=1) < np.inf).all():
            low = min(low, amlib.solve(model.replace(theta=None)).value.min(axis=None))
    low = min(low, start, high)
    high = max(high, start, 0)
    rough = (high - low) / 200 or 1
    power = 10 ** np.floor(np.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    low = step * np.floor(low / step)
    high = step * max(np.ceil(high / step - 1e-9), 1)
    return _slider(name, start, low, high, step)


def _slider(name: str, start: float, low: float, high: float, step: float) -> widgets.FloatSlider:
    decimals = max(0, -int(np.floor(np.log10(step) + 1e-9)))
    return widgets.FloatSlider(
        value=start,
        min=min(float(f"{low:.12g}"), start),
        max=max(float(f"{high:.12g}"), start),
        step=float(f"{step:.12g}"),
        description=name,
        readout_format=f",.{decimals}f",
        continuous_update=False,
        style={"description_width": "7em"},
        layout={"width": "26em"},
    )
