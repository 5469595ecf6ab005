"""This period's work list as a workbook."""

import io
import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from amlib.practice.model_files.workbook_writer import escaped
from amlib.practice.report.network.findings import NetworkFindings
from amlib.practice.report.wording import pick, unit_in, with_unit

_WORDS = {
    "id": ("id", "施設番号"),
    "kind": ("kind", "種別"),
    "before": ("condition", "劣化状態"),
    "action": ("action", "措置"),
    "after": ("condition after", "措置後の状態"),
    "times": ("times its benefit", "現在の便益に対する倍率"),
    "why": ("why it is converted", "廃止の理由"),
    "period": ("year", "年"),
    "closures": ("conversions", "廃止数"),
}
_AMOUNTS = {
    "cost": ("cost", "費用"),
    "removal_cost": ("removal cost", "撤去費"),
    "benefit": ("yearly benefit", "年間便益"),
    "break_even_benefit": ("benefit that would justify keeping it", "存続に見合う年間便益"),
    "budget": ("budget", "予算"),
    "spending": ("mean spending", "平均支出"),
    "shortfall": ("mean shortfall", "平均不足額"),
    "balance": ("mean balance at the year’s end", "年度末の平均残高"),
}
_BY_YEAR = ("period", "budget", "spending", "shortfall", "closures", "balance")


def work_list(
    found: NetworkFindings, unrated: Sequence[str], notes: Sequence[str], carried: pd.DataFrame
) -> bytes:
    """Sheets of this year's actions, the candidates for closure, 30 years, and any omissions.

    The columns of `carried`, whose index is the ids, follow the id on each sheet.
    """
    lang, unit = found.lang, unit_in(found.lang, found.unit)
    headings = {name: pick(lang, *pair) for name, pair in _WORDS.items()}
    headings |= {name: with_unit(lang, pick(lang, *pair), unit) for name, pair in _AMOUNTS.items()}
    headings["note"] = pick(lang, "note", "注意")
    facility = ["id", *["kind"] * ("kind" in found.work), "before"]
    closure = ["removal_cost", "benefit", "break_even_benefit", "times", "why"]
    candidates = found.candidates[facility + closure].astype(object)
    for name in ("break_even_benefit", "times"):
        candidates.loc[candidates[name] == math.inf, name] = pick(lang, "none would", "該当なし")
    years = found.future.to_frame().reset_index()
    sheets = {
        ("Work list", "今年度の措置"): found.work[[*facility, "action", "after", "cost"]],
        ("Closure candidates", "廃止候補"): candidates,
        ("Years", "年次見通し"): years.filter(_BY_YEAR),
    }
    if unrated:
        sheets["Not planned", "計画対象外"] = pd.DataFrame({"id": unrated})
    if notes:
        sheets["Notes", "注意"] = pd.DataFrame({"note": notes})

    book = Workbook(write_only=True)
    for titles, table in sheets.items():
        if "id" in table:
            own = carried.reindex(table["id"]).set_axis(table.index)
            # Named by position, since a user's heading may be the same as one of ours.
            headings |= {f"carried {n}": str(label) for n, label in enumerate(own)}
            own.columns = [f"carried {n}" for n in range(own.shape[1])]
            table = pd.concat([table[["id"]], own, table.drop(columns="id")], axis=1)
        _fill(book.create_sheet(pick(lang, *titles)), table, headings, lang)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _fill(sheet: Any, table: pd.DataFrame, headings: Mapping[str, str], lang: str) -> None:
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
    ours = [not name.startswith("carried ") for name in table]
    for row in table.itertuples(index=False):
        sheet.append([_cell(sheet, value, rounded) for value, rounded in zip(row, ours)])


def _cell(sheet: Any, value: Any, rounded: bool) -> Any:
    """Only our own amounts are `rounded` for show. A carried year or latitude keeps its digits."""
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
    cell.data_type, cell.quotePrefix = "s", True
    return cell
