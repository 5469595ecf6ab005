"""Running every notebook, to draw every figure."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from papermill.exceptions import PapermillExecutionError

from amlib.errors import ModelError
from amlib.running.kernel import execute
from amlib.running.library import notebook_folder


def reproduce(out: Path, lang: str, progress: Callable[[str], None]) -> None:
    """Write the figures to `out`/figures and the executed notebooks to `out`/executed."""
    figures, executed = out.resolve() / "figures", out.resolve() / "executed"
    executed.mkdir(parents=True, exist_ok=True)
    notebooks = sorted(notebook_folder().glob("[0-9][0-9]_*.ipynb"))
    for number, notebook in enumerate(notebooks, 1):
        progress(f"[{number}/{len(notebooks)}] {notebook.stem}")
        parameters = {"lang": lang, "figures_dir": str(figures)}
        with tempfile.TemporaryDirectory() as scratch:
            try:
                execute(notebook, parameters, Path(scratch), executed / notebook.name)
            except PapermillExecutionError as error:
                raise ModelError(
                    f"{notebook.name} failed with {error.ename}: {error.evalue}. "
                    f"See {executed / notebook.name}."
                ) from None
