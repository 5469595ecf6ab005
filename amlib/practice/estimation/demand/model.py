"""Put a fit of demand into a model, if it suits the model."""

import numpy as np
import pandas as pd

from amlib import labels
from amlib.builders import with_forecast
from amlib.errors import ModelError, NotApplicableError, require_type, warn
from amlib.fields import money
from amlib.model import Model


def model_with_demand(
    model: Model, economy: np.ndarray, levels: np.ndarray, per_unit: float | None, base: float
) -> Model:
    """Put estimated demand into a model.

    Parameters
    ----------
    model : Model
    economy : ndarray, shape (M, M)
        π.
    levels : ndarray, shape (T, M)
        The demand in each state, by year. It is a forecast if T is over 1.
    per_unit : float or None
        The yearly benefit of one unit of demand. If None, the model's own benefits are taken as
        what the first year's levels earn.
    base : float
        Added to `per_unit` × level, in the model's money.

    Returns
    -------
    Model

    Raises
    ------
    ModelError
        If the model has other states, or benefits that `per_unit` cannot replace.

    Warns
    -----
    ModelWarning
        If the model lists its best economic state first.
    """
    require_type(model, Model, "apply_to", "For a file, pass amlib.load_model(path).")
    states = demand_states(model)
    if states != len(economy):
        advice = "Give the model's benefit and economy a row for each state."
        if states > 1:  # A fit has at least two.
            advice += " Or match --states (in Python, states=) to the model."
        raise ModelError(
            f"The model has {states} economic state(s), but the fit has {len(economy)}. {advice}"
        )
    model = _first_period(model, economy)
    falling = np.mean(model.benefit[0]) > np.mean(model.benefit[-1])
    if falling and (per_unit is None or model.economy_names):
        warn(
            "The model lists its best economic state first, but the fit runs from the lowest "
            "demand to the highest. Reverse the model's benefits and names, and fit again."
        )
    if per_unit is None:
        if base:
            raise ModelError("benefit_base is added to benefit_per_unit × level. Give both.")
        benefit = benefit_at(levels, levels[0], model.benefit)
        benefit[0] = model.benefit  # to the last bit
    elif model.benefit.ndim == 2:
        raise ModelError(
            "The model has benefits by condition, which a benefit per unit would lose. "
            "Keep them (--keep-benefits), and edit them to suit the levels."
        )
    else:
        benefit = money("benefit_base", base) + money("benefit_per_unit", per_unit) * levels
    return with_forecast(model, benefit) if len(levels) > 1 else model.replace(benefit=benefit[0])


def demand_states(model: Model) -> int:
    """Count a model's states of demand.

    Parameters
    ----------
    model : Model
        A plain one, or one from `with_forecast`.

    Returns
    -------
    int
        M.

    Raises
    ------
    NotApplicableError
        If its economic states are compound in another way.
    """
    names = model.economy_names
    if not isinstance(names, pd.MultiIndex):
        return model.shape[0]
    if list(names.names) == ["period", "m"]:
        states = len(names.unique("m"))
        if np.array_equal(names.get_level_values("period"), np.arange(len(names)) // states + 1):
            return states
    raise NotApplicableError(
        "The model's economic states stand for more than demand and its forecast. "
        "Use the model that it was built from."
    )


def benefit_at(wanted: np.ndarray, levels: np.ndarray, benefit: np.ndarray) -> np.ndarray:
    """Give what other levels earn: straight between the known ones, and on past the ends.

    Parameters
    ----------
    wanted : ndarray
        Levels of demand, in any shape.
    levels : ndarray, shape (M,)
        The known levels.
    benefit : ndarray, shape (M,) or (M, K)
        What they earn.

    Returns
    -------
    ndarray
        Shaped as `wanted`, with a last axis of K conditions if `benefit` has one.
    """
    levels, first = np.unique(levels, return_index=True)
    benefit = benefit[first]
    left = np.clip(np.searchsorted(levels, wanted) - 1, 0, len(levels) - 2)
    share = (wanted - levels[left]) / (levels[left + 1] - levels[left])
    if benefit.ndim == 2:
        share = share[..., None]
    return benefit[left] + share * (benefit[left + 1] - benefit[left])


def _first_period(model: Model, economy: np.ndarray) -> Model:
    """The model with this π, and without any forecast that it had."""
    names = model.economy_names
    states = len(economy)
    wear = model.deterioration
    if not isinstance(names, pd.MultiIndex):
        return model.replace(economy=economy)
    words = list(map(str, names.unique("m")))
    return model.replace(
        economy=economy,
        benefit=model.benefit[:states],
        deterioration=wear[:states] if wear.ndim == 3 else wear,
        theta=model.theta[:states] if isinstance(model.theta, np.ndarray) else model.theta,
        economy_names=None if words == labels.in_words(None, states) else words,
    )
