import numpy as np
import pytest
from exact import Exact
from oracles import PORT, all_policies, flat, linear_programme, policy_value, random_model

import amlib


def assert_close(actual, expected, within=1e-7):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=within)


@pytest.mark.parametrize("theta", PORT["theta"])
@pytest.mark.parametrize("kind", ["integrated", "independent"])
def test_the_port(theta, kind):
    solver = amlib.solve if kind == "integrated" else amlib.solve_independent
    solution, expected = solver(amlib.port_case(float(theta))), PORT["theta"][theta][kind]
    assert solution.policy.to_numpy().tolist() == expected["policy"]
    for table in ("value", "benefit", "cost"):
        assert_close(getattr(solution, table), expected[table])
    assert_close(solution.life, np.nan_to_num(np.array(expected["life"], float), nan=np.inf))
    assert solution.value.loc[3, 5] == pytest.approx(expected["value"][2][4])
    assert solution.to_frame().loc[(3, 5), "cost"] == pytest.approx(expected["cost"][2][4])
    assert solution.error_bound < 1e-9


def test_the_repair_divisions_problem():
    plan = amlib.solve(amlib.life_cycle_model(amlib.port_case()))
    assert_close(plan.cost.loc[1], PORT["life_cycle_cost"])
    assert plan.policy.loc[1].tolist() == PORT["life_cycle_policy"]


def one_economy(cost, deterioration, discount):
    return amlib.Model(
        benefit=[0], economy=[[1]], cost=cost, deterioration=deterioration, discount=discount
    )


def test_miranda_and_fackler_asset_replacement():
    """Their §7.6.2, with the values from QuantEcon's notebooks. Condition j is age j − 1."""
    cost = np.full((6, 6), np.inf)
    cost[:, 0] = 25
    cost[range(1, 5), range(1, 5)] = [-45, -35, -20, 0]
    ageing = np.eye(6)[[1, 2, 3, 4, 5, 5]]
    best = amlib.solve(one_economy(cost, ageing, 0.9))
    expected = [216.56004653, 190.62227392, 172.91363769, 169.90404187, 169.90404187]
    assert_close(best.value.loc[1, 2:], expected)
    assert best.policy.loc[1, 2:].tolist() == [2, 3, 4, 1, 1]


def test_tijms_maintenance():
    """His §6.1.1, with the values from the R package MDP2. 6 and 7 are "under repair"."""
    wear = np.eye(7)[[0, 0, 0, 0, 4, 0, 5]]
    wear[:4, :5] = [
        [0.9, 0.1, 0, 0, 0],
        [0, 0.8, 0.1, 0.05, 0.05],
        [0, 0, 0.7, 0.1, 0.2],
        [0, 0, 0, 0.5, 0.5],
    ]
    cost = np.where(np.eye(7), 0, np.inf)
    cost[1:4, 5], cost[4, 4], cost[4, 6] = [7, 7, 5], np.inf, 10
    best = amlib.solve(one_economy(cost, wear, 0.5))
    expected = [-0.0642, -0.706, -1.80, -3.34, -10.0]
    assert [float(f"{value:.3g}") for value in best.value.loc[1, :5]] == expected
    assert best.policy.loc[1, :5].tolist() == [1, 2, 3, 4, 7]


@pytest.mark.parametrize("seed", range(40))
def test_against_the_linear_programme(seed):
    shape = (19, 11) if seed >= 34 else (None, None)  # the larger ones are solved iteratively
    model = random_model(seed, *shape, wide=seed % 2)
    model = model if seed % 3 else model.replace(theta=None)
    best = amlib.solve(model)
    assert_close(best.value, linear_programme(model), 1e-6)
    assert_close(best.value, policy_value(model, best.policy), best.error_bound)
    benefit, cost, chances = flat(model, best.policy)
    totals = np.linalg.inv(np.eye(len(cost)) - model.discount * chances)
    assert_close(best.benefit.to_numpy().ravel(), totals @ benefit)
    assert_close(best.cost.to_numpy().ravel(), totals @ cost)


@pytest.mark.parametrize("seed", range(4))
def test_against_every_policy_of_a_tiny_model(seed):
    model = random_model(seed, 2, 2)
    policies = all_policies(model)
    values = [policy_value(model, policy) for policy in policies]
    assert_close(amlib.solve(model).value, np.max(values, axis=0))
    assert_close([amlib.evaluate(model, policy).value for policy in policies], values)


def test_one_state():
    model = amlib.Model(benefit=[5], cost=[[1]], economy=[[1]], deterioration=[[1]], discount=0.9)
    assert amlib.solve(model).value.loc[1, 1] == pytest.approx(40)
    assert amlib.solve(model.replace(discount=0)).value.loc[1, 1] == 4
    assert amlib.solve(model.replace(theta=39.999)).policy.loc[1, 1] == 1
    assert amlib.solve(model.replace(theta=40)).policy.loc[1, 1] == 0


@pytest.mark.parametrize("shape", [(3, 3), (20, 10)])
def test_all_zero_rewards(shape):
    model = random_model(0, *shape).replace(
        benefit=np.zeros(shape[0]), cost=np.zeros((shape[1],) * 2), theta=None
    )
    assert (amlib.solve(model).value == 0).all(axis=None)
    assert (amlib.solve(model.replace(theta=0)).policy == 0).all(axis=None)


@pytest.mark.parametrize(
    "changes", [{"theta": -50, "benefit": [-20, -9, 0, 6, 12]}, {"discount": 0.9999}]
)
def test_negative_theta_and_great_patience(changes):
    model = amlib.port_case().replace(**changes)
    np.testing.assert_allclose(amlib.solve(model).value, linear_programme(model), rtol=1e-8)


@pytest.mark.parametrize("unit", [1e-9, 1e8, 1e15])
@pytest.mark.parametrize("theta", [0, 60, 120, 525])
def test_the_unit_of_money_changes_no_policy(unit, theta):
    port = amlib.port_case(theta)
    scaled = port.replace(benefit=port.benefit * unit, cost=port.cost * unit, theta=theta * unit)
    assert amlib.solve(scaled).policy.equals(amlib.solve(port).policy)
    np.testing.assert_allclose(amlib.solve(scaled).value / unit, amlib.solve(port).value)


@pytest.mark.parametrize("size", [2, 80])
@pytest.mark.parametrize("unit", [1, 1e8 / 3])
def test_among_equal_moves_the_cheapest_is_taken(size, unit):
    """Each move earns back exactly what it costs, and wear forgets it."""
    price = np.array([0.7, 0.1, 0.3]) * unit
    model = random_model(1, size, 3).replace(
        benefit=np.linspace(1, 2, size)[:, None] * unit + price,
        cost=np.tile(price, (3, 1)),
        deterioration=np.full((3, 3), 1 / 3),
        theta=None,
    )
    assert (amlib.solve(model).policy == 2).all(axis=None)


def test_a_prohibitive_cost_or_theta_does_not_blur_the_other_choices():
    port = amlib.port_case(theta=-1e30)
    model = port.replace(cost=np.minimum(port.cost, 1e30))
    assert_close(amlib.solve(model).value, PORT["theta"]["0"]["integrated"]["value"])


def test_a_condition_with_no_move_converts():
    port = amlib.port_case(theta=-5)
    model = port.replace(cost=[*port.cost[:4].tolist(), []])
    assert amlib.solve(model).policy[5].tolist() == [0] * 5
    assert_close(amlib.solve(model).value, linear_programme(model), 1e-6)
    with pytest.raises(amlib.NotApplicableError, match="cost row 5"):
        amlib.solve_independent(model)


@pytest.mark.parametrize("gap", [1e-10, 3e-11, 1e-11])
def test_a_discount_very_near_one_gives_the_exact_policy(gap):
    model = amlib.port_case(theta=60).replace(discount=1 - gap)
    found = amlib.solve(model)
    value, policy = Exact(model).solve(found.policy.to_numpy())
    assert found.policy.to_numpy().tolist() == policy.tolist()
    assert np.allclose(found.value, value.astype(float), rtol=1e-4, atol=0)


@pytest.mark.parametrize("gap", [1e-10, 1e-11])
@pytest.mark.parametrize("loss", [0.02, 0.2])
def test_a_discount_very_near_one_does_not_tie_repairs_that_differ(gap, loss):
    """Condition 2 is cheaper to reach but earns less, so each period in it loses `loss`."""
    model = amlib.Model(
        benefit=[[20, 19 - loss]],
        cost=[[6, 5], [6, 5]],
        economy=[[1]],
        deterioration=[[0.5, 0.5], [0.5, 0.5]],
        discount=1 - gap,
    )
    assert amlib.solve(model).policy.loc[1].tolist() == [1, 1]


def test_a_discount_too_near_one_raises():
    with pytest.raises(amlib.ConvergenceError, match="too close to 1"):
        amlib.solve(amlib.port_case().replace(discount=1 - 1e-14))


@pytest.mark.parametrize(
    ("policy", "theta", "message"),
    [
        ([1, 2, 3], 60, "policy has shape"),
        ([1, 2, 3, 4, 5], 60, "row 1, column 5 is 5. cost does not allow"),
        ([1, 2, 3, 4, 6], 60, "a condition from 1 to 5"),
        ([1, 1.5, 3, 4, 1], 60, "column 2 is 1.5"),
        ([1, np.nan, 3, 4, 1], 60, "column 2 is nan. Give 0 to convert"),
        ([1, 2, 3, 4, 0], None, "no theta"),
    ],
)
def test_a_bad_policy_is_named(policy, theta, message):
    with pytest.raises(amlib.ModelError, match=message):
        amlib.evaluate(amlib.port_case(theta), policy)


def test_actions_in_words():
    port = amlib.port_case().replace(condition_names=["new", "good", "fair", "poor", "failed"])
    frame = amlib.solve(port).to_frame()
    assert frame.loc[[(1, 5), (3, 4), (3, 5)], "action"].tolist() == [
        "convert",
        "leave",
        "repair to new",
    ]


def test_critical_levels_need_a_threshold_policy():
    port = amlib.port_case()
    assert amlib.solve(port).critical_levels.to_dict() == {1: 0, 2: 0, 3: 0, 4: 1, 5: 2}
    with pytest.raises(amlib.NotApplicableError, match="no critical level"):
        _ = amlib.solve(port.replace(benefit=port.benefit[::-1], theta=200)).critical_levels
