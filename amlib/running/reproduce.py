"""Running every notebook, to draw every figure."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from amlib.errors import ModelError
from amlib.running.library import notebook_folder
from amlib.running.workers import Workers, completed


def reproduce(out: Path, lang: str, progress: Callable[[str], None]) -> None:
    """Write the figures to `out`/figures and the executed notebooks to `out`/executed."""
    out = out.resolve()
    (out / "executed").mkdir(parents=True, exist_ok=True)
    notebooks = sorted(notebook_folder().glob("[0-9][0-9]_*.ipynb"))
    failures = []
    progress(f"Running {len(notebooks)} notebooks.")
    with Workers() as workers:
        ended = completed(workers, partial(_run, out=out, lang=lang), notebooks)
        for number, (notebook, future) in enumerate(ended, 1):
            failure = future.exception() or future.result()
            line = f"[{number}/{len(notebooks)}] {notebook.stem}"
            if failure:
                line += " failed"
                failures.append(f"{notebook.name} failed: {failure}")
            progress(line)
    if failures:
        raise ModelError("\n".join([*sorted(failures), f"See {out / 'executed'}."]))


def _run(notebook: Path, out: Path, lang: str) -> str:
    """Execute one notebook, and say what stopped it: "" if nothing did."""
    from amlib.running.kernel import failure_of  # only the workers need Jupyter

    parameters = {"lang": lang, "figures_dir": str(out / "figures")}
    with tempfile.TemporaryDirectory() as scratch:
        return failure_of(notebook, parameters, Path(scratch), out / "executed" / notebook.name)
