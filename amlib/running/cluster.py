"""Running jobs on a Dask cluster."""

import logging
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager

from amlib.errors import ModelError, warn


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    """The workers of the Dask scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError:
        raise ModelError("A scheduler needs Dask: pip install distributed") from None
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ModelError(
            f"No Dask scheduler answers at {address} ({error}). "
            "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
        ) from None
    with ExitStack() as stack:
        # Dask logs a traceback when it loses its scheduler. The caller says so in one line.
        log = logging.getLogger("distributed.client")
        stack.callback(log.setLevel, log.level)
        log.setLevel(logging.CRITICAL)
        stack.enter_context(client)  # closing it cancels what has not run
        if not client.nthreads():
            warn(f"The scheduler at {address} has no workers yet. Waiting for one.")
        yield client.get_executor(pure=False)


def dask_cancellation() -> Callable[[], bool] | None:
    """Inside a Dask task, a test of whether its client has gone. Dask cannot stop a task itself."""
    if "distributed" not in sys.modules:
        return None
    from distributed import get_worker

    try:
        worker = get_worker()
    except ValueError:
        return None
    task = worker.state.tasks[worker.get_current_task()]
    return lambda: task.state == "cancelled"
