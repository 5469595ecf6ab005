"""What the plots of the two fits really draw."""

import numpy as np
import pytest
from scipy.linalg import expm

import amlib
from amlib import plots
from amlib_course.records import nebraska_counts, records_from_counts, simulated_throughput


def test_hazard_plot_holds_the_counts_and_their_expectation():
    counts = nebraska_counts().loc[[1]]
    records = records_from_counts(counts)
    fit = amlib.fit_hazard(
        records, id="pair", time="year", condition="rating", order=[9, 8, 7, 6, 5]
    )
    seen = np.triu(counts)
    expected = seen.sum(axis=1)[:, None] * expm(np.diag(fit.rates, 1) - np.diag([*fit.rates, 0]))
    moves = np.triu_indices(4, m=5)
    ax = plots.hazard_fit(fit)
    for line, name, table in zip(ax.lines, ("observed", "fitted"), (seen, expected), strict=True):
        np.testing.assert_allclose(line.get_xdata(), table[moves])
        np.testing.assert_allclose(plots.numbers(ax)[name], table[moves])
    assert ax.get_yticklabels()[1].get_text() == "9 → 8"


@pytest.mark.filterwarnings("error:Glyph")
def test_ratings_are_drawn_as_typed():
    order = [r"$\bad$", "健全"]
    records = {"id": [1, 1, 1], "year": [0, 2, 5], "rating": [order[0], *order]}
    ax = plots.hazard_fit(
        amlib.fit_hazard(records, id="id", time="year", condition="rating", order=order)
    )
    ax.figure.canvas.draw()
    assert ax.get_yticklabels()[1].get_text() == r"\$\bad\$ → 健全"


def test_demand_plot_holds_the_years_the_trend_and_the_levels():
    monthly = simulated_throughput()
    totals = monthly.groupby("year").kilotonnes.sum().loc[:2023]
    line = np.polyval(np.polyfit(totals.index, totals, 1), totals.index)
    fit = amlib.fit_demand(monthly, demand="kilotonnes", trend="linear")
    ax = plots.demand_fit(fit)
    for drawn, expected in zip(ax.lines, (totals, line, totals - line + line[-1]), strict=True):
        np.testing.assert_allclose(drawn.get_ydata(), expected)
    np.testing.assert_allclose(
        [ends[0, 1] for ends in ax.collections[0].get_segments()], fit.levels
    )
    np.testing.assert_allclose(plots.numbers(ax)["demand"], totals)
