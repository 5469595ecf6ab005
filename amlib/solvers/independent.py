"""The independent model of §3(5), as two special cases of the integrated one.

1. The repair division minimises life-cycle cost, as if the facility ran for ever: equation (26).
   That is a model with one economic state, no benefit and no conversion. Its policy is f*.
2. The operator takes f* as given, and decides only when to convert: equation (33). That is the
   model with every move but those of f* forbidden.

So both are solved by `solve`.
"""

import numpy as np

from amlib.errors import NotApplicableError
from amlib.fields import Flags
from amlib.model import Model, require_model, without_moves
from amlib.solvers.accuracy import LARGEST_ERROR, backup_error, post_decision_error
from amlib.solvers.bellman import TIE, Bellman
from amlib.solvers.iteration import solve
from amlib.solvers.solution import Solution, require_accuracy


def life_cycle_model(model: Model) -> Model:
    """The repair division's problem (26): no demand, no benefit and no conversion.

    Parameters
    ----------
    model : Model
        The facility, with M economic states and K conditions.

    Returns
    -------
    Model
        Of shape 1×K. In its solution, `cost` is the life-cycle cost ψ̃ and `policy` is f*.

    Raises
    ------
    NotApplicableError
        If wear depends on demand, or some condition has no allowed move.

    Examples
    --------
    >>> import amlib
    >>> amlib.solve(amlib.life_cycle_model(amlib.port_case())).policy.loc[1].tolist()
    [1, 2, 1, 4, 1]
    """
    require_model(model, "life_cycle_model")
    if model.deterioration.ndim == 3:
        raise NotApplicableError(
            "The independent model does not apply: its repair division plans from one wear "
            "table without seeing demand, and here wear depends on demand. Evaluate a repair "
            "rule of your choice with amlib.evaluate instead."
        )
    stuck = without_moves(model)
    if stuck.any():
        raise NotApplicableError(
            "The independent model does not apply: its repair division plans to run the facility "
            f"for ever, and cost row {stuck.argmax() + 1} allows no move. Give that row a cost."
        )
    return model.replace(benefit=[0], economy=[[1]], theta=None, economy_names=None)


def independent_model(model: Model) -> Model:
    """The operator's problem (33): the model with only the repair division's moves allowed.

    Parameters
    ----------
    model : Model
        The facility, with M economic states and K conditions.

    Returns
    -------
    Model
        Of shape M×K. Each row of its `cost` allows one move, that of the policy f*.

    Raises
    ------
    NotApplicableError
        If wear depends on demand, or some condition has no allowed move.

    Examples
    --------
    >>> import amlib
    >>> amlib.independent_model(amlib.port_case()).cost[2].tolist()
    [27.0, inf, inf, inf, inf]
    """
    require_model(model, "independent_model")
    return _with_repairs_fixed(model, solve(life_cycle_model(model)))


def solve_independent(model: Model) -> Solution:
    """Ψ̂: repairs minimise life-cycle cost (26), and the operator then decides on closure (33).

    Parameters
    ----------
    model : Model
        The facility, with M economic states and K conditions.

    Returns
    -------
    Solution
        Its `value` is Ψ̂, an M×K table in the model's unit of money, and never above Ψ. Its `cost`
        and `benefit` are those of equations (34a) and (34b).

    Raises
    ------
    NotApplicableError
        If wear depends on demand, or some condition has no allowed move.
    ConvergenceError
        If rounding hides which repairs cost least, and Ψ̂ depends on that.

    Examples
    --------
    >>> import amlib
    >>> amlib.solve_independent(amlib.port_case(theta=60)).policy.loc[1].tolist()
    [1, 2, 0, 0, 0]
    """
    require_model(model, "solve_independent")
    life_cycle = solve(life_cycle_model(model))
    solution = solve(_with_repairs_fixed(model, life_cycle))
    rivals = _rival_repairs(life_cycle)
    if rivals.any():
        return _with_wider_bounds(model, solution, rivals)
    return solution


def _with_repairs_fixed(model: Model, life_cycle: Solution) -> Model:
    """The model with an infinite cost for every move (j, k) but k = f*(j)."""
    chosen = np.arange(1, model.shape[1] + 1) == life_cycle.policy_array.T
    return model.replace(cost=np.where(chosen, model.cost, np.inf))


# When rounding leaves f* in doubt. Skip the rest on a first reading.


def _rival_repairs(life_cycle: Solution) -> Flags:
    """K×K: the moves (j, k) that neither tie with f* nor are proven dearer by the error bounds."""
    model = life_cycle.model
    bellman = Bellman(model)
    value = life_cycle.value_array
    chosen = life_cycle.policy_array.T - 1  # f*(j) as a column, counted from 0
    post_value = bellman.post_decision_value(value)[0]
    error = post_decision_error(bellman, value, life_cycle.error_bounds.to_numpy())[0]

    chosen_cost = np.take_along_axis(model.cost, chosen, axis=1)
    loss = (post_value[chosen] - post_value) + (model.cost - chosen_cost)
    tie_width = TIE * bellman.post_decision_scale(value)[0][chosen]
    tied = (np.abs(loss) <= 2 * tie_width) & (tie_width <= LARGEST_ERROR * bellman.typical_cost)
    other_move = chosen != np.arange(len(chosen))
    rivals = other_move & ~tied & (loss <= error[chosen] + error)
    if not rivals.any():
        return rivals

    # With δ near 1, most of the error is common to two moves, and cancels in their difference.
    # visits[k, l] is the discounted number of later periods that begin in condition l.
    wear = model.discount * model.deterioration
    visits = wear @ np.linalg.inv(np.eye(len(wear)) - wear[chosen[:, 0]])
    no_error = np.zeros_like(value)
    backup = backup_error(bellman, life_cycle.policy_array, value, value, no_error, optimal=False)
    rounding = post_decision_error(bellman, value, no_error)[0]
    for j, k in np.argwhere(rivals):
        best = chosen[j, 0]
        margin = np.abs(visits[best] - visits[k]) @ backup.distance[0]
        rivals[j, k] = loss[j, k] <= margin + rounding[best] + rounding[k]
    return rivals


def _with_wider_bounds(model: Model, solution: Solution, rivals: Flags) -> Solution:
    """Any of `rivals` may be the true f*, so the bounds count the most that it could change Ψ̂."""
    bellman = Bellman(model)
    value = solution.value_array
    post_value = bellman.post_decision_value(value)
    change = 0.0
    for j, k in np.argwhere(rivals):
        rival_value = np.maximum(bellman.theta[:, 0], post_value[:, k] - model.cost[j, k])
        change = max(change, np.abs(rival_value - value[:, j]).max())
    bounds = solution.error_bounds.to_numpy() + change / (1 - model.discount)
    widened = Solution(solution.model, solution.policy_array, value, bounds.copy)
    return require_accuracy(bellman, widened, rough_bound=np.inf)
