"""What the two halves of `amlib fit`, deterioration and demand, have in common."""

import argparse
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from amlib.model import Model
from amlib.practice.model_files.model_format import not_a_number, number_in

DRAWS = 200
SEED = 0
JSON_FORMAT = 1


@dataclass(frozen=True)
class Fitted:
    """All that a half has to print and to write. `amlib.cli.fit_output` does the writing."""

    text: str
    fields: dict[str, Any]  # for --json
    plot: Callable[[], Any]  # gives the axes, for --plot
    tidy: Callable[[], pd.DataFrame]  # gives the records that were used, for --tidy
    model: Model | None = None  # for --out
    change: str = ""  # what is new in that model
    draws: dict[str, np.ndarray] = field(default_factory=dict)
    doubts: dict[str, list[str]] = field(default_factory=dict)  # as `save_draws` takes them


def number(text: str) -> float:
    """A number as a model file takes it, such as -650,000,000."""
    if (value := number_in(text)) is None:
        raise argparse.ArgumentTypeError(not_a_number(text))
    return value


def flags(options: argparse.Namespace, names: Iterable[str], *, given: bool = True) -> str:
    """Those of these options that were given, or that were not, as the user types them."""
    found = [name for name in names if (vars(options)[name] is not None) == given]
    return ", ".join(f"--{name.replace('_', '-')}" for name in found)


def as_json(**fields: Any) -> str:
    # JSON has no NaN: reading it back turns each into null.
    plain = json.loads(json.dumps({"format": JSON_FORMAT, **fields}), parse_constant=lambda _: None)
    return json.dumps(plain)
