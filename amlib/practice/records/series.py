"""From a table of demand, in any layout, to demand and its driver by year."""

import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.records.remarks import Remarks
from amlib.practice.records.series_advice import years_across_advice
from amlib.practice.records.steps import (
    as_list,
    is_list_of_tables,
    one_table,
    without_missing,
    years_into_rows,
)
from amlib.practice.records.yearly import (
    MONTH_HEADINGS,
    Recorded,
    SeriesLayout,
    yearly_demand,
    yearly_driver,
)
from amlib.practice.tables.cells import distinct_texts, find_column, is_blank, name_key

YEAR_HEADINGS = ("year", "fiscalyear", "fy", "年", "年度")
QUARTER_HEADINGS = ("quarter", "四半期")
DATE_HEADINGS = ("date", "period", "time", "timeperiod", "日付", "年月", "年月日")


def read_series(
    series: Any, layout: SeriesLayout, remarks: Remarks
) -> tuple[pd.Series, pd.Series | None]:
    """Read demand, and any driver, by year.

    Parameters
    ----------
    series : DataFrame, Series or list
        As `fit_demand` takes it.
    layout : SeriesLayout
        What the rows and columns are.
    remarks : Remarks
        What is done or left out on the way is added to it.

    Returns
    -------
    demand : Series
        In each complete year.
    driver : Series or None
        It has a value for each of those years, and may have earlier and later ones.

    Raises
    ------
    ModelError
        If the layout does not suit the series, or a cell cannot be read.
    """
    driver = layout.driver
    named = layout.demand is not None or layout.where is not None or layout.years_across
    table = None
    if named or is_list_of_tables(series) or isinstance(series, pd.DataFrame | dict):
        table = one_table(series, "series", layout.where)
        if driver is not None:  # a file with only the driver, or only the demand, is no mistake
            table = table.copy(deep=False)
            table.attrs.pop("lacking", None)
        recorded = _from_table(table, layout.demand, layout)
    elif np.ndim(series) != 1 or layout.time is not None:
        raise ModelError(
            "series must be a list with one number a year, or a DataFrame with demand= naming "
            "its column. For a file, pass amlib.read_table(path)."
        )
    else:
        recorded = _from_index(series, "demand")
    recorded = _without(recorded, layout.missing)
    if driver is None:
        return yearly_demand(recorded, layout, remarks), None

    driver_rows = None
    if isinstance(driver, pd.Series):
        given = _from_index(driver, "driver")
    elif table is None or not isinstance(driver, Hashable):
        raise ModelError(
            "driver must name a column of the table of demand, or be a Series indexed by years."
        )
    else:
        given = _from_table(table, driver, layout)
        if given.values.name == recorded.values.name:
            raise ModelError(f"{driver!r} is the demand itself. Name another column as driver.")
        if not layout.years_across:
            driver_rows = given.values.notna().to_numpy()
    drivers, driver_notes = yearly_driver(_without(given, layout.missing), layout.date_order)
    yearly = yearly_demand(recorded, layout, remarks, driver_rows)
    remarks.notes += driver_notes
    return _matched(yearly, drivers, remarks.notes), drivers


def _matched(demand: pd.Series, driver: pd.Series, notes: list[str]) -> pd.Series:
    """The years of demand that have a driver."""
    known = demand.index.isin(driver.index)
    if len(demand) and not known.any():
        raise ModelError(
            f"No year has both a demand and the driver {driver.name!r}. Demand runs from "
            f"{demand.index[0]} to {demand.index[-1]}: give the driver for those years. If it is "
            "in another file, keep that file's rows too, with --where COLUMN=VALUE COLUMN=."
        )
    if not known.all():
        notes.append(
            f"Left out {np.sum(~known)} year(s) with no {driver.name!r}; "
            f"the first is {demand.index[~known][0]}."
        )
    return demand[known]


def _without(recorded: Recorded, missing: Any) -> Recorded:
    """The series, empty wherever it holds a code for "not known"."""
    return recorded._replace(values=without_missing(recorded.values, missing))


def _from_index(series: Any, name: str) -> Recorded:
    """A list, counted from year 1, or a Series indexed by time."""
    values = pd.Series(series, name=getattr(series, "name", None) or name)
    if isinstance(values.index, pd.MultiIndex):
        if values.index.nlevels != 2:
            raise ModelError("A Series must be indexed by time alone, or by year and month.")
        times = [column for _, column in values.index.to_frame(index=False).items()]
    else:
        counted = values.index.equals(pd.RangeIndex(len(values)))
        times = [pd.Series(values.index + 1 if counted else values.index, name="index")]
    return Recorded(values, times, pd.DataFrame())


def _from_table(table: pd.DataFrame, name: Hashable | None, layout: SeriesLayout) -> Recorded:
    """The series in the column `name`, or under the years of that quantity."""
    if layout.years_across:
        if layout.time is not None:
            raise ModelError("With --years-across the headings are the time. Leave out --time.")
        long, _ = years_into_rows(table, name)
        values = long.iloc[:, -1].rename(name or "demand")
        return Recorded(values, [long.iloc[:, -2]], long.iloc[:, :-2])

    columns = f"The columns are {', '.join(map(repr, table.columns))}."
    across = years_across_advice(table)
    if name is None:
        raise ModelError(
            across
            or f"Say which column is the demand: --demand COLUMN (in Python, demand=). {columns}"
        )
    try:
        label = find_column(table, name)
        if layout.time is None:
            names = _time_headings(table)
        else:
            names = [find_column(table, each) for each in as_list(layout.time)]
    except ModelError as error:
        raise ModelError(across or str(error)) from None
    if not 1 <= len(names) <= 2 or label in names:
        raise ModelError(
            across
            or "Say which column, other than the demand, holds the time: --time DATE, --time YEAR "
            f"or --time YEAR MONTH (in Python, time=). {columns}"
        )
    if len(names) == 2 and _says_nothing(table[names[1]]):  # only the yearly rows were chosen
        names = names[:1]
    return Recorded(table[label], [table[n] for n in names], table.drop(columns=[label, *names]))


def _says_nothing(column: pd.Series) -> bool:
    """Whether a column is blank, or the same in every row."""
    texts = distinct_texts(column)[1]
    return len(texts) == 1 or all(map(is_blank, texts))


def _time_headings(table: pd.DataFrame) -> list[Hashable]:
    """The one or two columns whose headings say that they hold the time; or none."""
    year = _first_headed(table, YEAR_HEADINGS)
    part = _first_headed(table, MONTH_HEADINGS + QUARTER_HEADINGS)
    if part:  # A column headed "month" may hold whole dates, like 2020-04.
        _, texts = distinct_texts(table[part[0]])
        if any(len(re.sub(r"\D", "", text)) >= 4 for text in texts):
            return part
    if year and part:
        return year + part
    return _first_headed(table, DATE_HEADINGS) or year or part


def _first_headed(table: pd.DataFrame, headings: tuple[str, ...]) -> list[Hashable]:
    """A list of the first column that has one of these headings; empty if none has."""
    return [label for label in table.columns if name_key(label) in headings][:1]
