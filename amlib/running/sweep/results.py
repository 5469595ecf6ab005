"""A sweep as its folder holds it, finished or not."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from amlib.errors import ModelError, warn
from amlib.practice.tables.cells import as_text
from amlib.practice.tables.disk import as_path
from amlib.running.sweep.case import csv_text
from amlib.running.sweep.folder import TABLE, kept_outcomes, read_manifest
from amlib.running.sweep.gather import CaseTables, gathered_rows
from amlib.running.sweep.grid import cases_of
from amlib.running.sweep.results_table import finished_table, lists_states, read_as_written

_COUNTS = ("m", "j", "policy", "independent_policy")
_FAILURES_SHOWN = 5


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """A sweep, as `sweep` and `load_sweep` give it.

    Attributes
    ----------
    folder : Path
        Where the sweep is kept.
    results : DataFrame
        The cases' tables, with their parameters. The case notebook gives one row for each state,
        with both models' results; a notebook that writes no table gives one row.
    parameters : dict
        The values of each parameter that was set.
    failures : dict
        Why each failed case failed, by its name. Such a case has no rows.
    versions : list of dict
        The versions of Python and the libraries: one dict for each environment that ran a case.
    unit : str
        The model's unit of money.
    missing : int
        How many cases are still to run: 0, unless the sweep was loaded with `partial`.
    """

    folder: Path
    results: pd.DataFrame
    parameters: dict[str, list[Any]]
    failures: dict[str, str]
    versions: list[dict[str, str]]
    unit: str
    missing: int = 0

    def __repr__(self) -> str:
        solved = self.results["case"].nunique()
        failed = len(self.failures)
        lines = [f"Sweep in {self.folder}: {solved:,} solved, {failed:,} failed"]
        if self.missing:
            lines[0] += f", {self.missing:,} missing"
        for name, values in self.parameters.items():
            shown = ", ".join(map(str, values[:6]))
            if len(values) > 6:
                first = ", ".join(map(str, values[:3]))
                shown = f"{first}, …, {values[-1]} ({len(values):,} values)"
            lines.append(f"{name}: {shown}")
        listed = list(self.failures.items())[:_FAILURES_SHOWN]
        lines += [f"Failed, {name}: {reason}" for name, reason in listed]
        if failed > len(listed):
            lines.append(f"{failed - len(listed):,} more are in .failures")
        lines.append(f".results has {len(self.results):,} rows")
        if lists_states(self.results.columns):
            lines[-1] += ", one for each case and state"
        return "\n  ".join(lines)


def load_sweep(folder: str | PathLike[str], *, partial: bool = False) -> Sweep:
    """Read back the folder that `sweep` or `amlib sweep` wrote.

    Parameters
    ----------
    folder : path
        The sweep's folder. Nothing is written there.
    partial : bool
        Whether to accept a sweep that is stopped or still running. Its finished cases are given,
        with a warning that counts the others.

    Returns
    -------
    Sweep
        The gathered table, the parameters and the failures.

    Raises
    ------
    ModelError
        If the folder holds no sweep, or without `partial` one that has not finished.

    Warns
    -----
    ModelWarning
        If cases are missing, or results.csv has been saved again by another program.

    Examples
    --------
    >>> import amlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = amlib.sweep(folder, theta="0:1:0.5", notebooks=False, progress=False)
    ...     amlib.load_sweep(folder).parameters
    {'theta': [0, 0.5, 1]}
    """
    folder = as_path(folder, "folder")
    manifest = read_manifest(folder)
    if manifest["finished"] and (folder / TABLE).exists():
        return _as_sweep(folder, manifest, finished_table(folder / TABLE, manifest))

    kept = CaseTables()
    for outcome in kept_outcomes(folder):
        kept.add(outcome.tables)
    tables = kept.of_finished_cases()
    cases = cases_of(manifest["parameters"])
    done = {name: parameters for name, parameters in cases.items() if name in tables}
    state = (
        f"The sweep in {folder} has not finished: {len(done):,} of {len(cases):,} cases are done"
    )
    if not partial:
        raise ModelError(
            f"{state}. Run the same command again to go on, or read those that are done with "
            "load_sweep(folder, partial=True)."
        )
    missing = len(cases) - len(done)
    warn(f"{state}, and {missing:,} are missing.")
    table = csv_text(gathered_rows(manifest["parameters"], done, tables))
    results = read_as_written(table.encode(), manifest | {"cases": done})
    return _as_sweep(folder, manifest, results, missing)


def _as_sweep(
    folder: Path, manifest: dict[str, Any], results: pd.DataFrame, missing: int = 0
) -> Sweep:
    """The Sweep with this table, its counts made integers and its text unescaped."""
    of_states = lists_states(results.columns)
    for name, column in results.items():
        if of_states and name in _COUNTS and column.dtype.kind == "f":
            if ((column.abs() < 1e15) & (column == column.round())).all():
                results[name] = column.astype(int)
        elif column.dtype.kind == "O":
            escaped = filter(_is_escaped, column.dropna().unique())
            unescaped = {text: text[1:] for text in escaped}
            if unescaped:
                results[name] = column.replace(unescaped)
    recorded = {key: manifest[key] for key in ("parameters", "failures", "versions", "unit")}
    return Sweep(folder, results, **recorded, missing=missing)


def _is_escaped(text: Any) -> bool:
    """Whether text has the apostrophe that `as_text` puts before a formula."""
    return isinstance(text, str) and text != "" and as_text(text[1:]) == text
