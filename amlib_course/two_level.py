"""The two-level algorithm of §4(2), as `from_notebook("05_solution_method")` gives it.

Users' copies of the notebooks of release 1.0.0 call these functions, so they must not change.
"""

from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

import amlib
from amlib import Model
from amlib.fields import Flags, Floats, Ints


def flat(model: Model, runs: Flags, repair: Ints) -> tuple[Floats, Floats]:
    """A policy's reward B − c + π₀Θ as a column, and its matrix Π."""
    m, j = np.indices(model.shape).reshape(2, -1)
    runs = runs.ravel()
    k = repair.ravel() - 1
    reward = np.where(runs, model.benefit[m] - model.cost[j, k], np.asarray(model.theta))
    chances = model.economy[m, :, None] * model.deterioration[k, None, :]
    return reward, runs[:, None] * chances.reshape(len(m), -1)


def value_of(model: Model, runs: Flags, repair: Ints) -> np.ndarray:
    reward, Pi = flat(model, runs, repair)
    return np.linalg.solve(np.eye(len(Pi)) - model.discount * Pi, reward).reshape(model.shape)


def first_policy(model: Model) -> tuple[Flags, Ints]:
    """Never convert, and always take the cheapest move."""
    runs = np.ones(model.shape, dtype=bool)
    return runs, runs * (model.cost.argmin(axis=1) + 1)


def moves(model: Model, value: Floats) -> Floats:
    """The worth of each move, as an array indexed [m, j, k]."""
    future = model.discount * model.economy @ value @ model.deterioration.T
    return model.benefit[:, None, None] + future[:, None, :] - model.cost


def worth_of(model: Model, repair: Ints, value: Floats) -> Floats:
    """The worth, in each state, of running one period with the given repair."""
    m, j = np.indices(model.shape)
    return moves(model, value)[m, j, repair - 1]


def beats(new: Floats, old: Any) -> Flags:
    return new > old + 1e-11 * np.abs(new).max()


def best_repairs(
    model: Model,
    runs: Flags,
    repair: Ints,
    value: Any = None,
    full_evaluation: bool = True,
    improve_converted: bool = True,
) -> tuple[Ints, Floats]:
    """Step 2: the best repairs for the operating policy `runs`, and their value."""
    while True:
        if full_evaluation:
            value = value_of(model, runs, repair)
        worth = moves(model, value)
        better = beats(worth.max(axis=2), worth_of(model, repair, value))
        better &= runs | improve_converted
        if not better.any():
            return repair, value
        repair = np.where(better, worth.argmax(axis=2) + 1, repair)
        value = np.where(runs, worth.max(axis=2), np.asarray(model.theta))  # equation (40)


def two_level(
    model: Model, *, full_evaluation: bool = True, improve_converted: bool = True
) -> SimpleNamespace:
    """The algorithm of §4(2), for a model of the paper's form.

    Gives the `policy` (0 converts), the `value` table held at the end, a `trace` with a row for
    each round, and the policy after each of the `rounds`.
    """
    runs, repair = first_policy(model)
    value = value_of(model, runs, repair)  # step 1
    rows = []
    rounds = []
    for t in range(1000):
        old_runs = runs
        old_repair = repair
        repair, value = best_repairs(  # step 2
            model, runs, repair, value, full_evaluation, improve_converted
        )
        runs = beats(worth_of(model, repair, value), model.theta)  # step 3
        rows.append((t, (repair != old_repair).sum(), value.mean(), (runs != old_runs).sum()))
        rounds.append(runs * repair)
        if (runs == old_runs).all():  # step 4
            columns = ["round t", "repairs changed", "mean Ψ", "operations changed"]
            trace = pd.DataFrame(rows, columns=columns)
            return SimpleNamespace(policy=rounds[-1], value=value, trace=trace, rounds=rounds)
    raise amlib.ConvergenceError("The operating policy was still changing after 1000 rounds.")
