"""The price of each period's money: the multipliers that minimise the Lagrangian bound.

With a price λₜ ≥ 0 on period t's spending, each facility is a problem of its own, and

    L(λ) = Σᵢ Vᵢ(λ) + Σₜ δᵗ⁻¹ λₜ budgetₜ

is at least the value of any policy within the budget. That stays true if Vᵢ leaves out the actions
that no budget could pay for. With a fund it is true of prices that never rise, since money can be
kept for later. L has a corner wherever actions tie, so the
search is on a smooth version, with log-sum-exp in place of each maximum. Nothing rests on how well
it does: the bound is afterwards computed with true maxima, on every facility.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.special import entr

from amlib.fields import Floats, Ints
from amlib.practice.extensions import forecast_periods
from amlib.practice.network.budget import Budget, period_weights
from amlib.practice.network.fleet import BatchedBellman, Fleet, Terms, schedule_of
from amlib.practice.network.inventory import Network

_TAIL_WEIGHT, _MOST_PERIODS = 0.087, 200  # 60 periods at δ = 0.96
_SAMPLE_ENTRIES, _SMALLEST_SAMPLE = 75_000, 100
_ENTRIES_HELD = 2**23
_TEMPERATURE = 0.01  # as a share of a facility's typical cost
_DUALITY_GAP = 7e-4
_ROUNDS, _EVALUATIONS = 6, 150


@dataclass(frozen=True)
class Prices:
    """A price for each period, the last for ever; whether the budget is enough on average; and
    whether the search met its tolerance."""

    values: Floats
    enough: bool = True
    converged: bool = True


def priced_periods(network: Network, budget: Budget) -> int:
    """How many periods get a price of their own, with one more for all that follow."""
    settling = np.log(_TAIL_WEIGHT) / np.log(max(network.discount, 0.5))
    settling = min(int(np.ceil(settling)), _MOST_PERIODS)
    forecast = max(forecast_periods(each.kind.model) for each in network.fleets)
    return max(settling, max(len(budget.amounts), forecast) + settling // 3) + 1


def least_spending(network: Network) -> float:
    """What this period costs if every facility takes its cheapest action."""
    return float(network.column("cheapest_action").sum())


def find_prices(
    network: Network,
    budget: Budget,
    limits: Floats,
    tick: Callable[[], object] = int,
    rough: bool = False,
    start: Floats | None = None,
) -> Prices:
    """Minimise the smooth bound by L-BFGS-B, ever less smooth until its duality gap is small.

    `limits` has, for each priced period, the most that one action may cost. A `rough` search
    uses the smallest sample. `start` is a first guess at the prices.
    """
    entries = np.average(
        [_entries(fleet) for fleet in network.fleets], weights=list(map(len, network.fleets))
    )
    size = _SMALLEST_SAMPLE if rough else max(_SMALLEST_SAMPLE, _SAMPLE_ENTRIES / entries)
    # Valuing a very large network takes long anyway, so it can afford a larger sample.
    sample = network.sample(int(np.clip(len(network.ids) / 20, size, 4 * size)))
    fleets = [fleet[fleet.size > 0] for fleet in sample.fleets if fleet.size.any()]
    periods = len(limits)
    limited = np.isfinite(budget.first(periods))
    if not fleets or not limited.any():
        return Prices(np.zeros(periods))
    weights = period_weights(network.discount, periods)
    money = np.where(limited, budget.present_amounts(periods), 0)
    # What must be paid now is known for all, so the sample stands only for the rest.
    money[0] += least_spending(sample) - least_spending(network)

    axes = _SearchAxes(weights, budget.save)
    ceiling = _price_ceiling(fleets)
    bounds = Bounds(0, np.log1p(ceiling) * axes.stretch * limited)
    point = np.zeros(periods) if start is None else axes.point(start)
    scale = sum(fleet.size.sum() for fleet in fleets) * weights.sum() / 4
    temperature, warmed = _TEMPERATURE, False
    for _ in range(_ROUNDS):
        parts = [
            _Smoothed(part, temperature)
            for fleet in fleets
            for part in fleet.batches(_ENTRIES_HELD // (periods * _entries(fleet)))
        ]

        def objective(point: Floats, parts: list[_Smoothed] = parts) -> tuple[float, Floats]:
            tick()
            prices = axes.prices(point, ceiling)
            schedule = schedule_of(prices, limits)
            value, spending = map(sum, zip(*(part.follow(schedule)[:2] for part in parts)))
            slope = axes.slope(prices, money - spending)
            return (value + prices @ money) / scale, slope / scale

        options = {"maxfun": _EVALUATIONS, "maxcor": 40, "ftol": 1e-8}
        point = minimize(
            objective, point, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        ).x
        prices = axes.prices(point, ceiling)
        schedule = schedule_of(prices, limits)
        reached, spending, exact = map(sum, zip(*(part.audit(schedule) for part in parts)))
        # Where no price stops the overspending, no policy fits. It may show in the first period,
        # when work is brought forward from later ones.
        soaring = prices > ceiling / 2
        over = axes.constrained(spending - 1.001 * money) > 1e-6 * scale * weights / weights.sum()
        if soaring[1:].any() and (soaring & over).any():
            return Prices(prices, enough=False)
        spent, charged = np.abs(spending).sum(), np.abs(spending) @ (1 + prices)
        tolerance = _DUALITY_GAP * np.clip(abs(exact + prices @ money), spent / 10, charged)
        tolerance += 1e-9 * scale  # for a network that spends nothing
        imbalance = axes.imbalance(prices, np.where(limited, money - spending, 0))
        if imbalance > 10 * tolerance and not warmed:
            # High prices magnify costs, so the search stalled on corners that were still sharp.
            temperature = _TEMPERATURE * (charged / spent if spent else 1)
            warmed = True
        elif exact - reached > tolerance:
            temperature /= 4
        elif imbalance <= 10 * tolerance:
            return Prices(prices)
    return Prices(prices, converged=False)


class _SearchAxes:
    """The search is in log(1 + λ), stretched so that late periods are as steep as early ones.

    With a fund, each coordinate is instead the fall from one period to the next, so that keeping
    them all at 0 or more keeps the prices from rising.
    """

    def __init__(self, weights: Floats, fund: bool) -> None:
        self.fund = fund
        self.stretch = np.sqrt(np.maximum(self.constrained(weights), 1e-8))

    def constrained(self, by_period: Floats) -> Floats:
        """What the budget limits: each period's money, or with a fund its running sum."""
        return by_period.cumsum() if self.fund else by_period

    def prices(self, point: Floats, ceiling: float) -> Floats:
        logs = point / self.stretch
        if self.fund:
            logs = np.minimum(logs[::-1].cumsum()[::-1], np.log1p(ceiling))
        return np.expm1(logs)

    def point(self, prices: Floats) -> Floats:
        """The coordinates of these prices; with a fund, of the nearest that never rise."""
        logs = np.log1p(prices)
        if self.fund:
            logs = np.maximum(-np.diff(logs, append=0), 0)
        return logs * self.stretch

    def slope(self, prices: Floats, unused: Floats) -> Floats:
        """The bound's gradient, from each period's unused money."""
        return self.constrained(unused * (1 + prices)) / self.stretch

    def imbalance(self, prices: Floats, unused: Floats) -> float:
        """How far the prices are from clearing: money overspent, or charged for and not used."""
        slack = self.constrained(unused)
        if self.fund:
            return float(np.abs(slack) @ -np.diff(prices, append=0) - min(slack.min(), 0))
        return float(np.abs(slack) @ (prices + (slack < 0)))


def _entries(fleet: Fleet) -> int:
    economies, conditions = fleet.kind.model.shape
    return economies * conditions * (conditions + 1)


def _price_ceiling(fleets: list[Fleet]) -> float:
    """Far more than a unit spent could earn. Only a budget that is not enough drives it here."""
    earned = sum(
        np.abs(fleet.kind.model.benefit).max() * fleet.benefit_scale.sum() for fleet in fleets
    )
    stakes = earned / (1 - fleets[0].kind.model.discount)
    stakes += sum(np.abs(fleet.kind.theta_profile * fleet.theta).max(0).sum() for fleet in fleets)
    return max(1000.0, 100 * stakes / sum(fleet.size.sum() for fleet in fleets))


class _Smoothed:
    """A fleet that takes each action with a chance proportional to exp(value / temperature)."""

    def __init__(self, fleet: Fleet, temperature: float) -> None:
        self.unit = temperature * fleet.size
        self.bellman = BatchedBellman(fleet.in_units_of(self.unit))
        self._last_policy: Ints | None = None

    def follow(self, schedule: list[Terms]) -> tuple[float, Floats, Floats]:
        """The smooth value, each period's discounted spending, and the occupation measure."""
        bellman, fleet = self.bellman, self.bellman.fleet
        value, for_ever, self._last_policy = bellman.solve(schedule[-1], self._last_policy)
        economies, conditions, count = bellman.shape
        # Axes: period, action, m, j, facility.
        flows = np.empty((len(schedule) - 1, conditions + 1, economies, conditions, count))
        totals = np.empty((len(flows), *bellman.shape))
        for period in reversed(range(len(flows))):
            actions, terms = flows[period], schedule[period]
            actions[0] = bellman.priced_theta(terms)
            after = bellman.post_decision_value(value).swapaxes(0, 1)[:, :, None]
            np.subtract(after, bellman.priced_cost(terms).swapaxes(0, 1)[:, None], out=actions[1:])
            value = actions.max(axis=0)
            actions -= value
            # exp is slow where it underflows.
            np.exp(np.maximum(actions, -60, out=actions), out=actions)
            value += np.log(actions.sum(axis=0, out=totals[period]))

        occupied = np.zeros(bellman.shape)
        occupied[fleet.economy, fleet.condition, np.arange(count)] = self.unit
        for actions, total in zip(flows, totals):
            actions *= occupied / total
            occupied = bellman.carry_forward(actions[1:].sum(axis=2).swapaxes(0, 1))
        spending = np.einsum("tkmjn,jkn->t", flows[:, 1:], bellman.cost)
        spending += flows[:, 0].sum(axis=(1, 2)) @ fleet.removal_cost
        spending = np.append(spending, (occupied * for_ever).sum())
        return float(fleet.at_start(value) @ self.unit), spending, flows

    def audit(self, schedule: list[Terms]) -> tuple[float, Floats, float]:
        """The priced value that the smooth policy truly reaches, its spending, and the best."""
        value, spending, flows = self.follow(schedule)
        entropy = entr(flows).sum() - entr(flows.sum(axis=1)).sum()
        best = self.bellman.maximum(self.bellman.first_period(schedule), schedule[0])
        return value - entropy, spending, float(self.bellman.fleet.at_start(best) @ self.unit)
