"""Read what was handed in: a folder, a zip or one notebook. Nothing is unpacked onto the disk."""

import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from amlib.errors import ModelError
from amlib_course.marking.notebooks import PORT_CELLS, locked_name

MEGABYTE = 10**6
# The limits on a zip, as unpacked. A zip inside another is one student's, and counts as a file.
LARGEST_ZIP = 1000 * MEGABYTE
LARGEST_FILE = 50 * MEGABYTE
MOST_FILES = 10_000
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, RuntimeError, OSError, EOFError, ValueError)
_NAME_IS_UTF8 = 0x800


@dataclass(frozen=True)
class Notebook:
    """The code cells, with and without those that make the port, and the text of all cells."""

    code: list[str]
    code_without_port: list[str]
    text: str


@dataclass(frozen=True)
class File:
    """A file: its `notebook`, or else the `fault` that says why it is none.

    `name` is its path among the submissions, in which a zip stands as a folder. `size` is the
    number of bytes that were unpacked for it.
    """

    name: str
    notebook: Notebook | None = None
    fault: str = ""
    size: int = 0


def read_files(source: Path) -> list[File]:
    """Every file at or under `source`, those in zips included, and hidden ones left out."""
    if source.is_dir():
        paths = {path.relative_to(source).as_posix(): path for path in sorted(source.rglob("*"))}
    elif source.is_file():
        paths = {source.name: source}
    else:
        raise ModelError(f"{source} is not a folder or a zip. Put the notebooks into one.")
    files = []
    for name, path in paths.items():
        if _is_hidden(name) or not path.is_file():
            continue
        try:
            with path.open("rb") as stream:
                if is_zip(name):
                    files += _read_zip(name, stream, inner=False)
                else:
                    files.append(_read_file(name, stream.read() if is_notebook(name) else b""))
        except OSError as error:
            files.append(File(name, fault=f"It cannot be opened: {error.strerror}."))
    return files


def is_zip(name: str) -> bool:
    return name.lower().endswith(".zip")


def is_notebook(name: str) -> bool:
    """Whether the name is a notebook's. A browser may add an ending as it saves one."""
    return name.lower().endswith((".ipynb", ".ipynb.json", ".ipynb.txt"))


def read_notebook(data: bytes) -> Notebook | None:
    """The notebook in `data`, or None if there is none."""
    code = []
    code_without_port = []
    sources = []
    try:
        for cell in json.loads(data)["cells"]:
            source = "".join(cell["source"]).encode(errors="replace").decode()
            sources.append(source)
            if cell["cell_type"] == "code":
                code.append(source)
                if locked_name(cell) not in PORT_CELLS:
                    code_without_port.append(source)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None
    return Notebook(code, code_without_port, "\n".join(sources))


def _read_file(name: str, data: bytes) -> File:
    if not is_notebook(name):
        return File(name, fault="It is not a notebook (.ipynb).")
    notebook = read_notebook(data)
    if notebook is None:
        return File(name, fault="It cannot be read as a notebook.", size=len(data))
    return File(name, notebook, size=len(data))


def _read_zip(name: str, stream: IO[bytes], *, inner: bool) -> list[File]:
    """The files in a zip, or the zip itself with its fault: never some of them."""
    limit = LARGEST_FILE if inner else LARGEST_ZIP
    files: list[File] = []
    size = 0
    try:
        with zipfile.ZipFile(stream) as archive:
            for file in _members(name, archive, inner=inner):
                files.append(file)
                size += file.size
                if size > limit or len(files) > MOST_FILES:
                    fault = f"It holds over {limit // MEGABYTE} MB, or over {MOST_FILES} files."
                    return [File(name, fault=fault, size=size)]
    except _ZIP_ERRORS:
        return [File(name, fault="It cannot be read as a zip.", size=size)]
    return files or [File(name, fault="It is an empty zip.")]


def _members(zip_name: str, archive: zipfile.ZipFile, *, inner: bool) -> Iterator[File]:
    for member in archive.infolist():
        path = _path_of(member)
        if not path or member.filename.endswith(("/", "\\")) or _is_hidden(path):
            continue
        name = f"{zip_name}/{path}"
        if is_zip(name) and inner:
            yield File(name, fault="It is a zip inside two others.")
        elif not is_zip(name) and not is_notebook(name):
            yield _read_file(name, b"")
        elif member.file_size > LARGEST_FILE:
            yield File(name, fault=f"It is larger than {LARGEST_FILE // MEGABYTE} MB.")
        else:
            yield from _unpack(name, archive, member)


def _unpack(name: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> list[File]:
    # With any other method, Python unpacks more than it is asked for.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return [File(name, fault="It is packed by a method other than a zip's usual one.")]
    try:
        with archive.open(member) as stream:
            data = stream.read(LARGEST_FILE)
    except _ZIP_ERRORS:
        fault = "It is damaged, or needs a password."
        return [File(name, fault=fault, size=member.file_size)]
    if is_zip(name):
        return _read_zip(name, io.BytesIO(data), inner=True)
    return [_read_file(name, data)]


def _path_of(member: zipfile.ZipInfo) -> str:
    """A member's path as its author saw it, with no part that could lead out of a folder."""
    path = member.filename
    if not member.flag_bits & _NAME_IS_UTF8:
        # macOS writes UTF-8 without saying so, and Japanese Windows writes cp932.
        for encoding in ("utf-8", "cp932"):
            with suppress(UnicodeError):
                path = member.filename.encode("cp437").decode(encoding)
                break
    return "/".join(safe_parts(path))


def safe_parts(path: str) -> list[str]:
    """The folders and name in a path, without a root, a drive or `..`."""
    parts = re.split(r"[/\\]", path)
    return [part for part in parts if not re.fullmatch(r"[. ]*|[A-Za-z]:", part)]


def _is_hidden(name: str) -> bool:
    return any(part.startswith(".") for part in name.split("/"))
