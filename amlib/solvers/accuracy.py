"""Ties and error bounds, state by state, so that a huge penalty blurs only what it touches."""

import numpy as np

from amlib.errors import ConvergenceError, warn
from amlib.fields import Floats, Ints
from amlib.model import Model
from amlib.solvers.bellman import TIE, Bellman
from amlib.solvers.linear import PolicyEvaluator

LOOSEST = 1e-3  # the largest error accepted, as a share of a value or of a typical cost
ADVICE = (
    'If huge sums swamp the others, make them smaller; for "never", give None as the cost ("-" in '
    "a model file). If there are none, the discount factor is too close to 1 for floating point."
)
_BOUND_ITERATIONS = 30


def may_tie(bellman: Bellman, post_value: Floats, best: Floats, scale: float) -> bool:
    """Whether a second action comes near the `best` anywhere, at the largest `scale` of all."""
    enough = best - 4 * TIE * scale
    near = np.count_nonzero(bellman.theta >= enough)
    for rows, moves in bellman.move_values(post_value, bellman.model.cost):
        near += np.count_nonzero(moves >= enough[rows, :, None])
    return bool(near > best.size)


def break_ties(bellman: Bellman, value: Floats) -> Ints:
    """The greedy policy: convert unless running is better, and take the cheapest of equal moves."""
    cost = bellman.model.cost
    post_value, post_scale = bellman.post_decision_value(value), bellman.post_decision_scale(value)
    # What every move from a condition must pay is set aside: it cannot decide between them.
    common = cost.min(axis=1, keepdims=True)
    extra = cost - np.where((common > 0) & (common < np.inf), common, 0)

    policy = np.empty(bellman.shape, dtype=np.intp)
    tolerance = np.empty(bellman.shape)
    possible_loss = np.zeros(bellman.shape)  # from settling a tie by cost
    for rows, moves in bellman.move_values(post_value, extra):
        best = moves.argmax(axis=2)
        top = moves.max(axis=2)
        scale = np.take_along_axis(post_scale[rows], best, axis=1) + np.abs(top)
        tolerance[rows] = TIE * scale
        equal = moves >= (top - tolerance[rows])[:, :, None]
        if np.count_nonzero(equal) > best.size:
            best = np.where(equal, cost, np.inf).argmin(axis=2)
            chosen = np.arange(len(cost)) == best[:, :, None]
            rival = np.where(equal & ~chosen, moves, -np.inf).max(axis=2)
            own = np.where(chosen, moves, -np.inf).max(axis=2)
            with np.errstate(invalid="ignore"):  # a condition with no move gives ∞ − ∞
                possible_loss[rows] = rival - own + bellman.rounding * scale
        policy[rows] = best + 1
    running = bellman.policy_operator(post_value, policy)
    policy *= running - tolerance - TIE * np.abs(running) > bellman.theta

    # A tie that may lose as much as the costs themselves is no tie.
    largest_loss = LOOSEST * bellman.typical_cost
    hidden = np.argwhere((possible_loss > largest_loss) & (policy > 0))
    if len(hidden):
        m, j = hidden[0] + 1
        message = f"Rounding hides the best repair in state ({m}, {j})."
        width = np.where(policy, tolerance, TIE * np.abs(bellman.theta))
        if (width > largest_loss).all():
            raise ConvergenceError(f"{message} {ADVICE}")
        warn(f"{message} Its value is huge; states of ordinary value are not affected.")
    return policy


def post_decision_error(bellman: Bellman, value: Floats, error: Floats) -> Floats:
    """The most that B + W can be out by, when `value` is out by at most `error`."""
    inherited = bellman.model.discount * bellman.expect(error)
    return inherited + bellman.rounding * bellman.post_decision_scale(value)


def backup_error(
    bellman: Bellman, policy: Ints, value: Floats, later: Floats, error: Floats, optimal: bool
) -> tuple[Floats, Ints]:
    """How far `value` can be from an exact backup of `later` ± `error`, and by which actions.

    The backup follows `policy`, or if `optimal` is the Bellman operator.
    """
    post_value = bellman.post_decision_value(later)
    margin = post_decision_error(bellman, later, error)
    below = value - bellman.policy_operator(post_value - margin, policy)
    rival = bellman.compute_greedy(post_value + margin)[1] if optimal else policy
    above = bellman.policy_operator(post_value + margin, rival) - value
    distance = np.maximum(above, below) + bellman.rounding * np.abs(value)
    return distance, np.where(above > below, rival, policy)


def error_bounds(model: Model, policy: Ints, value: Floats, optimal: bool) -> Floats:
    """For each state, a proven limit on the distance from `value` to the exact fixed point.

    If a backup maps every table within e of `value` to another such table, the fixed point lies
    within e. Such an e is a discounted sum of residuals, and is found by policy iteration.
    """
    bellman, delta, bounds = Bellman(model), model.discount, np.zeros(model.shape)
    evaluate_policy = PolicyEvaluator(bellman)
    residual, actions = backup_error(bellman, policy, value, value, bounds, optimal)
    everywhere = np.full(model.shape, residual.max() / (1 - delta))  # the classical bound
    shortfall = residual
    for _ in range(_BOUND_ITERATIONS):
        try:
            bounds += evaluate_policy(actions, shortfall + residual, delta, None, 0.1 * (1 - delta))
        except ConvergenceError:
            break
        needed, actions = backup_error(bellman, policy, value, value, bounds, optimal)
        if (needed <= bounds).all():
            return np.minimum(bounds, everywhere)
        shortfall = 2 * np.maximum(needed - bounds, 0)
    return everywhere
