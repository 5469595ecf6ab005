"""Kernels forked from a process that has already done a notebook's first imports.

Every kernel is still a new process, so no notebook can see what another left behind.
"""

import ast
import json
import os
import select
import signal
import subprocess
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

# Windows has no fork, and on macOS the system's libraries do not survive one.
CAN_FORK = sys.platform == "linux"
# Importing these starts no thread, opens no connection and runs none of the user's code.
_SAFE_TO_PRELOAD = {"amlib", "amlib_course", "matplotlib", "numpy", "pandas", "scipy"}
_IDLE_SECONDS = 5


def leading_imports(sources: Iterable[str]) -> tuple[str, ...]:
    """The modules that can be imported ahead of these code cells without changing their meaning.

    The list ends at the first statement that could affect an import, as setting `sys.path` does.

    >>> leading_imports(["n = 3", "import os, numpy as np", "os.chdir('a')", "import pandas"])
    ('numpy',)
    """
    found: list[str] = []
    for statement in _statements(sources):
        match statement:
            case ast.Import(names):
                modules = [each.name for each in names]
            case ast.ImportFrom(str(module), names, 0):
                modules = [module, *(f"{module}.{each.name}" for each in names)]
            case ast.Assign([ast.Name()]) | ast.AnnAssign(ast.Name()) if not _has_call(statement):
                continue
            case _:
                break
        for module in modules:
            package = module.partition(".")[0]
            if package in _SAFE_TO_PRELOAD:
                found.append(module)
            elif package not in sys.stdlib_module_names:
                return tuple(found)
    return tuple(found)


def _has_call(statement: ast.stmt) -> bool:
    """Whether a statement calls anything."""
    return any(isinstance(part, ast.Call) for part in ast.walk(statement))


def _statements(sources: Iterable[str]) -> Iterator[ast.stmt]:
    """The cells' statements, up to the first cell that is not plain Python."""
    with suppress(SyntaxError, ValueError):  # such as a cell with a %magic
        for source in sources:
            yield from ast.parse(source).body


class ForkServer:
    """A running `fork_server.py`. It has one kernel at a time."""

    def __init__(self, modules: tuple[str, ...], environment: dict[str, str]) -> None:
        self.modules = modules
        self.environment = environment
        self.kernel: ForkedKernel | None = None
        script = Path(__file__).with_name("fork_server.py")
        self._process: Any = subprocess.Popen(
            [sys.executable, str(script), *modules],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=script.parent,
            env=environment,
            start_new_session=True,
        )

    def fork(self, **request: Any) -> "ForkedKernel":
        """Start a kernel, given its `arguments`, `cwd`, `log` and additions to `env`."""
        with suppress(BrokenPipeError):
            self._process.stdin.write(json.dumps(request).encode() + b"\n")
        pid = self._process.stdout.readline()
        if not pid:
            raise RuntimeError(f"Its fork server ended with code {self._process.wait()}")
        self.kernel = ForkedKernel(int(pid), self._process.stdout)
        return self.kernel

    def is_ready(self) -> bool:
        """Whether it is alive, and has no kernel running."""
        idle = self.kernel is None or self.kernel.poll() is not None
        return idle and self._process.poll() is None

    def close(self) -> None:
        """Stop the server, and wait for it."""
        with self._process:  # closes its pipes, and waits
            self._process.stdin.close()


class ForkedKernel:
    """As much of `subprocess.Popen` as Jupyter uses, for a process that is the server's child."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int, answers: Any) -> None:
        self.pid = pid
        self._answers = answers
        self.returncode: int | None = None
        self._reading = threading.Lock()

    def poll(self, seconds: float | None = 0) -> int | None:
        """The exit code, or None if the kernel is still running after `seconds`."""
        with self._reading:
            if self.returncode is None and select.select([self._answers], [], [], seconds)[0]:
                code = self._answers.readline()
                if not code:  # the server itself has died
                    self.kill()
                self.returncode = int(code or -signal.SIGKILL)
        return self.returncode

    def wait(self) -> int | None:
        """The exit code, once the kernel has ended."""
        return self.poll(None)

    def send_signal(self, number: int) -> None:
        """Signal the kernel, unless it has ended."""
        if self.returncode is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def kill(self) -> None:
        """Stop the kernel at once."""
        self.send_signal(signal.SIGKILL)


_idle: dict[ForkServer, threading.Timer] = {}
_idle_lock = threading.Lock()


@contextmanager
def fork_server(modules: tuple[str, ...], environment: dict[str, str]) -> Iterator[ForkServer]:
    """Borrow a server. An unused one soon stops, since a Dask worker outlives the sweep."""
    with _idle_lock:
        server = None
        for each in _idle:
            if each.modules == modules and each.environment == environment and each.is_ready():
                server = each
                _idle.pop(server).cancel()
                break
    server = server or ForkServer(modules, environment)
    try:
        yield server
    finally:
        with _idle_lock:
            timer = threading.Timer(_IDLE_SECONDS, _retire, [server])
            timer.daemon = True
            _idle[server] = timer
            timer.start()


def _retire(server: ForkServer) -> None:
    """Close a server whose idle time has run out. Its timer calls this."""
    with _idle_lock:
        if _idle.get(server) is not threading.current_thread():
            return  # it was borrowed just now
        del _idle[server]
    server.close()
