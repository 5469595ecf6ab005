import numpy as np
import pandas as pd
import pytest

from amlib import ModelError
from amlib.practice.tables.cells import as_text, find_column, label_key, tidy
from amlib.practice.tables.numbers import parse_number, to_numbers


@pytest.mark.parametrize(
    ("text", "mark", "number"),
    [
        ("１２．５", ".", 12.5),
        ("1,234.5", ".", 1234.5),
        ("1.234,5", ",", 1234.5),
        ("1\u202f234,5", ",", 1234.5),
        ("1’234.5", ".", 1234.5),
        ("12,34,567", ".", 1234567),
        ("−3", ".", -3),
        ("△3", ".", -3),
        ("(3)", ".", -3),
        ("3.5-", ".", -3.5),
        ("-¥1,200", ".", -1200),
        ("3,5 €", ",", 3.5),
        ("0.7%", ".", 0.007),
        ("７０％", ".", 0.7),
        ("1,5E-03", ",", 0.0015),
        (".5", ".", 0.5),
    ],
)
def test_spellings_of_numbers(text, mark, number):
    assert parse_number(tidy(text), mark) == number


@pytest.mark.parametrize("text", ["1,2", "0,123", "1 2", "10²", "1_0", "inf", "1e999", ".", "3 m"])
def test_what_is_not_a_number(text):
    assert parse_number(tidy(text)) is None


def test_blanks_become_nan():
    numbers = to_numbers(pd.Series(["1", "", None, " N/A ", "－", 2.5]), "cost")
    np.testing.assert_array_equal(numbers, [1, np.nan, np.nan, np.nan, np.nan, 2.5])


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["1", "2", "x3"], "cost, row 3: 'x3' is not a number"),
        (["0.5", "0,5"], "row 2: '0,5' is not a number"),
        ([1.0, np.inf], "row 2: 'inf' is not a number"),
        (["7", "1,234"], "row 2: '1,234' may have a decimal comma"),
    ],
)
def test_a_bad_number_is_named(cells, message):
    with pytest.raises(ModelError, match=message):
        to_numbers(pd.Series(cells), "cost")


def test_ratings_compare_equal_however_typed():
    assert {label_key(v) for v in (9, 9.0, np.float32(9), "９", " 9.0", "9,0")} == {"9"}
    assert {label_key(v) for v in ("Ⅲ", "ⅲ", "iii", " III ")} == {"iii"}
    assert {label_key(v) for v in (None, np.nan, pd.NA, "　")} == {""}
    assert len({label_key(v) for v in ("1.1", "1.10", "007", "7", "None", "")}) == 6


def test_columns_are_found_in_any_case_and_width():
    frame = pd.DataFrame(columns=[" Structure ID", "ＹＥＡＲ", 3])
    assert [find_column(frame, n) for n in ("structure_id", "year", "3")] == list(frame.columns)
    with pytest.raises(ModelError, match=r"Did you mean ' Structure ID'\? The columns are"):
        find_column(frame, "structur")


def test_an_exact_heading_wins_and_a_tie_is_refused():
    frame = pd.DataFrame(columns=["Year", "year"])
    assert find_column(frame, "year") == "year"
    with pytest.raises(ModelError, match="2 columns could be 'YEAR'"):
        find_column(frame, "YEAR")


@pytest.mark.parametrize("text", ["=A1", "+1", "-1+A1", "@SUM(A1)", " =A1", "＝A1", "\tA"])
def test_formulas_stay_text(text):
    assert as_text(text) == "'" + text
