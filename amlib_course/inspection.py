"""Lesson 25's model of a hidden condition, for its exercises and solutions.

The lesson builds and explains all of this. Here it is fixed to the paper's port at Θ = 60.
"""

from typing import NamedTuple

import numpy as np

import amlib
from amlib.fields import Floats

_PORT = amlib.port_case(theta=60)
_THETA = 60
_CAP = 60
_ROUNDS = 600  # 0.96 to this power is under 1e-10


class Tables(NamedTuple):
    """What follows from the last known condition k, and the years t since then."""

    belief: Floats  # axes k, t, j
    alarm: Floats  # the chance of seeing a failure next year; axes k, t
    profit: Floats  # of running for a year with no repair; axes m, k, t


def failure_seen() -> Tables:
    """The tables if a failure shows itself at once."""
    belief = _predicted()
    belief[:, :, -1] = 0
    belief /= belief.sum(axis=2, keepdims=True)
    alarm = belief @ _PORT.deterioration[:, -1]
    return Tables(belief, alarm, _profit(belief, damage=0))


def failure_hidden(damage: float = 20) -> Tables:
    """The tables if a failure is unseen, earns nothing, and does `damage` each year."""
    belief = _predicted()
    return Tables(belief, np.zeros(belief.shape[:2]), _profit(belief, damage))


def value_when_new(tables: Tables, inspection_cost: float | Floats) -> float:
    """The optimal value at m = 3 with a pavement known to be new. The cost may vary with t."""
    benefit = _PORT.benefit[:, None, None]
    older = np.minimum(np.arange(1, _CAP + 2), _CAP)
    known = np.zeros(_PORT.shape)
    unknown = np.zeros(tables.profit.shape)
    for _ in range(_ROUNDS):
        on_failure = tables.alarm * known[:, -1, None, None]
        next_year = on_failure + (1 - tables.alarm) * unknown.take(older, axis=2)
        future = _PORT.discount * np.einsum("mn,nkt->mkt", _PORT.economy, next_year)
        repairs = benefit + future[:, None, :, 0] - _PORT.cost[:, :-1]
        known = np.maximum(_THETA, repairs.max(axis=2))
        inspect = np.inner(known, tables.belief) - inspection_cost
        unknown = np.maximum(_THETA, np.maximum(tables.profit + future, inspect))
    return float(known[3 - 1, 0])


def _predicted() -> Floats:
    """Row k of Pᵗ, for each condition k in which the port can run."""
    powers = [np.linalg.matrix_power(_PORT.deterioration, t) for t in range(_CAP + 1)]
    return np.stack(powers, axis=1)[:-1]


def _profit(belief: Floats, damage: float) -> Floats:
    failed = belief[:, :, -1]
    return _PORT.benefit[:, None, None] * (1 - failed) - damage * failed - _PORT.cost[0, 0]
