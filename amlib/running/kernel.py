"""Executing one notebook through papermill, in the Python that called us."""

import json
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbclient.exceptions import DeadKernelError
from papermill.exceptions import PapermillExecutionError

from amlib.practice.tables.disk import write_atomically
from amlib.running.forking import CAN_FORK, fork_server, leading_imports
from amlib.running.kernel_manager import ThisPython, kernel_environment
from amlib.running.workers import last_line, too_slow


def execute(
    source: Path,
    parameters: dict[str, Any],
    folder: Path,
    target: Path | None,
    *,
    timeout: float | None = None,
    fork: bool = False,
) -> Any:
    """Run the notebook `source` in `folder`, in a new kernel, and return it.

    It is saved as `target`, if given, even when it fails. Its cells may take `timeout` seconds in
    all. `fork` saves time where one notebook runs many times. Threads may call this at once.
    """
    started: list[Any] = []
    with ExitStack() as stack:
        private = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        server = None
        if fork and CAN_FORK:
            server = stack.enter_context(fork_server(_imports(source), kernel_environment()))
        manager = ThisPython(folder, Path(private), server)

        def on_start(notebook: Any) -> None:
            """Keep the notebook, so that it is saved even if it fails, and start the clock."""
            started.append(notebook)
            if timeout:
                manager.limit_time(timeout)

        try:
            return papermill.execute_notebook(
                str(source).replace("{", "{{").replace("}", "}}"),  # papermill fills in {names}
                None,
                parameters,
                kernel_name="python3",
                km=manager,
                progress_bar=False,
                request_save_on_cell_execute=False,
                start_timeout=300,
                on_notebook_start=on_start,
            )
        except RuntimeError as error:
            if timeout and manager.timed_out:
                raise TimeoutError(too_slow(timeout)) from None
            if not started:
                reason = last_line(manager.log_file.read_bytes()) or f"{error}."
                raise ChildProcessError(f"The kernel did not start. {reason}") from None
            raise
        finally:
            manager.close(gently=bool(started))
            if started and target:
                started[0].metadata.papermill.input_path = Path(source).name
                write_atomically(target, nbformat.writes(started[0]) + "\n")


def failure_of(
    source: Path, parameters: dict[str, Any], folder: Path, target: Path, **options: Any
) -> str:
    """`execute` a notebook, and say what stopped it: "" if nothing did."""
    try:
        execute(source, parameters, folder, target, **options)
    except PapermillExecutionError as error:
        return f"{error.ename}: {error.evalue}"
    except DeadKernelError:
        return "The kernel died, perhaps for lack of memory."
    except (TimeoutError, ChildProcessError) as error:
        return str(error)
    return ""


def _imports(source: Path) -> tuple[str, ...]:
    """The modules that a fork server may import ahead of this notebook."""
    cells = json.loads(source.read_bytes())["cells"]
    return leading_imports("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
