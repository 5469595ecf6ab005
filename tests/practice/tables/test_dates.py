from datetime import date

import numpy as np
import pandas as pd
import pytest

from amlib import ModelError, ModelWarning
from amlib.practice.tables.dates import to_dates, to_years


def days(cells, order=None, name=None):
    dates = to_dates(pd.Series(cells, name=name), "time", order)
    return dates.dt.strftime("%Y-%m-%d").tolist()


@pytest.mark.parametrize(
    "cell",
    [
        *("2019-05-23", "2019/5/23", "2019.05.23", "２０１９／５／２３", "20190523", 20190523),
        *("23/05/2019", "5/23/2019", "23.5.2019", "5/23/19", "23-May-19", "23 May 2019"),
        *("May 23rd, 2019", "Thursday, 23 May 2019", "23. Mai 2019", "23MAY2019", "2019-May-23"),
        *("2019年5月23日", "2019年5月23日(木)", "令和元年5月23日", "R1.5.23", "R01/05/23"),
        *("㋿1年5月23日", "2019-05-23T01:00:00+09:00", "5/23/2019 3:04 PM", "2019-05-23 10:30"),
        *(date(2019, 5, 23), pd.Timestamp("2019-05-23", tz="Asia/Tokyo")),
    ],
)
def test_spellings_of_a_day(cell):
    assert days([cell]) == ["2019-05-23"]


@pytest.mark.parametrize(
    "cell",
    [
        *("1995-04", "1995/4", "04/1995", "Apr 1995", "Apr-95", "1995 Apr", "1995M04", 199504),
        *("1995年4月", "平成7年4月", "H7.4", "1995Q2", "Q2 1995", pd.Period("1995-04")),
    ],
)
def test_spellings_of_a_month(cell):
    assert days([cell]) == ["1995-04-01"]


def test_era_years():
    cells = pd.Series(["昭和64年", "平成元年", "Ｈ３０", "令和2年度", "2021年", "2022", ""])
    expected = [1989, 1989, 2018, 2020, 2021, 2022, np.nan]
    np.testing.assert_array_equal(to_years(cells, "time"), expected)


def test_decimal_years_allow_for_leap_years():
    years = to_years(pd.Series(["2020-07-02", "2021-07-02 12:00", None]), "time")
    np.testing.assert_array_equal(years, [2020.5, 2021.5, np.nan])


@pytest.mark.parametrize("cells", [[6.46, 2010], ["6.46", "2010"], ["6,46", "２０１０"]])
def test_plain_numbers_pass_unchanged(cells):
    assert to_dates(pd.Series(cells), "time") is None
    assert to_years(pd.Series(cells), "time").tolist() == [6.46, 2010]


def test_one_date_settles_the_order_for_all():
    assert days(["03/04/2020", "13/04/2020"])[0] == "2020-04-03"
    assert days(["03/04/2020", "04/13/2020"])[0] == "2020-03-04"
    assert days(["03.04.2020"]) == ["2020-04-03"]


def test_an_ambiguous_date_asks_for_the_order():
    with pytest.raises(ModelError, match=r"row 2: '03/04/2020'.*--date-order dmy or mdy"):
        days(["01/01/2020", "03/04/2020"])
    read = [days(["03/04/05"], order)[0] for order in ("dmy", "mdy", "ymd")]
    assert read == ["2005-04-03", "2005-03-04", "2003-04-05"]


@pytest.mark.parametrize(
    ("cells", "order", "message"),
    [
        (["2020-01-01", "2021-02-29"], None, "row 2: '2021-02-29' is not a date"),
        (["2020-01-01", "7"], None, "row 2: '7' is not a date"),
        (["H30", "H99"], None, "row 2: 'H99' is not a date"),
        (["30年4月1日"], None, "row 1: '30年4月1日' is a year of an era that it does not name"),
        ([20200101, 20201301], None, "row 2: '20201301' is not a date"),
        (["1.5", "2.5", "soon"], None, "row 3: 'soon' is not a number"),
        (["13/04/2020", "14/04/2020", "04/15/2020"], None, "row 3.*order of the other dates"),
        (["13/04/2020"], "mdy", "was given as mdy"),
        (["13/04/2020"], "day", "must be 'dmy', 'mdy' or 'ymd'"),
    ],
)
def test_a_bad_date_is_named(cells, order, message):
    with pytest.raises(ModelError, match=message):
        to_years(pd.Series(cells), "time", order)


def test_spreadsheet_day_numbers():
    assert days([43831], name="Inspection date") == ["2020-01-01"]
    with pytest.warns(ModelWarning, match="day number"):
        assert to_years(pd.Series([43831], name="hours"), "time").tolist() == [43831]
