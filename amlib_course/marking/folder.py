"""The lecturer's folder for a class. Files are added to it, and never replaced."""

import csv
import io
import json
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from itertools import count
from pathlib import Path
from typing import Any

import nbformat
import numpy as np

from amlib.errors import ModelError
from amlib.practice.tables.cells import as_text
from amlib.practice.tables.disk import write_atomically
from amlib_course.marking.class_list import Student, id_key
from amlib_course.marking.handed_in import read_notebook
from amlib_course.marking.notebooks import file_name, port_cells, problem_set
from amlib_course.marking.questions import SETS, Assignment, Question, draw_assignment
from amlib_course.marking.wheel import student_wheel

FORMAT = 1
_SEED = Path("private", "seed.txt")
_RECORDS = Path("private", "students")


def issue(students: list[Student], folder: Path, seed: str | None = None) -> list[Assignment]:
    """Write the sets and the key of each student who has none yet, and list those."""
    wheel_name, wheel = student_wheel()
    seed = _class_seed(folder, seed)
    issued = load_assignments(folder)
    known = {id_key(each.student.id) for each in issued}
    added = [draw_assignment(seed, each) for each in students if id_key(each.id) not in known]
    for assignment in added:
        _require_same_questions(folder, assignment)
    _add(folder / "handout" / wheel_name, wheel)
    for position, assignment in enumerate(added, len(issued) + 1):
        for number in SETS:
            name = Path(f"set{number}", file_name(assignment, number))
            for place, solved in (("handout", False), ("private/solutions", True)):
                notebook = problem_set(assignment, number, solved=solved)
                _add(folder / place / name, nbformat.writes(notebook) + "\n")
        # Marking reads only this record, so a later release marks what was really handed out.
        record = {"format": FORMAT, "position": position} | asdict(assignment)
        _add(folder / _RECORDS / f"{assignment.student.id}.json", json.dumps(record))
    key = folder / "private" / "key.csv"
    if added or not key.exists():
        headings = ["id", "name", "set", "question", "points", "answer", "tolerance", "marked"]
        write_csv(unused_name(key), headings, _key_rows([*issued, *added]))
    return added


def load_assignments(folder: Path) -> list[Assignment]:
    """All that were issued, in the order of the class list."""
    if not (folder / _SEED).is_file():
        raise ModelError(
            f"{folder} is not a class's folder. Give the one made by amlib-class issue."
        )
    records = sorted(
        map(_read_record, (folder / _RECORDS).glob("*.json")), key=lambda each: each[0]
    )
    return [assignment for _, assignment in records]


def unused_name(path: Path) -> Path:
    """`path`, or else the first of path-2, path-3, … that does not exist."""
    names = (path.with_stem(f"{path.stem}-{n}") if n > 1 else path for n in count(1))
    return next(name for name in names if not name.exists())


def write_csv(path: Path, headings: list[str], rows: Iterable[Sequence[Any]]) -> None:
    """A table that Excel opens in any language, and in which no text runs as a formula."""
    text = io.StringIO()
    safe = ([as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    csv.writer(text).writerows([headings, *safe])
    write_atomically(path, text.getvalue().encode("utf-8-sig", errors="replace"))


def _class_seed(folder: Path, given: str | None) -> str:
    path = folder / _SEED
    if given is not None:
        given = given.strip()
    if given == "":
        raise ModelError("--seed is empty. Give some secret text, or leave it out.")
    if not path.exists():
        if folder.exists() and any(folder.iterdir()):
            raise ModelError(
                f"{folder} may hold your work; nothing was written. Give a new folder."
            )
        write_atomically(path, f"{given or secrets.token_hex(16)}\n")
    seed = path.read_text("utf-8-sig").strip()
    if given not in (None, seed):
        raise ModelError(
            f"{folder} was made from another seed. Leave out --seed, or give a new folder."
        )
    return seed


def _require_same_questions(folder: Path, assignment: Assignment) -> None:
    """Another release may draw other numbers, and a key must fit the copy that was handed out."""
    for number in SETS:
        path = folder / "handout" / f"set{number}" / file_name(assignment, number)
        if not path.exists():
            continue
        handed_out = read_notebook(path.read_bytes())
        drawn = [question.text for question in assignment.sets[number - 1]]
        drawn.append(port_cells(assignment)[0].source)
        if not handed_out or not all(text in handed_out.text for text in drawn):
            raise ModelError(
                f"{path} is not the copy that would be issued now, and its record is gone. Restore "
                f"{folder / _RECORDS / assignment.student.id}.json. Or delete this student's "
                "notebooks from handout/ and private/solutions/, issue again, and hand out those."
            )


def _add(path: Path, data: str | bytes) -> None:
    if not path.exists():
        write_atomically(path, data)


def _read_record(path: Path) -> tuple[int, Assignment]:
    try:
        record = json.loads(path.read_bytes())
        if record["format"] == FORMAT:
            sets = [[Question(**question) for question in each] for each in record["sets"]]
            student = Student(**record["student"])
            return record["position"], Assignment(student, record["code"], record["port"], sets)
    except (ValueError, KeyError, TypeError):
        raise ModelError(
            f"{path} is damaged. Restore it, or delete it and run amlib-class issue again."
        ) from None
    raise ModelError(f"{path} has format {record['format']}, from a later amlib. Upgrade amlib.")


def _key_rows(assignments: list[Assignment]) -> Iterable[list[Any]]:
    for each in assignments:
        for number, questions in enumerate(each.sets, 1):
            for n, question in enumerate(questions, 1):
                answer = np.round(question.answer, 4)
                if (answer % 1 == 0).all():
                    answer = answer.astype(int)
                probe = " ".join(question.probe.split())
                marking = [question.points, answer.tolist(), question.tolerance, probe]
                yield [each.student.id, each.student.name, number, n, *marking]
