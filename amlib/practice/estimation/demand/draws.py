"""Draws of all that a series of demand leaves unknown, and the model that each one stands for."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from amlib.errors import ModelError
from amlib.model import Model
from amlib.practice.estimation.demand.model import benefit_at, demand_states


@dataclass(frozen=True, eq=False, repr=False)
class DemandDraws:
    """Demand as estimated and as drawn, from `DemandFit.posterior`.

    Levels have a row for each of the T years of the forecast, and one row if there is none.
    """

    economy: np.ndarray  # M×M
    levels: np.ndarray  # T×M
    drawn_economy: np.ndarray  # draws×M×M
    drawn_levels: np.ndarray  # draws×T×M

    def __len__(self) -> int:
        return len(self.drawn_economy)

    def __repr__(self) -> str:
        periods, states = self.levels.shape
        return f"DemandDraws({len(self)} draws, {states} states, {periods} period(s))"

    def economy_gap(self, model: Model) -> float:
        """How far the model's π is from the estimate, at most; infinite if the states differ."""
        try:
            periods = self._periods(model)
        except ModelError:
            return np.inf
        estimate = sparse.csr_array(_by_period(self.economy, periods))
        return float(abs(sparse.csr_array(model.economy) - estimate).max())

    def changes(self, model: Model) -> Iterator[dict[str, np.ndarray]]:
        """For each draw, the economy and benefit that replace the model's."""
        periods = self._periods(model)
        # A forecast that the fit does not hold is the user's own: its rows share the fit's levels.
        rows = np.minimum(np.arange(periods), len(self.levels) - 1)
        benefit = model.benefit.reshape(periods, len(self.economy), *model.benefit.shape[1:])
        earned = np.empty((len(self), *benefit.shape))
        known = 0
        for period, row in enumerate(rows):
            if np.ptp(self.levels[row]) > 0:  # else demand has vanished: use the last prices seen
                known = period
            earned[:, period] = benefit_at(
                self.drawn_levels[:, row], self.levels[rows[known]], benefit[known]
            )
            if known != period:
                now = benefit_at(self.levels[row], self.levels[rows[known]], benefit[known])
                earned[:, period] += benefit[period] - now
        return (
            {"economy": _by_period(economy, periods), "benefit": each.reshape(model.benefit.shape)}
            for economy, each in zip(self.drawn_economy, earned)
        )

    def _periods(self, model: Model) -> int:
        years, states = self.levels.shape
        if (found := demand_states(model)) != states:
            raise ModelError(
                f"The fit has {states} states of demand, but the model has {found}. "
                "Put the fit into the model first: fit.apply_to(model, benefit_per_unit)."
            )
        periods = model.shape[0] // states
        if periods != years and min(periods, years) > 1:
            raise ModelError(
                f"The fit's forecast has {years} periods, but the model has {periods}. "
                "Build it from the fit: fit.apply_to(model, benefit_per_unit)."
            )
        return periods


def _by_period(economy: np.ndarray, periods: int) -> np.ndarray:
    """π for the states (period, m), as `with_forecast` orders them."""
    if periods == 1:
        return economy
    now = np.arange(periods)
    following = np.minimum(now + 1, periods - 1)
    calendar = sparse.csr_array((np.ones(periods), (now, following)), shape=(periods, periods))
    return sparse.kron(calendar, economy, format="csr")
