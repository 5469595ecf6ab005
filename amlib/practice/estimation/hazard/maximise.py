"""Newton's method for a log-likelihood that may be flat, or rise for ever, in some directions."""

from collections.abc import Callable

import numpy as np

from amlib.errors import ConvergenceError

MAX_STEPS = 200
LONGEST_STEP = 2.0  # in log-rates
GAIN_TOLERANCE = 1e-9  # a step that promises less moves no estimate by 1/10,000 of its error
FLAT = 1e-4  # curvature under this is a standard error of over 100 in a log-rate

Objective = Callable[[np.ndarray], tuple[float, np.ndarray, np.ndarray]]


def maximise(objective: Objective, start: np.ndarray) -> tuple[np.ndarray, float, np.ndarray]:
    """The maximum, its value and its covariance, from a function giving value, gradient, Hessian.

    A parameter on which the likelihood is flat has NaN in its row and column of the covariance.
    SciPy's trust-region methods stop on the size of the gradient, which grows with the number of
    records. This stops on the promised gain, which means the same for any number.
    """
    point = start
    value, gradient, hessian = objective(point)
    for _ in range(MAX_STEPS):
        curvature, axes = np.linalg.eigh(-hessian)
        floor = 1e-14 * max(1.0, np.abs(curvature).max())
        step = axes @ (gradient @ axes / np.maximum(np.abs(curvature), floor))
        step *= LONGEST_STEP / max(LONGEST_STEP, np.abs(step).max())
        if gradient @ step < GAIN_TOLERANCE:
            return point, value, _covariance(curvature, axes)
        # The allowance is for rounding in a sum of many terms.
        while not (trial := objective(point + step))[0] >= value - 1e-13 * abs(value):
            step /= 2
        point = point + step
        value, gradient, hessian = trial
    raise ConvergenceError(
        f"The likelihood had no maximum after {MAX_STEPS} steps. "
        "Merge rare ratings in order, or use fewer covariates."
    )


def _covariance(curvature: np.ndarray, axes: np.ndarray) -> np.ndarray:
    flat = curvature < max(FLAT, 1e-12 * curvature.max())
    covariance = (axes[:, ~flat] / curvature[~flat]) @ axes[:, ~flat].T
    unknown = np.linalg.norm(axes[:, flat], axis=1) > 1e-3
    covariance[unknown] = covariance[:, unknown] = np.nan
    return covariance
