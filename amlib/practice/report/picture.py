"""The report's one picture."""

from matplotlib.figure import Figure

from amlib import plots
from amlib.model import Model
from amlib.plots import style
from amlib.practice.report.images import embedded
from amlib.practice.report.wording import Money


def coordination_picture(model: Model, state: tuple[int, int], money: Money) -> str:
    """Draw the value of coordination V along Θ.

    Parameters
    ----------
    model : Model
    state : (m, j)
        Counted from 1.
    money : Money
        Gives the unit and the language.

    Returns
    -------
    str
        SVG in base 64; empty if V is 0 throughout.
    """
    say = style.speaker(money.lang)
    scaled = model.replace(
        benefit=model.benefit / money.divisor, cost=model.cost / money.divisor, unit=money.unit
    )
    ax = Figure(figsize=(5.2, 3.3), layout="constrained").add_subplot()
    drawn = plots.numbers(plots.coordination(scaled, state, ax, lang=money.lang))
    if not drawn["coordination"].any():
        return ""
    # Past its last rise V is 0, often over most of the axis.
    start, end = drawn["theta"].iloc[[0, -1]]
    last = drawn["theta"].shift(-1, fill_value=end)[drawn["coordination"] > 0].max()
    ax.set_ylabel(say("Value lost", "失われる価値"))
    ax.set(title="", xlim=(start, min(end, last + 0.2 * (last - start))))
    ax.lines[0].set_label(say("loss", "損失"))
    style.legend_below(ax)
    style.set_fonts(ax.figure)
    return embedded(ax.figure)
