"""Lesson 4: its figures against answers from elsewhere, the numbers in its prose, its advice."""

from itertools import product

import numpy as np
import pytest
from notebook_runner import run_notebook
from oracles import linear_programme
from policy_figures import both_policies, policy_shown

import amlib
from amlib_course import check

PORT_CASE = amlib.port_case(theta=60)


@pytest.fixture(scope="module")
def lesson():
    return run_notebook("04_independent_model")


@pytest.fixture(scope="module")
def figures(lesson):
    return {name: ax.figure for name, ax in lesson.saved_figures.items()}


def test_both_policies(figures):
    assert [policy_shown(ax) for ax in figures["04_both_policies"].axes] == both_policies(60)


@pytest.mark.parametrize(
    ("exercise", "answer", "advice"),
    [
        ("4.1", 4.23, "Θ = 60"),
        ("4.2", [1, 2, 1, 4, 1], "never closes"),
        ("4.4", [13, 18.22], "place in the list"),
        ("4.3", 24, "not discounted"),
    ],
)
def test_advice(exercise, answer, advice, capsys):
    check(exercise, answer)
    assert advice in capsys.readouterr().out


def test_the_divisions_rule_is_the_cheapest_of_all_from_every_condition(lesson):
    c, P = PORT_CASE.cost, PORT_CASE.deterioration

    def life_cycle_cost(rule):
        k = np.array(rule) - 1
        return np.linalg.solve(np.eye(5) - 0.96 * P[k], c[range(5), k])

    assert lesson.rules == list(product(*(np.flatnonzero(np.isfinite(row)) + 1 for row in c)))
    assert len(lesson.rules) == 96
    cheapest = np.min([life_cycle_cost(rule) for rule in lesson.rules], axis=0)
    np.testing.assert_allclose(lesson.psi_tilde, cheapest)
    assert lesson.rule.tolist() == lesson.division.policy.loc[1].tolist() == [1, 2, 1, 4, 1]
    assert c[2:, 0].tolist() == [27, 36, 45]


def test_the_operator_agrees_with_the_library_and_pays_under_half_the_plan(lesson):
    assert np.array_equal(lesson.runs * lesson.rule, lesson.apart.policy)
    assert np.allclose(lesson.psi_hat, lesson.apart.cost)
    assert np.allclose(lesson.phi_hat, lesson.apart.benefit)
    assert (lesson.psi_hat < lesson.psi_tilde / 2).all()
    assert (lesson.port.benefit[2], lesson.c_f[2]) == (12, 27)


def test_where_the_policies_differ_and_what_is_lost(lesson):
    best, apart, V = lesson.best, lesson.apart, lesson.V
    assert (best.policy != apart.policy).any().tolist() == [False, False, True, False, False]
    assert apart.policy.loc[1, 3] == 0 and best.policy[3].tolist() == [3] * 5
    assert np.allclose(V, amlib.option_values(PORT_CASE).coordination)
    assert V.min(axis=None) > -1e-9
    assert (V.idxmax(axis=1) == 3).all() and np.array_equal(V > 1e-9, best.policy > 0)


def test_nothing_is_lost_on_a_worthless_site():
    worthless = run_notebook("04_independent_model", theta=0)
    assert (worthless.best.policy > 0).all(axis=None)
    assert np.allclose(worthless.best.value, worthless.apart.value)


def test_a_contract_blind_to_demand_wins_back_nearly_all(lesson):
    assert lesson.contract == (1, 2, 3, 4, 1)
    assert lesson.values[lesson.contract] == pytest.approx(linear_programme(PORT_CASE)[2, 0])
    losses = {theta: list(pair.values()) for theta, pair in lesson.losses.items()}
    assert losses[0] == pytest.approx([0, 0], abs=1e-9)
    assert 0.01 < losses[30][1] < losses[30][0] / 5
    for theta in (60, 90, 150):
        assert losses[theta][0] > 1 and abs(losses[theta][1]) < 1e-9


def test_the_solutions():
    solved = run_notebook("solutions/04_independent_model")
    assert solved.loss(90).loc[3, 3] > solved.before

    *_, second, first = sorted(solved.scores, key=solved.scores.get)
    assert solved.scores[first] > solved.scores[second] + 0.01
    assert list(first) == (PORT_CASE.cost.argmin(axis=1) + 1).tolist()
    assert solved.scores[first] == pytest.approx(linear_programme(solved.at_120)[2, 0])

    before, after = (
        amlib.solve(amlib.life_cycle_model(PORT_CASE.replace(cost=PORT_CASE.cost + fee)))
        for fee in (0, 1)
    )
    assert after.policy.equals(before.policy) and np.allclose(after.cost - before.cost, 25)

    assert solved.peak == max(solved.losses, key=solved.losses.get) == 260
    assert [solved.losses[0], solved.losses[560]] == pytest.approx([0, 0], abs=1e-9)
