"""A fixed closing date: the same Bellman operator, run backwards from the last period.

With n periods left, the value is one backup of the value with n − 1 left::

    Ψ₀ = Θ,   Ψₙ = T Ψₙ₋₁.

This is *backward induction*. It takes one backup for each period, and needs no stopping rule.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from amlib import fields
from amlib.errors import ModelError
from amlib.fields import Floats, Ints
from amlib.model import Model, require_model, without_moves
from amlib.solvers.accuracy import backup_error
from amlib.solvers.bellman import Bellman
from amlib.solvers.solution import Reward, Solution, require_accuracy
from amlib.solvers.ties import break_ties, may_tie

MAX_PERIODS = 100_000


def solve_finite(model: Model, periods: int, *, early_conversion: bool = True) -> list[Solution]:
    """The best policy for each period of a facility that closes on a known date.

    After the last period the site yields Θ, or nothing if the model has no Θ. `life` counts the
    periods run until conversion or the closing date, whichever comes first.

    Parameters
    ----------
    model : Model
        The facility, with M economic states and K conditions.
    periods : int
        How many periods are left; at most 100,000, and 100 million states in all.
    early_conversion : bool
        Whether the site may be converted before the closing date.

    Returns
    -------
    list of Solution
        One for each period: the first has all `periods` left, and the last has one.

    Raises
    ------
    ModelError
        If `periods` is past its limit, or a condition allows no move and may not be converted.
    ConvergenceError
        If rounding swamps the answer.

    Examples
    --------
    >>> import amlib
    >>> years = amlib.solve_finite(amlib.port_case(theta=0), 30)
    >>> years[0].policy.loc[5].tolist(), years[-1].policy.loc[5].tolist()
    ([1, 2, 1, 4, 1], [1, 2, 3, 4, 4])
    """
    require_model(model, "solve_finite")
    if not isinstance(early_conversion, bool | np.bool_):
        raise ModelError(f"early_conversion is {early_conversion!r}. Give True or False.")
    count = fields.whole_number("periods", periods)
    most = min(MAX_PERIODS, fields.MAX_ENTRIES // (model.shape[0] * model.shape[1]))
    if count > most:
        raise ModelError(f"periods is {count:,}, and the limit for this model is {most:,}.")
    stuck = without_moves(model)
    if stuck.any() and not early_conversion:
        raise ModelError(
            f"cost row {stuck.argmax() + 1} allows no move. Give it a cost, "
            "or allow early conversion."
        )
    before_closing = model if early_conversion else model.replace(theta=None)
    horizon = _Horizon(model, before_closing)
    bellman = Bellman(before_closing)

    # Backward induction
    value = horizon.values[0]
    error_bound = 0.0
    stages = []
    for periods_left in range(1, count + 1):
        post_value = bellman.post_decision_value(value)
        backup, policy = bellman.compute_greedy(post_value)
        scale = bellman.scale(value) + bellman.scale(backup)
        if may_tie(bellman, post_value, backup, scale):
            policy = break_ties(bellman, value)
        value = bellman.policy_operator(post_value, policy)
        horizon.policies.append(policy)
        horizon.values.append(value)

        # The error is the next period's, discounted, plus what ties and rounding have just added.
        lost_to_ties = (backup - value).max()
        error_bound = model.discount * error_bound + lost_to_ties + bellman.rounding * scale
        stages.append(require_accuracy(bellman, _Stage(horizon, periods_left), error_bound))
    return stages[::-1]


class _Horizon:
    """What all the periods share, last period first.

    With n periods left, the value is ``values[n]`` and the policy is ``policies[n - 1]``.
    """

    def __init__(self, model: Model, before_closing: Model) -> None:
        self.model = model
        self.before_closing = before_closing
        closing = np.reshape(0 if model.theta is None else model.theta, (-1, 1))
        self.values = [np.zeros(model.shape) + closing]
        self.policies: list[Ints] = []
        self._bounds = [np.zeros(model.shape)]
        self._totals: dict[Reward, list[Floats]] = {}

    def error_bounds(self, periods_left: int) -> Floats:
        """Each period's bounds count those of all later periods."""
        bellman = Bellman(self.before_closing)
        for n in range(len(self._bounds), periods_left + 1):
            error = backup_error(
                bellman,
                self.policies[n - 1],
                self.values[n],
                next_value=self.values[n - 1],
                next_error=self._bounds[n - 1],
                optimal=True,
            )
            self._bounds.append(error.distance)
        return self._bounds[periods_left]

    def totals(self, reward_of: Reward, discount: float, closing: Floats) -> list[Floats]:
        """The expected sum of a reward, with 0, 1, 2, … periods left."""
        if reward_of not in self._totals:
            bellman = Bellman(self.model)
            totals = [closing]
            for policy in self.policies:
                future = bellman.transition_operator(policy, discount)(totals[-1])
                totals.append(reward_of(bellman, policy) + future)
            self._totals[reward_of] = totals
        return self._totals[reward_of]


def _is_running(_: Bellman, policy: Ints) -> Floats:
    """A reward of 1 for each period run, whose total is the life."""
    return (policy > 0).astype(float)


class _Stage(Solution):
    """The solution with `periods_left` to go."""

    def __init__(self, horizon: _Horizon, periods_left: int) -> None:
        policy = horizon.policies[periods_left - 1]
        value = horizon.values[periods_left]
        super().__init__(horizon.model, policy, value, partial(horizon.error_bounds, periods_left))
        self._horizon = horizon
        self._periods_left = periods_left

    def _present_value(self, reward_of: Reward, guess: Floats | None = None) -> Floats:
        closing = self._horizon.values[0]
        if reward_of is not Bellman.benefit_of:  # closing brings Θ, and costs nothing
            closing = np.zeros_like(closing)
        return self._horizon.totals(reward_of, self.model.discount, closing)[self._periods_left]

    def _mean_life(self) -> Floats:
        closing = np.zeros(self.model.shape)
        return self._horizon.totals(_is_running, 1.0, closing)[self._periods_left]

    def policy_sequence(self) -> Iterator[Ints]:
        yield from reversed(self._horizon.policies[: self._periods_left])
        yield np.zeros_like(self.policy_array)  # on the closing date, every state converts

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, periods left: {self._periods_left})"

    def _repr_html_(self) -> str:
        return f"<p>Periods left until closing: {self._periods_left}</p>{super()._repr_html_()}"
