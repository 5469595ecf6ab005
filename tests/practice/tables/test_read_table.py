import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from amlib import ModelError, ModelWarning, read_table
from amlib.practice.tables import sheets
from amlib.practice.tables.numbers import to_numbers

CSV = "id,date,rating,share,tonnes\n007,2020-04-03,III,0.25,1200.5\n012,2021-05-13,IV,0.5,\n"
CLEAN = pd.DataFrame(
    {
        "id": ["007", "012"],
        "date": ["2020-04-03", "2021-05-13"],
        "rating": ["III", "IV"],
        "share": [0.25, 0.5],
        "tonnes": [1200.5, np.nan],
    }
)
FULL_WIDTH = str.maketrans("0123456789.", "０１２３４５６７８９．")


@pytest.fixture
def read(tmp_path):
    def read_text(text, saved_as="utf-8", **options):
        (tmp_path / "quays.csv").write_bytes(text.encode(saved_as))
        return read_table(tmp_path / "quays.csv", **options)

    return read_text


def workbook(tmp_path, **tables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in tables.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "quays.xlsx")
    return book, tmp_path / "quays.xlsx"


VARIANTS = {
    "clean": CSV,
    "semicolons and decimal commas": CSV.replace(",", ";").replace(".", ","),
    "tabs": CSV.replace(",", "\t"),
    "declared separator": "sep=:\n" + CSV.replace(",", ":"),
    "Windows lines": CSV.replace("\n", "\r\n"),
    "old Mac lines": CSV.replace("\n", "\r"),
    "spaces": CSV.replace(",", " , "),
    "full width": CSV.translate(FULL_WIDTH).replace("III", "Ⅲ").replace("IV", "Ⅳ"),
    "percentages": CSV.replace("0.25", "25%").replace(",0.5", ",50 %"),
    "thousands": CSV.replace("1200.5", '"1,200.5"'),
    "missing in words": CSV.replace("0.5,\n", "0.5,N/A\n"),
    "short row": CSV.replace("0.5,\n", "0.5\n"),
    "titles": "Quays, north side\nExported:,2021-06-01,,,\n\n" + CSV,
    "a title as wide as the table": "Quays, piers, docks, slips, ramps\n\n" + CSV,
    "commented headings": "# made by a script\n# " + CSV,
    "fenced": f"```csv\n{CSV}```\n",
    "empty rows": "\n" + CSV.replace("\n", "\n,,,,\n\n"),
    "empty columns": "".join(f",{line},,\n" for line in CSV.splitlines()),
    "repeated headings": CSV.replace("012", CSV.splitlines()[0] + "\n012"),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_variants_equal_the_clean_table(read, variant):
    pd.testing.assert_frame_equal(read(VARIANTS[variant]), CLEAN)


@pytest.mark.parametrize(
    ("encoding", "word"),
    [
        *[(e, "岸壁é") for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")],
        *[("cp932", w) for w in ("岸壁", "橋", "年", "東", "ふ頭", "平成30年", "A橋", "髙橋")],
        *[("cp1252", w) for w in ("Brücke", "été", "Größe", "São João", "£", "“Main”", "Château")],
    ],
)
def test_encodings(read, encoding, word):
    assert read(f"name,n\n{word},1\n", encoding)["name"].tolist() == [word]


@pytest.mark.parametrize("rating", "ⅠⅡⅢⅣ")
def test_roman_ratings_alone_show_shift_jis(read, rating):
    assert read(f"r,n\n{rating},1\n", "cp932")["r"][0] in ("I", "II", "III", "IV")


@pytest.mark.parametrize(("encoding", "word"), [("cp1251", "причал"), ("gbk", "码头桥梁")])
def test_another_encoding_must_be_named(read, encoding, word):
    with pytest.raises(ModelError, match="--encoding"):
        read(f"name,n\n{word},1\n", encoding)
    assert read(f"name,n\n{word},1\n", encoding, encoding=encoding)["name"][0] == word


@pytest.mark.parametrize(
    "ids",
    [
        ["007", "7"],
        ["1.1", "1.10"],
        ["1E5", "2E3"],
        ["1e2", "100"],
        ["12345678901234567", "1"],
        ["NA", "B"],
    ],
)
def test_ids_keep_their_form(read, ids):
    assert read(f"section,n\n{ids[0]},1\n{ids[1]},2\n")["section"].tolist() == ids


def test_numbers_are_numeric(read):
    frame = read("a,b,c,id\n1,1.0,1.50,1.10\n2,1,1E+05,2\n")
    assert frame.to_dict("list") == {"a": [1, 2], "b": [1, 1], "c": [1.5, 1e5], "id": ["1.10", "2"]}


def test_a_doubtful_decimal_mark_is_settled_by_the_file_or_the_user(read):
    with pytest.raises(ModelError, match=r"'teu', row 2 of quays.csv: '1.234'.*--decimal"):
        read("year;teu\n2020;1.234\n")
    assert read("year;teu\n2020;1.234\n", decimal=".")["teu"][0] == 1.234
    assert read("year;teu\n2020;1.234\n", decimal=",")["teu"][0] == 1234
    assert read("share;teu\n0,5;1.234\n")["teu"][0] == 1234


@pytest.mark.parametrize(
    ("text", "table"),
    [
        ("Throughput\n\nteu\n1,5\n2,5\n", {"teu": [1.5, 2.5]}),
        ("Port,Kobe\n\nyear,teu\n2020,5\n", {"year": [2020], "teu": [5]}),
        (
            "id,2019,2020\nA,9,8\nB,N,N\n",
            {"id": ["A", "B"], "2019": ["9", "N"], "2020": ["8", "N"]},
        ),
        (
            ",year,teu\n0,2020,5\n1,2021,6\n",
            {"column A": [0, 1], "year": [2020, 2021], "teu": [5, 6]},
        ),
    ],
)
def test_the_headings_are_found(read, text, table):
    assert read(text).to_dict("list") == table


@pytest.mark.parametrize("footer", ["Total,,,0.75,1200.5\n", "\nFrom the port office\n"])
def test_a_footer_is_left_out_aloud(read, footer):
    with pytest.warns(ModelWarning, match="left out everything from row [45]"):
        assert read(CSV + footer).equals(CLEAN)


@pytest.mark.parametrize("units", [",,,-,t", "(-),,(class),[%],[t]"])
def test_a_row_of_units_is_left_out_aloud(read, units):
    with pytest.warns(ModelWarning, match="left out row 2, as a row of units"):
        assert read(CSV.replace("007", units + "\n007")).equals(CLEAN)


def test_later_errors_name_the_row_of_the_file(read):
    frame = read("Title\n\nid,teu\nB,1\n\nC,2\n\nA,oops\n").sort_values("id")
    with pytest.raises(ModelError, match=r"row 8 of quays\.csv: 'oops'"):
        to_numbers(frame[frame["id"] != "B"]["teu"], "teu")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "is empty"),
        (" \n,,\n", {}, "is empty|no rows"),
        ("a,b\n", {}, "no rows below"),
        ("2020,5\n2021,6\n", {}, "row 1 holds data where headings should be"),
        ("year,teu\n2020,5\n2021,6,5\n", {}, "row 3 has more cells"),
        ("year,teu\n2020,5,5\n2021,6,5\n", {}, "row 2 has more cells"),
        ('a,b\n1,2\n3,"4\n5,6\n', {}, "row 3: a quotation mark"),
        ("<html><table>", {}, "holds HTML"),
        (CSV, {"encoding": "klingon"}, "no encoding 'klingon'"),
        ("a,b\né,1\n", {"encoding": "ascii"}, "line 2: the encoding is not ascii"),
        (CSV, {"decimal": ";"}, "must be '.' or ','"),
        (CSV, {"sheet": "a"}, "has no sheets"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(ModelError, match=message):
        read(text, **options)


def test_a_large_file_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(200_000_001)
    with pytest.raises(ModelError, match="the limit is 200 MB"):
        read_table(tmp_path / "big.csv")


def test_a_workbook_equals_the_csv(tmp_path):
    rows = [
        ["Quays"],
        [],
        list(CLEAN),
        [7, datetime(2020, 4, 3), "Ⅲ", 0.25, 1200.5],
        ["012", "2021-05-13", "IV", "0,5"],
    ]
    book, path = workbook(tmp_path, notes=[["Read me"]], data=rows)
    book["data"]["A4"].number_format = "000"
    book.save(path)
    pd.testing.assert_frame_equal(read_table(path), CLEAN)


def test_a_merged_id_belongs_to_each_row(tmp_path):
    book, path = workbook(tmp_path, data=[["id", "year"], ["A", 2020], [None, 2021]])
    book["data"].merge_cells("A2:A3")
    book.save(path)
    assert read_table(path)["id"].tolist() == ["A", "A"]


def test_one_of_several_sheets_must_be_chosen(tmp_path):
    _, path = workbook(tmp_path, North=[["a", "b"], [1, 2]], South=[["a", "b"], [3, 4]])
    with pytest.raises(ModelError, match=r"--sheet .*'North', 'South'"):
        read_table(path)
    with pytest.raises(ModelError, match="Did you mean 'South'"):
        read_table(path, sheet="Suoth")
    assert [read_table(path, sheet=sheet)["a"][0] for sheet in ("south", 2, "1")] == [3, 3, 1]


@pytest.mark.parametrize(("saved", "expected"), [(b"<v>6</v>", 6), (b"", None)])
def test_a_formula_needs_its_saved_result(tmp_path, saved, expected):
    _, path = workbook(tmp_path, data=[["a", "b"], [3, 987]])
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(tmp_path / "f.xlsx", "w") as target:
        for part in source.namelist():
            target.writestr(part, source.read(part).replace(b"<v>987</v>", b"<f>2*A2</f>" + saved))
    if expected:
        assert read_table(tmp_path / "f.xlsx")["b"][0] == expected
    else:
        with pytest.raises(ModelError, match="'data', cell B2: the formula there has no saved"):
            read_table(tmp_path / "f.xlsx")


@pytest.mark.parametrize("limit", ["MAX_CELLS", "MAX_UNPACKED"])
def test_a_large_workbook_is_refused(tmp_path, monkeypatch, limit):
    _, path = workbook(tmp_path, data=[["a", "b"], [1, 2]])
    monkeypatch.setattr(sheets, limit, 3)
    with pytest.raises(ModelError, match="too large"):
        read_table(path)


def test_a_damaged_workbook_is_refused(tmp_path):
    _, path = workbook(tmp_path, data=[["a", "b"], [1, 2]])
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(ModelError, match="is damaged"):
        read_table(path)
