"""Plots. Each takes an optional `ax` and `lang` ("en" or "ja"), and returns its axes.

- Of a solution: `policy` and `life`.
- Of the integrated model against the independent one: `value_split` and `comparison`.
- Along Θ: `critical_theta`, `policy_path`, `life_path` and `coordination`.
- Of your own data: `hazard_fit`, `demand_fit` and `tornado`.

`numbers` gives the table behind any of them.
"""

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
