"""Grades a class's design studies. It reads data only, and trusts nothing that is claimed."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from fmskit.course.design import CATALOGUE, Submission, design_cost, designed, on_offer
from fmskit.course.study import HandIn, scores
from fmskit.loaders import disk, json_form
from fmskit.loaders.disk import FilePath
from fmskit.models.common.progress import progress_bar
from fmskit.problem import fields
from fmskit.problem.checker import check
from fmskit.problem.errors import InputError
from fmskit.problem.times import plain, ratio

_COLUMNS = ["file", "seed", *CATALOGUE, "valid", "makespan", "cost", "score", "remarks"]
_COLUMNS += ["best score", "excess %", "argument"]


def grade_class(places: Iterable[FilePath], key: str = "") -> pd.DataFrame:
    """One row for each file. Each shop is made again from its seed."""
    files, rows = [*_files(places)], []
    with progress_bar(total=len(files), desc="grading", unit=" files", delay=1) as bar:
        for path in files:
            rows.append(_row(path, key))
            bar.update()
    grades = pd.DataFrame(rows, columns=_COLUMNS, dtype=object)
    shared = grades["seed"].notna() & grades["seed"].duplicated(keep=False)
    remarks = grades.loc[shared, "remarks"] + " Another file has this seed."
    grades.loc[shared, "remarks"] = remarks.str.strip()
    return grades


def _files(places: Iterable[FilePath]) -> Iterator[Path]:
    for place in map(Path, places):
        found = sorted(place.rglob("*.json")) if place.is_dir() else [place] * place.exists()
        if not found:
            raise InputError(f"{place}: is neither a submission nor a folder with .json files")
        yield from (path for path in found if ".ipynb_checkpoints" not in path.parts)


def _row(path: Path, key: str) -> dict[str, object]:
    row: dict[str, object] = {"file": str(path), "valid": False}
    try:
        document = json_form.parse(disk.decode(disk.read_bytes(path), path.name)[0], path.name)
        file: HandIn | Submission
        if isinstance(document, dict) and document.get("kind") == "design":
            file = fields.record(HandIn, document, "not a hand-in")
        else:
            file = fields.record(Submission, document, "not a submission")
        row["seed"] = seed = fields.name(file.seed, "seed").strip()
        design = on_offer(file.design)
        row |= {name: plain(value) for name, value in design.items()}
        row["cost"] = plain(design_cost(**design))
        if isinstance(file, HandIn):
            row["argument"] = " ".join(str(file.argument).split())
            mean, score, best = scores(seed, key, design)
            excess = ratio(100 * (score - best), best)
            found = {"makespan": mean, "score": score, "best score": best, "excess %": excess}
            row |= {name: round(float(value), 2) for name, value in found.items()}
        else:
            row |= _scheduled(seed, design, file.schedule)
    except InputError as error:
        return row | {"remarks": str(error)}
    return row | {"valid": True, "remarks": ""}


def _scheduled(seed: str, design: dict[str, Any], document: Any) -> dict[str, object]:
    schedule = json_form.schedule_from(document)
    if violations := check(designed(seed, design), schedule):
        raise InputError("; ".join(violations[:5]))
    score = schedule.makespan + design_cost(**design)
    return {"makespan": plain(schedule.makespan), "score": plain(score)}
