"""Policy evaluation: the value X of following a policy d for ever, equation (39).

It solves the linear equations::

    X = r + δ Πᵈ X,   that is,   (I − δ Πᵈ) X = r.

A small model is solved directly, as in lesson 5. For a large one Πᵈ would not fit in memory, so
*iterative refinement* improves a guess X instead:

1. Find the residual, e = r + δ Πᵈ X − X.
2. Stop if it is negligible in every state, beside that state's own scale.
3. Solve (I − δ Πᵈ) Y = e roughly, add the correction Y to X, and go back to 1.

Step 2 alone decides what is accepted, so it does no harm if step 3 is inexact.
"""

import numpy as np

from amlib.errors import ConvergenceError
from amlib.fields import Floats, Ints
from amlib.solvers.bellman import EPSILON, Bellman
from amlib.solvers.direct import fits_sparse_lu, joint_transition, solve_dense, sparse_lu
from amlib.solvers.krylov import Operator, bicgstab

DIRECT_STATES = 150
_KRYLOV_STEPS = 1000
_MOST_REFINEMENTS = 40
_MOST_STALLS = 3  # refinements that fail to halve the residual


class PolicyEvaluator:
    """Policy evaluation on one model. Call it as a function, once for each policy.

    Parameters
    ----------
    bellman : Bellman
        The model's operators.
    direct_states : int
        The most states for which the equations are solved directly.

    Attributes
    ----------
    direct : bool
        Whether the model is small enough to be solved directly.

    Examples
    --------
    One unit of money in every period, for ever, is worth 1 / (1 − δ):

    >>> import amlib
    >>> evaluate_policy = PolicyEvaluator(Bellman(amlib.port_case()))
    >>> always_renew = np.ones((5, 5), dtype=int)
    >>> print(f"{evaluate_policy(always_renew, np.ones((5, 5)), 0.96)[0, 0]:.2f}")
    25.00
    """

    def __init__(self, bellman: Bellman, direct_states: int = DIRECT_STATES) -> None:
        self.bellman = bellman
        self.states = bellman.shape[0] * bellman.shape[1]
        self.direct = self.states <= direct_states
        if self.direct:
            self._joint = joint_transition(bellman.model)
        self._krylov_failures = 0  # in a row
        self._krylov_pause = 0  # how many more evaluations go straight to sparse LU

    def __call__(
        self,
        policy: Ints,
        reward: Floats,
        discount: float,
        start: Floats | None = None,
        tolerance: float = 0.0,
        floor: float = np.inf,
    ) -> Floats:
        """The solution of X = r + δ Πᵈ X.

        Parameters
        ----------
        policy, reward : M×K
            The policy d, and the amount r that it yields in one period.
        discount : float
            δ. It may be 1 if the policy is sure to convert.
        start : M×K, optional
            A guess at X. This and the next two matter only to iterative refinement.
        tolerance : float
            The residual accepted in a state, as a share of its scale |r| + δ Πᵈ |X|. With 0 it is
            as small as rounding allows.
        floor : float
            A small amount is added to every scale, so that none is 0. This caps that amount.

        Returns
        -------
        M×K array
            X, the expected discounted sum of the rewards from each state.

        Raises
        ------
        ConvergenceError
            If the equations are singular, or the residual stops shrinking.
        """
        if self.direct:
            return solve_dense(self.bellman, self._joint, policy, reward, discount)
        if not reward.any():
            return np.zeros_like(reward)

        transition = self.bellman.transition_operator(policy, discount)
        reward_scale = np.abs(reward)
        smallest_reward = reward_scale[reward_scale > 0].min()
        reward_scale += min(floor, self.bellman.smallest_amount, smallest_reward)
        tolerance = max(tolerance, 16 * EPSILON)
        value = reward.copy() if start is None else np.where(policy, start, reward)
        previous_largest = np.inf
        stalls = 0
        self._sparse_solver: Operator | None = None  # any earlier one was for another policy

        for _ in range(_MOST_REFINEMENTS):
            # 1. The residual
            future = transition(value)
            residual = reward + future - value

            # 2. The stopping rule
            future_scale = future if value.min() >= 0 else transition(np.abs(value))
            allowed = tolerance * (reward_scale + future_scale)
            error = np.abs(residual)
            unsettled = error > allowed
            if not unsettled.any():
                return value

            # 3. The correction. It leaves out states that are well within their limit, since
            # the rounding error of a huge value would drown the residuals of the others.
            residual[error <= allowed / 2] = 0
            largest = float(np.abs(residual).max())
            if largest > previous_largest / 2:
                # Little progress: ask for no more than one backup can be trusted to.
                tolerance = max(tolerance, self.bellman.rounding)
                stalls += 1
                if stalls > _MOST_STALLS:
                    break
            previous_largest = largest
            reduction = 0.3 * float(allowed[unsettled].min()) / largest
            value += self._correction(policy, discount, residual, reduction)

        raise ConvergenceError(
            f"The value of a policy did not converge: the residual is still {largest:.3g}. "
            "The chain mixes too slowly for a model this large; lower the discount factor, "
            "or use fewer states."
        )

    def _correction(
        self, policy: Ints, discount: float, residual: Floats, reduction: float
    ) -> Floats:
        """Roughly (I − δ Πᵈ)⁻¹ `residual`: by BiCGSTAB, or by sparse LU if that fails."""
        if self._sparse_solver is not None:
            return self._sparse_solver(residual)

        if self._krylov_pause == 0:
            transition = self.bellman.transition_operator(policy, discount)
            reduction = min(max(reduction, EPSILON), 0.1)
            correction, converged = bicgstab(transition, residual, reduction, _KRYLOV_STEPS)
            if converged:
                self._krylov_failures = 0
                return correction
            if not fits_sparse_lu(self.bellman.model):
                # Plain backups cannot break down, and give BiCGSTAB a new place to start from.
                for _ in range(_KRYLOV_STEPS // 4):
                    correction = residual + transition(correction)
                return correction
            # One failure says little about the next policy. A run of them earns a longer pause.
            self._krylov_pause = 2**self._krylov_failures
            self._krylov_failures += 1

        self._sparse_solver = sparse_lu(self.bellman, policy, discount)
        self._krylov_pause -= 1
        return self._sparse_solver(residual)
