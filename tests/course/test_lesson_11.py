"""Lesson 11: the numbers in its prose, its figures and its exercise checks."""

from itertools import permutations, product

import numpy as np
import pytest
from notebook_runner import run_notebook
from numpy.testing import assert_allclose
from oracles import linear_programme
from scipy.optimize import linprog

import amlib
from amlib import plots
from amlib.practice.report.images import rendered
from amlib_course import check
from amlib_course.checking import find_judge
from amlib_course.drawings import shape
from amlib_course.ledger import VERDICTS, audit

port = amlib.port_case(theta=120)
SYMMETRIC = (0.1, 0.2, 0.4, 0.2, 0.1)


@pytest.fixture(scope="module")
def lesson():
    return run_notebook("11_when_conditions_fail")


def test_each_counterexample_breaks_one_assumption_and_loses_what_the_text_says(lesson):
    assert lesson.broken(lesson.depot) == []
    assert amlib.solve(lesson.depot).critical_levels.tolist() == [2, 2, 2]
    broken = [lesson.broken(model) for model in lesson.counterexamples.values()]
    assert broken == [["(5)"], ["(14)"], ["(9)"], ["(19)"], []]
    lost = [np.flatnonzero(~lesson.kept[name]).tolist() for name in lesson.kept]
    assert lost == [[0, 1], [0, 1], [2], [2], [2]]
    assert (amlib.solve(lesson.congested).policy[2] > 0).tolist() == [False, True, False]
    assert (amlib.solve(lesson.rescued).policy[2] > 0).tolist() == [True, False, True]
    assert (amlib.solve(lesson.flawed).policy.loc[[1, 2]] == 0).all(axis=None)


def test_a_theta_that_rises_with_demand_turns_the_policy_over(lesson):
    assert lesson.broken(lesson.rising_theta) == ["one Θ"]
    converts = amlib.solve(lesson.rising_theta).policy == 0
    assert converts.loc[3].all() and not converts.loc[1].any()


def test_the_port_has_one_gap_and_keeps_every_conclusion(lesson):
    gaps = lesson.tail_gaps(lesson.pi).round(9)
    assert np.argwhere(gaps < 0).tolist() == [[1, 1]] and gaps[1, 1] == -0.1
    assert all(lesson.conclusions(lesson.port).values())


def test_the_nearest_matrix_is_nearest_in_absolute_changes_too(lesson):
    assert lesson.found.success
    change, pi = lesson.nearest - lesson.pi, lesson.pi.ravel()
    assert_allclose(change, np.outer([0, 0.05, -0.05, 0, 0], [1, *[-0.25] * 4]), atol=1e-9)
    gaps = np.kron(np.diff(np.eye(5), axis=0), np.triu(np.ones((5, 5)))[1:])
    sums = np.kron(np.eye(5), np.ones(5))
    least = linprog(  # over what is added and what is taken away
        np.ones(50),
        A_ub=np.hstack([-gaps, gaps]),
        b_ub=gaps @ pi,
        A_eq=np.hstack([sums, -sums]),
        b_eq=np.zeros(5),
        bounds=[(0, 1)] * 25 + [(0, most) for most in pi],
    )
    assert_allclose(least.fun, np.abs(change).sum())


def test_the_nearest_matrix_changes_no_policy_and_one_verdict(lesson):
    assert lesson.changes["actions that change"].tolist() == [0] * 6
    verdicts = audit(port.replace(economy=lesson.nearest))["verdict"]
    assert verdicts[verdicts != lesson.before["verdict"]].to_dict() == {"condition_14": "holds"}


def test_what_else_the_symmetric_row_changes(lesson):
    # The rows are Figures 4, 7, 5, 8, 6 and 9.
    assert lesson.side_effects["actions that change"].tolist() == [0, 0, 2, 2, 0, 2]
    for economy, percent in [(port.economy, "11.3%"), (lesson.symmetric, "8.8%")]:
        model = port.replace(economy=economy)
        loss = 1 - linear_programme(amlib.independent_model(model)) / linear_programme(model)
        assert f"{loss.max():.1%}" == percent
        assert f"at worst {percent}" in lesson.stdout


@pytest.mark.slow
def test_the_symmetric_row_is_the_one_of_seven_that_explains_most(lesson):
    changed = lesson.after["verdict"][lesson.after["verdict"] != lesson.before["verdict"]]
    assert changed.to_dict() == dict.fromkeys(["condition_14", "figure_12", "figure_13"], "holds")
    on_the_port = lesson.before["part"].isin(["data", "results", "lessons"])
    on_the_port &= lesson.before["verdict"].isin(VERDICTS)
    rank = {verdict: number for number, verdict in enumerate(VERDICTS)}
    steps = {}
    for m, (source, target) in product(range(5), permutations(range(5), 2)):
        economy = lesson.pi.copy()
        economy[m, [source, target]] += -0.1, 0.1
        if economy.min() >= 0 and not lesson.broken(model := port.replace(economy=economy)):
            step = audit(model)["verdict"].map(rank) - lesson.before["verdict"].map(rank)
            steps[tuple(economy[m].round(1))] = step[on_the_port]
    assert len(steps) == 7
    assert [row for row, s in steps.items() if s.max() <= 0 and (s < 0).sum() > 1] == [SYMMETRIC]


@pytest.mark.parametrize(
    ("along", "model"),
    [("m", port.replace(benefit=[0, 6, 30, 18, 24])), ("j", amlib.independent_model(port))],
)
def test_the_bands_lie_on_the_steps_that_go_the_wrong_way(along, model):
    value = linear_programme(model)
    lines, sign = (value.T, 1) if along == "m" else (value, -1)
    ax = shape.value_order(amlib.solve(model), along)
    assert np.allclose([line.get_ydata() for line in ax.lines[:5]], lines)
    assert np.allclose(plots.numbers(ax)["value"], value.ravel())
    bands = [np.diff(line.get_ydata())[0] for line in ax.lines[5:-1]]
    steps = np.diff(lines)
    assert bands
    assert np.allclose(bands, steps[sign * steps < -1e-6])


@pytest.mark.filterwarnings("error:Glyph")
def test_the_figure_speaks_japanese():
    ax = shape.value_order(amlib.solve_independent(port), "j", lang="ja")
    assert "最適値関数" in ax.get_ylabel()
    assert rendered(ax.figure, "png")


@pytest.mark.parametrize(
    ("exercise", "slip", "advice"),
    [
        ("11.1", [0.1, 0.1], "not necessary"),
        ("11.1", [0.875, 0.34], "n ≥ 3"),
        ("11.2", 8, "(19) allows"),
        ("11.2", 0.5, "too low"),
        ("11.3", [0.1, 0.3, 0.3, 0.2, 0.1], "not the nearest"),
        ("11.4", [0, 3, 10], "still converts"),
        ("11.4", [10, 10, 10], "still runs"),
        ("11.4", [10, 3], "three numbers"),
    ],
)
def test_a_likely_slip_gets_its_own_advice(exercise, slip, advice):
    assert advice in find_judge(exercise)(slip)


def test_any_counterexample_is_accepted():
    check("11.4", [20, -5, -5], strict=True)
