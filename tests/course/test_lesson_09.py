"""Lesson 9: its prose and figures, against the port solved by QuantEcon."""

import numpy as np
import pytest
from notebook_runner import run_notebook
from oracles import flat, reference

import amlib
from amlib import plots
from amlib_course.checking import find_judge

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
KINDS = ("integrated", "independent")


@pytest.fixture(scope="module")
def lesson():
    return run_notebook("09_what_follows", lang="ja")


@pytest.fixture(scope="module")
def solutions():
    return run_notebook("solutions/09_what_follows")


def test_a_failed_pavement_lives_as_long_as_a_sound_one(lesson):
    L = lesson.L
    assert (np.diff(L[2, :4]) < 0).all() and L[2, 4] > L[2, 3]
    assert np.isclose(L[2, 4], L[2, 0])
    assert np.isinf(amlib.solve(amlib.port_case(theta=0)).life).all(axis=None)


def test_the_distribution(lesson):
    assert np.isclose(lesson.chances @ np.arange(len(lesson.chances)), lesson.L[2, 0])
    assert round(lesson.L[2, 0]) == 16
    assert round(lesson.closed[5], 2) == 0.2 and lesson.closed[30] < 0.9


def test_the_simulation_agrees(lesson):
    assert len(lesson.lives) == 10_000 and lesson.still_open == 0
    assert abs(lesson.lives.mean() - lesson.L[2, 0]) < 4 * lesson.standard_error


def test_which_model_closes_sooner(lesson):
    extra = lesson.extra_years.to_numpy()
    assert (extra > 0).sum() == 21 and np.count_nonzero(lesson.best.policy) == 22
    assert (np.argwhere(extra < 0) + 1).tolist() == [[1, 3]]
    at_120 = lesson.high_apart.life - lesson.high_best.life
    assert at_120.loc[3, 1] < 0 < at_120.loc[3, 3]
    assert np.count_nonzero(lesson.high_best.policy) == 19
    assert (np.count_nonzero(at_120 < -1e-9), np.count_nonzero(at_120 > 1e-9)) == (11, 8)


def test_the_loss_grows_over_the_papers_site_values_and_then_shrinks(lesson):
    largest = lesson.loss["largest loss, %"]
    assert np.allclose(largest[[0, 20, 525]], 0, rtol=0, atol=1e-9)
    assert largest[120] > 10 > largest[240] > largest[400]
    assert largest[120] > largest[60] > 1


def test_most_ports_convert_after_a_failure(lesson):
    assert lesson.failed[60]["converts with a failed pavement"] > 0.5


def test_exact_and_simulated_lives(lesson):
    ax = lesson.saved_figures["09_life_exact_and_simulated"]
    step = flat(amlib.port_case(), reference(60, "integrated", "policy").astype(int))[2]
    exact = -np.diff([np.linalg.matrix_power(step, s)[10].sum() for s in range(52)])
    assert np.allclose(ax.lines[0].get_ydata(), exact)
    assert np.allclose(plots.numbers(ax)["probability"], exact)
    assert (
        np.abs(ax.containers[0].datavalues - exact) <= 4 * np.sqrt(exact / 10_000) + 1e-12
    ).all()


def test_lives_of_both_models(lesson):
    for line, kind in zip(lesson.saved_figures["09_life_in_both_models"].lines, KINDS, strict=True):
        step = flat(amlib.port_case(), reference(120, kind, "policy").astype(int))[2]
        alive = [np.linalg.matrix_power(step, s + 1)[12].sum() for s in range(21)]
        assert np.allclose(line.get_ydata(), alive)


def test_the_prose_of_the_solutions(solutions):
    means = [amlib.solve(amlib.port_case(theta)).life.loc[3, 1] for theta in (40, 60, 120)]
    assert means[0] > means[1]
    assert np.less(solutions.answer, means).all()


@pytest.mark.parametrize(
    ("exercise", "answer", "advice"),
    [
        ("9.1", 28.2, "percentage"),
        ("9.2", 15.8, "old policy"),
        ("9.3", 100, "too high"),
        ("9.4", [22, 11, 6], "fewer than half"),
    ],
)
def test_a_wrong_answer_gets_advice(exercise, answer, advice):
    assert advice in find_judge(exercise)(answer)
