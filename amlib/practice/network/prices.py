"""The price of each period's money: the multipliers that minimise the Lagrangian bound.

With a price λₜ ≥ 0 on period t's spending, each facility is a problem of its own, and

    L(λ) = Σᵢ Vᵢ(λ) + Σₜ δᵗ⁻¹ λₜ budgetₜ

is at least the value of any policy within the budget. That stays true if Vᵢ leaves out the actions
that no budget could pay for. With a fund it is true of prices that never rise, since money can be
kept for later.

L has a corner wherever actions tie, so the search is on a smooth version, with log-sum-exp in place
of each maximum. Nothing rests on how well it does: the bound is afterwards computed with true
maxima, on every facility.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, minimize

from amlib.fields import Floats
from amlib.practice.extensions import forecast_periods
from amlib.practice.network.bellman import schedule_of
from amlib.practice.network.budget import Budget, period_weights
from amlib.practice.network.fleet import Fleet
from amlib.practice.network.network import Network
from amlib.practice.network.smoothing import SmoothedFleet

_TAIL_WEIGHT = 0.087  # δᵗ from which one price holds for ever: t = 60 at δ = 0.96
_MAX_PERIODS = 200
_SAMPLE_ENTRIES = 75_000  # pairs of a state and an action, over all facilities of the sample
_SMALLEST_SAMPLE = 100  # facilities
_ENTRIES_HELD = 2**23  # the same pairs, over all periods of one batch: 64 MiB
_TEMPERATURE = 0.01  # as a share of a facility's typical cost
_DUALITY_GAP = 7e-4  # as a share of the bound
_ROUNDS = 6
_EVALUATIONS = 150  # of the smooth bound, in one round


@dataclass(frozen=True)
class Prices:
    """A price for each period, the last for ever; whether the budget is enough on average; and
    whether the search met its tolerance."""

    values: Floats
    enough: bool = True
    converged: bool = True


def priced_periods(network: Network, budget: Budget) -> int:
    """How many periods get a price of their own, with one more for all that follow."""
    horizon = np.log(_TAIL_WEIGHT) / np.log(max(network.discount, 0.5))
    horizon = min(int(np.ceil(horizon)), _MAX_PERIODS)
    forecast = max(forecast_periods(each.kind.model) for each in network.fleets)
    return max(horizon, max(len(budget.amounts), forecast) + horizon // 3) + 1


def least_spending(network: Network) -> float:
    """What this period costs if every facility takes its cheapest action."""
    return float(network.column("cheapest_action").sum())


def find_prices(
    network: Network,
    budget: Budget,
    limits: Floats,
    tick: Callable[[], object] = lambda: None,
    rough: bool = False,
    start: Floats | None = None,
) -> Prices:
    """Minimise the smooth bound by L-BFGS-B, ever less smooth until its duality gap is small.

    `limits` has, for each priced period, the most that one action may cost. A `rough` search
    uses the smallest sample. `start` is a first guess at the prices. `tick` counts the trials.
    """
    sample = network.sample(_sample_size(network, rough))
    fleets = [fleet[fleet.size > 0] for fleet in sample.fleets if fleet.size.any()]
    periods = len(limits)
    limited = np.isfinite(budget.first(periods))
    if not fleets or not limited.any():
        return Prices(np.zeros(periods))
    weights = period_weights(network.discount, periods)
    money = np.where(limited, budget.present_amounts(periods), 0)
    # What must be paid now is known for all, so the sample stands only for the rest.
    money[0] += least_spending(sample) - least_spending(network)

    size = sum(fleet.size.sum() for fleet in fleets)
    # Far more than a unit spent could earn. Only a budget that is not enough drives a price here.
    ceiling = max(1000.0, 100 * _stakes(fleets, network.discount) / size)
    axes = _SearchAxes(weights, budget.save, ceiling)
    bounds = Bounds(0, np.log1p(ceiling) * axes.stretch * limited)
    point = np.zeros(periods) if start is None else axes.point(start)
    scale = size * weights.sum() / 4
    temperature = _TEMPERATURE
    warmed = False
    for _ in range(_ROUNDS):
        parts = [
            SmoothedFleet(batch, temperature)
            for fleet in fleets
            for batch in fleet.batches(_ENTRIES_HELD // (periods * _entries(fleet)))
        ]

        def objective(point: Floats, parts: list[SmoothedFleet] = parts) -> tuple[float, Floats]:
            """The smooth bound and its gradient, both scaled to about 1."""
            tick()
            prices = axes.prices(point)
            schedule = schedule_of(prices, limits)
            value, spending = _summed(part.evaluate(schedule) for part in parts)
            gradient = axes.gradient(prices, money - spending)
            return (value + prices @ money) / scale, gradient / scale

        options = {"maxfun": _EVALUATIONS, "maxcor": 40, "ftol": 1e-8}
        point = minimize(
            objective, point, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        ).x
        prices = axes.prices(point)
        schedule = schedule_of(prices, limits)
        reached, spending = _summed(part.evaluate(schedule, with_entropy=False) for part in parts)
        exact = sum(part.exact_value(schedule) for part in parts)

        # Where no price stops the overspending, no policy fits. It may show in the first period,
        # when work is brought forward from later ones.
        near_ceiling = prices > ceiling / 2
        overspent = (
            axes.constrained(spending - 1.001 * money) > 1e-6 * scale * weights / weights.sum()
        )
        if near_ceiling[1:].any() and (near_ceiling & overspent).any():
            return Prices(prices, enough=False)

        spent = np.abs(spending).sum()
        charged = np.abs(spending) @ (1 + prices)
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

    def __init__(self, weights: Floats, fund: bool, ceiling: float) -> None:
        self.fund = fund
        self.ceiling = ceiling
        self.stretch = np.sqrt(np.maximum(self.constrained(weights), 1e-8))

    def constrained(self, by_period: Floats) -> Floats:
        """What the budget limits: each period's money, or with a fund its running sum."""
        return by_period.cumsum() if self.fund else by_period

    def prices(self, point: Floats) -> Floats:
        """The prices at these coordinates."""
        logs = point / self.stretch
        if self.fund:
            logs = np.minimum(logs[::-1].cumsum()[::-1], np.log1p(self.ceiling))
        return np.expm1(logs)

    def point(self, prices: Floats) -> Floats:
        """The coordinates of these prices; with a fund, of the nearest that never rise."""
        logs = np.log1p(prices)
        if self.fund:
            logs = np.maximum(-np.diff(logs, append=0), 0)
        return logs * self.stretch

    def gradient(self, prices: Floats, unused: Floats) -> Floats:
        """The bound's gradient, from each period's unused money."""
        return self.constrained(unused * (1 + prices)) / self.stretch

    def imbalance(self, prices: Floats, unused: Floats) -> float:
        """How far the prices are from clearing: money overspent, or charged for and not used."""
        slack = self.constrained(unused)
        if self.fund:
            return float(np.abs(slack) @ -np.diff(prices, append=0) - min(slack.min(), 0))
        return float(np.abs(slack) @ (prices + (slack < 0)))


def _summed(evaluations: Iterable[tuple[float, Floats]]) -> tuple[float, Floats]:
    """The value and each period's spending, summed over the parts of a network."""
    values, spending = zip(*evaluations)
    return sum(values), np.sum(spending, axis=0)


def _sample_size(network: Network, rough: bool) -> int:
    """How many facilities the search uses: fewer, the more states and actions each has."""
    size: float = _SMALLEST_SAMPLE
    if not rough:
        entries = sum(len(fleet) * _entries(fleet) for fleet in network.fleets) / len(network.ids)
        size = max(size, _SAMPLE_ENTRIES / entries)
    # Valuing a very large network takes long anyway, so it can afford a larger sample.
    return int(np.clip(len(network.ids) / 20, size, 4 * size))


def _entries(fleet: Fleet) -> int:
    """How many pairs of a state and an action one facility has."""
    economies, conditions = fleet.kind.model.shape
    return economies * conditions * (conditions + 1)


def _stakes(fleets: list[Fleet], discount: float) -> float:
    """The most that the facilities could earn: their best benefit for ever, and their sites."""
    benefit = site_value = 0.0
    for fleet in fleets:
        benefit += np.abs(fleet.kind.model.benefit).max() * fleet.benefit_scale.sum()
        site_value += np.abs(fleet.kind.theta_profile * fleet.theta).max(axis=0).sum()
    return benefit / (1 - discount) + site_value
