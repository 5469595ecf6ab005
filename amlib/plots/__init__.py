"""Plots. Each takes an optional `ax` and `lang` ("en" or "ja"), and returns its axes."""

from amlib.plots.bars import comparison, value_split
from amlib.plots.estimation import demand_fit, hazard_fit
from amlib.plots.lives import life
from amlib.plots.path import coordination, critical_theta, life_path, policy_path
from amlib.plots.policies import policy
from amlib.plots.sensitivity import tornado
from amlib.plots.style import numbers

__all__ = [
    "comparison",
    "coordination",
    "critical_theta",
    "demand_fit",
    "hazard_fit",
    "life",
    "life_path",
    "numbers",
    "policy",
    "policy_path",
    "tornado",
    "value_split",
]
