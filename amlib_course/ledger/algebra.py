"""The paper's equations in plain NumPy, so that the library is never its own witness."""

from collections.abc import Callable
from typing import Any

import numpy as np

from amlib import Model
from amlib.fields import Floats, Ints

SLACK = 1e-6


def future_value(model: Model, value: Floats) -> Floats:
    """W[m, k]: next period's discounted mean value."""
    return model.discount * model.economy @ value @ model.deterioration.T


def action_values(model: Model, value: Floats) -> Floats:
    """The value of each action, indexed [m, j, k]."""
    return (model.benefit[:, None] + future_value(model, value))[:, None, :] - model.cost


def continuation_value(model: Model, value: Floats, rule: Ints | None = None) -> Floats:
    """The value of running one more period, with the best repair or with the rule's."""
    if rule is None:
        return action_values(model, value).max(axis=2)
    m, j = np.indices(model.shape)
    return action_values(model, value)[m, j, rule - 1]


def fixed_point(step: Callable[[Floats], Floats], value: Floats) -> Floats:
    """The fixed point of a contraction, found by repeating it."""
    after = step(value)
    while np.abs(after - value).max() > 1e-13 * (1 + np.abs(value).max()):
        value = after
        after = step(value)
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


def mostly(mask: np.ndarray) -> bool:
    """The test of a tendency, which is no theorem: true in more than half of the states."""
    return bool(2 * mask.sum() > mask.size)


def out_of_order(value: Floats) -> int:
    """How many pairs of neighbouring states have the value fall with m or rise with j."""
    return int(above(value[:-1], value[1:]).sum() + above(value[:, 1:], value[:, :-1]).sum())


def has_levels(converts: np.ndarray) -> bool:
    """Equation (42): no state converts while the one below it in demand runs."""
    return not (converts[1:] & ~converts[:-1]).any()
