"""Simulated lives of a facility under a policy."""

from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from amlib import fields
from amlib.errors import ModelError
from amlib.fields import Floats, Ints
from amlib.model import Model, first_state, state_position
from amlib.solvers.solution import Solution, require_solution

MAX_ROWS = 50_000_000
_FIRST = (1, 1)


def simulate(
    solution: Solution,
    start: Any = _FIRST,
    periods: int = 100,
    runs: int = 1,
    seed: Any = None,
    *,
    state: Any = None,
) -> pd.DataFrame:
    """Sample paths of the facility under a solution's policy.

    Parameters
    ----------
    solution : Solution
        From any solver, or from `evaluate`.
    start, state : (m, j)
        Two names for the first state, counted from 1, or by its labels.
    periods, runs : int
        The longest path, and how many paths; their product is at most 50 million.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same paths.

    Returns
    -------
    DataFrame
        One row for each `run` (from 1) and `period` (from 0), with the state `m` and `j` (and
        its parts, if compound), the `policy` taken, that period's `benefit` and `cost`, and the
        `present_value` of their difference. A run's last row has policy 0 and benefit Θ if the
        site was converted.

    Raises
    ------
    ModelError
        If the model has no such state, or a count or the seed is out of range.

    Examples
    --------
    >>> import amlib
    >>> best = amlib.solve(amlib.port_case(theta=120))
    >>> paths = amlib.simulate(best, start=(3, 3), runs=10_000, seed=0)
    >>> print(f"{paths['present_value'].sum() / 10_000:.0f} {best.value.loc[3, 3]:.0f}")
    136 136
    """
    require_solution(solution, "simulate")
    model = solution.model
    conditions = model.shape[1]
    periods = fields.whole_number("periods", periods)
    runs = fields.whole_number("runs", runs)
    if periods * runs > MAX_ROWS:
        raise ModelError(f"periods × runs is {periods * runs:,}, and the limit is {MAX_ROWS:,}.")
    random = fields.generator(seed)
    demand = _Sampler(model.economy)
    # If wear depends on demand, its M tables are stacked, and (m, k) is row m K + k.
    wear = _Sampler(model.deterioration.reshape(-1, conditions))
    wear_rows_per_state = conditions if model.deterioration.ndim == 3 else 0

    # All runs move together. `run`, `m` and `j` have an entry for each that has not converted.
    first_m, first_j = state_position(model, first_state(start, state, _FIRST))
    run = np.arange(runs)
    m = np.full(runs, first_m)
    j = np.full(runs, first_j)
    steps = []
    for period, policy in enumerate(islice(solution.policy_sequence(), periods)):
        action = policy[m, j]
        steps.append(np.array([run, np.full(len(run), period), m, j, action]))
        running = action > 0
        if not running.any():
            break
        run = run[running]
        wear_row = m[running] * wear_rows_per_state + action[running] - 1
        m = demand.draw(m[running], random)
        j = wear.draw(wear_row, random)

    history = np.hstack(steps)
    by_run = np.argsort(history[0], kind="stable")
    return _path_table(model, *history[:, by_run])


def _path_table(
    model: Model, run: Ints, period: Ints, m: Ints, j: Ints, action: Ints
) -> pd.DataFrame:
    """The steps of all runs, with their labels and their money."""
    paths = pd.DataFrame({"run": run + 1, "period": period, "m": m + 1, "j": j + 1})
    for names, letter, at in ((model.economy_names, "m", m), (model.condition_names, "j", j)):
        if isinstance(names, pd.MultiIndex):  # a column for each part of a compound state
            parts = names[at].to_frame(index=False)
            if letter in parts:
                paths = paths.drop(columns=letter)
            paths = paths.join(parts.rename(columns={name: f"{name}_part" for name in paths}))

    economies = model.shape[0]
    benefit = np.broadcast_to(model.benefit.reshape(economies, -1), model.shape)
    theta = np.broadcast_to(0 if model.theta is None else model.theta, economies)
    paths["policy"] = action
    paths["benefit"] = np.where(action, benefit[m, action - 1], theta[m])
    paths["cost"] = np.where(action, model.cost[j, action - 1], 0.0)
    paths["present_value"] = (paths["benefit"] - paths["cost"]) * model.discount**period
    return paths


class _Sampler:
    """Draws from many rows of a stochastic matrix at once, by one search of its running sum."""

    def __init__(self, matrix: Floats) -> None:
        self._rows = sparse.csr_array(matrix)
        self._running_sum = np.concatenate([[0], self._rows.data.cumsum()])

    def draw(self, rows: Ints, random: np.random.Generator) -> Ints:
        """For each of `rows`, a column drawn with that row's probabilities."""
        first = self._rows.indptr[rows]
        end = self._rows.indptr[rows + 1]
        point = self._running_sum[first] + random.random(len(rows))
        entry = np.searchsorted(self._running_sum, point, side="right") - 1
        return self._rows.indices[np.minimum(entry, end - 1)].astype(np.intp)
