"""A policy as a few rules in words."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from amlib import labels
from amlib.fields import Flags, Ints
from amlib.model import Model
from amlib.practice.report.catalogue import translate
from amlib.practice.report.wording import States
from amlib.solvers.solution import ACTION_KINDS, action_kinds

_MOST_LETTERS = 4_000  # about two printed pages of rules
_MOST_RULES = 30


class Action(NamedTuple):
    """An action as the page shows it.

    Attributes
    ----------
    kind : {"convert", "leave", "repair"}
    words : str
        Such as 'Repair to condition 1'.
    """

    kind: str
    words: str


class Rule(NamedTuple):
    """What to do in some conditions, or to one part.

    Attributes
    ----------
    subject : str
        The conditions, or the part.
    cases : dict
        For each `Action`, the states in which to take it, in words.
    """

    subject: str
    cases: dict[Action, str]


class Irregularity(NamedTuple):
    """Conditions in which conversion is not at the lowest levels of demand.

    Attributes
    ----------
    shape : {"high", "middle", "scattered"}
        Where the economic states that convert lie.
    conditions, economies : str
        In words.
    """

    shape: str
    conditions: str
    economies: str


def kinds_of(policy: Ints) -> np.ndarray:
    """Name the kind of each action.

    Parameters
    ----------
    policy : ndarray, M×K
        0 to convert, else the condition after repair.

    Returns
    -------
    ndarray, M×K
        "convert", "leave" or "repair".
    """
    return np.array(ACTION_KINDS, dtype=object)[action_kinds(policy)]


def policy_in_words(model: Model, policy: Ints, lang: str = "en") -> np.ndarray:
    """Word each action.

    Parameters
    ----------
    model : Model
    policy : ndarray, M×K
        0 to convert, else the condition after repair.
    lang : {"en", "ja"}

    Returns
    -------
    ndarray, M×K
        'Convert the site', 'Do nothing', 'Repair to condition 1' and the like.
    """
    words = labels.in_words(model.condition_names, model.shape[1])
    table = np.empty(policy.shape, object)
    for j, column in enumerate(policy.T):
        for action in np.unique(column):
            table[column == action, j] = _move(model.condition_names, words, j, action - 1, lang)
    return table


def _move(names: labels.Names, words: list[str], j: int, k: int, lang: str) -> str:
    """The move from condition j to k in words, with both counted from 0, and −1 to convert."""
    if k < 0:
        return translate(lang, "Convert the site")
    if k == j:
        return translate(lang, "Do nothing")
    if isinstance(names, pd.MultiIndex):
        repairs = [
            translate(lang, "{part} to {condition}", part=part, condition=new)
            for part, old, new in zip(names.names, names[j], names[k])
            if old != new
        ]
        return translate(lang, "Repair {parts}", parts=translate(lang, ", ").join(repairs))
    if names:
        target = translate(lang, "to {name}", name=words[k])
    else:
        target = translate(lang, "to condition {number}", number=words[k])
    if k < j:
        return translate(lang, "Repair {target}", target=target)
    return translate(lang, "Move {target}", target=target)


def condition_rules(
    actions: np.ndarray, kinds: np.ndarray, economies: States, conditions: States
) -> list[Rule]:
    """Make one rule for each set of conditions that are treated alike.

    Parameters
    ----------
    actions, kinds : ndarray, M×K
        From `policy_in_words` and `kinds_of`.
    economies, conditions : States

    Returns
    -------
    list of Rule
        Empty if they would be too long to read.
    """
    alike = _positions(map(tuple, actions.T))
    if len(alike) > _MOST_RULES:
        return []
    rules = []
    letters = 0
    for column, js in alike.items():
        rule = Rule(conditions.some(js), {})
        letters += len(rule.subject)
        for words, ms in _positions(column).items():
            where = economies.some(ms) if economies.size > 1 else ""
            rule.cases[Action(kinds[ms[0], js[0]], words)] = where
            letters += len(words + where)
        rules.append(rule)
    return rules if letters <= _MOST_LETTERS else []


def part_rules(model: Model, policy: Ints, lang: str) -> list[Rule]:
    """Say in which of its own conditions each part of a facility is repaired.

    Parameters
    ----------
    model : Model
    policy : ndarray, M×K
    lang : {"en", "ja"}

    Returns
    -------
    list of Rule
        One for each part; empty unless the model has several.
    """
    names = model.condition_names
    if not isinstance(names, pd.MultiIndex):
        return []
    running = policy > 0
    rules = []
    for level, part in enumerate(names.names):
        codes, values = pd.factorize(names.get_level_values(level))
        repaired = running & (codes[policy - 1] != codes)
        conditions = States(
            translate(lang, "condition"), tuple(map(str, values)), len(values), lang
        )
        frequencies = [
            _how_often(repaired[:, codes == code].sum(), running[:, codes == code].sum(), lang)
            for code in range(len(values))
        ]
        cases = {action: conditions.some(js) for action, js in _positions(frequencies).items()}
        rules.append(Rule(str(part), cases))
    return rules


def _how_often(repairs: int, states_that_run: int, lang: str) -> Action:
    """Whether a part is repaired never, sometimes or always, of the states that keep it."""
    if not states_that_run:
        return Action("convert", translate(lang, "Convert the site"))
    if not repairs:
        return Action("leave", translate(lang, "Never repair"))
    if repairs == states_that_run:
        return Action("repair", translate(lang, "Always repair"))
    return Action("repair", translate(lang, "Sometimes repair"))


def irregular_conversions(
    converts: Flags, economies: States, conditions: States
) -> list[Irregularity]:
    """Find where the policy converts at one level of demand, but not at a lower one.

    Parameters
    ----------
    converts : ndarray of bool, M×K
    economies, conditions : States

    Returns
    -------
    list of Irregularity
        One for each set of conditions that are treated alike, and at most 30.
    """
    irregular = []
    for column, js in _positions(map(tuple, converts.T)).items():
        ms = np.flatnonzero(column).tolist()
        if ms == list(range(len(ms))):
            continue
        if ms[-1] - ms[0] >= len(ms):
            shape = "scattered"
        elif column[-1]:
            shape = "high"
        else:
            shape = "middle"
        irregular.append(Irregularity(shape, conditions.some(js), economies.some(ms)))
    return irregular[:_MOST_RULES]


def _positions(items: Iterable[Hashable]) -> dict[Any, list[int]]:
    """The positions at which each distinct item stands."""
    positions = defaultdict(list)
    for position, item in enumerate(items):
        positions[item].append(position)
    return positions
