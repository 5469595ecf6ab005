"""Read the lecturer's list of students."""

import re
from collections.abc import Collection, Hashable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from amlib.errors import ModelError, warn
from amlib.practice.tables.cells import find_column, name_key, tidy
from amlib.practice.tables.source import row_name
from amlib.practice.tables.table import read_table

_ID_HEADINGS = ("id", "student id", "student number", "id number", "学籍番号", "学生番号")
_NAME_HEADINGS = ("name", "student name", "full name", "氏名", "名前", "学生氏名")
_FILE_NAME = re.compile(r"[^\W_]([\w.@-]{0,58}[^\W_])?")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


@dataclass(frozen=True)
class Student:
    id: str
    name: str


def id_key(text: str) -> str:
    """An id without its case and width, which file systems and typists do not keep."""
    return tidy(text).casefold()


def find_id(text: str, ids: Collection[str]) -> str | None:
    """The id that a cell names, though a spreadsheet may have dropped its leading zeros.

    >>> find_id("7", ["007", "S1"]), find_id("s1", ["007", "S1"]), find_id("7", ["007", "07"])
    ('007', 'S1', None)
    """
    key = id_key(text)
    found = [each for each in ids if id_key(each) == key]
    if not found and key.isdigit():
        found = [each for each in ids if each.lstrip("0") == key]
    return found[0] if len(found) == 1 else None


def read_class_list(
    path: Path,
    *,
    id_column: str | None = None,
    name_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> list[Student]:
    """The students in a CSV or .xlsx file. Each needs an id that can name a file."""
    table = read_table(path, sheet=sheet, encoding=encoding)
    ids = _column(table, id_column, _ID_HEADINGS)
    if ids is None:
        raise ModelError(
            f"{path.name} has no column headed 'id'. Give --id as one of "
            f"{', '.join(map(repr, table.columns))}."
        )
    names = _column(table, name_column, _NAME_HEADINGS)
    if names is None and table.shape[1] > 1:
        warn(f"{path.name} has no column headed 'name', so names are left out. Give --name.")

    students = []
    rows: dict[str, str] = {}
    for position, value in enumerate(table[ids].convert_dtypes()):
        text = tidy(value)
        row = row_name(table, position)
        if not text:
            raise ModelError(f"There is no id in {row}. Give one, or delete the row.")
        if not _FILE_NAME.fullmatch(text) or _WINDOWS_DEVICE.fullmatch(text):
            raise ModelError(
                f"The id {text[:70]!r} in {row} cannot name a file on every system. Use up to 60 "
                "letters and digits, with . _ - or @ between them, and no name such as CON or NUL."
            )
        first = rows.setdefault(id_key(text), row)
        if first != row:
            raise ModelError(
                f"The id {text!r} in {row} is also in {first}. Give each student one row, and an "
                "id that differs by more than capital letters."
            )
        students.append(Student(text, "" if names is None else tidy(table[names].iloc[position])))
    return students


def _column(table: pd.DataFrame, given: str | None, usual: tuple[str, ...]) -> Hashable | None:
    present = set(map(name_key, table.columns))
    heading = given or next((each for each in usual if name_key(each) in present), None)
    return find_column(table, heading) if heading else None
