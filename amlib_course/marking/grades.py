"""The gradebook: every set's marks and their total, and what is still unsettled."""

from collections.abc import Callable
from pathlib import Path

from amlib_course.marking.folder import load_assignments, write_csv
from amlib_course.marking.overrides import FILE_NAME, HEADINGS, Override, read_overrides
from amlib_course.marking.progress import Progress, locked
from amlib_course.marking.publishing import as_cell, publish
from amlib_course.marking.questions import SETS, Assignment
from amlib_course.marking.results import History, read_history


def write_grades(folder: Path, report: Callable[[str], None]) -> Path:
    """Write grades.csv in the class's folder, and return its path."""
    everyone = load_assignments(folder)
    overrides = read_overrides(folder, everyone)
    columns = [_column(folder, number, everyone, overrides[number], report) for number in SETS]
    rows = []
    unsettled = 0
    for each in everyone:
        student = each.student
        marks = [column[student.id] for column in columns if student.id in column]
        given = [mark for mark in marks if mark is not None]
        total = sum(given) if marks and given == marks else None
        if given != marks:
            unsettled += 1
        cells = [column.get(student.id) for column in columns]
        rows.append([student.id, student.name, *map(as_cell, [*cells, total])])
    path = folder / "grades.csv"
    write_csv(path, ["id", "name", *(f"set{number}" for number in SETS), "total"], rows)

    if unsettled:
        report(f"The total is empty for {unsettled} of {len(everyone)}, whose marks are unsettled.")
    if not (folder / FILE_NAME).exists():
        write_csv(folder / FILE_NAME, HEADINGS, [])
    report(f"To set or confirm a mark yourself, add a row to {folder / FILE_NAME}.")
    return path


def doubts(
    number: int, everyone: list[Assignment], history: History, overrides: dict[str, Override]
) -> list[str]:
    """A line for each mark of a set that is empty, or that the lecturer should look at."""
    lines = []
    missing = []
    for each in everyone:
        student = each.student.id
        result = history.result_of(each, number)
        if student in overrides:
            continue
        detail = result.note or result.file
        if result.mark is None:
            lines.append(f"Set {number}, {student}: unsettled ({result.status}). {detail}")
        elif result.status == "missing" and not result.mark:
            missing.append(student)
        elif result.status != "marked" or result.note:
            lines.append(f"Set {number}, {student}: {result.mark:g} ({result.status}). {detail}")
    if missing:
        lines.append(f"Set {number}: missing, and counted as 0: {', '.join(missing)}")
        if history.unmatched:
            lines.append(f"Set {number}: matched to nobody: {'; '.join(history.unmatched)}")
    return lines


def _column(
    folder: Path,
    number: int,
    everyone: list[Assignment],
    overrides: dict[str, Override],
    report: Callable[[str], None],
) -> dict[str, float | None]:
    """A set's marks by id, with None for one that is unsettled. An unmarked set has none."""
    marks: dict[str, float | None] = {}
    with locked(folder, number):
        history = read_history(folder, number, everyone)
        stopped = Progress(folder, number).results
        for student, result in stopped.items():
            history.add(student, result)
        if stopped:
            report(f"Set {number}: its marking was stopped. Run the same command to finish it.")
        elif history.results and history.overrides != overrides:
            out = publish(folder, number, everyone, history, overrides, [])
            report(f"Set {number}: the overrides have changed, so there is new feedback in {out}")
    if history.results:
        marks = {each.student.id: history.result_of(each, number).mark for each in everyone}
        for line in doubts(number, everyone, history, overrides):
            report(line)
    else:
        report(f"Set {number} has not been marked.")
    for student, override in overrides.items():
        marks[student] = override.mark
        report(f"Set {number}, {student}: {override.mark:g}, set by you. {override.reason}")
    return marks
