"""Running jobs on this machine's cores, behind the same `Executor` as a cluster."""

import os
import pickle
import shutil
import site
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import islice
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any, TypeVar

Job = TypeVar("Job")
_MAX_IN_FLIGHT = 256
# Each worker has one core, and sums in the same order on every run.
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}


class Workers(ThreadPoolExecutor):
    """Runs each call in one of `count` other processes, by default one a core.

    A worker stops, with its kernel, as soon as the pipe from its parent closes. So an ordinary
    end, Ctrl-C and kill -9 all clean up in the same way. Unlike with `ProcessPoolExecutor`, a
    worker that dies costs only its own call, and the caller's script needs no `__main__` guard.
    """

    def __init__(self, count: int | None = None) -> None:
        super().__init__(count or cores())
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._logs: dict[int, IO[bytes]] = {}  # what each has written to stderr
        self._starting = threading.Lock()
        self._closed = False

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        """Schedule a call in a worker, and return its future."""
        return super().submit(self._call, (function, args, kwargs))

    def __exit__(self, *_: object) -> None:
        """Stop at once, whatever is still running."""
        with self._starting:
            self._closed = True
        self.shutdown(wait=False, cancel_futures=True)
        for process in list(self._processes.values()):
            _close(process.stdin)
        self.shutdown()
        for process in self._processes.values():
            process.wait()
            _close(process.stdout)
        for log in self._logs.values():
            log.close()

    def _call(self, call: tuple[Any, ...]) -> Any:
        """The result of a function and its arguments, from this thread's worker."""
        process: Any = self._own_process()
        log = self._logs[threading.get_ident()]
        try:
            pickle.dump(call, process.stdin)
            process.stdin.flush()
            result, error = pickle.load(process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            _close(process.stdin)
            _close(process.stdout)
            code = process.wait()
            log.seek(0)
            reason = last_line(log.read())
            raise ChildProcessError(
                f"its worker ended with code {code}. {reason}".strip()
            ) from None
        log.seek(0)
        log.truncate()
        if error:
            raise error
        return result

    def _own_process(self) -> subprocess.Popen[bytes]:
        """This thread's worker, which is started if it is not running."""
        thread = threading.get_ident()
        with self._starting:
            if self._closed:
                raise ChildProcessError("the workers have been stopped.")
            if thread not in self._processes or self._processes[thread].poll() is not None:
                if thread not in self._logs:
                    self._logs[thread] = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
                self._processes[thread] = subprocess.Popen(
                    [sys.executable, "-P", "-c", f"import {__name__} as w; w._serve()"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=self._logs[thread],
                    env=child_environment() | _ONE_THREAD | {"TMPDIR": tempfile.gettempdir()},
                    # Out of the terminal's reach, so that it lives to stop its kernel.
                    start_new_session=True,
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                )
            return self._processes[thread]


def child_environment() -> dict[str, str]:
    """An environment in which another Python, in any folder, imports this very amlib."""
    home = Path(__file__).resolve().parents[2]
    installed = [
        Path(each).resolve() for each in (*site.getsitepackages(), site.getusersitepackages())
    ]
    paths = [] if home in installed else [str(home)]
    inherited = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    paths += [os.path.abspath(each) for each in inherited if each]  # noqa: PTH100
    return os.environ | {"PYTHONPATH": os.pathsep.join(dict.fromkeys(paths))}


def last_line(log: bytes) -> str:
    """The end of what a process wrote, where Python puts the error that stopped it."""
    return log.decode(errors="replace").strip().rpartition("\n")[2][:500]


def too_slow(timeout: float) -> str:
    """Why a case that passed its time limit failed."""
    return f"It was stopped at its time limit of {timeout:g} s."


class SerialExecutor(Executor):
    """Runs each call at once, in this thread. Python in a browser can start no other."""

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        """Make the call, and return its finished future."""
        future: Future[Any] = Future()
        try:
            future.set_result(function(*args, **kwargs))
        except Exception as error:
            future.set_exception(error)
        return future


def completed(
    executor: Executor, function: Callable[[Job], Any], jobs: Iterable[Job]
) -> Iterator[tuple[Job, Future[Any]]]:
    """Each job with its future, as it ends. Few are held at once, so memory stays small."""
    waiting = iter(jobs)
    running = dict[Future[Any], Job]()
    while True:
        for job in islice(waiting, _MAX_IN_FLIGHT - len(running)):
            running[executor.submit(function, job)] = job
        if not running:
            return
        # With no time-out, Windows would not let Ctrl-C through.
        for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), future


def cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def kill_all(processes: list[Any]) -> None:
    """Kill those of these psutil processes that still run."""
    import psutil

    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def _close(pipe: IO[bytes] | None) -> None:
    """Close a pipe, even if its other end has gone."""
    if pipe:
        with suppress(OSError):
            pipe.close()


def _serve() -> None:
    """A worker's life: hand each call to a thread, and clean up when the parent's pipe closes."""
    import psutil

    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not get in among the answers
    tempfile.tempdir = scratch = tempfile.mkdtemp(prefix="amlib")
    calls: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_answer, args=(calls, answers), daemon=True).start()
    code = 0
    try:
        while True:
            calls.put(pickle.load(sys.stdin.buffer))
    except EOFError:
        pass
    except Exception:  # such as a module that the call needs and that cannot be imported
        traceback.print_exc()
        code = 1
    finally:
        while True:
            kernels = psutil.Process().children(recursive=True)
            if not kernels:
                break
            kill_all(kernels)
            psutil.wait_procs(kernels, timeout=1)
        shutil.rmtree(scratch, ignore_errors=True)
        os._exit(code)


def _answer(calls: SimpleQueue[Any], answers: IO[bytes]) -> None:
    """Make each call, and write back its result or its error."""
    while True:
        function, args, kwargs = calls.get()
        try:
            answer = pickle.dumps((function(*args, **kwargs), None))
        except OSError as error:
            answer = pickle.dumps((None, error))
        except BaseException as error:  # not every exception survives pickling
            answer = pickle.dumps((None, ChildProcessError(f"{type(error).__name__}: {error}")))
        answers.write(answer)
        answers.flush()
