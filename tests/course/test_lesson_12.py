"""The figure and exercises of notebook 12, against the port solved by QuantEcon."""

import numpy as np
import pytest
from notebook_runner import run_notebook
from oracles import reference

import amlib
from amlib import plots
from amlib.practice.report.images import rendered
from amlib_course.checking import find_judge

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
KINDS = ("integrated", "independent")


@pytest.fixture(scope="module")
def figures():
    """Each figure that the notebook's own cells hand over for saving, drawn in Japanese."""
    return run_notebook("12_explorer", lang="ja").saved_figures


def named(figures, prefix):
    (ax,) = (ax for name, ax in figures.items() if name.startswith(prefix))
    return ax


def test_every_figure_has_its_japanese_glyphs(figures):
    assert len(figures) == 1
    for name, ax in figures.items():
        assert rendered(ax.figure, "png")
        assert not (ax.get_ylabel() or ax.texts[0].get_text()).isascii(), name


def test_static_explorer(figures):
    left, middle, right = named(figures, "12_explorer").figure.axes
    best, apart = (reference(120, kind, "policy") for kind in KINDS)
    for ax, policy in ((left, best), (middle, apart)):
        assert np.array_equal(plots.numbers(ax)["policy"], policy.ravel())
        assert np.allclose([box.get_center() for box in ax.patches], np.argwhere(best != apart) + 1)
    assert np.allclose(plots.numbers(right)["value"], reference(120, "integrated", "value")[2])
    assert not any(text.get_text().startswith("_") for text in left.figure.legends[0].get_texts())


@pytest.mark.parametrize(
    ("exercise", "answer", "advice"),
    [
        ("12.1", 0.96, "independent"),
        ("12.2", "high", "one number"),
        ("12.3", 62, "every year"),
    ],
)
def test_a_wrong_answer_gets_advice(exercise, answer, advice):
    assert advice in find_judge(exercise)(answer)


def test_the_three_things_to_try():
    lesson = run_notebook("12_explorer")
    port, patient = lesson.port, lesson.patient
    assert (patient.policy == [1, 2, 1, 4, 1]).all(axis=None)
    assert amlib.solve_independent(patient.model).policy.equals(patient.policy)

    impatient = amlib.solve(port.replace(discount=0.93))
    assert np.array_equal(impatient.policy, reference(120, "integrated", "policy"))

    dearer = np.where(np.eye(5), port.cost, 1.5 * port.cost)
    assert amlib.with_repair_cost(port, 1.5) == port.replace(cost=dearer)
    losses = []
    for scale in (1, 1.5, 2):
        model = amlib.with_repair_cost(port, scale)
        losses.append(amlib.option_values(model).coordination.loc[3, 3])
        prevents = amlib.solve(amlib.life_cycle_model(model)).policy.loc[1, 3] < 3
        assert prevents == (losses[-1] > 0) == (scale < 2)
    assert losses[1] > 2 * losses[0]
