"""The solution for every Θ at once, by parametric policy iteration.

Under one policy the value is a straight line in Θ::

    Ψ = intercept + Θ · slope

The intercept is the policy's value at Θ = 0, and the slope is the expected discount factor at
conversion. What another move would gain over the policy is therefore a straight line too. So,
from a Θ so high that every state converts:

1. Lower Θ until the first of those lines crosses zero. That Θ is a breakpoint.
2. Switch to the moves that begin to gain there, and evaluate the new policy.

Stop when no line crosses zero, however low Θ goes.
"""

from collections.abc import Iterator
from functools import cached_property
from time import monotonic
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from amlib import fields
from amlib.errors import ConvergenceError, ModelError, NotApplicableError
from amlib.fields import Floats, Ints
from amlib.model import Model, require_model, state_table, theta_varies
from amlib.solvers.bellman import TIE, Bellman
from amlib.solvers.iteration import checked_solution
from amlib.solvers.linear import PolicyEvaluator
from amlib.solvers.solution import Solution, side_by_side
from amlib.solvers.ties import break_ties
from amlib.solvers.updates import UpdatingEvaluator

MAX_PATH_STATES = 2_000
_FLAT = 1e-11  # a difference between two slopes that is only rounding, as a share of them
_SILENT_SECONDS = 3


class _Piece(NamedTuple):
    """A range of Θ in which one policy is optimal, and Ψ = intercept + Θ · slope."""

    lowest_theta: float
    intercept: Floats
    slope: Floats
    policy: Ints


class ThetaPath:
    """Ψ as a convex, piecewise linear function of Θ. Made by `theta_path`.

    Attributes
    ----------
    model : Model
        The model, whose own Θ plays no part.
    breakpoints : array
        Every Θ at which the optimal policy changes, in rising order.

    Examples
    --------
    >>> import amlib
    >>> path = amlib.theta_path(amlib.port_case())
    >>> print(f"{path.critical.loc[3, 3]:.2f}")
    287.14
    """

    def __init__(self, model: Model, pieces: list[_Piece]) -> None:
        self.model = model
        self.breakpoints = np.array([piece.lowest_theta for piece in pieces[1:]])
        self.breakpoints.flags.writeable = False
        self._intercepts = np.array([piece.intercept for piece in pieces])
        self._slopes = np.array([piece.slope for piece in pieces])
        self._policies = np.array([piece.policy for piece in pieces])

    @cached_property
    def critical(self) -> pd.DataFrame:
        """M×K: the lowest Θ at which each state converts; −inf where no move is allowed."""
        first_piece = (self._policies == 0).argmax(axis=0)
        return state_table(self.model, np.r_[-np.inf, self.breakpoints][first_piece])

    def value(self, thetas: Any) -> Floats:
        """Ψ at many values of Θ.

        .. warning:: This is a NumPy array, which counts from 0, while the tables count from 1:
           Ψ(3, 5) is ``path.value(60)[2, 4]``, but ``path.solution(60).value.loc[3, 5]``.

        Parameters
        ----------
        thetas : float, or T of them
            Site values, in the model's unit of money.

        Returns
        -------
        T×M×K array
            Ψ at each of them; M×K for a single number.

        Raises
        ------
        ModelError
            If a Θ is not a finite number, or the result would pass 100 million entries.

        Examples
        --------
        >>> import amlib
        >>> amlib.theta_path(amlib.port_case()).value([0, 60, 120]).shape
        (3, 5, 5)
        """
        thetas = fields.money("thetas", thetas)
        fields.refuse_oversize_table("The result", thetas.size * self._policies[0].size)
        piece = np.searchsorted(self.breakpoints, thetas, side="right")
        values = self._slopes.take(piece, axis=0)
        values *= thetas[..., None, None]
        values += self._intercepts.take(piece, axis=0)
        return values

    def solution(self, theta: float) -> Solution:
        """The solution at one Θ. On a breakpoint, ties are broken as `solve` breaks them.

        Parameters
        ----------
        theta : float
            The site value, in the model's unit of money.

        Returns
        -------
        Solution
            What `solve` gives for the model with that Θ.

        Raises
        ------
        ModelError
            If `theta` is not one finite number.

        Examples
        --------
        >>> import amlib
        >>> amlib.theta_path(amlib.port_case()).solution(60).policy.loc[1].tolist()
        [1, 2, 3, 0, 0]
        """
        if theta is None or np.ndim(theta):
            raise ModelError(f"theta is {theta!r}. Give one number.")
        bellman = Bellman(self.model.replace(theta=theta))
        value = self.value(theta)
        policy = break_ties(bellman, value)
        backup = bellman.bellman_operator(value)
        return checked_solution(bellman, policy, value, backup, optimal=True)

    def __repr__(self) -> str:
        return f"ThetaPath({len(self.breakpoints)} breakpoints)"

    def _repr_html_(self) -> str:
        caption = f"Critical Θ of each state; the policy changes {len(self.breakpoints)} times"
        return side_by_side({caption: self.critical})


def theta_path(model: Model) -> ThetaPath:
    """Solve the model for every Θ, with no grid.

    Under a fixed policy Ψ = a + Θ·b, where b is the expected discount factor at conversion. So
    the gain from each other action is linear in Θ too, and the policy stays optimal until the
    first such line crosses zero. The path starts at a Θ so high that every state converts, and
    follows those crossings down. For the independent model, pass `independent_model(model)`.
    A path that takes more than 3 seconds shows its progress.

    Parameters
    ----------
    model : Model
        The facility. Its own Θ plays no part.

    Returns
    -------
    ThetaPath
        The breakpoints, each state's critical Θ, and the solution at any Θ.

    Raises
    ------
    NotApplicableError
        If Θ differs between states, or the model has more than 2,000 states.
    ConvergenceError
        If rounding hides the order of the breakpoints.

    Examples
    --------
    >>> import amlib
    >>> path = amlib.theta_path(amlib.port_case())
    >>> len(path.breakpoints)
    30
    >>> print(f"{path.critical.loc[3, 3]:.2f}")
    287.14
    """
    require_model(model, "theta_path")
    _refuse_unsuitable(model)
    falling = list(_with_progress(_pieces(Bellman(model.replace(theta=0)))))
    return ThetaPath(model, falling[::-1])


def _pieces(bellman: Bellman) -> Iterator[_Piece]:
    """The pieces of the path, from the highest Θ down. `bellman` must have Θ = 0."""
    model = bellman.model
    discount = model.discount
    allowed = np.isfinite(model.cost)
    evaluate_policy = UpdatingEvaluator(bellman)
    # Θ may grow as large as the largest penalty, and a slope must be accurate enough for that.
    floor = bellman.smallest_amount / bellman.scale(model.cost[allowed].sum(keepdims=True))

    # At a high enough Θ every state converts, and Ψ = Θ.
    policy = np.zeros(model.shape, dtype=np.intp)
    converts = np.ones(model.shape)
    intercept = np.zeros(model.shape)
    slope = np.ones(model.shape)
    last_breakpoint = np.inf
    visited: set[bytes] = set()  # the policies tried at that breakpoint
    while True:
        # The move [m, j, k] gains `gain − Θ · loss` over the policy. A state that runs never goes
        # back to converting as Θ falls, so conversion is no candidate.
        gain = bellman.post_decision_value(intercept)[:, None, :] - model.cost
        gain -= intercept[:, :, None]
        loss = slope[:, :, None] - discount * bellman.expect(slope)[:, None, :]
        candidate = allowed & (loss > _FLAT * (slope + floor)[:, :, None])

        # Ratio test: the next breakpoint is the highest Θ at which some move starts to gain.
        crossing = np.divide(gain, loss, out=np.full(gain.shape, -np.inf), where=candidate)
        first = crossing.argmax()
        theta = float(crossing.flat[first])
        if theta == -np.inf:
            # Θ has no lower limit here, so start afresh: a slope of 0 must be exactly 0.
            slope = PolicyEvaluator(bellman)(policy, converts, discount)
            yield _Piece(theta, intercept, slope, policy)
            return

        # A piece that is no wider than a tie is left out.
        scale = np.abs(intercept) + abs(theta) * slope
        tie = TIE * (scale[:, :, None] + bellman.post_decision_scale(scale)[:, None, :])
        if (last_breakpoint - theta) * loss.flat[first] > tie.flat[first]:
            yield _Piece(theta, intercept, slope, policy)
            last_breakpoint = theta
            visited.clear()

        # Policy improvement. Of a state's moves that tie here, the steepest is best just below
        # this Θ, so it is written last.
        tied = candidate & (gain + tie >= theta * loss)
        tied.flat[first] = True
        policy = policy.copy()
        for move in sorted(np.flatnonzero(tied), key=lambda move: (loss.flat[move], -move)):
            state, k = divmod(move, model.shape[1])
            policy.flat[state] = k + 1
        if policy.tobytes() in visited:
            raise ConvergenceError(f"Rounding hides the order of the breakpoints near Θ = {theta}.")
        visited.add(policy.tobytes())

        # Policy evaluation. The slope is the value of a reward of 1 on conversion.
        converts = (policy == 0).astype(float)
        intercept = evaluate_policy(policy, bellman.reward_of(policy), discount, start=intercept)
        slope = evaluate_policy(policy, converts, discount, start=slope, floor=floor)


def _with_progress(pieces: Iterator[_Piece]) -> Iterator[_Piece]:
    """Once the path has proved long, show how many states have stopped converting."""
    deadline = monotonic() + _SILENT_SECONDS
    for piece in pieces:
        yield piece
        if monotonic() > deadline and piece.policy.min() == 0:
            break
    else:
        return

    from tqdm import tqdm

    done = int(np.count_nonzero(piece.policy))
    with tqdm(desc="theta_path", total=piece.policy.size, initial=done, unit=" states") as bar:
        for piece in pieces:
            yield piece
            bar.update(int(np.count_nonzero(piece.policy)) - bar.n)


def _refuse_unsuitable(model: Model) -> None:
    if theta_varies(model):
        raise NotApplicableError(
            "The path along Θ does not apply: this model has a different Θ in different states, "
            "so there is no one Θ to vary. Use model.replace(theta=0) to make Θ one number."
        )
    states = model.shape[0] * model.shape[1]
    if states > MAX_PATH_STATES:
        raise NotApplicableError(
            f"The path along Θ has about one piece for each state, and is limited to "
            f"{MAX_PATH_STATES:,} states; this model has {states:,}. Solve a grid of Θ instead."
        )
