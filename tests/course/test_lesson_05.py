"""Lesson 5: its algorithms against other solvers, and the numbers in its prose."""

import numpy as np
import pytest
from notebook_runner import run_notebook
from oracles import PORT, linear_programme, policy_value, random_model, reference

import amlib
from amlib_course import from_notebook
from amlib_course.checking import find_judge

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(scope="module")
def lesson():
    return run_notebook("05_solution_method")


@pytest.fixture(scope="module")
def solutions():
    return run_notebook("solutions/05_solution_method")


@pytest.mark.parametrize("method", ["policy_iteration", "two_level"])
class TestTheAlgorithms:
    @pytest.mark.parametrize("theta", [0, 60, 120])
    def test_they_solve_the_port_in_any_unit_of_money(self, lesson, method, theta):
        port = amlib.port_case(theta)
        yen = port.replace(benefit=port.benefit * 1e8, cost=port.cost * 1e8, theta=theta * 1e8)
        for model in (port, yen):
            policy = getattr(lesson, method)(model)[-1]
            assert np.array_equal(policy, reference(theta, "integrated", "policy"))
        assert np.allclose(lesson.evaluate(port, policy), reference(theta, "integrated", "value"))

    @pytest.mark.parametrize("seed", range(30))
    def test_they_agree_with_the_linear_programme(self, lesson, method, seed):
        model = random_model(seed)
        policy, expected = getattr(lesson, method)(model)[-1], linear_programme(model)
        np.testing.assert_allclose(policy_value(model, policy), expected, atol=1e-6)
        np.testing.assert_allclose(lesson.evaluate(model, policy), expected, atol=1e-6)


@pytest.mark.parametrize("theta", [0, 60, 120, 240])
def test_the_experiments_are_the_readings_that_the_ledger_judges(lesson, theta):
    port, two_level = amlib.port_case(theta), from_notebook("05_solution_method").two_level
    one_backup, frozen = lesson.with_one_backup(port), lesson.two_level(port, lesson.frozen_repairs)
    assert np.array_equal(one_backup, two_level(port, full_evaluation=False).policy)
    assert np.array_equal(frozen, two_level(port, improve_converted=False).rounds)


def test_the_pier_worked_by_hand(lesson):
    by_hand = {
        "do nothing": (25, 10, [10, 15, 16]),
        "convert": (28, 16, [14.8, 18, 16]),
        "repair": (30, 20, [18, 20, 16]),
    }
    for name, (good, worn, action_values) in by_hand.items():
        assert f"{name}: g = {good}, w = {worn}" in lesson.stdout
        actions = (lesson.when_worn[action] for action in ("do nothing", "repair", "convert"))
        assert np.allclose(
            [r + 0.8 * np.dot(row, [good, worn]) for r, row in actions], action_values
        )


def test_policy_iteration_on_the_port(lesson):
    assert (lesson.policies[0] == [1, 2, 3, 4, 4]).all()
    assert (lesson.first_value < 60).mean() > 0.5 and lesson.first_value.min() < 0
    assert lesson.at_5_3.idxmax() == 0 and np.isinf(lesson.at_5_3[[4, 5]]).all()
    assert len(lesson.policies) == 5
    assert np.array_equal(lesson.policies[-1], lesson.best.policy)


def test_the_figure_of_the_two_methods(lesson):
    howard, backups, _ = (line.get_ydata() for line in lesson.saved_figures["05_two_methods"].lines)
    assert np.allclose(howard, [policy_value(lesson.port, each)[2, 0] for each in lesson.policies])
    assert backups[0] == howard[0] and (np.diff(backups) > 0).all()
    assert backups[-1] < howard[-1] - 0.1
    assert howard[-1] == pytest.approx(reference(60, "integrated", "value")[2, 0])


def test_running_for_ever_gives_the_rule_of_the_repair_division(lesson):
    assert (lesson.repair_for_ever == PORT["life_cycle_policy"]).all()


def test_one_operating_policy_is_best_in_every_state(lesson):
    assert len(lesson.results) == 2**10
    assert np.allclose(lesson.winner, np.max(lesson.results, axis=0))
    assert lesson.best.policy.size == 25


def test_the_story_of_the_rounds(lesson):
    first, second, third = lesson.rounds
    assert (first[1:, 2] == 1).all() and (second[:, 2] == 3).all()
    assert [(policy == 0).sum() for policy in lesson.rounds] == [7, 7 - 4, 7 - 4]
    assert (second != third).sum() == 1
    values = [policy_value(lesson.port, policy) for policy in lesson.rounds]
    assert (np.diff(values, axis=0) > -1e-9).all()
    assert np.array_equal(third, lesson.policies[-1])


def test_the_error_bound(lesson):
    bounds, errors = (np.array(column) for column in lesson.bounds.values())
    assert (errors <= bounds + 1e-9).all()
    assert bounds[-1] < 1e-8 and lesson.best.error_bound < 1e-8
    for policy in (lesson.one_backup, lesson.frozen):
        value = policy_value(lesson.port, policy)
        error = np.abs(value - reference(60, "integrated", "value")).max()
        assert 1 < error <= lesson.error_bound(lesson.port, value)


def test_one_backup_stays_near_the_first_values(lesson):
    assert (lesson.one_backup == 0).sum() == 20
    held = from_notebook("05_solution_method").two_level(lesson.port, full_evaluation=False).value
    error = np.abs(held - lesson.values[-1])
    assert np.abs(held - lesson.first_value).max() < error.min()
    assert (held < policy_value(lesson.port, lesson.one_backup)).all()
    assert 1 < error.max() <= lesson.error_bound(lesson.port, held)


def test_frozen_repairs_never_try_doing_nothing(lesson):
    assert (np.argwhere(lesson.frozen != lesson.rounds[-1]) + 1).tolist() == [[1, 3], [3, 5]]
    assert lesson.rebuild < lesson.convert == 60 < lesson.do_nothing


def test_how_often_each_version_is_wrong(lesson):
    assert len(lesson.losses) == 61
    assert (lesson.losses > 1e-6).sum().to_dict() == {"howard": 0, "one_backup": 61, "frozen": 47}


def test_the_big_matrix_is_not_needed(lesson):
    port, policy = lesson.port, lesson.policies[-1]
    _, Pi = lesson.equations(port, policy)
    assert (1000 * 100) ** 2 * Pi.itemsize == 80e9
    X = np.random.default_rng(0).random(port.shape)
    table = np.take_along_axis(port.economy @ X @ port.deterioration.T, policy - 1, axis=1)
    assert np.allclose(Pi @ X.ravel(), np.where(policy > 0, table, 0).ravel())


def test_the_prose_of_the_solutions(solutions):
    assert (solutions.rounds[0] == 0).all()
    assert solutions.rebuild < 120 < solutions.do_nothing
    assert (solutions.repair[:, :4] < [1, 2, 3, 4]).any()
    assert (solutions.value <= reference(60, "integrated", "value") + 1e-6).all()
    assert solutions.error <= 0.5
    assert (np.diff(solutions.backups) > 0).all() and max(solutions.evaluations) <= 5


@pytest.mark.parametrize(
    ("exercise", "answer", "advice"),
    [
        ("5.4", 1006, "Do not count"),
        ("5.4", 75, "δ = 0.96"),
    ],
)
def test_a_wrong_answer_gets_advice(exercise, answer, advice):
    assert advice in find_judge(exercise)(answer)
