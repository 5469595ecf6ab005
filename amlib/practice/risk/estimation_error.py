"""The error of estimated tables, carried through to the decision."""

from dataclasses import dataclass
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from amlib.analysis.path import theta_path
from amlib.errors import ModelError, NotApplicableError, warn
from amlib.fields import Flags, Floats, Ints
from amlib.model import Model, require_model, state_table
from amlib.practice.estimation.demand.draws import DemandDraws
from amlib.practice.estimation.demand.result import DemandFit
from amlib.practice.risk.drawn_models import drawn_models
from amlib.solvers.bellman import TIE, Bellman
from amlib.solvers.iteration import evaluate, solve
from amlib.solvers.solution import Solution, side_by_side

# The limits count work, not seconds, so that every machine gives the same answer.
MAX_WORK = 100_000_000
MAX_PATH_WORK = 4_500_000
FEWEST_DRAWS = 40


@dataclass(frozen=True, eq=False, repr=False)
class Uncertainty:
    """How far the answer can be trusted. Made by `uncertainty`; each table is M×K.

    Attributes
    ----------
    solution : Solution
        That of the model as it was estimated.
    agreement : DataFrame
        The share of draws in which the state's action is still optimal. A tie counts.
    loss : DataFrame
        The mean value lost by keeping the estimated model's whole policy, whichever draw is true.
    value_low : DataFrame
        The lower end of the interval of Ψ.
    value_high : DataFrame
        Its upper end.
    critical_low : DataFrame or None
        The lower end of the interval of the critical Θ, or None if it was not found.
    critical_high : DataFrame or None
        Its upper end, or None.
    draws : int
        How many draws were used.
    level : float
        The share of the draws that each interval holds, at least.
    notes : tuple of str
        What was left out, and why.
    """

    solution: Solution
    agreement: pd.DataFrame
    loss: pd.DataFrame
    value_low: pd.DataFrame
    value_high: pd.DataFrame
    critical_low: pd.DataFrame | None
    critical_high: pd.DataFrame | None
    draws: int
    level: float
    notes: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """List the states, each with its action and value as estimated, and every table above.

        Returns
        -------
        DataFrame
            M·K rows, indexed by m and j.
        """
        frame = self.solution.to_frame().drop(columns=["policy", "benefit", "cost", "life"])
        for name, table in vars(self).items():
            if isinstance(table, pd.DataFrame):
                frame[name] = table.to_numpy().ravel()
        return frame

    def __repr__(self) -> str:
        least = self.agreement.to_numpy().min()
        return f"Uncertainty({self.draws} draws, least agreement {least:.0%})"

    def _repr_html_(self) -> str:
        """The agreement and the interval of Ψ, side by side."""
        return side_by_side(
            {
                f"Share of {self.draws} draws in which the action stays optimal": self.agreement,
                f"Ψ, low end of {100 * self.level:g}%": self.value_low,
                "Ψ, high end": self.value_high,
            }
        )


def uncertainty(
    model: Model,
    *,
    deterioration: Any = None,
    economy: Any = None,
    demand: DemandFit | DemandDraws | None = None,
    level: float = 0.95,
    full: bool = False,
) -> Uncertainty:
    """Solve the model again for each table that the records also allow.

    This carries the sampling error of wear and demand. Prices, costs, δ and Θ are taken as known,
    and so is a stated growth or a driver's forecast; `sensitivity` varies the first four.

    Parameters
    ----------
    model : Model
        The model with the estimated tables in it.
    deterioration : draws×K×K, optional
        Draws of P, as `HazardFit.sample` gives them. Each has the shape of the model's table.
    economy : draws×M×M, optional
        Draws of π alone, with the benefits held fixed. For fitted demand, give `demand` instead.
        The nth draws of wear and of demand go together, so make them with different seeds.
    demand : DemandFit, optional
        The fit whose π is in the model. Its mean, trend, ρ and σ are drawn from their posterior
        (200 times, or once for each draw of wear), and each draw is cut into states of its own.
        The model's benefits against `fit.levels`, or `fit.forecast`, say what a level earns.
        For another number of draws or another seed, pass `fit.posterior(draws, seed)`.
    level : float
        Each interval runs from the (1 − level)/2 to the (1 + level)/2 quantile, rounded outwards
        to a draw.
    full : bool
        Lift the limits on time. Without it, draws × M·K·(M + K) is kept within 10⁸ by using only
        the first draws, with a warning. Critical Θ needs a whole path for each draw, and is found
        only if draws × (M·K)² is within 4.5 million: 200 draws of 150 states.

    Returns
    -------
    Uncertainty
        M×K tables of how often each action stays optimal, and of the intervals of Ψ and of the
        critical Θ, in the model's unit of money.

    Raises
    ------
    ModelError
        If there are no draws, or they do not suit the model.
    NotApplicableError
        If the limit would cut the draws to fewer than 40.

    Examples
    --------
    >>> import amlib
    >>> port = amlib.port_case(theta=60)
    >>> P = port.deterioration
    >>> error = amlib.uncertainty(port, deterioration=[P, P, P, P @ P])
    >>> print(error.agreement.loc[3, 5])
    0.75
    """
    require_model(model, "uncertainty")
    if not isinstance(level, Real) or not 0 < level < 1:
        raise ModelError(f"level is {level!r}. Give a share above 0 and below 1, such as 0.95.")
    models, given = drawn_models(model, demand, deterioration=deterioration, economy=economy)
    count = given if full else _affordable(model, given)
    notes = []
    if count < given:
        notes.append(f"Only the first {count} of {given} draws were used, to bound the time.")
        warn(f"{notes[0]} To use them all, call amlib.uncertainty with full=True.")
    why_no_path = _why_no_path(model, count, full)

    best = solve(model)
    agreements = np.zeros(model.shape)
    total_loss = np.zeros(model.shape)
    values = []
    critical_thetas = []
    for drawn in islice(models, count):
        optimum = solve(drawn)
        values.append(optimum.value_array)
        agreements += is_optimal(optimum, best.policy_array)
        if (optimum.policy_array != best.policy_array).any():
            kept = evaluate(drawn, best.policy_array)
            total_loss += (optimum.value_array - kept.value_array).clip(min=0)
        if not why_no_path:
            try:
                critical_thetas.append(theta_path(drawn).critical.to_numpy())
            except NotApplicableError as error:
                why_no_path = str(error)

    value_low, value_high = _interval(model, values, level)
    critical_low = critical_high = None
    if why_no_path:
        notes.append(why_no_path)
    else:
        critical_low, critical_high = _interval(model, critical_thetas, level)
    return Uncertainty(
        solution=best,
        agreement=state_table(model, agreements / count),
        loss=state_table(model, total_loss / count),
        value_low=value_low,
        value_high=value_high,
        critical_low=critical_low,
        critical_high=critical_high,
        draws=count,
        level=float(level),
        notes=tuple(notes),
    )


def multiplications(model: Model) -> int:
    """Count those of one product πΨPᵀ, to which the time of a solve is roughly tied.

    Parameters
    ----------
    model : Model

    Returns
    -------
    int
        M·K·(M + K), or fewer if π is sparse.
    """
    economies, conditions = model.shape
    entries = model.economy.nnz if sparse.issparse(model.economy) else economies**2
    return int(conditions * (entries + economies * conditions))


def _affordable(model: Model, given: int) -> int:
    """How many of the draws can be solved within the limit on time."""
    most = MAX_WORK // multiplications(model)
    if most < min(given, FEWEST_DRAWS):
        raise NotApplicableError(
            f"This model is too large to solve {given} times within the limit on time. "
            "To wait for it, call amlib.uncertainty with full=True."
        )
    return min(given, most)


def _why_no_path(model: Model, count: int, full: bool) -> str:
    """The note that critical Θ gets no interval; empty if it can have one."""
    states = model.shape[0] * model.shape[1]
    if full or count * states**2 <= MAX_PATH_WORK:
        return ""
    return (
        f"Critical Θ has no interval: {count} paths of {states:,} states would take long. "
        "To wait for them, call amlib.uncertainty with full=True."
    )


def _interval(model: Model, draws: list[Floats], level: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The M×K lower and upper ends of the central interval that holds `level` of the draws."""
    # No interpolation, since a critical Θ may be −inf.
    ordered = np.sort(draws, axis=0)
    outside = int((len(draws) - 1) * (1 - level) / 2 + 1e-9)
    return state_table(model, ordered[outside]), state_table(model, ordered[-1 - outside])


def is_optimal(optimum: Solution, policy: Ints) -> Flags:
    """Find where taking a policy's action once, and the best ones after it, loses at most a tie.

    Parameters
    ----------
    optimum : Solution
    policy : ndarray, M×K

    Returns
    -------
    ndarray of bool, M×K
    """
    bellman = Bellman(optimum.model)
    value = optimum.value_array
    best = optimum.policy_array
    post_value = bellman.post_decision_value(value)
    loss = bellman.policy_operator(post_value, best) - bellman.policy_operator(post_value, policy)
    return loss <= TIE * (bellman.state_scale(value, best) + bellman.smallest_amount)
