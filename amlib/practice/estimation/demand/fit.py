"""The economic states and their transition table π, estimated from a series of demand."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.fields import whole_number
from amlib.practice.estimation.demand.chains import (
    Counts,
    FittedAutoregression,
    count_moves,
    fit_autoregression,
)
from amlib.practice.estimation.demand.contradictions import contradictions
from amlib.practice.estimation.demand.forecast import DemandPath, fit_driver, stated_growth
from amlib.practice.estimation.demand.result import DemandFit
from amlib.practice.estimation.demand.trend import Trend, check_for_trend, time_trend
from amlib.practice.estimation.summary import format_number
from amlib.practice.records.remarks import Remarks
from amlib.practice.records.series import read_series
from amlib.practice.records.steps import check_choice
from amlib.practice.records.yearly import SeriesLayout

MIN_MOVES = 8
MAX_STATES = 50
MOVES_A_STATE = 10  # with fewer, a counted share near ½ has a standard error over 0.16


def fit_demand(
    series: Any,
    *,
    demand: Hashable | None = None,
    time: Hashable | Sequence[Hashable] | None = None,
    states: int = 5,
    method: str = "autoregression",
    trend: str | None = None,
    per_year: str = "sum",
    monotone: bool = False,
    date_order: str | None = None,
    where: Mapping[Hashable, Any] | None = None,
    years_across: bool = False,
    missing: Any = None,
    driver: Hashable | pd.Series | None = None,
    relation: str | None = None,
    growth: float | None = None,
    horizon: int | None = None,
    sum: bool = False,
) -> DemandFit:
    """Estimate the economic states and π from a series of demand, with one period a year.

    Parameters
    ----------
    series : DataFrame, Series or list
        A table, or a list of tables to join by heading; a Series indexed by years or dates; or
        one number a year, in order.
    demand : str
        In a table, the column that holds the demand.
    time : str or list of str, optional
        The column of years or dates, or those of the year and the month (or quarter).
        By default, columns with such names are used.
    states : int
        M, the number of states.
    method : {"autoregression", "counts"}
        Fit x′ = μ + ρ(x − μ) + σε and cut its long-run law into M equally likely states; or sort
        the years into M equal groups and count the moves, which needs a long series.
    trend : {"linear", "exponential", "none"}, optional
        The first two remove a trend from the past, and set the levels around its value in the
        last year. A series with a clear trend is refused until you choose.
    per_year : {"sum", "mean"}
        How the rows of one year become one figure. An incomplete year is left out.
    monotone : bool
        Impose the paper's assumption (14): higher demand now never makes high demand rarer.
    date_order : {"dmy", "mdy", "ymd"}, optional
        Settles dates like 03/04/2020.
    where : dict, optional
        Only the rows with these values, like {"Country": "Japan"}. "" takes the empty cells.
    years_across : bool
        Columns are headed by years, and a row is one series. `demand` is then not needed.
    missing : optional
        A value, or a list of them, that stands for "not known".
    driver : str or Series, optional
        A column, or a Series by year, that demand follows, such as GDP or population. It takes
        the place of `trend`. Later years that have the driver and no demand are the forecast.
    relation : {"linear", "log"}, optional
        Demand is a straight line in the driver (the default), or its logarithm is one in the
        driver's logarithm, so that the slope is an elasticity.
    growth : float, optional
        A forecast that you state: -0.01 for a decline of 1% a year.
    horizon : int, optional
        For how many years `growth` goes on. The default is 50.
    sum : bool
        Rows of one time are parts of the demand, such as carriers or berths, and are added.

    Returns
    -------
    DemandFit
        π, the demand in each state, and any forecast.

    Raises
    ------
    ModelError
        If the options do not suit each other or the table, the series has under 8 yearly moves,
        or it has a trend and `trend` is not given.

    Warns
    -----
    ModelWarning
        If the series contradicts the fit, or is too short for its states.

    Examples
    --------
    >>> import amlib
    >>> fit = amlib.fit_demand([10, 10, 10, 30, 30] * 8 + [10], states=2, method="counts")
    >>> fit.levels.tolist()
    [10.0, 30.0]
    >>> fit.economy.round(3).tolist()
    [[0.667, 0.333], [0.5, 0.5]]

    A model whose demand shrinks by 2% a year for 30 years, with a benefit of 3 a unit:

    >>> fit = amlib.fit_demand([5, 7, 8, 6, 4, 5, 7, 6, 3, 5], growth=-0.02, horizon=30)
    >>> fit.apply_to(amlib.port_case(), benefit_per_unit=3).shape
    (155, 5)
    """
    states = whole_number("states", states, 2, MAX_STATES)
    check_choice("method", method, ("autoregression", "counts"))
    check_choice("per_year", per_year, ("sum", "mean"))
    _check_path(trend, driver is not None, relation, growth, horizon)
    layout = SeriesLayout(
        demand=demand,
        time=time,
        per_year=per_year,
        date_order=date_order,
        where=where,
        years_across=years_across,
        missing=missing,
        driver=driver,
        add_parts=sum,
    )
    notes: list[str] = []
    remarks = Remarks(notes, warnings=[])
    yearly, drivers = read_series(series, layout, remarks)
    years = yearly.index.to_numpy()
    amounts = yearly.to_numpy()
    moves = int(np.sum(np.diff(years) == 1))
    if moves < MIN_MOVES:
        raise ModelError(
            f"The series has {moves} move(s) from one complete year to the next, and π needs at "
            f"least {MIN_MOVES}. Use a longer series, or type π into the model. "
            f"{' '.join(notes)}".strip()
        )

    _require_swings(amounts, amounts)
    if drivers is None:
        path = _path_in_time(yearly, trend, growth, remarks)
    else:
        path = fit_driver(yearly, drivers, relation or "linear", monotone, remarks)
        _require_swings(path.trend.removed(amounts), amounts, f" around {path.name}")
    adjusted = path.trend.removed(amounts)
    outlook = path.outlook
    if growth is not None:
        outlook = stated_growth(growth, horizon, notes)

    chain: Counts | FittedAutoregression
    if method == "counts":
        chain = count_moves(years, adjusted, states, monotone)
        ending = ", under (14)." if monotone else "."
        notes.append(f"π was counted from {moves:,} moves{ending}")
    else:
        regressor = path.trend.regressor
        chain = fit_autoregression(years, adjusted, states, monotone, regressor, path.swings)
        notes.append(
            f"π comes from an autoregression with ρ = {chain.persistence:.3f} "
            f"and yearly shocks of σ = {format_number(chain.shock)}."
        )

    _warn_of_weak_states(chain, amounts, path.trend, remarks, driven=drivers is not None)
    remedy = ""
    if drivers is None and growth is None:
        remedy = "Or give a --driver that explains it, or --growth to let demand go on changing."
    for doubt in contradictions(yearly, path.trend, path.name, remedy):
        notes.append(doubt)
        remarks.warn(doubt)

    history = pd.DataFrame({"demand": amounts}, index=yearly.index)
    history["trend"] = path.trend.line(years)
    history["adjusted"] = adjusted
    history["state"] = np.searchsorted(chain.edges, adjusted) + 1
    if drivers is not None:
        history["driver"] = drivers
    return DemandFit(
        economy=chain.economy(),
        levels=chain.levels,
        history=history,
        notes=tuple(notes),
        relation=path.relation,
        _chain=chain,
        _trend=path.trend,
        _outlook=outlook,
        warnings=tuple(remarks.warnings),
    )


def _path_in_time(
    yearly: pd.Series, kind: str | None, growth: float | None, remarks: Remarks
) -> DemandPath:
    """The trend of this kind, or else the mean of a series that is found to have none."""
    amounts = yearly.to_numpy()
    trend = time_trend(yearly, kind)
    if trend.regressor is None:
        check_for_trend(yearly, remarks, chosen=kind is not None)
        return DemandPath(trend, "its mean")
    _require_swings(trend.removed(amounts), amounts, " around its trend")
    ending = ": the model assumes that the trend stops there." if growth is None else "."
    remarks.notes.append(
        f"The {kind} trend was removed. Levels stand around its value in {yearly.index[-1]}, "
        f"{format_number(trend.centre)}{ending}"
    )
    return DemandPath(trend, "its trend")


def _check_path(trend: Any, driven: bool, relation: Any, growth: Any, horizon: Any) -> None:
    """Refuse options that contradict each other, or that would be ignored."""
    if trend is not None:
        check_choice("trend", trend, ("linear", "exponential", "none"))
    if relation is not None:
        check_choice("relation", relation, ("linear", "log"))
    if driven and trend not in (None, "none"):
        raise ModelError(
            "Give a driver or a trend, not both: the driver takes the trend's place. "
            "For demand that changes by a percentage of the driver's, choose the relation 'log'."
        )
    if driven and growth is not None:
        raise ModelError(
            "Give a driver or growth, not both. With a driver, the forecast is in the rows that "
            "have the driver and no demand."
        )
    if relation is not None and not driven:
        raise ModelError("The relation is that of demand to a driver. Name its column as driver.")
    if horizon is not None and growth is None:
        raise ModelError("The horizon says how long growth goes on. Give growth too.")


def _require_swings(adjusted: np.ndarray, amounts: np.ndarray, around: str = "") -> None:
    """Refuse a series in which `adjusted` is constant, against the size of `amounts`."""
    if np.ptp(adjusted) <= 1e-9 * np.abs(amounts).max():
        raise ModelError(
            f"Demand does not vary{around}, so there is one economic state. "
            "Give the model one benefit, and economy = [[1]]."
        )


def _warn_of_weak_states(
    chain: Counts | FittedAutoregression,
    amounts: np.ndarray,
    trend: Trend,
    remarks: Remarks,
    driven: bool,
) -> None:
    """Warn of a row of π from few moves, and of a level below 0."""
    if isinstance(chain, Counts):
        fewest = chain.moves.sum(axis=1).min()
        if fewest < MOVES_A_STATE:
            remarks.warn(
                f"A row of π rests on only {fewest:.0f} move(s), so its zeros and ones mean "
                "little. Choose fewer states, or the method 'autoregression'."
            )
    if chain.levels[0] < 0 <= amounts.min():
        remedies = ["fewer states"] if len(chain.levels) > 2 else []
        if not trend.proportional and amounts.min() > 0:
            remedies.append("the relation 'log'" if driven else "the trend 'exponential'")
        if not isinstance(chain, Counts):
            remedies.append("the method 'counts'")
        remarks.warn(
            f"The lowest level is {format_number(chain.levels[0])}, though demand never was "
            f"below 0. Try {', or '.join(remedies or ['a shorter series'])}."
        )
