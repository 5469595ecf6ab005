"""Repair, keep or convert: the model of Otazawa, Ishihara, Kobayashi and Kondo."""

from amlib.analysis.assumptions import check_assumptions
from amlib.analysis.estimation_error import Uncertainty, uncertainty
from amlib.analysis.options import OptionValues, option_values
from amlib.analysis.path import ThetaPath, theta_path
from amlib.analysis.sensitivity import sensitivity
from amlib.analysis.simulation import simulate
from amlib.builders import port_case, with_parts, with_repair_cost, with_uncertain_theta
from amlib.errors import ConvergenceError, ModelError, ModelWarning, NotApplicableError
from amlib.estimation.demand import DemandFit, fit_demand
from amlib.estimation.hazard import fit_hazard
from amlib.estimation.hazard_fit import HazardFit
from amlib.files.models import load_model, save_model
from amlib.files.table import read_table
from amlib.model import Model
from amlib.running.report.page import write_report
from amlib.running.sweep import Sweep, load_sweep, sweep
from amlib.solvers.finite import solve_finite
from amlib.solvers.independent import independent_model, life_cycle_model, solve_independent
from amlib.solvers.iteration import evaluate, solve
from amlib.solvers.solution import Solution
from amlib.version import __version__ as __version__

__all__ = [
    "ConvergenceError",
    "DemandFit",
    "HazardFit",
    "Model",
    "ModelError",
    "ModelWarning",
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
    "with_parts",
    "with_repair_cost",
    "with_uncertain_theta",
    "write_report",
]
