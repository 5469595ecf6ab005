"""A real JupyterLab on loopback, serving a copy of the notebooks to a headless Chromium."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time

import pytest
from lab_page import NOTEBOOKS, PATIENCE, WINDOW, Lab
from playwright.sync_api import sync_playwright
from site_page import LOOPBACK_ONLY, SUB_PATH, build, serve

SETTINGS = {
    # Otherwise only the cells in view exist in the page.
    "notebook-extension/tracker": {"windowingMode": "none", "scrollPastEnd": False},
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "docmanager-extension/plugin": {"autosave": False},
}
SERVER = {
    "ServerApp": {
        "ip": "127.0.0.1",
        "port": 0,
        "allow_root": True,
        "terminals_enabled": False,
        "jpserver_extensions": {"jupyter_lsp": False},
    },
    "LabApp": {
        "open_browser": False,
        "expose_app_in_browser": True,
        "news_url": None,
        "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "extension_manager": "readonly",
    },
}
QUIET_CHROMIUM = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--no-proxy-server",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    LOOPBACK_ONLY,
]


@pytest.fixture(scope="session")
def served_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    shutil.copytree(NOTEBOOKS, folder, dirs_exist_ok=True)
    return folder


@pytest.fixture(scope="session")
def server(served_folder, tmp_path_factory):
    """The address and token of a server that reads none of the user's own settings."""
    home = tmp_path_factory.mktemp("jupyter")
    token = secrets.token_hex(16)
    files = {f"settings/@jupyterlab/{name}.jupyterlab-settings": x for name, x in SETTINGS.items()}
    for name, content in (files | {"config/jupyter_server_config.json": SERVER}).items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(json.dumps(content))
    private = {
        "JUPYTER_CONFIG_DIR": "config",
        "JUPYTER_DATA_DIR": "data",
        "JUPYTER_RUNTIME_DIR": "runtime",
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
        "IPYTHONDIR": "ipython",
    }
    environment = os.environ | {name: str(home / folder) for name, folder in private.items()}
    config = home / "config" / "jupyter_server_config.json"
    with (home / "log").open("w") as log:
        process = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", f"--config={config}"],
            cwd=served_folder,
            env=environment | {"JUPYTER_TOKEN": token},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
    try:
        yield f"http://127.0.0.1:{announced_port(process, home)}", token
    finally:
        process.terminate()  # the server then stops its kernels
        try:
            process.wait(60)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def announced_port(process, home):
    deadline = time.monotonic() + PATIENCE
    while process.poll() is None and time.monotonic() < deadline:
        for record in home.glob("runtime/jpserver-*.json"):
            text = record.read_text()
            if text.endswith("}"):
                return json.loads(text)["port"]
        time.sleep(0.2)
    pytest.fail(f"JupyterLab did not start:\n{(home / 'log').read_text()}")


@pytest.fixture(scope="session")
def browser():
    program = shutil.which(os.environ.get("CHROMIUM") or "chromium")
    if program is None:
        pytest.fail("No Chromium found. Put `chromium` on PATH, or set CHROMIUM to its full path.")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=program, args=QUIET_CHROMIUM, timeout=1000 * PATIENCE
        )
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    """A page that may reach no network."""
    page = browser.new_page(viewport=WINDOW)
    outside = []
    page.route("http*://**", lambda route: (outside.append(route.request.url), route.abort()))
    yield page
    page.close()
    assert not outside


@pytest.fixture(scope="session")
def open_lab(browser, server):
    lab = Lab(browser.new_page(), *server)
    yield lab
    lab.page.close()


@pytest.fixture
def lab(open_lab):
    """One page serves every test, because loading JupyterLab is the slow part."""
    yield open_lab
    open_lab.close_notebook()
    outside = open_lab.outside_requests
    open_lab.outside_requests = []
    assert not outside, "A notebook must read well with no network."


@pytest.fixture(scope="session")
def distribution(tmp_path_factory):
    """A second host, which stands for Pyodide's own. It is empty until a test fills it."""
    with serve(tmp_path_factory.mktemp("distribution")) as host:
        yield host


@pytest.fixture(scope="session")
def lecturers_site(distribution, tmp_path_factory):
    """A site with no solutions, which fetches Pyodide from another host."""
    root = tmp_path_factory.mktemp("lecturer")
    done = build(root / SUB_PATH, "--solutions=no", f"--pyodide={distribution.address}/full")
    assert done.returncode == 0, done.stderr
    with serve(root) as host:
        yield host
