"""Lessons 5 to 9 follow a student's own numbers, and draw in Japanese."""

import numpy as np
import pytest
from notebook_runner import run_notebook
from oracles import linear_programme

import amlib
from amlib.practice.report.images import rendered

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::UserWarning")]
# How many figures each lesson saves, and where it keeps the value function that it found.
LESSONS = {
    "05_solution_method": (5, lambda run: run.values[-1]),
    "06_shape_of_the_policy": (1, lambda run: run.backup(run.port, run.Psi)),
    "07_real_options": (2, lambda run: run.Psi_prime + run.Delta_hat + run.options.coordination),
    "08_the_port": (12, lambda run: run.your_best.value),
    "09_what_follows": (2, lambda run: run.best.value),
}
# At Θ = 525, running and converting tie in the state (5, 1).
PAIRS = [(0, 0.96), (120, 0.96), (525, 0.96), (1000, 0.96), (60, 0.5), (60, 0.99)]


@pytest.mark.parametrize(("theta", "discount"), PAIRS)
@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_runs_to_the_end_on_other_numbers(name, theta, discount):
    figures, value = LESSONS[name]
    run = run_notebook(name, theta=theta, discount=discount)
    expected = linear_programme(amlib.port_case(theta).replace(discount=discount))
    np.testing.assert_allclose(value(run), expected, atol=1e-5)
    assert len(run.saved_figures) == figures
    assert f"Exercise {name[1]}.4 is waiting" in run.stdout
    as_written = (name, theta) == ("06_shape_of_the_policy", 120)
    assert ("the text was written for" in run.stdout) != as_written


@pytest.mark.parametrize("name", LESSONS)
def test_every_figure_has_its_japanese_glyphs(name):
    figures = run_notebook(name, lang="ja").saved_figures
    assert len(figures) == LESSONS[name][0]
    for title, ax in figures.items():
        assert rendered(ax.figure, "png")
        assert not (ax.get_ylabel() or ax.texts[0].get_text()).isascii(), title
