"""`uncertainty`, against the linear programme and against a known truth."""

import numpy as np
import pytest
from oracles import actions, linear_programme, policy_value
from report_models import MODELS, PORT, large
from scipy.linalg import expm

import amlib
from amlib.practice.risk import estimation_error
from amlib_course.records import simulated_inspections

P = PORT.deterioration


def jittered(table, draws, seed):
    weights = np.random.default_rng(seed).gamma(60 * table, size=(draws, *table.shape))
    return weights / weights.sum(axis=-1, keepdims=True)


def test_every_table_agrees_with_the_linear_programme():
    wears = jittered(P, 11, 1)
    economies = jittered(PORT.economy, 11, 2)
    doubt = amlib.uncertainty(PORT, deterioration=wears, economy=economies, level=0.8)
    policy = amlib.solve(PORT).policy.to_numpy()
    models = [PORT.replace(deterioration=w, economy=e) for w, e in zip(wears, economies)]
    values = np.array([linear_programme(model) for model in models])

    agreed = np.zeros(PORT.shape)
    for model, value in zip(models, values):
        for state, action in np.ndenumerate(policy):
            benefit, cost, chances = actions(model, *state)[action]
            agreed[state] += benefit - cost + 0.96 * chances @ value.ravel() > value[state] - 1e-7
    assert agreed.min() < 11 == agreed.max()
    assert np.allclose(doubt.agreement, agreed / 11)
    assert np.allclose([doubt.value_low, doubt.value_high], np.quantile(values, [0.1, 0.9], axis=0))
    assert np.allclose(doubt.loss, (values - [policy_value(m, policy) for m in models]).mean(0))

    def converting(theta):
        return sum(linear_programme(m.replace(theta=theta))[2, 4] < theta + 1e-6 for m in models)

    low = doubt.critical_low.loc[3, 5]
    high = doubt.critical_high.loc[3, 5]
    beside_the_ends = (low - 0.01, low + 0.01, high - 0.01, high + 0.01)
    assert [converting(theta) for theta in beside_the_ends] == [1, 2, 9, 10]
    row = doubt.to_frame().loc[(3, 5)]
    assert (row["action"], row["critical_low"]) == ("repair to 1", low)


def test_intervals_hold_the_true_value_about_as_often_as_they_say():
    rates = [0.2, 0.3]
    shed = PORT.replace(
        benefit=[12],
        economy=[[1]],
        cost=[[3], [18, 3], [45, 30]],
        deterioration=expm(np.diag(rates, 1) - np.diag([*rates, 0])),
        theta=None,
    )
    truth = linear_programme(shed)[0, 0]
    held = 0
    for seed in range(40):
        seen = simulated_inspections(rates, facilities=60, seed=seed)
        fit = amlib.fit_hazard(
            seen, id="facility", time="year", condition="rating", order=[1, 2, 3]
        )
        model = shed.replace(deterioration=fit.transition(1))
        doubt = amlib.uncertainty(model, deterioration=fit.sample(21, seed), level=0.6)
        held += doubt.value_low.loc[1, 1] <= truth <= doubt.value_high.loc[1, 1]
    assert 16 <= held <= 31  # 22 are expected, with a deviation of 3


def test_a_tie_counts_as_still_optimal():
    # With no wear, running for ever is worth exactly Θ, and the solver then converts.
    shed = amlib.Model(
        benefit=[1, 2],
        cost=[[0]],
        economy=[[0, 1], [0, 1]],
        deterioration=[[1]],
        discount=0.5,
        theta=2,
    )
    assert amlib.solve(shed).policy.loc[1, 1] == 1
    assert amlib.solve(shed.replace(economy=np.eye(2))).policy.loc[1, 1] == 0
    assert amlib.uncertainty(shed, economy=[np.eye(2)]).agreement.loc[1, 1] == 1


def test_a_forced_conversion_has_an_infinite_interval():
    doubt = amlib.uncertainty(MODELS["stuck"](), deterioration=jittered(P, 3, 0))
    assert doubt.critical_low.loc[1, 5] == doubt.critical_high.loc[1, 5] == -np.inf


def test_extended_models_keep_their_labels_and_say_what_is_missing():
    doubt = amlib.uncertainty(MODELS["uncertain theta"](), deterioration=[P, P])
    assert doubt.agreement.loc[(1, 120), 5] == 1
    assert doubt.critical_low is None and "no one Θ" in doubt.notes[0]
    by_use = MODELS["wear by use"]()
    doubt = amlib.uncertainty(by_use, deterioration=[by_use.deterioration])
    assert np.allclose(doubt.value_low, linear_programme(by_use))


def test_the_work_is_bounded_unless_all_is_asked_for(monkeypatch):
    monkeypatch.setattr(estimation_error, "MAX_WORK", 250 * 40)
    monkeypatch.setattr(estimation_error, "MAX_PATH_WORK", 100)
    with pytest.warns(amlib.ModelWarning, match="first 40 of 41"):
        doubt = amlib.uncertainty(PORT, deterioration=[P] * 41)
    assert (doubt.draws, doubt.critical_low, len(doubt.notes)) == (40, None, 2)
    doubt = amlib.uncertainty(PORT, deterioration=[P] * 41, full=True)
    assert (doubt.draws, doubt.notes) == (41, ())
    assert doubt.critical_low.loc[3, 3] == pytest.approx(287.140918)


def test_a_very_large_model_is_refused_at_once():
    model = large(1000, 100)
    with pytest.raises(amlib.NotApplicableError, match="full=True"):
        amlib.uncertainty(model, deterioration=[model.deterioration] * 200)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "no draws"),
        ({"deterioration": P}, "draws×5×5"),
        ({"economy": np.zeros((0, 5, 5))}, "draws×5×5"),
        ({"deterioration": [P], "economy": [P, P]}, "as many of each"),
        ({"deterioration": [P, 2 * P]}, "Draw 2: deterioration row 1 sums to 2"),
        ({"deterioration": [P], "level": 95}, "such as 0.95"),
    ],
)
def test_bad_draws_are_refused(given, message):
    with pytest.raises(amlib.ModelError, match=message):
        amlib.uncertainty(PORT, **given)
