"""Howard's policy iteration, and the value of a given policy.

The method is that of lesson 5. From any policy d, repeat two steps:

1. *Policy evaluation*: find the value of d, the solution of X = r + δ Πᵈ X.
2. *Policy improvement*: in each state, take the action that is best if X is next period's value.

Stop when no action gains more than a tie. Then TX = X, so X is Ψ and d is optimal.

`solve` and `_policy_iteration` are the whole of it. The last part of this file only finds a good
policy to start from.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from amlib import fields, labels
from amlib.errors import ModelError
from amlib.fields import Floats, Ints
from amlib.model import Model, require_model, state_labels, without_moves
from amlib.solvers.accuracy import error_bounds
from amlib.solvers.banded import dense
from amlib.solvers.bellman import TIE, Bellman, Greedy
from amlib.solvers.direct import ONE_THREAD_ROWS, solve_lu
from amlib.solvers.krylov import bicgstab
from amlib.solvers.linear import PolicyEvaluator
from amlib.solvers.solution import Solution, require_accuracy
from amlib.solvers.ties import break_ties, may_tie

# Limits on the rough work that finds a starting policy for a large model
_ROUGH_ITERATIONS = 30
_ROUGH_STEPS = 50
_ROUGH_REDUCTION = 0.1


def solve(model: Model) -> Solution:
    """The best policy and its value Ψ: the integrated model, equation (20).

    ::

        Ψ[m,j] = max(Θ, B[m] + max_k (W[m,k] − c[j,k])),   W = δ · π Ψ Pᵀ

    Policy iteration on the M×K tables stops when no action gains more than a tie: 10⁻¹² of the
    sums that make up that state's value. So a huge penalty that a state avoids does not blur it.
    Ties go to conversion, and then to the cheapest move.

    Parameters
    ----------
    model : Model
        The facility, with M economic states and K conditions.

    Returns
    -------
    Solution
        Its `policy` and `value` are M×K tables, the second in the model's unit of money.

    Raises
    ------
    ConvergenceError
        Rather than return an answer that has not converged, or that rounding has swamped.

    Examples
    --------
    >>> import amlib
    >>> best = amlib.solve(amlib.port_case(theta=60))
    >>> print(f"{best.value.loc[3, 5]:.2f}")
    66.11
    >>> best.policy.loc[1].tolist()
    [1, 2, 3, 0, 0]
    """
    require_model(model, "solve")
    bellman = Bellman(model)
    evaluate_policy = PolicyEvaluator(bellman)
    policy, value, post_value, backup = _policy_iteration(bellman, evaluate_policy)

    # Where two actions are equally good, a rule must choose between them, and not rounding.
    if may_tie(bellman, post_value, backup, bellman.scale(value)):
        policy = break_ties(bellman, value)
        value = evaluate_policy(policy, bellman.reward_of(policy), model.discount, start=value)
        backup = bellman.bellman_operator(value)
    return checked_solution(bellman, policy, value, backup, optimal=True)


class _Optimum(NamedTuple):
    """Where policy iteration stopped. Each field is M×K."""

    policy: Ints
    value: Floats  # Ψ
    post_value: Floats  # B + W
    backup: Floats  # TΨ


def _policy_iteration(bellman: Bellman, evaluate_policy: PolicyEvaluator) -> _Optimum:
    """Evaluate and improve, until no action is better than the policy's by more than a tie."""
    discount = bellman.model.discount
    tolerance = TIE * (1 - discount)  # so small a residual moves the value by at most a tie
    value, policy = _starting_point(bellman, small=evaluate_policy.direct)
    visited = set()
    while True:
        visited.add(hash(policy.tobytes()))

        # Policy evaluation
        value = evaluate_policy(policy, bellman.reward_of(policy), discount, value, tolerance)

        # Policy improvement. A state changes its action only if it gains more than a tie.
        post_value = bellman.post_decision_value(value)
        backup, improved = bellman.compute_greedy(post_value)
        if improved.tobytes() != policy.tobytes():
            gains = backup - value > TIE * bellman.state_scale(value, policy)
            improved = np.where(gains, improved, policy)

        # Stop if nothing changed. In exact arithmetic no earlier policy can come back, but with
        # rounding one might, and that must end the loop too.
        if hash(improved.tobytes()) in visited:
            return _Optimum(policy, value, post_value, backup)
        policy = improved


def evaluate(model: Model, policy: Any) -> Solution:
    """The value, benefit, cost and life of any policy, good or bad: equation (39).

    The value solves X = r + δ Πᵈ X, where r is the policy's money in one period and Πᵈ is its
    transition matrix.

    Parameters
    ----------
    model : Model
        The facility, with M economic states and K conditions.
    policy : M×K, or K for the same actions in every economic state
        0 converts; any other number is the condition after the move, counted from 1.

    Returns
    -------
    Solution
        What this policy is worth, in M×K tables.

    Raises
    ------
    ModelError
        If the policy has the wrong shape, or takes an action that the model does not allow.
    ConvergenceError
        If the value cannot be found accurately.

    Examples
    --------
    >>> import amlib
    >>> renew_on_failure = amlib.evaluate(amlib.port_case(), [1, 2, 3, 4, 1])
    >>> print(f"{renew_on_failure.life.loc[3, 1]}")
    inf
    """
    require_model(model, "evaluate")
    policy = _checked_policy(model, policy)
    bellman = Bellman(model)
    evaluate_policy = PolicyEvaluator(bellman)
    value = evaluate_policy(policy, bellman.reward_of(policy), model.discount)
    backup = bellman.policy_operator(bellman.post_decision_value(value), policy)
    return checked_solution(bellman, policy, value, backup, optimal=False)


# Checking what comes in and what goes out


def checked_solution(
    bellman: Bellman, policy: Ints, value: Floats, backup: Floats, optimal: bool
) -> Solution:
    """Make a `Solution`, once one `backup` of `value` has shown that it is accurate.

    Accurate means close to Ψ if `optimal`, and otherwise close to the value of `policy`.
    """
    model = bellman.model
    value = np.where(policy, value, bellman.theta)  # exactly Θ where the policy converts
    residual = np.abs(backup - value).max() + bellman.rounding * bellman.scale(value)
    find_bounds = partial(error_bounds, model, policy, value, optimal)
    solution = Solution(model, policy, value, find_bounds)
    return require_accuracy(bellman, solution, rough_bound=residual / (1 - model.discount))


def _checked_policy(model: Model, policy: Any) -> Ints:
    """A user's policy as an M×K array of actions that the model allows."""
    given = fields.numbers("policy", labels.aligned(policy, *state_labels(model)))
    economies, conditions = model.shape
    if given.shape not in (model.shape, (conditions,)):
        raise ModelError(
            f"policy has shape {given.shape}. Give {economies}×{conditions}, a row for each "
            f"economic state, or one row of {conditions} for them all."
        )
    given = np.broadcast_to(given, model.shape)
    refuse = partial(fields.refuse_entries, "policy", given)

    unknown = ~np.isin(given, np.arange(conditions + 1))
    refuse(unknown, f"Give 0 to convert, or a condition from 1 to {conditions}.")
    actions = np.ascontiguousarray(given, dtype=np.intp)
    forbidden = np.isinf(model.cost[np.arange(conditions), actions - 1]) & (actions > 0)
    refuse(forbidden, "cost does not allow that move; choose another.")
    if model.theta is None:
        refuse(actions == 0, "The model has no theta, so cannot convert.")
    return actions


# Where to start. Any policy would do, but a good one saves evaluations.


def _starting_point(bellman: Bellman, small: bool) -> Greedy:
    """A first guess at Ψ, and a first policy."""
    value = np.zeros(bellman.shape) + np.maximum(bellman.theta, 0)
    if small:
        return bellman.compute_greedy(bellman.post_decision_value(value))
    if bellman.shape[0] > 1 and not without_moves(bellman.model).any():
        value = np.maximum(bellman.theta, _perpetual_value(bellman))
    return _inexact_policy_iteration(bellman, value)


def _perpetual_value(bellman: Bellman) -> Floats:
    """Roughly Ψ′, the value of never converting.

    By equation (46) it is the sum of two small problems: one in m alone, and one in j alone. Where
    benefit or wear depends on both, its mean is used.
    """
    model = bellman.model
    economies, conditions = model.shape

    # The present value of the benefits, equation (47)
    mean_benefit = bellman.benefit.mean(axis=1, keepdims=True)
    if economies <= ONE_THREAD_ROWS:
        matrix = np.eye(economies) - model.discount * dense(model.economy)
        by_demand = solve_lu(matrix, mean_benefit)
    else:
        by_demand, _ = bicgstab(
            lambda x: model.discount * bellman.times_economy(x), mean_benefit, 1e-4, _ROUGH_STEPS
        )

    # Less the life-cycle cost, equation (26)
    changes: dict[str, Any] = {"economy": [[1]], "theta": None, "economy_names": None}
    if model.deterioration.ndim == 3:
        changes["deterioration"] = model.deterioration.mean(axis=0)
    benefit = np.zeros((1, conditions)) + (bellman.benefit - mean_benefit).mean(axis=0)
    repairs = Bellman(model.replace(benefit=benefit, **changes))
    by_condition = _policy_iteration(repairs, PolicyEvaluator(repairs, ONE_THREAD_ROWS)).value
    return by_demand + by_condition


def _inexact_policy_iteration(bellman: Bellman, value: Floats) -> Greedy:
    """Policy iteration in which each evaluation only cuts the residual to a tenth.

    It stops when the policy no longer changes, or when an evaluation fails.
    """
    greedy = bellman.compute_greedy(bellman.post_decision_value(value))
    for _ in range(_ROUGH_ITERATIONS):
        policy = greedy.policy
        transition = bellman.transition_operator(policy, bellman.model.discount)
        correction = bicgstab(transition, greedy.value - value, _ROUGH_REDUCTION, _ROUGH_STEPS)
        if not correction.converged:
            break
        value += correction.solution
        greedy = bellman.compute_greedy(bellman.post_decision_value(value))
        if np.array_equal(greedy.policy, policy):
            break
    return greedy
