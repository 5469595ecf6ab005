"""Choosing among equally good actions, so that rounding never decides the policy.

Two actions tie when their values differ by less than `TIE` times the scale of their state. A tie
goes to conversion, and then to the cheapest move. Each state has its own scale, so a huge penalty
blurs only the states that pay it.

In a state of huge value, as every state is when δ is near 1, so wide a tie could lose as much as
a repair costs. There two moves tie only if the loss is acceptable, or rounding could explain it.
"""

import numpy as np

from amlib.errors import ConvergenceError, warn
from amlib.fields import Floats, Ints
from amlib.solvers.accuracy import LARGEST_ERROR, ROUNDING_ADVICE
from amlib.solvers.bellman import TIE, Bellman


def may_tie(bellman: Bellman, post_value: Floats, best_value: Floats, scale: float) -> bool:
    """A quick test that mostly spares `break_ties`: is any second action near the best?

    It takes one `scale`, the largest, for all states. So it may raise a false alarm.
    """
    threshold = best_value - 4 * TIE * scale
    near_best = np.count_nonzero(bellman.theta >= threshold)
    for rows, move_values in bellman.move_values(post_value, bellman.model.cost):
        near_best += np.count_nonzero(move_values >= threshold[rows, :, None])
    return bool(near_best > best_value.size)  # each state has at least its best action


def break_ties(bellman: Bellman, value: Floats) -> Ints:
    """The greedy policy for `value`, with ties settled by the rule above."""
    cost = bellman.model.cost
    post_value = bellman.post_decision_value(value)
    post_scale = bellman.post_decision_scale(value)
    # What every move from a condition must pay is set aside: it cannot decide between them.
    common_cost = cost.min(axis=1, keepdims=True)
    extra_cost = cost - np.where((common_cost > 0) & (common_cost < np.inf), common_cost, 0)
    acceptable_loss = LARGEST_ERROR * bellman.typical_cost

    # The cheapest of the best moves
    policy = np.empty(bellman.shape, dtype=np.intp)
    tolerance = np.empty(bellman.shape)
    possible_loss = np.zeros(bellman.shape)  # from settling a tie by cost
    for rows, move_values in bellman.move_values(post_value, extra_cost):
        move = move_values.argmax(axis=2)
        best_value = move_values.max(axis=2)
        scale = np.take_along_axis(post_scale[rows], move, axis=1) + np.abs(best_value)
        tolerance[rows] = TIE * scale
        rounding = bellman.rounding * scale
        widest_tie = np.maximum(acceptable_loss / 2, rounding)
        tied = move_values >= (best_value - np.minimum(tolerance[rows], widest_tie))[:, :, None]
        if np.count_nonzero(tied) > move.size:
            move = np.where(tied, cost, np.inf).argmin(axis=2)
            chosen = np.arange(len(cost)) == move[:, :, None]
            rival_value = np.where(tied & ~chosen, move_values, -np.inf).max(axis=2)
            chosen_value = np.where(chosen, move_values, -np.inf).max(axis=2)
            with np.errstate(invalid="ignore"):  # a condition with no move gives ∞ − ∞
                possible_loss[rows] = rival_value - chosen_value + rounding
        policy[rows] = move + 1

    # Convert unless running is better by more than a tie
    running = bellman.policy_operator(post_value, policy)
    policy[running - tolerance - TIE * np.abs(running) <= bellman.theta] = 0

    # If rounding is as large as the costs themselves, the better move may have been missed.
    doubtful = (possible_loss > acceptable_loss) & (policy > 0)
    if doubtful.any():
        m, j = np.argwhere(doubtful)[0]
        message = f"Rounding hides the best repair in state ({m + 1}, {j + 1})."
        tie_width = np.where(policy, tolerance, TIE * np.abs(bellman.theta))
        if (tie_width > acceptable_loss).all():
            raise ConvergenceError(f"{message} {ROUNDING_ADVICE}")
        warn(f"{message} Its value is huge; states of ordinary value are not affected.")
    return policy
