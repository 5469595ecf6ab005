"""Write a marking's table and feedback, for the whole class, and give its folder a name."""

import io
import shutil
import zipfile
from pathlib import Path
from typing import Any

from amlib.practice.tables.disk import write_atomically
from amlib_course.marking.folder import write_csv
from amlib_course.marking.overrides import DECIMALS, Override
from amlib_course.marking.progress import RECORDS, unfinished_folder
from amlib_course.marking.questions import Assignment
from amlib_course.marking.results import UNMATCHED, History, Result, markings
from amlib_course.marking.submissions import folder_of

DOUBTFUL = "doubtful file"


def publish(
    folder: Path,
    number: int,
    everyone: list[Assignment],
    history: History,
    overrides: dict[str, Override],
    unmatched: list[str],
) -> Path:
    """Finish a marking, and return its folder. No earlier marking is touched."""
    draft = unfinished_folder(folder, number)
    count = max(len(each.sets[number - 1]) for each in everyone)
    headings = ["id", "name", "status", "mark", "out_of"]
    headings += [f"q{n}" for n in range(1, count + 1)]
    headings += ["feedback", "file", "note", "override"]
    rows = []
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for assignment in everyone:
            result = history.result_of(assignment, number)
            override = overrides.get(assignment.student.id)
            rows.append(_row(assignment, number, result, override))
            name = f"{assignment.student.id}_set{number}.txt"
            text = _feedback(assignment, number, result, override)
            data = text.encode("utf-8-sig", errors="replace")
            write_atomically(draft / "feedback" / name, data)
            archive.writestr(_place_in_zip(result, name), data)
    write_atomically(draft / "feedback.zip", packed.getvalue())
    rows += [{"status": UNMATCHED, "file": name} for name in unmatched]
    write_csv(draft / "marks.csv", headings, ([row.get(h) for h in headings] for row in rows))

    earlier = max(markings(folder, number), default=0)
    out = draft.with_name(f"set{number}-{earlier + 1}" if earlier else f"set{number}")
    draft.rename(out)
    shutil.rmtree(out / RECORDS, ignore_errors=True)
    return out


def as_cell(mark: float | None) -> float | None:
    """A mark as a table should show it: 7, not 7.0."""
    if mark is None:
        return None
    return int(mark) if mark % 1 == 0 else round(mark, DECIMALS)


def _row(
    assignment: Assignment, number: int, result: Result, override: Override | None
) -> dict[str, Any]:
    row = {
        "id": assignment.student.id,
        "name": assignment.student.name,
        "status": result.status,
        "mark": as_cell(override.mark if override else result.mark),
        "out_of": assignment.out_of(number),
        "feedback": result.feedback,
        "file": result.file,
        "note": result.note,
        "override": override.reason if override else "",
    }
    return row | {f"q{n}": as_cell(got) for n, got in enumerate(result.points, 1)}


def _feedback(
    assignment: Assignment, number: int, result: Result, override: Override | None
) -> str:
    """What one student may read: no answer, no classmate's id, and none of the lecturer's notes."""
    student = assignment.student
    out_of = assignment.out_of(number)
    lines = [f"Problem set {number}: {student.id} {student.name}".strip()]
    if override:
        lines.append(f"Mark: {override.mark:g} of {out_of}, set by your lecturer")
    elif result.mark is None:
        lines.append("Not marked yet.")
    else:
        earned = zip(result.points, assignment.sets[number - 1])
        parts = [f"Q{n} {got:g}/{question.points}" for n, (got, question) in enumerate(earned, 1)]
        lines.append(f"Mark: {result.mark:g} of {out_of} ({', '.join(parts)})".removesuffix(" ()"))
    return "\n".join([*lines, "", *result.feedback_lines(), ""])


def _place_in_zip(result: Result, name: str) -> str:
    """The folder that the work came in, unless that could be a classmate's."""
    files = result.file.split("; ") if result.status == "several files" else [result.file]
    folders = {folder_of(file) for file in files}
    if result.status == DOUBTFUL or len(folders) > 1:
        return name
    path = f"{folders.pop()}/{name}".lstrip("/")
    return path.encode(errors="replace").decode()
