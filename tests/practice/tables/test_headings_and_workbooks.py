"""Stacked headings, and what other programs put in a workbook."""

import re
import zipfile
from datetime import datetime

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import amlib
from amlib import ModelError, ModelWarning
from amlib.practice.tables.cells import find_column
from amlib.practice.tables.dates import to_years

STACKED = """Table 9: quay cargo

Direction,,In,,Total,
,,tonnes,% change,tonnes,% change
Year,Quarter,,,,
2020,,255,1.5,510,2.5
2021,,265,1.5,530,2.5
2021,Q1,N.A.,N.A.,132,1.1
"""
JOINED = "Year|Quarter|In tonnes|In % change|Total tonnes|Total % change"


@pytest.fixture
def saved(tmp_path):
    def saved(book, *changes):
        """The workbook on disk, with these patterns replaced in its XML."""
        book.save(tmp_path / "plain.xlsx")
        path = tmp_path / "book.xlsx"
        with zipfile.ZipFile(tmp_path / "plain.xlsx") as source, zipfile.ZipFile(path, "w") as out:
            for part in source.namelist():
                xml = source.read(part).decode()
                for old, new in changes:
                    xml = re.sub(old, new, xml)
                out.writestr(part, xml)
        return path

    return saved


def book_of(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (STACKED, JOINED),
        (STACKED.replace("\nYear", "\n\nYear").replace("\n2020", "\n\n2020"), JOINED),
        ("Year,In,,Out,\n,t,%,t,%\n2020,1,2,3,4\n2021,1,2,3,4\n", "Year|In t|In %|Out t|Out %"),
        ("Year,In,In\n,t,TEU\n2020,1,2\n2021,1,2\n", "Year|t|TEU"),
        ("id,rating,,\n,2019,2020,2021\na,9,8,7\nb,9,9,8\n", "id|2019|2020|2021"),
        (
            ",PCI,,IRI,\nid,2019,2020,2019,2020\na,9,8,1,2\n",
            "id|PCI 2019|PCI 2020|IRI 2019|IRI 2020",
        ),
        # A row that names every column needs no other, and a record is no heading.
        ("Bridge,,Rating,\nid,name,deck,pier\na,b,9,8\n", "id|name|deck|pier"),
        (",name,deck\n0,b,N\n1,d,8\n", "column A|name|deck"),
    ],
)
def test_stacked_headings_are_joined(read, text, names):
    assert list(read(text)) == names.split("|")


def test_a_column_answers_to_a_heading_that_stands_in_it_alone(read):
    table = read(STACKED)
    assert table[find_column(table, "total")].tolist() == [510, 530, 132]
    assert find_column(table, "Direction Year") == "Year"
    with pytest.raises(ModelError, match="'In tonnes', 'Total tonnes'"):
        find_column(table, "tonnes")


@pytest.mark.parametrize("number", [14, 17, 22, *range(27, 32), *range(34, 37), *range(50, 59), 71])
def test_built_in_date_formats(saved, number):
    book = book_of(["id", "when"], ["a", 43831])
    book.active["B2"].number_format = "0.00"
    path = saved(book, ('numFmtId="2"', f'numFmtId="{number}"'))
    assert amlib.read_table(path)["when"][0] == "2020-01-01"


@pytest.mark.parametrize(
    ("code", "value"),
    [
        *((code, "2020-01-01") for code in ('[$-411]ggge"年"', "[$-411]ge", 'e"年度"')),
        *((code, 43831) for code in ("0.00E+00", '0"年"', 'General"kg"', "[Red]0", r"0\ \g")),
    ],
)
def test_formats_of_eras_are_dates_and_others_are_not(saved, code, value):
    book = book_of(["id", "when"], ["a", 43831])
    book.active["B2"].number_format = code
    assert amlib.read_table(saved(book))["when"][0] == value


def test_the_date_system_of_1904(saved):
    book = book_of(["cell", "date"], [datetime(2020, 1, 1), 43831 - 1462])
    book.epoch = CALENDAR_MAC_1904
    table = amlib.read_table(saved(book))
    assert [to_years(table[name], name)[0] for name in table] == [2020, 2020]


def test_a_formula_that_was_never_calculated_is_not_zero(saved):
    book, formula = book_of(["a", "b"], [3, 987]), ("<v>987</v>", "<f>A2-3</f><v>0</v>")
    with pytest.raises(ModelError, match=r"cell B2: .* never calculated"):
        amlib.read_table(saved(book, formula))
    assert amlib.read_table(saved(book, formula, ('fullCalcOnLoad="1"', "")))["b"][0] == 0


def test_strict_open_xml(saved, tmp_path):
    port = amlib.port_case(theta=60)
    amlib.save_model(port, tmp_path / "port.xlsx")
    usual = r"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument|drawingml)/2006/"
    path = saved(
        openpyxl.load_workbook(tmp_path / "port.xlsx"), (usual, r"http://purl.oclc.org/ooxml/\1/")
    )
    assert amlib.load_model(path) == port


def test_hidden_rows_are_read_aloud(saved):
    book = book_of(["a", "b"], [1, 2], [3, 4])
    book.active.row_dimensions[3].hidden = book.active.row_dimensions[9].hidden = True
    with pytest.warns(ModelWarning, match=r"1 row\(s\) that are hidden .* first row 3"):
        assert amlib.read_table(saved(book))["a"].tolist() == [1, 3]
