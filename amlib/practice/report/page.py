"""Filling in the report's template, and writing it to a file."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from amlib.errors import ModelError
from amlib.model import Model, require_model
from amlib.practice.tables.disk import as_path, write_atomically

# Every report starts with these very bytes, now and in later versions. No other file is replaced.
SIGNATURE = "<!doctype html><!-- amlib report, format "
FORMAT = 1
LANGUAGES = ("en", "ja")


def write_report(
    model: Model,
    path: str | PathLike[str],
    *,
    state: Any = None,
    deterioration: Any = None,
    economy: Any = None,
    demand: Any = None,
    notes: Sequence[str] = (),
    lang: str = "en",
) -> None:
    """Write the page that `amlib report` writes: one HTML file, which needs no other.

    Parameters
    ----------
    model : Model
        The facility.
    path : str or Path
        A name ending in .html. An earlier report there is replaced; any other file is refused.
    state : (m, j), optional
        The state that the facility is in now, as numbers from 1 or as names. Without it, the
        worked figures are for the middle economic state and the best condition. With a forecast
        it is a state of period 1, whose name has the period in it: ((1, "busy"), "good").
    deterioration, economy, demand : optional
        Draws of the estimated tables, and the fit of demand, as `uncertainty` takes them. The
        warnings of that fit are shown at the top. Draws hold none, so put those of a fit of wear
        in `notes`.
    notes : list of str
        Plain text to show at the top, such as where the figures came from.
    lang : {"en", "ja"}
        The language of every sentence and figure. Your own names and notes stay as they are.

    Raises
    ------
    ModelError
        If `path` is some other file, or the state, the draws or the language cannot be used.

    Examples
    --------
    >>> import amlib, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     page = pathlib.Path(folder, "port.html")
    ...     amlib.write_report(amlib.port_case(), page, state=(3, 5))
    ...     "Repair to condition 1" in page.read_text(encoding="utf-8")
    True
    """
    # These load Jinja and the estimators, which the command line does not need in order to start.
    from amlib.practice.model_files.draws import INTRODUCTIONS
    from amlib.practice.report.findings import Findings
    from amlib.practice.report.japanese import translated
    from amlib.practice.report.templating import render

    require_model(model, "write_report")
    if lang not in LANGUAGES:
        raise ModelError(f"lang is {lang!r}. Give 'en' or 'ja'.")
    path = as_path(path, "path")
    _check_target(path)
    draws = {"deterioration": deterioration, "economy": economy, "demand": demand}
    if isinstance(notes, str):
        notes = [notes]
    fit_warnings = [
        translated(f"{INTRODUCTIONS['demand']} {message}", lang)
        for message in getattr(demand, "warnings", ())  # A fit has them, and draws do not.
    ]
    found = Findings(model, state, draws, lang)
    body = render(
        "report.html",
        lang,
        model=model,
        found=found,
        here=found.here,
        money=found.money,
        notes=[*fit_warnings, *notes],
    )
    page = f"{SIGNATURE}{FORMAT} -->\n{body}\n"
    _check_target(path)  # again, as a large model takes a while
    write_atomically(path, page.encode(errors="replace"))


def _check_target(path: Path) -> None:
    """Refuse a name that is not a web page's, and a file that is not an earlier report."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise ModelError(f"The report is a web page, so its name must end in .html, unlike {path}.")
    if path.is_file():
        with path.open("rb") as file:
            if file.read(len(SIGNATURE)) == SIGNATURE.encode():
                return
    if path.exists():
        raise ModelError(
            f"{path} exists and is not an amlib report, so it was left alone. "
            "Choose another name for the report (--out)."
        )
