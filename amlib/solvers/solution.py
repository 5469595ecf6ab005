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
from amlib.solvers.accuracy import LARGEST_ERROR, ROUNDING_ADVICE
from amlib.solvers.bellman import TIE, Bellman
from amlib.solvers.life import mean_life
from amlib.solvers.linear import PolicyEvaluator

ACTION_KINDS = ("convert", "leave", "repair")
CONVERT, LEAVE, REPAIR = range(3)
Reward = Callable[[Bellman, Ints], Floats]  # what a policy earns or pays in one period


class Solution:
    """A policy for a model, and what it is worth. Made by the solvers, not by hand.

    Tables have economic states down and conditions across, counted from 1, so that
    ``value.loc[3, 5]`` is Ψ(3, 5). Each is an M×K DataFrame, found on first use. Money is in the
    model's unit, and `value` is `benefit` less `cost`.

    Attributes
    ----------
    model : Model
        The model that was solved.
    policy_array : M×K array
        `policy` with no labels, so that rows and columns count from 0.
    value_array : M×K array
        `value`, likewise.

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

        Raises
        ------
        NotApplicableError
            If the states that convert are not the lowest ones, or economic states are compound.
        """
        if isinstance(self.model.economy_names, pd.MultiIndex):
            raise NotApplicableError(
                "Critical levels need economic states in one order, and these are compound. "
                "Read the policy table for each site value instead."
            )
        converts = self.policy_array == 0
        out_of_order = converts[1:] & ~converts[:-1]
        if out_of_order.any():
            m, j = np.argwhere(out_of_order)[0]
            raise NotApplicableError(
                f"This policy has no critical level at condition {j + 1}: it runs the facility "
                f"in economic state {m + 1}, yet converts in the higher state {m + 2}."
            )
        _, conditions = state_labels(self.model)
        return pd.Series(converts.sum(axis=0), conditions, name="critical level")

    def life_distribution(
        self, start: Any = None, periods: int = 100, *, state: Any = None
    ) -> pd.Series:
        """The chance of each length of economic life.

        Parameters
        ----------
        start, state : (m, j)
            Two names for the first state, counted from 1, or by its labels. Give one of them.
        periods : int
            The longest life to count.

        Returns
        -------
        Series
            The chance of running exactly 0, 1, … `periods` periods before conversion. What its sum
            lacks of 1 is the chance of running longer.

        Raises
        ------
        ModelError
            If the model has no such state, or `periods` is not a whole number, 0 or more.

        Examples
        --------
        >>> import amlib
        >>> best = amlib.solve(amlib.port_case(theta=120))
        >>> best.life_distribution((3, 3), periods=1).round(2).tolist()
        [0.0, 0.3]
        """
        model = self.model
        count = fields.whole_number("periods", periods, least=0) + 1
        fields.refuse_oversize_table("The distribution", count)
        bellman = Bellman(model)

        # `mass` is the chance of being in each state, with the site not yet converted.
        mass = np.zeros(model.shape)
        mass[state_position(model, first_state(start, state))] = 1
        chances = np.zeros(count)
        for period, policy in enumerate(islice(self.policy_sequence(), count)):
            runs = policy > 0
            chances[period] = mass[~runs].sum()
            # What still runs is repaired, then wears, and then demand moves.
            repaired = np.bincount(bellman.targets(policy)[runs], mass[runs], mass.size)
            worn = np.matmul(repaired.reshape(model.shape)[:, None, :], model.deterioration)
            mass = model.economy.T @ worn[:, 0, :]
        return pd.Series(chances, pd.RangeIndex(count, name="periods"), name="probability")

    def to_frame(self) -> pd.DataFrame:
        """Every result in one table, with a row for each state.

        Returns
        -------
        DataFrame
            M·K rows, labelled (m, j), with the `action` in words, then `policy`, `value`,
            `benefit`, `cost` and `life`. Named states also have `economy` and `condition`.

        Examples
        --------
        >>> import amlib
        >>> amlib.solve(amlib.port_case(theta=60)).to_frame().loc[(1, 4), "action"]
        'convert'
        """
        model = self.model
        economies, conditions = model.shape
        frame = pd.DataFrame(index=labels.state_index(*state_labels(model)))
        if isinstance(model.economy_names, tuple):
            frame["economy"] = np.repeat(model.economy_names, conditions)
        if isinstance(model.condition_names, tuple):
            frame["condition"] = np.tile(model.condition_names, economies)
        frame["action"] = actions_in_words(model, self.policy_array).ravel()
        for name in ("policy", "value", "benefit", "cost", "life"):
            frame[name] = getattr(self, name).to_numpy().ravel()
        return frame

    def policy_sequence(self) -> Iterator[Ints]:
        """The policy of this period, and of each one after it.

        Returns
        -------
        iterator of M×K arrays
            The same policy without end. From `solve_finite`, one for each period that is left, and
            then one of zeros for the closing date.

        Examples
        --------
        >>> import amlib
        >>> len(list(amlib.solve_finite(amlib.port_case(), 3)[0].policy_sequence()))
        4
        """
        return repeat(self.policy_array)

    def _present_value(self, reward_of: Reward, guess: Floats | None = None) -> Floats:
        """Policy evaluation for one part of the money: the benefits, or the costs."""
        bellman = Bellman(self.model)
        evaluate_policy = PolicyEvaluator(bellman)
        reward = reward_of(bellman, self.policy_array)
        discount = self.model.discount
        return evaluate_policy(self.policy_array, reward, discount, guess, TIE * (1 - discount))

    def _mean_life(self) -> Floats:
        return mean_life(Bellman(self.model), self.policy_array)

    def __repr__(self) -> str:
        converting = np.count_nonzero(self.policy_array == 0)
        return (
            f"Solution({self.model!r}, converts in {converting} of {self.policy_array.size} states)"
        )

    def _repr_html_(self) -> str:
        return self.model._repr_html_() + side_by_side(
            {"Policy (0 converts, k is the condition after repair)": self.policy, "Ψ": self.value}
        )


# Checking and comparing solutions


def require_solution(value: object, caller: str) -> None:
    """Refuse a model, or anything else, in place of its solution."""
    require_type(value, Solution, caller, "Pass amlib.solve(model).")


def require_accuracy(bellman: Bellman, solution: Solution, rough_bound: float) -> Solution:
    """Refuse a solution if a state's error may pass 0.1% of both its value and a typical cost.

    `rough_bound` is a bound for all states at once. It is mostly small enough to settle the matter,
    and so spares the work of finding `error_bounds`.
    """
    if rough_bound <= LARGEST_ERROR * bellman.smallest_amount:
        return solution
    value = solution.value_array
    acceptable = LARGEST_ERROR * np.maximum(np.abs(value), bellman.typical_cost)
    if rough_bound <= acceptable.min():
        return solution
    bounds = solution.error_bounds.to_numpy()
    accurate = bounds <= acceptable
    if not accurate.all():
        m, j = np.argwhere(~accurate)[0]
        raise ConvergenceError(
            f"The value of state ({m + 1}, {j + 1}) is {value[m, j]:.3g}, but can be found "
            f"only to within {bounds[m, j]:.3g}. {ROUNDING_ADVICE}"
        )
    return solution


def gain_over(base: Solution, other: Solution) -> Floats:
    """How much more `other` is worth in each state; 0 where the error bounds could explain it."""
    gain = other.value_array - base.value_array
    noise = base.error_bounds.to_numpy() + other.error_bounds.to_numpy()
    return np.where(np.abs(gain) > noise, gain, 0.0)


# Showing solutions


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
    names = model.condition_names
    conditions = model.shape[1]
    words = labels.in_words(names, conditions)

    def describe(j: int, k: int) -> str:
        if k < 0:
            return "convert"
        if k == j:
            return "leave"
        if isinstance(names, pd.MultiIndex):
            parts = zip(names.names, names[j], names[k])
            changes = [f"{part} to {new}" for part, old, new in parts if old != new]
            return "repair " + ", ".join(changes)
        verb = "repair" if k < j else "move"
        return f"{verb} to {words[k]}"

    # A large table has few different pairs of action and condition: describe each pair once.
    codes, where = np.unique(policy * conditions + np.arange(conditions), return_inverse=True)
    texts = [describe(code % conditions, code // conditions - 1) for code in codes.tolist()]
    return np.array(texts, dtype=object)[where].reshape(policy.shape)
