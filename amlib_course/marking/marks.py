"""Mark a class's submissions for one set, on every core, keeping each result as it comes."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from amlib.practice.tables.disk import write_atomically
from amlib.running.workers import Workers, completed
from amlib_course.marking.autograde import Graded, autograde
from amlib_course.marking.folder import load_assignments
from amlib_course.marking.grades import doubts
from amlib_course.marking.handed_in import File, Notebook
from amlib_course.marking.notebooks import file_name
from amlib_course.marking.overrides import read_overrides
from amlib_course.marking.progress import Progress, locked
from amlib_course.marking.publishing import DOUBTFUL, publish
from amlib_course.marking.questions import Assignment
from amlib_course.marking.results import MARKER_FAILED, OUR_FAULT, Result, read_history
from amlib_course.marking.submissions import Submissions, find_submissions, other_set

_LONGEST_LIST_OF_FILES = 2000


@dataclass(frozen=True)
class _Job:
    """A notebook to run.

    `remarks` say what is unusual about the way that it was matched, and `unread` names the
    student's other files that could not be read.
    """

    assignment: Assignment
    file: str
    work: Notebook
    remarks: list[str]
    unread: str

    @property
    def digest(self) -> str:
        return hashlib.sha256(ascii((self.file, self.work)).encode()).hexdigest()


def mark_set(
    folder: Path, number: int, submissions: Path, timeout: int, report: Callable[[str], None]
) -> Path:
    """Mark into a new folder under `folder`/marks, and return the path of its table.

    A student with no file among `submissions` keeps their earlier result.
    """
    everyone = load_assignments(folder)
    overrides = read_overrides(folder, everyone)[number]
    found = find_submissions(submissions, everyone, number)
    with locked(folder, number):
        history = read_history(folder, number, everyone)
        progress = Progress(folder, number)
        jobs = []
        resumed = 0
        for assignment in everyone:
            student = assignment.student.id
            step = _next_step(assignment, number, found, everyone)
            if isinstance(step, Result):
                progress.save(student, step)
                report(f"{student}: {step.status}")
            elif step and progress.digests.get(student) == step.digest:
                resumed += 1
            elif step:
                # Or after a stop, this student would count as missing.
                progress.save(student, Result("not marked yet", "", file=step.file))
                jobs.append(step)
        if resumed:
            report(f"Going on from a marking that was stopped, with {resumed} marked already.")
        _run(jobs, number, timeout, progress, report)

        for student, result in progress.results.items():
            history.add(student, result)
        unmatched = [file.name for file in found.unmatched]
        out = publish(folder, number, everyone, history, overrides, unmatched)
    history.unmatched = unmatched
    for line in doubts(number, everyone, history, overrides):
        report(line)
    return out / "marks.csv"


def _next_step(
    assignment: Assignment, number: int, found: Submissions, everyone: list[Assignment]
) -> _Job | Result | None:
    """The notebook to run, the result if there is none to run, or None if nothing came."""
    student = assignment.student.id
    if student in found.doubtful:
        said = "No file could be matched to you for certain."
        return Result(DOUBTFUL, said, file=_names(found.doubtful[student]))
    if student not in found.files:
        return None
    files = found.files[student]
    names = _names(files)
    file = files[0]
    if not any(each.notebook for each in files):
        return Result("unreadable", f"{file.name.rpartition('/')[2]}: {file.fault}", file=names)
    if len(files) > 1 or file.notebook is None:
        said = "More than one notebook was handed in. One must be chosen."
        return Result("several files", said, file=names)

    text = file.notebook.text
    for other in everyone:
        if other is not assignment and other.code in text:
            nothing = [0.0] * len(assignment.sets[number - 1])
            said = "This is another student's copy."
            return Result(f"copy of {other.student.id}", said, 0, nothing, names)
    wrong = other_set(text, number)
    if wrong:
        return Result("wrong set", f"This notebook is set {wrong}, not set {number}.", file=names)
    if "answer_" not in text:
        return Result("wrong set", "This notebook is none of the problem sets.", file=names)

    remarks = []
    if assignment.code not in text:
        remarks.append("without copy code")
    elif file.name in found.renamed:
        remarks.append("by copy code")
    return _Job(assignment, names, file.notebook, remarks, _names(found.unread[student]))


def _names(files: list[File]) -> str:
    names = dict.fromkeys(file.name for file in files)
    return "; ".join(names)[:_LONGEST_LIST_OF_FILES]


def _run(
    jobs: list[_Job], number: int, timeout: int, progress: Progress, report: Callable[[str], None]
) -> None:
    with Workers() as workers:
        finished = completed(workers, partial(_grade, number, timeout), jobs)
        for count, (job, future) in enumerate(finished, 1):
            student = job.assignment.student.id
            try:
                graded = future.result()
            except Exception as error:  # A student's errors stay in their kernel.
                result = Result(MARKER_FAILED, OUR_FAULT, file=job.file)
                _write(progress.folder / f"{student}.log", str(error))
                progress.save(student, result)
            else:
                result = _result(job, number, graded)
                _write(progress.folder / file_name(job.assignment, number), graded.notebook)
                if graded.log:
                    _write(progress.folder / f"{student}.log", graded.log)
                # The lecturer may have stopped in order to install a package, or allow more time.
                final = result.was_run and not graded.missing_packages and not graded.timed_out
                progress.save(student, result, job.digest if final else "")
            line = f"[{count}/{len(jobs)}] {student}: {result.status}"
            if result.mark is not None:
                line += f", {result.mark:g} of {job.assignment.out_of(number)}"
            report(line)


def _grade(number: int, timeout: int, job: _Job) -> Graded:
    return autograde(job.assignment, number, job.work, timeout)


def _write(path: Path, text: str) -> None:
    write_atomically(path, text.encode(errors="replace"))


def _result(job: _Job, number: int, graded: Graded) -> Result:
    if not graded.verdicts:
        said = "Python ended early, or could not be stopped."
        return Result("did not finish", said, file=job.file)
    points: list[float] = []
    feedback = []
    for n, verdict in enumerate(graded.verdicts, 1):
        worth = job.assignment.sets[number - 1][n - 1].points
        points.append(worth if verdict.right else 0)
        feedback.append(f"Q{n}: {verdict.feedback}")
    if job.unread and not any(points):
        said = "Your notebook earns nothing, but another file of yours could not be read."
        return Result("unreadable", said, file=job.unread)
    remarks = job.remarks + [f"without package {name}" for name in graded.missing_packages]
    status = f"marked {', '.join(remarks)}".strip()
    note = ""
    if graded.timed_out and not all(points):
        note = "A cell ran out of time. If it is only slow, mark again with a longer --timeout."
    return Result(status, " ".join(feedback), sum(points), points, job.file, note)
