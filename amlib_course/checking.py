"""Self-checks for the exercises, which say what is wrong without giving the answer away."""

from collections.abc import Callable, Iterable
from importlib import import_module
from typing import Any

import numpy as np

from amlib.errors import ModelError

Judge = Callable[[Any], str | None]


def check(exercise: str, answer: Any, *, strict: bool = False) -> None:
    """Say whether `answer` is right for an exercise such as "3.1", and if not, why not.

    With `strict`, as in the worked solutions, anything but a right answer raises AssertionError.
    """
    judge = find_judge(exercise)
    if answer is None or answer is ...:
        fault, message = "not answered", f"Exercise {exercise} is waiting for your answer."
    else:
        fault = judge(answer) or ""
        message = f"Exercise {exercise}: " + (f"not yet. {fault}" if fault else "right.")
    if strict and fault:
        raise AssertionError(message)
    print(message)


def find_judge(exercise: str) -> Judge:
    """Exercise "3.1" is judged by `exercise_1` in exercises/notebook_03.py."""
    try:
        notebook, number = map(int, str(exercise).split("."))
        module = import_module(f"amlib_course.exercises.notebook_{notebook:02}")
        return getattr(module, f"exercise_{number}")
    except (ValueError, ModuleNotFoundError, AttributeError):
        raise ModelError(f"There is no exercise {exercise!r}. Give one such as '3.1'.") from None


def compare(
    answer: Any,
    right: Any,
    hint: str,
    mistakes: Iterable[tuple[Any, str]] = (),
    within: float = 0.006,
) -> str | None:
    """What is wrong with a numerical answer, or None. `mistakes` pairs likely slips with advice."""
    expected = np.asarray(right, dtype=float)
    wanted = f"an array of shape {expected.shape}" if expected.ndim else "one number"
    try:
        given = np.asarray(answer, dtype=float)
    except (TypeError, ValueError):
        return f"The answer should be {wanted}, and yours is a {type(answer).__name__}."
    if given.shape != expected.shape:
        return f"The answer should be {wanted}, and yours has shape {given.shape}."
    close = np.isclose(given, expected, rtol=0, atol=within)
    if close.all():
        return None
    for slip, advice in mistakes:
        if np.allclose(given, np.asarray(slip, dtype=float), rtol=0, atol=within):
            return advice
    place = tuple(np.argwhere(~close)[0])
    what = f"Entry {', '.join(str(i + 1) for i in place)}, counting from 1," if place else "That"
    if np.isnan(given[place]):
        return f"{what} is not a number. {hint}"
    return f"{what} is too {'high' if given[place] > expected[place] else 'low'}. {hint}"
