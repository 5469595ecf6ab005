"""Find whose each file is, and which of a student's files is to be marked."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from amlib.errors import ModelError, warn
from amlib_course.marking.class_list import Student, id_key
from amlib_course.marking.handed_in import File, is_notebook, is_zip, read_files, safe_parts
from amlib_course.marking.questions import Assignment

_SET_IN_NAME = re.compile(r"(?<![a-z])set(\d+)")
# What a problem set says of itself: in its title, its last instruction, and under its title.
_SET_IN_TEXT = re.compile(r"^# Problem set (\d+)\.|with the name `\S+_set(\d+)\.ipynb`", re.M)
_ID_IN_TEXT = re.compile(r"^Student: (\S+)", re.M)
# How Moodle names a student's folder, or begins a file's name. The number is not their id.
_MOODLE = re.compile(r"(?P<name>[^/]*)_\d+_assignsubmission_[a-z]+_?")


@dataclass
class Submissions:
    """The files handed in for one set.

    Attributes
    ----------
    files
        By id, the files that have the best claim to be that student's work.
    renamed
        The names of those that were matched only by what is in them.
    unread
        By id, the student's other files that could not be read.
    doubtful
        By id, for a student with no file, those that hold their id or their copy code.
    unmatched
        The files of nobody.
    """

    files: dict[str, list[File]] = field(default_factory=dict)
    renamed: set[str] = field(default_factory=set)
    unread: dict[str, list[File]] = field(default_factory=dict)
    doubtful: dict[str, list[File]] = field(default_factory=dict)
    unmatched: list[File] = field(default_factory=list)


def find_submissions(source: Path, everyone: list[Assignment], number: int) -> Submissions:
    """Sort the files for set `number` by student. Those of other sets are passed over."""
    students = [each.student for each in everyone]
    files = [file for file in read_files(source) if _may_be_set(file, number)]
    found = Submissions()
    strays = []
    for file in files:
        owner = _owner(file.name, students)
        if owner is None:
            owner = _issued_to(file, everyone)
            found.renamed.add(file.name)
        if owner is None:
            strays.append(file)
        else:
            found.files.setdefault(owner, []).append(file)

    for each in everyone:
        student = each.student.id
        if student in found.files:
            own = found.files[student]
            found.files[student] = _best(own, number)
            found.unread[student] = [file for file in own if file.notebook is None]
            continue
        traces = [file for file in strays if has_id(file.name, student)]
        traces += [file for file in files if file.notebook and each.code in file.notebook.text]
        if traces:
            found.doubtful[student] = traces

    # A report or a picture beside a notebook is not work that was lost.
    homes = {_moodle_folder(file.name) for own in found.files.values() for file in own} - {""}
    for file in strays:
        if is_notebook(file.name) or _moodle_folder(file.name) not in homes:
            fault = file.fault or f"Call it ID_set{number}.ipynb."
            warn(f"{file.name} was matched to no student, and was not marked. {fault}")
            found.unmatched.append(file)
    if not found.files and not found.doubtful:
        example = students[0].id if students else "ID"
        raise ModelError(
            f"{source} has no student's notebook for set {number}. "
            f"Files need names such as {example}_set{number}.ipynb."
        )
    return found


def other_set(text: str, number: int) -> int | None:
    """The set that a notebook says it is, unless that is set `number`."""
    said = _sets_in(text)
    return said[0] if said and number not in said else None


def has_id(name: str, student: str) -> bool:
    """Whether an id stands anywhere in a path. That is too little to mark the file as theirs."""
    path = id_key(_MOODLE.sub(r"\g<name>/", name))
    return bool(re.search(rf"(?<![a-z\d]){re.escape(id_key(student))}(?![a-z\d])", path))


def folder_of(name: str) -> str:
    """The folder in which a file came, and in which its feedback goes back."""
    folders = [part for part in safe_parts(name)[:-1] if not is_zip(part)]
    return "/".join(safe_parts(_moodle_folder(name)) or folders)


def _moodle_folder(name: str) -> str:
    found = _MOODLE.search(name)
    return found[0] if found else ""


def _sets_in(text: str) -> list[int]:
    return [int(title or closing) for title, closing in _SET_IN_TEXT.findall(text)]


def _named_as_other_set(file: File, number: int) -> bool:
    sets = _SET_IN_NAME.findall(id_key(file.name.rpartition("/")[2]))
    return bool(sets) and int(sets[-1]) != number


def _may_be_set(file: File, number: int) -> bool:
    if file.notebook and number in _sets_in(file.notebook.text):
        return True
    return not _named_as_other_set(file, number)


def _owner(name: str, students: list[Student]) -> str | None:
    """The student whom a path names. Folders come first, because students do not choose those."""
    ids = {id_key(each.id): each.id for each in students}
    *folders, last = (id_key(part) for part in name.split("/"))
    for folder in folders:
        if folder in ids:
            return ids[folder]

    moodle = _MOODLE.search(name)
    if moodle:
        words = _words(moodle["name"])
        namesakes = [each.id for each in students if words and _words(each.name) == words]
        if len(namesakes) == 1:
            return namesakes[0]

    for part in (last, *filter(is_zip, reversed(folders))):
        stem = re.sub(r"\.ipynb\.\w+$|\.\w+$", "", _MOODLE.sub("", part))
        if stem in ids:
            return ids[stem]
        # A learning platform may add to both ends of the name.
        named = [key for key in ids if re.search(rf"(?<![^\W_]){re.escape(key)}_set\d", stem)]
        if named:
            return ids[max(named, key=len)]
    return None


def _words(name: str) -> list[str]:
    """A person's name, whichever part of it is put first."""
    return sorted(re.findall(r"[^\W_]+", id_key(name)))


def _issued_to(file: File, everyone: list[Assignment]) -> str | None:
    """The id and the copy code must agree, so typing one's id into another's copy gains nothing."""
    if file.notebook is None:
        return None
    named = _ID_IN_TEXT.findall(file.notebook.text)
    for each in everyone:
        student = each.student.id
        if each.code in file.notebook.text and (student in named or has_id(file.name, student)):
            return student
    return None


def _best(files: list[File], number: int) -> list[File]:
    """Those of a student's files that are most like their work on this set, each taken once."""

    def unlikeness(file: File) -> int:
        if file.notebook is None:
            return 0 if is_notebook(file.name) else 4
        if "answer_" not in file.notebook.text:
            return 3
        if other_set(file.notebook.text, number):
            return 2
        return 1 if _named_as_other_set(file, number) else 0

    least = min(map(unlikeness, files))
    distinct: dict[tuple[str, str], File] = {}
    for file in files:
        if unlikeness(file) == least:
            # The same notebook in two of Moodle's folders was handed in by two people.
            contents = file.notebook.text if file.notebook else file.name
            distinct.setdefault((_moodle_folder(file.name), contents), file)
    return list(distinct.values())
