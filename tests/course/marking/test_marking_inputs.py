"""Class lists, and the names of the files handed in."""

import io
import zipfile

import nbformat
import openpyxl
import pytest
from nbformat.v4 import new_markdown_cell, new_notebook

from amlib import ModelError, ModelWarning
from amlib_course.marking import handed_in
from amlib_course.marking.class_list import Student, read_class_list
from amlib_course.marking.handed_in import read_files
from amlib_course.marking.questions import Assignment
from amlib_course.marking.submissions import find_submissions, folder_of


def class_list(folder, text, encoding="utf-8", **options):
    (folder / "class.csv").write_text(text, encoding=encoding)
    return read_class_list(folder / "class.csv", **options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp932", "utf-16"])
def test_japanese_names_and_leading_zeros_are_kept(tmp_path, encoding):
    found = class_list(tmp_path, "学籍番号,氏名\n007,山田　太郎\n７,佐藤 花子\n", encoding)
    assert found == [Student("007", "山田 太郎"), Student("7", "佐藤 花子")]


def test_a_workbook_with_its_own_headings(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Who", "Login"], ["Ann", 20240001], [None, 20240002]):
        book.active.append(row)
    book.save(tmp_path / "class.xlsx")
    with pytest.raises(ModelError, match="Give --id as one of 'Who', 'Login'"):
        read_class_list(tmp_path / "class.xlsx")
    found = read_class_list(tmp_path / "class.xlsx", id_column="login", name_column="who")
    assert found == [Student("20240001", "Ann"), Student("20240002", "")]


@pytest.mark.parametrize("bad", ["", "A1", "../x", "a/b", "a b", "NUL", "x.", "=1", "a" * 61])
def test_a_bad_id_is_refused_with_its_row(tmp_path, bad):
    with pytest.raises(ModelError, match=r"row 3 of class\.csv"):
        class_list(tmp_path, f"id,name\na1,Ann\n{bad},Bo\nc3,Cy\n")


def copy_of(student, number=1, code=None, work="answer_1 = 1"):
    """A notebook that says whose copy it is. A student's copy code is <ID>."""
    text = f"# Problem set {number}. Title\nStudent: {student} A Name\n<{code or student}>\n{work}"
    return nbformat.writes(new_notebook(cells=[new_markdown_cell(text)])).encode()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


def hand_in(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def find(folder, files, ids, names=None):
    hand_in(folder, files)
    students = [Student(each, (names or {}).get(each, "")) for each in ids]
    return find_submissions(folder, [Assignment(s, f"<{s.id}>", {}, []) for s in students], 1)


def names_of(files):
    return {student: [file.name for file in own] for student, own in files.items()}


def test_files_are_matched_to_students(tmp_path):
    owners = {
        "7": "7_set1 (1).ipynb",
        "007": "yamada_5512_007_set1.ipynb",
        "a_7": "A_7_set1.ipynb",
        "b": "b/007_set1.ipynb",
        "c": "c.ipynb",
        "d.e": "d.e.ipynb.json",
        "f": "Fay_7_assignsubmission_file_f.ipynb",
    }
    others = ["7_set2.ipynb", ".ipynb_checkpoints/7_set1.ipynb"]
    found = find(tmp_path, dict.fromkeys([*owners.values(), *others], b""), [*owners, "absent"])
    assert names_of(found.files) == {each: [name] for each, name in owners.items()}
    assert not found.doubtful and not found.unmatched


@pytest.mark.parametrize("name", ["homework.ipynb", "17_set1.ipynb", "Al_7_assignsubmission_file_"])
def test_a_file_of_nobody_is_named(tmp_path, name):
    with pytest.warns(ModelWarning, match=name), pytest.raises(ModelError, match="such as 7_set1"):
        find(tmp_path, {name: b""}, ["7"])


def test_a_renamed_file_is_matched_by_the_id_and_the_code_inside(tmp_path):
    ann = "Smith Ann_123_assignsubmission_file/homework1.ipynb"
    maria = "diazmaria_4411_99812_m_diaz_set1.ipynb"
    files = {
        ann: copy_of("s1"),
        ann.replace("work1", "work2"): copy_of("s1", 2),
        ann.replace("homework1.ipynb", "figure.png"): b"",
        maria: copy_of("m.diaz"),
        "borrowed.ipynb": copy_of("s3", code="s1"),
    }
    with pytest.warns(ModelWarning, match="borrowed"):
        found = find(tmp_path, files, ["s1", "m.diaz", "s3"])
    assert names_of(found.files) == {"s1": [ann], "m.diaz": [maria]}
    assert {ann, maria} <= found.renamed
    assert [file.name for file in found.unmatched] == ["borrowed.ipynb"]


def test_a_moodle_folder_belongs_to_the_student_whom_it_names(tmp_path):
    copied = "Example Bo_2_assignsubmission_file/s1_set1.ipynb"
    own = "山田　太郎_1_assignsubmission_file/s1_set1.ipynb"
    files = dict.fromkeys([copied, own], copy_of("s1"))
    found = find(tmp_path, files, ["s1", "s2"], {"s1": "山田 太郎", "s2": "Bo Example"})
    assert names_of(found.files) == {"s1": [own], "s2": [copied]}
    # Without names, nobody can tell who copied, so neither file may pass as a repeat of the other.
    assert names_of(find(tmp_path, {}, ["s1", "s2"]).files) == {"s1": [copied, own]}


def test_zips_of_one_student_and_of_the_class_are_read(tmp_path):
    own = {
        "work\\mine.ipynb": copy_of("a"),
        "work/lesson.ipynb": nbformat.writes(new_notebook()),
        "work/.ipynb_checkpoints/mine-checkpoint.ipynb": copy_of("a", work="answer_1 = 2"),
        "__MACOSX/work/._mine.ipynb": b"",
        "report.pdf": b"",
    }
    export = {
        "B_5_assignsubmission_file/b_set1.ZIP": zipped({"x.ipynb": copy_of("b")}),
        "C_6_assignsubmission_file/c_set1.ipynb": copy_of("c"),
        "../../d_set1.ipynb": copy_of("d"),
        "e_set2.ipynb": copy_of("e"),
    }
    files = {"a.zip": zipped(own), "export.zip": zipped(export), "d_set1.ipynb": copy_of("d")}
    assert names_of(find(tmp_path / "in", files, "abcde").files) == {
        "a": ["a.zip/work/mine.ipynb"],
        "b": ["export.zip/B_5_assignsubmission_file/b_set1.ZIP/x.ipynb"],
        "c": ["export.zip/C_6_assignsubmission_file/c_set1.ipynb"],
        "d": ["d_set1.ipynb"],
        "e": ["export.zip/e_set2.ipynb"],
    }
    assert {path.name for path in tmp_path.rglob("*")} == {"in", *files}


@pytest.mark.parametrize("encoding", ["cp932", "utf-8"])
def test_a_zip_that_does_not_state_its_encoding(tmp_path, encoding):
    name = "山田/課題.ipynb".encode(encoding)
    stand_in = "x" * len(name)
    hand_in(tmp_path, {"a.zip": zipped({stand_in: b""}).replace(stand_in.encode(), name)})
    assert [file.name for file in read_files(tmp_path)] == ["a.zip/山田/課題.ipynb"]


def damaged_zip():
    return zipped({"x.ipynb": copy_of("a")}, zipfile.ZIP_STORED).replace(b"Title", b"title")


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (b"not a zip", "cannot be read as a zip"),
        (zipped({}), "empty"),
        (damaged_zip(), "damaged"),
        (zipped({"x.ipynb": copy_of("a")}, zipfile.ZIP_BZIP2), "method"),
        (zipped({"x.ipynb": b" " * 2001}), "larger than"),
        (zipped({f"{n}.ipynb": b" " * 1900 for n in range(3)}), "holds over"),
        (zipped({f"{n}.png": b"" for n in range(11)}), "over 10 files"),
        (zipped({"b.zip": zipped({f"{n}.ipynb": b" " * 1900 for n in range(2)})}), "holds over"),
        (zipped({"b.zip": zipped({"c.zip": zipped({"x.ipynb": copy_of("a")})})}), "inside two"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_zip_that_is_bad_or_too_large_is_still_its_students(tmp_path, monkeypatch, data, fault):
    for limit, value in {"LARGEST_FILE": 2000, "LARGEST_ZIP": 5000, "MOST_FILES": 10}.items():
        monkeypatch.setattr(handed_in, limit, value)
    [file] = find(tmp_path, {"a.zip": data}, ["a"]).files["a"]
    assert file.notebook is None and fault in file.fault


@pytest.mark.parametrize(
    ("name", "folder"),
    [
        ("a_set1.ipynb", ""),
        ("a.zip/x.ipynb", ""),
        ("class.zip/a/x.ipynb", "a"),
        ("in/all.zip/A B_5_assignsubmission_file/a.zip/w/x.ipynb", "A B_5_assignsubmission_file"),
        ("A B_5_assignsubmission_file_x.ipynb", "A B_5_assignsubmission_file_"),
        ("C:\\..\\/a/../x.ipynb", "a"),
    ],
)
def test_feedback_goes_back_in_the_folder_that_the_work_came_in(name, folder):
    assert folder_of(name) == folder
