"""Running a sweep: what is missing goes to the workers, and what comes back is kept."""

import math
import sys
from collections.abc import Iterator, Mapping
from concurrent.futures import CancelledError, Executor
from contextlib import AbstractContextManager
from os import PathLike
from pathlib import Path
from typing import Any

from amlib.errors import ModelError, warn
from amlib.fields import whole_number
from amlib.practice.tables.disk import as_path
from amlib.running.cluster import cluster
from amlib.running.sweep.case import number
from amlib.running.sweep.folder import claimed
from amlib.running.sweep.grid import read_grid
from amlib.running.sweep.job import Job, Outcome, run_job
from amlib.running.sweep.notebook import read_notebook
from amlib.running.sweep.plan import Plan, make_plan
from amlib.running.sweep.results import Sweep, load_sweep
from amlib.running.workers import SerialExecutor, Workers, completed
from amlib.version import __version__

# About this many rows, with no notebooks, are solved sooner than a worker could start.
_ROWS_A_BATCH = 2_000
_FAILURES_LISTED = 50
_LONGEST_TIMEOUT = 1_000_000


def sweep(
    out: str | PathLike[str],
    grid: Mapping[str, Any] | str | PathLike[str] | None = None,
    *,
    model: Any = None,
    notebook: str | PathLike[str] | None = None,
    notebooks: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    timeout: Any = None,
    **parameters: Any,
) -> Sweep:
    """Run a notebook for every combination of parameters, and gather one table.

    The same call again runs only what is missing. A case that fails stops no other: it is listed
    in the result's `failures`, with a warning.

    Parameters
    ----------
    out : path
        A new or empty folder, or that of an earlier run of this sweep.
    grid : dict or path, optional
        Parameters and their values, or a YAML file of them.
    model : Model, path or a list of them, optional
        Another name for `model_file`. By default, the paper's port.
    notebook : path, optional
        Any notebook with a cell tagged "parameters". By default, the case notebook. If it writes
        a CSV file to its parameter `results_file`, those files are gathered.
    notebooks : bool
        False writes the same table with no kernels.
    jobs : int, optional
        How many cases to run at once; by default, one a core.
    scheduler : str, optional
        The address of a Dask scheduler whose workers are to run the cases.
    progress : bool
        Whether to show a progress bar.
    timeout : float, optional
        The seconds that one case may take. A case that takes longer is stopped, and fails.
    **parameters
        `theta`, `discount`, `repair_cost_scale`, `model_file` or `lang`: one value, a list or
        array, or a range that includes its end, such as "0:300:20". None is the model's own value.
        The parameters of your own notebook arrive there as you list them here.

    Returns
    -------
    Sweep
        The gathered table, and the failures. The executed notebooks are in `out`/cases.

    Raises
    ------
    ModelError
        Before anything runs, if the grid is unsound or the folder holds other work.

    Warns
    -----
    ModelWarning
        If any case failed.

    Examples
    --------
    >>> import amlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     done = amlib.sweep(folder, theta=[0, 60, 120], notebooks=False, progress=False)
    >>> done.results.query("m == 3 and j == 3").policy.tolist()
    [1, 3, 3]
    """
    out = as_path(out, "out")
    if sys.platform == "emscripten" and (notebooks or scheduler or timeout):
        raise ModelError(
            "A browser cannot start the processes that this sweep needs. "
            "Give notebooks=False, and no scheduler or timeout, to solve the cases in turn."
        )
    given: list[tuple[str, Any]] = [*parameters.items()]
    if grid is not None:
        given += grid.items() if isinstance(grid, Mapping) else read_grid(grid)
    if model is not None:
        given.append(("model_file", model))
    # Programs older than the time limit sweep their notebook's own `timeout` with this keyword.
    if notebook and timeout is not None and "timeout" not in dict(given):
        _, defaults = read_notebook(Path(notebook))
        if "timeout" in defaults:
            warn(
                "timeout is passed to your notebook, which has a parameter of that name. To set "
                "a time limit, give that parameter in `grid`, and the limit as timeout=."
            )
            given.append(("timeout", timeout))
            timeout = None
    plan = make_plan(given, notebook, notebooks)
    failures = run_plan(plan, out, jobs, scheduler, progress, timeout)
    if failures:
        warn(failure_list(failures, plan, out))
    return load_sweep(out)


def run_plan(
    plan: Plan,
    out: Path,
    jobs: int | None,
    scheduler: str | None,
    progress: bool,
    timeout: Any = None,
) -> dict[str, str]:
    """Bring the folder `out` up to the plan, and return the failures."""
    from tqdm import tqdm

    if jobs is not None and scheduler:
        raise ModelError("jobs counts this machine's workers. With a scheduler, leave it out.")
    jobs = None if jobs is None else whole_number("jobs", jobs)
    timeout = number("timeout", timeout)
    if timeout is not None and not 0 < timeout <= _LONGEST_TIMEOUT:
        raise ModelError(
            f"timeout is {timeout:g}. Give the seconds that one case may take, above 0 and at "
            f"most {_LONGEST_TIMEOUT:,}."
        )
    with claimed(out, plan) as folder:
        missing = folder.missing()
        with (
            _executor(plan, len(missing), jobs, scheduler, timeout) as executor,
            tqdm(
                total=len(plan.cases),
                initial=len(plan.cases) - len(missing),
                unit="case",
                disable=not progress,
                mininterval=0.1 if sys.stderr and sys.stderr.isatty() else 2,
            ) as bar,
        ):
            for job, future in completed(executor, run_job, _jobs(plan, missing, timeout)):
                try:
                    outcome = future.result()
                except CancelledError:
                    raise ModelError(
                        "The scheduler was lost. Run the same command again to go on."
                    ) from None
                except Exception as error:
                    outcome = Outcome(failures=dict.fromkeys(job.cases, f"Not run: {error}"))
                folder.keep(outcome)
                bar.update(len(job.cases))
        folder.finish()
    return folder.failures_in_order()


def failure_list(failures: dict[str, str], plan: Plan, out: Path) -> str:
    """The failed cases and their reasons, for the end of a run."""
    lines = [f"{len(failures):,} of {len(plan.cases):,} cases failed:"]
    lines += [f"  {name}: {reason}" for name, reason in failures.items()][:_FAILURES_LISTED]
    if len(failures) > _FAILURES_LISTED:
        lines.append(f"  The rest are listed in {out / 'sweep.json'}.")
    if plan.notebook:
        lines.append(f"Their notebooks are in {out / 'cases'}.")
    return "\n".join(lines)


def _executor(
    plan: Plan, missing: int, jobs: int | None, scheduler: str | None, timeout: float | None
) -> AbstractContextManager[Executor]:
    """Where the `missing` cases run: on the cluster, in this process, or in local workers."""
    if scheduler and missing:
        return cluster(scheduler)
    is_small = not (plan.notebook or timeout) and missing * plan.states <= _ROWS_A_BATCH
    if is_small or sys.platform == "emscripten":
        return SerialExecutor()
    return Workers(jobs)


def _jobs(plan: Plan, names: list[str], timeout: float | None) -> Iterator[Job]:
    """The named cases as jobs: one to a job with a notebook, and else in batches."""
    size = 1 if plan.notebook else min(100, math.ceil(_ROWS_A_BATCH / plan.states))
    for start in range(0, len(names), size):
        cases = {name: plan.cases[name] for name in names[start : start + size]}
        needed = {case.get("model_file") for case in cases.values()}
        models = {name: data for name, data in plan.models.items() if name in needed}
        yield Job(cases, models, plan.notebook, __version__, timeout, plan.has_results_file)
