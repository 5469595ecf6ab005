"""A sweep's folder: claiming it, keeping each result as it comes, and writing the table."""

import json
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

from amlib.errors import ModelError, warn
from amlib.practice.tables.disk import PARTIAL_SUFFIX, write_atomically
from amlib.running.sweep.case import csv_text
from amlib.running.sweep.case_file import csv_rows
from amlib.running.sweep.gather import CaseTables, gathered_rows
from amlib.running.sweep.job import Outcome
from amlib.running.sweep.plan import Plan, digest
from amlib.version import __version__

FORMAT = 1
MANIFEST = "sweep.json"
TABLE = "results.csv"
_KEYS = {
    "amlib",
    "finished",
    "inputs",
    "table",
    "unit",
    "versions",
    "parameters",
    "failures",
    "cases",
}
# Earlier releases whose case notebook, by its digest, gave the table that today's gives.
_SAME_RESULTS = {
    ("1.0.0", "1dfe5eeaa04e9b9940e1ecc346e96fc3e6aa1a5fed702cdc26d609c374472b19"),
    ("1.1.0", "b24e76aa1cf8e99a3f81e01991339d79508602c6332cf4f50ecb43edbec408f4"),
}
_LOCK = ".lock"
_PARTS = ".parts"
_IGNORED_FILES = (_LOCK, ".DS_Store", "Thumbs.db", "desktop.ini", ".gitkeep")
_PARTIALS = f".{'?' * 32}{PARTIAL_SUFFIX}"


def read_manifest(folder: Path) -> dict[str, Any]:
    """The contents of sweep.json, if it is one that this version can read."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        version = manifest["amlib_sweep_format"]
    except (FileNotFoundError, NotADirectoryError, ValueError, LookupError, TypeError):
        version = None
    if version is None or (version == FORMAT and not manifest.keys() >= _KEYS):
        raise ModelError(f"{folder} is not a sweep's folder: it has no sound {MANIFEST}.")
    if version != FORMAT:
        raise ModelError(
            f"{folder} is a sweep in format {version}, and this amlib reads format {FORMAT}. "
            "Upgrade amlib."
        )
    return manifest


def kept_outcomes(folder: Path) -> Iterator[Outcome]:
    """What the cases that have ended so far gave."""
    for part in sorted((folder / _PARTS).glob("*.json")):
        with suppress(ValueError, TypeError):  # a damaged part's cases run again
            yield Outcome(**json.loads(part.read_bytes()))


@contextmanager
def claimed(path: Path, plan: Plan) -> Iterator["Folder"]:
    """The folder for this plan, locked against other sweeps until the process lets go or dies."""
    from filelock import FileLock, Timeout

    _earlier_manifest(path)  # someone else's folder does not even get a lock file
    path.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(path / _LOCK).acquire(timeout=0)
    except Timeout:
        raise ModelError(f"Another sweep is running in {path}. Wait for it to end.") from None
    with lock:
        yield Folder(path, plan)


class Folder:
    """A case is done once its rows are in a part file, which is written after its notebook."""

    def __init__(self, path: Path, plan: Plan) -> None:
        self.path = path
        self.plan = plan
        self._failures: dict[str, str] = {}
        self._tables = CaseTables()
        self._versions: list[dict[str, str]] = []
        earlier = _earlier_manifest(path)
        for outcome in kept_outcomes(path):
            with suppress(ValueError, TypeError):
                self._remember(outcome)
        conflict = earlier and self._conflict(earlier)
        if conflict:
            raise ModelError(
                f"{path} holds a sweep {conflict}. Nothing was run or overwritten. "
                "Give a new folder, or delete this one."
            )
        for stale in earlier.get("failures", {}).keys() - plan.cases.keys():
            self._notebook(Path(stale).name).unlink(missing_ok=True)
        for partial in path.rglob(_PARTIALS):
            partial.unlink()
        self._written = earlier.get("table", {})
        self._write_manifest(finished=False)
        for name, data in plan.models.items():
            known = earlier.get("inputs", {}).get("models", {}).get(name)
            _write_keeping_edits(path / "cases" / name, data, known)

    def missing(self) -> list[str]:
        """The cases still to run. Those that failed before get another try."""
        finished = self._tables.of_finished_cases()
        return [
            name
            for name in self.plan.cases
            if name not in finished or (self.plan.notebook and not self._notebook(name).exists())
        ]

    def keep(self, outcome: Outcome) -> None:
        """Store what a job gave: first its notebooks, then its tables."""
        for name, notebook in outcome.notebooks.items():
            write_atomically(self._notebook(name), notebook)
        if outcome.tables:
            part = json.dumps({"tables": outcome.tables, "versions": outcome.versions})
            write_atomically(self.path / _PARTS / f"{uuid.uuid4().hex}.json", part)
        self._remember(outcome)

    def finish(self) -> None:
        """Write results.csv in the order of the grid, whatever order the cases ended in."""
        finished = self._tables.of_finished_cases()
        for name in self._tables.without_table - finished.keys():
            self._failures.setdefault(
                name, "The notebook wrote no results file, though other cases did."
            )
        table = csv_text(gathered_rows(self.plan.axes, self._done(), finished))
        # Excel takes a file for UTF-8 only if it has a byte-order mark.
        data = table.encode("utf-8" if table.isascii() else "utf-8-sig")
        _write_keeping_edits(self.path / TABLE, data, self._written.get("sha256"))
        rows = csv_rows(table)
        columns = next(rows)
        length = sum(1 for _ in rows)
        self._written = {"sha256": digest(data), "rows": length, "columns": columns}
        self._write_manifest(finished=True)
        if self._tables.without_table and not self._tables.written and self.plan.has_results_file:
            warn("The notebook sets results_file, but no case wrote a table there.")

    def failures_in_order(self) -> dict[str, str]:
        """Why each failed case failed, in the order of the grid."""
        return {name: self._failures[name] for name in self.plan.cases if name in self._failures}

    def _done(self) -> dict[str, dict[str, Any]]:
        """The parameters of each case that has succeeded, in the order of the grid."""
        finished = self._tables.of_finished_cases()
        return {
            name: parameters
            for name, parameters in self.plan.cases.items()
            if name in finished and name not in self._failures
        }

    def _notebook(self, name: str) -> Path:
        """Where a case's executed notebook is kept."""
        return self.path / "cases" / f"{name}.ipynb"

    def _remember(self, outcome: Outcome) -> None:
        """Add a job's tables, failures and versions to those known."""
        self._tables.add(outcome.tables)
        self._failures |= outcome.failures
        if outcome.versions and outcome.versions not in self._versions:
            self._versions.append(outcome.versions)

    def _conflict(self, earlier: dict[str, Any]) -> str:
        """How the folder's earlier sweep differs from this plan; "" if it may carry on."""
        held = self._tables.of_finished_cases().keys() | earlier["cases"].keys()
        if not held:
            return ""
        before = earlier["inputs"]
        now = self.plan.digests()
        if before["models"] != now["models"]:
            return "of another model, or the model file has changed"
        if bool(before["notebook"]) != bool(now["notebook"]):
            return "made with notebooks" if before["notebook"] else "made without notebooks"

        same_notebook = before["notebook"] == now["notebook"]
        released = (earlier["amlib"], before["notebook"]) in _SAME_RESULTS
        if not (same_notebook or (released and self.plan.shipped)):
            return "of another notebook, or the notebook has changed"
        if earlier["amlib"] != __version__ and not released:
            return f"made by amlib {earlier['amlib']}"

        left_out = held - self.plan.cases.keys()
        if not left_out:
            return ""
        added = [name for name in self.plan.axes if name not in earlier["parameters"]]
        if added:
            return f"that did not vary {', '.join(added)}"
        dropped = [name for name in earlier["parameters"] if name not in self.plan.axes]
        if dropped:
            return f"that also set {', '.join(dropped)}"
        return f"with cases that this grid leaves out, such as {min(left_out)}"

    def _write_manifest(self, finished: bool) -> None:
        """Write sweep.json."""
        manifest = {
            "amlib_sweep_format": FORMAT,
            "amlib": __version__,
            "finished": finished,
            "inputs": self.plan.digests(),
            "table": self._written,
            "unit": self.plan.unit,
            "versions": self._versions,
            "parameters": self.plan.axes,
            "failures": self.failures_in_order(),
            "cases": self._done(),
        }
        text = json.dumps(manifest, indent=1, ensure_ascii=False)
        write_atomically(self.path / MANIFEST, text + "\n")


def _earlier_manifest(path: Path) -> dict[str, Any]:
    """The manifest of an earlier run, or {} in an empty folder. Any other folder is refused."""
    if path.is_file():
        raise ModelError(f"{path} is a file. Give a folder for the sweep.")
    names = [each.name for each in path.glob("*") if not each.match(_PARTIALS)]
    if MANIFEST in names:
        return read_manifest(path)
    others = sorted(set(names).difference(_IGNORED_FILES))
    if others:
        raise ModelError(
            f"{path} holds other work, such as {others[0]}. Nothing was run or overwritten. "
            "Give a new or empty folder."
        )
    return {}


def _write_keeping_edits(path: Path, data: bytes, known: str | None) -> None:
    """Write a file, first setting aside any version of it that the user has edited."""
    present = digest(path.read_bytes()) if path.exists() else None
    if present == digest(data):
        return
    if present not in (None, known):
        spares = (path.with_stem(f"{path.stem}-edited-{n}") for n in count(1))
        spare = path.rename(next(each for each in spares if not each.exists()))
        warn(f"{path} had been edited. Your version is kept as {spare.name}.")
    write_atomically(path, data)
