"""A fit of demand, set against the series: its yearly changes, and its last years."""

import numpy as np
import pandas as pd

from amlib.practice.estimation.demand.regression import Regression
from amlib.practice.estimation.demand.trend import Trend
from amlib.practice.estimation.summary import format_number

# benchmarks/false_alarms.py measures how often these limits are passed by sound series.
BREAK_CHANCE = 0.002  # that any one of the changes is so large
BREAK_WIDENS = 2.0  # a break matters if it multiplies the spread of the changes by this
FAR_SHARE = 0.15  # of the trend's value
NOTABLE_SHARE = 0.03
FAR_DEVIATIONS = 3.0
BEND_CHANCE = 0.002
DRIVER_CHANCE = 0.04


def contradictions(yearly: pd.Series, trend: Trend, name: str, remedy: str) -> list[str]:
    """Set a fit against its series.

    Parameters
    ----------
    yearly : Series
        Demand by year.
    trend : Trend
    name : str
        What the trend is called in a message.
    remedy : str
        What else than a shorter series may help.

    Returns
    -------
    list of str
        A warning if one year breaks the series, and one if the last years leave the trend.
    """
    years = yearly.index.to_numpy()
    adjusted = trend.removed(yearly.to_numpy())
    found = [_break(yearly, adjusted)]
    if _has_left(years, adjusted - trend.centre, abs(trend.centre)):
        gap = adjusted[-1] - trend.centre
        size = f"{abs(gap / trend.centre):.0%}" if trend.centre > 0 else format_number(abs(gap))
        side = "above" if gap > 0 else "below"
        found.append(
            f"Recent demand lies far from {name}: it was "
            f"{format_number(yearly.iloc[-1])} in {years[-1]}, {size} "
            f"{side} the {format_number(trend.centre)} on which the "
            "states are centred. That path does not fit the last years, yet the model will expect "
            "demand to return to it. If the change is lasting, fit only the years since it began. "
            f"{remedy}".strip()
        )
    return list(filter(None, found))


def _break(yearly: pd.Series, adjusted: np.ndarray) -> str:
    """A warning if the largest yearly change is far beyond the spread of the others; or ""."""
    from scipy.special import stdtrit

    ends = np.flatnonzero(np.diff(yearly.index) == 1) + 1
    changes = adjusted[ends] - adjusted[ends - 1]
    sizes = np.abs(changes - np.median(changes))
    # The second largest is set aside too, as it may be the recovery.
    largest, second, *rest = np.argsort(-sizes, kind="stable")
    usual = changes[rest].std(ddof=1)
    limit = usual * -stdtrit(len(rest) - 1, BREAK_CHANCE / 2 / len(changes))
    if sizes[largest] <= limit or changes.std(ddof=1) < BREAK_WIDENS * usual:
        return ""
    at = ends[min(largest, second) if sizes[second] > limit else largest]
    before, after = map(format_number, yearly.iloc[at - 1 : at + 1])
    return (
        f"Demand breaks in {yearly.index[at]}: it goes from {before} to {after}, where the noise "
        f"in other years' changes is about {format_number(usual)}. The fit reads "
        "that as yearly noise, so its states are too far apart. If the figure is a slip or covers "
        "part of a year, correct it. If the event will not recur, fit only the years before it or "
        "since, or empty the cells of the years that it disturbed."
    )


def _has_left(years: np.ndarray, gaps: np.ndarray, centre: float) -> bool:
    """Whether the last gap from the trend is large and rare for this series, or ends a bend."""
    # The spread of the earlier years, so that a recent collapse does not hide itself.
    spread = np.sqrt(np.mean(gaps[:-3] ** 2))
    last = abs(gaps[-1])
    far = last > FAR_SHARE * centre
    if far and last > FAR_DEVIATIONS * spread:
        return True
    if not far and last <= max(NOTABLE_SHARE * centre, spread):
        return False

    # Let the slope change in the year that suits best, and ask if lasting swings could mimic it.
    time = (years - years[-1]).astype(float)
    knots = np.unique(np.linspace(time[2], time[-3], 25).round())
    bends = [np.maximum(time - knot, 0) for knot in knots]

    def squares(bend: np.ndarray) -> float:
        design = np.column_stack([np.ones(len(time)), time, bend])
        return np.sum((gaps - design @ np.linalg.lstsq(design, gaps)[0]) ** 2)

    chance = Regression(years, gaps, time, min(bends, key=squares)).chance_below(0)
    return (1 - chance if gaps[-1] < 0 else chance) < BEND_CHANCE


def unrelated_driver(
    years: np.ndarray, demand: np.ndarray, driver: np.ndarray, slope: float, name: str
) -> str:
    """Warn if the yearly changes show no link to the driver, and rule out the fitted one.

    Parameters
    ----------
    years : ndarray of int, shape (years,)
    demand, driver : ndarray, shape (years,)
        As they were regressed: in logarithms for the relation "log".
    slope : float
        As fitted.
    name : str
        The driver's, for the message.

    Returns
    -------
    str
        The warning, or "".
    """
    from scipy.special import stdtrit

    follows = np.diff(years) == 1
    x = np.diff(driver)[follows]
    y = np.diff(demand)[follows]
    if np.ptp(x) <= 1e-9 * np.abs(x).max():  # A straight line has no changes to compare.
        return ""
    x = x - x.mean()
    y = y - y.mean()
    found = x @ y / (x @ x)
    degrees_of_freedom = len(x) - 2
    error = np.sqrt(np.sum((y - found * x) ** 2) / degrees_of_freedom / (x @ x))
    margin = error * stdtrit(degrees_of_freedom, 0.975)
    sign = np.sign(slope)
    shows_link = sign * found > margin
    allows_fit = sign * (slope - found) <= error * stdtrit(degrees_of_freedom, 1 - DRIVER_CHANCE)
    if shows_link or allows_fit:
        return ""
    return (
        f"The yearly changes do not show that demand follows {name}: their slope has the 95% "
        f"interval {format_number(found - margin)} to {format_number(found + margin)}, against "
        f"the fit's {format_number(slope)}. Two unrelated series that both rise or fall would do "
        "that, and a forecast from the driver would then mean nothing. Unless you know of a link, "
        "give --trend in place of --driver, and state the future with --growth."
    )
