"""Plots. Each takes an optional `ax` and `lang` ("en" or "ja"), and returns its axes."""

from amlib import lazy
from amlib.plots.bars import comparison, value_split
from amlib.plots.lives import life
from amlib.plots.path import coordination, critical_theta, life_path, policy_path
from amlib.plots.policies import policy
from amlib.plots.style import numbers

__getattr__, __dir__ = lazy.on_first_use(__name__, lazy.OUTER_PLOTS)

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
