"""This period's work list as a workbook."""

import io
import math
from collections.abc import Sequence
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from amlib.practice.model_files.workbook_writer import escaped
from amlib.practice.report.catalogue import translate
from amlib.practice.report.network.findings import NetworkFindings
from amlib.practice.report.wording import Money

HEADINGS = {
    "id": "id",
    "kind": "kind",
    "before": "condition",
    "action": "action",
    "after": "condition after",
    "times": "times its benefit",
    "why": "why it is converted",
    "period": "year",
    "closures": "conversions",
    "note": "note",
}
MONEY_HEADINGS = {
    "cost": "cost",
    "removal_cost": "removal cost",
    "benefit": "yearly benefit",
    "break_even_benefit": "benefit that would justify keeping it",
    "budget": "budget",
    "spending": "mean spending",
    "shortfall": "mean shortfall",
    "balance": "mean balance at the year’s end",
}
_WORK = ("id", "kind", "before", "action", "after", "cost")
_CANDIDATES = (
    "id",
    "kind",
    "before",
    "removal_cost",
    "benefit",
    "break_even_benefit",
    "times",
    "why",
)
_BY_YEAR = ("period", "budget", "spending", "shortfall", "closures", "balance")


def work_list(
    found: NetworkFindings, unplanned: Sequence[str], notes: Sequence[str], carried: pd.DataFrame
) -> bytes:
    """Make sheets of this year's actions, the candidates for closure, 30 years, and any omissions.

    Parameters
    ----------
    found : NetworkFindings
    unplanned : list of str
        The ids that were left out.
    notes : list of str
    carried : DataFrame
        Indexed by id. Its columns follow the id on each sheet.

    Returns
    -------
    bytes
        An .xlsx file.
    """
    lang = found.lang
    # `filter` passes over a column that this plan lacks, such as "kind".
    work = found.work.filter(_WORK)
    candidates = found.candidates.filter(_CANDIDATES).astype(object)
    for name in ("break_even_benefit", "times"):
        candidates.loc[candidates[name] == math.inf, name] = translate(lang, "none would")
    sheets = {
        translate(lang, "Work list"): work,
        translate(lang, "Closure candidates"): candidates,
        translate(lang, "Years"): found.future.to_frame().reset_index().filter(_BY_YEAR),
    }
    if unplanned:
        sheets[translate(lang, "Not planned")] = pd.DataFrame({"id": unplanned})
    if notes:
        sheets[translate(lang, "Notes")] = pd.DataFrame({"note": notes})

    caption = Money(found.unit, 0, lang).caption
    headings: dict[Any, str] = {name: translate(lang, text) for name, text in HEADINGS.items()}
    headings |= {name: caption(translate(lang, text)) for name, text in MONEY_HEADINGS.items()}
    # Carried columns go by position, since a user's heading may be the same as one of ours.
    headings.update(enumerate(map(str, carried)))
    positions = range(carried.shape[1])
    book = Workbook(write_only=True)
    for title, table in sheets.items():
        if "id" in table:
            own = carried.reindex(table["id"]).set_axis(table.index).set_axis(positions, axis=1)
            table = pd.concat([table["id"], own, table.drop(columns="id")], axis=1)
        _fill(book.create_sheet(title), table, headings, lang)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _fill(sheet: Any, table: pd.DataFrame, headings: dict[Any, str], lang: str) -> None:
    """Write a table under bold headings that stay in view, with a filter on each."""
    for number, name in enumerate(table, 1):
        letters = len(headings[name]) * (2 if lang == "ja" else 1)
        width = 90 if name == "why" else max(18, letters + 4)
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(table.shape[1])}{len(table) + 1}"
    top = [_text(sheet, headings[name]) for name in table]
    for cell in top:
        cell.font = Font(bold=True)
    sheet.append(top)
    ours = [isinstance(name, str) for name in table]
    for row in table.itertuples(index=False):
        sheet.append([_cell(sheet, value, rounded) for value, rounded in zip(row, ours)])


def _cell(sheet: Any, value: Any, rounded: bool) -> Any:
    """A cell, or None. Only our own amounts are `rounded`: a carried latitude keeps its digits."""
    if isinstance(value, str):
        return _text(sheet, value) if value else None
    if pd.isna(value):
        return None
    cell = WriteOnlyCell(sheet, value)
    if rounded and isinstance(value, float) and not 0 < abs(value) < 0.1:
        cell.number_format = "#,##0" if abs(value) >= 1000 else "#,##0.00"
    return cell


def _text(sheet: Any, text: str) -> Any:
    """A cell that is text and stays text, so that neither 007 nor =A1 changes when edited."""
    cell = WriteOnlyCell(sheet, escaped(text))
    cell.data_type = "s"
    cell.quotePrefix = True
    return cell
