"""How covariates act on the rates, and what either fit of them gives."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.estimation.hazard.maximise import Maximum
from amlib.practice.records.covariates import Covariate, terms_of


@dataclass(frozen=True)
class Effect:
    """One β: a term of the covariates, acting on the rates of some conditions.

    Attributes
    ----------
    term : str
        The term's name.
    row : int
        Its row among the values of the covariates.
    conditions : tuple of int
        Those whose rates it multiplies, counted from 0.
    """

    term: str
    row: int
    conditions: tuple[int, ...]


@dataclass(frozen=True)
class Estimate:
    """The maximum of the likelihood, and the pairs behind it.

    Attributes
    ----------
    parameters : ndarray, shape (K − 1 + effects,)
        The log-rates at `means`, then each β. NaN if not identified.
    covariance : ndarray, shape (K − 1 + effects, K − 1 + effects)
        Of the parameters.
    loglik : float
    covariates : tuple of Covariate
    effects : tuple of Effect
    means : ndarray, shape (terms,)
        Of the covariates, over the pairs.
    observed : ndarray of int, shape (K, K)
        Counts of pairs, by earlier and later rating.
    expect : callable
        Gives the same counts, as the fit expects them.
    errors : DataFrame or None
        The chances of a wrong rating, if they were estimated.
    """

    parameters: np.ndarray
    covariance: np.ndarray
    loglik: float
    covariates: tuple[Covariate, ...]
    effects: tuple[Effect, ...]
    means: np.ndarray
    observed: np.ndarray
    expect: Callable[[], np.ndarray]
    errors: pd.DataFrame | None

    @property
    def log_rates(self) -> np.ndarray:
        """The K − 1 yearly log-rates at the mean covariates. NaN if not identified."""
        return self.parameters[: len(self.observed) - 1]


class Design:
    """The parameters that are searched: log-rates at the mean covariates, then the effects.

    Covariates are standardised, so that a step means about the same in every direction.

    Parameters
    ----------
    size : int
        K, the number of conditions.
    covariates : tuple of Covariate
    values : ndarray, shape (terms, pairs)
        The covariates of each pair.

    Attributes
    ----------
    effects : list of Effect
    placement : ndarray, shape (K, 1 + terms, parameters)
        Which parameter acts on which rate, through which row. The log-rates of the K conditions are
        ``(placement @ parameters) @ matrix(values)``.

    Raises
    ------
    ModelError
        If a covariate is the same in every pair.
    """

    def __init__(self, size: int, covariates: tuple[Covariate, ...], values: np.ndarray) -> None:
        terms = terms_of(covariates)
        for term, spread in zip(terms, np.ptp(values, axis=1)):
            if spread == 0:
                raise ModelError(
                    f"The covariate {term!r} is the same in every pair of inspections, "
                    "so its effect cannot be estimated. Leave it out."
                )
        self.covariates = covariates
        self.effects = []
        row = 0
        for covariate in covariates:
            for term in covariate.terms:
                self.effects += [Effect(term, row, group) for group in covariate.groups]
                row += 1
        self.means = values.mean(axis=1)
        self.deviations = values.std(axis=1)

        self.placement = np.zeros((size, 1 + len(terms), size - 1 + len(self.effects)))
        self.placement[range(size - 1), 0, range(size - 1)] = 1
        for k, effect in enumerate(self.effects, size - 1):
            self.placement[effect.conditions, 1 + effect.row, k] = 1

    def matrix(self, values: np.ndarray) -> np.ndarray:
        """Make the design matrix: a row of ones, then each covariate standardised.

        Parameters
        ----------
        values : ndarray, shape (terms, n)

        Returns
        -------
        ndarray, shape (1 + terms, n)
        """
        standardised = (values - self.means[:, None]) / self.deviations[:, None]
        return np.vstack([np.ones(values.shape[1]), standardised])

    def estimate(
        self,
        maximum: Maximum,
        observed: np.ndarray,
        expect: Callable[[], np.ndarray],
        errors: pd.DataFrame | None = None,
    ) -> Estimate:
        """Put a maximum back into the covariates' own units.

        Parameters
        ----------
        maximum : Maximum
            In the standardised parameters.
        observed, expect, errors : object
            As `Estimate` holds them.

        Returns
        -------
        Estimate
        """
        best, loglik, covariance = maximum
        units = np.ones(len(best))
        units[len(self.placement) - 1 :] = [self.deviations[effect.row] for effect in self.effects]
        return Estimate(
            parameters=np.where(np.isnan(covariance.diagonal()), np.nan, best / units),
            covariance=covariance / np.outer(units, units),
            loglik=float(loglik),
            covariates=self.covariates,
            effects=tuple(self.effects),
            means=self.means,
            observed=observed,
            expect=expect,
            errors=errors,
        )
