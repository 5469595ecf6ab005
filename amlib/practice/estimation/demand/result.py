"""What `fit_demand` returns: states, a forecast, and draws of their error."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from amlib.fields import generator
from amlib.model import Model
from amlib.practice.estimation.arguments import draw_count
from amlib.practice.estimation.demand.chains import (
    Autoregression,
    Counts,
    FittedAutoregression,
    is_monotone,
)
from amlib.practice.estimation.demand.draws import DemandDraws
from amlib.practice.estimation.demand.forecast import Outlook
from amlib.practice.estimation.demand.model import model_with_demand
from amlib.practice.estimation.demand.trend import Trend
from amlib.practice.estimation.summary import Summarised, format_number

YEARS_SHOWN = 6


@dataclass(frozen=True, eq=False, repr=False)
class DemandFit(Summarised):
    """Yearly economic states, from `fit_demand`.

    Attributes
    ----------
    economy : ndarray, shape (M, M)
        π, to pass to `Model`.
    levels : ndarray, shape (M,)
        The mean demand in each state, lowest first.
    history : DataFrame
        For each complete year: its `demand`, the `trend`, the demand `adjusted` to the last
        year's trend, and the `state` (from 1) in which that falls. With a driver, `trend` is the
        fitted relation, and there is a column `driver`.
    notes : tuple of str
        What was done to the series, and what was left out.
    relation : DataFrame or None
        With a driver, one row: the `intercept`, the `slope`, and the `low` and `high` ends of
        the slope's 95% interval.
    warnings : tuple of str
        What the fit warned of. `write_report` repeats them at the top of its page.
    """

    economy: np.ndarray
    levels: np.ndarray
    history: pd.DataFrame
    notes: tuple[str, ...]
    relation: pd.DataFrame | None
    _chain: Counts | FittedAutoregression
    _trend: Trend
    _outlook: Outlook
    warnings: tuple[str, ...] = ()

    @property
    def forecast(self) -> pd.DataFrame | None:
        """The level of each state by year, for `with_forecast`; None if demand stands still.

        The first row is the last year of demand, and holds `levels`.
        """
        table = self._by_year(self.levels, self._trend)
        if len(table) == 1:
            return None
        first = self.history.index[-1]
        years = pd.RangeIndex(first, first + len(table), name="year")
        return pd.DataFrame(table, years, self.to_frame().index)

    def apply_to(
        self, model: Model, benefit_per_unit: float | None = None, benefit_base: float = 0
    ) -> Model:
        """Put this π, and the forecast if there is one, into a model in place of its own.

        Parameters
        ----------
        model : Model
            It must have M states of demand.
        benefit_per_unit : float, optional
            The yearly benefit of one unit of demand, in the model's money. Each benefit becomes
            `benefit_per_unit` × level + `benefit_base`. Without it, the model's own benefits are
            taken as what `levels` earn.
        benefit_base : float
            In the model's money. It may be negative.

        Returns
        -------
        Model
            A copy. With a forecast of T years, it has T × M economic states.

        Raises
        ------
        ModelError
            If the model has other states, or benefits that a benefit per unit cannot replace.
        """
        levels = self._by_year(self.levels, self._trend)
        return model_with_demand(model, self.economy, levels, benefit_per_unit, benefit_base)

    def posterior(self, draws: int, seed: int | None = None) -> DemandDraws:
        """Draw the mean, trend, ρ and σ, and cut each draw into states of its own.

        Parameters
        ----------
        draws : int
            How many to make.
        seed : int, optional
            The same seed gives the same draws.

        Returns
        -------
        DemandDraws
            `uncertainty` takes them as `demand`. Given the fit itself, it makes them.

        Raises
        ------
        ModelError
            If the draws would not fit in memory.
        """
        chain = self._chain
        states = len(self.levels)
        rng = generator(seed)
        count = draw_count(draws, max(states, len(self._outlook.change)))
        years = self.history.index.to_numpy()
        amounts = self.history["demand"].to_numpy()
        drawn = self._trend.regression(years, amounts).posterior(count, rng, chain.monotone)
        adjusted = self.history["adjusted"].to_numpy()
        economies = []
        levels = []
        for (mean, *slope), rho, sigma in zip(drawn.coefficients, drawn.persistence, drawn.shock):
            swings = Autoregression(states, mean, rho, sigma)
            if isinstance(chain, Counts):  # keep the counted shape, at the draw's mean and spread
                economies.append(chain.draw(rng))
                now = mean + swings.deviation * (chain.levels - adjusted.mean()) / adjusted.std()
            else:
                economies.append(swings.economy())
                now = swings.levels
            # `slope` holds one number, or none if there is no trend.
            levels.append(self._by_year(now, self._trend.with_slope_error(sum(slope))))
        estimate = self._by_year(self.levels, self._trend)
        return DemandDraws(self.economy, estimate, np.array(economies), np.array(levels))

    def sample(self, draws: int, seed: int | None = None) -> np.ndarray:
        """Draw tables π that the series also allows, on the same levels.

        These leave out the error of the levels, so intervals from them are too narrow. For
        intervals, pass the fit itself: ``uncertainty(model, demand=fit)``.

        Parameters
        ----------
        draws : int
            How many to make.
        seed : int, optional
            The same seed gives the same draws.

        Returns
        -------
        ndarray, shape (draws, M, M)

        Raises
        ------
        ModelError
            If the draws would not fit in memory.
        """
        rng = generator(seed)
        return np.array([self._chain.draw(rng) for _ in range(draw_count(draws, len(self.levels)))])

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the states.

        Returns
        -------
        DataFrame, shape (M, 1 + M)
            Each state's `level` of demand, and its row of π.
        """
        states = pd.RangeIndex(1, len(self.levels) + 1, name="m")
        frame = pd.DataFrame(self.economy, index=states, columns=[f"to {n}" for n in states])
        frame.insert(0, "level", self.levels)
        return frame

    def _by_year(self, now: np.ndarray, trend: Trend) -> np.ndarray:
        """T×M: the levels in each year of the forecast."""
        return np.maximum(self._outlook.levels(now, trend), self._floor)

    @cached_property
    def _floor(self) -> float:
        """Demand that has never been negative, seen or fitted, stops at 0."""
        return 0 if min(self.history["demand"].min(), self.levels[0]) >= 0 else -np.inf

    def _summary(self) -> list[str | pd.DataFrame]:
        """The sentences and tables that the fit prints."""
        years = self.history.index
        table = self.to_frame().map("{:.3f}".format)
        table["level"] = list(map(format_number, self.levels))
        verdict = "meets" if is_monotone(self.economy) else "does not meet"
        parts: list[str | pd.DataFrame] = [
            f"Demand from {len(years):,} years, {years[0]} to {years[-1]}.",
            "Level of each state, and the chance of each state a year later (π):",
            table,
            f"π {verdict} assumption (14).",
            f"In {years[-1]} demand was in state {self.history['state'].iloc[-1]}.",
            *self.notes,
        ]
        forecast = self.forecast
        if forecast is not None:
            rows = np.unique(np.linspace(0, len(forecast) - 1, YEARS_SHOWN).round().astype(int))
            parts += [f"Forecast levels. Period 1 is {years[-1]}:", forecast.iloc[rows]]
        return parts
