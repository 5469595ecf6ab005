"""The report's one picture."""

import base64

from matplotlib.figure import Figure

from amlib import plots
from amlib.model import Model
from amlib.plots import style
from amlib.practice.report.images import rendered
from amlib.practice.report.wording import Money, pick


def coordination_picture(model: Model, state: tuple[int, int], money: Money) -> str:
    """V along Θ, as SVG in base 64; nothing where it is flat at 0."""
    scale, lang = money.divisor, money.lang
    shown = model.replace(benefit=model.benefit / scale, cost=model.cost / scale, unit=money.unit)
    ax = Figure(figsize=(5.2, 3.3), layout="constrained").add_subplot()
    drawn = plots.numbers(plots.coordination(shown, state, ax, lang=lang))
    if not drawn["coordination"].any():
        return ""
    # Past its last rise V is 0, often over most of the axis.
    start, end = drawn["theta"].iloc[0], drawn["theta"].iloc[-1]
    last = drawn["theta"].shift(-1, fill_value=end)[drawn["coordination"] > 0].max()
    ax.set_ylabel(pick(lang, "Value lost", "失われる価値"))
    ax.set(title="", xlim=(start, min(end, last + 0.2 * (last - start))))
    ax.lines[0].set_label(pick(lang, "loss", "損失"))
    style.legend_below(ax)
    style.set_fonts(ax.figure)
    return base64.b64encode(rendered(ax.figure, "svg")).decode()
