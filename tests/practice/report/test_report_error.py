"""The report's intervals count the error of demand, and the page says what they count."""

import numpy as np
import pandas as pd
import pytest
from report_pages import Page, english_in

import amlib
from amlib.cli import main

PORT = amlib.port_case(theta=60)
RNG = np.random.default_rng(4)
PEOPLE = np.array([*(120 - RNG.normal(1, 2, 20).cumsum()), 95, 90, 80])
TABLE = pd.DataFrame({"year": [*range(2005, 2026), 2027, 2030], "people": PEOPLE})
TABLE["cargo"] = pd.Series(10 * PEOPLE[:20] + RNG.normal(0, 20, 20))
FIT = amlib.fit_demand(TABLE, demand="cargo", trend="linear")
MODEL = FIT.apply_to(PORT, 0.05, -36)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def pages(both):
    def error_sections(model, **draws):
        english, japanese = both(model, **draws)
        assert not english_in(japanese)
        return english.text("error"), japanese.text("error")

    return error_sections


def test_a_fit_of_demand_is_said_to_count_its_levels(pages):
    english, japanese = pages(MODEL, demand=FIT.posterior(5, seed=0))
    assert "other levels of demand" in english and "需要の水準と" in japanese
    assert "too narrow" not in english and "forecast" not in english and "狭すぎ" not in japanese


def test_draws_of_the_table_alone_are_said_to_be_too_narrow(pages):
    english, japanese = pages(MODEL, economy=FIT.sample(5, seed=0))
    assert "too narrow" in english and "狭すぎます" in japanese
    assert "other levels of demand" not in english


def test_a_model_with_more_than_demand_in_its_states_says_why_it_has_no_intervals(pages):
    uncertain = amlib.with_uncertain_theta(MODEL, values=[50, 70], transition=np.eye(2))
    assert "more than demand" in pages(uncertain, demand=FIT.posterior(2, seed=0))[0]


@pytest.mark.slow
def test_a_model_from_a_driver_shows_its_intervals_and_its_later_advice():
    TABLE.to_csv("cargo.csv", index=False)
    amlib.save_model(PORT, "port.toml")
    command = "fit cargo.csv --demand cargo --driver people --model port.toml --out a.xlsx"
    assert main([*command.split(), "--benefit-per-unit", "0.05", "--benefit-base", "-36"]) == 0
    assert main(["report", "a.xlsx"]) == 0
    assert main(["report", "a.xlsx", "--lang", "ja", "--out", "ja.html"]) == 0
    fit = amlib.fit_demand(TABLE, demand="cargo", driver="people")
    page = Page("a.html")
    found = amlib.uncertainty(fit.apply_to(PORT, 0.05, -36), demand=fit.posterior(200, seed=1))
    ends = [cell.split(" to ")[-1] for cell in page.cells("95% interval of the value").ravel()]
    np.testing.assert_allclose(
        np.array(ends, dtype=float), found.value_high.loc[1].to_numpy().ravel(), atol=0.051
    )
    assert "forecast itself" in page.text("error") and "period 7" in page.text("later")
    assert "予測そのもの" in Page("ja.html").text("error") and not english_in(Page("ja.html"))


def test_the_warnings_of_a_fit_of_demand_head_the_page(both):
    collapse = [100, 103, 99, 101, 104, 98, 102, 100, 101, 99, 50, 51]
    with pytest.warns(amlib.ModelWarning) as caught:
        fit = amlib.fit_demand(collapse, trend="none")
    model = fit.apply_to(PORT, 0.2)
    english, japanese = both(model, demand=fit, deterioration=[PORT.deterioration] * 2)
    assert "breaks in 11" in english.text("header") and "11 年に" in japanese.text("header")
    for warning in caught:
        assert f"demand that came with a warning: {warning.message}" in english.text("header")
    assert not english_in(japanese)
