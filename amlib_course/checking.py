"""Self-checks for the exercises, which say what is wrong without giving the answer away."""

from collections.abc import Callable, Iterable
from importlib import import_module
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib_course.language import _, wrapped

Judge = Callable[[Any], str | None]


def check(exercise: str, answer: Any, *, strict: bool = False) -> None:
    """Say whether `answer` is right for an exercise such as "3.1", and if not, why not.

    A right answer is followed by its reason, where the exercise asks for one. With `strict`, as in
    the worked solutions, which give their own reasons, any other answer raises AssertionError.
    """
    judge = find_judge(exercise)
    is_right = False
    if answer is None or answer is ...:
        message = _("Exercise {exercise} is waiting for your answer.").format(exercise=exercise)
    else:
        fault = judge(answer)
        if fault:
            message = _("Exercise {exercise}: not yet. {fault}")
            message = message.format(exercise=exercise, fault=fault)
        else:
            is_right = True
            message = _("Exercise {exercise}: right.").format(exercise=exercise)
    if strict and not is_right:
        raise AssertionError(message)
    print(message)
    reasons = getattr(import_module(judge.__module__), "REASONS", {})
    if is_right and not strict and exercise in reasons:
        print(wrapped(_(reasons[exercise])))


def check_discount(discount: float) -> None:
    """Stop a lesson at its first cell, before a loop that could never end."""
    if not isinstance(discount, Real) or not 0 <= float(discount) < 1:
        message = _(
            "discount is {discount!r}, but it must be a number from 0 to just below 1, such as "
            "0.96. At 1 or more, money earned for ever has no finite value. Change it in the "
            "first cell, and run the cells again from the top."
        )
        raise ModelError(message.format(discount=discount))


def find_judge(exercise: str) -> Judge:
    """Exercise "3.1" is judged by `exercise_1` in exercises/notebook_03.py."""
    try:
        notebook, number = map(int, str(exercise).split("."))
        module = import_module(f"amlib_course.exercises.notebook_{notebook:02}")
        return getattr(module, f"exercise_{number}")
    except (ValueError, ModuleNotFoundError, AttributeError):
        message = _("There is no exercise {exercise!r}. Give one such as '3.1'.")
        raise ModelError(message.format(exercise=exercise)) from None


def compare(
    answer: Any,
    right: Any,
    hint: str,
    mistakes: Iterable[tuple[Any, str]] = (),
    within: float = 0.006,
    *,
    labels: int = 0,
    form: str = "",
) -> str | None:
    """What is wrong with a numerical answer, or None. `mistakes` pairs likely slips with advice.

    The first `labels` entries name a state or a rule, so "too high" would give them away.
    `form` words the shape wanted, where the usual words would not do.
    """
    expected = np.asarray(right, dtype=float)
    wanted = form or _shape_in_words(expected.shape)
    try:
        given = np.asarray(answer, dtype=float).squeeze()
    except (TypeError, ValueError):
        return _("Give {wanted}, and nothing else.").format(wanted=wanted)
    if given.shape != expected.squeeze().shape:
        reply = _("Give {wanted}. Yours is {yours}.")
        if isinstance(answer, pd.Series) and not expected.shape:
            reply += _(" On a pandas table, .sum() and .max() give one result for each column.")
        return reply.format(wanted=wanted, yours=_shape_in_words(given.shape))
    given = given.reshape(expected.shape)
    close = np.isclose(given, expected, rtol=0, atol=within)
    if close.all():
        return None
    slips = [(np.asarray(slip, dtype=float), advice) for slip, advice in mistakes]
    for slip, advice in slips:
        if np.allclose(given, slip, rtol=0, atol=within):
            return advice
    if not close.ravel()[:labels].all():
        return _("That is not the one. {hint}").format(hint=hint)
    decimals = int(np.ceil(-np.log10(2 * within)))
    if _roughly(given, expected, within, decimals):
        if decimals == 1:
            return _("That is close. Give one decimal.")
        return _("That is close. Give {count} decimals.").format(count=_count(decimals))
    for slip, advice in slips:
        if _roughly(given, slip, within, decimals):
            return advice
    place = tuple(np.argwhere(~close)[0])
    what = _("That")
    if place:
        entry = ", ".join(str(i + 1) for i in place)
        what = _("Entry {entry}, counting from 1,").format(entry=entry)
    if np.isnan(given[place]):
        reply = _("{what} is not a number. {hint}")
    elif given[place] > expected[place]:
        reply = _("{what} is too high. {hint}")
    else:
        reply = _("{what} is too low. {hint}")
    return reply.format(what=what, hint=hint)


def _roughly(given: np.ndarray, target: np.ndarray, within: float, decimals: int) -> bool:
    """Whether each entry is the target's, perhaps rounded to fewer decimals than were asked for."""
    rounded = np.any([_is_a_rounding(given, target, d) for d in range(decimals)], axis=0)
    near = np.isclose(given, target, rtol=0.1)  # 0.3 rounds to 0, but is not close to it.
    return bool((np.isclose(given, target, rtol=0, atol=within) | (rounded & near)).all())


def _is_a_rounding(given: np.ndarray, target: np.ndarray, decimals: int) -> Any:
    """Whether `given` is the target rounded, with a half going either way, or cut short."""
    scaled = np.round(target * 10**decimals, 6)  # so that the last bits cannot decide a half
    roundings = [np.floor(scaled + 0.5), np.ceil(scaled - 0.5), np.trunc(scaled)]
    return np.isclose(given * 10**decimals, roundings, rtol=0, atol=1e-6).any(axis=0)


def _shape_in_words(shape: tuple[int, ...]) -> str:
    if not shape:
        return _("one number")
    if len(shape) == 1:
        return _("one flat list of {count} numbers").format(count=_count(shape[0]))
    return _("a table of {shape} numbers").format(shape=" × ".join(map(str, shape)))


def _count(n: int) -> str:
    words = _("no one two three four five six seven eight nine").split()
    return words[n] if n < len(words) else str(n)
