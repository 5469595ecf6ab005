"""No mark is lost between markings, or on the way to the gradebook. The class is of format 1."""

import csv
import io
import json
import zipfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import nbformat
import pytest

from amlib_course.marking import marks
from amlib_course.marking.cli import main
from amlib_course.marking.folder import load_assignments
from amlib_course.marking.notebooks import problem_set
from amlib_course.marking.progress import locked

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("always::amlib.ModelWarning")]
IDS = ["0012305", "s2041", "late"]


@pytest.fixture(autouse=True)
def no_workers(monkeypatch):
    """The kernels are real. Workers take seconds to start, and test_marking_command has them."""
    monkeypatch.setattr(marks, "Workers", partial(ThreadPoolExecutor, 1))


def rows(path):
    return {row["id"]: row for row in csv.DictReader(io.StringIO(path.read_text("utf-8-sig")))}


def copy_of(folder, student, number, solved=True):
    assignment = load_assignments(folder)[IDS.index(student)]
    return nbformat.writes(problem_set(assignment, number, solved=solved))


def mark(folder, number, files):
    """Mark the files, handed in as one zip."""
    with zipfile.ZipFile(folder.parent / "export.zip", "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return main(["mark", str(folder), str(folder.parent / "export.zip"), "--set", str(number)])


def grades(folder, column):
    assert main(["grades", str(folder)]) == 0
    return [row[column] for row in rows(folder / "grades.csv").values()]


def feedback(marking):
    with zipfile.ZipFile(marking / "feedback.zip") as archive:
        return {name: archive.read(name).decode("utf-8-sig") for name in archive.namelist()}


def test_the_marks_of_1_1_0_count_unless_they_show_a_fault_of_its_own(old_class, capsys):
    assert main(["grades", str(old_class)]) == 0
    assert (old_class / "grades.csv").read_text("utf-8-sig").splitlines() == [
        "id,name,set1,set2,set3,set4,total",
        "0012305,山田 太郎,0,7,,,",
        "s2041,Ann Example,10,,,10,",
        "late,Bo Example,0,,,10,",
    ]
    said = capsys.readouterr().out
    for line in (
        "Set 1: missing, and counted as 0: late",
        "Set 2, 0012305: 7 (marked). amlib 1.1.0 judged answers before later cells had run.",
        "Set 2, s2041: unsettled (marker failed)",
        "Set 2, late: unsettled (unreadable). late.zip",
        "Set 3 has not been marked.",
        "Set 4, 0012305: unsettled (marker failed). amlib 1.1.0 gave 7",
    ):
        assert line in said


def test_a_class_of_1_1_0_is_marked_rightly_without_being_issued_again(old_class):
    assert "Infinity" in (old_class / "private/students/0012305.json").read_text()
    solved = old_class / "private/solutions/set4/0012305_set4.ipynb"
    assert main(["mark", str(old_class), str(solved), "--set", "4"]) == 0
    assert [row["mark"] for row in rows(old_class / "marks/set4-3/marks.csv").values()] == [
        "10"
    ] * 3
    assert mark(old_class, 2, {f"{each}.ipynb": copy_of(old_class, each, 2) for each in IDS}) == 0
    assert grades(old_class, "total") == ["20", "30", "20"]


def test_a_lost_record_is_not_drawn_again_with_other_questions(old_class, capsys):
    (old_class / "private/students/s2041.json").unlink()
    (old_class.parent / "list.csv").write_text("id,name\ns2041,Ann Example\n")
    assert main(["issue", str(old_class.parent / "list.csv"), str(old_class)]) == 1
    assert "not the copy that would be issued now" in capsys.readouterr().err
    assert not (old_class / "private/students/s2041.json").exists()


@pytest.mark.parametrize(
    "name", ["late.zip", "late_set1.pdf", "late/work.docx", "late 山田.rar", "hw-late.ipynb"]
)
def test_a_file_with_an_id_that_cannot_be_read_is_never_0(old_class, name):
    assert mark(old_class, 1, {name: "garbled"}) == 0
    assert grades(old_class, "set1") == ["0", "10", ""]


def test_a_blank_notebook_beside_a_file_that_cannot_be_read_is_not_0(old_class):
    blank = copy_of(old_class, "late", 1, solved=False)
    assert mark(old_class, 1, {"late/a.ipynb": blank, "late/work.rar": ""}) == 0
    assert grades(old_class, "set1") == ["0", "10", ""]


def test_points_give_way_only_to_a_later_real_mark(old_class, capsys):
    assert mark(old_class, 1, {"s2041.ipynb": "garbled"}) == 0
    assert grades(old_class, "set1") == ["0", "10", "0"]
    assert "A later file was not marked (unreadable)" in capsys.readouterr().out
    assert mark(old_class, 1, {"s2041.ipynb": copy_of(old_class, "s2041", 1, solved=False)}) == 0
    assert grades(old_class, "set1") == ["0", "0", "0"]
    assert "An earlier marking gave 10" in capsys.readouterr().out


def test_a_failure_of_the_marker_gets_an_empty_mark(old_class):
    path = old_class / "private/students/late.json"
    notebook = copy_of(old_class, "late", 1)
    record = json.loads(path.read_bytes())
    record["sets"][0][0]["probe"] = "undefined"
    path.write_text(json.dumps(record))
    assert mark(old_class, 1, {"late.ipynb": notebook}) == 0
    row = rows(old_class / "marks/set1-2/marks.csv")["late"]
    assert (row["status"], row["mark"]) == ("marker failed", "")
    assert "undefined" in (old_class / "marks/set1-2/late.log").read_text()


@pytest.mark.parametrize("changed", [False, True])
def test_a_marking_that_was_stopped_goes_on(old_class, monkeypatch, capsys, changed):
    real = marks.autograde
    ran = []

    def stop_at_the_second(assignment, *others):
        ran.append(assignment.student.id)
        if len(ran) == 2:
            raise KeyboardInterrupt
        return real(assignment, *others)

    def in_order(executor, function, jobs):
        return ((job, executor.submit(function, job)) for job in jobs)

    monkeypatch.setattr(marks, "autograde", stop_at_the_second)
    monkeypatch.setattr(marks, "completed", in_order)
    files = {f"{each}.ipynb": copy_of(old_class, each, 3) for each in IDS}
    assert mark(old_class, 3, files) == 130
    assert grades(old_class, "set3") == ["10", "", ""]
    assert "Set 3: its marking was stopped" in capsys.readouterr().out
    if changed:
        files["0012305.ipynb"] = copy_of(old_class, "0012305", 3, solved=False)
    assert mark(old_class, 3, files) == 0
    assert ran[2:] == (IDS if changed else IDS[1:])
    assert grades(old_class, "set3") == ["0" if changed else "10", "10", "10"]
    assert [path.name for path in old_class.glob("marks/set3*")] == ["set3"]


def test_a_set_is_marked_by_one_command_at_a_time(old_class, capsys):
    with locked(old_class, 1):
        assert mark(old_class, 1, {"late.pdf": ""}) == 1
    assert "being marked now" in capsys.readouterr().err


def test_an_override_survives_marking_again_until_it_is_deleted(old_class):
    path = old_class / "overrides.csv"
    path.write_text('id,set,mark,reason\n12305,1,7.5,"=ill, see s2041"\nlate,3,4,oral\n')
    assert grades(old_class, "set1") == ["7.5", "10", "0"]
    assert grades(old_class, "set3") == ["", "", "4"]
    said = feedback(old_class / "marks/set1-2")["0012305_set1.txt"]
    assert "Mark: 7.5 of 10, set by your lecturer" in said and "s2041" not in said

    assert mark(old_class, 1, {"0012305.ipynb": copy_of(old_class, "0012305", 1)}) == 0
    row = rows(old_class / "marks/set1-3/marks.csv")["0012305"]
    assert (row["mark"], row["override"]) == ("7.5", "'=ill, see s2041")
    assert grades(old_class, "set1") == ["7.5", "10", "0"]
    assert not (old_class / "marks/set1-4").exists()
    path.write_text("id,set,mark,reason\n,,,\n")
    assert grades(old_class, "set1") == ["10", "10", "0"]


def test_an_override_with_many_decimals_is_published_once(old_class):
    (old_class / "overrides.csv").write_text("id,set,mark,reason\nlate,1,6.666666667,two thirds\n")
    for _ in range(2):
        assert grades(old_class, "set1") == ["0", "10", "6.666667"]
    assert sorted(path.name for path in old_class.glob("marks/set1*")) == ["set1", "set1-2"]


@pytest.mark.parametrize(
    "row", ["nobody,1,5,x", "late,5,5,x", "late,1,11,x", "late,1,,x", "late,1,5,", "s2041,1,5,x"]
)
def test_a_bad_override_is_refused_with_its_row(old_class, capsys, row):
    (old_class / "overrides.csv").write_text(f"id,set,mark,reason\ns2041,1,9,x\n{row}\n")
    assert main(["grades", str(old_class)]) == 1
    assert "row 3 of overrides.csv" in capsys.readouterr().err


def test_a_table_that_was_settled_in_a_spreadsheet_counts(old_class):
    path = old_class / "marks/set1/marks.csv"
    text = path.read_text("utf-8-sig").replace("0012305,", "12305,").replace(",", ";")
    text = text.replace("missing;0", ";6,5") + ";;;5,5\n"
    path.write_bytes(text.encode("cp932"))
    assert grades(old_class, "set1") == ["0", "10", "6.5"]


def test_a_damaged_table_gives_empty_marks_until_it_is_restored(old_class, capsys):
    path = old_class / "marks/set1/marks.csv"
    whole = path.read_bytes()
    path.write_text("the lecturer's own changes")
    assert mark(old_class, 1, {"late.ipynb": copy_of(old_class, "late", 1)}) == 0
    assert "has no column headed 'id'" in capsys.readouterr().err
    assert grades(old_class, "set1") == ["", "", "10"]
    path.write_bytes(whole)
    assert grades(old_class, "set1") == ["0", "10", "10"]


def test_the_feedback_zip_keeps_moodles_folders_through_a_late_marking(old_class):
    taro = "山田　太郎_31_assignsubmission_file"
    bo = "Bo Example_33_assignsubmission_file"
    assert mark(old_class, 3, {f"{taro}/課題.ipynb": copy_of(old_class, "0012305", 3)}) == 0
    assert mark(old_class, 3, {f"../{bo}/scan.pdf": ""}) == 0
    said = feedback(old_class / "marks/set3-2")
    assert list(said) == [f"{taro}/0012305_set3.txt", "s2041_set3.txt", f"{bo}/late_set3.txt"]
    lines = said[f"{taro}/0012305_set3.txt"].splitlines()
    assert lines[1] == "Mark: 10 of 10 (Q1 2/2, Q2 3/3, Q3 2/2, Q4 3/3)"
    assert lines[3:] == [f"Q{n}: Right." for n in (1, 2, 3, 4)]
