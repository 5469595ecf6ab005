"""What a worker does. Bytes come in and bytes go out, so no disk need be shared."""

import platform
import re
import tempfile
import warnings
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from amlib.errors import ConvergenceError, ModelError
from amlib.model import Model
from amlib.running.sweep.case import NUMBERS, case_csv, case_model, case_table
from amlib.running.sweep.case_file import read_case_file
from amlib.running.workers import Workers, too_slow
from amlib.version import __version__

_LIBRARIES = ("numpy", "scipy", "pandas", "matplotlib", "papermill", "ipykernel")
_NO_FILE = re.compile(r"^FileNotFoundError|No such file|^ModelError: There is no file")


@dataclass(frozen=True)
class Job:
    """One case with its notebook, or a batch of cases with none."""

    cases: dict[str, dict[str, Any]]
    models: dict[str, bytes]
    notebook: bytes | None
    version: str
    timeout: float | None = None  # seconds for each case
    has_results_file: bool = True  # whether the notebook takes that parameter


@dataclass
class Outcome:
    """By the name of the case: its CSV text or why it failed, and its executed notebook."""

    tables: dict[str, str] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    notebooks: dict[str, bytes] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)


def run_job(job: Job) -> Outcome:
    """What the job's cases give. A case that fails stops no other."""
    if job.version != __version__:
        problem = f"Its worker has amlib {__version__}. Install {job.version} there."
        return Outcome(failures=dict.fromkeys(job.cases, problem))
    outcome = Outcome(versions=_versions())
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        for name, data in job.models.items():
            Path(scratch, name).write_bytes(data)
        if job.notebook:
            _run_notebook(job, job.notebook, Path(scratch), outcome)
        elif job.timeout:
            _solve_in_time(job, job.timeout, outcome)
        else:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "The repair-cost scale")  # `make_plan` gave it
                _solve_directly(job, Path(scratch), outcome)
    return outcome


def _run_notebook(job: Job, notebook: bytes, scratch: Path, outcome: Outcome) -> None:
    """Execute the job's one case, and add what it gives to `outcome`."""
    from amlib.running.kernel import failure_of

    [(name, parameters)] = job.cases.items()
    source = scratch / "case.ipynb"
    target = scratch / "executed.ipynb"
    results = scratch / "case-results.csv"
    source.write_bytes(notebook)
    if job.has_results_file:
        parameters = parameters | {"results_file": results.name}
    failure = failure_of(source, parameters, scratch, target, timeout=job.timeout, fork=True)
    if target.exists():
        outcome.notebooks[name] = target.read_bytes()
    if _NO_FILE.search(failure):
        if not failure.endswith((".", "?")):
            failure += "."
        failure += " A case runs in a scratch folder, so give each file's absolute path."
    if failure:
        outcome.failures[name] = failure.removeprefix("ModelError: ")
        return
    try:
        outcome.tables[name] = read_case_file(results)
    except ModelError as error:
        outcome.failures[name] = str(error)


def _solve_in_time(job: Job, timeout: float, outcome: Outcome) -> None:
    """Solve each case in another process, since only a process can be stopped."""
    waiting = list(job.cases)
    while waiting:
        with Workers(1) as worker:
            # An empty job first, so that the start-up counts against no case.
            worker.submit(run_job, replace(job, cases={}, timeout=None)).result()
            while waiting:
                name = waiting.pop(0)
                alone = replace(job, cases={name: job.cases[name]}, timeout=None)
                try:
                    ended = worker.submit(run_job, alone).result(timeout)
                except TimeoutError:
                    outcome.failures[name] = too_slow(timeout)
                    break
                outcome.tables |= ended.tables
                outcome.failures |= ended.failures


def _solve_directly(job: Job, scratch: Path, outcome: Outcome) -> None:
    """Solve each case in this process, and add what it gives to `outcome`."""

    @cache
    def loaded(file: str | None) -> Model:
        """The model in one of the job's files, or else the port."""
        return case_model(scratch / file if file else None)

    for name, parameters in job.cases.items():
        theta, discount, scale = map(parameters.get, NUMBERS)
        try:
            model = case_model(loaded(parameters.get("model_file")), theta, discount, scale)
            outcome.tables[name] = case_csv(case_table(model, scale))
        except ModelError as error:
            outcome.failures[name] = str(error)
        except (ConvergenceError, ArithmeticError, MemoryError, ValueError) as error:
            outcome.failures[name] = f"{type(error).__name__}: {error}"


@cache
def _versions() -> dict[str, str]:
    """The versions of amlib, Python and the libraries in this process."""
    from importlib import metadata  # slow to import

    versions = {"amlib": __version__, "python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[library] = metadata.version(library)
    return versions
