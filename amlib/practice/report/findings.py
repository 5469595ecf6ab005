"""Everything that the report says, worked out and formatted. The template holds the prose."""

import re
from collections.abc import Callable
from functools import cached_property, partial, wraps
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from amlib.analysis.assumptions import check_assumptions
from amlib.analysis.options import option_values
from amlib.analysis.path import theta_path
from amlib.errors import ModelError, NotApplicableError
from amlib.model import Model, state_position, theta_varies, without_moves
from amlib.practice.extensions import forecast_periods
from amlib.practice.report import rules
from amlib.practice.report.absent import absent
from amlib.practice.report.forecast import present_economies, spells
from amlib.practice.report.grids import Cell, StateGrids, grid
from amlib.practice.report.inputs import input_grids
from amlib.practice.report.japanese import translated
from amlib.practice.report.wording import Money, States, percent, periods, pick
from amlib.practice.risk.critical_theta import critical_theta_at
from amlib.practice.risk.estimation_error import uncertainty, work
from amlib.practice.risk.sensitivity import CHANGE, effects, setting_in_words, solve_changed
from amlib.solvers.independent import life_cycle_model
from amlib.solvers.iteration import solve
from amlib.solvers.solution import ACTION_KINDS

# Limits that keep a report within about a minute.
MAX_PATH_STATES = 400
MAX_PLOT_STATES = 150
MAX_REPEATED_WORK = 200_000_000
HORIZONS = (5, 10, 25, 50)
FIRM = 0.9

Part = SimpleNamespace


def part(find: Callable[[Any], dict[str, Any]]) -> cached_property[Part]:
    """A section's facts, or in `why_not` the reason that it does not apply."""

    @wraps(find)
    def attempt(self: Any) -> Part:
        try:
            return Part(why_not="", **find(self))
        except NotApplicableError as error:
            return Part(why_not=translated(str(error), self.lang))

    return cached_property(attempt)


class Findings:
    """One attribute for each section of the page."""

    def __init__(self, model: Model, state: Any, draws: dict[str, Any], lang: str = "en") -> None:
        self.model, self.chosen = model, state is not None
        self.lang, self.say = lang, partial(pick, lang)
        self.economies = present_economies(model, lang)
        noun = self.say("condition", "劣化状態")
        self.wear = States(noun, model.condition_names, model.shape[1], lang)
        # Tables and counts are of this period's states: with no forecast, all of them.
        self.now = slice(self.economies.size)
        self.at = state_position(model, state) if self.chosen else ((self.now.stop - 1) // 2, 0)
        if self.at[0] >= self.now.stop:
            raise ModelError(f"The state {state!r} is in a later period. Give one of period 1.")
        self.state = self.at[0] + 1, self.at[1] + 1
        self.draws = {name: tables for name, tables in draws.items() if tables is not None}
        self.best = solve(model)
        self.orders = rules.orders(model, self.best.policy_array[self.now], lang)
        self.kinds = rules.kinds_of(self.best.policy_array[self.now])
        self.money = Money(model.unit, np.abs(self.best.value_array[self.now]).max(), lang)
        self.grids = StateGrids(self.economies, self.wear, self.at, self.money)

    @part
    def here(self) -> dict[str, Any]:
        model, at = self.model, self.at
        theta = None if model.theta is None else np.broadcast_to(model.theta, model.shape[0])[at[0]]
        return {
            "chosen": self.chosen,
            "name": self._name(*at),
            "order": self.orders[at],
            "kind": self.kinds[at],
            "value": self.best.value_array[at],
            "benefit": self.best.benefit.iat[at],
            "cost": self.best.cost.iat[at],
            "theta": theta,
        }

    @part
    def advice(self) -> dict[str, Any]:
        outline = np.where(self.kinds == "repair", self.say("Repair", "修繕する"), self.orders)
        by_action, by_kind = (
            rules.rules(actions, self.kinds, self.economies, self.wear)
            for actions in (self.orders, outline)
        )
        policy = self.best.policy_array[self.now]
        by_part = [] if by_action else rules.part_rules(self.model, policy, self.lang)
        close = np.zeros(self.model.shape, bool)
        if not self.sensitivity.why_not:
            close = self.sensitivity.close

        def cell(m: int, j: int) -> Cell:
            return self._action_cell(self.kinds[m, j], self.orders[m, j], close[m, j])

        caption = self.say("The best action in each state", "各状態での最適な行動")
        return {
            "rules": by_action or by_part or by_kind,
            "exact": bool(by_action),
            "by_part": bool(by_part),
            "counts": {kind: np.count_nonzero(self.kinds == kind) for kind in ACTION_KINDS},
            "states": self.kinds.size,
            "any_close": close.any(),
            "grid": self.grids.of_cells(caption, cell),
        }

    @cached_property
    def later(self) -> Part | None:
        """How the advice in this economic state changes with a forecast; None without one."""
        count = forecast_periods(self.model)
        if count == 1:
            return None
        policy = self.best.policy_array[self.at[0] :: self.economies.size]
        kinds, orders = rules.kinds_of(policy), rules.orders(self.model, policy, self.lang)
        starts, words = spells(policy, self.lang)
        spans = States(self.say("period", "期"), tuple(words), len(words), self.lang)

        def cell(row: int, j: int) -> Cell:
            return self._action_cell(kinds[starts[row], j], orders[starts[row], j])

        economy = self.economies.one(self.at[0])
        caption = self.say(
            f"The best action by period, in {economy}", f"期ごとの最適な行動：{economy}"
        )
        repairs, closes = (kinds == "repair").any(axis=1), (kinds == "convert").all(axis=1)
        return Part(
            why_not="",
            periods=count,
            economy=economy,
            changes=len(starts) > 1,
            last_repair=np.flatnonzero(repairs)[-1] + 1 if repairs.any() and not repairs[-1] else 0,
            closed_from=np.flatnonzero(~closes).max(initial=-1) + 2 if closes[-1] else 0,
            grid=grid(caption, spans, self.wear, cell, (0, self.at[1])),
        )

    @part
    def value(self) -> dict[str, Any]:
        caption = self.say("Value in each state", "各状態の価値")
        return {"grid": self.grids.of_money(caption, self.best.value_array)}

    @part
    def life(self) -> dict[str, Any]:
        if self.model.theta is None:
            raise absent("no site value", self.lang)
        life = self.best.life.to_numpy()[self.now]
        in_words = partial(periods, lang=self.lang)
        caption = self.say("Expected periods until conversion", "転用までの期間の期待値")
        ended = self.best.life_distribution(self.state, max(HORIZONS)).cumsum()
        return {
            "mean": in_words(life[self.at]),
            "finite": np.isfinite(life[self.at]),
            "endless": np.isinf(life).any(),
            "all_endless": np.isinf(life).all(),
            "chances": {n: percent(ended[n]) for n in HORIZONS} if ended.max() >= 0.01 else {},
            "grid": self.grids.shaded(caption, life, in_words),
        }

    @part
    def critical(self) -> dict[str, Any]:
        if theta_varies(self.model):
            raise absent("many site values", self.lang)
        if self.best.policy_array.size <= MAX_PATH_STATES:
            shown = theta_path(self.model).critical.to_numpy()[self.now]
            offer = shown[self.at]
            caption = self.say(
                "Lowest site value at which to convert", "転用が最適となる最小の転用便益"
            )
            table = self.grids.of_money(caption, shown)
        elif work(self.model) <= MAX_REPEATED_WORK:
            offer = critical_theta_at(self.model, self.at)
            shown, table = np.array([offer]), None
        else:
            raise absent("too large for critical Θ", self.lang)
        value = self.best.value_array[self.at]
        return {
            "offer": offer,
            "forced": np.isinf(offer),
            "any_forced": table is not None and np.isinf(shown).any(),
            "any_negative": (shown[np.isfinite(shown)] < 0).any(),
            "grid": table,
            "most_states": MAX_PATH_STATES,
            "all_states": self.best.policy_array.size,
            "above_value": offer > value and self.money.bare(offer) != self.money.bare(value),
        }

    @part
    def apart(self) -> dict[str, Any]:
        if self.model.deterioration.ndim == 3:
            raise absent("wear by demand", self.lang)
        if without_moves(self.model).any():
            raise absent("cannot be run", self.lang)
        loss = option_values(self.model).coordination.to_numpy()[self.now]
        caption = self.say(
            "Value lost by deciding repairs apart", "修繕を別に決めることで失われる価値"
        )
        plan = solve(life_cycle_model(self.model)).policy_array[0]
        repaired = np.flatnonzero(plan != np.arange(1, len(plan) + 1))
        simple = repaired.size and not isinstance(self.model.condition_names, pd.MultiIndex)
        return {
            "loss": loss[self.at],
            "largest": loss.max(),
            "worst": self._name(*np.argwhere(loss == loss.max())[0]),
            "repaired": self.wear.some(repaired) if simple else "",
            "grid": self.grids.of_money(caption, loss),
            "picture": self._picture(),
        }

    @part
    def sensitivity(self) -> dict[str, Any]:
        if work(self.model) > MAX_REPEATED_WORK:
            raise absent("too large for sensitivity", self.lang)
        changed = solve_changed(self.model)
        if not changed:
            raise absent("nothing to vary", self.lang)
        table = effects(self.best, changed, self.at)
        widest = table["gain"].abs().max()
        inputs: dict[str, list[Part]] = {}
        for (name, side), row in table.iterrows():
            order = rules.orders(self.model, changed[name, side].policy_array, self.lang)[self.at]
            bar = Part(
                setting=setting_in_words(name, row["setting"]),
                value=row["value"],
                gain=row["gain"],
                width=f"{50 * abs(row['gain']) / (widest or 1):.1f}",
                order="" if order == self.orders[self.at] else order,
            )
            inputs.setdefault(name, []).append(bar)
        close = np.any(
            [each.policy_array != self.best.policy_array for each in changed.values()], axis=0
        )[self.now]
        return {
            "change": percent(CHANGE),
            "inputs": inputs,
            "moves": widest > 0,
            "trials": len(table),
            "flips": np.count_nonzero(table["policy"] != self.best.policy_array[self.at]),
            "close": close,
            "firm": np.count_nonzero(~close),
        }

    @part
    def error(self) -> dict[str, Any]:
        if not self.draws:
            raise absent("no draws", self.lang)
        spread = uncertainty(self.model, **self.draws)
        agreement = spread.agreement.to_numpy()[self.now]
        value = self.say("value", "価値")
        intervals = {value: (spread.value_low, spread.value_high)}
        if spread.critical_low is not None and spread.critical_high is not None:
            intervals[self.say("critical Θ", "臨界転用便益")] = (
                spread.critical_low,
                spread.critical_high,
            )

        def cell(m: int, j: int) -> Cell:
            return Cell(percent(agreement[m, j]), "doubt" if agreement[m, j] < FIRM else "")

        return {
            "tables": list(self.draws),
            "forecast": forecast_periods(self.model) > 1,
            "draws": spread.draws,
            "notes": [translated(note, self.lang) for note in spread.notes],
            "agreement": percent(agreement[self.at]),
            "agreeing": round(agreement[self.at] * spread.draws),
            "firm": percent(FIRM),
            "doubtful": np.count_nonzero(agreement < FIRM),
            "ends": [table.iat[self.at] for table in intervals[value]],
            "loss": spread.loss.to_numpy()[self.now].max(),
            "grids": [
                self.grids.of_cells(
                    self.say("How often the action stays the best", "行動が最適のままである割合"),
                    cell,
                ),
                *(self.grids.of_intervals(name, *ends) for name, ends in intervals.items()),
            ],
        }

    @part
    def assumptions(self) -> dict[str, Any]:
        table = check_assumptions(self.model)
        converts = self.kinds == "convert"
        ordered = not isinstance(self.economies.names, pd.MultiIndex)
        compound = not ordered or isinstance(self.wear.names, pd.MultiIndex)
        # Only the places of numbered assumptions have a Japanese wording.
        broken: dict[str, list[str]] = {
            name: where.split("; ") if name.startswith("(") or self.lang == "en" else []
            for name, where in table["where"][table["holds"].eq(False)].items()
            if compound or name != "ordered states"  # else the parts are a forecast's periods
        }
        shown = " ".join(place for places in broken.values() for place in places)
        return {
            "broken": {
                name: [translated(place, self.lang) for place in places]
                for name, places in broken.items()
            },
            "letters": set(re.findall(r"\b(?:[mnjk](?= [=≥])|B(?=\())", shown)),
            "compound": compound,
            "unchecked": list(table.index[table["holds"].isna()]),
            "ordered": ordered,
            "converts": converts.any(),
            "irregular": rules.irregular_conversions(converts, self.economies, self.wear)
            if ordered
            else [],
        }

    @part
    def inputs(self) -> dict[str, Any]:
        delta, theta = self.model.discount, self.model.theta
        return {
            "interest": f"{100 * (1 / delta - 1):,.4g}%" if delta else "",
            "thetas": [] if theta is None else list(dict.fromkeys((np.min(theta), np.max(theta)))),
            "grids": input_grids(self.model, self.economies, self.wear),
        }

    def _name(self, m: int, j: int) -> str:
        names = [self.economies.one(m)] * (self.economies.size > 1)
        return self.say(", ", "、").join([*names, self.wear.one(j)])

    def _action_cell(self, kind: str, order: str, close: bool = False) -> Cell:
        """An order made short enough for a table."""
        text = self.say("Convert", "転用") if kind == "convert" else order
        if self.model.condition_names is None:
            text = text.replace(f"{self.wear.noun} ", "")
        return Cell(text, f"action {kind}{' close' * bool(close)}")

    def _picture(self) -> str:
        if self.critical.why_not or self.best.policy_array.size > MAX_PLOT_STATES:
            return ""
        from amlib.practice.report.picture import coordination_picture  # loads matplotlib

        return coordination_picture(self.model, self.state, self.money)
