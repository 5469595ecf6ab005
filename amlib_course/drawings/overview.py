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
    say = style.speaker(lang)
    model = best.model
    left, middle, right = style.panels(3)
    theta = f"Θ = {model.theta:g}"
    names = (
        say("Integrated (one manager)", "基本モデル（一体で決定）"),
        say("Independent (two divisions)", "独立型モデル（2部門で決定）"),
    )
    top = model.shape[0]
    for ax, solution, name in zip((left, middle), (best, apart), names):
        plots.policy(solution, ax, lang=lang)
        ax.set_title(f"{name}\n{say('site value', '転用便益')} {theta}")
        ax.set_xlabel(say(f"Demand $m$ ({top} is highest)", f"経済状態 $m$（{top} が最大）"))
        style.finish(ax)
    share_legend([left, middle])

    right.plot(loss.index, loss, **style.series(0, markers=False))
    name = say("the paper's cases", "論文の3ケース")
    # Open rings, since a filled marker at 60 would hide the dip just before it.
    cases = loss.loc[_PAPERS_CASES]
    right.plot(cases.index, cases, "o", ms=13, mfc="none", color=style.RED, label=name)
    right.legend(loc="upper right", frameon=False, fontsize=9, handletextpad=0.4)
    right.margins(y=0.14)
    right.set_title(
        say(
            "Value lost by deciding apart\n$V$ = integrated − independent",
            "独立に決定することで失う価値\n$V$ = 基本モデル − 独立型モデル",
        )
    )
    right.set_xlabel(style.with_unit(say("Site value Θ", "転用便益 Θ"), model, lang))
    right.set_ylabel(
        style.with_unit(say("$V$ at $m$ = $j$ = 3", "$m$ = $j$ = 3 での $V$"), model, lang)
    )
    style.finish(right, pd.DataFrame({"theta": loss.index, "coordination": loss.to_numpy()}))
    return left
