"""Drawing each facility's demand and wear for the next period."""

from typing import Any

import numpy as np
from scipy import sparse

from amlib.fields import Floats, Ints
from amlib.practice.network.fleet import Fleet
from amlib.practice.network.values import FleetState


class Transitions:
    """Draws a fleet's next states."""

    def __init__(self, fleet: Fleet) -> None:
        model = fleet.kind.model
        conditions = model.shape[1]
        self._count = len(fleet)
        # Where wear depends on demand, each economic state has its own K rows.
        self._wear_stride = conditions if model.deterioration.ndim == 3 else 0
        self._demand = _RowSampler(model.economy)
        self._wear = _RowSampler(model.deterioration.reshape(-1, conditions))

    def draw(
        self, state: FleetState, actions: Ints, runs: int, random: np.random.Generator
    ) -> FleetState:
        """Next period's states of the facilities that these actions keep."""
        kept = np.flatnonzero(actions)
        place = state.place[kept]
        run = state.run[kept]
        economy = state.economy[kept]
        wear_row = economy * self._wear_stride + actions[kept] - 1
        # Closed facilities draw too, so that every rule meets the same random numbers.
        uniform = random.random((2, runs * self._count)).take(run * self._count + place, axis=1)
        next_economy = self._demand.draw(economy, uniform[0])
        next_condition = self._wear.draw(wear_row, uniform[1])
        return FleetState(place, next_economy, next_condition, run)


class _RowSampler:
    """Inverse transform sampling from the rows of a transition matrix, skipping its zeros."""

    def __init__(self, matrix: Any) -> None:
        rows = sparse.csr_array(matrix)
        lengths = np.diff(rows.indptr)
        rank = np.arange(lengths.max())[:, None]
        entry = rows.indptr[:-1] + np.minimum(rank, lengths - 1)
        self._cumulative = rows.data[entry].cumsum(axis=0)[:-1]
        self._columns = rows.indices[entry].astype(np.intp)

    def draw(self, rows: Ints, uniform: Floats) -> Ints:
        """For each of these rows, the column that its uniform number picks."""
        rank = np.zeros(len(rows), dtype=np.intp)
        for threshold in self._cumulative:
            rank += threshold.take(rows) <= uniform
        return self._columns[rank, rows]
