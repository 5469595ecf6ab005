"""Each student's latest real result for a set, from the tables of every marking so far.

The tables are the only record, so a mark that the lecturer typed into one counts too.
"""

import csv
import io
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from amlib.errors import ModelError, warn
from amlib.practice.tables.cells import as_text
from amlib.practice.tables.text import decode
from amlib_course.marking.class_list import find_id
from amlib_course.marking.overrides import Override, parse_mark
from amlib_course.marking.questions import Assignment
from amlib_course.marking.submissions import has_id

UNMATCHED = "unmatched file"
MARKER_FAILED = "marker failed"
OUR_FAULT = "The marker itself failed. That says nothing about your work."
_LOST = "earlier table unreadable"


@dataclass(frozen=True)
class Result:
    """What became of one student's work on one set.

    `mark` is None where the lecturer must look before any mark is given. `note` is a doubt about
    a mark that was given, and is for the lecturer alone.
    """

    status: str
    feedback: str
    mark: float | None = None
    points: list[float] = field(default_factory=list)
    file: str = ""
    note: str = ""

    @property
    def was_run(self) -> bool:
        return self.status.startswith("marked")

    def feedback_lines(self) -> list[str]:
        return re.split(r" (?=Q\d: )", self.feedback)


@dataclass
class History:
    """By id, the results that stand and the overrides that the last table shows."""

    results: dict[str, Result] = field(default_factory=dict)
    overrides: dict[str, Override] = field(default_factory=dict)
    unmatched: list[str] = field(default_factory=list)

    def add(self, student: str, result: Result) -> None:
        self.results[student] = standing(self.results.get(student), result)

    def result_of(self, assignment: Assignment, number: int) -> Result:
        nothing = [0.0] * len(assignment.sets[number - 1])
        missing = Result("missing", "No notebook of yours was found.", 0, nothing)
        return self.results.get(assignment.student.id, missing)


def standing(earlier: Result | None, later: Result) -> Result:
    """The result that counts. Points once earned give way only to another real mark."""
    if earlier is None or not earlier.mark:
        return later
    if not later.was_run and not later.mark:
        return replace(earlier, note=f"A later file was not marked ({later.status}): {later.file}")
    if later.mark is not None and later.mark < earlier.mark and not later.note:
        return replace(later, note=f"An earlier marking gave {earlier.mark:g}.")
    return later


def markings(folder: Path, number: int) -> dict[int, Path]:
    """The folders set1, set1-2, … of a set's markings, by their count and in that order."""
    found = {}
    for path in (folder / "marks").glob(f"set{number}*"):
        name = re.fullmatch(rf"set{number}(?:-(\d+))?", path.name)
        if name:
            found[int(name[1] or 1)] = path
    return dict(sorted(found.items()))


def read_history(folder: Path, number: int, everyone: list[Assignment]) -> History:
    """Go through the table of each marking of a set, oldest first."""
    history = History()
    for marking in markings(folder, number).values():
        path = marking / "marks.csv"
        if not path.exists():
            continue  # Release 1.1.0 left such a folder when it was stopped.
        try:
            table = _read_table(path, number, everyone)
        except ModelError as error:
            warn(f"{error} Its marks do not count until you mend it.")
            lost = Result(_LOST, OUR_FAULT, file=f"{marking.name}/marks.csv")
            table = History({each.student.id: lost for each in everyone})
        for student, result in table.results.items():
            history.add(student, result)
        history.overrides = table.overrides
        history.unmatched += [name for name in table.unmatched if name not in history.unmatched]
    return history


def _read_table(path: Path, number: int, everyone: list[Assignment]) -> History:
    """The results in one marks.csv, apart from those which say that nothing is known."""
    assignments = {each.student.id: each for each in everyone}
    table = History()
    seen = set()
    for line, row in enumerate(_rows(path), 2):
        if row["status"] == UNMATCHED and not row["id"]:
            table.unmatched.append(row["file"])
            continue
        student = find_id(row["id"], assignments)
        if student is None and not row["status"]:
            continue  # The lecturer added a row, such as one of averages.
        where = f"row {line} of {path}"
        if student is None or student in seen:
            raise ModelError(f"The id {row['id']!r} in {where} is unknown or repeated.")
        seen.add(student)
        out_of = assignments[student].out_of(number)
        count = len(assignments[student].sets[number - 1])
        cells = [row.get(f"q{n}", "") for n in range(1, count + 1)]
        points = [parse_mark(cell, out_of, where) for cell in cells] if all(cells) else []
        mark = parse_mark(row["mark"], out_of, where) if row["mark"] else None
        if row.get("override") and mark is not None:
            table.overrides[student] = Override(mark, row["override"])
            mark = sum(points) if points else None
        if row["status"] in ("missing", _LOST) and not mark:
            continue
        note = row.get("note", "")
        result = Result(row["status"], row["feedback"], mark, points, row["file"], note)
        table.results[student] = result if "note" in row else _from_release_1_1(result)

    # Release 1.1.0 called a student missing though a file that it could not read had their id.
    for student in assignments.keys() - table.results.keys():
        for name in table.unmatched:
            if has_id(name, student):
                table.results[student] = Result("unreadable", "It was not marked.", file=name)
    return table


def _rows(path: Path) -> list[dict[str, str]]:
    """The cells exactly as they were written, though a spreadsheet may have saved them since."""
    text = decode(path.read_bytes(), str(path), None, "Save it as CSV UTF-8.")
    separator = max(",;\t", key=text.partition("\n")[0].count)
    reader = csv.DictReader(io.StringIO(text), delimiter=separator, restval="")
    try:
        rows = list(reader)
    except csv.Error as error:
        raise ModelError(f"{path} cannot be read: {error}.") from None
    headings = reader.fieldnames or []
    for heading in ("id", "status", "mark", "feedback", "file"):
        if heading not in headings:
            raise ModelError(f"{path} has no column headed {heading!r}.")
    return [{heading: _unguarded(row[heading]) for heading in headings} for row in rows]


def _unguarded(cell: str) -> str:
    """A cell without the apostrophe that kept a spreadsheet from running it."""
    if cell.startswith("'") and as_text(cell[1:]) == cell:
        return cell[1:]
    return cell.strip()


def _from_release_1_1(result: Result) -> Result:
    """Withdraw a mark that shows a known fault of that release's tests, unless it was corrected."""
    if not result.was_run or result.mark != sum(result.points):
        return result
    lost = [said for said, got in zip(result.feedback_lines(), result.points) if not got]
    if any(re.search(r"^Q\d: Right\.$|name '(inf|nan)' is not defined", said) for said in lost):
        note = f"amlib 1.1.0 gave {result.mark:g}, by a fault of its own. Mark the notebook again."
        return Result(MARKER_FAILED, OUR_FAULT, file=result.file, note=note)
    if any("NameError" in said for said in lost):
        note = "amlib 1.1.0 judged answers before later cells had run. Mark the notebook again."
        return replace(result, note=note)
    return result
