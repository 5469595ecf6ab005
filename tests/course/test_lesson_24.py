"""Notebook 24: its values against separate code, the numbers in its prose, and other parameters."""

from itertools import product

import numpy as np
import pytest
from notebook_runner import run_notebook
from oracles import linear_programme, policy_value

import amlib
from amlib import plots
from amlib.practice.report.images import rendered

pytestmark = pytest.mark.slow
NAME = "24_shared_demand"
CLOSED = 6


@pytest.fixture(scope="module")
def lesson():
    return run_notebook(NAME)


@pytest.fixture(scope="module")
def losses(lesson):
    return lesson.losses.set_index(["rule", "share"])


def check_reference(run, value, states, percent):
    """The references are from a separate value iteration on the two ports, at Θ = 60."""
    assert run.best.value.loc[3, (1, 1)] == pytest.approx(value, abs=5e-5)
    assert f"both ports new: {value:.2f}\n" in run.stdout
    assert f"wrongly closed in {states} of the 125 states" in run.stdout
    assert f"a loss of {percent}%" in run.stdout


def test_the_reference_values_when_half_the_trade_moves(lesson):
    check_reference(lesson, 303.0906, states=37, percent=58)


@pytest.mark.filterwarnings("error:Glyph")
def test_the_reference_values_at_another_share_in_japanese():
    run = run_notebook(NAME, share=0.8, lang="ja")
    check_reference(run, 371.3491, states=125, percent=72)
    assert len(run.saved_figures) == 3
    for ax in run.saved_figures.values():
        assert not ax.get_xlabel().isascii()
        assert rendered(ax.figure, "png")


def test_the_worse_port_closes_and_never_both(lesson):
    drawn = plots.numbers(lesson.saved_figures["24_which_to_close"].figure)
    assert set(drawn["m"]) == {1, 3, 5}
    for row in lesson.moves.itertuples():
        assert (row.next_a, row.next_b) != (CLOSED, CLOSED)
        assert row.next_a != CLOSED or row.a >= row.b
        assert row.next_b != CLOSED or row.b >= row.a
    kept = drawn[(drawn["next_a"] != CLOSED) & (drawn["next_b"] != CLOSED)]
    pairs = {m: set(zip(rows["a"], rows["b"])) for m, rows in kept.groupby("m")}
    assert pairs[1] == {(1, 1), (2, 2)}
    assert pairs[3] == pairs[5] == set(product(range(1, 5), repeat=2))


def test_the_letters_name_the_port_that_closes(lesson):
    left = lesson.saved_figures["24_which_to_close"]
    letters = {text.get_position(): text.get_text() for text in left.texts}
    assert [letters[5, 1], letters[1, 5], letters[3, 3]] == ["A", "B", "either"]


def test_the_time_to_the_first_closure(lesson):
    """With no repairs, it is the sum over the years of the chance that both are still open."""
    assert "She makes a repair in 0 of those" in lesson.stdout
    stay = lesson.both_stay.to_numpy()
    step = np.kron(lesson.pi, np.kron(lesson.P, lesson.P)) * stay[:, None]
    years = np.linalg.solve(np.eye(125) - step, stay)
    assert lesson.years == pytest.approx(years[lesson.open_states.index((3, 1, 1))])
    assert lesson.years < lesson.single.life.loc[3, 1] / 3


def test_the_survivor_repairs_early_and_stays(lesson):
    assert (lesson.survivor.policy == [1, 2, 1, 4, 1]).all(axis=None)
    survives_in_3 = lesson.moves.query("a == 3 and next_b == @CLOSED")
    assert set(survives_in_3["next_a"]) == {1}


def test_the_losses_against_a_flat_model(lesson, losses):
    model = lesson.best.model
    optimum = linear_programme(model)
    for rule in (lesson.at_once, lesson.in_turn):
        policy = np.zeros(model.shape, dtype=int)
        for m, (column, pair) in product(range(5), enumerate(lesson.pairs)):
            policy[m, column] = lesson.pairs.index(rule(lesson.judge, m + 1, *pair)) + 1
        loss = optimum - policy_value(model, policy)
        expected = [loss[2, 0], loss.max()]
        assert losses.loc[rule.__name__, 0.5].tolist() == pytest.approx(expected, abs=1e-5)


def test_what_is_said_of_the_losses(lesson, losses):
    at_once = losses.loc["at_once"]
    assert at_once.loc[0.0].tolist() == pytest.approx([0, 0], abs=1e-9)
    assert at_once["largest"].is_monotonic_increasing
    assert round(at_once.loc[0.5, "both_new"]) == 62
    assert losses.loc["in_turn", "largest"].max() < 8
    for share in at_once.index[at_once.index >= 0.75]:
        judge = lesson.make_judge(share)
        verdicts = {lesson.at_once(judge, *state) for state in lesson.open_states}
        assert (verdicts == {(CLOSED, CLOSED)}) == (share >= 0.8)
    drawn = plots.numbers(lesson.saved_figures["24_loss_by_share"])
    np.testing.assert_allclose(drawn["at_once"], at_once["both_new"], atol=1e-8)


def test_what_the_solutions_say(lesson):
    solved = run_notebook(f"solutions/{NAME}")
    assert solved.move == (CLOSED, 1)
    assert solved.share > 0.55

    def wise_once_alone(m, own, other):
        if other == CLOSED:
            return lesson.judge(m, own, other)
        return solved.judge(m, own)

    unaware = solved.loss.loc[3, (1, 1)]
    before_closure = lesson.loss_from(lesson.at_once, wise_once_alone, lesson.best).loc[3, (1, 1)]
    assert 0.9 * 62 < unaware < 62
    assert before_closure < unaware / 2


def test_it_follows_all_its_parameters_and_a_negative_theta():
    run = run_notebook(NAME, theta=-20, discount=0.9, share=1)
    survivor = amlib.port_case(theta=-20).replace(discount=0.9, benefit=[0, 12, 24, 36, 48])
    np.testing.assert_allclose(run.Psi_1, linear_programme(survivor), atol=1e-6)
    assert "%" not in run.stdout


@pytest.mark.parametrize("share", [-0.1, 1.5, float("nan"), "half", None])
def test_a_share_outside_0_to_1_is_refused(share):
    with pytest.raises(amlib.ModelError, match=r"share is .* from 0 to 1"):
        run_notebook(NAME, share=share)
