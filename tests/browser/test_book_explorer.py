"""The book's explorer, with no kernel and no network, against `amlib.solve`."""

import numpy as np
import pytest
from lab_page import BOOK, SCREENSHOTS

import amlib
from amlib_course.book_explorer import DISCOUNTS, REPAIR_COSTS

_SHOWN = """() => [
    [...document.querySelectorAll("#explorer [data-action]")].map(g => Number(g.dataset.action)),
    [...document.querySelectorAll("#explorer [data-values]")].map(g => g.dataset.values.split(",")),
]"""


@pytest.fixture
def explorer(page):
    page.goto((BOOK / "notebooks" / "12_explorer.html").as_uri())
    return page.locator("#explorer")


def test_every_setting_shows_what_solve_gives(explorer):
    draw = np.random.default_rng(0)
    # At Θ = 525 four states tie, and the ends of each slider are worth a visit.
    settings = [(0, 0.96, 1), (120, 0.96, 1), (524, 0.96, 1), (525, 0.96, 1), (600, 0.9, 2.5)]
    settings += [(draw.integers(300), d, draw.choice(REPAIR_COSTS)) for d in DISCOUNTS * 3]
    for theta, discount, scale in settings:
        m = draw.integers(1, 6)
        for name, value in {
            "theta": theta,
            "discount": discount,
            "repairCost": scale,
            "m": m,
        }.items():
            explorer.locator(f"input[name={name}]").fill(f"{value:g}")
        model = amlib.with_repair_cost(amlib.port_case(theta), scale).replace(discount=discount)
        best = amlib.solve(model)
        apart = amlib.solve_independent(model)
        perpetual = amlib.solve_independent(model.replace(theta=None))
        actions, values = explorer.evaluate(_SHOWN)
        assert actions == np.r_[best.policy, apart.policy].ravel().tolist(), (
            theta,
            discount,
            scale,
        )
        expected = [each.value.loc[m] for each in (perpetual, apart, best)]
        assert np.allclose(np.array(values, dtype=float).T, expected, rtol=0, atol=1e-7)


def test_the_keyboard_moves_a_slider(explorer):
    status = explorer.locator("p[role=status]")
    loss = amlib.option_values(amlib.port_case(61)).coordination.loc[3]
    explorer.get_by_label("Site value").first.press("ArrowRight")
    assert f"V = {loss.max():.2f}, at j = {loss.idxmax()}" in status.inner_text()
    explorer.screenshot(path=SCREENSHOTS / "book" / "explorer.png")
