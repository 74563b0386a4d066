"""Copies the course to where a student works, and starts JupyterLab there."""

import json
import os
import subprocess
import sys
from pathlib import Path

from fmskit.loaders import disk
from fmskit.loaders.bundled import bundled_folder
from fmskit.loaders.disk import FilePath


def notebooks(folder: FilePath | None = None) -> list[Path]:
    """The course in teaching order, or the notebooks of another folder."""
    return sorted((bundled_folder("notebooks") if folder is None else Path(folder)).glob("*.ipynb"))


def content_of(notebook: Path, solutions: bool) -> bytes:
    """A notebook as it is, or without its solutions and model answers."""
    if solutions:
        return notebook.read_bytes()
    document = json.loads(notebook.read_bytes())
    document["cells"] = [
        cell
        for cell in document["cells"]
        if not {"solution", "answer"} & set(cell["metadata"].get("tags", ()))
    ]
    return (json.dumps(document, indent=1, ensure_ascii=False) + "\n").encode()


def copy_course(folder: FilePath, solutions: bool = True) -> tuple[int, int]:
    """Copy the notebooks that are not there yet. Gives how many were copied, and how many kept."""
    target = disk.make_folder(folder)
    missing = [notebook for notebook in notebooks() if not os.path.lexists(target / notebook.name)]
    for notebook in missing:
        disk.write_whole(target / notebook.name, content_of(notebook, solutions))
    return len(missing), len(notebooks()) - len(missing)


def start_lab(folder: FilePath, port: int | None, open_browser: bool) -> int:
    """Run JupyterLab on loopback with a token, on the start page."""
    command = [
        *(sys.executable, "-m", "jupyterlab", "--ip=127.0.0.1"),
        "--ServerApp.identity_provider_class=fmskit.course.identity.AlwaysToken",
        f"--ServerApp.root_dir={Path(folder).resolve()}",
        f"--LabApp.default_url=/lab/tree/{notebooks()[0].name}",
        *[f"--port={port}"] * (port is not None),
        *["--no-browser"] * (not open_browser),
        *["--allow-root"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
    ]
    # An empty JUPYTER_TOKEN would switch the token off.
    environment = {
        key: value for key, value in os.environ.items() if value or key != "JUPYTER_TOKEN"
    }
    if sys.platform == "win32":
        return subprocess.call(command, env=environment)
    return os.execve(sys.executable, command, environment)
