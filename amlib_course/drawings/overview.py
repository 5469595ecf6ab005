"""The paper's result in one picture."""

import pandas as pd
from matplotlib.axes import Axes

from amlib import plots
from amlib.plots import style
from amlib.solvers.solution import Solution
from amlib_course.drawings.legends import share_legend

_PAPERS_CASES = [0, 60, 120]


def findings(best: Solution, apart: Solution, loss: pd.Series, *, lang: str = "en") -> Axes:
    """Both models' policies, and `loss`: V(3, 3) indexed by Θ. Returns the first panel."""
    say, model = style.speaker(lang), best.model
    left, middle, right = style.panels(3)
    theta = f"Θ = {model.theta:g}"
    plots.policy(
        best, left, title=say(f"One manager, {theta}", f"基本モデル（{theta}）"), lang=lang
    )
    title = say(f"Two divisions, {theta}", f"独立型モデル（{theta}）")
    plots.policy(apart, middle, title=title, lang=lang)
    share_legend([left, middle])

    right.plot(loss.index, loss, **style.series(0, markers=False))
    name = say("the paper's cases", "論文の3ケース")
    right.plot(_PAPERS_CASES, loss.loc[_PAPERS_CASES], "D", color=style.RED, label=name)
    right.legend(loc="upper right", frameon=False, fontsize=9, handletextpad=0.2)
    right.margins(y=0.12)
    right.set_title(say("What deciding apart loses", "独立に決定することによる損失"))
    right.set_xlabel(style.with_unit(say("Site value Θ", "転用便益 Θ"), model, lang))
    right.set_ylabel(style.with_unit("$V(3, 3)$", model, lang))
    style.finish(right, pd.DataFrame({"theta": loss.index, "coordination": loss.to_numpy()}))
    return left
