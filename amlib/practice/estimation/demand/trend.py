"""The path that demand swings around: a constant, a trend in time, or a relation to a driver."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.estimation.demand.regression import Regression
from amlib.practice.estimation.summary import format_number
from amlib.practice.records.remarks import Remarks

# A trend is real if its 98% posterior interval leaves out 0. Of series with no trend and ρ up to
# 0.8, that refuses 5% or fewer: benchmarks/interval_coverage.py measures it.
TEST_LEVEL = 0.98


@dataclass(frozen=True)
class Trend:
    """centre + slope × regressor, or centre × exp(slope × regressor) if it is `proportional`.

    Attributes
    ----------
    centre : float
        The trend's value in the last year of demand, in the unit of demand.
    slope : float
        For one unit of the regressor.
    regressor : ndarray, shape (years,), or None
        The year or the driver, less its value in that last year. A constant has none.
    proportional : bool
    """

    centre: float
    slope: float = 0.0
    regressor: np.ndarray | None = None
    proportional: bool = False

    def line(self, years: np.ndarray) -> np.ndarray:
        """Give the trend's value in each year of the series.

        Parameters
        ----------
        years : ndarray of int, shape (years,)

        Returns
        -------
        ndarray, shape (years,)
        """
        regressor = np.zeros(len(years)) if self.regressor is None else self.regressor
        return self.moved(self.centre, regressor)

    def moved(self, demand: np.ndarray | float, change: np.ndarray) -> np.ndarray:
        """Give what demand becomes when the regressor changes.

        Parameters
        ----------
        demand : float or ndarray
        change : ndarray
            Of the regressor. The two are broadcast.

        Returns
        -------
        ndarray
        """
        step = self.slope * change
        return demand * np.exp(step) if self.proportional else demand + step

    def removed(self, amounts: np.ndarray) -> np.ndarray:
        """Give each year's demand as it would have been at the trend's last value.

        Parameters
        ----------
        amounts : ndarray, shape (years,)

        Returns
        -------
        ndarray, shape (years,)
        """
        return amounts if self.regressor is None else self.moved(amounts, -self.regressor)

    def regression(self, years: np.ndarray, amounts: np.ndarray) -> Regression:
        """Regress demand, with the trend removed, on the regressor.

        Parameters
        ----------
        years : ndarray of int, shape (years,)
        amounts : ndarray, shape (years,)
            Demand as it was.

        Returns
        -------
        Regression
            Its intercept is the centre, and its slope is what the trend left.
        """
        regressors = [] if self.regressor is None else [self.regressor]
        return Regression(years, self.removed(amounts), *regressors)

    def with_slope_error(self, error: float) -> "Trend":
        """Add a slope from `regression` to the trend's own.

        Parameters
        ----------
        error : float
            In the unit of demand, for one unit of the regressor.

        Returns
        -------
        Trend
        """
        if self.proportional:
            error /= self.centre
        return replace(self, slope=self.slope + error)


def time_trend(yearly: pd.Series, kind: str | None) -> Trend:
    """Fit a least-squares line through demand or its logarithm, or else take the mean.

    Parameters
    ----------
    yearly : Series
        Demand by year.
    kind : {"linear", "exponential", "none"} or None

    Returns
    -------
    Trend

    Raises
    ------
    ModelError
        If the trend is exponential, and demand is not always above 0.
    """
    if kind not in ("linear", "exponential"):
        return Trend(yearly.mean())
    time = (yearly.index - yearly.index[-1]).to_numpy(dtype=float)
    if kind == "linear":
        slope, centre = np.polyfit(time, yearly.to_numpy(), 1)
        return Trend(centre, slope, time)
    logs = logarithm(yearly, "Demand", "an exponential trend", "the trend 'linear'")
    slope, log_centre = np.polyfit(time, logs, 1)
    return Trend(np.exp(log_centre), slope, time, proportional=True)


def logarithm(yearly: pd.Series, what: str, needed_by: str, instead: str) -> np.ndarray:
    """Take the logarithms of a series.

    Parameters
    ----------
    yearly : Series
        Indexed by year.
    what, needed_by, instead : str
        For a refusal: what the series is, the option that needs logarithms, and the other choice.

    Returns
    -------
    ndarray, shape (years,)

    Raises
    ------
    ModelError
        If a value is 0 or less. It names the year.
    """
    if yearly.min() <= 0:
        raise ModelError(
            f"{what} in {yearly.idxmin()} is {yearly.min():g}, and {needed_by} needs it above 0. "
            f"Choose {instead}."
        )
    return np.log(yearly.to_numpy())


def check_for_trend(yearly: pd.Series, remarks: Remarks, chosen: bool) -> None:
    """Refuse a series with a trend, or only warn if the user chose to keep it.

    Parameters
    ----------
    yearly : Series
        Demand by year.
    remarks : Remarks
        A warning is added to it, and a refusal repeats its notes.
    chosen : bool
        Whether the user chose the trend "none".

    Raises
    ------
    ModelError
        If the series has a trend, and none was chosen.

    Warns
    -----
    ModelWarning
        If it has one that is kept, or may have one.
    """
    years = yearly.index.to_numpy()
    amounts = yearly.to_numpy()
    line = time_trend(yearly, "linear").line(years)
    share = line.var() / amounts.var()
    evidence = (
        f"straight line from {format_number(line[0])} in {years[0]} to "
        f"{format_number(line[-1])} in {years[-1]} explains {share:.0%} of its variance"
    )
    falling = Regression(years, amounts, years - years[-1]).chance_below(0)
    if abs(falling - 0.5) <= TEST_LEVEL / 2:  # Lasting swings could mimic this slope.
        if share >= 0.5:
            remarks.warn(
                f"Demand may have a trend: a {evidence}. Lasting swings can do that by chance, "
                "so none was removed. If you know of one, choose --trend linear or exponential."
            )
        return
    finding = (
        f"Demand has a trend: a {evidence}. "
        "States cut from it would stand for early and late years, not for bad and good ones."
    )
    if not chosen:
        raise ModelError(
            f"{finding} Choose --trend linear (the same change each year) or --trend exponential "
            "(the same percentage) to model the swings around the last year's trend, or "
            f"--trend none to keep it. In Python, trend='linear'. {' '.join(remarks.notes)}".strip()
        )
    remarks.warn(finding)
