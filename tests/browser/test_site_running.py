"""The notebooks, run by Pyodide in Chromium. PYODIDE names a folder that holds Pyodide."""

import os
from pathlib import Path
from types import SimpleNamespace

import nbformat
import papermill
import pytest
from lab_page import NOTEBOOKS, PATIENCE, SCREENSHOTS
from nbformat.v4 import new_code_cell, new_notebook
from oracles import PORT
from playwright.sync_api import expect
from site_page import CLASSROOM, SUB_PATH, RunningNotebook, build, results, serve, student

from amlib_course.explorer import NO_KERNEL

PYODIDE = os.environ.get("PYODIDE")
pytestmark = pytest.mark.skipif(
    not PYODIDE, reason="Python in the browser needs Pyodide: set PYODIDE to its unpacked folder."
)
LESSON = "03_integrated_model"
expect.set_options(timeout=1000 * PATIENCE)


def stored(name):
    return nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    root = tmp_path_factory.mktemp("site")
    done = build(root / SUB_PATH, f"--pyodide={PYODIDE}")
    assert done.returncode == 0, done.stderr
    with serve(root) as host:
        yield host


@pytest.fixture(scope="module")
def lesson(browser, site):
    """Lesson 3 on a first visit, run at once. Starting Python is slow, so the tests share it."""
    with student(browser, site) as page:
        lesson = RunningNotebook(page, f"{site.address}/{SUB_PATH}", LESSON).open()
        lesson.first_status = lesson.status.inner_text()
        lesson.run_all()
        lesson.first_run = lesson.contents()
        lesson.first_files = [path for path, _ in site.sent]
        page.screenshot(path=SCREENSHOTS / "site" / "lesson_3.png")
        yield lesson


def run(lesson, notebook):
    """The results of a notebook, in the shared kernel with its variables cleared."""
    reset = new_code_cell("%reset -f")
    lesson.paste(new_notebook(cells=[reset, *notebook.cells], metadata=lesson.first_run.metadata))
    lesson.run_all()
    return results(lesson.contents())[1:]


def run_code(lesson, code):
    return run(lesson, new_notebook(cells=[new_code_cell(code)]))[0]


def test_run_all_gives_the_stored_numbers_on_the_first_try(lesson):
    assert lesson.first_status.startswith("Loading Python")
    assert results(lesson.first_run) == results(stored(LESSON))
    expect(lesson.status).to_contain_text("Python is ready")


def test_a_lesson_fetches_only_what_it_imports(lesson):
    fetched = " ".join(lesson.first_files)
    assert "amlib.zip" in fetched
    for name in ("fontja", "ipywidgets", "jinja2", "openpyxl", "jedi", "openssl"):
        assert name not in fetched


def test_an_exercise_is_judged(lesson):
    lesson.paste(lesson.first_run)
    cell = lesson.cell('check("3.3"')
    for answer, verdict in [(600, "Exercise 3.3: not yet."), (525, "Exercise 3.3: right.")]:
        lesson.type_and_run(cell, f'from amlib_course import check\ncheck("3.3", {answer})')
        expect(cell.locator(".jp-OutputArea")).to_contain_text(verdict)


def test_a_notebook_saved_by_the_browser_runs_under_papermill(lesson, tmp_path):
    nbformat.write(lesson.first_run, tmp_path / "saved.ipynb")
    executed = papermill.execute_notebook(tmp_path / "saved.ipynb", None, progress_bar=False)
    assert results(executed) == results(stored(LESSON))


def test_japanese_labels_have_their_glyphs(lesson):
    # Matplotlib warns of each glyph that it lacks.
    code = "import amlib\nax = amlib.plots.policy(amlib.solve(amlib.port_case(60)), lang='ja')"
    assert run_code(lesson, code) == "[picture]\n"
    lesson.page.screenshot(path=SCREENSHOTS / "site" / "japanese.png")


def test_the_example_workbook_can_be_read_and_a_model_saved(lesson):
    code = (
        "import amlib\n"
        "amlib.save_model(amlib.load_model('../port.xlsx'), 'mine.toml')\n"
        "print(amlib.load_model('mine.toml') == amlib.port_case())"
    )
    assert run_code(lesson, code) == "True\n"


def test_a_slider_redraws_the_explorer(lesson):
    run(lesson, stored("12_explorer"))
    summary = lesson.page.locator(".widget-html-content")
    readout = lesson.page.locator(".widget-readout").first
    for theta, decimals in [("60", 2), ("120", 1)]:
        readout.fill(theta)
        readout.press("Enter")
        best = PORT["theta"][theta]["integrated"]["value"][2][2]
        apart = PORT["theta"][theta]["independent"]["value"][2][2]
        expect(summary).to_contain_text(f"V = {best - apart:.{decimals}f}")
    lesson.page.screenshot(path=SCREENSHOTS / "site" / "explorer.png")


@pytest.mark.slow
@pytest.mark.parametrize("name", [path.stem for path in sorted(NOTEBOOKS.glob("[0-9]*.ipynb"))])
def test_every_notebook_gives_its_stored_outputs(lesson, name):
    notebook = stored(name)
    for shown, expected in zip(run(lesson, notebook), results(notebook), strict=True):
        if expected.strip() == NO_KERNEL:
            assert "Slider" in shown
        else:
            assert shown == expected


@pytest.mark.slow
def test_the_japanese_lessons_run_under_a_japanese_bar(browser, site):
    """In a kernel of their own, since the language that they set would outlast `%reset`."""
    with student(browser, site) as page:
        lesson = RunningNotebook(page, f"{site.address}/{SUB_PATH}", f"ja/{LESSON}").open()
        lesson.run_all()
        lesson.first_run = lesson.contents()
        assert results(lesson.first_run) == results(stored(f"ja/{LESSON}"))
        expect(lesson.status).to_contain_text("Python の準備ができました")
        page.screenshot(path=SCREENSHOTS / "site" / "japanese_lesson.png")

        lessons = [path.stem for path in sorted(NOTEBOOKS.glob("ja/0*.ipynb"))]
        # The solutions draw a figure of their own, with Japanese labels.
        for name in [*lessons, f"solutions/{LESSON}"]:
            notebook = stored(f"ja/{name}")
            assert run(lesson, notebook) == results(notebook)


@pytest.mark.slow
def test_pyodide_from_another_host_with_no_service_worker(browser, lecturers_site, distribution):
    """A browser allows no service worker on a classroom's plain http."""
    link = distribution.folder / "full"
    link.symlink_to(Path(PYODIDE).resolve())
    classroom = SimpleNamespace(address=lecturers_site.address.replace("127.0.0.1", CLASSROOM))
    try:
        with student(browser, classroom, distribution) as page:
            lesson = RunningNotebook(page, f"{classroom.address}/{SUB_PATH}", LESSON).open()
            assert not page.evaluate("() => 'serviceWorker' in navigator")
            lesson.run_all()
            assert results(lesson.contents()) == results(stored(LESSON))
    finally:
        link.unlink()
