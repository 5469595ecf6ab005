"""Right work gets full marks in a real kernel, however it is laid out."""

from dataclasses import replace

import nbformat
import pytest

from amlib_course.marking import autograde as module
from amlib_course.marking.autograde import MarkerError, autograde
from amlib_course.marking.folder import load_assignments
from amlib_course.marking.handed_in import Notebook, read_notebook
from amlib_course.marking.notebooks import problem_set

pytestmark = pytest.mark.slow


@pytest.fixture
def student(old_class):
    return load_assignments(old_class)[0]


def solutions(student, number):
    return [question.solution for question in student.sets[number - 1]]


def feedback(student, number, *cells):
    graded = autograde(student, number, Notebook(list(cells), list(cells), ""), 60)
    for verdict in graded.verdicts:
        assert verdict.right == verdict.feedback.startswith("Right.")
    return [verdict.feedback for verdict in graded.verdicts]


@pytest.mark.parametrize(
    ("before", "inside", "after"),
    [
        ("import logging; logging.basicConfig()", "logging.warning('a call')", ""),
        ("import os", "os.write(2, b'a call')", ""),
        ("import matplotlib.pyplot as plt", "plt.title('港の寿命')", ""),
        ("", "helper()", "def helper(): pass"),
        ("rate = 1", "assert rate == 1", "rate = 2"),
        ("calls = []", "calls.append(1); helper()", "assert not calls\nhelper = list"),
        ("%matplotlib qt\nsize = 1", "size", ""),
        ("", "pass", "%reset -f"),
    ],
    ids=["logs", "stderr", "draws", "later", "name reused", "side effect", "window", "reset"],
)
def test_a_right_function_is_right(student, before, inside, after):
    *others, function = solutions(student, 1)
    function = function.replace("    policy =", f"    {inside}\n    policy =", 1)
    assert feedback(student, 1, before, *others, function, after) == ["Right."] * 4


def test_a_function_may_return_the_same_table_at_every_call(student):
    function = solutions(student, 1)[3].replace("np.zeros((M, K), dtype=int)", "table")
    assert feedback(student, 1, "table = np.zeros((5, 5))", function)[3] == "Right."


def test_work_that_was_added_to_the_ports_cell_counts(student):
    notebook = problem_set(student, 1)
    notebook.cells[2].source += "\n" + solutions(student, 1)[0]
    work = read_notebook(nbformat.writes(notebook).encode())
    assert autograde(student, 1, work, 60).verdicts[0].right


def test_an_answer_above_the_untouched_starter_is_judged_and_the_feedback_says_so(student):
    first, _, third, function = solutions(student, 1)
    starters = [question.starter for question in student.sets[0]]
    cells = [f"{first}\n{starters[0]}", "answer_2 = 7", starters[1], starters[2], third]
    said = feedback(student, 1, *cells, function, starters[3])
    assert [each.split(".")[0] for each in said] == ["Right", "Too high", "Right", "Right"]
    assert ["overwrites the answer" in each for each in said] == [True, True, False, True]


def test_errors_in_a_function_are_the_students(student):
    assert "TypeError" in feedback(student, 1, "answer_4 = 3")[3]
    assert "SystemExit" in feedback(student, 1, "def answer_4(limit): raise SystemExit")[3]


@pytest.mark.parametrize("change", [{"probe": "undefined"}, {"answer": -1.0}])
def test_a_test_that_fails_our_solution_judges_nobody(student, change):
    student.sets[0][0] = replace(student.sets[0][0], **change)
    with pytest.raises((MarkerError, NameError)):
        feedback(student, 1, "answer_1 = -1")


@pytest.mark.parametrize("part", ["source_of_test", "port_cells"])
def test_a_failure_of_our_cells_in_the_kernel_is_not_the_students(student, monkeypatch, part):
    cells = module.port_cells(student)
    cells[1].source = "inf"
    monkeypatch.setattr(module, part, lambda *_: cells if part == "port_cells" else "inf")
    with pytest.raises(MarkerError, match="NameError"):
        feedback(student, 1, *solutions(student, 1))
