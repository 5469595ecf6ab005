"""The `amlib-class` command."""

import argparse
import re
import sys
import warnings
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from amlib.errors import ModelError
from amlib_course.marking.class_list import read_class_list
from amlib_course.marking.folder import issue
from amlib_course.marking.grades import write_grades
from amlib_course.marking.questions import SETS


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command. What the lecturer can put right is one message, never a traceback."""
    options = _parser().parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # A console's code page may lack a student's id.
            stream.reconfigure(errors="replace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
            options.run(options)
    except (ModelError, OSError) as error:
        _say(str(error))
        return 1
    except KeyboardInterrupt:
        _say("Interrupted. What was done is kept: run the same command to go on.")
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="amlib-class", description="Marked problem sets, with a port for each student."
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    summary = "write four problem sets and a key for each student; run again to add students"
    issuing = commands.add_parser("issue", help=summary, description=summary)
    issuing.add_argument("class_list", type=Path, metavar="LIST", help="a CSV or .xlsx file")
    issuing.add_argument("folder", type=Path, metavar="FOLDER", help="the class's folder")
    issuing.add_argument("--id", metavar="COLUMN", help="the column of ids (default: id)")
    issuing.add_argument("--name", metavar="COLUMN", help="the column of names (default: name)")
    issuing.add_argument("--sheet", help="the workbook's sheet, by name or number")
    issuing.add_argument("--encoding", help="such as cp932, if the file leaves it in doubt")
    issuing.add_argument("--seed", help="secret text that decides the ports (default: random)")
    issuing.set_defaults(run=_issue)

    summary = "mark one set, and keep earlier marks; this runs the students' code"
    marking = commands.add_parser("mark", help=summary, description=summary)
    marking.add_argument("folder", type=Path, metavar="FOLDER", help="the class's folder")
    marking.add_argument(
        "submissions", type=Path, metavar="SUBMISSIONS", help="a folder, a zip or one notebook"
    )
    marking.add_argument("--set", type=int, choices=SETS, required=True, help="which set")
    marking.add_argument(
        "--timeout", type=int, default=60, metavar="SECONDS", help="for one cell (default: 60)"
    )
    marking.set_defaults(run=_mark)

    summary = "write grades.csv, with every set's marks, and say what is still unsettled"
    grading = commands.add_parser("grades", help=summary, description=summary)
    grading.add_argument("folder", type=Path, metavar="FOLDER", help="the class's folder")
    grading.set_defaults(run=_grades)
    return parser


def _issue(options: argparse.Namespace) -> None:
    students = read_class_list(
        options.class_list,
        id_column=options.id,
        name_column=options.name,
        sheet=options.sheet,
        encoding=options.encoding,
    )
    added = issue(students, options.folder, options.seed)
    print(f"Wrote problem sets for {len(added)} of the {len(students)} in the list.")
    if len(added) < len(students):
        print("The others had theirs already, and those are unchanged.")
    print(f"Hand out from {options.folder / 'handout'}. Keep {options.folder / 'private'} secret.")
    print(
        "Give students the wheel in the handout folder: your own copy of amlib has the solutions."
    )


def _mark(options: argparse.Namespace) -> None:
    if options.timeout < 1:
        raise ModelError(f"--timeout is {options.timeout}. Give 1 second or more.")
    if find_spec("nbgrader") is None:
        raise ModelError(
            "Marking needs nbgrader. In your clone of amlib, run: "
            'pip install -c constraints.txt -e ".[marking]"'
        )
    from amlib_course.marking.marks import mark_set

    table = mark_set(options.folder, options.set, options.submissions, options.timeout, _report)
    print(f"Wrote {table}")
    print(f"Hand back only {table.parent / 'feedback'} or its zip: the notebooks hold answers.")


def _grades(options: argparse.Namespace) -> None:
    print(f"Wrote {write_grades(options.folder, _report)}")


def _report(line: str) -> None:
    print(_printable(line), flush=True)


def _say(message: str) -> None:
    print(f"amlib-class: {_printable(message)}", file=sys.stderr)


def _printable(text: str) -> str:
    """Students name their files, and a terminal would obey a control character in a name."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)
