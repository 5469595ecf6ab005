"""How the answer moves when one input at a time is changed."""

from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from amlib.builders import with_repair_cost
from amlib.errors import ModelError
from amlib.labels import typeset
from amlib.model import Model, require_model, state_position
from amlib.solvers.iteration import solve
from amlib.solvers.solution import Solution, gain_over

CHANGE = 0.2
SIDES = ("down", "up")


def sensitivity(model: Model, state: Any, *, change: float = CHANGE) -> pd.DataFrame:
    """Move each input down and up, solve again, and see what happens in one state.

    With x equal to `change` (up) or its negative (down), the inputs become::

        discount        δ / (δ + (1 − x)(1 − δ))    the interest rate 1/δ − 1, times 1 − x
        benefit         (1 + x) B
        repair cost     (1 + x) c[j,k] for k ≠ j
        running cost    (1 + x) c[j,j]
        wear            (1 − |x|) P + |x| I down, and (1 − |x|) P + |x| P² up
        theta           (1 + x) Θ

    So δ stays below 1, and P stays a table of probabilities: that share of periods bring no
    wear, or two periods' wear. An input that this leaves as it was, such as a Θ of 0 or None, has
    no rows. The work is at most 13 calls of `solve`.

    Parameters
    ----------
    model : Model
        The model whose inputs are moved.
    state : (m, j)
        The economic state and the condition, each as a number from 1 or as its name.
    change : float
        The size of each change, above 0 and below 1: 0.2 is 20%.

    Returns
    -------
    DataFrame
        Indexed by `input` and `side` ("down" or "up"), widest swing first. `setting` is the new
        δ, or else the factor 1 + x. `value` and `policy` are the state's after the change, and
        `gain` is how far its value moved. `states_changed` counts the states, of all M×K, whose
        action changed.

    Raises
    ------
    ModelError
        If the model has no such state, or `change` is out of range.

    See Also
    --------
    amlib.plots.tornado : Draws this table.
    uncertainty : Carries the error of estimated tables through to the answer.

    Examples
    --------
    >>> import amlib
    >>> table = amlib.sensitivity(amlib.port_case(theta=60), (3, 5))
    >>> table.loc["repair cost", "policy"].to_dict()
    {'down': 1, 'up': 0}
    """
    require_model(model, "sensitivity")
    position = state_position(model, state)
    return effects(solve(model), solve_changed(model, change), position, change)


def solve_changed(model: Model, change: float = CHANGE) -> dict[tuple[str, str], Solution]:
    """Solve the model with each input moved down and up.

    Parameters
    ----------
    model : Model
    change : float
        The size of each change: 0.2 is 20%.

    Returns
    -------
    dict
        A `Solution` by (input, side), for each input that the change alters.

    Raises
    ------
    ModelError
        If `change` is not above 0 and below 1.
    """
    if not isinstance(change, Real) or not 0 < change < 1:
        raise ModelError(f"change is {change!r}. Give a share above 0 and below 1: 0.2 is 20%.")
    solutions = {}
    for name, alter in _CHANGES.items():
        models = alter(model, -change), alter(model, change)
        if any(each != model for each in models):
            solutions |= {(name, side): solve(each) for side, each in zip(SIDES, models)}
    return solutions


def effects(
    best: Solution,
    changed: dict[tuple[str, str], Solution],
    position: tuple[int, int],
    change: float = CHANGE,
) -> pd.DataFrame:
    """Tabulate what each change does to one state.

    Parameters
    ----------
    best : Solution
        Of the model as it is.
    changed : dict
        From `solve_changed`.
    position : (m, j)
        Counted from 0.
    change : float
        The size of each change: 0.2 is 20%.

    Returns
    -------
    DataFrame
        As `sensitivity` describes it.
    """
    gains = {key: gain_over(best, solution)[position] for key, solution in changed.items()}

    def swing(name: str) -> float:
        return float(np.ptp([0, *(gains[name, side] for side in SIDES)]))

    factors = {"down": 1 - change, "up": 1 + change}
    rows = []
    for name, side in sorted(changed, key=lambda key: -swing(key[0])):
        solution = changed[name, side]
        row = (
            name,
            side,
            solution.model.discount if name == "discount" else factors[side],
            solution.value_array[position],
            gains[name, side],
            solution.policy_array[position],
            np.count_nonzero(solution.policy_array != best.policy_array),
        )
        rows.append(row)
    columns = ["input", "side", "setting", "value", "gain", "policy", "states_changed"]
    return pd.DataFrame(rows, columns=columns).set_index(["input", "side"])


def setting_in_words(name: str, setting: float) -> str:
    """Label one change.

    Parameters
    ----------
    name : str
        The input.
    setting : float
        The new δ, or else the factor.

    Returns
    -------
    str
        'δ = 0.952' or '−20%'.
    """
    if name == "discount":
        decimals = max(3, 1 - int(np.floor(np.log10(1 - setting))))  # two figures of 1 − δ
        return f"δ = {setting:.{decimals}f}"
    return typeset(f"{100 * (setting - 1):+.3g}%")


def _discount(model: Model, x: float) -> Model:
    """The model with its interest rate times 1 − x."""
    delta = model.discount
    return model.replace(discount=delta / (delta + (1 - x) * (1 - delta)))


def _running_cost(model: Model, x: float) -> Model:
    """The model with the diagonal of its costs times 1 + x."""
    return model.replace(cost=model.cost * np.where(np.eye(model.shape[1]), 1 + x, 1))


def _wear(model: Model, x: float) -> Model:
    """The model in which a share |x| of periods bring two periods' wear, or none if x < 0."""
    wear = model.deterioration
    other = wear @ wear if x > 0 else np.eye(model.shape[1])
    return model.replace(deterioration=wear + abs(x) * (other - wear))


def _theta(model: Model, x: float) -> Model:
    """The model with its site value times 1 + x."""
    return model if model.theta is None else model.replace(theta=model.theta * (1 + x))


_CHANGES: dict[str, Callable[[Model, float], Model]] = {
    "discount": _discount,
    "benefit": lambda model, x: model.replace(benefit=model.benefit * (1 + x)),
    "repair cost": lambda model, x: with_repair_cost(model, 1 + x),
    "running cost": _running_cost,
    "wear": _wear,
    "theta": _theta,
}
