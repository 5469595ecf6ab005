"""Error bounds, state by state, so that a huge penalty blurs only what it touches.

Lesson 5 proves the classical bound: no entry of a table X is further from Ψ than::

    max |TX − X| / (1 − δ)

One huge value makes that bound huge in every state. Here each state gets its own: the discounted
sum of the residuals, and of the rounding errors, in the states that it can reach.
"""

from typing import NamedTuple

import numpy as np

from amlib.errors import ConvergenceError
from amlib.fields import Floats, Ints
from amlib.model import Model
from amlib.solvers.bellman import Bellman
from amlib.solvers.linear import PolicyEvaluator

LARGEST_ERROR = 1e-3  # that is accepted, as a share of a value or of a typical cost
ROUNDING_ADVICE = (
    'If huge sums swamp the others, make them smaller; for "never", give None as the cost ("-" in '
    "a model file). If there are none, the discount factor is too close to 1 for floating point."
)
_MOST_ITERATIONS = 30


class BackupError(NamedTuple):
    """How far a table can be from an exact backup, and the policy under which it is furthest."""

    distance: Floats
    worst_policy: Ints


def error_bounds(model: Model, policy: Ints, value: Floats, optimal: bool) -> Floats:
    """For each state, a proven limit on the distance from `value` to the exact one.

    The exact one is Ψ if `optimal`, and otherwise the value of `policy`.

    If a backup maps every table within e of `value` to another such table, then its fixed point
    lies within e. So the loop enlarges e, by discounted sums of what it lacks, until one backup
    confirms it. If that never happens, the classical bound is returned.
    """
    bellman = Bellman(model)
    evaluate_policy = PolicyEvaluator(bellman)
    discount = model.discount
    bounds = np.zeros(model.shape)
    residual, worst_policy = backup_error(bellman, policy, value, value, bounds, optimal)
    classical = np.full(model.shape, residual.max() / (1 - discount))

    shortfall = residual
    for _ in range(_MOST_ITERATIONS):
        try:
            bounds += evaluate_policy(
                worst_policy, shortfall + residual, discount, tolerance=0.1 * (1 - discount)
            )
        except ConvergenceError:
            break
        needed, worst_policy = backup_error(bellman, policy, value, value, bounds, optimal)
        if (needed <= bounds).all():
            return np.minimum(bounds, classical)
        shortfall = 2 * np.maximum(needed - bounds, 0)
    return classical


def backup_error(
    bellman: Bellman,
    policy: Ints,
    value: Floats,
    next_value: Floats,
    next_error: Floats,
    optimal: bool,
) -> BackupError:
    """How far `value` can be from an exact backup of any table in `next_value` ± `next_error`.

    The backup is the Bellman operator if `optimal`, and otherwise follows `policy`.
    """
    post_value = bellman.post_decision_value(next_value)
    margin = post_decision_error(bellman, next_value, next_error)
    # The backup is at least what `policy` gets from the lowest table, and at most what the best
    # policy gets from the highest.
    rival = bellman.compute_greedy(post_value + margin).policy if optimal else policy
    below = value - bellman.policy_operator(post_value - margin, policy)
    above = bellman.policy_operator(post_value + margin, rival) - value
    distance = np.maximum(above, below) + bellman.rounding * np.abs(value)
    return BackupError(distance, np.where(above > below, rival, policy))


def post_decision_error(bellman: Bellman, value: Floats, error: Floats) -> Floats:
    """The most that B + W can be out by, when `value` is out by at most `error`."""
    inherited = bellman.model.discount * bellman.expect(error)
    return inherited + bellman.rounding * bellman.post_decision_scale(value)
