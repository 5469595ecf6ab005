"""Check that amlib installs beside the packages that Colab pins, and that the lessons run there.

    python tools/check_colab_pins.py FOLDER [--no-deps]

FOLDER gets a virtual environment, which is used again if it exists. This imitates Colab's packages;
it is not Colab. It needs a package index, and takes a few minutes. With --no-deps, the wheel is
installed as docs/teaching.md advises for Colab, and nothing at all may be replaced.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# From setup.py in github.com/googlecolab/colabtools: those of its pins that amlib could move.
PINNED = {
    "ipykernel": "6.17.1",
    "ipython": "7.34.0",
    "notebook": "6.5.7",
    "pandas": "2.2.2",
    "requests": "2.32.3",
    "tornado": "6.5.1",
}
# Colab's runtimes have come with these. Of them, later ones pin only jupyter-server.
PRESENT = {
    "ipywidgets": "7.7.1",
    "jupyter-server": "2.14.0",
    "matplotlib": "3.10.0",
    "numpy": "2.0.2",
    "psutil": "5.9.5",
}
ALSO_PRESENT = ("filelock", "openpyxl", "pyyaml", "scipy", "tqdm")
ABSENT = ("matplotlib-fontja", "papermill")
LESSONS = ("00_two_state_primer", "0[1-9]_*", "12_*")
# A clone on PYTHONPATH would hide the wheel.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def run(*command: str | Path, folder: Path) -> str:
    path = os.pathsep.join([str(Path(command[0]).parent), *os.get_exec_path()])
    environment = ENVIRONMENT | {"PATH": path}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr[-3000:]}")
    return done.stdout


def install(python: Path, scratch: Path, no_deps: bool) -> list[str]:
    """Install Colab's packages and then the wheel, as a student would. List what was replaced."""

    def pip(*arguments: str | Path) -> str:
        return run(python, "-m", "pip", *arguments, folder=scratch)

    def versions() -> dict[str, str]:
        listed = json.loads(pip("list", "--format=json"))
        return {each["name"].lower().replace("_", "-"): each["version"] for each in listed}

    pip("uninstall", "--yes", "amlib")
    exact = [f"{name}=={version}" for name, version in (PINNED | PRESENT).items()]
    pip("install", *exact, *ALSO_PRESENT)
    before = versions()
    pip("wheel", "--no-deps", "--wheel-dir", scratch, ROOT)
    (wheel,) = scratch.glob("amlib-*.whl")
    if no_deps:
        pip("install", "--no-deps", wheel)
        pip("install", *ABSENT)
    else:
        pip("install", wheel)
    after = versions()
    replaced = [name for name in before if after.get(name) != before[name]]
    for name in replaced:
        print(f"replaced {name} {before[name]} with {after.get(name)}")
    return replaced


def main() -> None:
    parser = argparse.ArgumentParser(description="Run the lessons under Colab's pins.")
    parser.add_argument("folder", type=Path, help="where to keep the virtual environment")
    parser.add_argument("--no-deps", action="store_true", help="keep all of Colab's packages")
    options = parser.parse_args()
    folder = options.folder.resolve()
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        replaced = install(python, scratch, options.no_deps)
        broken = [name for name in replaced if options.no_deps or name in PINNED]
        if broken:
            sys.exit(f"pip replaced what Colab needs: {', '.join(broken)}")
        print(f"kept {', '.join(f'{name} {version}' for name, version in PINNED.items())}")
        run(python.with_name("amlib"), "init", "course", "--student", folder=scratch)
        notebooks = scratch / "course" / "notebooks"
        for pattern in LESSONS:
            for path in sorted(notebooks.glob(f"{pattern}.ipynb")):
                run(python, "-m", "papermill", path, scratch / path.name, folder=notebooks)
                print(f"ran {path.name}", flush=True)


if __name__ == "__main__":
    main()
