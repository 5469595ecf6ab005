"""Writing a plan's folder: the workbook and the page."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.network.plan import NetworkPlan
from amlib.practice.report.network import pictures
from amlib.practice.report.network.findings import PERIODS, NetworkFindings
from amlib.practice.report.network.summary import alerts
from amlib.practice.report.network.workbook import work_list
from amlib.practice.report.templating import render
from amlib.practice.report.wording import Money, pick
from amlib.practice.tables.disk import check_target, write_atomically
from amlib.version import __version__

PAGE, WORKBOOK = "plan.html", "work_list.xlsx"
CANDIDATES_SHOWN, REPAIRS_SHOWN = 50, 20


def check_folder(folder: Path, force: bool) -> None:
    """A work list may have been edited since it was written, so none is replaced unasked."""
    if folder.exists() and not folder.is_dir():
        raise ModelError(f"{folder} is a file. --out is the folder to write into.")
    # Inputs first, so that nobody is told to give --force in vain.
    for replace in (True, force):
        check_target(folder / WORKBOOK, replace=replace)
        check_target(folder / PAGE, replace=replace)


def write_plan(
    plan: NetworkPlan,
    folder: Path,
    *,
    title: str,
    lang: str = "en",
    notes: Sequence[str] = (),
    unrated: Sequence[str] = (),
    unscaled: Sequence[str] = (),
    carried: pd.DataFrame | None = None,
    options: Mapping[str, Sequence[str]] | None = None,
    progress: bool | None = None,
) -> NetworkFindings:
    """Write both files, once both are ready. `unrated` and `unscaled` are the ids left out.

    `carried` has columns to show beside the ids, which are its index. The page records `options`.
    """
    found = NetworkFindings(plan, lang, progress)
    notes = [*alerts(found, len(unrated)), *notes]
    carried = pd.DataFrame() if carried is None else carried
    page = _render(found, title, notes, carried, options or {})
    workbook = work_list(found, [*unrated, *unscaled], notes, carried)
    write_atomically(folder / WORKBOOK, workbook)
    write_atomically(folder / PAGE, page.encode(errors="replace"))
    return found


def _rows(table: pd.DataFrame, carried: pd.DataFrame) -> list[dict[Any, Any]]:
    """A table's rows, each with the texts of its carried columns."""
    own = carried.reindex(table["id"]).to_numpy(object)
    return [
        {**row, "carried": [_as_text(cell) for cell in cells]}
        for row, cells in zip(table.to_dict("records"), own)
    ]


def _as_text(cell: Any) -> str:
    if pd.isna(cell):
        return ""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def _totals(found: NetworkFindings) -> dict[str, tuple[Money, list[float]]]:
    """For each of the inventory's amounts, its format, and its least, median, most and total."""
    totals = {}
    for name, each in found.amounts.items():
        unit = "" if name.endswith("scale") else found.unit
        # A scale has no unit to hold a multiple, so its size must not bring one in.
        size = np.abs(each).max() if unit else min(np.abs(each).max(), 1000)
        figures = [each.min(), np.median(each), each.max(), each.sum()]
        totals[name] = Money(unit, size, found.lang), figures
    return totals


def _render(
    found: NetworkFindings,
    title: str,
    notes: Sequence[str],
    carried: pd.DataFrame,
    options: Mapping[str, Sequence[str]],
) -> str:
    shown = found.candidates.head(CANDIDATES_SHOWN)
    typical = shown["benefit"].abs().median() if len(shown) else 0
    future, names = found.future, found.condition_names
    closed = pick(found.lang, "converted", "廃止済み")
    return render(
        "network.html",
        found.lang,
        found=found,
        plan=found.plan,
        title=title,
        notes=notes,
        money=found.money,
        worth=found.worth,
        benefit=Money(found.unit, typical, found.lang),
        candidates=_rows(shown, carried),
        repairs=_rows(found.work[found.work["group"] == 1].head(REPAIRS_SHOWN), carried),
        carried=list(carried.columns),
        options=options,
        totals=_totals(found),
        periods=PERIODS,
        workbook=WORKBOOK,
        spending=pictures.as_svg(pictures.spending, future, found.money),
        balance=pictures.as_svg(pictures.balance, future, found.money) if found.fund.save else None,
        conditions=pictures.as_svg(pictures.conditions, future, names, found.lang, closed),
        value_by_budget=pictures.as_svg(pictures.value_by_budget, found.budgets, found.worth),
        infinite=float("inf"),
        version=__version__,
    )
