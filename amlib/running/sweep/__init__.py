"""Sweeps: many cases of one model, each with its record, gathered into one table."""

from amlib.running.sweep.case import case_model, case_table, save_case
from amlib.running.sweep.results import Sweep, load_sweep
from amlib.running.sweep.run import sweep

__all__ = ["Sweep", "case_model", "case_table", "load_sweep", "save_case", "sweep"]
