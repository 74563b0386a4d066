"""Real JupyterLab, started by ``fmskit lab``, in headless Chromium."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

PATIENCE = 120_000
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("FMSKIT_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def jupyterlab(folder, home, python=(sys.executable,)):
    """Gives the server's address and its token. ``python`` is the command that starts Python."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token = secrets.token_hex(16)
    settings = home / "settings"
    (settings / "@jupyterlab/notebook-extension").mkdir(parents=True)
    (settings / "@jupyterlab/notebook-extension/tracker.jupyterlab-settings").write_text(
        '{"windowingMode": "none"}'
    )
    (settings / "@jupyterlab/apputils-extension").mkdir()
    (settings / "@jupyterlab/apputils-extension/notification.jupyterlab-settings").write_text(
        '{"fetchNews": "false", "checkForUpdates": false}'
    )
    (home / "jupyter_server_config.json").write_text(
        '{"LabApp": {"expose_app_in_browser": true, "extension_manager": "readonly"}}'
    )
    places = {
        "JUPYTER_CONFIG_DIR": home,
        "JUPYTER_RUNTIME_DIR": home,
        "JUPYTERLAB_SETTINGS_DIR": settings,
        "JUPYTERLAB_WORKSPACES_DIR": home / "spaces",
    }
    environment = (
        os.environ | {key: str(path) for key, path in places.items()} | {"JUPYTER_TOKEN": token}
    )
    command = [
        *python,
        "-m",
        "fmskit",
        "lab",
        str(folder),
        "--no-browser",
        "--port",
        str(port),
    ]
    with (
        (home / "server.log").open("w") as log,
        subprocess.Popen(command, env=environment, stdout=log, stderr=log) as server,
    ):
        try:
            _wait_for(f"http://127.0.0.1:{port}/api", server, home / "server.log")
            yield f"http://127.0.0.1:{port}", token
        finally:
            server.terminate()


def fetch(url):
    return urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=5)


def _wait_for(url, server, log):
    for _ in range(600):
        try:
            return fetch(url).close()
        except OSError:
            if server.poll() is not None:
                break
            time.sleep(0.2)
    raise RuntimeError(log.read_text())


@contextmanager
def chromium_page(**settings):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET)
        page = browser.new_page(**({"viewport": {"width": 1400, "height": 1000}} | settings))
        page.set_default_timeout(PATIENCE)
        yield page
        browser.close()


def run_all(page, url):
    """Open a notebook, and run it to its end."""
    page.goto(url)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")


def settled(panel):
    """The panel's status line, once its work is done and its chart is drawn."""
    panel.scroll_into_view_if_needed()
    status = panel.locator("[data-state=done]")
    expect(status).to_be_visible(timeout=PATIENCE)
    expect(panel.locator(".js-plotly-plot .gtitle").first).to_be_visible(timeout=PATIENCE)
    return status


def nudge(panel, slider, steps=1):
    """Move a slider with the arrow keys."""
    handle = panel.locator(".widget-slider", has_text=slider).locator(".noUi-handle")
    handle.focus()
    for _ in range(abs(steps)):
        handle.press("ArrowRight" if steps > 0 else "ArrowLeft")
