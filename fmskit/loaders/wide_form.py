"""The textbooks' form: a sheet of times and a sheet of machines, each with a row for each job."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from fmskit.loaders.columns import TITLE_ROWS, Record
from fmskit.loaders.headings import REMARKS, first_unit, key_of, unit_of
from fmskit.loaders.notes import note
from fmskit.loaders.sheets import BLANKS, Row, Sheet, is_number
from fmskit.loaders.steps import Steps
from fmskit.loaders.units import Clock
from fmskit.problem import fields
from fmskit.problem.errors import InputError
from fmskit.problem.times import brief

TITLES = {
    "times": r"((processing|process|proc|operation|job)_?)?(time|duration)(_matrix)?",
    "machines": r"(machines?_?)?(sequence|order|routing|route)|machines?(_matrix)?",
}
_NUMBERED = re.compile(r"(\D*?)[ _.]*(\d+)")
_MACHINE = re.compile(r"(?i)(?:m|mc|machine)[ _.]*(\d+)")


class _Grid(NamedTuple):
    sheet: Sheet
    headings: dict[int, str]  # by column
    jobs: dict[str, Row]
    unit: str

    def filled(self, job: str) -> list[int]:
        return [n for n in self.headings if self.sheet.text(self.jobs[job], n) not in BLANKS]


def wide_steps(sheets: Mapping[str, Sheet], clock: Clock) -> dict[str, Steps]:
    """For each job its steps, as if they stood in a table of operations."""
    times, machines = _grid(sheets["times"]), _grid(sheets["machines"])
    for one, other in ((times, machines), (machines, times)):
        for job in one.jobs.keys() - other.jobs.keys():
            raise InputError(f"{other.sheet.name}: has no row for the job {brief(job)}; add it")
    used = {
        machines.sheet.text(machines.jobs[j], n) for j in times.jobs for n in machines.filled(j)
    }
    if _are_machines(machines.headings.values(), used):
        raise InputError(
            f"{machines.sheet.name}: its columns are headed by machines, so a cell may be a "
            "machine or a place in the order; head them by steps, as in O1, and give each step's "
            "machine"
        )
    by_machine = _are_machines(times.headings.values(), used)
    if not by_machine:
        note(f"{times.sheet.name}: its columns are taken as each job's steps, in order")
    elif "0" in used and not any(_same(heading, "0") for heading in times.headings.values()):
        raise InputError(
            f"{times.sheet.name}: has no column for machine 0; number both sheets alike"
        )

    def steps(job: str) -> Iterable[list[Record]]:
        row, route = times.jobs[job], machines.filled(job)
        columns = times.filled(job)
        if by_machine:
            names = (machines.sheet.text(machines.jobs[job], n) for n in route)
            columns = [_column_of(name, times) for name in names]
        if len(columns) != len(route):
            raise InputError(
                f"{times.sheet.where(row)}: {job} has {fields.counted(len(columns), 'time')} but "
                f"{fields.counted(len(route), 'machine')}; give one of each for every step"
            )
        for at, column in zip(route, columns, strict=True):
            machine = Record(machines.sheet, machines.jobs[job], {"machine": at})
            unit = unit_of(times.headings[column]) or times.unit
            yield [Record(times.sheet, row, {"time": column}, clock, {"time": unit}, machine)]

    return {job: list(steps(job)) for job in times.jobs}


def _same(heading: str, machine: str) -> bool:
    """Whether a heading such as M2 names the machine that a cell calls 2 or M2."""
    numbered = _MACHINE.fullmatch(key_of(heading))
    is_word = not is_number(heading) and key_of(heading) == key_of(machine)
    return is_word or bool(numbered and numbered[1] == machine)


def _are_machines(headings: Iterable[str], used: set[str]) -> bool:
    return any(_same(heading, machine) for heading in headings for machine in used)


def _column_of(machine: str, times: _Grid) -> int:
    for column, heading in times.headings.items():
        if _same(heading, machine):
            return column
    raise InputError(f"{times.sheet.name}: has no column for the machine {brief(machine)}; add it")


def _is_no_step(heading: str) -> bool:
    return bool(
        re.fullmatch(rf"{REMARKS.pattern}|total|sum|due.*|release.*|weight", key_of(heading))
    )


def _grid(sheet: Sheet) -> _Grid:
    """The header is the first row of more than a title, and counts up if it holds numbers."""
    top = next((n for n, r in enumerate(sheet.rows[:TITLE_ROWS]) if len(sheet.labels([r])) > 1), 0)
    header, body = sheet.rows[top], sheet.rows[top + 1 :]
    margin = min((n for row in body for n, cell in enumerate(row.cells) if cell != ""), default=0)
    labels = {n: sheet.label(header, n) for n in range(margin, len(header.cells))}
    numbers = [label for label in labels.values() if is_number(label)]
    counts_up = any(numbers == [str(k + n) for n in range(len(numbers))] for k in (0, 1))
    if not body or not counts_up:
        raise InputError(
            f"{sheet.name}: needs a header, as in job, O1, O2, and under it a row for each job"
        )
    steps = {n: match for n, label in labels.items() if (match := _NUMBERED.fullmatch(label))}
    is_numbered = len({match[1] for match in steps.values()}) == 1
    if is_numbered:  # the names stand in the first column that is no step, if there is one
        others = (n for n in labels if n not in steps and not _is_no_step(labels[n] or "job"))
        margin = next((n for n in others if all(sheet.label(row, n) for row in body)), -1)
        labels = dict(
            sorted(labels.items(), key=lambda c: int(steps[c[0]][2]) if c[0] in steps else 0)
        )
    is_named = margin >= 0
    corner = labels.pop(margin, "") if is_named else ""
    headings = {}
    for column, label in labels.items():
        if column in steps or not (is_numbered or _is_no_step(label)):
            headings[column] = label
        elif any(sheet.label(row, column) for row in body):
            called = brief(label) if label else column + 1
            note(f"{sheet.where(header)}: the column {called} is not read")
    jobs: dict[str, Row] = {}
    for number, row in enumerate(body, start=1):
        name = (
            fields.name(sheet.text(row, margin), sheet.where(row, margin))
            if is_named
            else f"J{number}"
        )
        if jobs.setdefault(name, row) is not row:
            raise InputError(f"{sheet.where(row, margin)}: {brief(name)} stands twice; rename one")
    about = corner, *sheet.labels(sheet.rows[:top]), sheet.title
    return _Grid(sheet, headings, jobs, first_unit(about))
