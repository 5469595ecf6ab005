"""Compare a result with the answer, and say what is wrong without giving the answer away."""

import io
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

import numpy as np


class WrongAnswerError(AssertionError):
    """Its message is the student's feedback, and never holds the right answer."""


def require(
    probe: Callable[[], Any],
    answer: Any,
    tolerance: float,
    hint: str,
    mistakes: list[tuple[Any, str]],
) -> None:
    """Raise WrongAnswerError unless `probe()` is close to `answer`."""
    with redirect_stderr(io.StringIO()), redirect_stdout(io.StringIO()) as printed:
        result = probe()
        _require_a_value(result, printed.getvalue())
        given = as_numbers(result)
    right = np.squeeze(answer)
    if given.shape != right.shape:
        wanted = "Give one number." if not right.ndim else "Your result has the wrong shape."
        raise WrongAnswerError(f"{wanted} Read the question again.")

    def near(target: Any, tolerance: float = tolerance) -> bool:
        return bool(np.all(np.abs(given - np.squeeze(target)) <= tolerance))

    if near(right):
        return
    for wrong, advice in mistakes:
        if near(wrong):
            raise WrongAnswerError(advice)
    if not right.ndim:
        if right % 1 == 0 and abs(given - right) < 1 - tolerance:
            raise WrongAnswerError("Give a whole number. Think about which way to round.")
        if 0 < right < 1 and near(100 * right, 100 * tolerance):
            raise WrongAnswerError("This looks like a percentage. Give a number between 0 and 1.")
    if near(right, 5 * tolerance):
        raise WrongAnswerError("Close, but not exact enough. Round only at the end.")
    if right.ndim or np.isnan(given):
        raise WrongAnswerError(f"Not right. {hint}")
    raise WrongAnswerError(f"Too {'high' if given > right else 'low'}. {hint}")


def as_numbers(value: Any) -> np.ndarray:
    """A student's result as a new array, with no axis of length 1."""
    try:
        return np.squeeze(np.array(value, dtype=float))
    except (TypeError, ValueError, OverflowError):
        raise WrongAnswerError("Your answer must be made of numbers.") from None


def _require_a_value(value: Any, printed: str) -> None:
    parts = value if isinstance(value, list) else [value]
    if all(part is ... or part is None for part in parts):
        if printed or any(part is None for part in parts):
            raise WrongAnswerError(
                "Your code gives no value. Printing is not enough: assign the result, or return it."
            )
        raise WrongAnswerError("No answer.")
