"""Rehearses Binder, and then a JupyterHub, without building an image. It needs Linux and root.

The last commit is installed as repo2docker would do it, but into a venv in place of a conda
environment. All that follows runs on one CPU, as users who are not root.
"""

import argparse
import os
import subprocess
import tempfile
import time
from pathlib import Path

import yaml
from playwright.sync_api import expect

from tests.support.browser import PATIENCE, chromium_page, jupyterlab, nudge, run_all, settled
from tests.support.examples import ROOT

OWNER, STUDENT = 61000, 61001
LARGER_SHOP = """
import fmskit
from fmskit.models import lacomme
shop = lacomme.job_mix(fmskit.load("EX11"), 60)
for result in (fmskit.solve(shop, time_limit=1e-9), fmskit.solve(shop, time_limit=5)):
    print(result)
assert not result.note, "the compiled search was not at hand"
"""


def as_user(uid, folder, home, **variables):
    """The start of a command that runs as this user on one CPU."""
    variables |= {"HOME": home, "PATH": f"{folder}/env/bin:/usr/bin:/bin", "PYTHONPATH": ""}
    return [
        *("taskset", "-c", "0", "setpriv", f"--reuid={uid}", f"--regid={uid}", "--clear-groups"),
        *("env", f"--chdir={folder}", *(f"{key}={value}" for key, value in variables.items())),
    ]


def step(title, *command):
    began = time.perf_counter()
    subprocess.run([*map(str, command)], check=True)
    print(f"{title}: {time.perf_counter() - began:.0f} s", flush=True)


def build(folder, python):
    step("clone", "git", "clone", "--quiet", ROOT, folder / "repository")
    conda = yaml.safe_load((folder / "repository/environment.yml").read_text())["dependencies"]
    step("venv", python, "-m", "venv", folder / "env")
    step("pins", folder / "env/bin/pip", "install", "--quiet", *conda[-1]["pip"])
    (folder / "home").mkdir()
    step("hand over", "chown", "-R", f"{OWNER}:{OWNER}", folder)
    owner = as_user(OWNER, folder, folder / "home")
    step("postBuild", *owner, "sh", "-c", "cd repository && ./postBuild")


def open_the_start_notebook(folder, screenshot):
    settings = folder / "jupyter"
    settings.mkdir()
    os.umask(0)  # the server's user writes beside the settings
    settings.chmod(0o777)
    server = [*as_user(OWNER, folder, folder / "home"), "python"]
    with (
        jupyterlab(folder / "repository/notebooks", settings, server) as (url, token),
        chromium_page() as page,
    ):
        began = time.perf_counter()
        run_all(page, f"{url}/?token={token}")
        panel = page.locator(".fmskit-panel").first
        first = settled(panel).text_content()
        print(f"start notebook: {time.perf_counter() - began:.0f} s, {first}")
        nudge(panel, "AGV speed")
        expect(panel.locator("[data-state=done]")).not_to_have_text(first, timeout=PATIENCE)
        print(f"one step faster: {settled(panel).text_content()}")
        if screenshot:
            page.screenshot(path=screenshot)


def solve_as_a_student(folder):
    """Nothing is writable, and numba takes the processor for another one."""
    student = as_user(
        STUDENT, folder, folder / "home", NUMBA_CPU_NAME="nehalem", NUMBA_CPU_FEATURES=""
    )
    step("a student's solve", *student, "python", "-c", LARGER_SHOP)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default="/usr/bin/python3", help="one that any user may run")
    parser.add_argument("--screenshot", help="a PNG file to write")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch).chmod(0o755)
        build(Path(scratch), options.python)
        solve_as_a_student(Path(scratch))
        open_the_start_notebook(Path(scratch), options.screenshot)
