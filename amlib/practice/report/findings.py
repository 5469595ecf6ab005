"""Everything that the report says, worked out and formatted. The template holds the prose."""

import re
from collections.abc import Callable
from functools import cached_property, wraps
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from amlib.analysis.assumptions import check_assumptions
from amlib.analysis.options import option_values
from amlib.analysis.path import theta_path
from amlib.errors import ModelError, NotApplicableError
from amlib.labels import typeset
from amlib.model import Model, state_position, theta_varies, without_moves
from amlib.practice.extensions import forecast_periods
from amlib.practice.report import rules
from amlib.practice.report.catalogue import translate
from amlib.practice.report.forecast import present_economies, runs_of_periods
from amlib.practice.report.grids import Cell, Grid, StateGrids
from amlib.practice.report.inputs import input_grids
from amlib.practice.report.japanese import translated
from amlib.practice.report.wording import Money, States, percent
from amlib.practice.risk.critical_theta import critical_theta_at
from amlib.practice.risk.estimation_error import multiplications, uncertainty
from amlib.practice.risk.sensitivity import CHANGE, effects, setting_in_words, solve_changed
from amlib.solvers.independent import life_cycle_model
from amlib.solvers.iteration import solve
from amlib.solvers.solution import ACTION_KINDS

# Limits that keep a report within about a minute.
MAX_PATH_STATES = 400
MAX_PLOT_STATES = 150
MAX_REPEATED_WORK = 200_000_000
HORIZONS = (5, 10, 25, 50)
LEAST_AGREEMENT = 0.9  # an action that fewer of the draws agree with is marked as doubtful

Facts = dict[str, Any]
# The letters that stand for states or benefits where an assumption fails, as in "m = 2".
_LETTERS = re.compile(r"\b(?:[mnjk](?= [=≥])|B(?=\())")


def _section(find: Callable[[Any], Facts]) -> cached_property[SimpleNamespace]:
    """A property with a section's facts, or in `why_not` the reason that it does not apply."""

    @wraps(find)
    def attempt(self: Any) -> SimpleNamespace:
        try:
            return SimpleNamespace(why_not="", **find(self))
        except NotApplicableError as error:
            return SimpleNamespace(why_not=translated(str(error), self.lang))

    return cached_property(attempt)


class Findings:
    """The facts of one report, with a property for each section of the page.

    Tables and counts are of this period's states: with no forecast, all of them.

    Parameters
    ----------
    model : Model
    state : (m, j) or None
        The state to work through, as `write_report` takes it.
    draws : dict
        Keywords for `uncertainty`. Those that are None are left out.
    lang : {"en", "ja"}

    Raises
    ------
    ModelError
        If the state is not one of period 1.
    """

    def __init__(self, model: Model, state: Any, draws: dict[str, Any], lang: str = "en") -> None:
        self.model = model
        self.lang = lang
        self.draws = {name: tables for name, tables in draws.items() if tables is not None}
        self.periods = forecast_periods(model)
        self.economies = present_economies(model, lang)
        noun = translate(lang, "condition")
        self.conditions = States(noun, model.condition_names, model.shape[1], lang)
        self.now = slice(self.economies.size)

        self.chosen = state is not None
        middle = (self.economies.size - 1) // 2
        self.at = state_position(model, state) if self.chosen else (middle, 0)
        if self.at[0] >= self.economies.size:
            raise ModelError(f"The state {state!r} is in a later period. Give one of period 1.")
        self.state = self.at[0] + 1, self.at[1] + 1

        self.best = solve(model)
        self.all_states = self.best.policy_array.size
        self.policy = self.best.policy_array[self.now]
        self.values = self.best.value_array[self.now]
        self.actions = rules.policy_in_words(model, self.policy, lang)
        self.kinds = rules.kinds_of(self.policy)
        self.money = Money(model.unit, np.abs(self.values).max(), lang)
        self.grids = StateGrids(self.economies, self.conditions, self.at, self.money)

    @_section
    def here(self) -> Facts:
        """The state that the page works through, and its value among the others."""
        theta = self.model.theta
        return {
            "chosen": self.chosen,
            "name": self._state_name(*self.at),
            "action": self.actions[self.at],
            "kind": self.kinds[self.at],
            "value": self.values[self.at],
            "benefit": self.best.benefit.iat[self.at],
            "cost": self.best.cost.iat[self.at],
            "theta": theta[self.at[0]] if isinstance(theta, np.ndarray) else theta,
            "grid": self.grids.shaded(self.values, self.money.bare),
        }

    @_section
    def advice(self) -> Facts:
        """The policy as a table, and as rules: exact if they are few, else by part or by kind."""
        exact = rules.condition_rules(self.actions, self.kinds, self.economies, self.conditions)
        by_part = [] if exact else rules.part_rules(self.model, self.policy, self.lang)
        outline = np.where(self.kinds == "repair", translate(self.lang, "Repair"), self.actions)
        by_kind = rules.condition_rules(outline, self.kinds, self.economies, self.conditions)
        close_calls = np.zeros(self.policy.shape, bool)
        if not self.sensitivity.why_not:
            close_calls = self.sensitivity.close_calls

        def cell(m: int, j: int) -> Cell:
            return self._action_cell(self.kinds[m, j], self.actions[m, j], close_calls[m, j])

        return {
            "rules": exact or by_part or by_kind,
            "exact": bool(exact),
            "by_part": bool(by_part),
            "counts": {kind: np.count_nonzero(self.kinds == kind) for kind in ACTION_KINDS},
            "states": self.kinds.size,
            "any_close": close_calls.any(),
            "grid": self.grids.of_cells(cell),
        }

    @cached_property
    def later(self) -> Facts | None:
        """How the advice in this economic state changes with a forecast; None without one."""
        if self.periods == 1:
            return None
        m, j = self.at
        policy = self.best.policy_array[m :: self.economies.size]
        runs = runs_of_periods(policy, self.lang)
        # From here on a row is a run of periods, which starts in period starts[row].
        starts = np.array(list(runs)) + 1
        kinds = rules.kinds_of(policy[starts - 1])
        actions = rules.policy_in_words(self.model, policy[starts - 1], self.lang)
        rows = States(translate(self.lang, "period"), tuple(runs.values()), len(runs), self.lang)

        def cell(row: int, column: int) -> Cell:
            return self._action_cell(kinds[row, column], actions[row, column])

        repairs = (kinds == "repair").any(axis=1)
        last_repair = None
        if repairs.any() and not repairs[-1]:
            last_repair = starts[np.flatnonzero(repairs)[-1] + 1] - 1
        return {
            "why_not": "",
            "economy": self.economies.one(m),
            "changes": len(runs) > 1,
            "last_repair": last_repair,
            "converts_from": None if policy[-1].any() else starts[-1],
            "grid": Grid(rows, self.conditions, cell, (0, j)),
        }

    @_section
    def life(self) -> Facts:
        """The economic life: its mean, and the chance that it ends within each horizon."""
        if self.model.theta is None:
            raise NotApplicableError(
                translate(
                    self.lang,
                    "This model has no site value, so the facility is never converted and its "
                    "economic life has no end.",
                )
            )
        life = self.best.life.to_numpy()[self.now]
        ended = self.best.life_distribution(self.state, max(HORIZONS)).cumsum()
        return {
            "mean": self._life_in_words(life[self.at]),
            "endless": np.isinf(life).any(),
            "never_converts": self.best.policy_array.all(),  # in any period of a forecast
            "chances": {n: percent(ended[n]) for n in HORIZONS} if ended.max() >= 0.01 else {},
            "grid": self.grids.shaded(life, self._life_in_words),
        }

    @_section
    def critical(self) -> Facts:
        """The critical Θ of every state, or in a large model of this state alone."""
        if theta_varies(self.model):
            raise NotApplicableError(
                translate(
                    self.lang,
                    "In this model the site value differs between economic states, so there is no "
                    "one Θ to vary. The rules above already say in which states to convert.",
                )
            )
        grid = None
        if self.all_states <= MAX_PATH_STATES:
            shown = theta_path(self.model).critical.to_numpy()[self.now]
            theta = shown[self.at]
            grid = self.grids.shaded(shown, self.money.bare)
        elif multiplications(self.model) <= MAX_REPEATED_WORK:
            theta = critical_theta_at(self.model, self.at)
            shown = np.array([theta])
        else:
            raise NotApplicableError(
                translate(
                    self.lang,
                    "This model is too large to search for its critical Θ in a report. "
                    "Try site values one at a time with --theta.",
                )
            )
        value = self.values[self.at]
        return {
            "theta": theta,
            "forced": np.isinf(theta),
            "any_forced": grid is not None and np.isinf(shown).any(),
            "any_negative": (shown[np.isfinite(shown)] < 0).any(),
            "grid": grid,
            "most_states": MAX_PATH_STATES,
            "above_value": theta > value and self.money.bare(theta) != self.money.bare(value),
        }

    @_section
    def coordination(self) -> Facts:
        """The value of coordination V: what the paper's independent model loses."""
        if self.model.deterioration.ndim == 3:
            raise self._no_independent_model(translate(self.lang, "wear depends on demand"))
        if without_moves(self.model).any():
            reason = translate(self.lang, "in some condition the facility cannot be run")
            raise self._no_independent_model(reason)
        loss = option_values(self.model).coordination.to_numpy()[self.now]
        life_cycle = solve(life_cycle_model(self.model)).policy_array
        repaired = np.flatnonzero(rules.kinds_of(life_cycle) == "repair")
        can_be_listed = repaired.size and not isinstance(self.conditions.names, pd.MultiIndex)
        return {
            "loss": loss[self.at],
            "largest": loss.max(),
            "worst": self._state_name(*np.argwhere(loss == loss.max())[0]),
            "repaired": self.conditions.some(repaired) if can_be_listed else "",
            "grid": self.grids.shaded(loss, self.money.bare),
            "picture": self._picture(),
        }

    @_section
    def sensitivity(self) -> Facts:
        """The tornado's bars by input, and the states whose action some change of input alters."""
        if multiplications(self.model) > MAX_REPEATED_WORK:
            raise NotApplicableError(
                translate(
                    self.lang,
                    "This model is too large to solve twelve more times for a report. "
                    "In Python, amlib.sensitivity has no such limit.",
                )
            )
        changed = solve_changed(self.model)
        if not changed:
            raise NotApplicableError(
                translate(self.lang, "There is nothing to vary: every input to scale is 0.")
            )
        table = effects(self.best, changed, self.at)
        widest = table["gain"].abs().max()
        bars: dict[str, list[Facts]] = {}
        close_calls = np.zeros(self.policy.shape, bool)
        for (name, side), row in table.iterrows():
            policy = changed[name, side].policy_array[self.now]
            close_calls |= policy != self.policy
            action = rules.policy_in_words(self.model, policy, self.lang)[self.at]
            bar = {
                "setting": setting_in_words(name, row["setting"]),
                "value": row["value"],
                "gain": row["gain"],
                "width": f"{50 * abs(row['gain']) / (widest or 1):.1f}",
                "new_action": "" if action == self.actions[self.at] else action,
            }
            bars.setdefault(name, []).append(bar)
        return {
            "change": percent(CHANGE),
            "bars": bars,
            "value_moves": widest > 0,
            "trials": len(table),
            "action_changes": np.count_nonzero(table["policy"] != self.policy[self.at]),
            "close_calls": close_calls,
            "unchanged": np.count_nonzero(~close_calls),
        }

    @_section
    def error(self) -> Facts:
        """The estimation error: how often each action stays optimal, and the intervals."""
        if not self.draws:
            raise NotApplicableError(
                translate(
                    self.lang,
                    "Not known: no estimation error came with this model. To get it, estimate wear "
                    "or demand with amlib fit … --model IN --out OUT, and report on OUT. If you "
                    "have since renamed or moved OUT, do the same to the file OUT.draws.json "
                    "beside it.",
                )
            )
        error = uncertainty(self.model, **self.draws)
        agreement = error.agreement.to_numpy()[self.now]
        doubtful = agreement < LEAST_AGREEMENT
        critical_grid = None
        if error.critical_low is not None:
            critical_grid = self.grids.of_intervals(error.critical_low, error.critical_high)

        def cell(m: int, j: int) -> Cell:
            return Cell(percent(agreement[m, j]), "doubt" if doubtful[m, j] else "")

        return {
            "draws": error.draws,
            "notes": [translated(note, self.lang) for note in error.notes],
            "agreement": percent(agreement[self.at]),
            "agreeing": round(agreement[self.at] * error.draws),
            "threshold": percent(LEAST_AGREEMENT),
            "doubtful": doubtful.sum(),
            "low": error.value_low.iat[self.at],
            "high": error.value_high.iat[self.at],
            "loss": error.loss.to_numpy()[self.now].max(),
            "agreement_grid": self.grids.of_cells(cell),
            "value_grid": self.grids.of_intervals(error.value_low, error.value_high),
            "critical_grid": critical_grid,
        }

    @_section
    def assumptions(self) -> Facts:
        """Where the paper's assumptions fail, and where the policy lacks their shape."""
        table = check_assumptions(self.model)
        ordered = not isinstance(self.economies.names, pd.MultiIndex)
        compound = not ordered or isinstance(self.conditions.names, pd.MultiIndex)
        failures = table["where"][table["holds"].eq(False)].to_dict()
        if not compound:
            failures.pop("ordered states", None)  # the only parts are a forecast's periods
        broken = {}
        letters = set()
        for name, places in failures.items():
            # Only the places of numbered assumptions have a Japanese wording.
            if self.lang == "ja" and not name.startswith("("):
                places = ""
            broken[name] = [translated(place, self.lang) for place in places.split("; ")]
            letters.update(_LETTERS.findall(places))
        irregular = []
        if ordered:
            irregular = rules.irregular_conversions(
                self.policy == 0, self.economies, self.conditions
            )
        return {
            "broken": broken,
            "letters": letters,
            "compound": compound,
            "unchecked": list(table.index[table["holds"].isna()]),
            "ordered": ordered,
            "irregular": irregular,
        }

    @_section
    def inputs(self) -> Facts:
        """The model's own figures. `thetas` has Θ, or its least and most, or nothing."""
        discount = self.model.discount
        theta = self.model.theta
        return {
            "interest": f"{100 * (1 / discount - 1):,.4g}%" if discount else "",
            "thetas": [] if theta is None else sorted({np.min(theta), np.max(theta)}),
            "caption": Money(self.model.unit, 0, self.lang).caption,
            **input_grids(self.model, self.economies, self.conditions),
        }

    def _no_independent_model(self, reason: str) -> NotApplicableError:
        """The error that leaves out the value of coordination."""
        message = translate(
            self.lang,
            "This part compares the rules above with a repair plan made without seeing demand, for "
            "a facility that stays open for ever. No such plan can be made here, because {reason}.",
            reason=reason,
        )
        return NotApplicableError(message)

    def _state_name(self, m: int, j: int) -> str:
        """'economic state 3, condition 5', or the condition alone if there is one economy."""
        if self.economies.size == 1:
            return self.conditions.one(j)
        return self.economies.one(m) + translate(self.lang, ", ") + self.conditions.one(j)

    def _life_in_words(self, life: float) -> str:
        """A mean economic life, as a number of periods."""
        if np.isnan(life) or 1e6 <= life < np.inf:
            return translate(self.lang, "over a million")
        return typeset(f"{life:,.0f}" if life >= 1000 or not life else f"{life:.1f}")

    def _action_cell(self, kind: str, action: str, close_call: bool = False) -> Cell:
        """An action made short enough for a table."""
        text = translate(self.lang, "Convert") if kind == "convert" else action
        if self.model.condition_names is None:
            text = text.replace(f"{self.conditions.noun} ", "")
        return Cell(text, f"action {kind} close" if close_call else f"action {kind}")

    def _picture(self) -> str:
        """V along Θ, as SVG in base 64; empty if there is no path or it would take long."""
        if self.critical.why_not or self.all_states > MAX_PLOT_STATES:
            return ""
        from amlib.practice.report.picture import coordination_picture  # loads matplotlib

        return coordination_picture(self.model, self.state, self.money)
