"""Results as plain data, and the file in which a sweep keeps them."""

import dataclasses
import json
import os
from pathlib import Path
from typing import Any

from fmskit.loaders import disk, json_form
from fmskit.loaders.disk import FilePath
from fmskit.problem.checker import check
from fmskit.problem.errors import InputError
from fmskit.problem.result import Problem, Result
from fmskit.problem.times import exact, written

_HEADER = json.dumps({"format": json_form.FORMAT, "kind": "sweep"})


def result_document(result: Result) -> dict[str, Any]:
    """All of a result but its problem."""
    document = {field.name: getattr(result, field.name) for field in dataclasses.fields(result)}
    del document["problem"]
    times = {key: written(document[key]) for key in ("bound", "value") if document[key] is not None}
    return (
        document | times | {"schedule": result.schedule and json_form.document_of(result.schedule)}
    )


def result_from(document: dict[str, Any], problem: Problem) -> Result:
    """A stored result, whose schedule has passed the checker again."""
    schedule = document["schedule"] and json_form.schedule_from(document["schedule"])
    if schedule and (violations := check(problem, schedule)):
        raise InputError(f"the stored schedule of {problem.name} is not valid: {violations[0]}")
    times = {
        key: exact(document[key], key) for key in ("bound", "value") if document[key] is not None
    }
    arguments: dict[str, Any] = document | times | {"problem": problem, "schedule": schedule}
    return Result(**arguments)


class Checkpoint:
    """One line of JSON for each finished run. Lines are only ever added."""

    def __init__(self, path: FilePath | None) -> None:
        self._path = None if path is None else Path(path)
        self._stored: dict[str, dict[str, Any]] = {}
        if self._path is None:
            return
        if not self._path.is_file() or not self._path.stat().st_size:
            disk.write_whole(self._path, _HEADER)
        with self._path.open(encoding="utf-8", errors="replace") as file:
            if file.readline(200).strip() != _HEADER:
                raise InputError(
                    f"{path}: exists, and is not the checkpoint of a sweep; choose another name"
                )
            for line in file:
                try:
                    entry = json.loads(line)
                    self._stored[entry["key"]] = entry["result"]
                except (ValueError, KeyError, TypeError):
                    continue  # cut short by a crash, so that run is done again

    def __len__(self) -> int:
        return len(self._stored)

    def __contains__(self, key: str) -> bool:
        return key in self._stored

    def result(self, key: str, problem: Problem) -> Result:
        """A finished run."""
        with json_form.located(self._path):
            try:
                return result_from(self._stored[key], problem)
            except (KeyError, TypeError):
                raise InputError(
                    f"the stored run of {problem.name} is damaged; remove its line"
                ) from None

    def add(self, key: str, result: Result) -> None:
        """Keep a finished run."""
        if self._path is not None:
            with self._path.open("a", encoding="utf-8") as file:
                file.write("\n" + json.dumps({"key": key, "result": result_document(result)}))
                file.flush()
                os.fsync(file.fileno())
