"""From a table in any layout to the histories of facilities, as tidy numbers."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.records.account import Account
from amlib.practice.records.advice import lacking_options, other_layouts, wider_id
from amlib.practice.records.covariates import Covariate, read_covariates
from amlib.practice.records.layout_options import Layout
from amlib.practice.records.ratings import Scale
from amlib.practice.records.readings import Readings, take_readings
from amlib.practice.records.repairs import MARKED_REPAIR, after_repairs, marked
from amlib.practice.records.repeats import check_rule, one_reading_a_visit
from amlib.practice.records.steps import as_list, join_id, one_table, years_into_rows
from amlib.practice.records.times import Clock, gaps, read_clock
from amlib.practice.tables.cells import find_column
from amlib.practice.tables.source import source_of


@dataclass(frozen=True)
class Inspections:
    """Histories of condition. The arrays have an entry an inspection, by history and then time.

    A history is one facility's, from when it was built or repaired if that is known. A row that
    is a pair of inspections is a history of two, at times 0 and its gap. No two inspections of a
    history share a time. Histories of one inspection, and ratings that improve, are still here.
    """

    facility: np.ndarray  # the number of the history; it never falls
    years: np.ndarray
    condition: np.ndarray  # counted from 0
    exact: np.ndarray  # True for the time built: nobody rated the facility, so nobody erred
    values: np.ndarray  # a row for each term of the covariates; NaN if missing
    rows: np.ndarray  # the position in `table` of the row that each came from
    ids: np.ndarray  # the user's id of the facility
    scale: Scale
    covariates: tuple[Covariate, ...]
    table: pd.DataFrame  # after joining files, choosing rows, and turning years into rows
    layout: Layout  # with `time` and `condition` naming columns of `table`
    left_out: pd.DataFrame
    unit_assumed: bool  # the times are plain numbers, and nobody said that they are years
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # for a fit to give, once it is sure not to be refused

    def to_frame(self) -> pd.DataFrame:
        """A row for each. An id with several histories has their numbers after it: "B7 #2"."""
        ids = pd.Series(self.ids)
        histories = pd.Series(self.facility).groupby(ids, sort=False)
        if (several := histories.transform("nunique") > 1).any():
            number = histories.rank(method="dense").astype(int).astype(str)
            ids = ids.astype(str).mask(several, ids.astype(str) + " #" + number)
        files, rows = source_of(self.table, self.rows)
        columns = {
            "id": ids,
            "time": self.years,
            "rating": np.array(self.scale.names, dtype=object)[self.condition],
            "condition": self.condition + 1,
            "file": files,
            "row": rows,
            **({"new": self.exact} if self.layout.starts_from_new else {}),
        }
        terms = [term for each in self.covariates for term in each.terms]
        taken = {*columns, "years_to_next"}
        names = [f"covariate {term}" if term in taken else term for term in terms]
        return pd.DataFrame(columns | dict(zip(names, self.values)))


def read_inspections(records: Any, layout: Layout) -> Inspections:
    """The inspections in a table, or in a list of tables."""
    layout.check()
    check_rule(layout.repeats)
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
        codes, ids = np.arange(len(table)), np.arange(1, len(table) + 1)
    else:
        codes, ids = join_id(table, layout.id)
    if layout.years_across:
        [quantity] = as_list(layout.condition)
        table, origin = years_into_rows(table, quantity)
        codes, layout = codes[origin], replace(layout, time=table.columns[-2])
        layout = replace(layout, condition=table.columns[-1])
    return _from_inspection_rows(table, layout, codes, ids)


def _from_inspection_rows(
    table: pd.DataFrame, layout: Layout, facility: np.ndarray, ids: np.ndarray
) -> Inspections:
    readings = take_readings(table, as_list(layout.condition), layout)
    covariates, values = read_covariates(table, layout.covariates, readings.scale)
    clock = read_clock(table, layout)
    years = clock.years

    account = Account(table)
    rows = account.drop("no id", np.arange(len(table)), facility < 0)
    rows = account.drop("no age" if layout.time is None else "no time", rows, np.isnan(years[rows]))
    rows = _rated(rows, readings, account)
    # One sort of whole numbers is quicker than np.lexsort.
    visit = facility[rows] * len(rows) + np.unique(years[rows], return_inverse=True)[1]
    scores = readings.bands is not None
    mixed = wider_id(table, layout, readings, facility, rows, visit)
    rows, reading = one_reading_a_visit(
        rows, visit, readings.values, values, account, rule=layout.repeats, scores=scores
    )

    begins = np.diff(facility[rows], prepend=-1) != 0
    built = clock.built[rows]
    if layout.starts_from_new:
        account.note("the time built, which is after the inspection", rows[built > years[rows]])
        # A time built after the facility's previous inspection is a rebuilding.
        new = (built <= years[rows]) & (begins | (built > np.roll(years[rows], 1)))
        begins, built = begins | new, np.where(new & (built < years[rows]), built, np.nan)
    if layout.repaired is not None:
        repaired = after_repairs(marked(table, layout.repaired), facility, years, rows) & ~begins
        account.note(MARKED_REPAIR, rows[repaired], "pairs")
        begins |= repaired
    alone = rows[begins & np.append(begins[1:], True) & np.isnan(built)]
    has_others = np.bincount(facility[rows], minlength=len(ids) + 1)[facility] > 1
    for reason, fits in _why_unpaired(layout, clock, has_others).items():
        alone = account.drop(reason, alone, fits[alone])
    # An inspection that follows the time built stands twice, and the first copy becomes that time.
    each = np.repeat(np.arange(len(rows)), 1 + ~np.isnan(built))
    exact = np.append(np.diff(each) == 0, False)[: len(each)]
    rows = rows[each]
    return Inspections(
        facility=(np.cumsum(begins) - 1)[each],
        years=np.where(exact, built[each], years[rows]),
        condition=np.where(exact, 0, readings.conditions(reading)[each]),
        exact=exact,
        values=values[:, rows],
        rows=rows,
        ids=ids[facility[rows]],
        scale=readings.scale,
        covariates=covariates,
        table=table,
        layout=layout,
        left_out=account.to_frame(),
        unit_assumed=not clock.calendar and layout.time_unit is None,
        notes=readings.notes,
        warnings=tuple(filter(None, [readings.warning, clock.warning, mixed])),
    )


def _why_unpaired(layout: Layout, clock: Clock, split: np.ndarray) -> dict[str, np.ndarray]:
    """Why a row's inspection may be all of its history: for each cause, the rows that it fits."""
    return {
        "the only usable inspection before or since a repair or rebuilding": split,
        "no age or time built, and no other inspection": (
            np.isnan(clock.built) & layout.starts_from_new
        ),
        "inspected only when new": clock.built == clock.years,
        "the facility's only usable inspection": np.ones(len(split), bool),
    }


def _from_pair_rows(table: pd.DataFrame, layout: Layout) -> Inspections:
    both = [take_readings(table, [name], layout) for name in (layout.before, layout.after)]
    covariates, values = read_covariates(table, layout.covariates, both[0].scale)
    gap = gaps(table, layout)
    ids = np.arange(1, len(table) + 1)
    if layout.id is not None:  # It only labels the pairs.
        codes, names = join_id(table, layout.id)
        ids = np.append(names.astype(object), "")[codes]

    account = Account(table)
    rows = account.drop("no gap, or a gap of 0", np.arange(len(table)), ~(gap > 0))
    if layout.repaired is not None:
        rows = account.drop(MARKED_REPAIR, rows, marked(table, layout.repaired)[rows])
    for readings, when in zip(both, (" before", " after")):
        rows = _rated(rows, readings, account, when)
    twice = rows.repeat(2)
    return Inspections(
        facility=np.arange(len(twice)) // 2,
        years=np.column_stack([np.zeros(len(rows)), gap[rows]]).ravel(),
        condition=np.column_stack([each.conditions(each.values[rows]) for each in both]).ravel(),
        exact=np.zeros(len(twice), dtype=bool),
        values=values[:, twice],
        rows=twice,
        ids=ids[twice],
        scale=both[0].scale,
        covariates=covariates,
        table=table,
        layout=layout,
        left_out=account.to_frame(),
        unit_assumed=layout.time_unit is None,
        notes=both[0].notes + both[1].notes,
        warnings=tuple(each.warning for each in both if each.warning),
    )


def _rated(rows: np.ndarray, readings: Readings, account: Account, when: str = "") -> np.ndarray:
    unrated = np.isnan(readings.values) & ~readings.unclear
    rows = account.drop(f"no rating{when}", rows, unrated[rows])
    return account.drop(f"{readings.reason}{when}", rows, readings.unclear[rows])


def _listed(table: pd.DataFrame, names: Any) -> Any:
    """A tuple that is one label, of a MultiIndex, is not several columns."""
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
    names += [] if layout.years_across else as_list(layout.condition)
    try:
        labels = [find_column(table, name) for name in names if name is not None]
    except ModelError as error:
        raise ModelError("\n  ".join([str(error), *other_layouts(table, layout)])) from None
    if len(set(labels)) < len(labels):
        three = "before, after and gap" if layout.is_pairs else "id, time and condition"
        raise ModelError(
            f"{three} must be three different columns, and no column may be named twice: {labels}."
        )
