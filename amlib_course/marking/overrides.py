"""The marks that the lecturer has set by hand, in overrides.csv in the class's folder."""

from dataclasses import dataclass
from pathlib import Path

from amlib.errors import ModelError
from amlib.practice.tables.cells import find_column, name_key, tidy
from amlib.practice.tables.source import row_name
from amlib.practice.tables.table import read_table
from amlib_course.marking.class_list import find_id
from amlib_course.marking.questions import SETS, Assignment

FILE_NAME = "overrides.csv"
HEADINGS = ["id", "set", "mark", "reason"]
DECIMALS = 6  # of a mark, so that it reads back from a table just as it was given


@dataclass(frozen=True)
class Override:
    mark: float
    reason: str


def read_overrides(folder: Path, everyone: list[Assignment]) -> dict[int, dict[str, Override]]:
    """The overrides by set, and then by id."""
    overrides: dict[int, dict[str, Override]] = {number: {} for number in SETS}
    path = folder / FILE_NAME
    if not path.exists() or _has_no_rows(path):
        return overrides
    table = read_table(path)
    columns = [table[find_column(table, heading)].convert_dtypes() for heading in HEADINGS]
    assignments = {each.student.id: each for each in everyone}
    sets = {str(number): number for number in SETS}
    for position, row in enumerate(zip(*columns)):
        written_id, written_set, written_mark, reason = map(tidy, row)
        where = row_name(table, position)
        student = find_id(written_id, assignments)
        if student is None:
            raise ModelError(f"The id {written_id!r} in {where} is no student's of this class.")
        number = sets.get(name_key(written_set).removeprefix("set"))
        if number is None:
            raise ModelError(f"The set in {where} is {written_set!r}. Give 1, 2, 3 or 4.")
        if student in overrides[number]:
            raise ModelError(f"There is a second mark for {student}, set {number}, in {where}.")
        if not reason:
            raise ModelError(f"There is no reason in {where}. Say why you set this mark.")
        out_of = assignments[student].out_of(number)
        overrides[number][student] = Override(parse_mark(written_mark, out_of, where), reason)
    return overrides


def parse_mark(text: str, out_of: int, where: str) -> float:
    """A mark that a person may have typed, with a decimal point or comma."""
    try:
        mark = float(text.replace(",", "."))
    except ValueError:
        mark = -1
    if not 0 <= mark <= out_of:
        raise ModelError(f"The mark in {where} is {text!r}. Give a number from 0 to {out_of}.")
    return round(mark, DECIMALS)


def _has_no_rows(path: Path) -> bool:
    """Whether there is nothing under the headings, as when the last override was deleted."""
    lines = path.read_bytes().splitlines()
    filled = [line for line in lines if line.strip(b',;"\t \0')]
    return len(filled) <= 1 and not any(byte in b"0123456789" for byte in b"".join(filled))
