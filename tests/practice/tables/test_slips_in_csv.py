"""A slip in a text table gives the clean table or a message, never another table."""

import pytest

from amlib import ModelError, ModelWarning


@pytest.mark.parametrize("notes", [['"big crack', "", '12" spall'], ['"', '"', ""]])
def test_stray_quotation_marks_swallow_no_rows(read, notes):
    rows = [f"a,{2000 + n},1,{note}\n" for n, note in enumerate(["", *notes, ""])]
    with pytest.raises(ModelError, match=r"row 3: a quotation mark .* into one cell"):
        read("id,year,rating,note\n" + "".join(rows))


def test_a_note_of_several_lines_is_one_cell(read):
    table = read('id,note,year,rating\na,"seen\nMay 3, 2020",2020,1\nb,,2021,2\n')
    assert table["note"][0] == "seen May 3, 2020"


@pytest.mark.parametrize("title", ["Cargo handled, thousand tonnes", "Cargo, 2020"])
def test_a_title_as_wide_as_the_table(read, title):
    table = read(f"{title}\nyear,tonnes\n2019,5\n2020,6\n")
    assert table.to_dict("list") == {"year": [2019, 2020], "tonnes": [5, 6]}


@pytest.mark.parametrize("colon", ["", ":"])
def test_a_dated_title_is_no_record_above_a_heading_that_is_a_year(read, colon):
    table = read(f"Port{colon},Kobe\nExported{colon},2021-06-01\nid,2020,name\na,3,x\nb,2,y\n")
    assert table.to_dict("list") == {"id": ["a", "b"], "name": ["x", "y"], "2020": [3, 2]}


def test_a_first_record_with_a_gap_is_kept_beside_a_column_with_no_heading(read):
    table = read("id,year,rating,\na,2020,3,\nb,2020,1,x\nc,2020,2,y\nd,2020,2,y\n")
    assert table["rating"].tolist() == [3, 1, 2, 2]


def test_a_doubtful_point_between_tabs(read):
    with pytest.warns(ModelWarning, match="--decimal.*read as a decimal point"):
        assert read("year\tteu\n1995\t11.846\n")["teu"].tolist() == [11.846]
