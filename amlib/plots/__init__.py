"""Plots. Each takes an optional `ax` and `lang` ("en" or "ja"), and returns its axes."""

from amlib.plots.bars import comparison, value_split
from amlib.plots.policies import policy
from amlib.plots.style import numbers

__all__ = [
    "comparison",
    "numbers",
    "policy",
    "value_split",
]
