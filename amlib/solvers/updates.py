"""Policy evaluation for `theta_path`, whose policies each differ from the last in a few states.

It keeps the matrix G = (π ⊗ P)(I − δ Πᵈ)⁻¹. Changing the action of state s changes only row s of
δ Πᵈ, by some row vector u times π ⊗ P. The Sherman–Morrison formula then gives the new G::

    G + G[:, s] (u G) / (1 − (u G)[s])

That takes (MK)² operations, where solving afresh takes (MK)³. G only supplies the corrections of
iterative refinement, so its rounding errors do not reach the result.

As in `krylov.py`, all arithmetic here must be NumPy's.
"""

import numpy as np

from amlib.fields import Floats, Ints
from amlib.solvers.bellman import Bellman
from amlib.solvers.direct import joint_transition
from amlib.solvers.linear import PolicyEvaluator

_BATCH = 48  # rank-one updates wait until so many can be applied as one matrix product
_COLUMNS_PER_BLOCK = 64  # of that product, so that it is added while it is still in cache


class UpdatingEvaluator(PolicyEvaluator):
    """A `PolicyEvaluator` that finds its corrections from G. Every call must have the same δ."""

    def __init__(self, bellman: Bellman) -> None:
        super().__init__(bellman)
        self._policy = np.zeros(bellman.shape, dtype=np.intp)  # converts everywhere, so Πᵈ = 0
        # G is `_applied`, plus the outer products of the first `_waiting` columns and rows.
        self._applied = np.asfortranarray(joint_transition(bellman.model))
        self._columns = np.empty((_BATCH, self.states))
        self._rows = np.empty((_BATCH, self.states))
        self._waiting = 0

    def _correction(
        self, policy: Ints, discount: float, residual: Floats, reduction: float
    ) -> Floats:
        """(I − δ Πᵈ)⁻¹ e = e + δ Πᵈ (I − δ Πᵈ)⁻¹ e, whose last term is read from G e."""
        targets = self.bellman.targets(policy)
        for state in np.flatnonzero(policy != self._policy):
            change = np.zeros(self.states)  # u G
            if policy.flat[state]:
                change += discount * self._row(targets.flat[state])
            if self._policy.flat[state]:
                change -= discount * self._row(self.bellman.targets(self._policy).flat[state])
            self._add_outer_product(self._column(state), change / (1 - change[state]))
        self._policy = policy
        future = self._times(residual.ravel())[targets]
        return residual + np.where(policy, discount * future, 0.0)

    def _row(self, index: np.intp) -> Floats:
        """G[index, :]."""
        waiting = slice(self._waiting)
        return self._applied[index] + self._columns[waiting, index] @ self._rows[waiting]

    def _column(self, index: np.intp) -> Floats:
        """G[:, index]."""
        waiting = slice(self._waiting)
        return self._applied[:, index] + self._rows[waiting, index] @ self._columns[waiting]

    def _times(self, vector: Floats) -> Floats:
        """G x. Mostly x has few non-zeros, and then only their columns of G are read."""
        waiting = slice(self._waiting)
        used = np.flatnonzero(vector)
        if len(used) < self.states // 4:
            product = vector[used] @ self._applied.T[used]
        else:
            product = self._applied @ vector
        return product + self._rows[waiting, used] @ vector[used] @ self._columns[waiting]

    def _add_outer_product(self, column: Floats, row: Floats) -> None:
        self._columns[self._waiting] = column
        self._rows[self._waiting] = row
        self._waiting += 1
        if self._waiting == _BATCH:
            for first in range(0, self.states, _COLUMNS_PER_BLOCK):
                block = slice(first, first + _COLUMNS_PER_BLOCK)
                self._applied.T[block] += self._rows[:, block].T @ self._columns
            self._waiting = 0
