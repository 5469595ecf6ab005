"""The released drawing of notebook 13, which computed its own numbers."""

import numpy as np
from matplotlib.axes import Axes

import amlib
from amlib_course.drawings.policy_lines import policy_lines


def envelope(
    path: amlib.ThetaPath,
    state: tuple[int, int],
    thetas: list[float],
    ax: Axes | None = None,
    *,
    lang: str = "en",
) -> Axes:
    """Ψ(m, j) along Θ, over the lines of the policies that are best at each of `thetas`."""
    model = path.model
    end = 1.15 * max(thetas)
    offers = np.r_[0, path.breakpoints[(path.breakpoints > 0) & (path.breakpoints < end)], end]
    lines = {}
    for theta in thetas:
        policy = path.solution(theta).policy
        at_0, at_1 = (
            amlib.evaluate(model.replace(theta=x), policy).value.loc[state] for x in (0, 1)
        )
        lines[theta] = at_0 + offers * (at_1 - at_0)
    value = path.value(offers)[:, state[0] - 1, state[1] - 1]
    return policy_lines(offers, value, lines, model, state, ax, lang=lang)
