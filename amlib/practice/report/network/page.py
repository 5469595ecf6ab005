"""Writing a plan's folder: the workbook and the page."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.network.plan import NetworkPlan
from amlib.practice.report.catalogue import translate
from amlib.practice.report.network import pictures
from amlib.practice.report.network.findings import PERIODS, NetworkFindings
from amlib.practice.report.network.summary import alerts
from amlib.practice.report.network.workbook import work_list
from amlib.practice.report.templating import render
from amlib.practice.report.wording import Money
from amlib.practice.tables.disk import check_target, write_atomically

PAGE = "plan.html"
WORKBOOK = "work_list.xlsx"
CANDIDATES_SHOWN = 50
REPAIRS_SHOWN = 20


def check_folder(folder: Path, force: bool) -> None:
    """Refuse to replace a work list unasked: it may have been edited since it was written.

    Parameters
    ----------
    folder : Path
    force : bool
        Whether an earlier plan there may be replaced.

    Raises
    ------
    ModelError
        If `folder` is a file, or writing there would lose something.
    """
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
    """Write the workbook and the page, once both are ready.

    Parameters
    ----------
    plan : NetworkPlan
    folder : Path
    title : str
    lang : {"en", "ja"}
    notes : list of str
        Plain text for the top of the page, after the plan's own alerts.
    unrated, unscaled : list of str
        The ids left out for want of a rating, or of a scale.
    carried : DataFrame, optional
        Columns to show beside the ids, which are its index.
    options : dict, optional
        Each flag of the command and its values, for the page to record.
    progress : bool, optional
        Whether to show a bar.

    Returns
    -------
    NetworkFindings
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
    """A carried cell as the page shows it."""
    if pd.isna(cell):
        return ""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def _amounts(found: NetworkFindings) -> dict[str, tuple[Money, list[float]]]:
    """For each of the inventory's amounts, its format, and its least, median, most and total."""
    amounts = {}
    for name, each in found.amounts.items():
        unit = "" if name.endswith("scale") else found.unit
        # A scale has no unit to hold a multiple, so its size must not bring one in.
        size = np.abs(each).max() if unit else min(np.abs(each).max(), 1000)
        figures = [each.min(), np.median(each), each.max(), each.sum()]
        amounts[name] = Money(unit, size, found.lang), figures
    return amounts


def _render(
    found: NetworkFindings,
    title: str,
    notes: Sequence[str],
    carried: pd.DataFrame,
    options: Mapping[str, Sequence[str]],
) -> str:
    """The page's HTML."""
    shown = found.candidates.head(CANDIDATES_SHOWN)
    typical = shown["benefit"].abs().median() if len(shown) else 0
    future = found.future
    closed = translate(found.lang, "converted")
    return render(
        "network.html",
        found.lang,
        found=found,
        title=title,
        notes=notes,
        benefit_money=Money(found.unit, typical, found.lang),
        candidates=_rows(shown, carried),
        repairs=_rows(found.work[found.work["group"] == "repair"].head(REPAIRS_SHOWN), carried),
        carried=list(carried.columns),
        options=options,
        amounts=_amounts(found),
        periods=PERIODS,
        workbook=WORKBOOK,
        spending=pictures.as_svg(pictures.spending, future, found.money),
        balance=pictures.as_svg(pictures.balance, future, found.money) if found.fund.save else None,
        conditions=pictures.as_svg(
            pictures.conditions, future, found.condition_names, found.lang, closed
        ),
        value_by_budget=pictures.as_svg(pictures.value_by_budget, found.budgets, found.value_money),
        infinite=float("inf"),
    )
