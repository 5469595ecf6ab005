"""From a table in any layout to the histories of facilities, as tidy numbers."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.records.advice import lacking_options, mixed_facilities_warning, other_layouts
from amlib.practice.records.covariates import Covariate, read_covariates, terms_of
from amlib.practice.records.layout_options import Layout
from amlib.practice.records.left_out import LeftOut
from amlib.practice.records.ratings import Scale
from amlib.practice.records.readings import Readings, take_readings
from amlib.practice.records.repairs import MARKED_REPAIR, after_repairs, marked
from amlib.practice.records.repeats import RULES, one_reading_a_visit
from amlib.practice.records.steps import as_list, check_choice, join_id, one_table, years_into_rows
from amlib.practice.records.times import Clock, gaps, read_clock
from amlib.practice.tables.cells import find_column
from amlib.practice.tables.source import source_of


@dataclass(frozen=True)
class Inspections:
    """Histories of condition. The arrays have an entry an inspection, by history and then time.

    A history is one facility's, from when it was built or repaired if that is known. A row that
    is a pair of inspections is a history of two, at times 0 and its gap. No two inspections of a
    history share a time. Histories of one inspection, and ratings that improve, are still here.

    Attributes
    ----------
    history : ndarray of int, shape (n,)
        The number of the history. It never falls.
    years : ndarray, shape (n,)
        The time of the inspection, in years.
    condition : ndarray of int, shape (n,)
        Counted from 0, the best.
    as_new : ndarray of bool, shape (n,)
        Whether this is the time built. Nobody rated the facility then, so nobody erred.
    covariate_values : ndarray, shape (terms, n)
        NaN if missing.
    rows : ndarray of int, shape (n,)
        The position in `table` of the row that each came from.
    ids : ndarray, shape (n,)
        The user's id of the facility.
    scale : Scale
        The conditions.
    covariates : tuple of Covariate
    table : DataFrame
        The records, after joining files, choosing rows, and turning years into rows.
    layout : Layout
        With `time` and `condition` naming columns of `table`.
    left_out : DataFrame
        From `LeftOut.to_frame`.
    unit_assumed : bool
        Whether the times are plain numbers, and nobody said that they are years.
    notes : tuple of str
        What else was done to the records.
    warnings : tuple of str
        For a fit to give, once it is sure not to be refused.
    """

    history: np.ndarray
    years: np.ndarray
    condition: np.ndarray
    as_new: np.ndarray
    covariate_values: np.ndarray
    rows: np.ndarray
    ids: np.ndarray
    scale: Scale
    covariates: tuple[Covariate, ...]
    table: pd.DataFrame
    layout: Layout
    left_out: pd.DataFrame
    unit_assumed: bool
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the inspections.

        Returns
        -------
        DataFrame
            A row for each. An id with several histories has their numbers after it: "B7 #2".
        """
        ids = pd.Series(self.ids)
        histories = pd.Series(self.history).groupby(ids, sort=False)
        several = histories.transform("nunique") > 1
        if several.any():
            number = histories.rank(method="dense").astype(int).astype(str)
            ids = ids.astype(str)
            ids[several] += " #" + number
        files, rows = source_of(self.table, self.rows)
        columns = {
            "id": ids,
            "time": self.years,
            "rating": np.array(self.scale.names, dtype=object)[self.condition],
            "condition": self.condition + 1,
            "file": files,
            "row": rows,
        }
        if self.layout.starts_from_new:
            columns["new"] = self.as_new
        taken = {*columns, "years_to_next"}
        for term, values in zip(terms_of(self.covariates), self.covariate_values):
            columns[f"covariate {term}" if term in taken else term] = values
        return pd.DataFrame(columns)


def read_inspections(records: Any, layout: Layout) -> Inspections:
    """Read the inspections in a table of any layout.

    Parameters
    ----------
    records : DataFrame, or a list of them
    layout : Layout
        What the rows and columns are.

    Returns
    -------
    Inspections

    Raises
    ------
    ModelError
        If the layout is incomplete or does not suit the table, or a cell cannot be read.
    """
    layout.check()
    check_choice("repeats", layout.repeats, RULES)
    table = one_table(records, "records", layout.where)
    layout = replace(
        layout, id=_listed(table, layout.id), condition=_listed(table, layout.condition)
    )
    if layout.lacking():
        raise lacking_options(table, layout)
    _require_columns(table, layout)
    if layout.is_pairs:
        return _from_pair_rows(table, layout)
    if layout.id is None:  # With no id, each row is a facility.
        codes = np.arange(len(table))
        ids = np.arange(1, len(table) + 1)
    else:
        codes, ids = join_id(table, layout.id)
    if layout.years_across:
        [quantity] = as_list(layout.condition)
        table, origin = years_into_rows(table, quantity)
        codes = codes[origin]
        layout = replace(layout, time=table.columns[-2], condition=table.columns[-1])
    return _from_inspection_rows(table, layout, codes, ids)


def _from_inspection_rows(
    table: pd.DataFrame, layout: Layout, facility: np.ndarray, ids: np.ndarray
) -> Inspections:
    """The inspections in a table whose row i is one of the facility `ids[facility[i]]`."""
    readings = take_readings(table, as_list(layout.condition), layout)
    covariates, values = read_covariates(table, layout.covariates, readings.scale)
    clock = read_clock(table, layout)
    years = clock.years

    left_out = LeftOut(table)
    rows = left_out.drop("no id", np.arange(len(table)), facility < 0)
    reason = "no age" if layout.time is None else "no time"
    rows = left_out.drop(reason, rows, np.isnan(years[rows]))
    rows = _rated(rows, readings, left_out)

    # Number the visits by facility and then time. One sort of these is quicker than np.lexsort.
    visit = facility[rows] * len(rows) + np.unique(years[rows], return_inverse=True)[1]
    id_warning = mixed_facilities_warning(table, layout, readings, facility, rows, visit)
    rows, condition = one_reading_a_visit(rows, visit, readings, values, left_out, layout.repeats)

    begins, built = _history_starts(table, layout, clock, facility, rows, left_out)
    alone = rows[begins & np.append(begins[1:], True) & np.isnan(built)]
    has_others = np.bincount(facility[rows], minlength=len(ids) + 1)[facility] > 1
    _note_lone_inspections(alone, has_others, layout, clock, left_out)

    # An inspection that follows the time built stands twice, and the first copy becomes that time.
    source = np.repeat(np.arange(len(rows)), 1 + ~np.isnan(built))
    as_new = np.diff(source, append=-1) == 0
    rows = rows[source]
    return Inspections(
        history=(np.cumsum(begins) - 1)[source],
        years=np.where(as_new, built[source], years[rows]),
        condition=np.where(as_new, 0, condition[source]),
        as_new=as_new,
        covariate_values=values[:, rows],
        rows=rows,
        ids=ids[facility[rows]],
        scale=readings.scale,
        covariates=covariates,
        table=table,
        layout=layout,
        left_out=left_out.to_frame(),
        unit_assumed=not clock.calendar and layout.time_unit is None,
        notes=readings.notes,
        warnings=tuple(filter(None, [readings.warning, clock.warning, id_warning])),
    )


def _history_starts(
    table: pd.DataFrame,
    layout: Layout,
    clock: Clock,
    facility: np.ndarray,
    rows: np.ndarray,
    left_out: LeftOut,
) -> tuple[np.ndarray, np.ndarray]:
    """Which of the sorted `rows` begin a history; and for each, the time built before it, or NaN.

    A history begins at a facility's first inspection, and after each rebuilding or repair.
    """
    begins = np.diff(facility[rows], prepend=-1) != 0
    inspected = clock.years[rows]
    built = clock.built[rows]
    if layout.starts_from_new:
        left_out.note("the time built, which is after the inspection", rows[built > inspected])
        rebuilt = built > np.roll(inspected, 1)  # since the facility's previous inspection
        new = (built <= inspected) & (begins | rebuilt)
        begins |= new
        built = np.where(new & (built < inspected), built, np.nan)
    if layout.repaired is not None:
        marks = marked(table, layout.repaired)
        repaired = after_repairs(marks, facility, clock.years, rows) & ~begins
        left_out.note(MARKED_REPAIR, rows[repaired], "pairs")
        begins |= repaired
    return begins, built


def _note_lone_inspections(
    alone: np.ndarray, has_others: np.ndarray, layout: Layout, clock: Clock, left_out: LeftOut
) -> None:
    """Count each row that is all of its history, and so forms no pair, under its first cause.

    `has_others` says, for each row of the table, whether its facility has several inspections.
    """
    causes = {
        "the only usable inspection before or since a repair or rebuilding": has_others,
        "no age or time built, and no other inspection": (
            np.isnan(clock.built) & layout.starts_from_new
        ),
        "inspected only when new": clock.built == clock.years,
    }
    for cause, applies in causes.items():
        alone = left_out.drop(cause, alone, applies[alone])
    left_out.note("the facility's only usable inspection", alone)


def _from_pair_rows(table: pd.DataFrame, layout: Layout) -> Inspections:
    """The inspections in a table whose every row is a history of two."""
    before = take_readings(table, [layout.before], layout)
    after = take_readings(table, [layout.after], layout)
    covariates, values = read_covariates(table, layout.covariates, before.scale)
    gap = gaps(table, layout)
    ids = np.arange(1, len(table) + 1)
    if layout.id is not None:  # It only labels the pairs.
        codes, names = join_id(table, layout.id)
        ids = np.append(names.astype(object), "")[codes]

    left_out = LeftOut(table)
    rows = left_out.drop("no gap, or a gap of 0", np.arange(len(table)), ~(gap > 0))
    if layout.repaired is not None:
        rows = left_out.drop(MARKED_REPAIR, rows, marked(table, layout.repaired)[rows])
    rows = _rated(rows, before, left_out, " before")
    rows = _rated(rows, after, left_out, " after")
    twice = rows.repeat(2)
    return Inspections(
        history=np.arange(len(twice)) // 2,
        years=np.column_stack([np.zeros(len(rows)), gap[rows]]).ravel(),
        condition=np.column_stack([before.conditions(rows), after.conditions(rows)]).ravel(),
        as_new=np.zeros(len(twice), dtype=bool),
        covariate_values=values[:, twice],
        rows=twice,
        ids=ids[twice],
        scale=before.scale,
        covariates=covariates,
        table=table,
        layout=layout,
        left_out=left_out.to_frame(),
        unit_assumed=layout.time_unit is None,
        notes=before.notes + after.notes,
        warnings=tuple(filter(None, [before.warning, after.warning])),
    )


def _rated(rows: np.ndarray, readings: Readings, left_out: LeftOut, when: str = "") -> np.ndarray:
    """Those of `rows` that have a clear rating."""
    unrated = np.isnan(readings.values) & ~readings.unclear
    rows = left_out.drop(f"no rating{when}", rows, unrated[rows])
    return left_out.drop(f"{readings.reason}{when}", rows, readings.unclear[rows])


def _listed(table: pd.DataFrame, names: Any) -> Any:
    """`names`, in a list if it is a tuple that is one label of a MultiIndex."""
    return [names] if isinstance(names, tuple) and names in list(table.columns) else names


def _require_columns(table: pd.DataFrame, layout: Layout) -> None:
    """Each column that is named must be there, and have one role."""
    names = [
        *as_list(layout.id),
        layout.time,
        layout.built,
        layout.age,
        layout.before,
        layout.after,
        layout.gap,
        layout.repaired,
    ]
    if not layout.years_across:
        names += as_list(layout.condition)
    try:
        labels = [find_column(table, name) for name in names if name is not None]
    except ModelError as error:
        raise ModelError("\n  ".join([str(error), *other_layouts(table, layout)])) from None
    if len(set(labels)) < len(labels):
        roles = "before, after and gap" if layout.is_pairs else "id, time and condition"
        raise ModelError(
            f"{roles} must be three different columns, and no column may be named twice: {labels}."
        )
