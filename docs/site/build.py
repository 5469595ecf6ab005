"""Build the site: the book, with JupyterLite under it. `make site` runs this."""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from packages import NOT_INSTALLED, PRELOADED, write_packages

from amlib.running.library import copy_course
from amlib_course.marking.wheel import student_wheel

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
PYODIDE_VERSION = "0.27.7"
PYODIDE_ADDRESS = f"https://cdn.jsdelivr.net/pyodide/v{PYODIDE_VERSION}/full/"
PYODIDE_CORE = ("pyodide.js", "pyodide.asm.js", "pyodide.asm.wasm", "python_stdlib.zip")
# A browser keeps each student's edits under this folder's address and the notebook's path.
# Renaming either would hide them.
LITE = "lite"
EXTENSIONS = ("@jupyterlite/pyodide-kernel-extension", "@jupyter-widgets/jupyterlab-manager")
LITE_CONFIG = {
    "appName": "amlib",
    "appUrl": "./tree",
    "exposeAppInBrowser": True,  # for bar.js
    "litePluginSettings": {
        "@jupyterlite/pyodide-kernel-extension:kernel": {
            "pyodideUrl": "./python/loader.js",
            # The kernel takes these to be loaded already.
            "loadPyodideOptions": {"packages": [*PRELOADED, *NOT_INSTALLED]},
        }
    },
}
SETTINGS = {
    "@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 1},
    # Otherwise the browser's own search finds only the cells in view.
    "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},
}
BAR = '<link rel="stylesheet" href="bar.css"><script type="module" src="bar.js"></script>'


def build_site(out: Path, pyodide: Path | str, solutions: bool) -> None:
    """Write the site to `out`. A build that fails leaves the earlier site as it was.

    Parameters
    ----------
    pyodide : Path or str
        A folder to copy into the site, or the address from which browsers are to fetch Pyodide.
    solutions : bool
        Whether the lessons' pages show worked solutions.
    """
    if out.exists() and not (out / LITE).is_dir() and any(out.iterdir()):
        sys.exit(f"{out} holds something other than a site. Give a new folder.")
    if isinstance(pyodide, Path):
        check_pyodide(pyodide)
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        site = scratch / "site"
        build_book(site, scratch / "doctrees", solutions)
        build_jupyterlite(site / LITE, scratch / "jupyterlite")
        add_python(site / LITE / "python", pyodide)
        add_bar(site / LITE / "notebooks")
        # Otherwise GitHub Pages, serving a branch, hides _static and _images.
        (site / ".nojekyll").touch()
        if out.exists():
            shutil.rmtree(out)
        shutil.move(site, out)


def check_pyodide(folder: Path) -> None:
    """Stop now if the folder lacks something that a student's browser would ask for."""
    advice = f"Unpack pyodide-{PYODIDE_VERSION}.tar.bz2, and give its folder `pyodide`."
    try:
        lock = json.loads((folder / "pyodide-lock.json").read_bytes())
        version = lock["info"]["version"]
        packages = lock["packages"]
    except (OSError, ValueError, KeyError):
        sys.exit(f"{folder} has no readable pyodide-lock.json. {advice}")
    if version.split(".")[:2] != PYODIDE_VERSION.split(".")[:2]:
        sys.exit(f"{folder} has Pyodide {version}, which this site cannot run. {advice}")

    files = set(PYODIDE_CORE)
    waiting = list(PRELOADED)
    while waiting:
        name = waiting.pop().replace("_", "-")
        if name not in packages:
            sys.exit(f"{folder} lacks the package {name}. {advice}")
        package = packages[name]
        files.add(package["file_name"])
        waiting.extend(package["depends"])
    missing = sorted(name for name in files if not (folder / name).is_file())
    if missing:
        sys.exit(f"{folder} lacks {len(missing)} needed files, such as {missing[0]}. {advice}")


def build_book(out: Path, doctrees: Path, solutions: bool) -> None:
    options = ["-q", "-W", "--keep-going", "-c", ROOT / "docs" / "book", "-d", doctrees]
    options += ["-D", f"show_solutions={int(solutions)}"]
    options += ["-D", f"run_page={LITE}/notebooks/index.html"]
    run("sphinx", *options, ROOT, out, cwd=ROOT)


def build_jupyterlite(out: Path, scratch: Path) -> None:
    """JupyterLite, with the folder that `amlib init --student --lang ja` gives."""
    copy_course(scratch / "files", solutions=False, japanese=True)
    for guide in ("README.md", "README.ja.md"):
        (scratch / "files" / guide).unlink()  # It says how to install amlib.

    installed = Path(sys.prefix, "share", "jupyter", "labextensions")
    build = {
        # Whatever else is installed here, such as nbgrader, needs a server.
        "ignore_sys_prefix": ["federated_extensions"],
        "federated_extensions": [str(installed / name) for name in EXTENSIONS],
        "no_sourcemaps": True,
    }
    write_json(scratch / "jupyter_lite_config.json", {"LiteBuildConfig": build})
    write_json(scratch / "overrides.json", SETTINGS)
    write_json(
        scratch / "jupyter-lite.json",
        {"jupyter-lite-schema-version": 0, "jupyter-config-data": LITE_CONFIG},
    )
    run("jupyterlite_core", "build", "--output-dir", out, cwd=scratch)


def add_python(folder: Path, pyodide: Path | str) -> None:
    """What a kernel starts from: the loader, amlib, and Pyodide or its address."""
    folder.mkdir()
    address = pyodide
    if isinstance(pyodide, Path):
        shutil.copytree(pyodide, folder / "pyodide")
        address = "pyodide/"
    wheel_name, wheel = student_wheel()
    (folder / wheel_name).write_bytes(wheel)
    on_demand = write_packages(folder, wheel)
    manifest = {"pyodide": address, "preloaded": PRELOADED, "on_demand": on_demand}
    write_json(folder / "manifest.json", manifest)
    for name in ("loader.js", "startup.py"):
        shutil.copy(HERE / name, folder)


def add_bar(folder: Path) -> None:
    """Put the bar on the page that shows a notebook."""
    for name in ("bar.css", "bar.js"):
        shutil.copy(HERE / name, folder)
    page = folder / "index.html"
    text = page.read_text("utf-8").replace("</head>", f"{BAR}</head>")
    text = text.replace("</body>", (HERE / "bar.html").read_text("utf-8") + "</body>")
    page.write_text(text, "utf-8")


def write_json(path: Path, content: object) -> None:
    path.write_text(json.dumps(content, indent=1), "utf-8")


def run(module: str, *arguments: object, cwd: Path) -> None:
    """Run a module of this Python, and show what it said only if it fails."""
    command = [sys.executable, "-m", module, *map(str, arguments)]
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}\n{module} failed, so no site was written.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="the folder to write")
    parser.add_argument("--pyodide", default="", help="a Pyodide folder to copy, or its address")
    parser.add_argument("--solutions", choices=["yes", "no"], default="yes")
    arguments = parser.parse_args()

    pyodide = arguments.pyodide or PYODIDE_ADDRESS
    if pyodide.startswith(("https://", "http://")):
        pyodide = pyodide.rstrip("/") + "/"
    else:
        pyodide = Path(pyodide).expanduser()
    build_site(arguments.out, pyodide, arguments.solutions == "yes")


if __name__ == "__main__":
    main()
