"""Runs in the browser, before the kernel starts."""

import gc
import importlib
import io
import logging
import os
import sys
import sysconfig
import warnings
import zipfile
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

from js import XMLHttpRequest
from pyodide.ffi import JsException


class SiteFinder:
    """Fetches each of the site's packages at its first import.

    Pyodide looks only at the imports written in a cell. It cannot see that a report needs Jinja, or
    a Japanese label a font. Python asks this finder last, so only about modules that are not here.
    """

    def __init__(self, folder: str, archives: dict[str, str]) -> None:
        self.folder = folder
        self.archives = archives

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in self.archives:
            return None
        self.unpack(name)
        return PathFinder.find_spec(name)

    def unpack(self, name: str) -> None:
        # An import cannot await, but a worker may make a request that blocks.
        request = XMLHttpRequest.new()
        request.open("GET", self.folder + self.archives[name], False)
        request.responseType = "arraybuffer"
        failure = f"{name} could not be fetched. Check your connection, and run the cell again."
        try:
            request.send()
        except JsException:
            raise ImportError(failure) from None
        if request.status != 200:
            raise ImportError(failure)
        with zipfile.ZipFile(io.BytesIO(request.response.to_bytes())) as archive:
            archive.extractall(sysconfig.get_path("purelib"))
        importlib.invalidate_caches()


def prepare(folder: str, archives: dict[str, str]) -> None:
    """Make importable the modules in `archives`, whose addresses are relative to `folder`."""
    finder = SiteFinder(folder, archives)
    sys.meta_path.append(finder)

    # Imports make many objects and little garbage, so frequent collections only slow them.
    gc.set_threshold(50_000)

    # IPython runs this file as it starts. Without Jedi, Tab completes the names that exist.
    script = Path("/tmp/ipython_startup.py")
    script.write_text("get_ipython().Completer.use_jedi = False")
    os.environ["PYTHONSTARTUP"] = str(script)

    # These are true of every start in a browser, and would be shown in red.
    warnings.filterwarnings("ignore", "only soft file lock")
    warnings.filterwarnings("ignore", "tqdm:disabling monitor")
    fonts = logging.getLogger("matplotlib.font_manager")
    fonts.addFilter(lambda record: "building the font cache" not in record.getMessage())
