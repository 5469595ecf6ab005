"""Lesson 16: the numbers in its prose, its figures and its exercise checks."""

import flat_extensions as flat
import numpy as np
import pytest
from notebook_runner import run_notebook
from numpy.testing import assert_allclose

import amlib
from amlib import plots
from amlib_course.checking import find_judge
from amlib_course.drawings import extensions as drawings

PORT, TABLES = amlib.port_case(), flat.PORT_TABLES


@pytest.fixture(scope="module")
def lesson():
    return run_notebook("16_uncertain_site_value")


def test_a_site_value_that_never_moves_is_the_papers_model(lesson):
    assert lesson.site_values.tolist() == list(range(20, 181, 20))
    for theta in lesson.site_values:
        paper = amlib.solve(amlib.port_case(theta=theta))
        assert_allclose(lesson.fixed.value.xs(theta, level="site_value"), paper.value)


def test_the_figure_against_a_flat_mdp(lesson):
    value = flat.optimum(flat.moving_offer(TABLES, lesson.site_values, lesson.Q), 0.96)["value"]
    assert_allclose(lesson.drifting.value.to_numpy().ravel(), value)
    panels = lesson.saved_figures["16_worth_of_waiting"].figure.axes
    for ax, (m, j) in zip(panels, [(1, 4), (3, 5)], strict=True):
        expected = [(theta, value[m, theta, j] - theta) for theta in lesson.site_values]
        assert_allclose(ax.lines[1].get_xydata(), expected, atol=1e-7)


def test_what_waiting_is_worth(lesson):
    assert_allclose((lesson.Q @ lesson.site_values)[2], 60)
    assert lesson.fixed.policy.loc[(1, 60), 4] == lesson.following.policy.loc[(1, 60), 4] == 0
    assert "drifting Θ of 60, waiting is worth 4.14" in lesson.stdout
    assert "fair Θ of 60, waiting is worth 1.95" in lesson.stdout
    assert lesson.lowest.to_numpy(int).tolist() == [[60, 100], [80, 120], [60, 140]]
    assert round(lesson.drifting.value.loc[(3, 100), 5] - 100, 2) == 0.16


def test_the_assumptions_that_are_dropped(lesson):
    holds = lesson.assumptions["holds"]
    assert holds[["(5)", "(14)", "one Θ", "ordered states"]].tolist() == [None, None, False, False]


def test_the_released_drawing():
    site_values, states = np.arange(20, 181, 20), [(1, 4), (3, 5)]

    def walk(up, down):
        steps = up * np.eye(9, k=1) + down * np.eye(9, k=-1)
        return steps + np.diag(1 - steps.sum(axis=1))

    chains = {
        "fixed": np.eye(9),
        "drifting": walk(0.2, 0.2),
        "following": [walk(up, 0.4 - up) for up in (0, 0.1, 0.2, 0.3, 0.4)],
    }
    models = (
        amlib.with_uncertain_theta(PORT, values=site_values, transition=q) for q in chains.values()
    )
    panels = drawings.waiting(*map(amlib.solve, models), states).figure.axes
    for number, (name, chain) in enumerate(chains.items()):
        value = flat.optimum(flat.moving_offer(TABLES, site_values, chain), 0.96)["value"]
        for ax, (m, j) in zip(panels, states, strict=True):
            expected = [(theta, value[m, theta, j] - theta) for theta in site_values]
            assert_allclose(ax.lines[number].get_xydata(), expected, atol=1e-7)
            assert_allclose(plots.numbers(ax)[["site_value", name]], expected, atol=1e-7)


@pytest.mark.parametrize(
    ("exercise", "slip", "advice"),
    [
        ("16.1", 4.14, "slower"),
        ("16.3", 0.04, "a year later"),
        ("16.4", [6, 12, 16, 20], "too low"),
    ],
)
def test_a_likely_slip_gets_its_own_advice(exercise, slip, advice):
    assert advice in find_judge(exercise)(slip)
