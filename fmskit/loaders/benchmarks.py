"""The text forms of benchmark collections: transport, FJSPLIB, JSPLIB and Taillard's."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from fmskit.loaders.json_form import located
from fmskit.problem import fields
from fmskit.problem.errors import InputError
from fmskit.problem.jobs import Job, Option
from fmskit.problem.limits import MAX_OPERATIONS, MAX_STATIONS, MAX_TABLE_CELLS
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, brief, duration

_COMMENT = re.compile(r"#|//|%")
_NUMBER = re.compile(r"[+-]?[\d.][\d.,/eE+-]*")
_TAILLARD_HEADINGS = (["times"], ["machines"])


@dataclass
class _Line:
    """A line of numbers, read from left to right."""

    where: str
    words: list[str]
    used: int = 0

    def word(self, what: str) -> str:
        if self.used == len(self.words):
            raise InputError(f"{self.where}: ends where {what} should follow")
        self.used += 1
        return self.words[self.used - 1]

    def whole(self, what: str, least: int, most: int) -> int:
        word = self.word(what)
        if not re.fullmatch(r"\d{1,9}(\.0*)?", word) or not least <= int(float(word)) <= most:
            raise InputError(
                f"{self.where}: {what} must be from {least} to {most:,}, not {brief(word)}"
            )
        return int(float(word))

    def time(self, what: str) -> Time:
        word = self.word(what)
        return duration(re.sub(r"^(\d+),(\d\d?)$", r"\1.\2", word), self.where)

    def finish(self, after: str) -> None:
        if self.used < len(self.words):
            extra = len(self.words) - self.used
            raise InputError(
                f"{self.where}: has {extra} more number(s) after {after}; check its counts"
            )


class _Reading:
    """One attempt to read the lines in one form."""

    def __init__(self, where: str, lines: list[tuple[int, list[str]]], forced: bool) -> None:
        self.where, self.lines, self.forced = where, lines, forced
        self.position = 0
        self.header = self.line("the header")
        self.jobs = self.header.whole("the number of jobs", 1, MAX_OPERATIONS)
        self.machines = self.header.whole("the number of machines", 1, MAX_STATIONS - 1)
        self.routes: list[list[list[tuple[int, Time]]]] = []
        self.travel: list[list[Time]] = []
        self.first_uses: dict[int, str] = {}

    def line(self, what: str) -> _Line:
        if self.position == len(self.lines):
            raise InputError(
                f"{self.where} line {self.lines[-1][0]}: the file ends where {what} should follow"
            )
        number, words = self.lines[self.position]
        self.position += 1
        self.current = _Line(f"{self.where} line {number}", words)
        return self.current

    def machine(self, line: _Line) -> int:
        number = line.whole("a machine number", 0, self.machines)
        self.first_uses.setdefault(number, line.where)
        return number

    def shop(self, name: str, form: str) -> Shop:
        if self.position < len(self.lines):
            extra = self.line("").where
            raise InputError(
                f"{extra}: the instance should have ended; check the header's counts, and "
                "keep one instance to a file"
            )
        if 0 in self.first_uses and self.machines in self.first_uses:
            raise InputError(
                f"{self.first_uses[self.machines]}: uses machine {self.machines}, but machine "
                f"0 is used too and there are only {self.machines}; number them from 0 or from 1"
            )
        shift = int(0 in self.first_uses)
        size = self.machines + 1
        jobs = tuple(
            Job(
                f"J{number}",
                tuple(tuple(Option(f"M{m + shift}", t) for m, t in step) for step in route),
            )
            for number, route in enumerate(self.routes, start=1)
        )
        with located(self.where):
            return Shop(
                name=name,
                source=f"read in the {form} form",
                stations=("LU", *(f"M{number}" for number in range(1, size))),
                travel=tuple(map(tuple, self.travel)) or ((0,) * size,) * size,
                vehicles=2 if self.travel else 0,
                jobs=jobs,
            )


def _short_header(file: _Reading) -> None:
    if len(file.header.words) > 3:
        raise InputError(
            f"{file.header.where}: the header must hold the numbers of jobs and machines, and "
            "one more at most"
        )


def _fjsplib(file: _Reading) -> None:
    _short_header(file)
    for job in range(1, file.jobs + 1):
        line, route = file.line(f"job {job} of {file.jobs}"), []
        for step in range(1, line.whole("the number of operations", 1, MAX_OPERATIONS) + 1):
            options = line.whole(f"the number of options of operation {step}", 1, MAX_STATIONS)
            route.append(
                [(file.machine(line), line.time("a processing time")) for _ in range(options)]
            )
        line.finish(f"the last operation of job {job}")
        file.routes.append(route)


def _transport(file: _Reading) -> None:
    _fjsplib(file)
    size = file.machines + 1
    for row in range(size):
        line = file.line(f"row {row + 1} of the {size} travel rows")
        file.travel.append([line.time(f"travel time {n + 1} of {size}") for n in range(size)])
        line.finish(f"its {size} travel times")
        if file.travel[row][row]:
            raise InputError(
                f"{line.where}: entry {row + 1} is a station's time to itself, and must be 0"
            )


def _jsplib(file: _Reading) -> None:
    _short_header(file)
    for job in range(1, file.jobs + 1):
        line = file.line(f"job {job} of {file.jobs}")
        steps = (len(line.words) + 1) // 2 if file.forced else file.machines
        file.routes.append(
            [[(file.machine(line), line.time("a processing time"))] for _ in range(steps)]
        )
        line.finish(f"its {steps} operations")


def _taillard(file: _Reading) -> None:
    times = []
    for job in range(1, file.jobs + 1):
        line = file.line(f"the times of job {job}")
        times.append([line.time("a processing time") for _ in range(file.machines)])
        line.finish(f"its {file.machines} times")
    for job, row in enumerate(times, start=1):
        line = file.line(f"the machines of job {job}")
        file.routes.append([[(file.machine(line), time)] for time in row])
        line.finish(f"its {file.machines} machines")


FORMS: dict[str, Callable[[_Reading], None]] = {
    "fjsplib": _fjsplib,
    "transport": _transport,
    "jsplib": _jsplib,
    "taillard": _taillard,
}


def read_benchmark(text: str, where: str, name: str, form: str | None = None) -> Shop:
    """Read the one form that fits. If none does, report the one that fitted longest."""
    lines = _numbered_lines(text, where)
    shops, failures = {}, []
    for candidate in [form] if form else FORMS:
        file = _Reading(where, lines, forced=form is not None)
        try:
            FORMS[candidate](file)
            shops[candidate] = file.shop(name, candidate)
        except InputError as error:
            failures.append(
                ((file.position, file.current.used), f"{error} (read in the {candidate} form)")
            )
    if len({(shop.jobs, shop.travel) for shop in shops.values()}) > 1:
        raise InputError(
            f"{where}: fits the forms {fields.listing(shops)} alike; choose one with --format"
        )
    if not shops:
        raise InputError(max(failures, key=lambda failure: failure[0])[1])
    return next(iter(shops.values()))


def _numbered_lines(text: str, where: str) -> list[tuple[int, list[str]]]:
    """The lines with numbers. Prose may stand above the header."""
    lines: list[tuple[int, list[str]]] = []
    total = 0
    for number, line in enumerate(text.split("\n", MAX_TABLE_CELLS), start=1):
        words = _COMMENT.split(line, maxsplit=1)[0].split(maxsplit=MAX_TABLE_CELLS)
        total += len(words) or 1
        if total > MAX_TABLE_CELLS:
            raise InputError(
                f"{where}: has more than the limit of {MAX_TABLE_CELLS:,} numbers and lines"
            )
        if not words or [word.lower().rstrip(":") for word in words] in _TAILLARD_HEADINGS:
            continue
        if lines or (len(words) > 1 and all(map(_NUMBER.fullmatch, words[:2]))):
            lines.append((number, words))
    if not lines:
        raise InputError(
            f"{where}: holds no instance; expected JSON, a table with the columns job, step, "
            "machine and time, or a benchmark file that starts with its numbers of jobs and "
            "machines"
        )
    return lines
