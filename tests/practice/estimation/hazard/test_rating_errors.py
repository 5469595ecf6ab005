"""The hidden Markov fit, against sums over every path, R's msm, and simulations."""

import json
import warnings
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

import amlib
from amlib import ModelError, ModelWarning
from amlib.cli import main
from amlib.practice.estimation.hazard.hidden_markov import Tables, history_blocks, log_likelihood
from amlib.practice.records.pairs import REPAIRED
from amlib_course.records import (
    nebraska_counts,
    records_from_counts,
    simulated_inspections,
    with_rating_errors,
)

RATES = [0.12, 0.1, 0.15, 0.1]
COLUMNS = {"id": "facility", "time": "year", "condition": "rating"}


def noisy(facilities=600, error=0.05, seed=0, rates=RATES, visits=8, **options):
    true = simulated_inspections(rates, facilities, visits, seed=seed, **options)
    return with_rating_errors(true, error, len(rates) + 1, seed)


def fit(records, size=5, **options):
    return amlib.fit_hazard(records, **COLUMNS, order=range(1, size + 1), **options)


def by_every_path(tables, ratings, years, design, exact):
    """One history's likelihood, summed over all that its true conditions could have been."""
    moves = []
    for n, gap in enumerate(np.diff(years)):
        rates = np.exp(tables.coefficients[:-1] @ design[:, n])
        moves.append(expm(gap * (np.diag(rates, 1) - np.diag([*rates, 0]))))
    total = 0
    for path in product(range(len(tables.emission)), repeat=len(ratings)):
        chance = tables.initial[0, path[0]] * tables.emission[path[0], ratings[0]]
        chance = float(path[0] == ratings[0]) if exact else chance
        for move, j, k, rating in zip(moves, path, path[1:], ratings[1:]):
            chance *= move[j, k] * tables.emission[k, rating]
        total += chance
    return total


@pytest.mark.parametrize("speed", [1e-3, 1, 15])
@pytest.mark.parametrize("equal_rates", [False, True])
def test_the_likelihood_and_its_gradient(speed, equal_rates):
    draw = np.random.default_rng(1)
    starts, origin = np.array([0, 2, 6, 7, 10]), np.array([0, -1, 0, 0, 0])
    rating, years = draw.integers(3, size=14), draw.uniform(0.5, 2, 14).cumsum()
    design = np.vstack([np.ones(14), draw.normal(size=14)])
    coefficients = draw.normal(size=(3, 2)) * 0.3 * (not equal_rates) + [np.log(speed), 0]
    tables = Tables(coefficients, draw.dirichlet([1] * 3, 3), draw.dirichlet([1] * 3, 1))

    def expected():
        rows = [slice(a, b) for a, b in zip(starts, [*starts[1:], 14])]
        return sum(
            np.log(by_every_path(tables, rating[r], years[r], design[:, r], first < 0))
            for r, first in zip(rows, origin)
            if r.stop - r.start > 1
        )

    value, slope = log_likelihood(
        tables, list(history_blocks(starts, origin, rating, years, design))
    )
    assert value == pytest.approx(expected(), abs=1e-9)
    for name, table in vars(tables).items():
        for at in np.ndindex(table.shape):
            ends = []
            for step in (1e-5, -1e-5):  # With a smaller one, expm's own rounding shows.
                table[at] += step
                ends.append(expected())
                table[at] -= step
            numeric = (ends[0] - ends[1]) / 2e-5
            assert getattr(slope, name)[at] == pytest.approx(numeric, rel=1e-5, abs=1e-6)


# msm 1.7 on the records below, by benchmarks/rating_errors.R: the rates, the low ends of their
# intervals, the chances of error, and the log-likelihood.
MSM = {
    "may err": (
        [0.146663, 0.155586],
        [0.125618, 0.125698],
        [0.0105267, 0.086459, 0.0658189, 0.068679],
        -724.9913,
    ),
    "exact": (
        [0.142159, 0.159761],
        [0.120344, 0.127808],
        [0.0309582, 0.0739393, 0.0704676, 0.0675413],
        -721.545,
    ),
}


@pytest.mark.parametrize("first_rating", MSM)
def test_agreement_with_msm(first_rating):
    records = noisy(200, 0.1, rates=[0.15, 0.2], visits=6)
    records.loc[records["year"] == 2000, "rating"] = 1
    ours = fit(records, 3, rating_errors=True, first_rating=first_rating)
    rates, low, errors, loglik = MSM[first_rating]
    assert ours.loglik == pytest.approx(loglik, abs=1e-3)
    assert np.allclose(ours.rates, rates, rtol=1e-3)
    assert np.allclose(ours.intervals["low"], low, rtol=1e-3)
    assert np.allclose(ours.errors["chance"], errors, atol=2e-4)


def test_errors_mislead_the_plain_fit_which_says_so_and_not_the_hidden_one():
    records = noisy(2000)
    with pytest.warns(ModelWarning, match="improve by one grade.*--rating-errors"):
        plain = fit(records)
    assert (
        (plain.rates > RATES).all()
        and (plain.intervals["low"] > RATES).sum() >= 3
        and plain.errors is None
    )
    hidden = fit(records, rating_errors=True)
    assert np.allclose(hidden.rates, RATES, rtol=0.08)
    assert np.allclose(hidden.errors["chance"], 0.025, atol=0.012)
    assert hidden.pairs == 2000 * 7 == hidden.observed.sum().sum() == len(hidden.records) - 2000
    assert np.allclose(hidden.fitted.sum(axis=1), hidden.observed.sum(axis=1))
    assert "disagree" not in repr(hidden)


def test_the_printed_fit_names_moves_that_it_explains_badly():
    counts = nebraska_counts()
    columns = {"id": "pair", "time": "year", "condition": "rating"}
    decks = amlib.fit_hazard(records_from_counts(counts), **columns, order=[9, 8, 7, 6, 5])
    skips = counts.xs(8, level="from")[6].sum()
    assert f"8 to 6 was seen {skips} times" in repr(decks).split("moves disagree")[1]


def test_exact_ratings_give_the_plain_fit():
    records = noisy(error=0)
    plain, hidden = fit(records), fit(records, rating_errors=True)
    assert np.allclose(hidden.rates, plain.rates, rtol=0.02)
    assert (hidden.errors["low"] < 1e-3).all() and (hidden.errors["high"] < 0.05).all()
    assert "disagree" not in repr(plain)


def test_covariates_and_draws():
    hidden = fit(noisy(1500, exposed_ratio=2), rating_errors=True, covariates=["exposed"])
    assert hidden.hazard_ratios["ratio"].item() == pytest.approx(2, rel=0.1)
    sheltered = hidden.at({"exposed": 0})
    assert np.allclose(sheltered.rates, RATES, rtol=0.12)
    drawn = -np.log(sheltered.sample(4000, seed=0)[:, 0, 0])
    assert np.allclose(np.quantile(drawn, [0.025, 0.975]), sheltered.intervals.iloc[0], rtol=0.01)


def with_renewals(rates):
    """A facility that is truly in grade 4 or the worst at its eighth inspection is renewed."""
    first, second = (noisy(800, seed=seed, rates=rates) for seed in (1, 2))
    second["year"] += first.groupby("facility")["year"].transform("max") - 1999
    worn = first.groupby("facility")["truth"].transform("max") >= min(4, len(rates) + 1)
    second = second[worn].copy()
    first["repaired"], second["repaired"] = "", np.where(np.arange(len(second)) % 8, "", "○")
    return pd.concat([first, second], ignore_index=True), first, second


@pytest.mark.parametrize("rates", [RATES, [0.15, 0.2]], ids=["five grades", "three grades"])
def test_repairs_start_a_new_history(rates):
    records, first, second = with_renewals(rates)
    size = len(rates) + 1
    apart = pd.concat([first, second.assign(facility=-second["facility"])])
    marked = fit(records, size, rating_errors=True, repaired="repaired")
    assert marked.pairs == len(records) * 7 / 8
    assert np.allclose(marked.rates, fit(apart, size, rating_errors=True).rates, rtol=0.01)
    unmarked = fit(records, size, rating_errors=True)
    assert unmarked.left_out.loc[REPAIRED, "count"] > 0.8 * len(second) / 8
    assert np.allclose(unmarked.rates, rates, rtol=0.12)


def test_a_repair_marked_on_a_row_with_no_rating_still_counts():
    records = pd.DataFrame(
        {
            "facility": [1, 1, 1, 1, 2, 2, 3, 3],
            "year": [2000, 2002, 2003, 2004, 2000, 2002, 2000, 2002],
            "rating": [1, 2, None, 2, 1, 1, 1, 2],
            "work": [0, 0, 1, 0, 0, 0, 0, 0],
        }
    )
    assert fit(records, 2).pairs == 4 and fit(records, 2, repaired="work").pairs == 3
    with pytest.raises(ModelError, match="row 3: 'painted'"):
        fit(records.assign(work=["", "", "painted", *[""] * 5]), 2, repaired="work")


def test_pairs_of_two_grades_cannot_tell_error_from_wear():
    draw = np.random.default_rng(0)
    rows = pd.DataFrame(draw.choice([1, 2], (2000, 2)), columns=["then", "now"]).assign(gap=5)
    rows.loc[:1200, "now"] = np.maximum(rows["then"], rows["now"])
    with pytest.warns(ModelWarning) as warned:
        found = amlib.fit_hazard(
            rows, before="then", after="now", gap="gap", order=[1, 2], rating_errors=True
        )
    assert any("cannot tell rating errors from wear" in str(each.message) for each in warned)
    with pytest.raises(ModelError, match="cannot tell rating errors from wear"):
        found.apply_to(amlib.port_case().replace(cost=[[1], [2]], deterioration=np.eye(2)))


def test_a_small_town_needs_one_shared_chance_of_error():
    records = noisy(200, error=0.12, visits=3, rates=[0.1, 0.08, 0.1], seed=3)
    with pytest.warns(ModelWarning) as warned:
        fit(records, 4, rating_errors=True)
    assert any("--shared-error" in str(each.message) for each in warned)
    shared = fit(noisy(2000, error=0.12), rating_errors=True, shared_error=True)
    assert shared.errors["chance"].nunique() == 1
    assert shared.errors["chance"].iloc[0] == pytest.approx(0.06, abs=0.005)
    assert np.allclose(shared.rates, RATES, rtol=0.08)
    with warnings.catch_warnings(action="ignore", category=ModelWarning):  # of the rarest rate
        assert not fit(records, 4, rating_errors=True, shared_error=True).implausible


def test_bad_options():
    with pytest.raises(ModelError, match="only with"):
        fit(noisy(50), first_rating="exact")
    with pytest.raises(ModelError, match="one of 'may err', 'exact'"):
        fit(noisy(50), rating_errors=True, first_rating="new")


def test_the_command_writes_a_model_and_its_draws(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (records := noisy()).to_csv("seen.csv", index=False)
    amlib.save_model(amlib.port_case(), "port.toml")
    command = "fit seen.csv --id facility --time year --condition rating --order 1,2,3,4,5"
    assert main(f"{command} --rating-errors --json --model port.toml --out worn.toml".split()) == 0
    shown, expected = json.loads(capsys.readouterr().out), fit(records, rating_errors=True)
    assert np.allclose(
        [each["chance"] for each in shown["errors"]], expected.errors["chance"], atol=1e-5
    )
    assert np.allclose(
        amlib.load_model("worn.toml").deterioration, expected.transition(), atol=1e-5
    )
    assert main(["report", "worn.toml"]) == 0
    assert main(f"{command} --rating-errors --shared-error --plot fit.png".split()) == 0
    assert "rated" in capsys.readouterr().out
