"""Where demand goes from here: along with a driver such as GDP, or at a stated rate."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.fields import whole_number
from amlib.practice.estimation.demand.contradictions import unrelated_driver
from amlib.practice.estimation.demand.regression import MAX_PERSISTENCE, Regression
from amlib.practice.estimation.demand.trend import Trend, logarithm
from amlib.practice.estimation.summary import format_number
from amlib.practice.records.remarks import Remarks

HORIZON = 50
MAX_HORIZON = 200
MAX_GROWTH = 0.25


@dataclass(frozen=True)
class Outlook:
    """For the last year of demand and each one after it, what moves the levels.

    Attributes
    ----------
    change : ndarray, shape (T,)
        Of the trend's regressor, since the last year of demand.
    factor : ndarray, shape (T,)
        From stated growth.
    """

    change: np.ndarray
    factor: np.ndarray

    def levels(self, now: np.ndarray, trend: Trend) -> np.ndarray:
        """Give the levels in each year of the forecast.

        Parameters
        ----------
        now : ndarray, shape (M,)
            The levels in the last year of demand.
        trend : Trend

        Returns
        -------
        ndarray, shape (T, M)
        """
        return trend.moved(now, self.change[:, None]) * self.factor[:, None]


STANDING_STILL = Outlook(np.zeros(1), np.ones(1))


@dataclass(frozen=True)
class DemandPath:
    """What demand swings around: its mean, a trend in time, or a relation to a driver.

    Attributes
    ----------
    trend : Trend
    name : str
        What a message calls it, such as "its mean".
    outlook : Outlook
        From a driver's forecast.
    swings : tuple of float, or None
        With a driver: the mean, ρ and σ of demand around it, in the unit of demand.
    relation : DataFrame or None
        With a driver: as `DemandFit.relation`.
    """

    trend: Trend
    name: str
    outlook: Outlook = STANDING_STILL
    swings: tuple[float, float, float] | None = None
    relation: pd.DataFrame | None = None


def stated_growth(growth: Any, horizon: Any, notes: list[str]) -> Outlook:
    """Let every level change by the same share each year.

    Parameters
    ----------
    growth : float
        The share: -0.01 for a decline of 1% a year.
    horizon : int or None
        For how many years. The default is `HORIZON`.
    notes : list of str
        A sentence is added to it.

    Returns
    -------
    Outlook

    Raises
    ------
    ModelError
        If either is out of its range.
    """
    if not isinstance(growth, Real) or not abs(float(growth)) <= MAX_GROWTH:
        raise ModelError(
            f"growth is {growth!r}. Give a share a year between -{MAX_GROWTH} and {MAX_GROWTH}: "
            "for a decline of 1% a year, --growth -1% (in Python, growth=-0.01)."
        )
    years = whole_number("horizon", HORIZON if horizon is None else horizon, 1, MAX_HORIZON)
    changes = "shrinks" if growth < 0 else "grows"
    notes.append(
        f"As stated, demand then {changes} by "
        f"{100 * abs(float(growth)):g}% a year for {years} year(s), and stays there."
    )
    return Outlook(np.zeros(years + 1), (1 + float(growth)) ** np.arange(years + 1))


def fit_driver(
    yearly: pd.Series, driver: pd.Series, relation: str, monotone: bool, remarks: Remarks
) -> DemandPath:
    """Regress demand on a driver, by exact maximum likelihood.

    Parameters
    ----------
    yearly : Series
        Demand by year.
    driver : Series
        It has every year of demand. Later years are its forecast.
    relation : {"linear", "log"}
    monotone : bool
        Whether to hold ρ at 0 or above.
    remarks : Remarks
        Notes and warnings on the fit are added to it.

    Returns
    -------
    DemandPath

    Raises
    ------
    ModelError
        If the driver does not vary, or a logarithm is needed of a value that has none.

    Warns
    -----
    ModelWarning
        If demand may not follow the driver.
    """
    years = yearly.index.to_numpy()
    last = yearly.index[-1]
    name = repr(driver.name)
    logs = relation == "log"
    values = yearly.to_numpy()
    driver = driver.loc[years[0] :]
    if logs:
        use = "the relation 'log'", "the relation 'linear'"
        values = logarithm(yearly, "Demand", *use)
        driver = pd.Series(logarithm(driver, f"The driver {name}", *use), driver.index)
    change = driver - driver.loc[last]
    regressor = change.loc[years].to_numpy()
    if np.ptp(regressor) <= 1e-9 * driver.abs().max():
        raise ModelError(
            f"The driver {name} is the same in every year that has a demand, so its effect cannot "
            "be estimated. Choose another column, or leave out --driver and give --growth."
        )

    regression = Regression(years, values, regressor)
    best = regression.maximum_likelihood(nonnegative=monotone)
    centre, slope = best.coefficients
    shock = float(best.shock)
    intercept = centre - slope * driver.loc[last]
    if logs:
        centre = np.exp(centre)
        shock *= centre  # a small swing in the logarithm is that share of demand
    low, high = regression.interval(0.95)
    interval = f"{format_number(low)} to {format_number(high)}"
    table = pd.DataFrame(
        {"intercept": intercept, "slope": slope, "low": low, "high": high},
        index=pd.Index([relation], name="relation"),
    )
    step = "one unit"
    effect = format_number(slope)
    if logs:
        step = "1%"
        effect += "%"
    remarks.notes.append(
        f"Demand follows {name}: {step} more brings {effect} more demand "
        f"(95% interval {interval}). Levels stand around "
        f"that relation's value in {last}, {format_number(centre)}."
    )
    if low < 0 < high:
        remarks.warn(
            f"The series does not show that demand follows {name}: the slope's 95% interval, "
            f"{interval}, includes 0. A forecast from it may have the wrong sign."
        )
    else:
        doubt = unrelated_driver(years, values, regressor, slope, name)
        if doubt:
            remarks.notes.append(doubt)
            remarks.warn(doubt)
    if best.persistence >= MAX_PERSISTENCE - 1e-9:
        remarks.warn(
            f"Demand drifts away from its relation to {name} and does not come back: ρ is at its "
            f"limit, {MAX_PERSISTENCE}. Try the other --relation, or another driver."
        )
    return DemandPath(
        Trend(centre, slope, regressor, proportional=logs),
        f"its relation to {name}",
        _driver_outlook(change.loc[last:], name, remarks.notes),
        (centre, float(best.persistence), shock),
        table,
    )


def _driver_outlook(change: pd.Series, name: str, notes: list[str]) -> Outlook:
    """The outlook from the driver's change since the last year of demand, by year."""
    now = change.index[0]
    end = change.index[-1]
    if end == now:
        notes.append(
            f"No later row gives {name}, so the model assumes that it stays as in {now}. "
            "For a forecast, add rows with the year and the driver, and no demand."
        )
        return STANDING_STILL
    if end - now > MAX_HORIZON:
        raise ModelError(
            f"The driver {name} has a value for {end}, over {MAX_HORIZON} years after the last "
            f"demand, in {now}. Correct that year, or remove its row."
        )
    years = np.arange(now, end + 1)
    note = f"Demand then follows the forecast of {name} to {end}, and stays there."
    if len(years) > len(change):
        note += f" {len(years) - len(change)} year(s) between its rows were interpolated."
    notes.append(note)
    return Outlook(np.interp(years, change.index, change), np.ones(len(years)))
