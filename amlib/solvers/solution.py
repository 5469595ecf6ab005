"""A policy and what it is worth, as labelled tables built on first use."""

from collections.abc import Callable, Iterator
from functools import cached_property
from html import escape
from itertools import islice, repeat
from typing import Any

import numpy as np
import pandas as pd

from amlib import fields, labels
from amlib.errors import ConvergenceError, NotApplicableError, require_type
from amlib.fields import Floats, Ints
from amlib.model import Model, first_state, state_labels, state_position, state_table
from amlib.solvers.accuracy import ADVICE, LOOSEST
from amlib.solvers.bellman import TIE, Bellman
from amlib.solvers.life import mean_life
from amlib.solvers.linear import PolicyEvaluator

ACTION_KINDS = ("convert", "leave", "repair")
CONVERT, LEAVE, REPAIR = range(3)
Reward = Callable[[Bellman, Ints], Floats]  # what a policy earns or pays in one period


class Solution:
    """A policy for a model, and what it is worth. Made by the solvers, not by hand.

    Tables have economic states down and conditions across, counted from 1, so that
    ``value.loc[3, 5]`` is Ψ(3, 5).

    Attributes
    ----------
    model : Model
        The model that was solved.

    Examples
    --------
    >>> import amlib
    >>> best = amlib.solve(amlib.port_case(theta=120))
    >>> print(f"{best.life.loc[3, 3]:.2f}")
    3.59
    >>> best.critical_levels.tolist()
    [0, 1, 1, 1, 3]
    """

    def __init__(
        self, model: Model, policy: Ints, value: Floats, find_bounds: Callable[[], Floats]
    ) -> None:
        self.model = model
        self.policy_array = policy
        self.value_array = value
        self._find_bounds = find_bounds

    @cached_property
    def error_bounds(self) -> pd.DataFrame:
        """For each state, the most that its `value` can differ from the exact one."""
        return state_table(self.model, self._find_bounds())

    @property
    def error_bound(self) -> float:
        """The largest of `error_bounds`: no entry of `value` is further than this from exact."""
        return float(self.error_bounds.to_numpy().max())

    @cached_property
    def value(self) -> pd.DataFrame:
        """Ψ, the expected present value of the project."""
        return state_table(self.model, self.value_array)

    @cached_property
    def policy(self) -> pd.DataFrame:
        """0 for "convert", else the condition after the move, counted from 1."""
        return state_table(self.model, self.policy_array)

    @cached_property
    def benefit(self) -> pd.DataFrame:
        """φ, the expected present value of benefits, Θ included: equation (21b)."""
        guess = self.value_array + self.cost.to_numpy()  # right, unless huge sums cancel in it
        return state_table(self.model, self._present_value(Bellman.benefit_of, guess))

    @cached_property
    def cost(self) -> pd.DataFrame:
        """ψ, the expected present value of costs: equation (21a)."""
        return state_table(self.model, self._present_value(Bellman.cost_of))

    @cached_property
    def life(self) -> pd.DataFrame:
        """The expected number of periods run before conversion; inf if that is not certain.

        Where conversion is certain but the mean is past 10¹¹ periods, floating point cannot
        find it: the table then holds NaN, with a warning. So it does if a very large chain mixes
        too slowly for the equations to converge.
        """
        return state_table(self.model, self._mean_life())

    @cached_property
    def critical_levels(self) -> pd.Series:
        """For each condition, the highest economic state that converts, or 0: equation (42).

        Raises `NotApplicableError` if the states that convert are not the lowest ones.
        """
        if isinstance(self.model.economy_names, pd.MultiIndex):
            raise NotApplicableError(
                "Critical levels need economic states in one order, and these are compound. "
                "Read the policy table for each site value instead."
            )
        converts = self.policy_array == 0
        for m, j in np.argwhere(converts[1:] & ~converts[:-1])[:1]:
            raise NotApplicableError(
                f"This policy has no critical level at condition {j + 1}: it runs the facility "
                f"in economic state {m + 1}, yet converts in the higher state {m + 2}."
            )
        return pd.Series(converts.sum(axis=0), state_labels(self.model)[1], name="critical level")

    def life_distribution(
        self, start: Any = None, periods: int = 100, *, state: Any = None
    ) -> pd.Series:
        """The chance of running exactly 0, 1, … `periods` periods from `state` = (m, j).

        What the sum lacks of 1 is the chance of running longer. `start` is the same as `state`.
        """
        model, count = self.model, fields.whole_number("periods", periods, least=0) + 1
        fields.refuse_oversize_table("The distribution", count)
        mass, chances = np.zeros(model.shape), np.zeros(count)
        mass[state_position(model, first_state(start, state))] = 1
        bellman = Bellman(model)
        for period, policy in enumerate(islice(self.policy_sequence(), count)):
            running = policy > 0
            chances[period] = mass[~running].sum()
            repaired = np.bincount(bellman.targets(policy)[running], mass[running], mass.size)
            worn = np.matmul(repaired.reshape(model.shape)[:, None, :], model.deterioration)
            mass = model.economy.T @ worn[:, 0, :]
        return pd.Series(chances, pd.RangeIndex(count, name="periods"), name="probability")

    def to_frame(self) -> pd.DataFrame:
        """One row a state: its names if it has any, the action in words, and every result."""
        model, (economies, conditions) = self.model, self.model.shape
        frame = pd.DataFrame(index=labels.state_index(*state_labels(model)))
        if isinstance(model.economy_names, tuple):
            frame["economy"] = np.repeat(model.economy_names, conditions)
        if isinstance(model.condition_names, tuple):
            frame["condition"] = np.tile(model.condition_names, economies)
        frame["action"] = actions_in_words(model, self.policy_array).ravel()
        for name in ("policy", "value", "benefit", "cost", "life"):
            frame[name] = getattr(self, name).to_numpy().ravel()
        return frame

    def _present_value(self, reward_of: Reward, guess: Floats | None = None) -> Floats:
        bellman, policy, delta = Bellman(self.model), self.policy_array, self.model.discount
        reward = reward_of(bellman, policy)
        return PolicyEvaluator(bellman)(policy, reward, delta, guess, TIE * (1 - delta))

    def _mean_life(self) -> Floats:
        return mean_life(Bellman(self.model), self.policy_array)

    def policy_sequence(self) -> Iterator[Ints]:
        """The policy of this period, and of each one after it."""
        return repeat(self.policy_array)

    def __repr__(self) -> str:
        converting = np.count_nonzero(self.policy_array == 0)
        return (
            f"Solution({self.model!r}, converts in {converting} of {self.policy_array.size} states)"
        )

    def _repr_html_(self) -> str:
        return self.model._repr_html_() + side_by_side(
            {"Policy (0 converts, k is the condition after repair)": self.policy, "Ψ": self.value}
        )


def require_solution(value: object, caller: str) -> None:
    """Refuse a model, or anything else, in place of its solution."""
    require_type(value, Solution, caller, "Pass amlib.solve(model).")


def require_accuracy(bellman: Bellman, solution: Solution, rough_bound: float) -> Solution:
    """Refuse a solution with a value that is too uncertain. A `rough_bound` mostly settles it."""
    least_size = rough_bound / LOOSEST
    if least_size <= bellman.smallest_amount:
        return solution
    value = solution.value_array
    size = np.maximum(np.abs(value), bellman.typical_cost)
    if least_size <= size.min():
        return solution
    bounds = solution.error_bounds.to_numpy()
    uncertain = np.argwhere(~(bounds <= LOOSEST * size))
    if len(uncertain):
        m, j = uncertain[0]
        raise ConvergenceError(
            f"The value of state ({m + 1}, {j + 1}) is {value[m, j]:.3g}, but can be found "
            f"only to within {bounds[m, j]:.3g}. {ADVICE}"
        )
    return solution


def gain_over(base: Solution, other: Solution) -> Floats:
    """How much more `other` is worth in each state; 0 where the error bounds could explain it."""
    gain = other.value_array - base.value_array
    noise = base.error_bounds.to_numpy() + other.error_bounds.to_numpy()
    return np.where(np.abs(gain) > noise, gain, 0.0)


def side_by_side(tables: dict[str, pd.DataFrame]) -> str:
    """Captioned tables for a notebook, cut short if they are large."""
    shown = "".join(
        f"<div><b>{escape(caption)}</b>"
        f"{table.to_html(float_format='{:.2f}'.format, max_rows=16, max_cols=12, border=0)}</div>"
        for caption, table in tables.items()
    )
    return f'<div class="mathjax_ignore" style="display:flex;flex-wrap:wrap;gap:2em">{shown}</div>'


def action_kinds(policy: Ints) -> Ints:
    """Each action's place in `ACTION_KINDS`. The last axis of `policy` is the condition."""
    stays = policy == np.arange(1, policy.shape[-1] + 1)
    return np.select([policy == 0, stays], [CONVERT, LEAVE], REPAIR)


def actions_in_words(model: Model, policy: Ints) -> np.ndarray:
    """An M×K array of 'convert', 'leave', 'repair to 1' or 'repair quay to 1, crane to 2'."""
    names, conditions = model.condition_names, model.shape[1]
    words = labels.in_words(names, conditions)

    def describe(j: int, k: int) -> str:
        if k < 0:
            return "convert"
        if k == j:
            return "leave"
        if isinstance(names, pd.MultiIndex):
            changes = zip(names.names, names[j], names[k])
            return "repair " + ", ".join(f"{p} to {new}" for p, old, new in changes if old != new)
        return f"{'repair' if k < j else 'move'} to {words[k]}"

    codes, where = np.unique(policy * conditions + np.arange(conditions), return_inverse=True)
    texts = [describe(code % conditions, code // conditions - 1) for code in codes.tolist()]
    return np.array(texts, dtype=object)[where].reshape(policy.shape)
