"""The library's answers for one model at the paper's three values of Θ, as plain arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

import amlib
from amlib.fields import Floats, Ints

THETAS = (0, 60, 120)


@dataclass
class Tables:
    """A solution's M×K tables."""

    value: Floats
    policy: Ints
    benefit: Floats
    cost: Floats
    life: Floats

    @classmethod
    def of(cls, solution: amlib.Solution) -> "Tables":
        names = ("value", "policy", "benefit", "cost", "life")
        return cls(*(getattr(solution, name).to_numpy() for name in names))

    @property
    def converts(self) -> np.ndarray:
        return self.policy == 0

    @property
    def repairs(self) -> np.ndarray:
        return ~self.converts & (self.policy != np.arange(1, self.policy.shape[1] + 1))


@dataclass
class Case:
    """One value of Θ: the integrated model's answer, and the independent model's."""

    theta: float
    model: amlib.Model
    integrated: Tables
    independent: Tables

    @classmethod
    def of(cls, model: amlib.Model, theta: float) -> "Case":
        model = model.replace(theta=theta)
        best = amlib.solve(model)
        apart = amlib.solve_independent(model)
        return cls(theta, model, Tables.of(best), Tables.of(apart))

    @property
    def coordination(self) -> Floats:
        """V, equation (43)."""
        return self.integrated.value - self.independent.value


class Study:
    """All that the claims are judged on."""

    def __init__(self, model: amlib.Model) -> None:
        if model.shape != (5, 5) or model.benefit.ndim > 1 or model.deterioration.ndim > 2:
            raise amlib.NotApplicableError(
                "The ledger's claims name the port's states, so they need its form: 5 economic "
                "states, 5 conditions, benefit by economic state and one wear table. Start from "
                "amlib.port_case().replace(...); for any other model use amlib.check_assumptions."
            )
        economy = model.economy.toarray() if sparse.issparse(model.economy) else model.economy
        self.model = model.replace(
            economy=economy, theta=None, economy_names=None, condition_names=None
        )
        self.cases = [Case.of(self.model, theta) for theta in THETAS]
        self.low, self.middle, self.high = self.cases
        division = Tables.of(amlib.solve(amlib.life_cycle_model(self.model)))
        self.division_rule = division.policy[0]
        self.life_cycle_cost = division.cost[0]
        self.perpetual = amlib.solve_independent(self.model).value.to_numpy()

    @cached_property
    def coordination_path(self) -> tuple[Floats, Floats]:
        """Each Θ at which V bends, and V there as a T×M×K array. Between them it is linear."""
        both = (self.model, amlib.independent_model(self.model))
        best, apart = (amlib.theta_path(model) for model in both)
        thetas = np.union1d(best.breakpoints, apart.breakpoints)
        return thetas, best.value(thetas) - apart.value(thetas)
