"""What amlib raises and warns of."""

import inspect
import warnings
from collections.abc import Iterable
from difflib import get_close_matches


class ModelError(ValueError):
    """Bad input. The message names the field, the row counted from 1, and what to do.

    Examples
    --------
    >>> import amlib
    >>> amlib.port_case().replace(benefit=[0, 6, "high", 18, 24])
    Traceback (most recent call last):
    amlib.errors.ModelError: benefit entry 3 is 'high', which is not a real number.
    """


class NotApplicableError(ModelError):
    """The model is sound, but this analysis or plot has no meaning for it.

    Examples
    --------
    >>> import amlib
    >>> by_demand = amlib.port_case(theta=[40, 60, 80, 110, 140])
    >>> amlib.theta_path(by_demand)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    amlib.errors.NotApplicableError: The path along Θ does not apply: ...
    """


class ConvergenceError(RuntimeError):
    """A computation could not reach an accurate answer, and so gives none.

    Examples
    --------
    >>> import amlib
    >>> amlib.solve(amlib.port_case().replace(discount=1 - 1e-15))  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    amlib.errors.ConvergenceError: ... the discount factor is too close to 1 for floating point.
    """


class ModelWarning(UserWarning):
    """Input was accepted after a small correction, or with a doubt worth knowing.

    Examples
    --------
    >>> import warnings, amlib
    >>> with warnings.catch_warnings(action="error", category=amlib.ModelWarning):
    ...     amlib.port_case().replace(benefit=[12], economy=[[0.999]])
    Traceback (most recent call last):
    amlib.errors.ModelWarning: economy row 1 sums to 0.999 and was rescaled to 1.
    """


def warn(message: str) -> None:
    """Give a ModelWarning that points at the user's own line."""
    frame = inspect.currentframe()
    level = 1
    # functools stands between the user and every table that is built on first use.
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in ("amlib", "functools"):
        frame = frame.f_back
        level += 1
    warnings.warn(message, ModelWarning, stacklevel=level)


def require_type(value: object, expected: type, caller: str, advice: str) -> None:
    """Refuse an argument of the wrong kind, which would else fail far from the user's line."""
    if not isinstance(value, expected):
        raise ModelError(
            f"{caller} needs a {expected.__name__}, but got {type(value).__name__}. {advice}"
        )


def did_you_mean(name: object, known: Iterable[object]) -> str:
    """A sentence suggesting the nearest known name, or nothing if none is near."""
    spellings = {str(each).casefold(): str(each) for each in known}
    nearest = get_close_matches(str(name).casefold(), spellings, n=1, cutoff=0.5)
    return f" Did you mean {spellings[nearest[0]]!r}?" if nearest else ""
