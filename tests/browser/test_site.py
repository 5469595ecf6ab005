"""What the site holds, and what becomes of a student's edits. None of this needs Pyodide."""

import json
import zipfile

import nbformat
import pytest
from lab_page import NOTEBOOKS, PATIENCE, SCREENSHOTS
from playwright.sync_api import expect
from site_page import SUB_PATH, RunningNotebook, build, student

LESSON = "03_integrated_model"
EXERCISE = 'check("3.1"'
EDIT = 'answer = 12345  # 私の答え\ncheck("3.1", answer)'
expect.set_options(timeout=1000 * PATIENCE)


@pytest.fixture
def folder(lecturers_site):
    return lecturers_site.folder / SUB_PATH


@pytest.fixture
def lesson(browser, lecturers_site, distribution):
    with student(browser, lecturers_site, distribution) as page:
        yield RunningNotebook(page, f"{lecturers_site.address}/{SUB_PATH}", LESSON)


@pytest.fixture
def release(folder):
    """A function that publishes a new version of the lesson, ending with the given text."""
    path = folder / "lite" / "files" / "notebooks" / f"{LESSON}.ipynb"
    original = path.read_bytes()

    def publish(text):
        notebook = nbformat.reads(original.decode(), as_version=4)
        notebook.cells.append(nbformat.v4.new_markdown_cell(text))
        nbformat.write(notebook, path)

    yield publish
    path.write_bytes(original)


def sources(notebook):
    return [cell.source for cell in notebook.cells]


def test_every_notebook_is_shipped_as_it_is_stored(folder):
    for path in [*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("ja/*.ipynb")]:
        shipped = folder / "lite" / "files" / "notebooks" / path.relative_to(NOTEBOOKS)
        assert shipped.read_bytes() == path.read_bytes()
    downloads = {path.read_bytes() for path in folder.glob(f"_downloads/*/{LESSON}.ipynb")}
    stored = [NOTEBOOKS / f"{LESSON}.ipynb", NOTEBOOKS / "ja" / f"{LESSON}.ipynb"]
    assert downloads == {path.read_bytes() for path in stored}


def test_the_lecturers_site_has_no_solution_in_any_file_or_archive(folder):
    contents = {}
    for path in folder.rglob("*"):
        if path.suffix in (".whl", ".zip"):
            with zipfile.ZipFile(path) as archive:
                contents.update({name: archive.read(name) for name in archive.namelist()})
        elif path.is_file():
            contents[path.relative_to(folder).as_posix()] = path.read_bytes()
    assert "amlib_course/checking.py" in contents
    assert not [name for name in contents if "solutions/" in name or "marking/" in name]

    # Only a worked solution prints this.
    assert b"Exercise 3.2: right." in (NOTEBOOKS / "solutions" / f"{LESSON}.ipynb").read_bytes()
    in_japanese = "演習 3.2：正解です。".encode()
    assert in_japanese in (NOTEBOOKS / "ja" / "solutions" / f"{LESSON}.ipynb").read_bytes()
    for name, content in contents.items():
        assert in_japanese not in content, name
        assert b"Exercise 3.2: right." not in content, name
        assert b'<details class="solution"' not in content, name


def test_an_edit_survives_a_reload_and_a_release_and_a_clean_copy(lesson, release):
    page = lesson.open().page
    lesson.type_and_run(lesson.cell(EXERCISE), EDIT)
    lesson.wait_until_saved()
    lesson.reload()
    assert EDIT in sources(lesson.contents())

    release("A new paragraph.")
    lesson.reload()
    expect(lesson.notice).to_contain_text("newer version")
    assert EDIT in sources(lesson.contents())
    with page.expect_download() as download:
        lesson.press("Download")
    assert download.value.suggested_filename == f"{LESSON}.ipynb"
    assert EDIT in sources(nbformat.read(download.value.path(), as_version=4))

    lesson.press("Clean copy")
    expect(page.get_by_text("A new paragraph.").first).to_be_attached()
    kept = lesson.notice.get_by_role("link").evaluate("link => link.href")
    lesson.wait_until_saved()
    lesson.reload()
    assert EDIT not in sources(lesson.contents())
    page.goto(kept)
    expect(lesson.cell("12345")).to_be_attached()


def test_a_lesson_that_was_never_edited_follows_a_release(lesson, release):
    page = lesson.open().page
    page.evaluate("() => jupyterapp.shell.currentWidget.context.save()")
    release("A new paragraph.")
    lesson.reload()
    expect(page.get_by_text("A new paragraph.").first).to_be_attached()
    expect(lesson.notice).to_be_hidden()


_TWO_SLOW_SAVES = """async () => {
    const pause = seconds => new Promise(resolve => setTimeout(resolve, 1000 * seconds));
    const {context} = jupyterapp.shell.currentWidget, {contents} = jupyterapp.serviceManager;
    await context.save();
    await pause(1);
    const save = contents.save.bind(contents);
    contents.save = async (...given) => {
        const saved = await save(...given);
        await pause(4);
        return saved;
    };
    const first = context.save();
    await pause(2);
    Promise.all([first, context.save()]).then(() => window.bothSaved = true);
}"""


def test_saves_that_overlap_are_not_taken_for_a_conflict(lesson):
    page = lesson.open().page
    page.evaluate(_TWO_SLOW_SAVES)
    page.wait_for_function("() => window.bothSaved || document.querySelector('.jp-Dialog')")
    assert page.evaluate("() => window.bothSaved")


def test_the_page_says_when_python_cannot_be_loaded(lesson):
    lesson.page.set_viewport_size({"width": 375, "height": 700})
    lesson.open()
    expect(lesson.status).to_contain_text("Python could not be loaded")
    lesson.page.screenshot(path=SCREENSHOTS / "site" / "no_python_on_a_phone.png")
    bar = lesson.page.locator("#amlib-bar").bounding_box()
    assert lesson.page.locator("#main").bounding_box()["y"] >= bar["height"] - 1


@pytest.mark.parametrize(
    ("lock", "complaint"),
    [
        (None, "has no readable pyodide-lock.json"),
        ({"info": {"version": "0.29.0"}, "packages": {}}, "has Pyodide 0.29.0"),
        ({"info": {"version": "0.27.7"}, "packages": {}}, "lacks"),
    ],
)
def test_an_unfit_pyodide_folder_is_refused(tmp_path, lock, complaint):
    if lock:
        (tmp_path / "pyodide-lock.json").write_text(json.dumps(lock))
    done = build(tmp_path / "site", f"--pyodide={tmp_path}")
    assert done.returncode and complaint in done.stderr and "Traceback" not in done.stderr
    assert not (tmp_path / "site").exists()


def test_a_folder_of_other_work_is_not_replaced(tmp_path):
    (tmp_path / "thesis.tex").write_text("mine")
    assert "Give a new folder" in build(tmp_path).stderr
    assert (tmp_path / "thesis.tex").read_text() == "mine"
