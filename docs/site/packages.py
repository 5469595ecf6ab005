"""The Python packages that a kernel in the browser can import."""

import hashlib
import io
import zipfile
from importlib import metadata
from pathlib import Path

import nbformat

# From Pyodide, as the kernel starts: what the kernel needs, and what every lesson imports.
PRELOADED = ["ipython", "micropip", "matplotlib", "numpy", "pandas", "scipy"]
# The kernel would install these itself. startup.py provides comm, and no lesson needs the others.
NOT_INSTALLED = ["comm", "jedi", "ssl"]
# From the site, when first imported: each module, and the distribution that has it. They are
# copied from this environment, so each must run with no compiled code.
ON_DEMAND = {
    "comm": "comm",
    "et_xmlfile": "et-xmlfile",
    "filelock": "filelock",
    "ipywidgets": "ipywidgets",
    "jinja2": "jinja2",
    "markupsafe": "markupsafe",
    "matplotlib_fontja": "matplotlib-fontja",
    "openpyxl": "openpyxl",
    "polib": "polib",
    "tqdm": "tqdm",
    "yaml": "pyyaml",
}
_COMPILED = {".pyc", ".pyd", ".so"}


def write_packages(folder: Path, wheel: bytes) -> dict[str, str]:
    """Write an archive of each package, and give the address of each module's archive."""
    amlib = _write(folder, "amlib.zip", _without_outputs(wheel))
    addresses = {"amlib": amlib, "amlib_course": amlib}
    for module, distribution in ON_DEMAND.items():
        addresses[module] = _write(folder, f"{module}.zip", _archive(distribution))
    return addresses


def _write(folder: Path, name: str, content: bytes) -> str:
    (folder / name).write_bytes(content)
    # A new address for new contents, so that no browser uses a copy that it has cached.
    return f"{name}?{hashlib.sha256(content).hexdigest()[:12]}"


def _without_outputs(wheel: bytes) -> bytes:
    """amlib's wheel, less the stored outputs of its notebooks, which are most of its size."""
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(wheel)) as source, zipfile.ZipFile(content, "w") as archive:
        for name in source.namelist():
            data = source.read(name)
            if name.endswith(".ipynb"):
                notebook = nbformat.reads(data.decode(), as_version=4)
                for cell in notebook.cells:
                    cell.get("outputs", []).clear()
                data = nbformat.writes(notebook).encode()
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def _archive(distribution: str) -> bytes:
    """An installed distribution's own files, with its metadata and licence."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for file in metadata.files(distribution) or []:
            if file.suffix not in _COMPILED and ".." not in file.parts:
                entry = zipfile.ZipInfo(file.as_posix())
                archive.writestr(entry, file.read_binary(), zipfile.ZIP_DEFLATED)
    return content.getvalue()
