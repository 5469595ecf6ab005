"""What the two subjects of `amlib fit`, deterioration and demand, have in common."""

import argparse
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.model import Model
from amlib.practice.model_files.model_format import not_a_number, number_in

DRAWS = 200
SEED = 0
JSON_FORMAT = 1


@dataclass(frozen=True)
class Fitted:
    """All that a fit has to print and to write. `amlib.cli.fit_output` does the writing.

    Attributes
    ----------
    text : str
        The fit, as it is printed.
    fields : dict
        For --json.
    plot, tidy : callable
        They give the axes for --plot, and the records that were used for --tidy.
    model : Model or None
        For --out.
    change : str
        What is new in that model.
    draws, doubts : dict
        As `save_draws` takes them.
    """

    text: str
    fields: dict[str, Any]
    plot: Callable[[], Any]
    tidy: Callable[[], pd.DataFrame]
    model: Model | None = None
    change: str = ""
    draws: dict[str, np.ndarray] = field(default_factory=dict)
    doubts: dict[str, list[str]] = field(default_factory=dict)


def number(text: str) -> float:
    """Read an option's number as a model file would, such as -650,000,000.

    Parameters
    ----------
    text : str

    Returns
    -------
    float

    Raises
    ------
    argparse.ArgumentTypeError
        If it is not a number.
    """
    value = number_in(text)
    if value is None:
        raise argparse.ArgumentTypeError(not_a_number(text))
    return value


def given_options(options: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    """Pick out the options that the user gave.

    Parameters
    ----------
    options : Namespace
    names : list of str
        Options that default to None.

    Returns
    -------
    dict
        The value of each that was given, by name.
    """
    return {name: vars(options)[name] for name in names if vars(options)[name] is not None}


def refuse_options(options: argparse.Namespace, names: Iterable[str], reason: str) -> None:
    """Refuse some options that would otherwise be ignored.

    Parameters
    ----------
    options : Namespace
    names : list of str
        Options that default to None.
    reason : str
        Follows their flags in the message.

    Raises
    ------
    ModelError
        If any was given.
    """
    flags = [f"--{name.replace('_', '-')}" for name in given_options(options, names)]
    if flags:
        raise ModelError(f"{', '.join(flags)}: {reason}")


def as_json(**fields: Any) -> str:
    """Write a fit as JSON, after the number of its format.

    Parameters
    ----------
    **fields : object
        Its keys and values.

    Returns
    -------
    str
    """
    # JSON has no NaN: reading it back turns each into null.
    plain = json.loads(json.dumps({"format": JSON_FORMAT, **fields}), parse_constant=lambda _: None)
    return json.dumps(plain)
