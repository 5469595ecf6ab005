"""`sensitivity` and the tornado, against the linear programme on models changed by hand."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from oracles import linear_programme, policy_value, random_model
from report_models import MODELS, PORT

import amlib
from amlib import plots
from amlib.practice.report.images import rendered
from amlib.practice.risk.sensitivity import solve_changed


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def by_hand(model, name, x):
    size = model.shape[1]
    wear = model.deterioration
    if name.endswith("cost"):
        cost = model.cost.copy()
        for j, k in np.ndindex(size, size):
            cost[j, k] *= 1 + x if (j == k) == (name == "running cost") else 1
        return model.replace(cost=cost)
    if name == "discount":
        return model.replace(discount=1 / (1 + (1 / model.discount - 1) * (1 - x)))
    if name == "wear":
        unusual = np.linalg.matrix_power(wear, 2 if x > 0 else 0)
        return model.replace(deterioration=(1 - abs(x)) * wear + abs(x) * unusual)
    return model.replace(**{name: getattr(model, name) * (1 + x)})


@pytest.mark.parametrize("model", [PORT, random_model(1, 3, 4), random_model(2, 3, 4, wide=True)])
def test_every_row_is_the_optimum_of_the_changed_model(model):
    table = amlib.sensitivity(model, (3, 4), change=0.3)
    base = linear_programme(model)[2, 3]
    assert len(table) == 12
    for (name, side), row in table.iterrows():
        changed = by_hand(model, name, 0.3 if side == "up" else -0.3)
        value = linear_programme(changed)[2, 3]
        assert row["value"] == pytest.approx(value)
        assert row["gain"] == pytest.approx(value - base, abs=1e-6)
    swings = [np.ptp([0, *table.loc[name, "gain"]]) for name in table.index.unique("input")]
    assert swings == sorted(swings, reverse=True)


def test_changed_actions_are_counted():
    row = amlib.sensitivity(PORT, (3, 5)).loc["benefit", "down"]
    poorer = PORT.replace(benefit=0.8 * PORT.benefit)
    policy = amlib.solve(poorer).policy.to_numpy()
    assert np.allclose(policy_value(poorer, policy), linear_programme(poorer))
    assert row["policy"] == policy[2, 4] == 0
    assert row["states_changed"] == (policy != amlib.solve(PORT).policy.to_numpy()).sum() > 1


@pytest.mark.parametrize("discount", [0.05, 0.96, 0.9999])
def test_the_discount_factor_stays_between_0_and_1(discount):
    table = amlib.sensitivity(PORT.replace(discount=discount), (1, 1), change=0.99)
    down, up = table.xs("discount")["setting"]
    assert 0 < down < discount < up < 1


def test_wear_changes_the_time_to_failure_by_about_its_factor():
    def years(model):
        return np.linalg.inv(np.eye(4) - model.deterioration[:4, :4]).sum(axis=1)[0]

    changed = solve_changed(PORT)
    assert years(changed["wear", "down"].model) == pytest.approx(years(PORT) / 0.8)
    assert years(changed["wear", "up"].model) == pytest.approx(years(PORT) / 1.2, rel=0.03)


def test_inputs_that_cannot_change_have_no_rows():
    table = amlib.sensitivity(MODELS["one condition"]().replace(theta=None), (1, 1))
    assert set(table.index.unique("input")) == {"benefit", "running cost", "discount"}
    with pytest.raises(amlib.NotApplicableError, match="every input"):
        plots.tornado(MODELS["one state of zeros"](), (1, 1))


@pytest.mark.parametrize("change", [0, 1, 20, -0.1, "20%", None, float("nan")])
def test_a_change_must_be_a_share(change):
    with pytest.raises(amlib.ModelError, match=r"0\.2 is 20%"):
        amlib.sensitivity(PORT, (1, 1), change=change)


def test_the_tornado_draws_each_value_from_the_base():
    ax = plots.tornado(PORT, (3, 5))
    base = linear_programme(PORT)[2, 4]
    drawn = plots.numbers(ax)
    bars = sorted(ax.patches, key=lambda bar: bar.get_y())
    assert len(bars) == 12 and ax.yaxis_inverted()
    for bar, row in zip(bars, drawn.itertuples()):
        value = linear_programme(by_hand(PORT, row.input, 0.2 if row.side == "up" else -0.2))[2, 4]
        assert (bar.get_x(), bar.get_x() + bar.get_width()) == pytest.approx((base, value))
        assert row.value == pytest.approx(value)
    assert ax.get_yticklabels()[0].get_text() == "Benefits" and drawn["input"][0] == "benefit"
    assert ax.lines[0].get_xdata() == pytest.approx(drawn.query("policy != 1")["value"].tolist())
    assert {t.get_text() for t in ax.texts} == {"−20%", "+20%", "δ = 0.952", "δ = 0.968"}


@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize(
    ("kind", "lang"), [("markup", "en"), ("yen", "en"), ("port", "ja"), ("uncertain theta", "ja")]
)
def test_the_tornado_draws_any_names(kind, lang):
    ax = plots.tornado(MODELS[kind](), (5, 4), lang=lang)
    assert rendered(ax.figure, "png").startswith(b"\x89PNG")
