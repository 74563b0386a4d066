"""The columns of a table of operations that speak of a whole job."""

import re
from collections.abc import Mapping
from typing import Any

from fmskit.loaders.columns import Record
from fmskit.loaders.headings import key_of
from fmskit.loaders.notes import note, warn
from fmskit.loaders.steps import Steps
from fmskit.problem import fields
from fmskit.problem.errors import InputError
from fmskit.problem.frames import JOB_COLUMNS
from fmskit.problem.times import Time, date_error, show

_DAY, _MONTH = r"(0?[1-9]|[12]\d|3[01])", r"(0?[1-9]|1[0-2])"
_SLASHED = re.compile(rf"{_DAY}/{_MONTH}|{_MONTH}/({_DAY}|20\d\d)")
_SURELY_A_DATE = re.compile(r"20\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])|0[1-9]\.[01]\d")


def job_facts(routes: Mapping[str, Steps], is_ours: bool) -> dict[str, dict[str, Any]]:
    """For each job the fields that any of its rows has filled."""
    facts: dict[str, dict[str, Any]] = {job: {} for job in routes}
    first = next(iter(routes.values()))[0][0]
    for key in (key for key in JOB_COLUMNS if key in first.columns):
        try:
            values = {job: _fact(steps, key, is_ours) for job, steps in routes.items()}
        except InputError as error:
            if not _may_pass_over(first, key):
                raise
            warn(f"{error}; so the column {first.heading(key)!r} is not read")
            continue
        for job, value in values.items():
            facts[job] |= {} if value is None else {key: value}
    return facts


def _may_pass_over(row: Record, key: str) -> bool:
    """A table with the kit's own headings may hold anything under others, as it always could.

    A weight may well be in kilograms.
    """

    def is_own(key: str) -> bool:
        return key_of(row.heading(key)).removesuffix("s") == key

    return all(map(is_own, ("job", "step", "machine", "time"))) and (
        key in ("weight", "family") or not is_own(key)
    )


def _fact(steps: Steps, key: str, is_ours: bool) -> Time | str | None:
    def read(row: Record) -> Time | str:
        if key == "weight":
            return fields.count(row.whole(key), row.where(key))
        return row.name(key) if key == "family" else _moment(row, key, is_ours)

    values = {read(row): row for step in steps for row in step if row.text(key)}
    if len(values) > 1:
        where = [*values.values()][1].where(key)
        raise InputError(f"{where}: the job has two values for '{key}'; keep one")
    return next(iter(values), None)


def _moment(row: Record, key: str, is_ours: bool) -> Time:
    """The kit writes 22/3 for a time that no decimal holds. From anyone else it is in March."""
    text = row.text(key)
    if _SLASHED.fullmatch(text) and is_ours and show(row.number(key)) == text:
        note(f"{row.where(key)}: {text} is read as a fraction", f"fraction as {key}")
    elif _SLASHED.fullmatch(text) or (_SURELY_A_DATE.fullmatch(text) and not is_ours):
        raise date_error(text, f"{row.where(key)}, {key}")
    return row.time(key)
