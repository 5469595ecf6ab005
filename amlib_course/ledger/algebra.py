"""The paper's equations in plain NumPy, so that the library is never its own witness."""

from collections.abc import Callable
from typing import Any

import numpy as np

from amlib import Model
from amlib.fields import Floats, Ints

SLACK = 1e-6


def future(model: Model, value: Floats) -> Floats:
    """W[m, k]: next period's discounted mean value."""
    return model.discount * model.economy @ value @ model.deterioration.T


def moves(model: Model, value: Floats) -> Floats:
    """The worth of each move, indexed [m, j, k]."""
    return (model.benefit[:, None] + future(model, value))[:, None, :] - model.cost


def running(model: Model, value: Floats, rule: Ints | None = None) -> Floats:
    """The worth of running one more period, with the best repair or with the rule's."""
    if rule is None:
        return moves(model, value).max(axis=2)
    m, j = np.indices(model.shape)
    return moves(model, value)[m, j, rule - 1]


def limit(step: Callable[[Floats], Floats], value: Floats) -> Floats:
    """Where repeating a contraction leads."""
    while np.abs((after := step(value)) - value).max() > 1e-13 * (1 + np.abs(value).max()):
        value = after
    return after


def flat(model: Model, policy: Ints) -> tuple[Floats, Floats, Floats]:
    """Π, the benefits with Θ, and the costs of a policy, over the MK states of equation (36)."""
    m, j = np.indices(model.shape).reshape(2, -1)
    k = np.broadcast_to(policy, model.shape).ravel() - 1
    runs = k >= 0
    chances = model.economy[m, :, None] * model.deterioration[k, None, :]
    return (
        chances.reshape(len(k), -1) * runs[:, None],
        np.where(runs, model.benefit[m], model.theta or 0),
        np.where(runs, model.cost[j, k], 0),
    )


def streams(model: Model, policy: Ints) -> tuple[Floats, Floats]:
    """A policy's φ and ψ, each from its own linear equations (21)."""
    chances, *flows = flat(model, policy)
    system = np.eye(len(chances)) - model.discount * chances
    totals: Floats = np.linalg.solve(system, np.transpose(flows)).astype(float)
    benefit, cost = totals.T.reshape(2, *model.shape)
    return benefit, cost


def policy_value(model: Model, policy: Ints) -> Floats:
    benefit, cost = streams(model, policy)
    return benefit - cost


def same(one: Any, other: Any) -> np.ndarray:
    return np.isclose(one, other, rtol=0, atol=SLACK)


def above(one: Any, other: Any) -> np.ndarray:
    """Greater by more than rounding."""
    return np.greater(one, other) & ~same(one, other)


def wrong_way(value: Floats) -> int:
    """How many pairs of neighbouring states have the value fall with m or rise with j."""
    return int(above(value[:-1], value[1:]).sum() + above(value[:, 1:], value[:, :-1]).sum())


def has_levels(converts: np.ndarray) -> bool:
    """Equation (42): no state converts while the one below it in demand runs."""
    return not (converts[1:] & ~converts[:-1]).any()
