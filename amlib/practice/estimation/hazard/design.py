"""How covariates act on the rates, and what either fit of them gives."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.records.covariates import Covariate


@dataclass(frozen=True)
class Effect:
    """One β: a row of the covariates, acting on the rates of some conditions."""

    term: str
    row: int
    conditions: tuple[int, ...]


@dataclass(frozen=True)
class Estimate:
    """The maximum of the likelihood, and the pairs behind it."""

    parameters: np.ndarray  # log-rates at `means`, then each β; NaN if not identified
    covariance: np.ndarray
    loglik: float
    covariates: tuple[Covariate, ...]
    effects: tuple[Effect, ...]
    means: np.ndarray
    observed: np.ndarray  # K×K counts of pairs, by earlier and later rating
    expect: Callable[[], np.ndarray]  # the same counts, as the fit expects them
    errors: pd.DataFrame | None


class Design:
    """The parameters that are searched: log-rates at the mean covariates, then the effects.

    Covariates are standardised, so that a step means about the same in every direction.
    """

    def __init__(self, size: int, covariates: tuple[Covariate, ...], values: np.ndarray) -> None:
        terms = [(term, each.groups) for each in covariates for term in each.terms]
        for (term, _), spread in zip(terms, np.ptp(values, axis=1)):
            if spread == 0:
                raise ModelError(
                    f"The covariate {term!r} is the same in every pair of inspections, "
                    "so its effect cannot be estimated. Leave it out."
                )
        self.covariates = covariates
        self.effects = tuple(
            Effect(term, row, group) for row, (term, groups) in enumerate(terms) for group in groups
        )
        self.means, self.deviations = values.mean(axis=1), values.std(axis=1)
        # The log-rates of the K conditions are (layout @ parameters) @ matrix(values).
        self.layout = np.zeros((size, 1 + len(terms), size - 1 + len(self.effects)))
        self.layout[range(size - 1), 0, range(size - 1)] = 1
        for k, effect in enumerate(self.effects, size - 1):
            self.layout[effect.conditions, 1 + effect.row, k] = 1

    def matrix(self, values: np.ndarray) -> np.ndarray:
        """A row of ones, then each covariate standardised."""
        standardised = (values - self.means[:, None]) / self.deviations[:, None]
        return np.vstack([np.ones(values.shape[1]), standardised])

    def estimate(
        self,
        maximum: tuple[np.ndarray, float, np.ndarray],
        observed: np.ndarray,
        expect: Callable[[], np.ndarray],
        errors: pd.DataFrame | None = None,
    ) -> Estimate:
        """From the best parameters, log-likelihood and covariance, in covariates' own units."""
        best, loglik, covariance = maximum
        units = np.ones(len(best))
        units[len(self.layout) - 1 :] = [self.deviations[effect.row] for effect in self.effects]
        return Estimate(
            parameters=np.where(np.isnan(covariance.diagonal()), np.nan, best / units),
            covariance=covariance / np.outer(units, units),
            loglik=float(loglik),
            covariates=self.covariates,
            effects=self.effects,
            means=self.means,
            observed=observed,
            expect=expect,
            errors=errors,
        )
