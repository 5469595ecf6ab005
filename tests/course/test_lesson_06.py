"""Lesson 6: the steps of its proofs, the numbers in its prose, and Figure 3."""

import numpy as np
import pytest
from notebook_runner import run_notebook
from oracles import PERPETUAL, PORT, linear_programme, policy_value, reference

import amlib
from amlib import plots
from amlib.practice.report.images import rendered
from amlib_course.checking import find_judge
from amlib_course.drawings import shape

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
port = amlib.port_case(theta=120)


@pytest.fixture(scope="module")
def lesson():
    return run_notebook("06_shape_of_the_policy")


@pytest.fixture(scope="module")
def solutions():
    return run_notebook("solutions/06_shape_of_the_policy")


def test_the_port_breaks_assumption_14_in_one_place(lesson):
    tails = lesson.tails(port.economy)
    assert np.argwhere(np.diff(tails, axis=0) < -1e-12).tolist() == [[1, 1]]
    assert np.allclose(tails[1:3, 1], [0.9, 0.8])
    assert (np.diff(lesson.tails(port.deterioration), axis=0) > -1e-12).all()


def test_the_staircase_worked_by_hand(lesson):
    rows = np.array([[0.5, 0.3, 0.2], [0.2, 0.4, 0.4], [0, 0, 1]])
    assert np.allclose(lesson.tails(rows)[:2, 1:], [[0.5, 0.2], [0.8, 0.4]])
    assert np.allclose(rows[:2] @ [10, 30, 40], [22, 30])


def test_the_costs_in_the_table_of_copied_actions():
    assert port.cost[2, :3].tolist() == [27, 18, 3] and port.cost[1, :2].tolist() == [18, 3]


def test_only_the_ports_own_matrix_breaks_the_order_of_a_random_table(lesson):
    assert all(lesson.ordered(table) for table in lesson.tables)
    assert lesson.lost_by_copy == 0 < lesson.lost_by_port


def test_the_copy_that_meets_14_moves_a_tenth_in_the_second_row(lesson):
    moved = np.zeros((5, 5))
    moved[1, :2] = 0.1, -0.1
    assert np.allclose(lesson.monotone.economy - port.economy, moved)
    assert "The copy meets all" in lesson.stdout


@pytest.mark.parametrize("name", ["monotone", "port"])
def test_value_iteration_stays_ordered_and_reaches_the_value(lesson, name):
    model, table = getattr(lesson, name), np.full(port.shape, 120)
    for _ in range(700):
        table = lesson.backup(model, table)
        assert lesson.ordered(table) and table.min() >= 120
    assert np.allclose(table, linear_programme(model))
    assert lesson.stays_ordered(model)


def test_the_critical_levels(lesson):
    assert np.array_equal(lesson.converts, np.arange(1, 6)[:, None] <= lesson.levels.to_numpy())
    assert (np.diff(lesson.Psi, axis=0)[~lesson.converts[1:]] > 0).all()
    assert (np.diff(lesson.levels) >= 0).all()
    assert not amlib.solve(port.replace(theta=0)).critical_levels.any()


def test_the_loss_and_the_continuation_value(lesson):
    loss, future = lesson.loss[:, 2], lesson.continuation[:, 2]
    assert (loss[1], future[1].round(2), lesson.best.policy.loc[2, 3]) == (117, 125.68, 3)
    assert (loss >= future).tolist() == [True, False, False, False, False]
    assert (np.diff(loss) < 0).all() and (np.diff(future) > 0).all()
    assert 119 < future[0] < 120
    assert lesson.continuation.min() >= 0.96 * 120


def test_both_signs_of_45_hold_at_each_critical_level(lesson):
    for j in (2, 3, 4, 5):
        state = lesson.levels[j] - 1, j - 1
        assert -lesson.loss[state] <= -lesson.continuation[state] < 0


def test_the_independent_model_is_ordered_in_demand_only(lesson):
    Psi_hat = lesson.apart.value.to_numpy()
    assert lesson.rule.loc[3:4].tolist() == [1, 4]
    assert lesson.apart.critical_levels.loc[3:4].tolist() == [2, 1]
    assert (np.diff(Psi_hat, axis=0) >= 0).all() and not lesson.ordered(Psi_hat)


def with_the_divisions_repairs(value):
    k = np.array(PORT["life_cycle_policy"]) - 1
    future = 0.96 * port.economy @ value @ port.deterioration[k].T
    return np.maximum(port.benefit[:, None] - port.cost[range(5), k] + future, 120)


def test_the_backups_of_two_divisions_never_get_ahead(lesson):
    together = apart = np.zeros(port.shape)
    for _ in range(700):
        together, apart = lesson.backup(port, together), with_the_divisions_repairs(apart)
        assert (together >= apart - 1e-9).all()
    assert np.allclose(apart, lesson.apart.value)


def test_the_appendix_with_fixed_repairs_leads_to_the_independent_model(lesson):
    value = policy_value(port, np.tile([1, 2, 3, 4, 4], (5, 1)))
    for _ in range(700):
        assert lesson.ordered(value)
        value = lesson.running(port, value)
    assert np.allclose(value, PERPETUAL)
    future = 0.96 * port.economy @ value @ port.deterioration.T
    assert ((future[:, None] - port.cost).argmax(axis=2) + 1 == PORT["life_cycle_policy"]).all()
    for _ in range(700):
        value = with_the_divisions_repairs(value)
    assert np.allclose(value, reference(120, "independent", "value"))


def test_figure_3_draws_two_columns_of_the_value_and_their_critical_levels():
    value = linear_programme(port)
    ax = shape.critical_levels(amlib.solve(port), better=2, worse=5)
    better, worse, converting = ax.lines[:3]
    assert np.allclose([better.get_ydata(), worse.get_ydata()], value[:, [1, 4]].T)
    assert np.allclose(plots.numbers(ax)["value"], value[:, [1, 4]].T.ravel())
    assert converting.get_xydata().tolist() == [[1, 120], [1, 120], [2, 120], [3, 120]]
    assert [line.get_marker() for line in ax.lines[:3]] == ["s", "^", "o"]  # ■, ▲ and ●
    assert worse.get_markevery() == [False, False, False, True, True]
    assert {text.get_text(): text.xy for text in ax.texts[:2]} == {
        "A ($j$ = 2)": (1, 120),
        "B ($j$ = 5)": (3, 120),
    }


def test_a_condition_that_never_converts_has_no_letter():
    ax = shape.critical_levels(amlib.solve(port), better=1, worse=5)
    assert [text.get_text() for text in ax.texts] == ["B ($j$ = 5)", "$\\Theta$"]
    assert ax.get_title() == "B is the critical level"


@pytest.mark.filterwarnings("error:Glyph")
def test_the_figures_speak_japanese():
    apart = amlib.solve_independent(port)
    for ax in (
        shape.critical_levels(apart, 2, 5, lang="ja"),
        shape.value_order(apart, "j", lang="ja"),
    ):
        assert "最適値関数" in ax.get_ylabel()
        assert rendered(ax.figure, "png")


def test_the_prose_of_the_solutions(solutions):
    levels, true_levels = solutions.levels, solutions.best.critical_levels
    assert (levels >= true_levels).all() and levels.is_monotonic_increasing
    assert solutions.k + 1 == 4
    assert solutions.needed.round(6).tolist() == [7.8, 7.8, 7.8, 7.8, 22.8]
    assert (true_levels < (port.benefit[:, None] <= solutions.needed).sum(axis=0)).all()
    assert (solutions.table.loc[0] == 0).all() and (solutions.table.loc[600] == 5).all()


@pytest.mark.parametrize(
    ("exercise", "answer", "advice"),
    [
        ("6.1", [0, 1, 1, 1, 3], "Θ = 120"),
        ("6.1", [2, 2, 3, 3, 5], "lowest states that run"),
        ("6.2", -10.51, "sign"),
        ("6.2", 132, "this year's loss"),
        ("6.3", [0, 1, 1, 1, 3], "true levels"),
        ("6.3", [2, 2, 2, 2, 2], "failed pavement"),
        ("6.4", 3, "size of the gap"),
        ("6.4", 120, "lower Θ"),
    ],
)
def test_a_wrong_answer_gets_advice(exercise, answer, advice):
    assert advice in find_judge(exercise)(answer)
