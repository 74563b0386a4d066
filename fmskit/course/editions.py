"""Brings a student's folder to the present edition of the course, and never touches their work."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path

from fmskit.course.lab import content_of, notebooks
from fmskit.loaders import disk
from fmskit.loaders.bundled import bundled_folder
from fmskit.loaders.disk import FilePath
from fmskit.problem.errors import InputError


def edition(notebook: Path) -> int:
    """The edition in which a notebook last changed. One that does not say is of the first."""
    try:
        return int(json.loads(disk.read_bytes(notebook))["metadata"]["fmskit"]["edition"])
    except (InputError, ValueError, LookupError, TypeError, RecursionError):
        return 1


def checksum(notebook: Path) -> str:
    """The same for either kind of line end, as a checkout on Windows changes those."""
    return hashlib.sha256(notebook.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def _beside(new: Path, folder: FilePath) -> Path:
    return Path(folder) / f"{new.stem} (edition {edition(new)}).ipynb"


def outdated(folder: FilePath) -> list[Path]:
    """The course's notebooks of which the folder has only an older edition."""
    return [
        new
        for new in notebooks()
        if edition(Path(folder) / new.name) < edition(new) and not _beside(new, folder).exists()
    ]


def update(folder: FilePath, solutions: bool = True) -> Iterator[str]:
    """Replace each notebook that is exactly as a release copied it, and say what was done."""
    listed = bundled_folder("datasets") / "course" / "released_notebooks.json"
    released = json.loads(listed.read_text("utf-8"))
    for new in outdated(folder):
        old = Path(folder) / new.name
        if old.is_file() and not old.is_symlink() and checksum(old) in released.get(new.name, ()):
            disk.write_whole(old, content_of(new, solutions), overwrite=True)
            yield f"{old.name}: replaced, as you had not changed it"
        else:
            beside = disk.write_whole(_beside(new, folder), content_of(new, solutions))
            yield f"{old.name}: yours is kept, and the new one is '{beside.name}'"
