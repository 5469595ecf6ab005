"""Every facility's value function at given prices, and the options that it gives in a period."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from amlib.fields import Floats, Ints
from amlib.practice.network.bellman import BatchedBellman, Terms
from amlib.practice.network.fleet import Fleet
from amlib.practice.network.knapsack import Options
from amlib.practice.network.network import Network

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
        """The fleet as the inventory has it, in each of `runs` runs."""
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
        """Whether the tables of all periods are in memory."""
        return len(self._held) == len(self.schedule)

    def compute(
        self, first: int = 0, tick: Callable[[int], object] = lambda _: None
    ) -> "PricedValues":
        """Hold as many periods as fit, from `first` on. `tick` is told of each batch done."""
        fleets = self.network.fleets
        periods = len(self.schedule)
        capacity = max(1, _ENTRIES_HELD // self.network.states)
        if capacity >= periods:
            first = 0
        held = range(first, min(first + capacity, periods))
        # Free the old tables before making the new.
        self._held = range(0)
        self._tables = []
        tables = [np.empty((len(held), *fleet.kind.model.shape, len(fleet))) for fleet in fleets]
        self._ties = [np.empty(len(fleet)) for fleet in fleets]
        start_value = 0.0
        for fleet, table, tie in zip(fleets, tables, self._ties):
            done = 0
            for batch in fleet.batches():
                bellman = BatchedBellman(batch)
                places = slice(done, done + len(batch))
                for offset, after in bellman.backwards(self.schedule[first:]):
                    if first + offset == periods - 1:
                        tie[places] = bellman.tie(after)
                    if offset < len(held):
                        table[offset, ..., places] = after
                start_value += batch.at_start(bellman.maximum(after, self.schedule[0])).sum()
                done += len(batch)
                tick(len(batch))
        self._held = held
        self._tables = tables
        if first == 0:
            self.start_value = float(start_value)
        return self

    def totals_by_period(self, states: list[FleetState], runs: int) -> Floats:
        """For each run and each period, the sum of that period's values of the run's states."""
        totals = np.zeros((runs, len(self.schedule)))
        for fleet, table, state in zip(self.network.fleets, self._values_by_state(), states):
            rows = _flat_position(fleet, state, state.condition)
            starts = np.searchsorted(state.run, np.arange(runs + 1))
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
        for n, action in enumerate(by_fleet(states, actions)):
            fleet = self.network.fleets[n]
            state = states[n]
            after = self._tables[n][stage - self._held.start]
            position = _flat_position(fleet, state, state.condition)
            if self.holds_every_period:
                best = self._values_by_state()[n].take(position * len(self.schedule) + stage)
            else:
                best = BatchedBellman(fleet).maximum(after, self.schedule[stage]).take(position)
            running = after.take(_flat_position(fleet, state, action - 1))
            running -= state.cost_of(fleet, action)
            regrets.append(best - np.where(action, running, state.site_value(fleet)))
        return np.concatenate(regrets)

    def options(self, states: list[FleetState], stages: int | Ints) -> Options:
        """Each action's cost, and its value with this period's money free and the rest priced.

        `stages` is the period, or one for each run.
        """
        stages = self._hold(stages)
        run = np.concatenate([state.run for state in states])
        shape = (self.network.conditions + 1, len(run))
        value = np.full(shape, -np.inf)
        cost = np.full(shape, np.inf)
        tie = np.empty(len(run))
        done = 0
        for fleet, table, ties, state in zip(self.network.fleets, self._tables, self._ties, states):
            conditions = table.shape[2]
            moves = slice(1, conditions + 1)
            columns = slice(done, done + len(state.place))
            done = columns.stop
            tie[columns] = ties[state.place]

            move_cost = fleet.kind.cost.T.take(state.condition, axis=1)
            move_cost *= fleet.cost_scale[state.place]
            move_cost += fleet.kind.barred.T.take(state.condition, axis=1)
            stage = stages.take(state.run, mode="clip") - self._held.start
            in_best_condition = stage * table[0].size + _flat_position(fleet, state, 0)
            after = table.take(in_best_condition + len(fleet) * np.arange(conditions)[:, None])
            cost[moves, columns] = move_cost
            value[moves, columns] = after - move_cost

            cost[0, columns] = fleet.conversion_cost[state.place]
            # Ties go to conversion, as in `solve`, even where removal costs more than running.
            dearer = cost[0, columns] >= move_cost.min(axis=0)
            theta = state.site_value(fleet) + 2 * tie[columns] * dearer
            value[0, columns] = np.where(fleet.convertible[state.place], theta, -np.inf)
        return Options(value, cost, tie, run)

    def _hold(self, periods: int | Ints) -> Ints:
        """The places of these periods in the schedule, with their tables made ready."""
        stages = np.minimum(np.atleast_1d(periods), len(self.schedule) - 1)
        if stages[0] not in self._held:
            self.compute(int(stages[0]))
        return stages


def by_fleet(states: list[FleetState], joined: Ints) -> list[Ints]:
    """An entry for each open facility, split into their fleets."""
    return np.split(joined, np.cumsum([len(state.run) for state in states])[:-1])


def _flat_position(fleet: Fleet, state: FleetState, condition: int | Ints) -> Ints:
    """Where each facility's entry for a condition stands in an M×K×n table."""
    return (state.economy * fleet.kind.model.shape[1] + condition) * len(fleet) + state.place
