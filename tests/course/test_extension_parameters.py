"""Lessons 11 and 13 to 17 use a student's Θ and δ, and run to the end in either language."""

import flat_extensions as flat
import pytest
from notebook_runner import run_notebook
from numpy.testing import assert_allclose

from amlib.practice.report.images import rendered

pytestmark = pytest.mark.slow

# For each lesson, the paper's Ψ as the lesson itself computed it.
VALUE = {
    "11_when_conditions_fail": lambda run: run.amlib.solve(run.port).value,
    "13_every_theta": lambda run: run.path.value(run.theta),
    "14_closing_date": lambda run: run.no_date,
    "15_wear_and_use": lambda run: run.paper.value,
    "16_uncertain_site_value": lambda run: run.fixed.value.xs(run.theta, level="site_value"),
    "17_several_parts": lambda run: run.amlib.solve(run.one_part).value,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", VALUE)
def test_a_lesson_follows_its_parameters(name):
    """test_course.py runs the extreme pairs."""
    theta, discount = 72.5, 0.9
    run = run_notebook(name, theta=theta, discount=discount)
    expected = flat.optimum(flat.plain(**flat.PORT_TABLES, theta=theta), discount)["value"]
    assert_allclose(VALUE[name](run), expected.unstack(), atol=1e-7)
    assert "Note: you are running with" in run.stdout


@pytest.mark.slow
@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize("name", VALUE)
def test_the_figures_speak_japanese(name):
    run = run_notebook(name, lang="ja")
    assert run.saved_figures and "Note:" not in run.stdout
    for ax in run.saved_figures.values():
        assert any("\u3040" <= letter <= "\u9fff" for letter in ax.get_xlabel())
        assert rendered(ax.figure, "png")
