"""Telling which extensions a user's model has: several site values, or a forecast."""

import numpy as np
import pandas as pd

from amlib.errors import NotApplicableError
from amlib.model import Model, theta_varies


def require_one_theta(model: Model, advice: str) -> None:
    """Refuse to set one Θ where it would erase the differences that the model is about."""
    if theta_varies(model):
        raise NotApplicableError(
            "This model has a different Θ in different states, so there is no one theta to set. "
            + advice
        )


def forecast_periods(model: Model) -> int:
    """How many periods the economic states run through.

    Parameters
    ----------
    model : Model
        Any model.

    Returns
    -------
    int
        The number of rows that were given to `with_forecast`, or 1 if there is no forecast.
    """
    names = model.economy_names
    if not isinstance(names, pd.MultiIndex) or names.names[0] != "period" or names.nlevels < 2:
        return 1
    count = len(names.unique(0))
    in_blocks = np.arange(1, count + 1).repeat(len(names) // count)
    return count if np.array_equal(names.get_level_values(0), in_blocks) else 1
