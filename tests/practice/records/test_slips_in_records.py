"""A slip in inspections or a series gives the clean answer or a message, never another."""

import pytest
from small_records import MONTHLY, RECORDS, TONNES

import amlib
from amlib import ModelError, ModelWarning

TOTALS = TONNES.reshape(12, 12).sum(axis=1).tolist()


def fit(records, order=(1, 2, 3)):
    return amlib.fit_hazard(records, id="id", time="year", condition="rating", order=order)


def yearly(series, demand="tonnes"):
    return amlib.fit_demand(series, demand=demand, trend="linear").history["demand"]


def test_a_very_long_gap_is_doubted():
    with pytest.warns(ModelWarning, match="80 years apart: row 1 and row 2"):
        fit(RECORDS.assign(year=[1919, *RECORDS["year"][1:]]))


def test_ditto_marks_are_no_facility():
    with pytest.raises(ModelError, match="row 2: '〃' is a ditto mark"):
        fit(RECORDS.assign(id=list("a〃〃b〃〃c〃〃")))


@pytest.mark.parametrize("order", [["1,0", "1,5", "2,0"], ["1.50", "2.50", "3.50"], "75% 50% 25%"])
def test_ratings_match_an_order_spelt_as_in_the_file(read, order):
    order = order.split() if isinstance(order, str) else order
    spelt = RECORDS.assign(rating=[order[k - 1] for k in RECORDS["rating"]])
    assert fit(read(spelt.to_csv(sep=";", index=False)), order).loglik == fit(RECORDS).loglik


def test_other_layouts_of_a_monthly_series():
    pivot = MONTHLY.assign(year=MONTHLY["year"].where(MONTHLY["month"] == 1))
    assert yearly(pivot).tolist() == TOTALS
    assert yearly(MONTHLY.set_index(["year", "month"])["tonnes"], None).tolist() == TOTALS


def test_zeros_that_pad_the_last_year_do_not_complete_it():
    padded = MONTHLY.assign(tonnes=[*TONNES[:-9], *[0] * 9])
    assert yearly(padded).tolist() == TOTALS[:-1]
    padded.loc[0, "tonnes"] = 0  # Now a zero is a figure that this series can have.
    with pytest.warns(ModelWarning, match="Recent demand lies far"):
        assert len(yearly(padded)) == 12
