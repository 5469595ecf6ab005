"""Newton's method for a log-likelihood that may be flat, or rise for ever, in some directions."""

from collections.abc import Callable
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from amlib.errors import ConvergenceError

MAX_STEPS = 200
LONGEST_STEP = 2.0  # in log-rates
GAIN_TOLERANCE = 1e-9  # a step that promises less moves no estimate by 1/10,000 of its error
FLAT = 1e-4  # curvature under this is a standard error of over 100 in a log-rate
Z_95 = NormalDist().inv_cdf(0.975)  # standard errors from an estimate to an end of its interval

Objective = Callable[[np.ndarray], tuple[float, np.ndarray, np.ndarray]]


class Maximum(NamedTuple):
    """The maximum of a log-likelihood.

    Attributes
    ----------
    point : ndarray, shape (parameters,)
    loglik : float
    covariance : ndarray, shape (parameters, parameters)
        A parameter in which the likelihood is flat has NaN in its row and column.
    """

    point: np.ndarray
    loglik: float
    covariance: np.ndarray


def maximise(objective: Objective, start: np.ndarray) -> Maximum:
    """Find the maximum by Newton's method, halving any step that loses.

    SciPy's trust-region methods stop on the size of the gradient, which grows with the number of
    records. This stops on the promised gain, which means the same for any number.

    Parameters
    ----------
    objective : callable
        Gives the value, the gradient and the Hessian at a point.
    start : ndarray, shape (parameters,)

    Returns
    -------
    Maximum

    Raises
    ------
    ConvergenceError
        If none is found in `MAX_STEPS` steps.
    """
    point = start
    value, gradient, hessian = objective(point)
    for _ in range(MAX_STEPS):
        curvature, axes = np.linalg.eigh(-hessian)
        floor = 1e-14 * max(1.0, np.abs(curvature).max())
        step = axes @ (gradient @ axes / np.maximum(np.abs(curvature), floor))
        step *= LONGEST_STEP / max(LONGEST_STEP, np.abs(step).max())
        if gradient @ step < GAIN_TOLERANCE:
            flat = curvature < max(FLAT, 1e-12 * curvature.max())
            return Maximum(point, value, invert_information(curvature, axes, flat, 1e-3))
        enough = value - 1e-13 * abs(value)  # allows for rounding in a sum of many terms
        while True:
            value, gradient, hessian = objective(point + step)
            if value >= enough:
                break
            step /= 2
        point = point + step
    raise ConvergenceError(
        f"The likelihood had no maximum after {MAX_STEPS} steps. "
        "Merge rare ratings in order, or use fewer covariates."
    )


def invert_information(
    curvature: np.ndarray, axes: np.ndarray, flat: np.ndarray, tolerance: float
) -> np.ndarray:
    """Invert the observed information, along the axes in which it is not flat.

    Parameters
    ----------
    curvature : ndarray, shape (parameters,)
        Its eigenvalues.
    axes : ndarray, shape (parameters, parameters)
        Its eigenvectors, as columns.
    flat : ndarray of bool, shape (parameters,)
        Which eigenvalues count as 0.
    tolerance : float
        A parameter that has more than this part in the flat axes is not identified.

    Returns
    -------
    ndarray, shape (parameters, parameters)
        The covariance, with NaN in the row and column of each such parameter.
    """
    covariance = (axes[:, ~flat] / curvature[~flat]) @ axes[:, ~flat].T
    unknown = np.linalg.norm(axes[:, flat], axis=1) > tolerance
    covariance[unknown] = covariance[:, unknown] = np.nan
    return covariance
