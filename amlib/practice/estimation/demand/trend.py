"""The path that demand swings around: a constant, a trend in time, or a relation to a driver."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from amlib.errors import ModelError, warn
from amlib.practice.estimation.demand.regression import Regression
from amlib.practice.estimation.summary import format_number

# A trend is real if its 98% posterior interval leaves out 0. Of series with no trend and ρ up to
# 0.8, that refuses 5% or fewer: benchmarks/interval_coverage.py measures it.
TEST_LEVEL = 0.98


@dataclass(frozen=True)
class Trend:
    """centre + slope × regressor, or centre × exp(slope × regressor) if it is `proportional`.

    The regressor is the year or the driver, less its value in the last year of demand. A
    constant has none.
    """

    centre: float
    slope: float = 0.0
    regressor: np.ndarray | None = None
    proportional: bool = False

    def line(self, years: np.ndarray) -> np.ndarray:
        """The trend's value in each year of the series."""
        regressor = np.zeros(len(years)) if self.regressor is None else self.regressor
        return self.moved(self.centre, regressor)

    def moved(self, demand: np.ndarray | float, change: np.ndarray) -> np.ndarray:
        """What demand becomes when the regressor changes by this much."""
        step = self.slope * change
        return demand * np.exp(step) if self.proportional else demand + step

    def removed(self, amounts: np.ndarray) -> np.ndarray:
        """Each year's demand as it would have been at the trend's last value."""
        return amounts if self.regressor is None else self.moved(amounts, -self.regressor)

    def regression(self, years: np.ndarray, amounts: np.ndarray) -> Regression:
        """The swings on the regressor: its intercept is the centre, and its slope what is left."""
        regressors = [] if self.regressor is None else [self.regressor]
        return Regression(years, self.removed(amounts), *regressors)

    def with_slope_error(self, error: float) -> "Trend":
        """The trend after adding a slope from `regression`, which is in units of demand."""
        return replace(self, slope=self.slope + error / (self.centre if self.proportional else 1))


def time_trend(yearly: pd.Series, kind: str | None) -> Trend:
    """The least-squares line through demand or its logarithm, or else the mean."""
    if kind not in ("linear", "exponential"):
        return Trend(yearly.mean())
    time = (yearly.index - yearly.index[-1]).to_numpy(dtype=float)
    if kind == "linear":
        slope, centre = np.polyfit(time, yearly.to_numpy(), 1)
        return Trend(centre, slope, time)
    logs = logarithm(yearly, "Demand", "an exponential trend", "the trend 'linear'")
    slope, log_centre = np.polyfit(time, logs, 1)
    return Trend(np.exp(log_centre), slope, time, proportional=True)


def logarithm(yearly: pd.Series, what: str, user: str, instead: str) -> np.ndarray:
    """The logarithms, or a refusal that names the year."""
    if yearly.min() <= 0:
        raise ModelError(
            f"{what} in {yearly.idxmin()} is {yearly.min():g}, and {user} needs it above 0. "
            f"Choose {instead}."
        )
    return np.log(yearly.to_numpy())


def check_for_trend(yearly: pd.Series, notes: list[str], chosen: bool) -> None:
    """Refuse a series with a trend, or only warn if the user chose to keep it."""
    years, amounts = yearly.index.to_numpy(), yearly.to_numpy()
    line = time_trend(yearly, "linear").line(years)
    share = line.var() / amounts.var()
    seen = (
        f"straight line from {format_number(line[0])} in {years[0]} to "
        f"{format_number(line[-1])} in {years[-1]} explains {share:.0%} of its variance"
    )
    falling = Regression(years, amounts, years - years[-1]).chance_below(0)
    if abs(falling - 0.5) <= TEST_LEVEL / 2:  # Lasting swings could mimic this slope.
        if share >= 0.5:
            warn(
                f"Demand may have a trend: a {seen}. Lasting swings can do that by chance, so none "
                "was removed. If you know of one, choose --trend linear or exponential."
            )
        return
    finding = (
        f"Demand has a trend: a {seen}. "
        "States cut from it would stand for early and late years, not for bad and good ones."
    )
    if not chosen:
        raise ModelError(
            f"{finding} Choose --trend linear (the same change each year) or --trend exponential "
            "(the same percentage) to model the swings around the last year's trend, or "
            f"--trend none to keep it. In Python, trend='linear'. {' '.join(notes)}".strip()
        )
    warn(finding)
