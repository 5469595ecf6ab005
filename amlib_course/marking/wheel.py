"""A wheel of the installed amlib for students: without the problem sets or any solutions."""

import base64
import hashlib
import io
import zipfile
from importlib import metadata
from pathlib import Path

import amlib
from amlib.errors import ModelError
from amlib.running.library import course_notebooks, notebook_folder

_LEFT_OUT = {"marking", "_notebooks", "__pycache__"}
_WHEEL = "Wheel-Version: 1.0\nGenerator: amlib-class\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def student_wheel() -> tuple[str, bytes]:
    """The wheel's file name and contents."""
    try:
        installed = metadata.distribution("amlib")
    except metadata.PackageNotFoundError:
        raise ModelError("amlib-class needs amlib to be installed with pip.") from None
    home = Path(amlib.__file__).parents[1]
    stem = f"amlib-{installed.version}"
    contents = {
        path.relative_to(home).as_posix(): path.read_bytes()
        for package in ("amlib", "amlib_course")
        for path in sorted((home / package).rglob("*"))
        if path.is_file() and not _LEFT_OUT & set(path.relative_to(home).parts)
    }
    for path in course_notebooks(solutions=False, japanese=True):
        name = path.relative_to(notebook_folder()).as_posix()
        contents[f"amlib/_notebooks/{name}"] = path.read_bytes()
    about = {name: installed.read_text(name) or "" for name in ("METADATA", "licenses/LICENSE")}
    about |= {"WHEEL": _WHEEL, "entry_points.txt": "[console_scripts]\namlib = amlib.cli:main\n"}
    contents |= {f"{stem}.dist-info/{name}": text.encode() for name, text in about.items()}
    record = f"{stem}.dist-info/RECORD"
    lines = [f"{name},sha256={_digest(data)},{len(data)}\n" for name, data in contents.items()]
    contents[record] = "".join([*lines, f"{record},,\n"]).encode()

    wheel = io.BytesIO()
    with zipfile.ZipFile(wheel, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in contents.items():
            archive.writestr(name, data)
    return f"{stem}-py3-none-any.whl", wheel.getvalue()


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
