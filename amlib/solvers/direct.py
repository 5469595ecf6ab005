"""Direct solutions of (I − δ Πᵈ) X = r: dense LU for a small model, and sparse LU as a fallback."""

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dgetrf, dgetrs

from amlib.errors import ConvergenceError
from amlib.fields import Floats, Ints
from amlib.model import Model
from amlib.solvers.banded import dense
from amlib.solvers.bellman import Bellman
from amlib.solvers.krylov import Operator

# From about 142 rows SciPy's LU starts threads, which compete with NumPy's in a large model.
ONE_THREAD_ROWS = 140
_SPARSE_LU_ENTRIES = 5_000_000


def joint_transition(model: Model) -> Floats:
    """π ⊗ P, a dense MK×MK matrix: the chance π[m, n] P[k, l] of going from (m, k) to (n, l)."""
    economies, conditions = model.shape
    joint = dense(model.economy)[:, None, :, None] * model.deterioration[..., None, :]
    return joint.reshape(economies * conditions, -1)


def solve_dense(
    bellman: Bellman, joint: Floats, policy: Ints, reward: Floats, discount: float
) -> Floats:
    """Build I − δ Πᵈ from the rows of `joint` = π ⊗ P, and solve, as lesson 5 does."""
    matrix = joint.take(bellman.targets(policy).ravel(), axis=0)
    matrix *= np.where(policy, -discount, 0.0).reshape(-1, 1)
    matrix.ravel()[:: policy.size + 1] += 1  # the diagonal
    return solve_lu(matrix, reward)


def solve_lu(matrix: Floats, right_side: Floats) -> Floats:
    """``np.linalg.solve`` for a small matrix of the form I − δ Π, which it overwrites."""
    # `np.linalg.solve` would swap rows, and so could spread the rounding error of a huge penalty
    # to states that never pay it. The LU of the transpose needs no swaps, and only SciPy can
    # solve with it.
    factors, pivots, singular = dgetrf(matrix.T, overwrite_a=True)
    if singular:
        raise ConvergenceError("The equations of a policy are singular in floating point.")
    solution, _ = dgetrs(factors, pivots, right_side.ravel(), trans=1)
    return solution.reshape(right_side.shape)


def fits_sparse_lu(model: Model) -> bool:
    """Whether the equations of `sparse_lu` have few enough non-zeros to be factored."""
    economies, conditions = model.shape
    economy = model.economy
    demand_entries = economy.nnz if sparse.issparse(economy) else np.count_nonzero(economy)
    wear_entries = np.count_nonzero(model.deterioration)
    if model.deterioration.ndim == 2:
        wear_entries *= economies
    return bool(demand_entries * conditions + wear_entries <= _SPARSE_LU_ENTRIES)


def sparse_lu(bellman: Bellman, policy: Ints, discount: float) -> Operator:
    """The function r ↦ (I − δ Πᵈ)⁻¹ r, by sparse LU.

    Πᵈ has an entry for each product of an entry of π and one of P. A second unknown, Y = π X,
    keeps the two apart, and so keeps the equations sparse::

        X − δ (the policy's rows of P) Y = r
        Y − π X = 0
    """
    from scipy.sparse.linalg import splu

    model = bellman.model
    economies, conditions = model.shape
    states = policy.size
    demand = sparse.kron(sparse.csr_array(model.economy), sparse.eye_array(conditions))
    if model.deterioration.ndim == 2:
        wear = sparse.kron(sparse.eye_array(economies), sparse.csr_array(model.deterioration))
    else:
        wear = sparse.block_diag([sparse.csr_array(each) for each in model.deterioration])
    chosen = sparse.csr_array(wear)[bellman.targets(policy).ravel()]
    chosen = sparse.diags_array(np.where(policy, discount, 0.0).ravel()) @ chosen
    identity = sparse.eye_array(states)
    system = sparse.block_array([[identity, -chosen], [-demand, identity]], format="csc")
    system.eliminate_zeros()
    try:
        factors = splu(system)
    except RuntimeError as error:
        raise ConvergenceError(f"The equations of a policy have no solution: {error}") from None

    def solve(right_side: Floats) -> Floats:
        padded = np.concatenate([right_side.ravel(), np.zeros(states)])
        return factors.solve(padded)[:states].reshape(right_side.shape)

    return solve
