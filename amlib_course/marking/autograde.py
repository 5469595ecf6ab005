"""Run one student's code and their tests, with nbgrader's executor, and gather the verdicts."""

import logging
import re
import tempfile
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell
from nbgrader.preprocessors import Execute

from amlib.running.forking import CAN_FORK, fork_server
from amlib.running.kernel_manager import ThisPython, kernel_environment
from amlib_course.marking.handed_in import Notebook
from amlib_course.marking.notebooks import (
    PORT_CELLS,
    locked_cell,
    locked_name,
    notebook_of,
    port_cells,
)
from amlib_course.marking.ports import PORT_CODE
from amlib_course.marking.questions import Assignment, Question
from amlib_course.marking.verdict import (
    VERDICT,
    Verdict,
    facts_of,
    judge,
    source_of_test,
    stopped_with,
)

# A line that installed amlib in Colab must not install anything on the lecturer's machine,
# and no window can be opened for a figure.
_SKIPPED_LINE = re.compile(r"^([ \t]*)(!(?!=)|%?pip |%conda |%matplotlib\b).*", re.MULTILINE)
_MISSING_PACKAGE = re.compile(r"ModuleNotFoundError: No module named '([\w.]+)'")
_PRELOADED = ("amlib", "amlib_course.marking.verdict", "matplotlib.pyplot")
_TIMED_OUT = ("KeyboardInterrupt", "CellTimeoutError")
_MOST_OUTPUTS = 200
_LONGEST_OUTPUT = 10_000


class MarkerError(RuntimeError):
    """Our own code failed, so nothing is known of the student's."""


@dataclass(frozen=True)
class Graded:
    """A verdict for each question, and the notebook as it was run.

    If Python ended early or would not stop, there are no verdicts, and `log` says what happened.
    """

    verdicts: list[Verdict]
    notebook: str
    missing_packages: list[str]
    timed_out: bool
    log: str = ""


def autograde(assignment: Assignment, number: int, work: Notebook, timeout: int) -> Graded:
    """Judge each answer after the whole notebook has run, and if need be after its own cell.

    A function may use a helper from a later cell, but a later cell may also change a name that
    the function reads. So an answer that is right at either place is right. Each place has its
    own kernel, because a test calls the student's function, and that may change things.
    """
    questions = assignment.sets[number - 1]
    _require_solutions_to_pass(assignment, questions)
    code = _runnable(work.code)
    overwritten = []
    for n in range(1, len(questions) + 1):
        kept = _keeping_answer(code, n)
        if kept != code:
            overwritten.append(n)
        code = kept

    whole = _notebook(assignment, questions, code, [len(code)] * len(questions))
    try:
        _execute(whole, timeout)
        verdicts = _verdicts(whole, len(questions), timeout)
        if not all(verdict.right for verdict in verdicts):
            verdicts = _with_second_chance(verdicts, assignment, questions, work, timeout)
    except (DeadKernelError, CellTimeoutError) as error:
        log = f"{type(error).__name__}: {error}"
        return Graded([], nbformat.writes(whole), [], False, log)

    for n in overwritten:
        remark = (
            f"The untouched `...` for answer_{n} overwrites the answer that you gave above it. "
            "Marking passed over it; next time, delete it."
        )
        verdict = verdicts[n - 1]
        verdicts[n - 1] = Verdict(verdict.right, f"{verdict.feedback} {remark}")
    errors = [error for cell in whole.cells for error in _errors(cell)]
    timed_out = any(error.ename in _TIMED_OUT for error in errors)
    said = [_in_words(error, timeout) for error in errors]
    said += [verdict.feedback for verdict in verdicts]
    packages = sorted(set(_MISSING_PACKAGE.findall("\n".join(said))))
    return Graded(verdicts, nbformat.writes(whole), packages, timed_out)


def _require_solutions_to_pass(assignment: Assignment, questions: list[Question]) -> None:
    """A test that fails our own solution, as one could after an upgrade, can judge nobody."""
    for n, question in enumerate(questions, 1):
        names = dict(assignment.port)
        exec(f"{PORT_CODE}\n{question.solution}", names)
        verdict = judge(facts_of(n, question), names)
        if not verdict.right:
            raise MarkerError(f"The solution of question {n} fails its test: {verdict.feedback}")


def _with_second_chance(
    verdicts: list[Verdict],
    assignment: Assignment,
    questions: list[Question],
    work: Notebook,
    timeout: int,
) -> list[Verdict]:
    """Run again, with the port as it was issued, and each test after the cell of its answer."""
    code = _runnable(work.code_without_port)
    places = [_place_of_answer(code, n) for n in range(1, len(questions) + 1)]
    notebook = _notebook(assignment, questions, code, places)
    _execute(notebook, timeout)
    again = _verdicts(notebook, len(questions), timeout)
    return [second if second.right else first for first, second in zip(verdicts, again)]


def _runnable(code: list[str]) -> list[str]:
    return [_SKIPPED_LINE.sub(r"\1pass", source) for source in code]


def _keeping_answer(code: list[str], n: int) -> list[str]:
    """The code, with any untouched `answer_n = ...` that follows a real answer made harmless."""
    name = f"answer_{n}"
    untouched = re.compile(
        rf"^({name} *=|def {name}\(\w+\):\s+return) *\.\.\.[ \t]*(#.*)?\r?$", re.MULTILINE
    )
    answers = re.compile(rf"^[^#\n]*(\bdef\s+{name}\b|\b{name}\b[^#\n=]*=(?!=))", re.MULTILINE)
    above = ""
    kept = []
    for source in code:
        for found in reversed(list(untouched.finditer(source))):
            before = source[: found.start()]
            if answers.search(untouched.sub("", above + before)):
                source = before + source[found.start() :].replace(name, "_untouched", 1)
        above += source + "\n"
        kept.append(source)
    return kept


def _place_of_answer(code: list[str], n: int) -> int:
    """How many cells it takes to reach the last that sets `answer_n`; all, if none does."""
    places = [place for place, source in enumerate(code, 1) if _sets_answer(source, n)]
    return max(places, default=len(code))


def _sets_answer(source: str, n: int) -> bool:
    return bool(re.search(rf"\bdef\s+answer_{n}\b|\banswer_{n}\s*[-+*/]?=(?!=)", source))


def _notebook(
    assignment: Assignment, questions: list[Question], code: list[str], places: list[int]
) -> NotebookNode:
    """The port, then the code, with test n after `places[n - 1]` cells of it.

    The cells are fresh, so that no tag can skip one or pass it off as a test.
    """
    cells = port_cells(assignment)
    for place in range(max(places) + 1):
        if place > 0:
            cells.append(new_code_cell(code[place - 1]))
        for n, question in enumerate(questions, 1):
            if places[n - 1] == place:
                cells.append(locked_cell(f"question_{n}", source_of_test(n, question)))
    return notebook_of(cells)


class _Execute(Execute):
    """Keeps only the start of a cell's output, since a loop may print without end."""

    def output(self, outs: list[NotebookNode], msg: dict[str, Any], *others: Any) -> Any:
        if msg["msg_type"] == "stream":
            if len(outs) >= _MOST_OUTPUTS:
                return None
            msg["content"]["text"] = msg["content"]["text"][:_LONGEST_OUTPUT]
        return super().output(outs, msg, *others)


def _execute(notebook: NotebookNode, timeout: int) -> None:
    """Run the notebook in a new kernel of this Python, in an empty folder."""

    def limit(cell: NotebookNode) -> int:
        # Our own imports can be slow on a busy machine, and that is not the student's fault.
        return max(timeout, 300) if locked_name(cell) in PORT_CELLS else timeout

    executor = _Execute(timeout_func=limit, iopub_timeout=10, startup_timeout=300)
    executor.log = logging.Logger("nbgrader", logging.CRITICAL)
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        (scratch / "work").mkdir()
        server = None
        if CAN_FORK:
            server = stack.enter_context(fork_server(_PRELOADED, kernel_environment()))
        manager = ThisPython(scratch / "work", scratch, server)
        stack.callback(manager.close, gently=False)
        executor.preprocess(notebook, km=manager)


def _verdicts(ran: NotebookNode, count: int, timeout: int) -> list[Verdict]:
    """What each test said. For a wrong answer whose cell had an error, that error is the news."""
    ours = {locked_name(cell): cell for cell in ran.cells}
    for name in PORT_CELLS:
        errors = _errors(ours[name])
        if errors:
            raise MarkerError(f"The port could not be made. {errors[0].ename}: {errors[0].evalue}")
    theirs = [cell for cell in ran.cells if not locked_name(cell)]
    verdicts = []
    for n in range(1, count + 1):
        verdict = _published(ours[f"question_{n}"], timeout)
        setting = [cell for cell in theirs if _sets_answer(cell.source, n)]
        errors = _errors(setting[-1]) if setting else []
        if errors and not verdict.right:
            verdict = Verdict(False, _in_words(errors[0], timeout))
        verdicts.append(verdict)
    return verdicts


def _published(test: NotebookNode, timeout: int) -> Verdict:
    for output in reversed(test.outputs):
        if VERDICT in output.get("metadata", {}):
            return Verdict(**output.metadata[VERDICT])
    errors = _errors(test)
    if errors and errors[0].ename in _TIMED_OUT:
        return Verdict(False, _in_words(errors[0], timeout))
    said = " ".join(f"{error.ename}: {error.evalue}" for error in errors)
    raise MarkerError(f"The test of {locked_name(test)} gave no verdict. {said}")


def _errors(cell: NotebookNode) -> list[NotebookNode]:
    return [output for output in cell.outputs if output.output_type == "error"]


def _in_words(error: NotebookNode, timeout: int) -> str:
    if error.ename in _TIMED_OUT:
        return f"Your code was stopped after {timeout} seconds."
    return stopped_with(error.ename, error.evalue)
