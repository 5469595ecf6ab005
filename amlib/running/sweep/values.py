"""The values of one parameter: read from typed text, or taken from Python as they are."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal, localcontext
from itertools import islice, pairwise
from os import PathLike, fspath
from typing import Any

import numpy as np

from amlib.errors import ModelError, warn
from amlib.practice.tables.cells import tidy
from amlib.practice.tables.numbers import parse_number
from amlib.running.sweep.case import NUMBERS, is_unset, number

MAX_CASES = 50_000
_COMMA = re.compile("[,，、]")
_BETWEEN_FILES = re.compile(r"(?:(?<=\.toml|\.xlsx)|(?<=\bnone|\bnull))\s*[,，、]\s*", re.I)
_INTEGER = re.compile(r"[-+]?\d{1,100}")


class Typed(str):
    """Text from the command line or a grid file. It may spell a number, a range or None."""


def values_of(name: str, given: Any, default: Any) -> list[Any]:
    """The distinct values in `given`, for a parameter with this default in the notebook."""
    if isinstance(given, str) and name != "model_file":
        items = _COMMA.split(given)
        if not isinstance(default, str):
            check_thousands(name, items)
        # From Python, one string stands for itself unless it can only be meant as typed text.
        if isinstance(given, Typed) or len(items) > 1 or _is_range(given) or _is_number(default):
            items = [Typed(item) for item in items]
        given = items
    elif isinstance(given, Mapping):
        raise ModelError(f"{name} is a dict. Give a list, or a range such as '0:300:20'.")
    elif isinstance(given, str) or not np.iterable(given):
        given = [given]
    values: list[Any] = []
    for item in islice(given, MAX_CASES + 1):
        values += _read(name, item, default)
        refuse_too_many(len(values))
    if not values:
        raise ModelError(f"{name} has no values. Give at least one.")
    if name == "model_file":
        return list(dict.fromkeys(values))
    distinct = {json.dumps(value): value for value in values}  # 1, 1.0 and True differ
    return list(distinct.values())


def model_files(item: Any) -> list[Any]:
    """The models in one entry. A comma parts them only after a whole name: it may be in one."""
    items = _BETWEEN_FILES.split(item) if isinstance(item, str) else [item]
    return [None if is_unset(each) else each for each in items]


def check_thousands(name: str, items: list[str]) -> None:
    """Question a list, cut at its commas, in which two items look like one number such as 1,200.

    A step of less than tenfold, as in 60,120, reads as a list, and a larger one is doubted. Only
    what no list would hold, such as the 000 of 1,000, is refused.
    """
    for left, right in pairwise(items):
        head = tidy(left)
        tail = re.fullmatch(r"(\d{3})(?:[.:].*)?", right.rstrip())
        if not tail or re.match(r"0\d", head):
            continue
        pair = f"{head},{tail[1]}"
        joined = f"{head}{tail[1]}"
        if int(tail[1]) < 100:
            raise ModelError(
                f"{name} seems to have a thousands comma, in {pair}. Write {joined}: commas "
                "separate the values."
            )
        if _INTEGER.fullmatch(head) and 0 < 10 * abs(int(head)) < int(tail[1]):
            warn(f"{name}: {pair} is taken as two values. If it is one, write {joined}.")


def refuse_too_many(count: int) -> None:
    """Refuse a grid of this many cases if that is past the limit."""
    if count > MAX_CASES:
        raise ModelError(
            f"This grid is past the limit of {MAX_CASES:,} cases. Take a larger step, "
            "or use amlib.theta_path, which solves for every Θ at once."
        )


def shortened(value: Any) -> Any:
    """A float to 15 digits, and as an int if it is whole. Anything else as it is."""
    if not isinstance(value, float):
        return value
    value = float(f"{value:z.15g}")
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def _read(name: str, item: Any, default: Any) -> Iterable[Any]:
    """The values that one item stands for."""
    if name == "model_file":
        return model_files(item)
    text = tidy(item) if isinstance(item, str) else ""
    if name == "lang" and text.lower() in ("en", "ja"):
        return [text.lower()]
    if name in NUMBERS:
        return _range(name, text) if ":" in text else [shortened(number(name, item))]
    if ":" in text and _is_number(default) and (isinstance(item, Typed) or _is_range(text)):
        return _range(name, text)
    if not isinstance(item, Typed):
        return [_as_given(name, item)]
    if isinstance(default, str):
        return [item.strip()]
    if _is_range(text):
        return _range(name, text)
    if _spells_number(text) or (_is_number(default) and parse_number(text) is not None):
        return [_typed_number(text)]
    if is_unset(text):
        return [None]
    if text.lower() in ("true", "false"):
        return [text.lower() == "true"]
    return [item.strip()]


def _as_given(name: str, item: Any) -> Any:
    """A Python value in the plain types that papermill can write into a cell."""
    if isinstance(item, np.floating):
        item = float(str(item))  # a float32's 0.1 is 0.1
    elif isinstance(item, np.generic | np.ndarray):
        item = item.tolist()
    if isinstance(item, str | PathLike):
        return str(fspath(item))
    if item is None or isinstance(item, int) or (isinstance(item, float) and math.isfinite(item)):
        return item
    if isinstance(item, list):
        return [_as_given(name, each) for each in item]
    if isinstance(item, dict) and all(isinstance(key, str) for key in item):
        return {key: _as_given(name, each) for key, each in item.items()}
    if isinstance(item, Decimal) and item.is_finite():
        return float(item)
    raise ModelError(
        f"{name} has the value {str(item)[:60]}, which cannot be passed to a notebook. Give finite "
        "numbers, text, True, False or None, or lists or dicts of them."
    )


def _is_number(default: Any) -> bool:
    """Whether a parameter's default is a number."""
    return isinstance(default, int | float)


def _spells_number(text: str) -> bool:
    """Whether text is a number. A leading zero marks a code or a time, such as 007."""
    return parse_number(text) is not None and not re.match(r"0\d", text)


def _is_range(text: str) -> bool:
    """Whether text is START:END:STEP."""
    parts = tidy(text).split(":")
    return len(parts) == 3 and all(map(_spells_number, parts))


def _typed_number(text: str) -> Any:
    """The number that text spells: an int if it is whole."""
    if _INTEGER.fullmatch(text):
        return int(text)
    value = parse_number(text)
    return shortened(value) if shortened(value) == value else value


def _range(name: str, text: str) -> Iterator[Any]:
    """The values of START:END:STEP, with the end among them if a step lands on it."""
    parts = text.split(":")
    if len(parts) != 3 or not all(part and number(name, part) is not None for part in parts):
        raise ModelError(f"{name} is {text!r}. A range is START:END:STEP, such as 0:300:20.")
    numbers = [_typed_number(part.strip()) for part in parts]
    start, end, step = (Decimal(repr(each)) for each in numbers)  # in which 0.1 is exact
    if step == 0:
        raise ModelError(f"{name} is {text!r}, whose step is zero. Give a step such as 20.")
    with localcontext(prec=120):
        steps = (end - start) / step
    if steps < 0:
        raise ModelError(
            f"{name} is {text!r}, an empty range: it steps away from its end. "
            "Swap the start and the end."
        )
    count = int(steps) + 1
    refuse_too_many(count)
    if name not in NUMBERS and all(isinstance(each, int) for each in numbers):
        return (numbers[0] + i * numbers[2] for i in range(count))
    return (shortened(float(start + i * step)) for i in range(count))
