"""How long `amlib-class mark` takes for a class, as a whole command.

    python benchmarks/marking.py [--students 120] [--set 4]

The class is simulated. A third hand in the solutions. The rest have one wrong answer, so their
notebooks run twice; half of those also draw a figure. Every mark is checked. Issuing is not timed.
"""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter

import nbformat
from nbformat.v4 import new_code_cell

from amlib.running.workers import child_environment, cores
from amlib_course.marking.class_list import Student
from amlib_course.marking.folder import issue
from amlib_course.marking.notebooks import file_name, problem_set
from amlib_course.marking.questions import SETS

TARGET_SECONDS = 240
COMMAND = "import sys; from amlib_course.marking.cli import main; sys.exit(main())"
FIGURE = "import matplotlib.pyplot as plt\nplt.plot(B);"


def hand_in(folder: Path, inbox: Path, count: int, number: int) -> dict[str, int]:
    """Issue a class and write its submissions. Return the mark that each student should get."""
    students = [Student(f"{n:07}", "") for n in range(count)]
    expected = {}
    inbox.mkdir()
    for position, assignment in enumerate(issue(students, folder, "benchmark")):
        notebook = problem_set(assignment, number, solved=True)
        mark = assignment.out_of(number)
        if position % 3 > 0:
            first = assignment.sets[number - 1][0]
            [cell] = [cell for cell in notebook.cells if cell.source == first.solution]
            cell.source += "\nanswer_1 += 1"
            mark -= first.points
        if position % 3 == 2:
            notebook.cells.append(new_code_cell(FIGURE))
        nbformat.write(notebook, inbox / file_name(assignment, number))
        expected[assignment.student.id] = mark
    return expected


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=120)
    parser.add_argument("--set", type=int, choices=SETS, default=4)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "class")
        inbox = Path(scratch, "inbox")
        expected = hand_in(folder, inbox, options.students, options.set)
        arguments = ["mark", str(folder), str(inbox), "--set", str(options.set)]
        before = os.times()
        start = perf_counter()
        subprocess.run(
            [sys.executable, "-c", COMMAND, *arguments],
            env=child_environment(),
            stdout=subprocess.DEVNULL,
            check=True,
        )
        seconds = perf_counter() - start
        after = os.times()
        table = (folder / "marks" / f"set{options.set}" / "marks.csv").read_text("utf-8-sig")
    assert {row["id"]: int(row["mark"]) for row in csv.DictReader(table.splitlines())} == expected

    cpu = after.children_user + after.children_system
    cpu -= before.children_user + before.children_system
    print(f"{options.students} notebooks of set {options.set} on {cores()} cores")
    print(f"{seconds:.0f} seconds, and {cpu:.0f} seconds of CPU time")
    if options.students == 120:
        met = "met" if seconds < TARGET_SECONDS else "missed"
        print(f"Target on two cores: under {TARGET_SECONDS} seconds ({met}).")


if __name__ == "__main__":
    main()
