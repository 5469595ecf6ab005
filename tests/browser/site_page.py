"""The site on a loopback server, and its pages as a student uses them."""

import re
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import nbformat
from lab_page import PATIENCE, ROOT, WINDOW

# No name resolves, so not even a worker can reach beyond this machine.
CLASSROOM = "classroom.test"  # a name for loopback that the browser does not take to be secure
LOOPBACK_ONLY = (
    f"--host-resolver-rules=MAP {CLASSROOM} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
)
SUB_PATH = "courses/amlib"
_RUN = re.compile("Run in your browser|ブラウザで実行")
_PANEL = "jupyterapp.shell.currentWidget"
_FINISHED = """() => {
    const cells = [...jupyterapp.shell.currentWidget.context.model.cells];
    const code = cells.filter(cell => cell.type === "code" && cell.sharedModel.source);
    const failed = code.some(cell => cell.outputs.toJSON().some(x => x.output_type === "error"));
    return failed || code.at(-1).executionCount;
}"""


def build(out, *options):
    command = [sys.executable, ROOT / "docs" / "site" / "build.py", out, *options]
    return subprocess.run(command, capture_output=True, text=True)


class Handler(SimpleHTTPRequestHandler):
    def copyfile(self, source, output):
        with suppress(ConnectionError):
            super().copyfile(source, output)
        self.server.sent.append((self.path, source.tell()))

    def end_headers(self):
        self.send_header("Access-Control-Allow-Origin", "*")  # as Pyodide's distribution does
        super().end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def serve(folder):
    """A static host with no compression. Its `sent` lists each file's path and size."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        server.sent = []
        server.folder = folder
        server.address = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@contextmanager
def student(browser, *hosts):
    """A page with nothing stored or cached, which fails if it asks any other host for anything."""
    context = browser.new_context(viewport=WINDOW)
    allowed = "|".join(re.escape(host.address) for host in hosts)
    outside = []

    def refuse(route):
        outside.append(route.request.url)
        route.abort()

    context.route(re.compile(f"^(?!({allowed})/)https?:"), refuse)
    try:
        yield context.new_page()
    finally:
        context.close()
    assert not outside


class RunningNotebook:
    """A notebook in JupyterLite, reached by the link on its page of the book."""

    def __init__(self, page, site_address, name):
        self.page = page
        self.status = page.locator("#amlib-status")
        self.notice = page.locator("#amlib-notice")
        page.set_default_timeout(1000 * PATIENCE)
        page.goto(f"{site_address}/notebooks/{name}.html")
        self.link = page.get_by_role("link", name=_RUN).first

    def open(self):
        self.link.click()
        self.wait_until_shown()
        return self

    def reload(self):
        self.page.reload()
        self.wait_until_shown()

    def wait_until_shown(self):
        self.page.locator("#amlib-clean:enabled").wait_for()

    def press(self, button):
        self.page.locator("#amlib-bar").get_by_role("button", name=button).click()

    def run_all(self):
        """Through Jupyter's own menu, without waiting for Python to load."""
        self.page.evaluate(f"() => {_PANEL}.content.widgets.forEach(x => x.clearExecution?.())")
        self.page.get_by_role("menuitem", name="Run", exact=True).click()
        self.page.get_by_role("menuitem", name="Run All Cells", exact=True).click()
        self.wait_until_run()

    def wait_until_run(self):
        """Until the last cell has a number, or one has failed."""
        self.page.wait_for_function(_FINISHED, polling=200)

    def has_run_to_the_end(self):
        cells = [cell for cell in self.contents().cells if cell.cell_type == "code"]
        kinds = {output.output_type for cell in cells for output in cell.outputs}
        return all(cell.execution_count for cell in cells if cell.source) and "error" not in kinds

    def cell(self, text):
        """The last code cell that holds `text`."""
        editor = self.page.locator(".cm-content", has_text=text)
        return self.page.locator(".jp-CodeCell", has=editor).last

    def type_and_run(self, cell, code):
        """Replace a cell's code, and run it."""
        editor = cell.locator(".cm-content")
        editor.click()
        self.page.keyboard.press("Control+a")
        self.page.keyboard.insert_text(code)
        self.page.keyboard.press("Control+Enter")

    def paste(self, notebook):
        """Put another notebook's cells here, to run them without starting another kernel."""
        self.page.evaluate(f"cells => {_PANEL}.context.model.fromJSON(cells)", notebook)

    def wait_until_saved(self):
        self.page.wait_for_function(f"() => !{_PANEL}.context.model.dirty")

    def contents(self):
        return nbformat.reads(
            self.page.evaluate(f"() => {_PANEL}.context.model.toString()"), as_version=4
        )


def results(notebook):
    """Each code cell's outputs as text. A picture is only counted, as nbval does."""
    shown = []
    for cell in notebook.cells:
        if cell.cell_type == "code":
            shown.append("".join(map(_as_text, cell.outputs)))
    return shown


def _as_text(output):
    if output.output_type == "stream":
        return output.text
    if output.output_type == "error":
        return "\n".join(output.traceback)
    if "image/png" in output.data:
        return "[picture]\n"
    if "text/plain" in output.data:
        return output.data["text/plain"] + "\n"
    return "".join(output.data.values())
