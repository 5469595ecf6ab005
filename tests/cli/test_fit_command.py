"""`amlib fit`: from files to a model with its estimation error, with no Python."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import amlib
from amlib.cli import main
from amlib.practice.model_files.draws import load_draws
from amlib_course.records import (
    nebraska_counts,
    records_from_counts,
    simulated_inspections,
    simulated_throughput,
)

DECKS = "decks.csv --id pair --time year --condition rating --order 9,8,7,6,5+4+3"
QUAYS = "quays.csv --id facility --time year --condition rating --order 1 2 3 4 5"
CARGO = "cargo.csv --demand kilotonnes --trend linear"
INTO = "--model port.toml --out new.toml"
DECK_RATES = np.array([0.155065, 0.077027, 0.115919, 0.028727])  # from SciPy's expm and BFGS
PORT = amlib.port_case(theta=60)
QUAY_RECORDS = simulated_inspections([0.2, 0.15, 0.3, 0.3], 100, exposed_ratio=2)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    records_from_counts(nebraska_counts()).to_csv("decks.csv", index=False)
    QUAY_RECORDS.to_csv("quays.csv", index=False)
    simulated_throughput().to_csv("cargo.csv", index=False)
    amlib.save_model(PORT, "port.toml")


@pytest.fixture
def run(capsys):
    def run(line, code=0):
        assert main(["fit", *line.split()]) == code
        printed = capsys.readouterr()
        return printed.err if code else printed.out

    return run


def contents():
    return {path: path.read_bytes() for path in Path().iterdir()}


def test_the_fit_is_printed_with_what_was_left_out(run):
    text = run(DECKS)
    for part in ("7,451 pairs", "-2425.738", "0.1551", "60 pairs: the rating improved", "0.8564"):
        assert part in text


@pytest.mark.filterwarnings("default:P is for a period of 2 years")
def test_json_is_alone_on_standard_output(run):
    result = json.loads(run(f"{DECKS} --json --interval 2 {INTO}"))
    np.testing.assert_allclose(result["rates"], DECK_RATES, atol=6e-7)
    np.testing.assert_allclose(
        np.diag(result["transition"])[:4], np.exp(-2 * DECK_RATES), atol=2e-6
    )
    np.testing.assert_allclose(amlib.load_model("new.toml").deterioration, result["transition"])
    assert result["left_out"][0]["count"] == 60


@pytest.mark.filterwarnings("default::amlib.ModelWarning")
def test_an_unidentified_rate_is_null_and_never_enters_a_model(run):
    line = DECKS.replace("9,8,7,6,5+4+3", "9+8,7,6,5,4")
    result = json.loads(run(f"{line} --json"))
    assert result["rates"][3] is None and result["transition"] is None
    assert "leaving '5'" in run(f"{line} {INTO}", 1)
    assert not Path("new.toml").exists()


def test_covariates_in_groups_and_for_one_facility(run):
    result = json.loads(run(f"{QUAYS} --covariates exposed=1+2,4 --at exposed=1 --json"))
    columns = {"id": "facility", "time": "year", "condition": "rating", "order": range(1, 6)}
    fit = amlib.fit_hazard(QUAY_RECORDS, **columns, covariates={"exposed": [[1, 2], [4]]})
    assert [effect["leaving"] for effect in result["hazard_ratios"]] == ["1, 2", "4"]
    assert result["rates"] == pytest.approx(fit.at({"exposed": 1}).rates)


def test_ratings_that_end_in_a_plus(run):
    ratings = {1: "A+", 2: "A", 3: "B+", 4: "B", 5: "C"}
    QUAY_RECORDS.replace({"rating": ratings}).to_csv("quays.csv", index=False)
    result = json.loads(run(QUAYS.replace("1 2 3 4 5", "A+,A,B++B,C --json")))
    assert result["conditions"] == ["A+", "A", "B++B", "C"] and not result["left_out"]


def test_both_fits_reach_one_model_with_their_draws(run):
    run(f"{DECKS} {INTO}")
    first = load_draws("new.toml", amlib.load_model("new.toml"))["deterioration"]
    benefit = "--benefit-per-unit 0.05 --benefit-base -60"
    result = json.loads(run(f"{CARGO} --model new.toml --out both.xlsx {benefit} --json"))
    model = amlib.load_model("both.xlsx")
    np.testing.assert_allclose(model.benefit, 0.05 * np.array(result["levels"]) - 60)
    np.testing.assert_allclose(model.economy, result["economy"])
    np.testing.assert_allclose(model.deterioration.diagonal()[:4], np.exp(-DECK_RATES), atol=1e-6)
    old = {field: getattr(PORT, field) for field in ("benefit", "economy", "deterioration")}
    assert model.replace(**old) == PORT
    draws = load_draws("both.xlsx", model)
    np.testing.assert_equal(draws["deterioration"], first)
    assert first.shape == draws["economy"].shape == (200, 5, 5)


def test_force_updates_a_model_in_place_and_repeats_exactly(run):
    line = f"{CARGO} --model port.toml --out port.toml --keep-benefits --force"
    run(line)
    before = contents()
    run(line)
    assert contents() == before
    assert amlib.load_model("port.toml").replace(economy=PORT.economy) == PORT


def test_old_draws_never_outlive_their_model(run):
    run(f"{DECKS} {INTO}")
    run(f"{CARGO} {INTO} --keep-benefits --force")
    assert list(load_draws("new.toml", amlib.load_model("new.toml"))) == ["economy"]


@pytest.mark.parametrize(
    ("line", "name", "start"), [(DECKS, "a.png", b"\x89PNG"), (CARGO, "a.svg", b"<?xml")]
)
def test_a_picture_is_written(run, line, name, start):
    run(f"{line} --plot {name} --lang ja")
    assert Path(name).read_bytes().startswith(start)


@pytest.mark.parametrize("name", ["new.toml", "new.toml.draws.json", "fit.png"])
def test_nothing_is_overwritten_unasked(run, name):
    Path(name).write_text("mine")
    before = contents()
    assert f"{name} exists" in run(f"{DECKS} {INTO} --plot fit.png", 1)
    assert contents() == before


def test_the_records_are_not_overwritten_even_by_force(run):
    simulated_throughput().to_excel("cargo.xlsx", index=False)
    line = (
        "cargo.xlsx --demand kilotonnes --model port.toml --out cargo.xlsx --keep-benefits --force"
    )
    assert "a file that this command reads" in run(line, 1)


@pytest.mark.parametrize(
    ("line", "change", "message"),
    [
        (DECKS, {"deterioration": [PORT.deterioration] * 5}, "wear by economic state"),
        (f"{CARGO} --benefit-per-unit 1", {"benefit": np.ones((5, 5))}, "benefits by condition"),
    ],
)
def test_a_richer_table_is_not_flattened(run, line, change, message):
    amlib.save_model(PORT.replace(**change), "port.toml")
    assert message in run(f"{line} {INTO}", 1)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("decks.csv --id pair", "add --time, --condition, --order"),
        ("cargo.csv --demand kilotonnes", "--trend linear"),
        (f"{DECKS} --trend none", "--trend: only for demand"),
        (f"{CARGO} --interval 2", "--interval: only for deterioration"),
        (f"{DECKS} --interval 0", "above 0"),
        (f"{DECKS} --at x", "COLUMN=VALUE"),
        (f"{DECKS} --at x=1", "not a covariate"),
        (f"{DECKS} --plot a.bmp", ".png or .svg"),
        (f"{DECKS} --model port.toml", "both --model"),
        (f"{DECKS} --model port.toml --out a.csv", ".toml or .xlsx"),
        (f"{DECKS.replace('9,8', '9+8')} {INTO}", "has 5 conditions, but the fit has 4"),
        (f"{CARGO} {INTO}", "--benefit-per-unit"),
        (f"{CARGO} --benefit-per-unit 1", "only with --model"),
        (f"{CARGO} {INTO} --keep-benefits --states 3", "5 economic state(s), but the fit has 3"),
    ],
)
def test_mistakes_get_one_message_and_write_nothing(run, line, message):
    before = contents()
    assert message in run(line, 1)
    assert contents() == before


def test_ratings_against_the_models_own_names_are_refused(run):
    QUAY_RECORDS.assign(rating=QUAY_RECORDS["rating"].map(dict(enumerate("edcba", 1)))).to_csv(
        "letters.csv"
    )
    line = f"letters.csv --id facility --time year --condition rating --order e,d,c,b,a {INTO}"
    amlib.save_model(PORT.replace(condition_names=list("ABCDE")), "port.toml")
    assert "lists its conditions as A, B, C, D, E" in run(line, 1)
    assert not Path("new.toml").exists()
    amlib.save_model(PORT.replace(condition_names=list("EDCBA")), "port.toml")
    assert "wrote new.toml" in run(line)


@pytest.mark.filterwarnings("default::amlib.ModelWarning")
def test_a_reversed_order_writes_no_model_unless_forced(run):
    repaired = QUAY_RECORDS.head(150).assign(
        facility=lambda rows: "r" + rows["facility"].astype(str),
        rating=lambda rows: 6 - rows.rating,
    )
    pd.concat([QUAY_RECORDS, repaired]).to_csv("quays.csv", index=False)
    line = f"{QUAYS.replace('1 2 3 4 5', '5 4 3 2 1')} {INTO}"
    assert "--order may be reversed" in run(line, 1)
    assert not Path("new.toml").exists()
    assert "wrote new.toml" in run(f"{line} --force")


@pytest.mark.parametrize("base", ["-650,000,000", "-6.5e8"])
def test_a_large_negative_base(run, base):
    run(f"{CARGO} {INTO} --benefit-per-unit 0 --benefit-base {base}")
    assert amlib.load_model("new.toml").benefit.tolist() == [-650e6] * 5
