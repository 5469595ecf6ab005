"""A model from a workbook that someone has typed into."""

import re
from difflib import get_close_matches
from typing import Any, NamedTuple

import numpy as np

from amlib import labels
from amlib.errors import ModelError, did_you_mean
from amlib.model import Model
from amlib.practice.model_files import model_format as form
from amlib.practice.model_files.sheet_table import SheetTable
from amlib.practice.tables.cells import is_blank, label_key, name_key
from amlib.practice.tables.sheets import Workbook

_REQUIRED = ("settings", *form.TABLES)
_OPTIONAL = ("theta", *form.NAMES)
_UNKNOWN = ("#n/a", "?", "nan")  # a failed look-up is not the same as no value
_NOTES = re.compile("note|comment|memo")
# How `Model` begins a message about one part of a field.
_FIELD_AND_PLACE = re.compile(
    r"\w+(?: economic state (?P<economy>\d+),)?(?: (?P<line>row|entry) (?P<row>\d+))?"
    r"(?:, column (?P<column>\d+))?"
)


class _States(NamedTuple):
    """The economic states or the conditions, and the sheet that settles them."""

    kind: str
    size: int
    names: labels.Names
    sheet: str

    def check(self, table: SheetTable, cells: list[tuple[int, int]], lines: str) -> None:
        """Hold a table's rows or columns, given by their label cells, against these states."""
        if len(cells) != self.size:
            row, column = cells[min(self.size, len(cells) - 1)]
            raise table.error(
                row,
                column,
                f"the table has {len(cells)} {lines} of values, but needs {self.size}, one for "
                f"each {self.kind} listed down sheet {self.sheet!r}. Add or delete {lines}.",
            )
        why = f"the {self.kind}s are as listed down sheet {self.sheet!r}"
        table.check_labels(cells, labels.in_words(self.names, self.size), why)

    def check_rows(self, table: SheetTable) -> None:
        """Refuse a table whose rows are not these states."""
        self.check(table, [(r + 1, 0) for r in range(table.height)], "rows")

    def check_columns(self, table: SheetTable, first: int = 1) -> None:
        """Refuse a table whose columns, from `first` on, are not these states."""
        self.check(table, [(0, c) for c in range(first, table.width + 1)], "columns")


def from_workbook(book: Workbook) -> Model:
    """Read the model in a workbook with a sheet for each table.

    Parameters
    ----------
    book : Workbook

    Returns
    -------
    Model

    Raises
    ------
    ModelError
        If it is not a sound model. The message names the sheet and cell.
    """
    settings = _table(book, "settings")
    assert settings is not None
    given, setting_rows = _settings(settings)
    found = {field: _table(book, field) for field in (*form.TABLES, *_OPTIONAL)}
    tables = {field: table for field, table in found.items() if table is not None}
    if "theta" in tables and "theta" in given:
        problem = f"theta is also on sheet {tables['theta'].title!r}. Keep one of the two."
        raise settings.error(setting_rows["theta"], 1, problem)
    try:
        return Model(**given, **_arrays(tables))
    except ModelError as error:
        if str(error).startswith(f"{book.name}, sheet"):
            raise
        field = str(error).split()[0]
        if field in tables:
            place = _place(tables[field], str(error))
        elif field in setting_rows:
            place = settings.place(setting_rows[field], 1)
        else:
            place = book.name
        raise ModelError(f"{place}: {error}") from None


def other_sheets(book: Workbook) -> list[str]:
    """Find the user's own sheets, which are no part of the model.

    Parameters
    ----------
    book : Workbook

    Returns
    -------
    list of str
        Their titles.
    """
    ours = set(map(name_key, (*_REQUIRED, *_OPTIONAL, form.INSTRUCTIONS)))
    return [title for title in book.all_titles if name_key(title) not in ours]


def _table(book: Workbook, field: str) -> SheetTable | None:
    """The table of a field; None if its sheet is optional and missing."""
    titles = {name_key(title): title for title in book.all_titles}
    if name_key(field) in titles:
        return SheetTable(book, titles[name_key(field)], field)
    others = [name_key(title) for title in other_sheets(book) if not _NOTES.search(title.lower())]
    near = get_close_matches(name_key(field), others, n=1, cutoff=0.8)
    if near:
        raise ModelError(
            f"{book.name}: a model has no sheet {titles[near[0]]!r}. Did you mean {field!r}?"
        )
    if field in _REQUIRED:
        raise ModelError(
            f"{book.name} has no sheet {field!r}, only {', '.join(map(repr, book.all_titles))}. "
            f"A model needs {', '.join(_REQUIRED)}: `amlib init DIR` writes one to start from."
        )
    return None


def _settings(table: SheetTable) -> tuple[dict[str, Any], dict[str, int]]:
    """The settings that have a value, and the row of each."""
    keys = [name_key(table.cell(row, 0)) for row in range(table.height + 1)]
    if "format" in keys:
        row = keys.index("format")
        if table.text(row, 1):
            form.check_format(table.cell(row, 1), table.place(row, 1))
    given: dict[str, Any] = {}
    rows: dict[str, int] = {}
    for row, key in enumerate(keys):
        text = table.text(row, 1)
        if key not in form.SETTINGS:
            if row == 0 or not text:  # the headings, or a note
                continue
            hint = did_you_mean(key, form.SETTINGS) or f" There are {', '.join(form.SETTINGS)}."
            raise table.error(row, 0, f"there is no setting {table.text(row, 0)!r}.{hint}")
        if rows.setdefault(key, row) != row:
            raise table.error(row, 0, f"{key} is set twice. Delete one of the rows.")
        if key in ("name", "unit"):
            given[key] = text
        elif key != "format" and (not is_blank(text) or name_key(text) in _UNKNOWN):
            given[key] = form.number_in(table.cell(row, 1))
            if given[key] is None:
                raise table.error(row, 1, f"{form.not_a_number(text)} {form.EXPLANATIONS[key]}")
    if "discount" not in given:
        problem = f"discount is missing. {form.EXPLANATIONS['discount']}"
        raise table.error(rows.get("discount"), 1, problem)
    return given, rows


def _arrays(tables: dict[str, SheetTable]) -> dict[str, Any]:
    """The tables and names as keywords for `Model`, once the sheets agree on the states."""
    benefit = tables["benefit"]
    cost = tables["cost"]
    arrays: dict[str, Any] = {}
    economies, arrays["economy"] = _economy(tables)
    conditions, arrays["deterioration"] = _deterioration(tables, economies)

    conditions.check_rows(cost)
    conditions.check_columns(cost)
    arrays["cost"] = cost.numbers(empty=np.inf)

    economies.check_rows(benefit)
    # One column is by condition only if there is one condition, and it heads the column.
    condition_keys = list(map(label_key, labels.in_words(conditions.names, conditions.size)))
    if benefit.width > 1 or condition_keys == [label_key(benefit.cell(0, 1))]:
        conditions.check_columns(benefit)
        arrays["benefit"] = benefit.numbers()
    else:
        arrays["benefit"] = benefit.numbers()[:, 0]

    if "theta" in tables:
        theta = tables["theta"]
        economies.check_rows(theta)
        if theta.width > 1:
            raise theta.error(0, 2, "theta takes one column of values. Delete the others.")
        arrays["theta"] = theta.numbers()[:, 0]
    return arrays | {"economy_names": economies.names, "condition_names": conditions.names}


def _economy(tables: dict[str, SheetTable]) -> tuple[_States, Any]:
    """The economic states, and π."""
    table = tables["economy"]
    listed = tables.get("economy_names")
    if not _is_sparse(table):
        economies = _states("economic state", table, 0, table.height, listed)
        economies.check_rows(table)
        economies.check_columns(table)
        return economies, table.numbers(empty=0)
    economy = form.sparse_economy(table.numbers(first_column=0))
    size = economy.shape[0]
    benefit = tables["benefit"]
    if size != benefit.height:
        problem = f"there are {benefit.height} rows, but {size} states on {table.title!r}."
        raise benefit.error(None, None, f"{problem} Give each economic state one row.")
    return _states("economic state", benefit, 0, size, listed), economy


def _deterioration(tables: dict[str, SheetTable], economies: _States) -> tuple[_States, Any]:
    """The conditions, and P: K×K, or M×K×K if the sheet stacks a table for each economic state."""
    table = tables["deterioration"]
    column = _condition_column(table)
    stacked = column > 0
    size = table.width - 1 if stacked else table.height
    if stacked and table.height != economies.size * size:
        problem = f"the table needs {economies.size} × {size} rows, but has {table.height}."
        raise table.error(None, None, f"{problem} Give each economic state every condition.")
    conditions = _states("condition", table, column, size, tables.get("condition_names"))
    conditions.check_columns(table, first=column + 1)
    tops = range(1, table.height + 1, size)
    for top in tops:
        conditions.check(table, [(top + j, column) for j in range(size)], "rows")
    if not stacked:
        return conditions, table.numbers(empty=0)
    for j in range(size):
        economies.check(table, [(top + j, 0) for top in tops], "rows")
    return conditions, table.numbers(first_column=2, empty=0).reshape(-1, size, size)


def _is_sparse(table: SheetTable) -> bool:
    """Whether a table lists the entries of π one to a row."""
    return table.headings() == ["from", "to", "probability"]


def _condition_column(table: SheetTable) -> int:
    """The column of labels that names the conditions: 1 for wear by economic state, else 0."""
    return int(table.width > 1 and table.headings()[:2] == ["economicstate", "condition"])


def _states(
    kind: str, table: SheetTable, column: int, size: int, listed: SheetTable | None
) -> _States:
    """Names from a sheet of their own if there is one, else from the labels down `table`."""
    if listed is not None:
        rows = range(1, listed.height + 1)
        columns = range(1, listed.width + 1)
        if listed.headings() == ["state", "name"]:
            names: Any = tuple(listed.text(row, 1) for row in rows)
        else:
            states = [[listed.cell(row, c) for c in columns] for row in rows]
            names = form.compound_names(listed.field, [listed.text(0, c) for c in columns], states)
        return _States(kind, listed.height, names, listed.title)
    names = tuple(table.text(row + 1, column) for row in range(size))
    if all(label_key(name) in ("", str(n)) for n, name in enumerate(names, 1)):
        return _States(kind, size, None, table.title)
    taken = {""}
    for row, name in enumerate(names, 1):
        if name in taken:
            raise table.error(row, column, f"each {kind} needs a name or number of its own.")
        taken.add(name)
    return _States(kind, size, names, table.title)


def _place(table: SheetTable, message: str) -> str:
    """The cell or row that one of `Model`'s messages is about."""
    match = _FIELD_AND_PLACE.match(message)
    if not match or not match["row"] or (_is_sparse(table) and match["line"] == "row"):
        return table.place(None, None)
    tables_above = int(match["economy"] or 1) - 1
    row = tables_above * (table.width - 1) + int(match["row"])
    if not match["column"]:
        return table.place(row, None)
    return table.place(row, _condition_column(table) + int(match["column"]))
