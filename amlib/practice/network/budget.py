"""What may be spent in each period, and how money is carried from one period to the next."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from amlib.errors import ModelError
from amlib.fields import MAX_MONEY, Floats
from amlib.practice.network.closing_rules import checked_amount
from amlib.practice.network.knapsack import ROUNDING

MAX_BUDGETS = 200


@dataclass(frozen=True, eq=False)
class Budget:
    """An amount for each period, counted from 0. The last holds for ever.

    With `save`, what is left goes into a fund, which earns the interest that `discount` implies.
    Its balance may fall to −`borrow` at the end of a period.
    """

    amounts: Floats
    discount: float
    save: bool = False
    borrow: float = 0.0

    def amount(self, period: int) -> float:
        """The amount of one period."""
        return float(self.amounts.take(period, mode="clip"))

    def first(self, periods: int) -> Floats:
        """The amounts of so many periods."""
        return self.amounts.take(np.arange(periods), mode="clip")

    def starting_at(self, period: int) -> "Budget":
        """The same budget, with this period as its first."""
        return replace(self, amounts=self.amounts[min(period, len(self.amounts) - 1) :])

    def available(self, period: int, balance: Any) -> Any:
        """The most that a period may spend, given the balance brought forward."""
        return balance + self.amount(period) + self.borrow

    def shortfall(self, period: int, balance: Any, spending: Any) -> Floats:
        """How far spending passes what is available, rounding apart. Each may be one a run."""
        available = self.available(period, balance)
        passes = spending > available + 4 * ROUNDING * np.abs(available)
        return np.where(passes, spending - available, 0.0)

    def closing_balance(self, period: int, balance: Floats, spending: Floats) -> Floats:
        """The balance at the end of a period. A shortfall is taken as paid from elsewhere."""
        if not self.save:
            return np.zeros_like(balance)
        left = balance + self.amount(period) - spending
        return np.clip(left, -self.borrow, MAX_MONEY)

    def with_interest(self, balance: Floats) -> Floats:
        """What a closing balance has become at the start of the next period."""
        return balance / self.discount if self.save else balance

    def ceilings(self, periods: int) -> Floats:
        """The most that each period could spend, under any policy. The last is for all the rest."""
        ceilings = self.first(periods)
        if self.save:
            weights = self.discount ** np.arange(periods, dtype=float)
            ceilings = (weights * ceilings).cumsum() / np.maximum(weights, 1 / MAX_MONEY)
            ceilings[-1] = np.inf
        return ceilings + self.borrow

    def present_amounts(self, periods: int) -> Floats:
        """Each period's money in present value, if all that may be borrowed is always borrowed.

        The loan comes in the first period, and each later one pays the interest. With a fund, the
        limit is on the running sums of these amounts; without one, on each alone.
        """
        loan = np.zeros(periods)
        if self.borrow:
            loan[0] = self.borrow
            loan[1:] = self.borrow * (1 - 1 / self.discount)
        weights = period_weights(self.discount, periods)
        return weights * np.where(weights > 0, self.first(periods) + loan, 0)

    def value_at(self, prices: Floats) -> float:
        """Σ δᵗ⁻¹ λₜ budgetₜ, with the loan. The last price holds for ever."""
        periods = max(len(prices), len(self.amounts)) + 1
        prices = prices.take(np.arange(periods), mode="clip")
        return float(prices @ np.where(prices > 0, self.present_amounts(periods), 0))


def period_weights(discount: float, periods: int) -> Floats:
    """The present value of 1 in each period, where the last stands for all that follow it."""
    weights = discount ** np.arange(periods, dtype=float)
    weights[-1] /= 1 - discount
    return weights


def checked_budget(budget: Any, discount: float, save: Any, borrow: Any) -> Budget:
    """The user's amounts, where infinity means no limit. To borrow implies to save."""
    try:
        amounts = np.array(budget, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        amounts = np.zeros(0)
    if budget is None or amounts.ndim > 1 or not 0 < len(amounts) <= MAX_BUDGETS:
        raise ModelError(
            f"budget is {budget!r:.60}. Give an amount for every period, or a list of at most "
            f"{MAX_BUDGETS} for the first periods, whose last holds for ever."
        )
    if not (amounts >= 0).all():
        period = np.argmin(amounts >= 0)
        raise ModelError(
            f"The budget of period {period + 1} is {amounts[period]:g}. Give an amount, 0 or more."
        )
    if not isinstance(save, bool | np.bool_):
        raise ModelError(f"save is {save!r:.60}. Give True or False.")
    if not save and borrow is None:
        return Budget(amounts, discount)
    if np.isinf(amounts).any():
        raise ModelError("A budget with no limit cannot be saved or borrowed on. Give amounts.")
    if discount == 0:
        raise ModelError("discount is 0, so there is no interest at which to save or borrow.")
    borrow = 0.0 if borrow is None else checked_amount("borrow", borrow)
    return Budget(amounts, discount, save=True, borrow=borrow)
