"""Simulated towns whose bridges differ greatly in size, so that one repair can take a budget."""

import numpy as np
import pandas as pd
from scipy.linalg import expm

import amlib

_LEAVING = np.array([0.08, 0.07, 0.10, 0])  # a year, from each condition to the next
_GENERATOR = np.diag(_LEAVING[:-1], 1) - np.diag(_LEAVING)

# In the worst condition a bridge may stand closed, and earns nothing.
BRIDGE = amlib.Model(
    benefit=[[60, 60, 60, 0]],
    cost=[[2], [120, 2], [300, 200, 2], [1000, 900, 800, 8]],
    economy=[[1]],
    deterioration=np.triu(expm(_GENERATOR).clip(0)),
    discount=0.96,
    theta=-150,
)
# The same, but in the worst condition it must be repaired or removed.
STRICT_BRIDGE = BRIDGE.replace(benefit=[60], cost=[*BRIDGE.cost[:3].tolist(), [1000, 900, 800]])


def small_town(bridges, seed, budget_by_size):
    """An inventory, and a budget of so much for each unit of cost scale."""
    random = np.random.default_rng(seed)
    size, use = np.exp(random.normal([-0.72, -0.3], [1.2, 0.8], (bridges, 2))).T
    inventory = pd.DataFrame(
        {
            "id": range(bridges),
            "condition": 1 + np.digitize(random.random(bridges), [0.38, 0.89, 0.99]),
            "cost_scale": size,
            "benefit_scale": size * use,
            "theta": -150 * size,
            "removal_cost": 150 * size,
        }
    )
    return inventory, budget_by_size * size.sum()


# Small enough to work out by hand.
SHED = amlib.Model(
    benefit=[8],
    cost=[[1], [5, 1], [12, 9]],
    economy=[[1]],
    deterioration=[[0.7, 0.3, 0], [0, 0.6, 0.4], [0, 0, 1]],
    discount=0.8,
    theta=0,
)
# Its worst condition allows only renewal, and its site cannot be converted.
HUT = SHED.replace(cost=[[1], [5, 1], [12]], theta=None, condition_names=["good", "fair", "poor"])
