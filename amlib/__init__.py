"""Repair, keep or convert: the model of Otazawa, Ishihara, Kobayashi and Kondo."""

from typing import TYPE_CHECKING

from amlib import lazy
from amlib.analysis.assumptions import check_assumptions
from amlib.analysis.options import OptionValues, option_values
from amlib.analysis.path import ThetaPath, theta_path
from amlib.analysis.simulation import simulate
from amlib.builders import (
    port_case,
    with_forecast,
    with_parts,
    with_repair_cost,
    with_uncertain_theta,
)
from amlib.errors import ConvergenceError, ModelError, ModelWarning, NotApplicableError
from amlib.model import Model
from amlib.solvers.finite import solve_finite
from amlib.solvers.independent import independent_model, life_cycle_model, solve_independent
from amlib.solvers.iteration import evaluate, solve
from amlib.solvers.solution import Solution
from amlib.version import __version__ as __version__

# Editors and mypy read the first branch. Python takes the second, and so loads nothing
# outside the helper library until it is asked for.
if TYPE_CHECKING:
    from amlib import plots as plots
    from amlib.practice.estimation.demand.fit import fit_demand
    from amlib.practice.estimation.demand.result import DemandFit
    from amlib.practice.estimation.hazard.fit import fit_hazard
    from amlib.practice.estimation.hazard.result import HazardFit
    from amlib.practice.model_files.models import load_model, save_model
    from amlib.practice.network.plan import NetworkPlan, plan_network
    from amlib.practice.report.page import write_report
    from amlib.practice.risk.estimation_error import Uncertainty, uncertainty
    from amlib.practice.risk.sensitivity import sensitivity
    from amlib.practice.tables.table import read_table
    from amlib.running.sweep import Sweep, load_sweep, sweep
else:
    __getattr__, __dir__ = lazy.on_first_use(
        __name__,
        {
            "plots": "amlib.plots",
            "DemandFit": "amlib.practice.estimation.demand.result",
            "fit_demand": "amlib.practice.estimation.demand.fit",
            "fit_hazard": "amlib.practice.estimation.hazard.fit",
            "HazardFit": "amlib.practice.estimation.hazard.result",
            "load_model": "amlib.practice.model_files.models",
            "save_model": "amlib.practice.model_files.models",
            "NetworkPlan": "amlib.practice.network.plan",
            "plan_network": "amlib.practice.network.plan",
            "write_report": "amlib.practice.report.page",
            "Uncertainty": "amlib.practice.risk.estimation_error",
            "uncertainty": "amlib.practice.risk.estimation_error",
            "sensitivity": "amlib.practice.risk.sensitivity",
            "read_table": "amlib.practice.tables.table",
            "Sweep": "amlib.running.sweep",
            "load_sweep": "amlib.running.sweep",
            "sweep": "amlib.running.sweep",
        },
    )

__all__ = [
    "ConvergenceError",
    "DemandFit",
    "HazardFit",
    "Model",
    "ModelError",
    "ModelWarning",
    "NetworkPlan",
    "NotApplicableError",
    "OptionValues",
    "Solution",
    "Sweep",
    "ThetaPath",
    "Uncertainty",
    "check_assumptions",
    "evaluate",
    "fit_demand",
    "fit_hazard",
    "independent_model",
    "life_cycle_model",
    "load_model",
    "load_sweep",
    "option_values",
    "plan_network",
    "port_case",
    "read_table",
    "save_model",
    "sensitivity",
    "simulate",
    "solve",
    "solve_finite",
    "solve_independent",
    "sweep",
    "theta_path",
    "uncertainty",
    "with_forecast",
    "with_parts",
    "with_repair_cost",
    "with_uncertain_theta",
    "write_report",
]
