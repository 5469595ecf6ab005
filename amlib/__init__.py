"""Repair, keep or convert: the model of Otazawa, Ishihara, Kobayashi and Kondo.

A facility wears out while demand for it drifts. In each period its manager sees the economic state
m (1 to M) and the condition j (1 to K, and 1 is best), and repairs it, leaves it, or converts the
site for the site value Θ. amlib finds the best policy, and its value Ψ.

>>> import amlib
>>> best = amlib.solve(amlib.port_case(theta=60))
>>> best.policy.loc[1].tolist()  # at the lowest demand: 0 converts, k runs in condition k
[1, 2, 3, 0, 0]

Result tables are DataFrames with m down and j across, counted from 1. Numbers in brackets are the
paper's equations. Each name below has its own help, such as ``help(amlib.solve)``.

Make a model
    Model                   benefits, costs, demand and wear, checked and immutable
    port_case               the paper's container port
    with_repair_cost        the same model with dearer or cheaper repairs
    with_uncertain_theta    with a site value that moves at random
    with_forecast           with benefits that follow a forecast
    with_parts              with several parts, each in its own condition
    life_cycle_model        the repair division's problem (26)
    independent_model       the operator's problem, given those repairs (33)

Solve it
    solve                   repairs and conversion decided together (20)
    solve_independent       repairs decided first, and conversion after
    solve_finite            with a fixed closing date
    evaluate                the value of any policy (39)
    Solution                the answer: policy, value, benefit, cost and life

Study the answer
    check_assumptions       whether the assumptions of Proposition 1 hold
    option_values           Ψ in parts (43, 46, 51), as OptionValues
    theta_path              the solution for every Θ at once, as a ThetaPath
    simulate                sample paths under a policy
    plots                   the figures; see ``help(amlib.plots)``

Use your own data (loaded on first use)
    read_table              a CSV file or a workbook, as a table
    fit_hazard              wear from inspection records, as a HazardFit
    fit_demand              demand from a yearly series, as a DemandFit
    load_model, save_model  a model in a TOML file or a workbook
    sensitivity             how the answer moves when each input does
    uncertainty             how estimation error reaches the answer, as an Uncertainty
    write_report            one web page for a decision
    plan_network            many facilities under a budget, as a NetworkPlan
    sweep, load_sweep       many cases and one table of results, as a Sweep

When something is wrong
    ModelError              bad input
    NotApplicableError      an analysis that has no meaning for this model
    ConvergenceError        no accurate answer could be found
    ModelWarning            input accepted with a correction or a doubt

To read the code, begin with ``help(amlib.solvers)``.
"""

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
