"""Recorded runs of tables that take too long for a notebook."""

import json
import platform
import re
from dataclasses import asdict
from pathlib import Path

from fmskit.loaders import disk, json_form
from fmskit.loaders.bundled import bundled_folder
from fmskit.loaders.disk import FilePath
from fmskit.problem.errors import InputError
from fmskit.solving.checkpoint import result_document, result_from
from fmskit.solving.cpus import available_cpus
from fmskit.tables.cells import Cell
from fmskit.tables.table import Table
from fmskit.version import __version__


def hardware() -> str:
    """This machine in a few words."""
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = model[1] if model else platform.processor() or platform.machine()
    return f"{available_cpus()} CPU(s) of {processor}"


def record(table: Table, path: FilePath, command: str, overwrite: bool = False) -> None:
    """Write a table with the problems and schedules behind it."""
    document = {
        "format": json_form.FORMAT,
        "kind": "table",
        "name": table.name,
        "title": table.title,
        "remark": table.remark,
        "command": command,
        "version": __version__,
        "hardware": hardware(),
        "cells": [asdict(cell) for cell in table.cells],
        "runs": [
            {"problem": json_form.document_of(r.problem), "result": result_document(r)}
            for r in table.results
        ],
    }
    disk.write_whole(path, json_form.dumps(document), overwrite)


def load_recorded(name: str, folder: FilePath | None = None) -> Table:
    """Read a recorded table. Each of its schedules goes through the checker again."""
    path = (
        Path(bundled_folder("datasets") / "recorded" if folder is None else folder) / f"{name}.json"
    )
    content = disk.read_bytes(path)
    try:
        with json_form.located(path):
            file = json.loads(content)
            results = tuple(
                result_from(run["result"], json_form.problem_from(run["problem"], name))
                for run in file["runs"]
            )
        origin = (
            f"Recorded run, not computed now: '{file['command']}', fmskit {file['version']}, "
            f"{file['hardware']}."
        )
        cells = tuple(Cell(**cell) for cell in file["cells"])
        return Table(file["name"], file["title"], cells, file["remark"], results, origin)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(
            f"{path}: is not a recorded table; write it again with 'fmskit reproduce --record'"
        ) from None
