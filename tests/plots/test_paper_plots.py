"""What the policy, bar and life plots really hold, against the port solved by QuantEcon."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from oracles import PERPETUAL, flat, reference

import amlib
from amlib import plots
from amlib.practice.report.images import rendered

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # a missing glyph, a collapsed layout
SOLVERS = {"integrated": amlib.solve, "independent": amlib.solve_independent}


def ends(bars):
    return np.array([(bar.get_y(), bar.get_y() + bar.get_height()) for bar in bars]).T


def texts(items):
    return [item.get_text() for item in items]


@pytest.mark.parametrize("theta", [0, 60, 120])
@pytest.mark.parametrize("kind", SOLVERS)
def test_each_state_has_the_symbol_of_its_action(kind, theta):
    ax = plots.policy(SOLVERS[kind](amlib.port_case(theta)))
    written = {text.get_position(): int(text.get_text()) for text in ax.texts}
    seen = np.full((5, 5), -1)
    for line in ax.lines:
        for m, j in zip(*line.get_data()):
            seen[m - 1, j - 1] = {"s": 0, "^": j, "o": written.get((m, j))}[line.get_marker()]
    expected = reference(theta, kind, "policy")
    assert np.array_equal(seen, expected)
    assert np.array_equal(plots.numbers(ax).pivot(index="m", columns="j"), expected)


def test_a_large_policy_is_shaded():
    port = amlib.port_case()
    same_offer = amlib.with_uncertain_theta(
        port, values=60 + np.arange(4) / 100, transition=np.eye(4)
    )
    shades = plots.policy(amlib.solve(same_offer)).images[0].get_array()
    expected = reference(60, "integrated", "policy").repeat(4, axis=0)
    assert np.array_equal(shades.T == 0, expected == 0)
    assert np.array_equal(shades.T == 1, expected == np.arange(1, 6))


@pytest.mark.parametrize("theta", [60, 120])
def test_value_split_stacks_the_three_values(theta):
    ax = plots.value_split(amlib.port_case(theta), 3)
    apart, best = (reference(theta, kind, "value")[2] for kind in ("independent", "integrated"))
    white, hatched, black = ax.containers
    assert np.allclose(ends(white), [np.zeros(5), PERPETUAL[2]])
    assert np.allclose(ends(hatched), [PERPETUAL[2], apart])
    assert np.allclose(ends(black), [apart, best])
    assert hatched[0].get_hatch()
    assert (white[0].get_fc(), black[0].get_fc()) == ((1, 1, 1, 1), (0, 0, 0, 1))
    assert texts(ax.texts) == [f"{value:.1f}" for value in best]
    plotted = plots.numbers(ax)[["perpetual", "option", "coordination", "value"]]
    assert np.allclose(plotted.T, [PERPETUAL[2], apart - PERPETUAL[2], best - apart, best])


@pytest.mark.parametrize("theta", [60, 120])
@pytest.mark.parametrize("quantity", ["benefit", "cost"])
def test_comparison_shows_more_in_black_and_less_hatched(quantity, theta):
    ax = plots.comparison(amlib.port_case(theta), 3, quantity)
    best, apart = (reference(theta, kind, quantity)[2] for kind in SOLVERS)
    white, black, hatched = ax.containers
    assert np.allclose(ends(white), [np.zeros(5), best])
    assert np.allclose(ends(black), [best, np.maximum(best, apart)])
    assert np.allclose(ends(hatched), [best, np.minimum(best, apart)])
    written = [float(text.replace("−", "-")) for text in texts(ax.texts)]
    assert np.allclose(written, apart - best, atol=0.05)


def test_parts_stand_side_by_side_where_running_for_ever_loses_money():
    # 4 less a year and 100 less on conversion lower every value by exactly 100.
    port = amlib.port_case()
    ax = plots.value_split(port.replace(benefit=port.benefit - 4, theta=20), 3)
    white, hatched, black = ax.containers
    assert np.allclose(ends(white)[1], PERPETUAL[2] - 100)
    assert np.allclose(ends(black)[1], reference(120, "integrated", "value")[2] - 100)
    for left, right in [*zip(white, hatched), *zip(hatched, black)]:
        assert left.get_x() + left.get_width() <= right.get_x() + 1e-9
    assert ax.get_ylim()[0] < PERPETUAL[2].min() - 100


@pytest.mark.parametrize(("lang", "first"), [("en", "14.9bn"), ("ja", "148.9億")])
def test_yen_are_written_briefly(lang, first):
    port = amlib.port_case(120)
    yen = port.replace(benefit=port.benefit * 1e8, cost=port.cost * 1e8, theta=120e8, unit="yen")
    ax = plots.value_split(yen, 3, lang=lang)
    ax.set_yticks(np.arange(20) * 1e9)
    rendered(ax.figure, "png")
    assert texts(ax.texts)[0] == first
    assert not ax.yaxis.get_offset_text().get_text()


def test_long_names_are_cut_kept_distinct_and_never_read_as_mathematics():
    names = [f"$\\oops$ 長い名前, and more of it than fits beside any axis {n}" for n in range(5)]
    model = amlib.port_case().replace(economy_names=names, condition_names=names)
    for ax in (plots.policy(amlib.solve(model)), plots.value_split(model, names[2])):
        rendered(ax.figure, "png")
        ticks = texts(ax.get_xticklabels())
        assert [tick[:2] for tick in ticks] == ["1:", "2:", "3:", "4:", "5:"]
        assert max(map(len, ticks)) < 25
        assert ax.get_window_extent().height / ax.figure.dpi > 2


def test_compound_states_name_their_parts_once():
    part = {"cost": [[1], [8]], "deterioration": [[0.8, 0.2], [0, 1]]}
    model = amlib.with_parts(amlib.port_case(), {"quay": part, "crane": part})
    model = amlib.with_uncertain_theta(model, values=[60, 120], transition=np.eye(2))
    ax = plots.policy(amlib.solve(model))
    assert ax.get_xlabel() == "Economic state (m, site value)"
    assert ax.get_ylabel() == "Condition (quay, crane)"
    assert texts(ax.get_yticklabels()) == ["1: 1, 1", "2: 1, 2", "3: 2, 1", "4: 2, 2"]
    bars = plots.comparison(model, (3, 120.0))
    assert bars.get_title().startswith("Θ = 120, m 3")


@pytest.mark.parametrize("survival", [False, True])
def test_life_overlays_the_distributions_of_two_solutions(survival):
    port, ax = amlib.port_case(120), None
    for kind, solver in SOLVERS.items():
        ax = plots.life(solver(port), (3, 3), ax, survival=survival, label=kind)
    for kind, line, name in zip(SOLVERS, ax.lines, texts(ax.get_legend().get_texts()), strict=True):
        step = flat(port, reference(120, kind, "policy").astype(int))[2]
        alive = np.array([np.linalg.matrix_power(step, s)[12].sum() for s in range(22)])
        expected = alive[1:] if survival else -np.diff(alive)
        assert np.allclose(line.get_xydata().T, [np.arange(21), expected])
        assert np.allclose(plots.numbers(ax).set_index("line").loc[kind].iloc[:, -1], expected)
        assert name == f"{kind} (mean {reference(120, kind, 'life')[2, 2]:.1f})"
    assert ax.lines[0].get_linestyle() != ax.lines[1].get_linestyle()


def test_life_says_when_there_is_no_mean():
    ax = plots.life(amlib.solve(amlib.port_case(0)), (1, 1), survival=True)
    assert texts(ax.get_legend().get_texts()) == ["from (1, 1) (may never convert)"]
    assert (ax.lines[0].get_ydata() == 1).all()


def test_life_before_a_closing_date_ends_at_that_date():
    first = amlib.solve_finite(amlib.port_case(), 5)[0]
    alive = plots.life(first, (5, 1), survival=True).lines[0].get_ydata()
    assert alive[4] > 0.1
    assert np.allclose(alive[5:], 0)


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda port: plots.policy(port), "needs a Solution"),
        (lambda port: plots.life(port, (1, 1)), "needs a Solution"),
        (lambda port: plots.value_split(amlib.solve(port), 3), "needs a Model"),
        (lambda port: plots.value_split(port, 0), "from 1 to 5"),
        (lambda port: plots.comparison(port, 3, "value"), "'benefit' or 'cost'"),
        (lambda port: plots.life(amlib.solve(port), (1, 6)), "no condition 6"),
        (lambda port: plots.life(amlib.solve(port), (1, 1), periods=-1), "whole number"),
        (lambda port: plots.policy(amlib.solve(port), lang="fr"), "'en' or 'ja'"),
        (
            lambda port: plots.value_split(port.replace(deterioration=[port.deterioration] * 5), 3),
            "wear depends on demand",
        ),
    ],
)
def test_bad_input_is_refused_before_a_figure_is_made(draw, message):
    with pytest.raises(amlib.ModelError, match=message):
        draw(amlib.port_case())
    assert not plt.get_fignums()


def test_life_does_not_mix_two_kinds_of_curve():
    best = amlib.solve(amlib.port_case())
    with pytest.raises(amlib.ModelError, match="same survival"):
        plots.life(best, (1, 1), plots.life(best, (3, 1)), survival=True)


def test_whole_numbers_stay_whole_beside_a_panel_that_lacks_them():
    figure, (left, right) = plt.subplots(1, 2)
    plots.policy(amlib.solve(amlib.port_case()), left)
    plots.coordination(amlib.port_case(), (3, 3), right)
    lines = plots.numbers(figure).to_csv(index=False).splitlines()
    assert lines[:2] == ["panel,m,j,policy,theta,coordination", "1,1,1,1,,"]
    assert lines[26].startswith("2,,,,0.0,")


def test_every_plot_labels_states_alike():
    part = {"cost": [[1], [8]], "deterioration": [[0.8, 0.2], [0, 1]]}
    model = amlib.with_parts(amlib.port_case(), {"quay": part, "crane": part})
    for ax in (plots.policy(amlib.solve(model)), plots.critical_theta(amlib.theta_path(model))):
        assert ax.get_ylabel() == "Condition (quay, crane)"
        assert texts(ax.get_yticklabels()) == ["1: 1, 1", "2: 1, 2", "3: 2, 1", "4: 2, 2"]
