"""Lesson 7: its sums, prose and figures, against the port solved by QuantEcon."""

import numpy as np
import pandas as pd
import pytest
from notebook_runner import run_notebook
from oracles import PERPETUAL, PORT, flat, linear_programme, reference

import amlib
from amlib import plots
from amlib_course.checking import find_judge
from amlib_course.drawings import options

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(scope="module")
def lesson():
    return run_notebook("07_real_options", lang="ja")


@pytest.fixture(scope="module")
def solutions():
    return run_notebook("solutions/07_real_options")


def test_the_ferry_worked_by_hand(lesson):
    ferry = amlib.Model(
        benefit=[2, 10],
        cost=[[0]],
        economy=[[1, 0], [0.25, 0.75]],
        deterioration=[[1]],
        discount=0.8,
        theta=16,
    )
    assert np.allclose(linear_programme(ferry.replace(theta=None)).ravel(), [10, 30])
    assert np.allclose(linear_programme(ferry).ravel(), [16, 33])
    assert lesson.ferry_option == pytest.approx(3)


def test_the_option_as_a_difference(lesson):
    assert (lesson.port.discount, lesson.port.unit) == (0.96, "100 million yen")
    assert np.allclose(lesson.Psi_prime, PERPETUAL)
    assert lesson.Psi_prime[4, 0] > 1.99 * 60 and lesson.Delta_hat[4, 0] > 13
    assert lesson.Delta_hat.min() >= 0 and lesson.Delta_hat.max() == lesson.Delta_hat[0, 4]


def test_waiting_is_worth_most_where_the_choice_is_hardest(lesson):
    gap = lesson.may_wait - np.maximum(lesson.for_ever, lesson.thetas)
    assert abs(lesson.thetas[gap.argmax()] - PERPETUAL[2, 0]) < 2  # the figure's step in Θ


def test_one_year_worked_by_hand(lesson):
    assert (lesson.pi[2, 0], lesson.port.deterioration[0, 2]) == (0.2, 0.05)
    assert lesson.after_one[0, 2] == pytest.approx(0.010)


@pytest.mark.parametrize("state", range(25))
def test_the_sums_hold_from_every_state(lesson, state):
    m, j = divmod(state, 5)
    start = np.eye(25)[state].reshape(5, 5)
    passages = np.array(
        lesson.first_passages(lesson.port, lesson.rule, lesson.converts, start, lesson.years)
    )
    assert passages.sum() == pytest.approx(1)
    price = np.tensordot(0.96 ** np.arange(len(passages)), passages, 1)
    cost = lesson.psi_tilde[j] - (price * lesson.psi_tilde).sum()
    benefit = lesson.phi_prime[m] + (price * (60 - lesson.phi_prime[:, None])).sum()
    assert cost == pytest.approx(reference(60, "independent", "cost")[m, j], abs=1e-6)
    assert benefit == pytest.approx(reference(60, "independent", "benefit")[m, j])
    assert (price * lesson.gain).sum() == pytest.approx(lesson.Delta_hat[m, j], abs=1e-7)


def test_a_converting_state_gains_at_once(lesson):
    assert np.allclose(lesson.gain[lesson.converts], lesson.Delta_hat[lesson.converts])


def test_the_parts_of_the_value(lesson):
    best, apart = (reference(60, kind, "value") for kind in ("integrated", "independent"))
    assert np.allclose(lesson.options.coordination, best - apart, atol=1e-6)
    assert np.allclose(lesson.options.total, best - PERPETUAL)
    *parts, whole = lesson.parts.values()
    assert np.allclose(sum(parts), whole)


def test_the_sum_as_printed_is_negative(lesson):
    assert lesson.terms_as_printed.sum() < 0 < lesson.terms.sum()


def test_worth_of_deciding_later(lesson):
    waiting, never, today = (
        pd.Series(line.get_ydata(), line.get_xdata())
        for line in lesson.saved_figures["07_worth_of_deciding_later"].lines
    )
    for theta in (0, 60, 120):
        assert waiting[theta] == pytest.approx(reference(theta, "independent", "value")[2, 0])
    assert np.allclose(never, PERPETUAL[2, 0])
    assert np.array_equal(today, today.index)


def test_terms_of_the_sum(lesson):
    policy = reference(60, "independent", "policy").astype(int)
    visits = np.linalg.inv(np.eye(25) - 0.96 * flat(amlib.port_case(), policy)[2])[10].reshape(5, 5)
    as_printed = 60 + np.array(PORT["life_cycle_cost"]) - PORT["perpetual_benefit"][2]
    corrected, printed = (
        bars.datavalues for bars in lesson.saved_figures["07_terms_of_the_sum"].containers
    )
    assert np.allclose(corrected, (visits * (60 - PERPETUAL))[policy == 0])
    assert np.allclose(printed, (visits * as_printed)[policy == 0])
    assert (corrected.sum().round(3), printed.sum().round(3)) == (13.467, -0.060)


def test_the_released_drawing_gives_the_same_numbers(lesson):
    released = options.worth_of_deciding_later(amlib.port_case(), (3, 1))
    drawn = lesson.saved_figures["07_worth_of_deciding_later"]
    assert np.allclose(plots.numbers(released), plots.numbers(drawn))


def test_the_prose_of_the_solutions(solutions):
    def option(theta):
        return amlib.option_values(amlib.port_case(theta)).option

    assert option(120).loc[3, 1] > 3 * option(60).loc[3, 1]
    limit = solutions.parts.perpetual.min(axis=None)
    assert limit == solutions.parts.perpetual.loc[1, 5]
    assert (option(limit - 0.01) == 0).all(axis=None)
    assert (option(limit + 0.01) > 0).all(axis=None)
    assert solutions.curve.iloc[:9].is_monotonic_increasing and solutions.curve[1.0] == 0


def test_judges_accept_answers_found_without_the_solver():
    doubled = reference(120, "independent", "value")[2, 0] - PERPETUAL[2, 0]
    assert find_judge("7.1")(round(doubled, 2)) is None
    assert find_judge("7.3")(round(PERPETUAL.min(), 2)) is None


@pytest.mark.parametrize(
    ("exercise", "answer", "advice"),
    [
        ("7.1", 13.47, "Θ = 60"),
        ("7.2", 1, "discounted"),
        ("7.3", 64.31, "worse pavement"),
        ("7.4", 13.47, "own π"),
    ],
)
def test_a_wrong_answer_gets_advice(exercise, answer, advice):
    assert advice in find_judge(exercise)(answer)
