"""The critical Θ of one state, for a model too large for the whole path."""

import numpy as np

from amlib.errors import ConvergenceError
from amlib.model import Model, without_moves
from amlib.solvers.bellman import TIE, Bellman
from amlib.solvers.iteration import solve
from amlib.solvers.linear import PolicyEvaluator

_MOST_NEWTON_STEPS = 100


def critical_theta_at(model: Model, position: tuple[int, int]) -> float:
    """Find the critical Θ of one state, in a few solves of a model of any size.

    What running gains over converting is convex, falling and piecewise linear in Θ. So Newton's
    method climbs to its zero from below, and ends on it.

    Parameters
    ----------
    model : Model
    position : (m, j)
        Counted from 0.

    Returns
    -------
    float
        In the model's unit of money; −inf if the facility cannot be run in that condition.

    Raises
    ------
    ConvergenceError
        If rounding keeps the steps from settling.
    """
    m, j = position
    if without_moves(model)[j]:
        return -np.inf
    theta = 0.0
    for _ in range(_MOST_NEWTON_STEPS):
        bellman = Bellman(model.replace(theta=theta))
        best = solve(bellman.model)
        moves = bellman.post_decision_value(best.value_array)[m] - model.cost[j]
        k = moves.argmax()
        gain = moves[k] - theta
        # dΨ/dΘ is the expected discount factor at the time of conversion.
        converts = (best.policy_array == 0).astype(float)
        slope = PolicyEvaluator(bellman)(best.policy_array, converts, model.discount)
        scale = bellman.post_decision_scale(best.value_array)[m, k] + abs(theta)
        theta += float(gain / (1 - model.discount * bellman.expect(slope)[m, k]))
        if abs(gain) <= best.error_bounds.iat[m, j] + 2 * TIE * scale:
            return theta
    raise ConvergenceError(f"Rounding hides the critical Θ, near {theta}.")
