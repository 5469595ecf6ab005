"""BiCGSTAB (van der Vorst, 1992) for X − step(X) = r, on M×K tables.

SciPy's version returns its last iterate, which after a breakdown can be far worse than its first,
and its wrappers cost more than a whole step on a model of a few thousand states.
"""

from collections.abc import Callable
from math import isfinite

import numpy as np

from amlib.fields import Floats

Step = Callable[[Floats], Floats]

_HOPELESS = 1e20  # growth of the squared residual from which no accuracy can be won back


def bicgstab(step: Step, right: Floats, reduction: float, steps: int) -> tuple[Floats, bool]:
    """An X whose residual is no larger than r, and whether it is `reduction` times smaller."""
    x, size = np.zeros_like(right), float(np.abs(right).max())
    if size == 0:
        return x, True
    residual = right / size
    shadow, direction = residual.copy(), residual.copy()
    left = first = rho = _dot(residual, residual)
    goal = first * reduction**2
    try:
        for _ in range(steps):
            v = direction - step(direction)
            alpha = rho / _dot(shadow, v)
            x += alpha * direction
            residual -= alpha * v
            left = _dot(residual, residual)
            if not goal < left < _HOPELESS * first:
                break
            t = residual - step(residual)
            omega = _dot(t, residual) / _dot(t, t)
            x += omega * residual
            residual -= omega * t
            left = _dot(residual, residual)
            if left <= goal:
                break
            rho, previous = _dot(shadow, residual), rho
            direction -= omega * v
            direction *= rho / previous * alpha / omega
            direction += residual
    except ZeroDivisionError:  # a breakdown
        pass
    if not (isfinite(left) and left < first):
        return np.zeros_like(right), False
    return x * size, left <= goal


def _dot(a: Floats, b: Floats) -> float:
    return float(np.vdot(a, b))
