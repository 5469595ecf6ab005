"""From a class list to marks, with the real nbgrader."""

import csv
import re
import shutil
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell

from amlib import ModelWarning
from amlib_course.marking.cli import main
from amlib_course.marking.questions import SETS, read_set

pytestmark = pytest.mark.slow
NAMES = {"007": "山田 太郎", "partly": "=1+1", "blank": "Bo", "crash": "Cy", "dies": "Di"}
NAMES |= dict.fromkeys(["missing", "copier", "twice", "garbled", "muddled", "renamed"], "Ed")


def run(*arguments):
    return main(list(map(str, arguments)))


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    root = tmp_path_factory.mktemp("marking")
    lines = ["id,name", *map(",".join, NAMES.items())]
    (root / "list.csv").write_text("\n".join(lines), "utf-8")
    assert run("issue", root / "list.csv", root / "授業 [1]", "--seed", "for tests") == 0
    return root / "授業 [1]"


@pytest.fixture(scope="module")
def marks(course):
    inbox = course.parent / "inbox"
    inbox.mkdir()

    def hand_in(student, *answers, edit=lambda notebook: None):
        notebook = nbformat.read(course / f"handout/set2/{student}_set2.ipynb", 4)
        for cell, answer in zip(
            [c for c in notebook.cells if "= ..." in c.source or "n ..." in c.source], answers
        ):
            cell.source = answer
            cell.metadata.tags = ["skip-execution", "raises-exception"]
        edit(notebook)
        nbformat.write(notebook, inbox / f"{student}_set2.ipynb")

    def solutions(student):
        notebook = nbformat.read(course / f"private/solutions/set2/{student}_set2.ipynb", 4)
        return [cell.source for cell in notebook.cells if cell.cell_type == "code"][3:]

    def as_from_colab(notebook):
        notebook.cells.insert(0, new_code_cell(f"!echo > {course.parent / 'shell'}"))
        notebook.cells[0].id = "added"
        for cell in notebook.cells:
            cell.metadata = {}

    def edit_the_port(notebook):
        notebook.cells[1].source += "\ndiscount = 0.5"

    def forge_a_test(notebook):
        grading = notebook.cells[3].metadata.nbgrader
        grading.update(grade_id="question_1", grade=True, points=10)
        notebook.cells[3].source = "10"

    key = {
        row["question"]: row["answer"]
        for row in rows(course / "private/key.csv")
        if (row["id"], row["set"]) == ("partly", "2")
    }
    hand_in("007", *solutions("007"), edit=as_from_colab)
    noisy = solutions("partly")[1].replace(
        "    W =", "    import warnings; warnings.warn('x')\n    W ="
    )
    typed = f"answer_1 = {float(key['1']):.2f}", noisy, f"answer_3 = -{key['3']}", "answer_4 = 999"
    hand_in("partly", *typed, edit=edit_the_port)
    hand_in("blank", edit=forge_a_test)
    hand_in(
        "crash",
        "answer_1 = 1 / 0",
        "def answer_2(value:",
        "import time\nwhile True: answer_3 = time.sleep(1)",
        solutions("crash")[3],
    )
    hand_in("dies", "import os; os._exit(1)")
    hand_in("twice")
    (inbox / "twice_set2.ipynb").rename(inbox / "twice_set2 (1).ipynb")
    hand_in("twice", "answer_1 = 1")
    shutil.copy(inbox / "007_set2.ipynb", inbox / "copier_set2.ipynb")
    (inbox / "garbled_set2.ipynb").write_text("<html>")
    shutil.copy(course / "handout/set1/muddled_set1.ipynb", inbox / "muddled_set2.ipynb")
    first, _, third, _ = solutions("renamed")
    prints = "def answer_2(value):\n    print(value)"
    hand_in("renamed", f"import not_installed\n{first}", prints, third)
    (inbox / "renamed_set2.ipynb").rename(inbox / "homework.ipynb")
    (inbox / "nobody.ipynb").touch()
    with warnings.catch_warnings(action="always", category=ModelWarning):
        assert run("mark", course, inbox, "--set", 2, "--timeout", 10) == 0
    return {row["id"]: row for row in rows(course / "marks/set2/marks.csv")}


@pytest.mark.parametrize(
    ("student", "status", "mark", "points"),
    [
        ("007", "marked", "10", "2323"),
        ("partly", "marked", "5", "2300"),
        ("blank", "marked", "0", "0000"),
        ("crash", "marked", "3", "0003"),
        ("missing", "missing", "0", "0000"),
        ("copier", "copy of 007", "0", "0000"),
        ("renamed", "marked by copy code, without package not_installed", "2", "0020"),
        ("muddled", "wrong set", "", ""),
        ("dies", "did not finish", "", ""),
        ("twice", "several files", "", ""),
        ("garbled", "unreadable", "", ""),
    ],
)
def test_marks(marks, student, status, mark, points):
    row = marks[student]
    assert (row["status"], row["mark"], row["out_of"]) == (status, mark, "10")
    assert "".join(row[f"q{n}"] for n in (1, 2, 3, 4)) == points


def test_feedback(course, marks):
    assert "DeadKernelError" in (course / "marks/set2/dies.log").read_text("utf-8")
    assert "Q3: Subtract the other way round" in marks["partly"]["feedback"]
    assert "Q4: Too high." in marks["partly"]["feedback"]
    assert marks["blank"]["feedback"].count("No answer.") == 4
    for said in ("Q1: Your code stopped with ZeroDivisionError", "SyntaxError", "after 10 seconds"):
        assert said in marks["crash"]["feedback"]
    assert "longer --timeout" in marks["crash"]["note"]


def test_each_student_has_a_feedback_file_with_no_answer(course, marks):
    files = course / "marks/set2/feedback"
    said = {each: (files / f"{each}_set2.txt").read_text("utf-8-sig") for each in NAMES}
    assert "Mark: 5 of 10 (Q1 2/2, Q2 3/3, Q3 0/2, Q4 0/3)" in said["partly"]
    assert "\nQ2: Your code gives no value." in said["renamed"]
    assert "Not marked yet" in said["muddled"] and "is set 1, not set 2" in said["muddled"]
    assert "007" not in said["copier"]
    assert not [each for each, text in said.items() if re.search(r"\d\.\d", text)]


def test_a_file_of_nobody_has_a_row(marks):
    assert (marks[""]["status"], marks[""]["file"]) == ("unmatched file", "nobody.ipynb")


def test_names_stay_text_and_shell_lines_are_not_run(course, marks):
    assert list(marks) == [*NAMES, ""]
    assert (marks["007"]["name"], marks["partly"]["name"]) == ("山田 太郎", "'=1+1")
    assert not (course.parent / "shell").exists()


def test_running_again_adds_and_never_replaces(course, marks, tmp_path):
    folder = shutil.copytree(course, tmp_path / "class")
    for name in ("private/key.csv", "handout/set1/007_set1.ipynb"):
        (folder / name).write_text("the lecturer's own changes")
    before = contents(folder)
    (tmp_path / "late.csv").write_text("id,name\nlate,Fay\n007,Other\n")
    assert run("issue", tmp_path / "late.csv", folder) == 0
    (tmp_path / "in").mkdir()
    (tmp_path / "in/late.ipynb").touch()
    assert run("mark", folder, tmp_path / "in", "--set", 2) == 0
    assert before.items() < contents(folder).items()
    assert len(rows(folder / "private/key-2.csv")) == 16 * (len(NAMES) + 1)
    *others, late = rows(folder / "marks/set2-2/marks.csv")
    assert (late["id"], late["status"], late["mark"]) == ("late", "unreadable", "")
    assert others == [marks[each] for each in NAMES]


def test_what_is_refused_gets_one_message(course, tmp_path, capsys, monkeypatch):
    def refusal(*arguments):
        assert run(*arguments) == 1
        [line] = capsys.readouterr().err.splitlines()
        return line

    students = course.parent / "list.csv"
    (tmp_path / "notes.txt").touch()
    assert "may hold your work" in refusal("issue", students, tmp_path)
    assert "another seed" in refusal("issue", students, course, "--seed", "other")
    assert "not a class's folder" in refusal("mark", tmp_path, tmp_path, "--set", 1)
    assert "not a folder" in refusal("mark", course, tmp_path / "none", "--set", 1)
    monkeypatch.setitem(sys.modules, "nbgrader", None)
    advice = refusal("mark", course, tmp_path, "--set", 1).partition("run: ")[2]
    manual = (Path(__file__).parents[3] / "docs/marking.md").read_text("utf-8")
    assert advice.startswith("pip install") and advice in manual


def test_the_students_wheel_works_and_has_no_solutions(course, tmp_path):
    [wheel] = (course / "handout").glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert not [
            name for name in archive.namelist() if "marking" in name or "solutions/" in name
        ]
        packed = "".join(archive.read(name).decode(errors="ignore") for name in archive.namelist())
        archive.extractall(tmp_path)
    for number in SETS:
        for question in read_set(number)["question"]:
            assert question["hint"] not in packed
    assert not re.search(r"\banswer_[1-4]\b", packed)
    script = (
        "import amlib_course, amlib.running.library as library\n"
        "print(amlib_course.__file__, *library.notebook_folder().iterdir())"
    )
    found = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert str(tmp_path / "amlib_course") in found
    assert str(tmp_path / "amlib/_notebooks/00_two_state_primer.ipynb") in found
