"""Every facility's value function at given prices, and the options that it gives in a period."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from amlib.fields import Floats, Ints
from amlib.practice.network.fleet import BatchedBellman, Fleet, Terms
from amlib.practice.network.inventory import Network
from amlib.practice.network.knapsack import Options

_ENTRIES_HELD = 2**26  # 512 MiB; earlier and later periods are computed again when asked for


@dataclass(frozen=True)
class FleetState:
    """The open facilities of one fleet: their places in it, their states and their runs."""

    place: Ints
    economy: Ints
    condition: Ints
    run: Ints

    @classmethod
    def at_start(cls, fleet: Fleet, runs: int = 1) -> "FleetState":
        run, place = np.divmod(np.arange(runs * len(fleet)), len(fleet))
        return cls(place, fleet.economy[place], fleet.condition[place], run)

    def cost_of(self, fleet: Fleet, actions: Ints) -> Floats:
        """What each facility's action costs."""
        move = fleet.kind.cost[self.condition, actions - 1] * fleet.cost_scale[self.place]
        return np.where(actions, move, fleet.removal_cost[self.place])

    def site_value(self, fleet: Fleet) -> Floats:
        """Each facility's Θ in its economic state."""
        return fleet.kind.theta_profile.take(self.economy, mode="clip") * fleet.theta[self.place]


class PricedValues:
    """Post-decision values by period, counted from 0. The last terms hold for ever."""

    def __init__(self, network: Network, schedule: Sequence[Terms] = (Terms(),)) -> None:
        self.network = network
        # Equal terms at the end make one stationary problem.
        self.schedule = list(schedule)
        while len(self.schedule) > 1 and self.schedule[-1] == self.schedule[-2]:
            self.schedule.pop()
        self.prices = np.array([terms.price for terms in self.schedule])
        self._held = range(0)
        self._tables: list[Floats] = []
        self._ties: list[Floats] = []
        self._by_state: list[Floats] = []
        self.start_value = np.nan  # the sum of the facilities' values now, once computed

    @property
    def holds_every_period(self) -> bool:
        return len(self._held) == len(self.schedule)

    def compute(self, first: int = 0, tick: Callable[[int], object] = int) -> "PricedValues":
        """Hold as many periods as fit, from `first` on. `tick` is told of each batch done."""
        fleets = self.network.fleets
        shapes = [(*fleet.kind.model.shape, len(fleet)) for fleet in fleets]
        room = max(1, _ENTRIES_HELD // sum(int(np.prod(shape)) for shape in shapes))
        periods = len(self.schedule)
        held = range(periods) if room >= periods else range(first, min(first + room, periods))
        self._held, self._tables = range(0), []
        tables = [np.empty((len(held), *shape)) for shape in shapes]
        self._ties = [np.empty(len(fleet)) for fleet in fleets]
        start_value = 0.0
        for fleet, table, tie in zip(fleets, tables, self._ties):
            done = 0
            for batch in fleet.batches():
                bellman, places = BatchedBellman(batch), slice(done, done + len(batch))
                for offset, after in bellman.backwards(self.schedule[held.start :]):
                    if offset == periods - held.start - 1:
                        tie[places] = bellman.tie(after)
                    if offset < len(held):
                        table[offset, ..., places] = after
                start_value += batch.at_start(bellman.maximum(after, self.schedule[0])).sum()
                done += len(batch)
                tick(len(batch))
        self._held, self._tables = held, tables
        if held.start == 0:
            self.start_value = float(start_value)
        return self

    def totals_by_period(self, states: list[FleetState], runs: int) -> Floats:
        """For each run and each period, the sum of that period's values of the run's states."""
        totals = np.zeros((runs, len(self.schedule)))
        for fleet, table, now in zip(self.network.fleets, self._values_by_state(), states):
            rows = _flat_position(fleet, now, now.condition)
            starts = np.searchsorted(now.run, np.arange(runs + 1))
            present = sparse.csr_array((np.ones(len(rows)), rows, starts), (runs, len(table)))
            totals += present @ table
        return totals

    def _values_by_state(self) -> list[Floats]:
        """For each fleet, a row for each state of each facility, and a column for each period."""
        if not self._by_state:
            for fleet, table in zip(self.network.fleets, self._tables):
                values = map(BatchedBellman(fleet).maximum, table, self.schedule)
                self._by_state.append(np.column_stack([each.ravel() for each in values]))
        return self._by_state

    def regret(self, states: list[FleetState], actions: Ints, period: int) -> Floats:
        """Each facility's priced value in its state, less that of its action before any charge."""
        stage = int(self._hold(period)[0])
        regrets = []
        for n, (now, own) in enumerate(zip(states, by_fleet(states, actions))):
            fleet, after = self.network.fleets[n], self._tables[n][stage - self._held.start]
            state = _flat_position(fleet, now, now.condition)
            if self.holds_every_period:
                best = self._values_by_state()[n].take(state * len(self.schedule) + stage)
            else:
                best = BatchedBellman(fleet).maximum(after, self.schedule[stage]).take(state)
            running = after.take(_flat_position(fleet, now, own - 1)) - now.cost_of(fleet, own)
            regrets.append(best - np.where(own, running, now.site_value(fleet)))
        return np.concatenate(regrets)

    def options(self, states: list[FleetState], stages: int | Ints) -> Options:
        """Each action's cost, and its value with this period's money free and the rest priced.

        `stages` is the period, or one for each run.
        """
        stages = self._hold(stages)
        shape = (self.network.conditions + 1, sum(len(each.run) for each in states))
        value, cost, tie = np.full(shape, -np.inf), np.full(shape, np.inf), np.empty(shape[1])
        done = 0
        for fleet, table, ties, now in zip(self.network.fleets, self._tables, self._ties, states):
            kind, place, conditions = fleet.kind, now.place, table.shape[2]
            these, moves = slice(done, done + len(place)), slice(1, conditions + 1)
            done += len(place)
            tie[these] = ties[place]
            cost[moves, these] = kind.cost.T.take(now.condition, axis=1) * fleet.cost_scale[place]
            cost[moves, these] += kind.barred.T.take(now.condition, axis=1)
            stage = stages.take(now.run, mode="clip") - self._held.start
            at = stage * table[0].size + _flat_position(fleet, now, 0)
            at = at + len(fleet) * np.arange(conditions)[:, None]
            value[moves, these] = table.take(at) - cost[moves, these]
            cost[0, these] = fleet.conversion_cost[place]
            # Ties go to conversion, as in `solve`, even where removal costs more than running.
            dearer = cost[0, these] >= cost[moves, these].min(axis=0)
            theta = now.site_value(fleet) + 2 * tie[these] * dearer
            value[0, these] = np.where(fleet.convertible[place], theta, -np.inf)
        return Options(value, cost, tie, np.concatenate([each.run for each in states]))

    def _hold(self, periods: int | Ints) -> Ints:
        """The places of these periods in the schedule, with their tables made ready."""
        stages = np.minimum(np.atleast_1d(periods), len(self.schedule) - 1)
        if stages[0] not in self._held:
            self.compute(int(stages[0]))
        return stages


def by_fleet(states: list[FleetState], joined: Ints) -> list[Ints]:
    """An entry for each open facility, split into their fleets."""
    return np.split(joined, np.cumsum([len(now.run) for now in states])[:-1])


def _flat_position(fleet: Fleet, now: FleetState, condition: int | Ints) -> Ints:
    """Where each facility's entry for a condition stands in an M×K×n table."""
    return (now.economy * fleet.kind.model.shape[1] + condition) * len(fleet) + now.place
