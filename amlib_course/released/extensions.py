"""The released drawing of notebook 16, which computed its own numbers."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes

from amlib import Solution
from amlib_course.drawings.waiting import value_of_waiting


def waiting(
    fixed: Solution,
    drifting: Solution,
    following: Solution,
    states: Sequence[tuple[int, int]],
    *,
    lang: str = "en",
) -> Axes:
    """Ψ − Θ against today's offer, for three chains of site values; a panel for each (m, j)."""
    cases = {"fixed": fixed, "drifting": drifting, "following": following}
    gains = {}
    for m, j in states:
        values = pd.DataFrame({name: case.value[j].loc[m] for name, case in cases.items()})
        gains[m, j] = values.sub(values.index, axis=0)
    return value_of_waiting(gains, fixed.model, lang=lang)
