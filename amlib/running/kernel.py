"""Executing one notebook through papermill, in the Python that called us."""

import sys
from functools import cached_property
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager


class _ThisPython(AsyncKernelManager):
    """Ignores registered kernels, any of which may point at another environment."""

    @cached_property
    def kernel_spec(self) -> KernelSpec:
        return KernelSpec(
            argv=[sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"],
            language="python",
            env={"MPLBACKEND": "module://matplotlib_inline.backend_inline"},
        )


def execute(source: Path, parameters: dict[str, Any], folder: Path, target: Path | None) -> Any:
    """Run the notebook `source` in `folder`, save it as `target` if given, and return it."""
    return papermill.execute_notebook(
        source,
        target,
        parameters,
        kernel_name="python3",
        kernel_manager_class=_ThisPython,
        cwd=folder,
        progress_bar=False,
        request_save_on_cell_execute=False,
        start_timeout=300,
    )
