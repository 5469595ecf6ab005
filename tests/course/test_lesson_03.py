"""Lesson 3: its figures against answers from elsewhere, the numbers in its prose, its advice."""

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
    return run_notebook("03_integrated_model")


def test_the_backup_worked_by_hand(lesson):
    assert lesson.at_3_3.tolist() == pytest.approx([60, 42.6, 51.6, 66.6, -np.inf, -np.inf])
    assert lesson.after_one[2, 2] == pytest.approx(66.6)
    assert round(np.prod(1.0 + np.isfinite(lesson.port.cost).sum(axis=1)) ** 5 / 1e12) == 78


def test_the_value_function(lesson):
    assert np.allclose(lesson.Psi, lesson.best.value, rtol=0, atol=1e-7)
    assert lesson.Psi.min() == lesson.theta == 60
    assert lesson.Psi.max() == lesson.Psi[4, 0]


def test_the_policy(lesson):
    policy = lesson.policy
    assert np.array_equal(policy, lesson.best.policy)
    assert policy_shown(lesson.saved_figures["03_best_policy"]) == both_policies(60)[0]
    assert policy[:, 4].tolist() == [0, 0, 1, 1, 1]
    assert all(set(policy[:, j - 1]) <= {0, j} for j in (1, 2, 3, 4))
    assert lesson.failed.idxmax().tolist() == ["convert", "k = 1"]


def test_cost_rises_with_demand(lesson):
    assert (np.diff(lesson.psi, axis=0) >= 0).all()
    assert np.allclose(lesson.psi, lesson.best.cost)
    assert np.allclose(lesson.phi, lesson.best.benefit)


def test_both_guesses_close_in_and_the_error_stays_under_its_bound(lesson):
    left, right = lesson.saved_figures["03_value_iteration"].figure.axes
    exact = linear_programme(PORT_CASE)
    low, high = (line.get_ydata() for line in left.lines)
    assert (np.diff(low) > 0).all() and (np.diff(high) < 0).all()
    assert exact[2, 0] - 1 < low[-1] < exact[2, 0] < high[-1] < 1.1 * exact[2, 0]
    error, bound = (line.get_ydata() for line in right.lines)
    np.testing.assert_allclose(bound, exact.max() * 0.96 ** np.arange(len(bound)), rtol=1e-6)
    assert (error <= bound).all()


@pytest.mark.parametrize(("theta", "discount"), [(0, 0.96), (120, 0.9), (525, 0.96)])
def test_it_solves_the_students_port(theta, discount):
    lesson = run_notebook("03_integrated_model", theta=theta, discount=discount)
    exact = linear_programme(PORT_CASE.replace(theta=theta, discount=discount))
    np.testing.assert_allclose(lesson.Psi, exact, atol=1e-5)


def test_the_solutions():
    solved = run_notebook("solutions/03_integrated_model")
    best = solved.best.policy
    assert ((best == solved.rule.policy) | (best == 0)).all(axis=None)
    assert (amlib.solve(PORT_CASE.replace(theta=525)).policy == 0).all(axis=None)
    assert (amlib.solve(PORT_CASE.replace(theta=524.99)).policy > 0).any(axis=None)
    assert solved.curve[1] == pytest.approx(solved.curve[0]) and solved.curve[-2:] == [380, 400]


@pytest.mark.parametrize(
    ("exercise", "answer", "advice"),
    [("3.1", 66.11, "new δ"), ("3.3", 600, "running cost"), ("3.4", [108.11] * 3, "still uses")],
)
def test_advice(exercise, answer, advice, capsys):
    check(exercise, answer)
    assert advice in capsys.readouterr().out
