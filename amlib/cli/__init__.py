"""The `amlib` command."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from amlib.cli import fit, init, plan, report, reproduce, solve, sweep
from amlib.errors import ConvergenceError, ModelError
from amlib.practice.tables.disk import protecting_inputs
from amlib.version import __version__

COMMANDS = (reproduce, init, solve, sweep, fit, report, plan)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command. What the user can mend is one message, never a traceback."""
    parser = argparse.ArgumentParser(
        prog="amlib", description="Repair a facility, leave it, or convert its site."
    )
    parser.add_argument("--version", action="version", version=f"amlib {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        command.add_parser(commands)
    for each in commands.choices.values():
        # Else argparse takes -1e2 and -60:60:20 for options. It has no public setting for this.
        each._negative_number_matcher = re.compile(r"-\.?\d")
    for stream in (sys.stdout, sys.stderr):
        # A console in a legacy code page may lack Θ, or the user's own names.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    options = parser.parse_args(arguments)
    try:
        with warnings.catch_warnings(), protecting_inputs():
            warnings.showwarning = _show_warning
            return options.run(options) or 0
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ModelError, ConvergenceError) as error:
        return _fail(str(error))
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error))
    except KeyboardInterrupt:
        _fail("Interrupted.")
        return 130


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    """Print a warning as one line, without Python's file and line number."""
    print(f"amlib: warning: {message}", file=sys.stderr)


def _fail(message: str) -> int:
    """Print the message, and return the exit code of a failure."""
    print(f"amlib: {message}", file=sys.stderr)
    return 1
