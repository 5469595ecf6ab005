"""What a beginner relies on: the glossary, worked numbers, starter cells and clear messages."""

import re
from contextlib import nullcontext
from importlib import import_module

import nbformat
import numpy as np
import pandas as pd
import pytest
from notebook_runner import run_notebook

import amlib
from amlib.running.library import notebook_folder
from amlib_course import check, records, written_for

FOLDER = notebook_folder()
FIRST_COURSE = [path for path in sorted(FOLDER.glob("0*.ipynb")) if path.stem != "00_start_here"]
LATER = sorted([*FOLDER.glob("1[1-9]_*.ipynb"), *FOLDER.glob("2[2-5]_*.ipynb")])
# Short phrases that are bold for stress, and are not terms.
STRESSED = {"bold", "you will learn", "good now", "broken now", "simulate", "simulated"}
PORT = amlib.port_case()


def text(path, kind):
    cells = nbformat.read(path, as_version=4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == kind)


def singular(words):
    words = " ".join(words.lower().replace("*", "").split())
    return re.sub(r"s\b", "", words.replace("matrices", "matrix").replace("ies", "y"))


def bold(source):
    return re.findall(r"\*\*(.+?)\*\*", source, flags=re.DOTALL)


@pytest.mark.parametrize("path", FIRST_COURSE + LATER, ids=lambda path: path.stem)
def test_every_term_in_bold_is_in_the_glossary(path):
    glossary = text(FOLDER / "glossary.ipynb", "markdown")
    headwords = re.findall(r"^\| (\*\*.+?) \|", glossary, flags=re.MULTILINE)
    known = singular(" | ".join(headwords + bold(glossary)))
    terms = [
        phrase
        for phrase in bold(text(path, "markdown"))
        if len(phrase.split()) <= 3 and not re.search(r"\d|[.:?]$", phrase)
    ]
    missing = {term for term in terms if not re.search(rf"\b{re.escape(singular(term))}", known)}
    assert {term.lower() for term in missing} <= STRESSED


@pytest.mark.parametrize("path", FIRST_COURSE, ids=lambda path: path.stem)
def test_the_last_exercise_starts_with_a_way_to_plot(path):
    *_, starter = (c.source for c in nbformat.read(path, 4).cells if c.cell_type == "code")
    assert "import matplotlib.pyplot as plt" in starter and "plt.plot(" in starter


@pytest.mark.parametrize(
    "name",
    [
        path.stem
        for path in [*sorted(FOLDER.glob("0*.ipynb")), *LATER]
        if "\ndiscount = " in text(path, "code")
    ],
)
def test_a_discount_of_one_stops_a_lesson_before_it_prints(name, capsys, monkeypatch):
    monkeypatch.setattr("notebook_runner.redirect_stdout", nullcontext)  # so that capsys sees it
    with pytest.raises(amlib.ModelError, match=r"discount is 1, .* below 1"):
        run_notebook(name, discount=1)
    assert not capsys.readouterr().out


@pytest.mark.parametrize("discount", [1.0, 96, -0.5, float("nan"), "0.96", None])
def test_a_discount_that_cannot_work_is_refused(discount):
    with pytest.raises(amlib.ModelError, match="first cell"):
        written_for({"discount": discount}, discount=0.96)


def test_a_lesson_may_leave_the_discount_to_the_model(capsys):
    written_for({"discount": None}, discount=None)
    assert not capsys.readouterr().out


def test_only_a_right_answer_is_told_the_reason(capsys):
    for answer, strict, told in [(4.38, False, True), (9, False, False), (4.38, True, False)]:
        check("1.2", answer, strict=strict)
        assert ("by demand alone" in capsys.readouterr().out) == told


@pytest.mark.parametrize("number", range(10))
def test_a_reason_belongs_to_an_exercise(number):
    module = import_module(f"amlib_course.exercises.notebook_{number:02}")
    for exercise in getattr(module, "REASONS", {}):
        assert f'check("{exercise}"' in text(FIRST_COURSE[number], "code")


def test_a_sum_over_columns_is_explained(capsys):
    check("8.1", pd.DataFrame(np.eye(5)).sum())
    assert "one result for each column" in capsys.readouterr().out


def test_lesson_4_the_years_left_in_condition_2():
    years = np.linalg.solve(np.eye(4) - PORT.deterioration[:4, :4], np.ones(4))
    assert years[1] == pytest.approx(5.6)


def test_lesson_5_repairing_the_worn_pier_for_more_and_more_years():
    value, worn = np.array([28, 16]), []
    for _ in range(200):
        value = np.array([8, -2]) + 0.8 * (value @ [0.75, 0.25])
        worn.append(value[1])
    assert [*worn[:3], worn[-1]] == pytest.approx([18, 18.4, 18.72, 20])


def test_lessons_7_and_9_the_ferry_and_next_years_benefit():
    years = np.arange(1, 400)
    chances = 0.25 * 0.75 ** (years - 1)
    assert chances @ 0.8**years == pytest.approx(0.5)
    assert chances @ years**2 == pytest.approx(28)
    assert np.sqrt(chances @ (years - 4) ** 2).round(2) == 3.46
    assert (PORT.economy @ PORT.benefit)[2] == pytest.approx(10.8)


def test_lesson_18_the_falls_to_the_worst_rating():
    falls = records.nebraska_counts()[5].drop(5, level=1)
    assert (falls.sum(), falls.loc[1].sum()) == (24, 23)
