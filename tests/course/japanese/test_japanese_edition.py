"""The Japanese edition as a whole: what it holds, how it is handed out, and how it runs."""

import io
import re
import zipfile

import matplotlib
import pytest
from editions import JAPANESE, NAMES, english_words
from notebook_runner import NOTEBOOKS, own_language, run_notebook

from amlib.cli import main
from amlib.running.kernel import execute
from amlib_course import check, set_language
from amlib_course.marking.wheel import student_wheel

FOR_STUDENTS = {path.name for path in NOTEBOOKS.glob("0*.ipynb")} | {"glossary.ipynb"}
SOLUTIONS = {f"solutions/{path.name}" for path in NOTEBOOKS.glob("solutions/0*.ipynb")}


def files(folder):
    paths = [path for path in folder.rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path for path in paths}


def test_it_has_the_first_course_the_glossary_and_the_solutions():
    assert {f"{name}.ipynb" for name in NAMES} == FOR_STUDENTS | SOLUTIONS


@pytest.mark.parametrize("options", [[], ["--student"]])
def test_init_adds_it_to_the_english_folder(tmp_path, options, capsys):
    assert main(["init", str(tmp_path / "en"), *options]) == 0
    assert main(["init", str(tmp_path / "ja"), *options, "--lang", "ja"]) == 0
    assert "基礎から学ぶ場合：notebooks/ja/00_two_state_primer.ipynb" in capsys.readouterr().out

    english = files(tmp_path / "en")
    japanese = files(tmp_path / "ja")
    notebooks = FOR_STUDENTS if options else FOR_STUDENTS | SOLUTIONS
    added = {"README.ja.md"} | {f"notebooks/ja/{name}" for name in notebooks}
    assert japanese.keys() == english.keys() | added
    assert not english.keys() & added
    for name in added:
        for link in re.findall(
            r"\]\((?!https?:)([^)#\s]+\.\w+)", japanese[name].read_text("utf-8")
        ):
            assert (japanese[name].parent / link).is_file(), f"{name}: {link}"


def test_the_students_wheel_has_it_without_its_solutions():
    names = zipfile.ZipFile(io.BytesIO(student_wheel()[1])).namelist()
    folder = "amlib/_notebooks/ja/"
    assert {name.removeprefix(folder) for name in names if folder in name} == FOR_STUDENTS
    assert "amlib_course/locale/ja/shared.po" in names


def test_its_language_does_not_outlive_a_notebook(capsys):
    fonts = list(matplotlib.rcParams["font.family"])
    assert "演習 0.1：まだ" in run_notebook("ja/00_two_state_primer").stdout
    check("0.1", ...)
    assert capsys.readouterr().out == "Exercise 0.1 is waiting for your answer.\n"
    assert matplotlib.rcParams["font.family"] == fonts


def test_in_an_english_notebook_lang_changes_no_text():
    name = "00_two_state_primer"
    assert run_notebook(name, lang="ja", theta=20).stdout == run_notebook(name, theta=20).stdout


def test_a_right_answer_is_followed_by_its_reason_in_japanese(capsys):
    with own_language():
        set_language("ja")
        check("4.2", [1, 2, 3, 4, 4])
    verdict, reason = capsys.readouterr().out.splitlines()
    assert verdict == "演習 4.2：正解です。"
    assert reason.endswith("。") and not english_words(reason)


@pytest.mark.slow
def test_papermill_runs_a_lesson_with_other_numbers(tmp_path):
    parameters = {"theta": 90, "repair_cost_scale": 2, "figures_dir": "figures"}
    notebook = execute(JAPANESE / "06_shape_of_the_policy.ipynb", parameters, tmp_path, None)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    printed = "".join(output.get("text", "") for output in outputs)
    assert "いまの設定：theta = 90、費用を変更" in printed
    assert not english_words(printed)
    assert (tmp_path / "figures" / "fig03_monotone_value.png").is_file()
