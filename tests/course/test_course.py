"""Every notebook has the course's form, and `amlib init` hands it out."""

import re

import nbformat
import pytest
from notebook_runner import run_notebook

from amlib.cli import main
from amlib.running.library import notebook_folder
from amlib_course import check
from amlib_course.checking import compare

FOLDER = notebook_folder()
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))
PAGES = ("glossary", "bibliography")
NOT_LESSONS = ("00_start_here", "10_ledger", "20_case", "21_sweep_summary", *PAGES)
LESSONS = [path for path in NOTEBOOKS if path.stem not in NOT_LESSONS]
# (Θ, δ): an ordinary Θ, zero, one at which all states convert, and both extremes of patience.
PAIRS = [(120, 0.96), (0, 0.96), (1000, 0.96), (60, 0.5), (60, 0.99)]


def cells(path, kind):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == kind]


def text(path, kind):
    return "\n".join(cell.source for cell in cells(path, kind))


def parameters(path):
    defaults = {}
    for cell in cells(path, "code"):
        if "parameters" in cell.metadata.get("tags", []):
            exec(cell.source, {}, defaults)
    return defaults


PLAYABLE = [path for path in LESSONS if {"theta", "discount"} <= parameters(path).keys()]


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_has_a_reading_time_and_ends_with_a_recap_and_exercises(path):
    assert re.search(r"\*Reading time: about \d+ minutes", cells(path, "markdown")[0].source)
    headings = re.findall(r"^## (.+)", text(path, "markdown"), flags=re.MULTILINE)
    closing = ["Where we differ from the paper", "Recap", "Exercises"]
    closing = closing if closing[0] in headings else closing[1:]
    assert headings[-len(closing) :] == closing
    assert {"lang", "figures_dir"} <= parameters(path).keys()


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_that_solves_the_port_takes_theta_and_discount(path):
    code = text(path, "code")
    solves_the_port = "port_case(" in code and "amlib.solve" in code
    assert path in PLAYABLE or not solves_the_port


@pytest.mark.slow
@pytest.mark.parametrize(("theta", "discount"), PAIRS)
@pytest.mark.parametrize("path", PLAYABLE, ids=lambda path: path.stem)
def test_a_lesson_runs_with_other_numbers_and_says_so(path, theta, discount):
    defaults = parameters(path)
    changed = (theta, discount) != (defaults["theta"], defaults["discount"])
    lesson = run_notebook(path.stem, theta=theta, discount=discount)
    assert ("the text was written for" in lesson.stdout) == changed
    assert (lesson.theta, lesson.discount) == (theta, discount), "a cell overwrites a parameter"


@pytest.mark.parametrize("path", PLAYABLE, ids=lambda path: path.stem)
def test_the_text_is_written_for_the_default_numbers(path):
    outputs = [out.get("text", "") for cell in cells(path, "code") for out in cell.outputs]
    assert "the text was written for" not in "".join(outputs)


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_has_aims_and_exercises_with_solutions(path, capsys):
    assert "You will learn" in cells(path, "markdown")[0].source
    exercises = re.findall(r'check\("([\d.]+)"', text(path, "code"))
    assert 2 <= len(exercises) <= 5
    solved = text(FOLDER / "solutions" / path.name, "code")
    assert re.findall(r'check\("([\d.]+)",.* strict=True\)', solved) == exercises
    for exercise in exercises:
        for wrong in (-12345.6, "no idea", [[1, 2], [3]], object()):
            check(exercise, wrong)
            assert re.search(r"not yet\. \w+", capsys.readouterr().out)


@pytest.mark.parametrize(
    "path", [*NOTEBOOKS, *sorted(FOLDER.glob("solutions/*.ipynb"))], ids=lambda path: path.stem
)
def test_a_stored_notebook_was_run_from_the_top_and_its_links_work(path):
    code = cells(path, "code")
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert not [out for cell in code for out in cell.outputs if out.get("name") == "stderr"]
    for link in re.findall(r"\]\(([^)\s]+\.ipynb)\)", text(path, "markdown")):
        assert (path.parent / link).exists(), link


def test_a_check_says_what_is_wrong():
    assert compare(1.001, 1, "Hint.") is None
    assert compare(2, 1, "Hint.") == "That is too high. Hint."
    assert compare(-1, 1, "Hint.", [(-1, "The sign.")]) == "The sign."
    assert compare([1, 0], [1, 2], "Hint.") == "Entry 2, counting from 1, is too low. Hint."
    with pytest.raises(AssertionError, match="waiting"):
        check("3.1", ..., strict=True)


@pytest.mark.parametrize("student", [False, True])
def test_init(tmp_path, student):
    assert main(["init", str(tmp_path), *["--student"] * student]) == 0
    assert len(list(tmp_path.glob("notebooks/*.ipynb"))) == len(NOTEBOOKS)
    assert len(list(tmp_path.glob("notebooks/solutions/*"))) == (0 if student else len(LESSONS))
    assert main(["solve", str(tmp_path / "port.xlsx")]) == 0


def test_init_never_overwrites(tmp_path, capsys):
    (tmp_path / "port.toml").write_text("mine")
    assert main(["init", str(tmp_path)]) == 1
    assert "already exists" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_glossary_and_the_bibliography_need_no_kernel():
    assert not [cell for name in PAGES for cell in cells(FOLDER / f"{name}.ipynb", "code")]


@pytest.mark.parametrize(
    "term",
    [
        "Markov decision process",
        "dynamic programming",
        "value function",
        "optimal stopping",
        "contraction",
        "fixed point",
        "stochastic dominance",
        "policy evaluation",
        "policy iteration",
        "real option",
    ],
)
def test_a_standard_term_is_taught_where_the_glossary_says(term):
    rows = text(FOLDER / "glossary.ipynb", "markdown").splitlines()
    (row,) = [row for row in rows if row.startswith(f"| **{term}**")]
    lessons = re.findall(r"\((\w+\.ipynb)\)", row)
    assert lessons
    for name in lessons:
        assert term.lower() in " ".join(text(FOLDER / name, "markdown").lower().split()), name
