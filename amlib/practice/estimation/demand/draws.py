"""Draws of all that a series of demand leaves unknown, and the model that each one stands for."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from amlib.errors import ModelError
from amlib.model import Model
from amlib.practice.estimation.demand.model import benefit_at, demand_states


@dataclass(frozen=True, eq=False, repr=False)
class DemandDraws:
    """Demand as estimated and as drawn, from `DemandFit.posterior`.

    Attributes
    ----------
    economy : ndarray, shape (M, M)
        π, as estimated.
    levels : ndarray, shape (T, M)
        The demand in each state, for each of the T years of the forecast. With none, T is 1.
    drawn_economy : ndarray, shape (draws, M, M)
    drawn_levels : ndarray, shape (draws, T, M)
    """

    economy: np.ndarray
    levels: np.ndarray
    drawn_economy: np.ndarray
    drawn_levels: np.ndarray

    def __len__(self) -> int:
        return len(self.drawn_economy)

    def __repr__(self) -> str:
        periods, states = self.levels.shape
        return f"DemandDraws({len(self)} draws, {states} states, {periods} period(s))"

    def economy_gap(self, model: Model) -> float:
        """Measure how far a model's π is from the estimate.

        Parameters
        ----------
        model : Model

        Returns
        -------
        float
            The largest difference between two chances; infinite if the states differ.
        """
        try:
            periods = self._periods(model)
        except ModelError:
            return np.inf
        estimate = sparse.csr_array(_by_period(self.economy, periods))
        return float(abs(sparse.csr_array(model.economy) - estimate).max())

    def changes(self, model: Model) -> Iterator[dict[str, np.ndarray]]:
        """Give, for each draw, what replaces the model's demand.

        Parameters
        ----------
        model : Model
            One that holds the estimate.

        Returns
        -------
        iterator of dict
            The `economy` and the `benefit`, to pass to `Model.replace`.

        Raises
        ------
        ModelError
            If the model's states or periods are not the fit's.
        """
        periods = self._periods(model)
        # A forecast that the fit does not hold is the user's own: its rows share the fit's levels.
        rows = np.minimum(np.arange(periods), len(self.levels) - 1)
        benefit = model.benefit.reshape(periods, len(self.economy), *model.benefit.shape[1:])
        earned = np.empty((len(self), *benefit.shape))
        known = 0
        for period, row in enumerate(rows):
            if np.ptp(self.levels[row]) > 0:  # else demand has vanished: use the last prices seen
                known = period
            earns = partial(benefit_at, levels=self.levels[rows[known]], benefit=benefit[known])
            earned[:, period] = earns(self.drawn_levels[:, row])
            if known != period:
                earned[:, period] += benefit[period] - earns(self.levels[row])
        return (
            {"economy": _by_period(economy, periods), "benefit": each.reshape(model.benefit.shape)}
            for economy, each in zip(self.drawn_economy, earned)
        )

    def _periods(self, model: Model) -> int:
        """The number of periods in the model's forecast. A model that does not suit is refused."""
        years, states = self.levels.shape
        found = demand_states(model)
        if found != states:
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
