"""A fork server: a process that imports libraries once, and then forks a kernel on each request.

    python fork_server.py MODULE...

It runs no notebook itself, so each kernel starts from the same untouched state. A request is a
line of JSON; the answers are the kernel's process id and, later, its exit code. The server stops,
with its kernel, when the pipe of requests closes. `forking.py` is the other end.
"""

import gc
import io
import json
import os
import select
import signal
import sys
import tempfile
import uuid
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

# What a kernel loads as it starts.
_KERNEL = (
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "IPython.core.completerlib",
    "IPython.core.debugger",
    "IPython.core.oinspect",
    "IPython.extensions.storemagic",
    "psutil",
    "sqlite3",
)


def _preload(modules: list[str]) -> None:
    """Import what a kernel needs, and these modules."""
    os.environ["JPY_PARENT_PID"] = str(os.getpid())  # a kernel exits if this process has gone
    for name in (*_KERNEL, *modules):
        with suppress(Exception):  # the notebook meets the same error, and shows it
            import_module(name)
    if "matplotlib.pyplot" in sys.modules:
        with suppress(Exception):
            _draw_once()
    pandas = sys.modules.get("pandas")
    if pandas:
        pandas.set_option("display.max_columns", 20)  # its default if imported inside a kernel
    gc.freeze()  # or every kernel's garbage collector would visit, and so copy, all of this


def _draw_once() -> None:
    """A first figure costs twice the rest: it looks up fonts and builds the parser of formulas."""
    from matplotlib.figure import Figure

    figure = Figure()
    # A formula is cached with its open font files, so this must be one that no notebook draws.
    figure.add_subplot(title=f"$x_{{{uuid.uuid4().int % 10**12}}}$")
    figure.savefig(io.BytesIO(), format="png")


def _serve(answers: int) -> dict[str, Any]:
    """Fork for each request. This returns only in a new process, with its request."""
    for line in sys.stdin:
        kernel = os.fork()
        if not kernel:
            return json.loads(line)
        try:
            os.write(answers, b"%d\n" % kernel)
            exit_code = _wait_for(kernel)
        finally:
            with suppress(OSError):
                os.killpg(kernel, signal.SIGKILL)  # whatever the notebook left running
        os.write(answers, b"%d\n" % exit_code)
    os._exit(0)


def _wait_for(kernel: int) -> int:
    """The kernel's exit code. It is killed if the pipe of requests closes first."""
    while True:
        ended, status = os.waitpid(kernel, os.WNOHANG)
        if ended:
            return os.waitstatus_to_exitcode(status)
        if select.select([sys.stdin], [], [], 0.01)[0]:
            os.kill(kernel, signal.SIGKILL)


def _become_kernel(request: dict[str, Any]) -> None:
    """Turn this forked process into the kernel that was requested."""
    from ipykernel import kernelapp

    os.setsid()
    with Path(os.devnull).open() as nothing, Path(request["log"]).open("w") as log:
        os.dup2(nothing.fileno(), 0)
        os.dup2(log.fileno(), 2)
    os.chdir(request["cwd"])
    os.environ.update(request["env"])
    tempfile.tempdir = None
    # Else every kernel would draw the same random numbers. Python's `random` reseeds itself.
    generator = sys.modules.get("numpy.random")
    if generator:
        generator.seed()
    sys.argv[1:] = request["arguments"]
    kernelapp.launch_new_instance()


def _main() -> None:
    """Serve requests. Only a forked process gets past `_serve`."""
    # Python's -P would do this too, but would also stop IPython from adding the working folder.
    if not sys.flags.safe_path:
        del sys.path[0]
    answers = os.dup(1)
    os.dup2(2, 1)  # a stray print must not get in among the answers
    _preload(sys.argv[1:])
    request = _serve(answers)
    os.close(answers)
    _become_kernel(request)


if __name__ == "__main__":
    _main()
