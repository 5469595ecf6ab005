"""What `fit_hazard` returns."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError, warn
from amlib.fields import generator
from amlib.model import Model
from amlib.practice.estimation.arguments import draw_count, interval_length
from amlib.practice.estimation.hazard.design import Effect, Estimate
from amlib.practice.estimation.hazard.goodness_of_fit import describe_misfit
from amlib.practice.estimation.hazard.likelihood import transition_matrices
from amlib.practice.estimation.hazard.maximise import Z_95
from amlib.practice.estimation.hazard.suitability import require_suitable
from amlib.practice.estimation.summary import Summarised
from amlib.practice.records.covariates import replace_values, terms_of
from amlib.practice.records.left_out import describe_left_out


@dataclass(frozen=True, eq=False, repr=False)
class HazardFit(Summarised):
    """Rates of deterioration and their errors, from `fit_hazard`.

    With covariates, the rates are those of a facility with the mean covariates; see `at`.
    Where times are plain numbers with no `time_unit`, "years" means their unit.

    Attributes
    ----------
    conditions : tuple of str
        The K conditions, best first. Merged ratings are joined by "+".
    pairs : int
        The number of pairs of inspections used.
    left_out : DataFrame
        For each reason, how many rows or pairs were not used, and where the first is.
    notes : tuple of str
        What else was done to the records.
    implausible : tuple of str
        Signs that the records were misread, such as days taken for years, or cannot bear the fit.
    """

    conditions: tuple[str, ...]
    pairs: int
    left_out: pd.DataFrame
    _estimate: Estimate
    _values: np.ndarray
    notes: tuple[str, ...] = ()
    implausible: tuple[str, ...] = ()
    _records: Callable[[], pd.DataFrame] = pd.DataFrame

    @property
    def records(self) -> pd.DataFrame:
        """The inspections used, one a row, with times in years and the file and row of each."""
        return self._records()

    @property
    def loglik(self) -> float:
        """The log-likelihood at its maximum."""
        return self._estimate.loglik

    @property
    def rates(self) -> np.ndarray:
        """The K − 1 yearly rates λ of leaving each condition. NaN if not identified."""
        return np.exp(self._log_rates[0])

    @property
    def intervals(self) -> pd.DataFrame:
        """95% confidence intervals of the rates, symmetric in log λ: columns `low` and `high`."""
        return self.to_frame()[["low", "high"]]

    @property
    def expected_years(self) -> np.ndarray:
        """The expected stay 1/λ in each condition but the worst."""
        return 1 / self.rates

    @property
    def hazard_ratios(self) -> pd.DataFrame:
        """For each effect, exp(β) and its 95% interval: the factor on rates for one unit more."""
        n_rates = len(self.conditions) - 1
        effects = self._estimate.effects
        errors = np.sqrt(self._estimate.covariance.diagonal())
        ratio, low, high = _with_interval(self._estimate.parameters[n_rates:], errors[n_rates:])
        labels = [(effect.term, self._leaving(effect)) for effect in effects]
        index = pd.MultiIndex.from_tuples(labels, names=["covariate", "leaving"])
        return pd.DataFrame({"ratio": ratio, "low": low, "high": high}, index=index)

    @property
    def unidentified(self) -> dict[str, str]:
        """The conditions, and effects, that the records cannot settle: for each, the reason."""
        n_rates = len(self.conditions) - 1
        counts = self.observed.to_numpy()
        reasons = {}
        for k in np.flatnonzero(np.isnan(self._estimate.parameters)):
            if k >= n_rates:
                effect = self._estimate.effects[k - n_rates]
                name = f"{effect.term} on leaving {self._leaving(effect)}"
                reasons[name] = (
                    f"The records cannot identify the effect of {name}: it goes with another "
                    "covariate, or too few facilities change. Leave it out, or share one effect "
                    "among more rates."
                )
                continue
            if not counts[: k + 1, k:].any():
                cause = "no facility was seen in it or passed through it"
            elif not counts[: k + 1, k + 1 :].any():
                cause = "no facility was seen to leave it"
            elif not counts[:, k].any():
                cause = "every facility had left it by the next inspection"
            elif self.errors is not None:
                cause = "rating errors explain the changes seen as well as wear does"
            else:
                cause = "the covariates alone tell who leaves it"
            reasons[self.conditions[k]] = (
                f"The records cannot identify the rate of leaving {self.conditions[k]!r}: {cause}. "
                "Merge it with a neighbour in order, or add records."
            )
        return reasons

    @property
    def observed(self) -> pd.DataFrame:
        """K×K counts of the pairs used, by earlier and later condition."""
        return self._square(self._estimate.observed.copy())

    @cached_property
    def fitted(self) -> pd.DataFrame:
        """The counts that the fit expects, given each pair's start, interval and covariates."""
        return self._square(self._estimate.expect())

    @property
    def errors(self) -> pd.DataFrame | None:
        """With `rating_errors`, the `chance` that a true condition is rated as its neighbour.

        The columns `low` and `high` give its 95% interval. Without `rating_errors` this is None.
        """
        return None if self._estimate.errors is None else self._estimate.errors.copy()

    def to_frame(self) -> pd.DataFrame:
        """Tabulate each rate and expected stay, with 95% intervals.

        Returns
        -------
        DataFrame, shape (K − 1, 6)
            For each condition but the worst: the yearly `rate` with its `low` and `high`, and the
            expected `years` with `years_low` and `years_high`.
        """
        mean, covariance = self._log_rates
        rate, low, high = _with_interval(mean, np.sqrt(covariance.diagonal()))
        years = {"years": 1 / rate, "years_low": 1 / high, "years_high": 1 / low}
        index = pd.Index(self.conditions[:-1], name="condition")
        return pd.DataFrame({"rate": rate, "low": low, "high": high, **years}, index=index)

    def at(self, covariates: Mapping[Hashable, Any]) -> "HazardFit":
        """Give the same fit for another facility, as in ``fit.at({"coastal": 1})``.

        Parameters
        ----------
        covariates : dict
            A number or category for each covariate to change, by name.

        Returns
        -------
        HazardFit
            Its rates, P and draws are those of that facility.

        Raises
        ------
        ModelError
            If a name or a category is not the fit's, or a value lies far outside the records.
        """
        values = replace_values(self._estimate.covariates, self._values, covariates)
        moved = replace(self, _values=values)
        if (np.abs(moved._log_rates[0] - self._log_rates[0]) > 50).any():
            raise ModelError(f"{dict(covariates)} lies far outside the records. Check the units.")
        return moved

    def transition(self, interval: float = 1.0) -> np.ndarray:
        """Give the transition matrix P = exp(Λt), to pass to `Model` as `deterioration`.

        Parameters
        ----------
        interval : float
            t, in years.

        Returns
        -------
        ndarray, shape (K, K)
            The chance of each later condition (columns), given the earlier (rows).

        Raises
        ------
        ModelError
            If a rate is not identified, or `interval` is negative.
        """
        self._require_rates()
        return transition_matrices(self.rates[None], interval_length(interval))[0]

    def apply_to(self, model: Model, interval: float = 1.0, *, force: bool = False) -> Model:
        """Put this fit's P into a model, if the fit suits it.

        Parameters
        ----------
        model : Model
            Its conditions must match in number, and in order where it names them by their ratings.
        interval : float
            The model's period, in years.
        force : bool
            Accept a fit that is `implausible`.

        Returns
        -------
        Model
            A copy, with the new `deterioration`.

        Raises
        ------
        ModelError
            If the two do not suit each other, a rate is not identified, or the fit is implausible.

        Warns
        -----
        ModelWarning
            If P is that of the mean covariates, or the period is not one year.
        """
        require_suitable(model, self.conditions)
        if self.implausible and not force:
            raise ModelError(
                f"The fit was not put into the model. {' '.join(self.implausible)} "
                "If the records were read rightly, give --force (in Python, force=True)."
            )
        changed = model.replace(deterioration=self.transition(interval))
        if self._values.size and np.array_equal(self._values, self._estimate.means):
            warn(
                "P is that of a facility with the mean covariates. "
                "For yours, give --at COLUMN=VALUE (in Python, fit.at)."
            )
        if interval != 1:
            warn(
                f"P is for a period of {interval:g} years. The model's discount, benefits, costs "
                "and economy must be for that period too: they were not changed."
            )
        return changed

    def sample(self, draws: int, seed: int | None = None, interval: float = 1.0) -> np.ndarray:
        """Draw tables P that the records also allow.

        The log-rates are drawn from the normal law behind the confidence intervals.

        Parameters
        ----------
        draws : int
            How many to make.
        seed : int, optional
            The same seed gives the same draws.
        interval : float
            The period of P, in years.

        Returns
        -------
        ndarray, shape (draws, K, K)
            To pass to `uncertainty` as `deterioration`.

        Raises
        ------
        ModelError
            If a rate is not identified, or the draws would not fit in memory.
        """
        self._require_rates()
        mean, covariance = self._log_rates
        log_rates = generator(seed).multivariate_normal(
            mean, covariance, draw_count(draws, len(self.conditions)), method="cholesky"
        )
        return transition_matrices(np.exp(log_rates.clip(max=100)), interval_length(interval))

    @cached_property
    def _log_rates(self) -> tuple[np.ndarray, np.ndarray]:
        """The mean and covariance of the log-rates, for this facility's covariates."""
        n_rates = len(self.conditions) - 1
        estimate = self._estimate
        shift = self._values - estimate.means
        weights = np.eye(n_rates, len(estimate.parameters))
        for k, effect in enumerate(estimate.effects, n_rates):
            weights[effect.conditions, k] = shift[effect.row]
        mean = weights @ np.nan_to_num(estimate.parameters)
        mean[weights[:, np.isnan(estimate.parameters)].any(axis=1)] = np.nan
        return mean, weights @ np.nan_to_num(estimate.covariance) @ weights.T

    def _require_rates(self) -> None:
        """Refuse a fit in which some rate is not identified."""
        if np.isnan(self.rates).any():
            raise ModelError(" ".join(["P needs every rate.", *self.unidentified.values()]))

    def _leaving(self, effect: Effect) -> str:
        """The names of the conditions on whose rates an effect acts."""
        return ", ".join(self.conditions[k] for k in effect.conditions)

    def _square(self, table: np.ndarray) -> pd.DataFrame:
        """A K×K table, labelled by earlier and later condition."""
        rows, columns = (pd.Index(self.conditions, name=name) for name in ("from", "to"))
        return pd.DataFrame(table, index=rows, columns=columns)

    def _summary(self) -> list[str | pd.DataFrame]:
        """The sentences and tables that the fit prints."""
        parts: list[str | pd.DataFrame] = [
            f"Deterioration from {self.pairs:,} pairs of inspections; "
            f"log-likelihood {self.loglik:.3f}.",
            "Rate of leaving each condition, and expected years in it, with 95% intervals:",
            self.to_frame(),
        ]
        if self._estimate.effects:
            terms = terms_of(self._estimate.covariates)
            values = []
            for term, value, mean in zip(terms, self._values, self._estimate.means):
                values.append(f"{term} = {value:.6g}")
                if value == mean:
                    values[-1] += " (the mean)"
            parts.append(f"Those are for {'; '.join(values)}.")
            parts += ["Hazard ratios for one unit more, with 95% intervals:", self.hazard_ratios]
        if self.errors is not None:
            parts += [
                "Chance that a condition is rated one grade off, with 95% intervals:",
                self.errors,
            ]
        parts += filter(None, [describe_misfit(self.observed, self.fitted)])
        parts += [*self.unidentified.values(), *self.implausible, *self.notes]
        left_out = [f"Left out {line}." for line in describe_left_out(self.left_out)]
        return parts + (left_out or ["Nothing was left out."])


def _with_interval(log_value: np.ndarray, error: np.ndarray) -> np.ndarray:
    """Three rows: exp(log_value), and the two ends of its 95% interval."""
    return np.exp((log_value + Z_95 * np.outer([0, -1, 1], error)).clip(-700, 700))
