"""The executed course as HTML pages that need no network and no kernel."""

import os
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from plotly.offline import get_plotlyjs

from fmskit.course.lab import notebooks
from fmskit.course.pages import page
from fmskit.loaders import disk
from fmskit.loaders.disk import FilePath
from fmskit.problem.errors import InputError
from fmskit.widgets.panel import STILL

_MARK = ".fmskit-handouts"


def solution_code(cell: Any) -> str:
    """The code in a folded solution, which can stand in place of its exercise's cell."""
    code = re.search(r"```python\n(.*?)\n```", cell.source, re.DOTALL)
    return code[1] if code else ""


def has_tag(cell: Any, tag: str) -> bool:
    """Whether a cell is an ``exercise``, a ``hint``, a ``solution`` or a model ``answer``."""
    return tag in cell.metadata.get("tags", ())


def execute(notebook: Any, still: bool = False) -> None:
    """Run a notebook in place, in a scratch folder. With ``still``, widgets become pictures."""
    with tempfile.TemporaryDirectory() as folder:
        client = NotebookClient(notebook, timeout=600, resources={"metadata": {"path": folder}})
        client.execute(env=os.environ | {STILL: "1" * still})


def write_handouts(
    folder: FilePath, solutions: bool = False, source: FilePath | None = None
) -> Iterator[Path]:
    """Write one page for each notebook.

    Only a folder that this function made is written to again.
    """
    if not notebooks(source):
        raise InputError(f"{source}: holds no notebooks")
    target = disk.make_folder(folder)
    if any(target.iterdir()) and not (target / _MARK).exists():
        raise InputError(f"{folder}: holds other files; name an empty or a new folder")
    disk.write_whole(
        target / _MARK, "The pages here are written by 'fmskit handouts'.\n", overwrite=True
    )
    disk.write_whole(target / "plotly.min.js", get_plotlyjs(), overwrite=True)
    for path in notebooks(source):
        try:
            notebook = nbformat.read(path, as_version=4)
            _prepare(notebook, solutions)
            execute(notebook, still=True)
        except CellExecutionError as error:
            raise InputError(f"{path}: a cell failed with {error.ename}: {error.evalue}") from None
        except (ValueError, nbformat.ValidationError):
            raise InputError(f"{path}: is not a notebook that can be read") from None
        yield disk.write_whole(
            target / f"{path.stem}.html", page(notebook, path.stem), overwrite=True
        )


def _prepare(notebook: Any, solutions: bool) -> None:
    """Either put each solution in place of its exercise, or take it out."""
    exercise = None
    for cell in notebook.cells:
        exercise = cell if has_tag(cell, "exercise") else exercise
        if has_tag(cell, "solution") and solutions and exercise:
            exercise.source = solution_code(cell)
            cell.source = re.sub(
                r"```python\n.*?\n```|</?details>|<summary>.*?</summary>",
                "",
                cell.source,
                flags=re.DOTALL,
            )
    if not solutions:
        notebook.cells = [
            c for c in notebook.cells if not has_tag(c, "solution") and not has_tag(c, "answer")
        ]
