"""JupyterLab's page, as a reader uses it."""

import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
BOOK = ROOT / "build" / "book"
NOTEBOOKS = ROOT / "notebooks"
SCREENSHOTS = ROOT / "build" / "screenshots"
PATIENCE = 240  # seconds; only a failure, or a very slow machine, waits this long
WINDOW = {"width": 1100, "height": 900}
TALLEST = 16_000  # Chromium cannot draw a taller window

_OPEN = """async ([path, shouldStart]) => {
    const kernelPreference = {shouldStart, canStart: shouldStart, shutdownOnDispose: true};
    const panel = await jupyterapp.commands.execute("docmanager:open", {path, kernelPreference});
    window.notebookPanel = panel;
    await panel.context.ready;
}"""
_DRAWN = """() => notebookPanel.content.widgets.every(cell => cell.node.isConnected && (
    cell.model.type !== "markdown" || cell.node.querySelector(".jp-RenderedMarkdown > *")))"""
_FAULTS = r"""() => {
    const faults = [], page = notebookPanel.node, all = what => page.querySelectorAll(what);
    for (const error of all("mjx-merror, mjx-math [style*='color: red']"))
        faults.push("MathJax error: " + error.closest("mjx-container").textContent);
    for (const formula of all("mjx-container[display]"))
        if (formula.scrollWidth > formula.clientWidth + 8)
            faults.push("too wide: " + formula.textContent);
    for (const prose of all(".jp-RenderedMarkdown")) {
        const copy = prose.cloneNode(true);
        copy.querySelectorAll("mjx-container, code, pre").forEach(node => node.remove());
        for (const raw of copy.textContent.match(/.{0,30}(\$|\*\*|\\[a-zA-Z(\[]).{0,30}/g) ?? [])
            faults.push("not typeset: " + raw);
    }
    for (const output of all(".jp-OutputArea-output"))
        if (/Error displaying widget|Loading widget/.test(output.textContent))
            faults.push("a stored widget, which has no kernel behind it");
    return faults;
}"""


class Lab:
    def __init__(self, page, address, token):
        self.page = page
        self.outside_requests = []
        page.set_default_timeout(1000 * PATIENCE)
        page.set_viewport_size(WINDOW)
        page.route(lambda url: not url.startswith(f"{address}/"), self._refuse)
        page.goto(f"{address}/lab?token={token}")
        page.wait_for_function("() => window.jupyterapp")
        page.evaluate("async () => { await jupyterapp.restored; jupyterapp.shell.collapseLeft() }")
        page.locator("#jupyterlab-splash").wait_for(state="detached")

    def open_notebook(self, name, kernel=False):
        self.page.evaluate(_OPEN, [name, kernel])
        self.page.wait_for_function(_DRAWN)

    def close_notebook(self):
        self.page.evaluate("() => window.notebookPanel?.dispose()")
        self.page.set_viewport_size(WINDOW)

    def run_all(self):
        self.page.wait_for_function(
            "() => notebookPanel.sessionContext.session?.kernel?.status === 'idle'"
        )
        self.page.evaluate("() => { jupyterapp.commands.execute('notebook:run-all-cells') }")

    def faults(self, patience=PATIENCE / 4):
        """What is badly drawn. MathJax does not say when it has finished, so faults may yet go."""
        deadline = time.monotonic() + patience
        found = self.page.evaluate(_FAULTS)
        while found and time.monotonic() < deadline:
            self.page.wait_for_timeout(500)
            found = self.page.evaluate(_FAULTS)
        return found

    def screenshot(self, name):
        """The whole notebook, in a window made tall enough to hold it."""
        self.page.evaluate("() => document.fonts.ready.then(() => null)")
        hidden = self.page.evaluate(
            "() => (view => view.scrollHeight - view.clientHeight)(notebookPanel.content.outerNode)"
        )
        self.page.set_viewport_size(WINDOW | {"height": min(WINDOW["height"] + hidden, TALLEST)})
        self.page.wait_for_function("() => notebookPanel.node.offsetHeight > innerHeight - 150")
        self.page.screenshot(path=SCREENSHOTS / f"{name}.png")

    def _refuse(self, route):
        self.outside_requests.append(route.request.url)
        route.abort()
