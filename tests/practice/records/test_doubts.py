"""Placeholders, percentages, ages and parts: what is doubted, and what is left in peace."""

import numpy as np
import pandas as pd
import pytest

import amlib
from amlib import ModelError, ModelWarning
from amlib.practice.records.layout_options import Layout
from amlib.practice.records.readings import take_readings

GOOD = np.linspace(60, 98, 40).tolist()
WIDE = np.linspace(25, 98, 40).tolist()


def doubt(scores, bands=(85, 70)):
    return take_readings(pd.DataFrame({"s": scores}), ["s"], Layout(bands=bands)).warning


@pytest.mark.parametrize(
    ("scores", "code"),
    [
        ([*GOOD, 0], 0),
        ([*GOOD, 8, 0, 0], 0),
        ([*WIDE, 0, 0, 0], 0),
        ([*GOOD, 99, 999], 999),
        ([*WIDE, -1, -1, -1, -1], -1),
        ([88, 75, 66, 92, 0], 0),
    ],
)
def test_a_code_among_scores_is_doubted(scores, code):
    assert f"--missing {code} " in doubt(scores)


@pytest.mark.parametrize("scores", [[*GOOD, 99, 99, 99], [*GOOD, 0, 3, 9], [*range(101), 0, 0]])
def test_an_extreme_with_neighbours_is_not(scores):
    assert doubt(scores) == ""


def test_many_roads_may_have_no_cracks():
    assert doubt([0] * 30 + [5, 12, 20, 25, 31, 44], bands=(20, 40)) == ""


def test_shares_against_cuts_in_percent():
    with pytest.raises(ModelError, match="--bands 85%,70%"):
        doubt([0.95, 0.8, 0.55])
    assert "--bands 20%,40%" in doubt([0.05, 0.3, 0.55], bands=(20, 40))
    assert "--bands 85,70" in doubt([95, 80, 55], bands=("85%", "70%"))
    assert doubt([0.95, 0.8, 0.55], bands=("85%", "70%")) == ""
    assert doubt([60, 55, 40]) == ""


def by_age(ages, **options):
    records = {"age": ages, "r": [1, 2] * (len(ages) // 2)}
    return amlib.fit_hazard(records, age="age", condition="r", order=[1, 2], **options)


def test_ages_in_any_unit():
    rate = np.log(2) / 10  # half have worsened at 10
    assert by_age([10] * 4).rates == pytest.approx([rate])
    assert by_age([120] * 4, time_unit="months").rates == pytest.approx([rate])
    assert by_age([10] * 4 + [-1, 999], missing=[-1, 999]).rates == pytest.approx([rate])


def test_what_is_no_age():
    with pytest.raises(ModelError, match=r"row 2: '-1' is negative.*--missing"):
        by_age([10, -1])
    with pytest.raises(ModelError, match=r"calendar, not ages.*--built"):
        by_age([1985, 1990])
    with pytest.warns(ModelWarning, match="The age 999 in row 16"):
        by_age([8, 12, 9, 15, 11] * 3 + [999])
    with pytest.warns(ModelWarning, match="'age' holds plain numbers.*--time-unit"):
        by_age([240] * 4)


TOTALS = [250, 258, 248, 244, 256, 266, 260, 252, 242, 246]


def halves():
    rows = [(2000 + n, part, total / 2) for n, total in enumerate(TOTALS) for part in "AB"]
    return pd.DataFrame(rows, columns=["year", "part", "x"])


def test_equal_parts_are_not_duplicates():
    assert amlib.fit_demand(halves(), demand="x", sum=True).history["demand"].tolist() == TOTALS


def test_a_total_among_the_parts_is_refused():
    totals = pd.DataFrame({"year": range(2000, 2010), "part": "all", "x": TOTALS})
    table = pd.concat([halves(), totals], ignore_index=True)
    with pytest.raises(ModelError, match="row 21 is the sum of the other rows"):
        amlib.fit_demand(table, demand="x", sum=True)


@pytest.mark.filterwarnings("ignore:Demand breaks")
def test_a_missing_or_copied_part_is_doubted():
    with pytest.warns(ModelWarning, match="in 2003, has 1"):
        fit = amlib.fit_demand(halves().drop(6), demand="x", sum=True)
    assert "in 2003, has 1" in fit.warnings[0]
    with pytest.warns(ModelWarning, match="in 2003, has 3"):
        amlib.fit_demand(halves().iloc[[*range(20), 6]], demand="x", sum=True)
