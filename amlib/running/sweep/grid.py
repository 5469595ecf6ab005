"""From parameters and their values to a list of cases, each with a clean name."""

import hashlib
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import product
from os import PathLike
from typing import Any

from amlib.errors import ModelError, did_you_mean
from amlib.practice.tables.cells import tidy
from amlib.practice.tables.disk import as_path
from amlib.practice.tables.text import MEGABYTE, decode, read_bytes
from amlib.running.sweep.values import (
    Typed,
    check_thousands,
    model_files,
    refuse_too_many,
    shortened,
    values_of,
)

_LONGEST_NAME = 120
_OUTPUTS = ("figures_dir", "results_file")
_GRID_FORM = "Give one line a parameter, such as `theta: 0:300:20` or `discount: [0.94, 0.96]`."


def read_grid(path: str | PathLike[str]) -> list[tuple[str, list[Any]]]:
    """Each parameter of a YAML file with its values, as text."""
    import yaml

    path = as_path(path, "grid")
    text = decode(read_bytes(path, MEGABYTE), path.name, None, "Save it as UTF-8.")
    # Japanese keyboards type the first two; YAML takes neither for a space, nor a tab.
    text = re.sub(r"(?m)^(\w+)：", r"\1: ", text).replace("\t", " ").replace("\xa0", " ")
    try:
        # Nodes keep the text as typed. Loaded values would not: YAML reads 1:30:5 as 5405.
        root = yaml.compose(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f", line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", None) or "it cannot be read"
        raise ModelError(f"{path.name}{place} is not YAML: {problem}. {_GRID_FORM}") from None
    if not isinstance(root, yaml.MappingNode):
        raise ModelError(f"{path.name} names no parameters. {_GRID_FORM}")
    pairs = []
    for key, node in root.value:
        items = node.value if isinstance(node, yaml.SequenceNode) else [node]
        if not all(isinstance(each, yaml.ScalarNode) and each.value for each in (key, *items)):
            raise ModelError(f"{path.name}, line {key.start_mark.line + 1}: {_GRID_FORM}")
        if isinstance(node, yaml.SequenceNode):
            typed = text[node.start_mark.index : node.end_mark.index]
            check_thousands(f"{path.name}: {key.value}", typed.strip("[]").split(","))
        values: list[Any] = [None if item.value == "~" else Typed(item.value) for item in items]
        if _spelling(key.value) == "model_file":
            files = [file for value in values for file in model_files(value)]
            values = [None if file is None else path.parent / file for file in files]
        pairs.append((key.value, values))
    return pairs


def axes_of(given: Iterable[tuple[str, Any]], defaults: Mapping[str, Any]) -> dict[str, list[Any]]:
    """The distinct values of each parameter, in the order of the notebook's `defaults`."""
    known = [name for name in defaults if name not in _OUTPUTS]
    axes = {}
    for typed, values in given:
        name = _spelling(typed)
        if name not in known:
            raise ModelError(
                f"There is no parameter {typed!r} to sweep.{did_you_mean(name, known)} "
                f"The parameters are {', '.join(known)}."
            )
        if name in axes:
            raise ModelError(f"{name} is given twice. Give all its values in one list.")
        axes[name] = values_of(name, values, defaults[name])
    if not axes:
        raise ModelError("There is nothing to sweep. Give values, such as --theta 0:300:20.")
    refuse_too_many(math.prod(map(len, axes.values())))
    return {name: axes[name] for name in known if name in axes}


def cases_of(axes: Mapping[str, list[Any]]) -> dict[str, dict[str, Any]]:
    """Every combination of values, under a name that is safe as a file's."""
    # One model file for all cases does not tell them apart, and so is left out of their names.
    named = dict(axes)
    if len(axes) > 1 and len(axes.get("model_file", [])) == 1:
        del named["model_file"]
    parts = map(_name_parts, named, named.values())
    cases = {}
    for name_parts, values in zip(product(*parts), product(*axes.values())):
        name = "_".join(name_parts)
        if len(name) > _LONGEST_NAME:
            name = _safe_name(name)
        cases[name] = dict(zip(axes, values))
    return cases


def _spelling(name: str) -> str:
    """A parameter's name as Python spells it."""
    return tidy(name).replace("-", "_")


def _name_parts(name: str, values: list[Any]) -> list[str]:
    """A name for each value: a short one, unless that would not tell two values apart."""
    short = [_name_part(name, shortened(value)) for value in values]
    uses = Counter(part.casefold() for part in short)  # as some file systems compare names
    parts = []
    for part, value in zip(short, values):
        in_full = not isinstance(value, str) and repr(shortened(value)) == repr(value)
        if in_full or uses[part.casefold()] == 1:
            parts.append(part)
        else:
            parts.append(_safe_name(f"{name}={value!r}"))
    return parts


def _name_part(name: str, value: Any) -> str:
    """One parameter's part of a case's name, such as theta=60."""
    part = f"{name}={value}"
    if isinstance(value, str) and re.fullmatch(r"[a-z][a-z0-9.-]*", value):
        return part
    return _safe_name(part) if isinstance(value, str | list | dict) else part


def _safe_name(name: str) -> str:
    """Safe on any file system, with a digest that keeps apart the names that now look alike."""
    safe = re.sub(r"[^\w.=+-]", "-", name).encode()[:80].decode(errors="ignore")
    return f"{safe}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"
