"""Economic life: how many periods a policy runs the facility before it converts the site.

The mean life L is a policy evaluation with a reward of 1 for each period run, and no discount::

    L = 1 + Πᵈ L   where the policy runs,   L = 0   where it converts.

These equations have a solution only for the states from which conversion is certain.
"""

import numpy as np

from amlib.errors import ConvergenceError, warn
from amlib.fields import Flags, Floats, Ints
from amlib.solvers.bellman import Bellman
from amlib.solvers.linear import PolicyEvaluator

# Past this, the chance of converting is lost in the rounding of the chance of not converting.
_LONGEST_LIFE = 1e11


def mean_life(bellman: Bellman, policy: Ints) -> Floats:
    """L for each state: inf if conversion is not certain, and NaN if L is too large to find."""
    may_convert = _can_reach(bellman, policy, policy == 0)
    may_never_convert = _can_reach(bellman, policy, ~may_convert)
    transient = (policy > 0) & ~may_never_convert
    life = _periods_in(bellman, policy, transient, discount=1.0)

    too_long = np.zeros_like(transient)
    if not (np.abs(life) < _LONGEST_LIFE).all() or life.min() < -0.5:
        # A slight discount keeps every life finite, and so shows which of them are too long.
        capped = _periods_in(bellman, policy, transient, discount=1 - 0.1 / _LONGEST_LIFE)
        in_range = capped < 0.9 * _LONGEST_LIFE
        too_long = _can_reach(bellman, policy, ~in_range) & transient
        life = _periods_in(bellman, policy, transient & ~too_long, discount=1.0)
        warn("Conversion is certain but too rare for its mean time to be found: life is NaN.")
    return np.select([may_never_convert, too_long, transient], [np.inf, np.nan, life], 0.0)


def _periods_in(bellman: Bellman, policy: Ints, states: Flags, discount: float) -> Floats:
    """The mean number of periods spent in `states` before leaving them; NaN if not to be found."""
    stop_outside = np.where(states, policy, 0)
    try:
        return PolicyEvaluator(bellman)(stop_outside, states.astype(float), discount)
    except ConvergenceError:
        return np.full(policy.shape, np.nan)


def _can_reach(bellman: Bellman, policy: Ints, goal: Flags) -> Flags:
    """The states from which the policy may enter `goal`: a breadth-first search, backwards."""
    transition = bellman.transition_operator(policy, 1.0)
    reached = goal.copy()
    frontier = goal
    while frontier.any() and not reached.all():
        frontier = (transition(frontier.astype(float)) > 0) & ~reached
        reached |= frontier
    return reached
