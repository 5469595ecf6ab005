"""`amlib report`: one HTML page for a decision."""

import argparse
from pathlib import Path
from typing import Any

from amlib import labels
from amlib.cli.recording import recorded_warnings
from amlib.cli.theta import add_theta_option, with_theta
from amlib.errors import ModelError, did_you_mean
from amlib.model import Model
from amlib.practice.model_files.draws import load_estimation_error, repeat_fit_warnings
from amlib.practice.model_files.models import load_model
from amlib.practice.report.catalogue import translate
from amlib.practice.report.forecast import present_economies
from amlib.practice.report.japanese import translated
from amlib.practice.report.page import LANGUAGES, write_report
from amlib.practice.report.wording import States
from amlib.practice.tables.cells import label_key

_NAMES_SHOWN = 8


def add_parser(commands: Any) -> None:
    """Add `report` and its options to the command line.

    Parameters
    ----------
    commands : argparse subparsers
    """
    parser = commands.add_parser(
        "report",
        help="write one HTML page that says what to do, and how sure that is",
        description="Write one HTML page that opens offline. It includes the estimation error "
        "that amlib fit left beside the model, if there is any.",
    )
    parser.add_argument("model", metavar="MODEL", type=Path, help="a model file, .toml or .xlsx")
    add_theta_option(parser)
    parser.add_argument(
        "--out",
        metavar="FILE",
        type=Path,
        help="default: MODEL with .html for its ending. Only an earlier report is replaced",
    )
    parser.add_argument(
        "--state",
        metavar="M,J",
        help="today's economic state and condition, by name or by number from 1",
    )
    parser.add_argument("--lang", choices=LANGUAGES, default="en", help="of the page (default: en)")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    """Write the report, with the warnings of reading the model at its top.

    Parameters
    ----------
    options : argparse.Namespace

    Raises
    ------
    ModelError
        If the model, the state or the name of the report cannot be used.
    """
    with recorded_warnings() as messages:
        model = load_model(options.model)
        draws = load_estimation_error(options.model, model)
        repeat_fit_warnings(options.model, model)
    lang = options.lang
    notes = [translated(message, lang) for message in messages]
    if options.theta is not None:
        model = with_theta(model, options.theta)
        file = options.model.name
        notes.append(
            translate(lang, "This report replaces the site value given in {file}.", file=file)
        )
    state = None if options.state is None else _state(options.state, model)
    out = options.out or options.model.with_suffix(".html")
    named = model.replace(name=model.name or options.model.stem)
    write_report(named, out, state=state, notes=notes, lang=lang, **draws)
    print(f"wrote {out}: open it in a browser")


def _state(text: str, model: Model) -> tuple[int, int]:
    """(m, j) from 1. Each comma is tried as the divide, since a name may hold commas too."""
    economies = present_economies(model).words
    conditions = States("", model.condition_names, model.shape[1]).words
    pairs = [(text[:i], text[i + 1 :]) for i, letter in enumerate(text) if letter in ",，、"]
    if not pairs:
        raise ModelError(
            f"--state is {text!r}. Give the economic state, a comma and the condition, as in 1,1."
        )
    for first, second in pairs:
        m = _number(first, economies)
        j = _number(second, conditions)
        if m and j:
            return m, j
    for first, second in pairs:
        if _number(first, economies):
            raise _unknown("condition", second, conditions)
    raise _unknown("economic state", pairs[0][0], economies)


def _number(text: str, words: list[str]) -> int | None:
    """A state's number, or None. A name wins: with ratings 5 to 1, the text 1 means rating 1."""
    if text in words:
        return words.index(text) + 1
    key = label_key(text)
    for keys in (list(map(label_key, words)), [str(n + 1) for n in range(len(words))]):
        if keys.count(key) == 1:
            return keys.index(key) + 1
    return None


def _unknown(what: str, text: str, words: list[str]) -> ModelError:
    """The error for a state that the model does not have."""
    problem = f"--state: there is no {what} {text.strip()!r}. Give a number from 1 to {len(words)}"
    if words == labels.in_words(None, len(words)):
        return ModelError(f"{problem}.")
    names = ", ".join(map(repr, words[:_NAMES_SHOWN]))
    if len(words) > _NAMES_SHOWN:
        names += ", …"
    return ModelError(f"{problem}, or a name: {names}.{did_you_mean(text, words)}")
