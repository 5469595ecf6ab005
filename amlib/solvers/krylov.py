"""BiCGSTAB (van der Vorst, 1992): solve X − operator(X) = r with no matrix, only products.

You can read the other solvers without this file. It is a standard iterative method for linear
equations, and it stands where lesson 5 has `np.linalg.solve`.

SciPy's version returns its last iterate, which after a breakdown can be far worse than its first,
and its wrappers cost more than a whole step on a model of a few thousand states.

All arithmetic here must be NumPy's. SciPy brings a BLAS of its own, and when calls to the two
alternate, their threads compete for the cores and a large model takes several times as long.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from amlib.fields import Floats

Operator = Callable[[Floats], Floats]

_DIVERGED = 1e20  # growth of the squared residual from which no accuracy can be won back
_ORTHOGONAL = 1e-20  # the squared cosine below which two vectors count as orthogonal


class Approximation(NamedTuple):
    """An approximate solution of linear equations, and whether it is as close as was asked."""

    solution: Floats
    converged: bool


def bicgstab(operator: Operator, right_side: Floats, reduction: float, steps: int) -> Approximation:
    """Solve A X = r, where A X = X − operator(X), starting from X = 0.

    It stops when the residual r − A X has shrunk by the factor `reduction`, in the Euclidean norm.

    Parameters
    ----------
    operator : callable
        A linear map from a table to a new table of the same shape.
    right_side : array
        The table r.
    reduction : float
        The norm of the residual that is wanted, as a share of the norm of r.
    steps : int
        The most steps to take. Each applies `operator` twice.

    Returns
    -------
    Approximation
        X, whose residual is never larger than r, and whether the reduction was reached.
    """
    # Work in units of r's largest entry, so that squares neither overflow nor underflow.
    unit = float(np.abs(right_side).max())
    if unit == 0:
        return Approximation(np.zeros_like(right_side), True)

    def times_matrix(vector: Floats) -> Floats:
        product = operator(vector.reshape(right_side.shape)).ravel()
        return np.subtract(vector, product, out=product)

    x = np.zeros(right_side.size)
    residual = right_side.ravel() / unit
    shadow = residual.copy()
    direction = residual.copy()
    initial = float(residual.dot(residual))  # norms are kept squared
    target = initial * reduction**2
    norm = shadow_norm = rho = initial
    with suppress(ZeroDivisionError):  # a breakdown: keep what has been found so far
        for _ in range(steps):
            # Biconjugate gradient step
            v = times_matrix(direction)
            alpha = rho / float(shadow.dot(v))
            x += alpha * direction
            residual -= alpha * v
            norm = float(residual.dot(residual))
            if not target < norm < _DIVERGED * initial:
                break

            # Stabilising step: the least residual along one line
            t = times_matrix(residual)
            omega = float(t.dot(residual)) / float(t.dot(t))
            x += omega * residual
            residual -= omega * t
            norm = float(residual.dot(residual))
            if norm <= target:
                break

            # The next direction
            previous_rho = rho
            rho = float(shadow.dot(residual))
            if rho**2 < _ORTHOGONAL * norm * shadow_norm:
                # A sparse r soon leaves the residual orthogonal to its shadow: restart from here.
                shadow = residual.copy()
                direction = residual.copy()
                shadow_norm = rho = norm
            else:
                direction -= omega * v
                direction *= rho / previous_rho * alpha / omega
                direction += residual

    if norm < initial:
        return Approximation(unit * x.reshape(right_side.shape), norm <= target)
    return Approximation(np.zeros_like(right_side), False)
