"""fit_hazard: its estimates, its errors, and its account of what it left out."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm
from scipy.optimize import minimize

import amlib
from amlib import ModelError, ModelWarning
from amlib_course.records import nebraska_counts, records_from_counts, simulated_inspections

RATES = [0.2, 0.15, 0.3]
RECORDS = simulated_inspections(RATES, 150, exposed_ratio=[2, 2, 0.5])


def fit(records=RECORDS, **options):
    columns = {"id": "facility", "time": "year", "condition": "rating", "order": [1, 2, 3, 4]}
    return amlib.fit_hazard(records, **columns | options)


def histories(*ratings):
    """One facility for each string of ratings, inspected yearly."""
    rows = [(k, year, r) for k, history in enumerate(ratings) for year, r in enumerate(history)]
    return pd.DataFrame(rows, columns=["facility", "year", "rating"])


def generator(rates):
    return np.diag(rates, 1) - np.diag([*rates, 0])


@pytest.fixture(scope="module")
def decks():
    records = records_from_counts(nebraska_counts())
    return fit(records, id="pair", order=[9, 8, 7, 6, 5])


def test_nebraska_decks(decks):
    # From SciPy's expm and BFGS on the inventory's own rows.
    np.testing.assert_allclose(decks.rates, [0.155065, 0.077027, 0.115919, 0.028727], atol=6e-7)
    assert decks.loglik == pytest.approx(-2425.738, abs=5e-4)
    assert decks.pairs == 7451
    assert decks.left_out["count"].to_dict() == {"the rating improved (a repair)": 60}


def test_observed_and_fitted_counts(decks):
    counts = nebraska_counts()
    expected = np.zeros((5, 5))
    for (apart, rating), row in counts.iterrows():
        j = 9 - rating
        expected[j] += row.iloc[j:].sum() * expm(generator(decks.rates) * apart)[j]
    np.testing.assert_allclose(decks.fitted, expected, atol=1e-8)
    np.testing.assert_equal(decks.observed.to_numpy(), np.triu(counts.groupby("from").sum()[::-1]))


def test_two_conditions_have_a_binomial_answer():
    result = fit(histories(*["11"] * 70, *["12"] * 30), order=[1, 2])
    rate, error = -np.log(0.7), np.sqrt(0.3 / 0.7 / 100)
    assert result.rates == pytest.approx([rate])
    assert result.expected_years == pytest.approx([1 / rate])
    assert result.loglik == pytest.approx(70 * np.log(0.7) + 30 * np.log(0.3))
    ends = rate * np.exp(np.array([-1.959964, 1.959964]) * error / rate)
    np.testing.assert_allclose(result.intervals.loc["1"], ends, rtol=1e-5)
    np.testing.assert_allclose(result.to_frame().iloc[0, -2:], 1 / ends[::-1], rtol=1e-5)


def test_grouped_effects_agree_with_a_plain_scipy_fit():
    records = RECORDS.head(300).round({"year": 0})
    records = records.assign(exposed=np.random.default_rng(0).integers(2, size=300))
    later = records.groupby("facility").shift(-1)
    pairs = records.assign(gap=later.year - records.year, to=later.rating).dropna()
    kinds = pairs.value_counts(["rating", "to", "gap", "exposed"])

    def loss(p):
        return -sum(
            n * np.log(expm(t * generator(np.exp(p[:3] + z * p[[3, 3, 4]])))[i - 1, int(j) - 1])
            for (i, j, t, z), n in kinds.items()
        )

    plain = minimize(loss, [-1.5, -1.6, -1.7, 0, 0])
    result = fit(records, covariates={"exposed": [[1, 2], [3]]})
    assert result.loglik == pytest.approx(-plain.fun, abs=1e-6)
    np.testing.assert_allclose(result.at({"exposed": 0}).rates, np.exp(plain.x[:3]), rtol=1e-3)
    np.testing.assert_allclose(result.hazard_ratios["ratio"], np.exp(plain.x[3:]), rtol=1e-3)


def test_an_effect_on_each_rate_equals_fitting_the_groups_apart():
    together = fit(covariates={"exposed": "each"})
    for value, group in RECORDS.groupby("exposed"):
        apart = fit(group).to_frame()
        np.testing.assert_allclose(together.at({"Exposed": value}).to_frame(), apart, rtol=1e-4)


def test_intervals_cover_the_truth_95_times_in_100():
    fits = [fit(simulated_inspections(RATES, 120, seed=seed)).intervals for seed in range(100)]
    covered = np.mean([(each.low < RATES) & (each.high > RATES) for each in fits])
    assert 0.91 < covered < 0.985


def test_equal_rates_are_recovered():
    result = fit(simulated_inspections([0.2] * 3, 5000))
    np.testing.assert_allclose(result.rates, 0.2, rtol=0.06)


@pytest.mark.filterwarnings("ignore:The fit has condition")
def test_units_of_time_and_covariates_change_only_the_units():
    plain = fit(covariates=["exposed"])
    scaled = RECORDS.assign(year=RECORDS.year * 1e6, exposed=1e9 + RECORDS.exposed * 1e4)
    other = fit(scaled, covariates="exposed", time_unit="years")
    np.testing.assert_allclose(other.rates * 1e6, plain.rates, rtol=1e-6)
    np.testing.assert_allclose(other.hazard_ratios**1e4, plain.hazard_ratios, rtol=1e-6)


def test_a_covariate_of_categories():
    named = fit(RECORDS.replace({"exposed": {0: "None", 1: "sea"}}), covariates=["exposed"])
    numbered = fit(covariates=["exposed"])
    assert named.hazard_ratios.index[0][0] == "exposed: sea against None"
    assert named.at({"exposed": "Sea"}).rates == pytest.approx(numbered.at({"exposed": 1}).rates)
    with pytest.raises(ModelError, match="never 'lake'"):
        named.at({"exposed": "lake"})


def test_a_slip_in_a_category_is_mended_or_named():
    records = RECORDS.replace({"exposed": {0: "inland", 1: "coast"}})
    clean = fit(records, covariates="exposed")
    records.loc[0, "exposed"] = records.loc[0, "exposed"].upper() + "."
    assert fit(records, covariates="exposed").loglik == pytest.approx(clean.loglik)
    records.loc[0, "exposed"] = "inlnad"
    with pytest.warns(ModelWarning) as caught:
        fit(records, covariates="exposed")
    assert "row 1 only" in str(caught[0].message) and "mean 'inland'" in str(caught[0].message)


def test_the_table_passes_to_a_model_and_composes_over_time(decks):
    np.testing.assert_allclose(
        decks.transition(2.5), expm(2.5 * generator(decks.rates)), atol=1e-14
    )
    model = amlib.port_case(theta=60).replace(deterioration=decks.transition(1))
    assert model.deterioration[0, 0] == pytest.approx(np.exp(-0.155065), abs=1e-6)


def test_draws_are_seeded_and_span_the_intervals(decks):
    draws = decks.sample(4000, seed=1, interval=2)
    assert draws.shape == (4000, 5, 5)
    np.testing.assert_allclose(draws.sum(axis=2), 1, atol=1e-15)
    np.testing.assert_equal(draws, decks.sample(4000, 1, 2))
    rates = -np.log(np.diagonal(draws, axis1=1, axis2=2)[:, :4]) / 2
    ends = np.quantile(rates, [0.025, 0.975], axis=0).T
    np.testing.assert_allclose(ends, decks.intervals, rtol=0.03)


def test_spelling_row_order_and_merging_change_nothing():
    spelt = RECORDS.assign(
        facility=RECORDS.facility.map("{:04}".format),
        rating=RECORDS.rating.map({1: "Ⅰ", 2: " ii", 3: "Ⅲ", 4: "IV"}),
    )
    spelt.loc[(spelt.rating == "IV") & (spelt.index % 2 == 0), "rating"] = "V"
    spelt = spelt.sample(frac=1, random_state=0).rename(columns=str.upper)
    result = fit(spelt, order=["I", "II", "III", ["IV", "V"]])
    assert result.conditions == ("I", "II", "III", "IV+V")
    assert result.rates == pytest.approx(fit().rates)


def test_dates_count_in_years():
    records = histories("11", "12")
    dated = records.assign(year=["01/02/2017", "01/02/2019"] * 2)
    with pytest.raises(ModelError, match="date-order"):
        fit(dated, order=[1, 2])
    assert fit(dated, order=[1, 2], date_order="dmy").rates == pytest.approx([np.log(2) / 2])


def test_every_row_that_is_not_used_is_counted():
    rows = [
        *[("07", 0, 1), ("07", 1, "N"), ("07", 2, 1), ("07", 2, 1), ("07", 4, 2), ("07", 5, 1)],
        *[("7", 0, 1), ("7", 1, 1), ("7", 1, 2), ("7", None, 2), ("7", 3, None), ("7", 4, "x")],
        *[(None, 1, 1), ("n/a", 1, 1), ("n/a", 2, 2)],
    ]
    with pytest.warns(ModelWarning, match="does not list: 'x'"):
        result = fit(pd.DataFrame(rows, columns=["facility", "year", "rating"]), order=[1, 2])
    assert result.rates == pytest.approx([np.log(2) / 2])
    assert {reason: tuple(line) for reason, *line in result.left_out.itertuples()} == {
        "no id": (3, "rows", "row 13"),
        "no time": (1, "rows", "row 10"),
        "no rating": (2, "rows", "row 2"),
        "rating not in order ('x')": (1, "rows", "row 12"),
        "duplicate of another row": (1, "rows", "row 4"),
        "duplicates of one id and time that disagree": (2, "rows", "row 8"),
        "the facility's only usable inspection": (1, "rows", "row 7"),
        "the rating improved (a repair)": (1, "pairs", "row 6"),
    }
    assert "Left out 1 pair: the rating improved (a repair); first at row 6." in repr(result)


def test_a_missing_covariate_drops_only_the_pair_that_it_starts():
    records = RECORDS.astype({"exposed": float})
    records.loc[[0, 4], "exposed"] = np.nan  # a first and a last inspection
    result = fit(records, covariates=["exposed"])
    assert result.left_out["count"].to_dict() == {"no covariate at the earlier inspection": 1}
    assert result.pairs == 150 * 4 - 1


@pytest.mark.parametrize(
    ("seen", "name", "cause"),
    [
        (["112", "122"], "2", "seen to leave it"),
        (["223", "233"], "1", "seen in it or passed"),
        (["113", "1113"], "2", "had left it by the next"),
        (["13", "13", "22", "23"], "1", "had left it by the next"),
    ],
)
def test_a_rate_that_the_records_cannot_identify_is_named(seen, name, cause):
    with pytest.warns(ModelWarning, match=f"rate of leaving '{name}'.*{cause}"):
        result = fit(histories(*seen), order=[1, 2, 3])
    assert list(result.unidentified) == [name]
    assert np.isnan(result.rates).tolist() == [name == "1", name == "2"]
    for use in (result.transition, lambda: result.sample(5, 0)):
        with pytest.raises(ModelError, match=f"leaving '{name}'"):
            use()


def test_a_rate_that_is_barely_identified_is_named():
    with pytest.warns(ModelWarning, match="barely identify the rate of leaving '1'"):
        fit(histories("12", *["22", "23"] * 5), order=[1, 2, 3])


def test_effects_that_cannot_be_told_apart_are_named():
    with pytest.warns(ModelWarning, match="cannot identify the effect"):
        result = fit(RECORDS.assign(twin=2 * RECORDS.exposed), covariates=["exposed", "twin"])
    assert [name.split()[0] for name in result.unidentified] == ["exposed", "twin"]
    assert result.rates == pytest.approx(fit(covariates=["exposed"]).rates, rel=1e-4)


def test_a_group_that_never_wears_is_named():
    records = RECORDS.assign(rating=RECORDS.rating.where(RECORDS.exposed == 0, 1))
    with pytest.warns(ModelWarning, match="cannot identify"):
        result = fit(records, covariates=["exposed"])
    assert "exposed on leaving 1, 2, 3" in result.unidentified


def test_an_order_that_looks_reversed_is_doubted():
    with pytest.warns(ModelWarning, match="best rating to the worst"):
        fit(histories("21", "21", "112"), order=[1, 2])


def test_names_stay_text_in_a_notebook():
    records = RECORDS.rename(columns={"exposed": "<b>"}).replace({"rating": {1: "<i>"}})
    page = fit(records, order=["<i>", 2, 3, 4], covariates=["<b>"])._repr_html_()
    assert "<b>" not in page and "<i>" not in page and "&lt;b&gt;" in page


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"records": "file.csv"}, "read_table"),
        ({"records": RECORDS.head(0)}, "no two usable inspections"),
        ({"records": RECORDS.assign(year=1)}, "no two usable inspections"),
        ({"records": RECORDS.assign(rating=1)}, "No pair .* worsening"),
        ({"order": [4, 3, 2, 1]}, "best rating to the worst"),
        ({"order": list("ABC")}, r"not in order \('1', '2', '3', '4'\)"),
        ({"order": [1]}, "from 2 to 20 conditions"),
        ({"order": {1, 2, 3, 4}}, "best first"),
        ({"order": [1, 2, [3, 2.0]]}, "twice"),
        ({"order": [1, [], 2]}, "entry 2"),
        ({"time": "yaer"}, "Did you mean 'year'"),
        ({"time": "rating"}, "three different columns"),
        ({"covariates": {"exposed": [[4]]}}, "no rate of leaving 4"),
        ({"covariates": {"exposed": [[1, 2], [2]]}}, "two groups"),
        ({"records": RECORDS.assign(exposed=3), "covariates": ["exposed"]}, "same in every pair"),
        ({"records": RECORDS.replace({"exposed": {1: "l"}}), "covariates": "exposed"}, "a number"),
    ],
)
def test_bad_input_is_refused_with_its_cause(options, message):
    with pytest.raises(ModelError, match=message):
        fit(**options)


def test_bad_arguments_to_a_fit_are_refused():
    result = fit(covariates=["exposed"])
    for call, message in [
        (lambda: result.transition(-1), "interval"),
        (lambda: result.sample(0, 1), "draws"),
        (lambda: result.sample(10**9, 1), "draws"),
        (lambda: result.at({"exposd": 1}), "Did you mean 'exposed'"),
        (lambda: result.at({"exposed": "yes"}), "is a number"),
        (lambda: result.at({"exposed": 1e6}), "far outside"),
    ]:
        with pytest.raises(ModelError, match=message):
            call()
