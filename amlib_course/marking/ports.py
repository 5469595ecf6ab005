"""Draw an invented port, and the numbers that make a student's questions their own."""

from random import Random
from typing import Any

import numpy as np

import amlib
from amlib.solvers.solution import ACTION_KINDS, action_kinds

# Papermill puts a port's numbers above this code. The key is computed after the same code.
PORT_CODE = """\
import numpy as np

import amlib

port = amlib.Model(
    benefit=benefit,
    cost=cost,
    economy=economy,
    deterioration=deterioration,
    discount=discount,
    theta=theta,
)
B, c, pi, P, delta = port.benefit, port.cost, port.economy, port.deterioration, port.discount
M, K = port.shape"""


def draw_port(random: Random) -> dict[str, Any]:
    """Arguments of `amlib.Model` for a 5×5 port on which the paper's question is a real one.

    It meets assumptions (5), (9), (14) and (19). Its optimal policy uses every kind of action,
    and deciding repairs separately loses value.
    """
    while True:
        running = random.randint(2, 4)
        fixed = random.randint(6, 12)
        per_grade = random.randint(6, 11)
        cost = [[fixed + per_grade * (j - k) for k in range(j)] for j in range(5)]
        for row in cost[:-1]:  # A failed pavement cannot be run as it is.
            row.append(running)
        steps = [random.randint(0, 2)] + [random.randint(4, 8) for _ in range(4)]
        port = {
            "benefit": np.cumsum(steps).tolist(),
            "cost": cost,
            "economy": [_demand_row(random, m) for m in range(5)],
            "deterioration": [_wear_row(random, k) for k in range(5)],
            "discount": random.randint(92, 96) / 100,
        }
        model = amlib.Model(**port)
        if not amlib.check_assumptions(model)["holds"].all():
            continue
        # A site value near the value of running for ever is taken in some states only.
        theta = round(amlib.solve(model).value.loc[3, 3] * random.uniform(0.9, 1.3))
        model = model.replace(theta=theta)
        best = amlib.solve(model)
        loss = best.value_array - amlib.solve_independent(model).value_array
        kinds = np.unique(action_kinds(best.policy_array))
        if theta >= 20 and len(kinds) == len(ACTION_KINDS) and loss.max() > 0.5:
            return port | {"theta": theta}


def draw_numbers(random: Random, theta: int) -> dict[str, Any]:
    """The numbers for one question's text. Only the marker sees `unseen`."""
    return {
        "m": random.randint(3, 5),
        "j": random.randint(1, 3),
        "k": random.randint(1, 2),
        "limit": random.randint(3, 5),
        "low": random.randint(1, 3),
        "years": random.randint(4, 12),
        "fee": random.randint(5, 45) / 10,
        "offer": theta + random.randint(1, 30),
        "unseen": random.getrandbits(32),
    }


def _demand_row(random: Random, m: int) -> list[float]:
    return _in_hundredths([random.uniform(0.7, 1.3) * 0.4 ** abs(n - m) for n in range(5)])


def _wear_row(random: Random, k: int) -> list[float]:
    worse = [random.uniform(0.7, 1.3) * (0.15 + 0.15 * k) * 0.5**step for step in range(4 - k)]
    return _in_hundredths([0] * k + [1] + worse)


def _in_hundredths(weights: list[float]) -> list[float]:
    """Probabilities in proportion to `weights`, which add up to 1 as they are printed."""
    shares = [round(100 * weight / sum(weights)) for weight in weights]
    shares[shares.index(max(shares))] += 100 - sum(shares)
    return [share / 100 for share in shares]
