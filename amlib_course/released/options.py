"""What released copies of notebook 7 import from `amlib_course.drawings.options`."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

import amlib
from amlib_course.drawings.options import value_against_theta


def value_against_offer(
    offers: np.ndarray,
    value: ArrayLike,
    for_ever: float,
    model: amlib.Model,
    state: tuple[int, int],
    ax: Axes | None = None,
    *,
    lang: str = "en",
) -> Axes:
    """`value_against_theta`, under its name in release 1.1.0."""
    return value_against_theta(offers, value, for_ever, model, state, ax, lang=lang)


def worth_of_deciding_later(
    model: amlib.Model, state: tuple[int, int], ax: Axes | None = None, *, lang: str = "en"
) -> Axes:
    """Solve for Θ from 0 to 300, and draw the result with `value_against_theta`."""
    m, j = state
    offers = np.arange(0, 301, 2)
    value = amlib.theta_path(amlib.independent_model(model)).value(offers)[:, m - 1, j - 1]
    perpetual = amlib.option_values(model).perpetual.loc[m, j]
    return value_against_theta(offers, value, perpetual, model, state, ax, lang=lang)
