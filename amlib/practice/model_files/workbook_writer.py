"""A model as a workbook that an engineer can type their own figures into."""

import re
from collections.abc import Iterable, Iterator
from io import BytesIO
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from scipy import sparse

from amlib import labels
from amlib.errors import ModelError
from amlib.model import Model
from amlib.practice.model_files import model_format as form
from amlib.practice.tables.cells import label_key
from amlib.practice.tables.sheets import MAX_CELLS, column_letter

_INSTRUCTIONS = [
    "Each period, the manager of a facility sees the economic state and the facility's condition,",
    "and then does nothing, repairs it, or converts the site to another use.",
    "",
    "1. Type your figures over those on the other sheets. Formulas and percentages are fine.",
    "2. Use one unit of money and one length of period, such as a year, throughout.",
    "3. List economic states from the lowest demand up, and conditions from the best down.",
    "4. For more or fewer economic states, add or delete rows on benefit,",
    "     and both rows and columns on economy.",
    "5. For more or fewer conditions, add or delete rows and columns on cost and deterioration.",
    "6. To name the states, type over the numbers in column A of economy and deterioration.",
    "     Elsewhere use the same names in the same order, or leave the numbers.",
    "7. Save as .xlsx, and run:  amlib solve FILE.xlsx   or   amlib report FILE.xlsx",
    "",
    "Sheets of your own, and a column headed Sum or Notes beside a table, are passed over.",
]
_SUMS_TO_ONE = "Each row sums to 1. An empty cell is 0."
_BOLD = Font("Calibri", 11, bold=True)
_TITLE = Font("Calibri", 14, bold=True)
_GREY = Font("Calibri", 11, color="595959")
_SHADE = PatternFill("solid", fgColor="DDE6F0")
_LEFT = Alignment(horizontal="left")
_RIGHT = Alignment(horizontal="right")
# Past this width, zeros and dashes are left empty: they would be most of the file.
_WIDE = 30
_MAX_ROWS = 1_000_000
_SETTINGS_WIDTHS = (12, 24, 90)


class Sheet(NamedTuple):
    """What to write on one sheet.

    Attributes
    ----------
    title : str
    notes : (str, str)
        What the table means, and how to fill it in.
    headings : list
    rows : list of list
    label_columns : int
        How many columns at the left are labels.
    """

    title: str
    notes: tuple[str, str]
    headings: list[Any]
    rows: list[list[Any]]
    label_columns: int = 1


def to_workbook(model: Model) -> bytes:
    """Write a model as instructions, settings, and a sheet for each table.

    Parameters
    ----------
    model : Model

    Returns
    -------
    bytes
        An .xlsx file.

    Raises
    ------
    ModelError
        If a table is too large for a sheet.
    """
    for field in form.TABLES:
        table = getattr(model, field)
        if sparse.issparse(table):
            columns = 3
            rows = table.nnz
        else:
            columns = table.shape[-1] if table.ndim > 1 else 1
            rows = table.size // columns
        if rows > _MAX_ROWS or (rows + 4) * (columns + 2) > MAX_CELLS:  # with notes and labels
            raise ModelError(f"{field} is too large for a workbook. Save the model as TOML.")
    return workbook_of(list(sheets_of(model)), _INSTRUCTIONS)


def workbook_of(sheets: list[Sheet], instructions: list[str], lang: str = "en") -> bytes:
    """Write some sheets, after one of instructions.

    Parameters
    ----------
    sheets : list of Sheet
    instructions : list of str
        One line each.
    lang : {"en", "ja"}
        Of the title.

    Returns
    -------
    bytes
        An .xlsx file.
    """
    book = Workbook(write_only=True)
    book.properties.creator = "amlib"
    first = book.create_sheet(form.INSTRUCTIONS)
    first.sheet_view.showGridLines = False
    title = "amlib のモデル入力用ブック" if lang == "ja" else "A model for amlib"
    first.column_dimensions["A"].width = 95
    first.append([_cell(first, title, font=_TITLE)])
    for line in ["", *instructions]:
        first.append([line or None])
    for sheet in sheets:
        _write(book.create_sheet(sheet.title), sheet)
    file = BytesIO()
    book.save(file)
    return file.getvalue()


def sheets_of(model: Model) -> Iterator[Sheet]:
    """Lay a model out.

    Parameters
    ----------
    model : Model

    Returns
    -------
    iterator of Sheet
        The settings, and then each table.
    """
    notes = form.EXPLANATIONS
    economies = _labels(model.economy_names, model.shape[0])
    conditions = _labels(model.condition_names, model.shape[1])
    one_theta = not isinstance(model.theta, np.ndarray)
    theta_note = "Empty if there is no other use." if one_theta else "See the sheet theta."
    settings: list[list[Any]] = [
        ["name", model.name, "The facility, for figures and reports."],
        ["unit", model.unit, notes["unit"]],
        ["discount", model.discount, notes["discount"]],
        ["theta", model.theta if one_theta else None, f"{notes['theta']} {theta_note}"],
        ["format", form.FORMAT, "The version of this layout. Leave it as it is."],
    ]
    intro = ("What holds for the whole model.", "Type in the column headed value.")
    yield Sheet("settings", intro, ["setting", "value", "meaning"], settings)

    if not one_theta:
        intro = (notes["theta"], "Leave theta empty on the sheet settings.")
        yield Sheet("theta", intro, ["economic state", "theta"], _rows(economies, model.theta))

    intro = (notes["benefit"], "Give one column, or a column for each condition after repair.")
    headings = ["economic state", *(conditions if model.benefit.ndim == 2 else ["benefit"])]
    yield Sheet("benefit", intro, headings, _rows(economies, model.benefit))

    intro = (notes["cost"], "Include upkeep in each. A dash or an empty cell means not allowed.")
    rows = _rows(conditions, model.cost, np.inf, form.NOT_ALLOWED)
    yield Sheet("cost", intro, ["observed ↓  after repair →", *conditions], rows)

    if sparse.issparse(model.economy):
        intro = ("The chance that one economic state is followed by another.", "Others are 0.")
        rows = list(map(list, form.sparse_entries(model.economy)))
        yield Sheet("economy", intro, ["from", "to", "probability"], rows, 0)
    else:
        intro = (notes["economy"], _SUMS_TO_ONE)
        rows = _rows(economies, model.economy, 0)
        yield Sheet("economy", intro, ["this period ↓  next →", *economies], rows)

    intro = (notes["deterioration"], _SUMS_TO_ONE)
    if model.deterioration.ndim == 3:
        rows = []
        for state, table in zip(economies, model.deterioration):
            rows += [[state, *row] for row in _rows(conditions, table, 0)]
        yield Sheet("deterioration", intro, ["economic state", "condition", *conditions], rows, 2)
    else:
        rows = _rows(conditions, model.deterioration, 0)
        yield Sheet("deterioration", intro, ["after repair ↓  next →", *conditions], rows)

    for field in form.NAMES:
        names = getattr(model, field)
        intro = ("What each state is called.", "Keep the order of the other sheets.")
        if isinstance(names, pd.MultiIndex):
            parts, states = form.compound_parts(names)
            rows = [[n, *state] for n, state in enumerate(states, 1)]
            yield Sheet(field, intro, ["compound state", *parts], rows)
        elif names is not None and not _can_be_labels(names):
            rows = [[n, name] for n, name in enumerate(names, 1)]
            yield Sheet(field, intro, ["state", "name"], rows)


def _can_be_labels(names: tuple[str, ...]) -> bool:
    """Whether names can stand beside a table: "1", "2" or "" would be read back as no names."""
    keys = [label_key(name) for name in names]
    return "" not in keys and keys != [str(n + 1) for n in range(len(keys))]


def _labels(names: labels.Names, size: int) -> list[Any]:
    """Each state's name, or its number from 1 if it has none."""
    words = enumerate(labels.in_words(names, size), 1)
    return [n if names is None or not label_key(word) else word for n, word in words]


def _rows(names: list[Any], table: Any, usual: Any = None, shown: Any = 0) -> list[list[Any]]:
    """Labelled rows, with `shown` in place of the `usual` value."""
    values = table.reshape(len(names), -1)
    filler = None if values.shape[1] > _WIDE else shown
    rows = []
    for name, (first, *others) in zip(names, values.tolist()):
        # A first value is always written, so that the row is not taken for a note.
        row = [name, shown if first == usual else first]
        rows.append(row + [filler if value == usual else value for value in others])
    return rows


def _write(worksheet: Any, sheet: Sheet) -> None:
    """Write a sheet's notes, and under them its table with shaded headings and labels."""
    is_settings = sheet.title == "settings"
    for c, heading in enumerate(sheet.headings):
        width = max(10, len(str(heading)) + 2)
        if c < sheet.label_columns:
            width = max(width, *(len(str(row[c])) + 2 for row in sheet.rows))
        width = _SETTINGS_WIDTHS[c] if is_settings else min(width, 45)
        worksheet.column_dimensions[column_letter(c)].width = width
    worksheet.freeze_panes = "A5"
    worksheet.append([_cell(worksheet, sheet.notes[0], font=_BOLD)])
    worksheet.append([_cell(worksheet, sheet.notes[1], font=_GREY)])
    worksheet.append([])

    def shaded(values: Iterable[Any], alignment: Alignment) -> list[Any]:
        return [_cell(worksheet, x, font=_BOLD, fill=_SHADE, alignment=alignment) for x in values]

    split = len(sheet.headings) if is_settings else sheet.label_columns
    worksheet.append(shaded(sheet.headings[:split], _LEFT) + shaded(sheet.headings[split:], _RIGHT))
    for row in sheet.rows:
        names = row[: sheet.label_columns]
        values = row[sheet.label_columns :]
        if is_settings:
            cells = [
                _cell(worksheet, values[0], alignment=_LEFT),
                _cell(worksheet, values[1], font=_GREY),
            ]
        else:
            cells = [_value(worksheet, value) for value in values]
        worksheet.append(shaded(names, _LEFT) + cells)


def _value(worksheet: Any, value: Any) -> Any:
    """The cell of a value, or None. A dash is set to the right, like the numbers."""
    if value is None:
        return None
    if isinstance(value, str):
        return _cell(worksheet, value, alignment=_RIGHT)
    return _cell(worksheet, value)


def escaped(text: str) -> str:
    """Spell the characters that XML forbids as a workbook spells them.

    Parameters
    ----------
    text : str

    Returns
    -------
    str
    """
    unsafe = r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x00[0-9A-F]{2}_)"
    return re.sub(unsafe, lambda match: f"_x{ord(match[0]):04X}_", text)


def _cell(worksheet: Any, value: Any, **style: Any) -> Any:
    """A cell that holds just this value: text is never a formula, and numbers keep every digit."""
    if isinstance(value, str):
        cell = WriteOnlyCell(worksheet, escaped(value) or None)
        cell.data_type = "s"
        if value.startswith(("=", "+", "@")):
            cell.quotePrefix = True  # and stays text when it is edited
    else:
        # openpyxl would round a float to 16 digits, but writes this text as it stands.
        cell = WriteOnlyCell(worksheet, None if value is None else repr(value))
        cell.data_type = "n"
    for attribute, setting in style.items():
        setattr(cell, attribute, setting)
    return cell
