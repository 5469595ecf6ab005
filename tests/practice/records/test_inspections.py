"""Histories from each layout, and one rule for time."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import amlib
from amlib import ModelError, ModelWarning
from amlib.practice.records.inspections import read_inspections
from amlib.practice.records.layout_options import Layout

COLUMNS = {"id": "id", "time": "date", "condition": "rating", "order": [1, 2, 3]}
PAIRS = {"id": None, "time": None, "condition": None, "before": "a", "after": "b", "gap": "gap"}


def read(table, **options):
    return read_inspections(table, Layout(**COLUMNS | options))


def histories(inspections):
    rows = zip(
        inspections.history, inspections.years, inspections.condition + 1, inspections.as_new
    )
    found = {}
    for facility, years, condition, exact in rows:
        found.setdefault(facility, []).append((years, "new" if exact else condition))
    return list(found.values())


def test_a_history_starts_when_the_facility_was_built_or_rebuilt():
    rows = [
        *[("a", 1980, 2000, 2), ("a", 1981, 2005, 3), ("a", 2008, 2010, 1)],  # corrected; rebuilt
        *[("b", None, 2000, 1), ("c", 2000, 2000, 1), ("d", 2003, 2000, 3), ("e", 0, 2000, 2)],
    ]
    table = pd.DataFrame(rows, columns=["id", "built", "date", "rating"])
    inspections = read(table, built="built", missing=0)
    assert histories(inspections) == [
        [(1980, "new"), (2000, 2), (2005, 3)],
        [(2008, "new"), (2010, 1)],
        *([(2000, condition)] for condition in (1, 1, 3, 2)),
    ]
    assert inspections.rows.tolist() == [0, 0, 1, 2, 2, 3, 4, 5, 6]
    assert inspections.left_out["first"].to_dict() == {
        "the time built, which is after the inspection": "row 6",
        "no age or time built, and no other inspection": "row 4",
        "inspected only when new": "row 5",
        "the facility's only usable inspection": "row 6",
    }
    assert inspections.to_frame()["id"].tolist()[2:6] == ["a #1", "a #2", "a #2", "b"]


def test_a_year_built_may_stand_beside_formatted_dates_but_an_age_may_not():
    table = pd.DataFrame({"id": ["a"], "built": [1990], "date": [111], "rating": [2]})
    inspections = read(table, built="built", date_format="%m%y")
    assert histories(inspections) == [[(1990, "new"), (2011, 2)]]
    with pytest.raises(ModelError, match="row 1: '35' is not on the same clock"):
        read(table.assign(built=35, date=2011), built="built")


def test_a_pair_is_a_history_of_two():
    table = pd.DataFrame({"a": [1, 2, 1, None], "b": [2, 1, 1, 2], "gap": [18, 6, 0, 12]})
    inspections = read(table, **PAIRS, time_unit="months")
    assert histories(inspections) == [[(0, 1), (1.5, 2)], [(0, 2), (0.5, 1)]]
    assert inspections.left_out["count"].to_dict() == {
        "no gap, or a gap of 0": 1,
        "no rating before": 1,
    }
    with pytest.raises(ModelError, match="row 1: '-1' is negative"):
        read(table.assign(gap=-1), **PAIRS)


@pytest.mark.parametrize(
    ("readings", "options", "conditions"),
    [
        ([3, 1, 2], {}, [2]),
        ([1, 2, 2, 3], {}, [2]),
        ([1, 2], {}, []),
        ([1, 2], {"repeats": "worst"}, [2]),
        ([1, 1, 2], {"repeats": "drop"}, []),
        ([2, 2], {"repeats": "drop"}, [2]),
        ([90, 60], {"bands": [80, 70], "order": None}, [2]),
        ([90, 60], {"bands": [80, 70], "order": None, "repeats": "worst"}, [3]),
    ],
)
def test_several_readings_on_one_visit(readings, options, conditions):
    inspections = read(pd.DataFrame({"id": "a", "date": 2020, "rating": readings}), **options)
    assert (inspections.condition + 1).tolist() == conditions
    assert inspections.left_out["count"].sum() == len(readings)  # the one kept has no pair


def test_order_may_merge_columns_of_ticks():
    table = pd.DataFrame(np.eye(3, dtype=int), columns=list("abc")).assign(id=[1, 2, 3], date=2020)
    inspections = read(table, condition=list("abc"), order=["I", ["II", "III"]])
    assert (inspections.scale.names, inspections.condition.tolist()) == (("I", "II+III"), [0, 1, 1])


def test_flags_on_scores_are_counted():
    table = pd.DataFrame({"id": [1, 2], "date": 2020, "rating": ["85 e", "60"]})
    inspections = read(table, bands=[80], order=None)
    assert inspections.condition.tolist() == [0, 1] and "1 'e'" in inspections.notes[0]


ROUTES = {
    "text": lambda day: f"{day:%d %b %Y}",
    "ISO": date.isoformat,
    "a date": lambda day: day,
    "datetime64": lambda day: np.datetime64(day, "s"),
    "digits": lambda day: int(f"{day:%Y%m%d}"),
    "a day number": lambda day: (day - date(1899, 12, 30)).days,
    "a year": lambda day: day.year,
}


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("stray", [date(9999, 12, 31), date(2199, 6, 1), date(1900, 1, 1)], ids=str)
def test_a_time_that_cannot_be_an_inspections_is_refused_by_every_route(route, stray):
    days = [date(year, 1, 1) for year in range(2010, 2016)]
    table = pd.DataFrame({"id": "a", "date": [ROUTES[route](day) for day in days], "rating": 1})
    assert read(table).years.tolist() == list(range(2010, 2016))
    days[2] = stray
    with pytest.raises(ModelError, match="'date', row 3: "):
        read(table.assign(date=[ROUTES[route](day) for day in days]))


@pytest.mark.parametrize(
    ("cells", "form", "years"),
    [
        ([111, 199], "%m%y", [1999, 2011]),
        (["0111", None, "0155"], "%m%y", [1955, 2011]),
        ([1.1, 1.11], "%m.%y", [2010, 2011]),
        ([901, 1001], "%y%m", [2009, 2010]),
        (["01|01|2010", "2011-01-01"], "%d|%m|%Y", [2010, 2011]),
    ],
)
def test_a_stated_date_format(cells, form, years):
    table = pd.DataFrame({"id": "a", "date": cells, "rating": 1})
    assert read(table, date_format=form).years.tolist() == years


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"date_format": "%m%y"}, "row 1: '2010' is not a date of the form %m%y"),
        ({"date_format": "MMYY"}, "Write it with %Y or %y"),
        ({"time_unit": "decades"}, "must be one of"),
        ({"time": "day", "time_unit": "days"}, "holds dates, which need no unit"),
        ({"date_format": "%Y", "time_unit": "days"}, "leave out --time-unit"),
        ({"bands": [2]}, "With --bands, leave out --order"),
        ({"years_across": True}, "leave out --time"),
        ({"gap": "day"}, "leave out --time, --condition"),
        ({"repeats": "mean"}, "one of 'median', 'worst', 'drop'"),
        ({"where": "id=a"}, "must be a dict"),
        ({"id": []}, "at least one column"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, message):
    table = pd.DataFrame({"id": ["a"], "date": 2010, "day": "2010-01-01", "rating": 1})
    with pytest.raises(ModelError, match=message):
        read(table, **options)


@pytest.mark.parametrize(
    ("times", "message"),
    [([0, 24, 48], "--time-unit"), (["1905-07-02", "1905-07-04", "1905-07-06"], "years are form")],
)
def test_months_taken_for_years_and_years_shown_as_dates_are_implausible(times, message):
    table = pd.DataFrame({"id": list("aaabbbccc"), "t": times * 3, "rating": list("112123223")})
    with pytest.warns(ModelWarning, match=message):
        assert amlib.fit_hazard(table, **COLUMNS | {"time": "t"}).implausible


def test_a_tuple_may_be_the_label_of_one_column():
    labels = pd.MultiIndex.from_product([["deck"], ["id", "date", "rating"]])
    table = pd.DataFrame([["a", 2010, 1], ["a", 2012, 2]], columns=labels)
    inspections = read(table, **dict(zip(["id", "time", "condition"], labels)))
    assert histories(inspections) == [[(2010, 1), (2012, 2)]]
