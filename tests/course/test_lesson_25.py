"""Notebook 25: its values against separate code, the numbers in its prose, and other parameters."""

from itertools import product

import numpy as np
import pytest
from notebook_runner import run_notebook
from scipy import sparse
from scipy.optimize import linprog

import amlib
from amlib import plots
from amlib.practice.report.images import rendered
from amlib_course import inspection

pytestmark = pytest.mark.slow
NAME = "25_when_to_inspect"
CONVERT, RUN, INSPECT = range(3)

# The value at m = 3, known to be new, by Θ, from a separate value iteration. With failure seen,
# the POMDP solver SARSOP (Kurniawati, Hsu and Lee, 2008) agrees with these or brackets them.
COSTS = (0, 0.1, 0.5, 2)
FAILURE_SEEN = {
    0: (93.0602, 92.1305, 92.1276, 92.1276),
    60: (108.1120, 108.0200, 108.0188, 108.0188),
    120: (148.9374, 148.8177, 148.3463, 148.1916),
}
FAILURE_HIDDEN_AT_COST_2 = {0: 63.93, 60: 96.19, 120: 142.81}


@pytest.fixture(scope="module")
def lesson():
    return run_notebook(NAME)


def hidden_failure_by_linear_programme(port, cost, cycle=None, cap=10):
    """The value at (3, 1) when failure is hidden, with each state and action written out.

    A state (m, k, t) with t = 0 is a known condition k. She may not run on unseen at the cap.
    """
    last = cycle or cap
    states = {state: n for n, state in enumerate(product(range(5), range(5), range(last + 1)))}
    rows = []
    rewards = []

    def add_action(state, reward, weights):
        row = np.zeros(len(states))
        row[states[state]] = -1
        for other, weight in weights.items():
            row[states[other]] += weight
        rows.append(row)
        rewards.append(reward)

    def next_year(m, k, t):
        return {(n, k, t): port.discount * port.economy[m, n] for n in range(5)}

    for m, k, t in states:
        belief = np.linalg.matrix_power(port.deterioration, t)[k]
        if t == 0:
            for after in np.flatnonzero(np.isfinite(port.cost[k])):
                add_action((m, k, t), port.benefit[m] - port.cost[k, after], next_year(m, after, 1))
            continue
        if t < last:
            profit = port.benefit[m] - 3 - belief[-1] * (port.benefit[m] + 20)
            add_action((m, k, t), profit, next_year(m, k, t + 1))
        if t == last or cycle is None:
            add_action((m, k, t), -cost, {(m, j, 0): belief[j] for j in range(5)})
    limits = -np.array(rewards)
    answer = linprog(
        np.ones(len(states)), sparse.csr_matrix(rows), limits, bounds=(port.theta, None)
    )
    assert answer.success, answer.message
    return answer.x[states[2, 0, 0]]


@pytest.mark.parametrize("theta", FAILURE_SEEN)
def test_the_reference_values(lesson, theta):
    seen = [lesson.solve_pomdp(lesson.seen, cost, theta).value[2, 0] for cost in COSTS]
    assert seen == pytest.approx(FAILURE_SEEN[theta], abs=5e-5)
    hidden = lesson.solve_pomdp(lesson.hidden, 2, theta).value[2, 0]
    assert hidden == pytest.approx(FAILURE_HIDDEN_AT_COST_2[theta], abs=5e-3)


def test_the_belief(lesson):
    assert lesson.history[1].round(3).tolist() == [0.816, 0.102, 0.051, 0.031, 0]
    not_failed = np.linalg.matrix_power(lesson.P, 40)[0, :4]
    np.testing.assert_allclose(lesson.history[40][:4], not_failed / not_failed.sum())
    assert lesson.history[40][0] == pytest.approx(1 / 4, abs=0.02)
    years_to_failure = np.linalg.solve(np.eye(4) - lesson.P[:4, :4], np.ones(4))
    assert round(years_to_failure[0]) == 9


def test_a_long_cap_does_not_matter(lesson):
    assert "known to be new: 108.02\n" in lesson.stdout
    assert lesson.by_cap[5] > lesson.by_cap[10] > lesson.by_cap[60]
    assert lesson.by_cap[120] == pytest.approx(lesson.by_cap[60], abs=1e-6)


def test_she_looks_only_to_decide_on_conversion(lesson):
    assert not (lesson.plan.choice[1:] == INSPECT).any()
    assert lesson.plan.repair[:, :4].tolist() == [[1, 2, 3, 0]] + 4 * [[1, 2, 3, 4]]
    drawn = plots.numbers(lesson.saved_figures["25_when_to_look"].figure)
    looks = drawn[drawn["choice"] == INSPECT]
    assert set(looks["m"]) == {1}
    assert looks.loc[looks["k"] == 1, "t"].min() == 11


def test_information_is_worth_little(lesson):
    table = lesson.information
    relative = table["difference"] / table["free inspection"]
    assert round(table.loc[60, "difference"], 2) == 0.09
    assert relative[60] < 0.001
    assert round(relative[0], 2) == 0.01


def test_hidden_failure_brings_regular_inspection(lesson):
    assert set(lesson.waits.loc[0.1]) == {"1"}
    assert (lesson.hidden_plans[0.1].choice[:, :, 1] != RUN).all()
    assert set(lesson.waits.loc[2]) == {"2"}
    choice = lesson.hidden_plans[2].choice[:, :, 1:]
    years_unseen = (choice == RUN).sum(axis=2)
    assert (np.diff(years_unseen, axis=1) <= 0).all()
    assert years_unseen.max() == 1
    assert (choice[0, 2:] == CONVERT).all()


def test_the_fixed_cycles(lesson):
    drawn = plots.numbers(lesson.saved_figures["25_fixed_cycles"]).set_index("years")
    for years in (1, 2, 5):
        expected = hidden_failure_by_linear_programme(lesson.port, 2, cycle=years)
        assert drawn.loc[years, "cycle"] == pytest.approx(expected, abs=1e-5)
    loss = drawn["optimal"] - drawn["cycle"]
    assert loss.idxmin() == 2
    assert loss[[2, 5]].round().tolist() == [3, 9]
    five_years = lesson.comparison["loss"]
    assert five_years["seen", 0.1] < 0.2
    assert five_years["hidden"].min() > 3 * five_years["seen"].max()


def test_the_exercises_use_the_lessons_model(lesson):
    for theirs, ours in [
        (inspection.failure_seen(), lesson.seen),
        (inspection.failure_hidden(), lesson.hidden),
    ]:
        expected = lesson.solve_pomdp(ours, 0.5).value[2, 0]
        assert inspection.value_when_new(theirs, 0.5) == pytest.approx(expected, abs=1e-5)
    solved = run_notebook(f"solutions/{NAME}")
    sensors = FAILURE_SEEN[60][0] - FAILURE_HIDDEN_AT_COST_2[60]
    assert f"sensors are worth {sensors:.2f}" in solved.stdout
    assert solved.answer == pytest.approx([lesson.comparison.loc[("seen", 2), "loss"], 0], abs=1e-6)


@pytest.mark.filterwarnings("error:Glyph")
def test_it_follows_all_its_parameters_in_japanese():
    run = run_notebook(NAME, theta=-20, discount=0.9, inspection_cost=1, lang="ja")
    port = amlib.port_case(theta=-20).replace(discount=0.9)
    optimal = run.comparison.loc[("hidden", 1), "optimal"]
    assert optimal == pytest.approx(hidden_failure_by_linear_programme(port, 1), abs=1e-5)
    assert len(run.saved_figures) == 3
    for ax in run.saved_figures.values():
        assert not ax.get_xlabel().isascii()
        assert rendered(ax.figure, "png")


@pytest.mark.parametrize("cost", [-0.1, float("nan"), "free", None])
def test_a_negative_cost_is_refused(cost):
    with pytest.raises(amlib.ModelError, match=r"inspection_cost is .* not negative"):
        run_notebook(NAME, inspection_cost=cost)
