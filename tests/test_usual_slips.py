"""A slip in a file or table gives the clean answer or a message, never another answer."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import sparse

import amlib
from amlib import ModelError, ModelWarning
from amlib.cli import main
from amlib.dates import to_years

PORT = amlib.port_case(theta=60)
RECORDS = pd.DataFrame(
    {"id": list("aaabbbccc"), "year": [1995, 1999, 2004] * 3, "rating": [1, 1, 2, 1, 2, 3, 2, 2, 3]}
)
NOISE = np.random.default_rng(0).integers(50, 150, 144)
MONTHLY = pd.DataFrame(
    {"year": np.arange(2000, 2012).repeat(12), "month": [*range(1, 13)] * 12, "tonnes": NOISE}
)
TOTALS = NOISE.reshape(12, 12).sum(axis=1).tolist()


def fit(records, order=(1, 2, 3)):
    return amlib.fit_hazard(records, id="id", time="year", condition="rating", order=order)


def yearly(series, demand="tonnes"):
    return amlib.fit_demand(series, demand=demand, trend="linear").history["demand"]


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return amlib.read_table(tmp_path / "table.csv")

    return read


@pytest.fixture
def workbook(tmp_path):
    def edited(change):
        amlib.save_model(PORT, path := tmp_path / "port.xlsx")
        change(book := openpyxl.load_workbook(path))
        book.save(path)
        return path

    return edited


@pytest.mark.parametrize(
    ("usual", "stray"),
    [
        *((2010, stray) for stray in (0, 201, 9999, 20100601, 43831)),
        *((20100601, stray) for stray in (0, 2010, 99999999)),
        (201006, 201013),
    ],
)
def test_a_stray_among_times_is_refused(usual, stray):
    with pytest.raises(ModelError, match=f"row 2: '{stray}' is unlike the other times"):
        to_years(pd.Series([usual, stray, usual, usual, usual]), "time")


@pytest.mark.parametrize(
    ("heading", "cells", "years"),
    [
        ("Year", [95, 99, 0, 4], [1995, 1999, 2000, 2004]),
        ("when", ["01.2010", "01.2011"], [2010, 2011]),
        ("when", [1.201, 1.2011], [2010, 2011]),
        ("when", ["1999/00", "2000-01", "2001-2002"], [1999, 2000, 2001]),
        ("age", [1.2, 2.2, 3.21], [1.2, 2.2, 3.21]),
        ("age", [0, 48, 96], [0, 48, 96]),
        ("経過日数", [0, 12000], [0, 12000]),
    ],
)
def test_numbers_that_are_dates_and_numbers_that_are_not(heading, cells, years):
    assert to_years(pd.Series(cells, name=heading), "time").tolist() == years


@pytest.mark.parametrize(
    ("heading", "cells", "guess"),
    [
        ("t", [95, 99, 0, 4], "a two-digit year"),
        ("year", [28, 29, 30, 1, 2], "a year of an era"),
        ("年度", [1, 2, 29, 30], "a year of an era"),
        ("time", [201006011030, 201106011030], "a date"),
    ],
)
def test_numbers_that_may_be_dates_get_a_warning(heading, cells, guess):
    with pytest.warns(ModelWarning, match=f"looks like {guess}"):
        assert to_years(pd.Series(cells, name=heading), "time").tolist() == cells


@pytest.mark.parametrize("cells", [[100615, 110615], [1062010, 15062011]])
def test_unknown_numbers_under_a_heading_of_dates_are_refused(cells):
    with pytest.raises(ModelError, match="is not a date"):
        to_years(pd.Series(cells, name="date"), "time")


def test_a_placeholder_date_is_doubted():
    with pytest.warns(ModelWarning, match="99 years apart: row 1 and row 2"):
        fit(RECORDS.assign(year=[1900, *RECORDS["year"][1:]]))


def test_ditto_marks_are_no_facility():
    with pytest.raises(ModelError, match="row 2: '〃' is a ditto mark"):
        fit(RECORDS.assign(id=list("a〃〃b〃〃c〃〃")))


@pytest.mark.parametrize("order", [["1,0", "1,5", "2,0"], ["1.50", "2.50", "3.50"], "75% 50% 25%"])
def test_ratings_match_an_order_spelt_as_in_the_file(read, order):
    order = order.split() if isinstance(order, str) else order
    spelt = RECORDS.assign(rating=[order[k - 1] for k in RECORDS["rating"]])
    assert fit(read(spelt.to_csv(sep=";", index=False)), order).loglik == fit(RECORDS).loglik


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


def test_a_doubtful_point_between_tabs(read):
    with pytest.warns(ModelWarning, match="--decimal.*read as a decimal point"):
        assert read("year\tteu\n1995\t11.846\n")["teu"].tolist() == [11.846]


def test_other_layouts_of_a_monthly_series():
    pivot = MONTHLY.assign(year=MONTHLY["year"].where(MONTHLY["month"] == 1))
    assert yearly(pivot).tolist() == TOTALS
    assert yearly(MONTHLY.set_index(["year", "month"])["tonnes"], None).tolist() == TOTALS


def test_zeros_that_pad_the_last_year_do_not_complete_it():
    padded = MONTHLY.assign(tonnes=[*NOISE[:-9], *[0] * 9])
    assert yearly(padded).tolist() == TOTALS[:-1]
    padded.loc[0, "tonnes"] = 0  # Now a zero is a figure that this series can have.
    assert len(yearly(padded)) == 12


@pytest.mark.parametrize("unknown", ["#N/A", "?"])
def test_an_unknown_theta_is_not_the_lack_of_one(workbook, unknown):
    def change(book):
        next(row for row in book["settings"] if row[0].value == "theta")[1].value = unknown

    with pytest.raises(ModelError, match=r"sheet 'settings'.*is not a number"):
        amlib.load_model(workbook(change))


def test_captions_and_sheets_of_notes_are_passed_over(workbook):
    def change(book):
        book.create_sheet("economy notes")
        book["cost"].insert_rows(1)
        book["cost"]["A1"], book["cost"]["B1"] = "Unit:", "million yen"
        book["cost"]["A30"], book["cost"]["B30"] = "Source:", "2020 budget"

    assert amlib.load_model(workbook(change)) == PORT


@pytest.mark.parametrize(
    ("cost", "doubt"),
    [(np.nan_to_num(PORT.cost, posinf=0), "in place of 0"), (PORT.cost.T, "transposed")],
)
def test_a_mistyped_cost_table_is_doubted(tmp_path, cost, doubt):
    amlib.save_model(PORT.replace(cost=cost), tmp_path / "port.toml")
    with pytest.warns(ModelWarning, match=doubt):
        amlib.load_model(tmp_path / "port.toml")


def test_fit_keeps_a_workbook_with_the_users_own_sheets(workbook, tmp_path, capsys):
    path = workbook(lambda book: book.create_sheet("my workings"))
    before = path.read_bytes()
    MONTHLY.to_csv(series := tmp_path / "cargo.csv", index=False)
    files = [str(series), "--model", str(path), "--out", str(path)]
    assert main(["fit", *files, "--demand", "tonnes", "--keep-benefits", "--force"]) == 1
    assert "'my workings'" in capsys.readouterr().err
    assert path.read_bytes() == before
    amlib.save_model(PORT, path)
    assert main(["fit", *files, "--demand", "tonnes", "--keep-benefits", "--force"]) == 0


@pytest.mark.parametrize(
    ("table", "options", "doubt"),
    [
        (MONTHLY, "--demand tonnes --keep-benefits", "best economic state first"),
        (RECORDS, "--id id --time year --condition rating --order 1,2,3 --interval 5", "5 years"),
    ],
)
def test_fit_doubts_a_model_that_does_not_suit(tmp_path, monkeypatch, table, options, doubt):
    monkeypatch.chdir(tmp_path)
    table.to_csv("table.csv", index=False)
    model = PORT.replace(benefit=PORT.benefit[::-1], cost=np.eye(3), deterioration=np.eye(3))
    amlib.save_model(model, "in.toml")
    command = f"fit table.csv --model in.toml --out out.toml {options}".split()
    with pytest.raises(ModelWarning, match=doubt):  # the tests turn warnings into errors
        main(command)


def test_forbidden_moves_never_become_free():
    plain = np.nan_to_num(PORT.cost, posinf=0)
    assert PORT.replace(cost=np.ma.masked_equal(plain, 0)) == PORT
    with pytest.raises(ModelError, match="would look free"):
        PORT.replace(cost=sparse.csr_array(plain))


def test_a_labelled_field_follows_the_names_of_the_states():
    named = PORT.replace(economy_names=list("abcde"))
    assert named.replace(benefit=pd.Series(PORT.benefit, list("abcde"))[::-1]) == named


def test_cost_columns_follow_its_own_rows_where_the_states_have_other_names():
    named = PORT.replace(condition_names=list("ABCDE"))
    cost = pd.DataFrame(PORT.cost, range(1, 6), range(1, 6))
    assert named.replace(cost=cost.iloc[:, ::-1]) == named


def test_a_sweep_doubts_what_a_model_file_would(tmp_path):
    options = {"notebooks": False, "progress": False}
    with pytest.warns(ModelWarning, match="For interest of 5%"):
        amlib.sweep(tmp_path / "rates", discount="4%,5%", **options)
    (grid := tmp_path / "grid.yaml").write_text("theta: [1,000, 2,000]")
    with pytest.raises(ModelError, match="thousands comma"):
        amlib.sweep(tmp_path / "offers", grid, **options)


def toml_with_cost(folder, cost):
    (path := folder / "quay.toml").write_text(
        f"discount = 0.9\nbenefit = [5000]\neconomy = [[1]]\ncost = {cost}\n"
        "deterioration = [[0.5, 0.5, 0], [0, 0.5, 0.5], [0, 0, 1]]\n",
        encoding="utf-8",
    )
    return path


@pytest.mark.parametrize(
    ("cost", "row", "typed"),
    [
        ("[[300], [1,200, 300], [2700, 1800, 300]]", 2, "1,200"),
        ("[[300], [１，２００, 300], [2700, 1800, 300]]", 2, "1,200"),
        ("[[300], [1200, 300], [2,700, 1800]]", 3, "2,700"),
        ("[[3,5], [18, 3], [27, 18, 3]]", 1, "3,5"),
    ],
)
def test_a_comma_inside_a_toml_cost_is_pointed_out(tmp_path, cost, row, typed):
    with pytest.warns(ModelWarning, match=f"quay.toml: cost row {row} has {typed}, .* two numbers"):
        amlib.load_model(toml_with_cost(tmp_path, cost))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "cost",
    [
        "[[300],[900,300],[950,900,300]]",
        "[[3], [18,3], [27, 18,3]]",
        "[[300], [1200,300], [2700, 1800, 300]]",
        "[[300], [900, 300], [950, 900, 300]]  # once 900,300",
    ],
)
def test_toml_costs_that_are_only_typed_close_together_pass(tmp_path, cost):
    model = amlib.load_model(toml_with_cost(tmp_path, cost))
    assert (np.isfinite(model.cost) == np.tri(3)).all()
