"""Starting and stopping the kernel of one notebook."""

import asyncio
import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from queue import Empty
from typing import Any

import psutil
from jupyter_client.asynchronous.client import AsyncKernelClient
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning.local_provisioner import LocalProvisioner
from jupyter_core.utils import run_sync

from amlib.running.cluster import dask_cancellation
from amlib.running.forking import ForkServer
from amlib.running.workers import child_environment, kill_all

_LONGEST_SOCKET_PATH = 100
_SECONDS_TO_EXIT = 10
# These point at a kernel's own folder, so IPython does not run the user's start-up scripts.
_PRIVATE_VARIABLES = ("IPYTHONDIR", "TMPDIR")
# Python flushes files as it exits, but not if a thread holds it up or a file is in a cycle.
# Jupyter's own request to exit would wait many seconds for any process that the notebook started.
_FLUSH_AND_EXIT = """
import contextlib, gc, io, tornado.ioloop
for each in gc.get_objects():
    if issubclass(type(each), (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom)):
        with contextlib.suppress(Exception):
            each.flush()
loop = tornado.ioloop.IOLoop.current()
loop.add_callback(loop.stop)
"""


def kernel_environment() -> dict[str, str]:
    """The environment that all kernels share."""
    return child_environment() | {
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()]),
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "TMPDIR": tempfile.gettempdir(),
    }


class ThisPython(AsyncKernelManager):
    """A kernel manager that ignores registered kernels, which may point at another environment.

    The kernel works in `folder`, keeps its own files in `private`, and is forked from `server`
    if there is one.
    """

    def __init__(self, folder: Path, private: Path, server: ForkServer | None) -> None:
        super().__init__(kernel_name="python3", client_factory=_Client)
        self.folder = folder
        self.private = private
        self.server = server
        self.log_file = private / "kernel.log"
        self.timed_out = False
        self.connection_file = str(private / "kernel.json")
        # Kernels that start together can pick the same TCP port, but not the same file.
        if os.name == "posix" and len(bytes(private / "socket-1")) <= _LONGEST_SOCKET_PATH:
            self.transport = "ipc"
            self.ip = str(private / "socket")
        self._cancelled = dask_cancellation()
        self._deadline = float("inf")
        self._client: Any = None

    @cached_property
    def kernel_spec(self) -> KernelSpec:
        """How to start a kernel in this Python, with no history file."""
        launch = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=[*launch, "--HistoryManager.hist_file=:memory:"], language="python")

    def client(self, **options: Any) -> Any:
        """A client of the kernel, which is kept so that `close` can stop it."""
        self._client = super().client(**options)
        return self._client

    def limit_time(self, seconds: float) -> None:
        """Kill the kernel if its notebook has not ended this long from now."""
        self._deadline = time.monotonic() + seconds

    async def start_kernel(self, **_: Any) -> None:  # type: ignore[override]
        """Start or fork the kernel, and a thread that watches it."""
        own = dict.fromkeys(_PRIVATE_VARIABLES, str(self.private))
        if self.server:
            self.provisioner = _Forking(kernel_spec=self.kernel_spec, parent=self)
        with self.log_file.open("wb") as log:
            await super().start_kernel(
                stdout=subprocess.DEVNULL,
                stderr=log,
                cwd=str(self.folder),
                env=kernel_environment() | own,
            )
        self._process = self.provisioner.process  # type: ignore[union-attr]
        threading.Thread(target=self._watch, daemon=True).start()

    @run_sync
    async def close(self, gently: bool) -> None:
        """Kill the kernel and what it started: if `gently`, after it has had time to exit."""
        self._deadline = float("inf")
        try:
            if gently and await self.is_alive():
                await self._finish_files_and_exit()
        finally:
            if self.has_kernel:
                await self.shutdown_kernel(now=True)
            if self._client:
                self._client.stop_channels()

    async def _finish_files_and_exit(self) -> None:
        """Ask the kernel to flush its files and exit, and give it a little time."""
        self._client.execute(f"exec({_FLUSH_AND_EXIT!r}, {{}})", silent=True)
        deadline = time.monotonic() + _SECONDS_TO_EXIT
        while await self.is_alive() and time.monotonic() < deadline:
            await asyncio.sleep(0.01)

    def _watch(self) -> None:
        """Kill the kernel and its children once its time is up, or Dask cancels its task."""
        while self._process.poll() is None:
            late = time.monotonic() > self._deadline
            self.timed_out |= late
            if late or (self._cancelled and self._cancelled()):
                with suppress(psutil.Error):
                    kernel = psutil.Process(self._process.pid)
                    kill_all([kernel, *kernel.children(recursive=True)])
            time.sleep(0.1)


class _Forking(LocalProvisioner):
    """Has the manager's fork server start the kernel."""

    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        """Fork the kernel, and return how to connect to it."""
        manager: Any = self.parent
        self.process = kernel = manager.server.fork(
            arguments=cmd[cmd.index("-f") :],
            cwd=options["cwd"],
            env={name: options["env"][name] for name in _PRIVATE_VARIABLES},
            log=str(manager.log_file),
        )
        self.pid = self.pgid = kernel.pid
        return self.connection_info


class _Client(AsyncKernelClient):
    """A client that is ready sooner than Jupyter's."""

    async def wait_for_ready(self, timeout: float | None = None) -> None:
        """As Jupyter's, but with no last wait for silence: papermill skips stray messages."""
        deadline = time.monotonic() + (timeout or float("inf"))
        while await self.is_alive() and time.monotonic() < deadline:
            self.kernel_info()
            with suppress(Empty):
                await self.get_shell_msg(timeout=1)
                await self.get_iopub_msg(timeout=0.05)  # output is lost until this is connected
                return
        raise RuntimeError("It did not answer")
