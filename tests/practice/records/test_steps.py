"""The general steps, and that each keeps a row's place in its file."""

import numpy as np
import pandas as pd
import pytest

import amlib
from amlib import ModelError, ModelWarning
from amlib.practice.records.ratings import NOT_RATED, UNCLEAR, read_bands, read_ticks
from amlib.practice.records.steps import (
    choose_rows,
    join_files,
    join_id,
    without_missing,
    years_into_rows,
)
from amlib.practice.tables.cells import find_column
from amlib.practice.tables.flags import flagged_numbers
from amlib.practice.tables.source import row_name


@pytest.fixture
def read(tmp_path):
    def read(text, name="a.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return amlib.read_table(tmp_path / name)

    return read


def places(table):
    return [row_name(table, k) for k in range(len(table))]


def test_files_join_by_heading_and_an_id_is_the_same_as_a_number_or_as_text(read):
    first = read("id,Deck Rating\n7,8\n,5\n")
    second = read("Title\n\ndeck_rating,extra,ID\n6,1,7\nN,2,007\n", "b.csv")
    joined = join_files([first, second])
    assert joined["Deck Rating"].tolist() == ["8", "5", "6", "N"]
    assert join_id(joined, "id")[0].tolist() == [0, -1, 0, 1]
    assert places(joined[1:3]) == ["row 3 of a.csv", "row 4 of b.csv"]
    with pytest.warns(ModelWarning, match="a.csv has no column 'extra'"):
        find_column(joined, "extra")


def test_tables_from_no_file_are_named_by_their_place():
    table = pd.DataFrame({"a": [1]})
    assert places(join_files([table, table])) == ["row 1 of table 1", "row 1 of table 2"]


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        ({"port": "KOBE"}, [2, 5]),
        ({"port": ["Osaka", None]}, [3, 4]),
        ({"port": "Kobe", "quarter": ""}, [2]),
        ({"quarter": "1.0"}, [3, 5]),
        ({"code": "07"}, [2]),
    ],
)
def test_rows_are_chosen(read, where, rows):
    table = read("port,quarter,code\nKobe,,07\nOsaka,1,7\n,2,7\nKobe,1,7\n")
    assert places(choose_rows(table, where)) == [f"row {row} of a.csv" for row in rows]


def test_a_value_that_no_row_has_is_refused(read):
    with pytest.raises(ModelError, match="Did you mean 'Osaka'"):
        choose_rows(read("port,teu\nKobe,1\nOsaka,2\n"), {"port": ["Kobe", "Osak"]})


def test_a_series_as_eurostat_publishes_it(read):
    text = "unit,geo\\TIME_PERIOD\t2019 \t2020 \t2021 \nT,AA\t1 \t2 \t3 \nT,BB\t: c\t5 b\t6.5 ep\n"
    long, _ = years_into_rows(choose_rows(read(text), {"geo": "BB"}))
    numbers, flags = flagged_numbers(long["value"], "demand")
    np.testing.assert_equal(numbers, [np.nan, 5, 6.5])
    assert flags == {"b": 1, "ep": 1}
    assert places(long) == ["row 3 of a.csv"] * 3


@pytest.mark.parametrize("cell", ["5 k", "3 m", "12b", "p"])
def test_a_multiplier_is_no_flag(cell):
    with pytest.raises(ModelError, match=f"row 2: '{cell}' is not a number"):
        flagged_numbers(pd.Series(["1", cell]), "demand")


@pytest.mark.parametrize(
    ("headings", "quantity", "times", "values"),
    [
        (["H30", "R1", "note", "value"], None, ["H30", "R1"], [1, 2]),
        (["2018 [YR2018]", "2019 [YR2019]", "a", "b"], None, ["2018", "2019"], [1, 2]),
        (["PCI_2018", "IRI_2018", "PCI_2019", "IRI_2019"], "iri", ["2018", "2019"], [2, 4]),
        ([2018, 2019, "traffic 2015", "year"], None, ["2018", "2019"], [1, 2]),
    ],
)
def test_headings_that_are_years(headings, quantity, times, values):
    long, origin = years_into_rows(pd.DataFrame([[1, 2, 3, 4]], columns=headings), quantity)
    assert (long.iloc[:, -2].tolist(), long.iloc[:, -1].tolist()) == (times, values)
    assert origin.tolist() == [0, 0] and long.columns.is_unique


def test_one_of_several_quantities_must_be_named():
    table = pd.DataFrame([[1, 2, 3, 4]], columns=["PCI 2018", "IRI 2018", "PCI 2019", "IRI 2019"])
    with pytest.raises(ModelError, match="hold 'PCI', 'IRI'"):
        years_into_rows(table)


def test_the_parts_of_an_id_do_not_run_together():
    table = pd.DataFrame({"a": ["1", "11", "1", None, "1"], "b": [11, 1, None, None, 11]})
    codes, ids = join_id(table, ["a", "b"])
    assert codes.tolist() == [0, 1, 2, -1, 0] and ids[1] == "11 / 1"


def test_missing_values_match_in_any_spelling():
    column = pd.Series(["0.0", "00", "10", "未点検"])
    assert without_missing(column, [0, "未点検"]).isna().tolist() == [True, True, False, True]


@pytest.mark.parametrize(
    ("cuts", "bands"),
    [([4, 2], [2, 1, 1, 0, 0]), ([2, 4], [0, 0, 1, 1, 2]), ([3], [1, 1, 0, 0, 0])],
)
def test_a_score_on_a_cut_is_in_the_better_band(cuts, bands):
    assert read_bands(cuts).conditions(np.arange(1.0, 6)).tolist() == bands


@pytest.mark.parametrize("cuts", [[], [80, 90, 70], [80, 80], [80, "x"], {80, 70}])
def test_bad_cuts_are_refused(cuts):
    with pytest.raises(ModelError, match="numbers in order"):
        read_bands(cuts)


@pytest.mark.parametrize(
    ("yes", "no"), [("○", None), ("〇", "×"), ("X", "-"), (1, 0), (True, False)]
)
def test_ticks(yes, no):
    table = pd.DataFrame({"a": [yes, no, no, yes], "b": [no, yes, no, yes]})
    assert read_ticks(table, ["a", "b"]).tolist() == [0, 1, NOT_RATED, UNCLEAR]


def test_a_count_is_no_tick():
    with pytest.raises(ModelError, match="row 2: '35' is not a tick"):
        read_ticks(pd.DataFrame({"a": [1, 35], "b": [0, 0]}), ["a", "b"])


@pytest.mark.parametrize("dtype", ["int64", "Int64", "float64"])
def test_years_across_takes_whole_numbers(dtype):
    wide = pd.DataFrame({"2019": [9, 8], "2020": [8, 7]}, dtype=dtype)
    assert years_into_rows(wide)[0]["value"].tolist() == [9, 8, 8, 7]
