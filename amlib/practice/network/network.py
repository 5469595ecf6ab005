"""A network: its fleets, and a sample that stands for them."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import prod

import numpy as np
import pandas as pd

from amlib.fields import Ints
from amlib.practice.network.fleet import Fleet


@dataclass(frozen=True, eq=False)
class Network:
    """Fleets whose `row`s together count 0, 1, 2, … through `ids`."""

    ids: pd.Index
    fleets: tuple[Fleet, ...]

    @property
    def discount(self) -> float:
        """The discount factor δ, which all kinds share."""
        return self.fleets[0].kind.model.discount

    @property
    def states(self) -> int:
        """M×K, summed over the facilities."""
        return sum(len(fleet) * prod(fleet.kind.model.shape) for fleet in self.fleets)

    @property
    def conditions(self) -> int:
        """The most conditions that any kind has."""
        return max(fleet.kind.model.shape[1] for fleet in self.fleets)

    def column(self, name: str) -> np.ndarray:
        """One of the fleets' arrays for every facility, in the inventory's order."""
        return self.in_order([getattr(fleet, name) for fleet in self.fleets])

    def in_order(self, by_fleet: list[np.ndarray]) -> np.ndarray:
        """An array for each fleet, joined in the inventory's order."""
        return np.concatenate(by_fleet)[self._order]

    @cached_property
    def _order(self) -> Ints:
        """What sorts the fleets' joined arrays into the inventory's order."""
        return np.argsort(np.concatenate([fleet.row for fleet in self.fleets]))

    def sample(self, size: int) -> "Network":
        """About `size` facilities that stand for all, drawn evenly through a sorted list.

        A costly facility is more likely to be drawn, and the costliest are certain to be.
        """
        if len(self.ids) <= size:
            return self
        money = self.column("size")
        importance = money + (0.2 * money.mean() or 1.0)
        chance = importance * size / importance.sum()
        for _ in range(10):
            chance = np.minimum(1, chance * size / np.minimum(chance, 1).sum())

        # Systematic sampling: one is drawn each time the running sum of the chances gains 1.
        kind = self.in_order([np.full(len(fleet), n) for n, fleet in enumerate(self.fleets)])
        strata = [self.column(name) for name in ("economy", "condition", "convertible")]
        order = np.lexsort([self.column("benefit_scale") / importance, *strata, kind])
        drawn_so_far = np.floor(chance[order].cumsum() + 0.5)
        drawn = np.sort(order[np.diff(drawn_so_far, prepend=0) > 0])

        fleets = []
        for fleet in self.fleets:
            part = fleet[np.isin(fleet.row, drawn)]
            if len(part):
                weighted = part.in_units_of(chance[part.row])
                fleets.append(replace(weighted, row=np.searchsorted(drawn, part.row)))
        return Network(self.ids[drawn], tuple(fleets))
