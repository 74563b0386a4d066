"""Lesson 14b: judge the EDD sequence of a paint shop, and beat it by an exchange."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import fmskit
from fmskit import Shop, course
from fmskit.models.common.objectives import objective_value
from fmskit.models.common.retime import retime
from fmskit.models.common.stable_random import StableRandom

from .. import shops
from ..markup import added, bold, listed, number, paragraphs, side_by_side, table
from ..question import Kind, Part, Question, Tie, Trivial, Unanswerable, Uneven

_COLUMNS = ("Position", "Job $j$", "Part arrives", "Booth ready", "$C_j$", "$d_j$", "$L_j$")
_OBJECTIVES = ("max_lateness", "total_tardiness", "tardy_jobs")


@dataclass(frozen=True)
class Order:
    """A job for the booth."""

    name: str
    time: int
    due: int
    colour: str


@dataclass(frozen=True)
class Case:
    """The jobs, the vehicle's drives out and back, and the setup between each two colours."""

    jobs: tuple[Order, ...]
    out: int
    back: int
    setups: Mapping[tuple[str, str], int]


@dataclass(frozen=True)
class _Row:
    job: Order
    arrives: int
    booth_ready: int

    @property
    def starts(self) -> int:
        return max(self.arrives, self.booth_ready)

    @property
    def ends(self) -> int:
        return self.starts + self.job.time

    @property
    def lateness(self) -> int:
        return self.ends - self.job.due


def draw(rng: StableRandom) -> Case:
    """Five jobs of two colours."""
    colours = shops.shuffled(rng, ["white", "white", "white", "black", "black", "black"])
    jobs = tuple(
        Order(name, rng.between(2, 11), rng.between(10, 50), colour)
        for name, colour in zip("ABCDE", colours, strict=False)
    )
    setups = {("white", "black"): rng.between(1, 3), ("black", "white"): rng.between(5, 9)}
    return Case(jobs, rng.between(2, 4), rng.between(3, 5), setups)


def pose(case: Case) -> Question:
    """The question, if the vehicle and the setups both count and just one exchange beats EDD."""
    if len({job.due for job in case.jobs}) < len(case.jobs):
        raise Tie("two jobs have the same due date")
    edd = sorted(case.jobs, key=lambda job: job.due)
    rows = _timed(case, edd)
    _refuse(rows)
    exchanges = {
        f"{edd[q].name} and {edd[q + 1].name}": _timed(
            case, [*edd[:q], edd[q + 1], edd[q], *edd[q + 2 :]]
        )
        for q in range(len(edd) - 1)
    }
    better = [pair for pair, timed in exchanges.items() if _worst(timed) < _worst(rows)]
    if not better:
        raise Unanswerable("no exchange beats EDD")
    if len(better) > 1:
        raise Tie("several exchanges beat EDD")
    _compare_with_the_kit(case, [rows, *exchanges.values()])
    story = paragraphs(
        "A paint shop has one booth and one vehicle, which starts at LU at time 0 with all the "
        "parts. It brings them one at a time, in the order of painting and without a pause. A "
        "part that is early waits in the booth's buffer. A job is complete when it has been "
        "painted. The first job needs no setup, and nor does one that follows its own colour. A "
        "setup needs no part, so it begins as soon as the job before it is complete."
    )
    reminder = (
        "EDD takes the jobs in the order of their due dates. The lateness is $L_j = C_j − d_j$, "
        "the tardiness is $T_j = max(L_j, 0)$, and $U_j$ is 1 if job $j$ is tardy and 0 if not."
    )
    parts = _sequence(rows), _measures(rows), _exchange(exchanges, better[0], _worst(rows))
    return Question(story, _data(case), reminder, parts)


def _timed(case: Case, sequence: Sequence[Order]) -> list[_Row]:
    rows: list[_Row] = []
    for q, job in enumerate(sequence, start=1):
        ready = rows[-1].ends + case.setups.get((rows[-1].job.colour, job.colour), 0) if rows else 0
        rows.append(_Row(job, q * case.out + (q - 1) * case.back, ready))
    return rows


def _worst(rows: Sequence[_Row]) -> int:
    return max(row.lateness for row in rows)


def _objectives(rows: Sequence[_Row]) -> tuple[int, int, int]:
    tardy = [row.lateness for row in rows if row.lateness > 0]
    return _worst(rows), sum(tardy), len(tardy)


def _refuse(rows: list[_Row]) -> None:
    if any(row.lateness == 0 for row in rows):
        raise Tie("a job is complete exactly at its due date")
    if any(row.arrives == row.booth_ready for row in rows):
        raise Tie("a part arrives just as the booth is ready")
    if not 2 <= _objectives(rows)[2] < len(rows):
        raise Trivial("hardly any job is tardy, or all are")
    if not any(row.arrives > row.booth_ready for row in rows[1:]):
        raise Trivial("the booth never waits for the vehicle")
    pairs = pairwise(rows)
    changes = [then for one, then in pairs if one.job.colour != then.job.colour]
    if not any(row.booth_ready > row.arrives for row in changes):
        raise Trivial("no setup delays a job")
    if len(changes) not in (2, 3):
        raise Uneven("there are too few or too many setups")


def _compare_with_the_kit(case: Case, sequences: Sequence[list[_Row]]) -> None:
    given: dict[str, Any] = {
        "stations": ["LU", "Booth"],
        "travel": [[0, case.out], [case.back, 0]],
        "setups": [{"from": a, "to": b, "time": time} for (a, b), time in case.setups.items()],
        "jobs": [
            {
                "name": job.name,
                "operations": [[{"machine": "Booth", "time": job.time}]],
                "due": job.due,
                "family": job.colour,
            }
            for job in case.jobs
        ],
    }
    shop = Shop(vehicles=1, **given)
    for rows in sequences:
        starts = {(row.job.name, 1): row.starts for row in rows}
        trips = {(row.job.name, 1): ("V1", row.arrives - case.out) for row in rows}
        schedule = course.make_schedule(shop, starts, trips)
        assert not fmskit.check(shop, schedule) and retime(shop, schedule) == schedule
        assert _objectives(rows) == tuple(objective_value(shop, schedule, o) for o in _OBJECTIVES)


def _data(case: Case) -> str:
    jobs: list[list[object]] = [
        ["Painting $p_j$", *(job.time for job in case.jobs)],
        ["Due date $d_j$", *(job.due for job in case.jobs)],
        ["Colour", *(job.colour for job in case.jobs)],
    ]
    drives = [["Loaded, to the booth", case.out], ["Empty, back to LU", case.back]]
    setups = [[f"Setup from {a} to {b}", time] for (a, b), time in case.setups.items()]
    return side_by_side(
        table(["Job $j$", *(job.name for job in case.jobs)], jobs, "Jobs", "labelled"),
        table(["", "Minutes"], drives + setups, "Drives and setups", "labelled"),
    )


def _cells(rows: Sequence[_Row]) -> list[list[object]]:
    return [
        [q, row.job.name, row.arrives, row.booth_ready, row.ends, row.job.due, row.lateness]
        for q, row in enumerate(rows, start=1)
    ]


def _sequence(rows: list[_Row]) -> Part:
    return Part(
        task="Put the jobs into the EDD sequence, and work out each one's completion and lateness.",
        form=table(_COLUMNS, [row[:1] for row in _cells(rows)], look="form wide"),
        answers={},
        working=paragraphs(
            f"A part arrives every {rows[1].arrives - rows[0].arrives} minutes. The booth is ready "
            "after the job before and any setup. Painting starts at the later of the two times."
        )
        + table(_COLUMNS, _cells(rows), look="wide"),
        marking=(
            (1, "the sequence"),
            (1, "the arrivals"),
            (2, "the completions and latenesses, less one for each mistake"),
        ),
    )


def _measures(rows: list[_Row]) -> Part:
    worst, total, count = _objectives(rows)
    tardy = [row for row in rows if row.lateness > 0]
    return Part(
        task="Give its maximum lateness, its total tardiness and its number of tardy jobs.",
        answers={"$L_max$": worst, "$Σ T_j$": total, "$Σ U_j$": count},
        working=paragraphs(
            f"The largest lateness is {bold(worst)}. The tardy jobs are "
            f"{listed(row.job.name for row in tardy)}, so $Σ T_j$ = "
            f"{added(row.lateness for row in tardy)} = {bold(total)} and $Σ U_j$ = {bold(count)}."
        ),
        marking=((3, "one for each of the three numbers, if it follows from the table"),),
    )


def _exchange(exchanges: Mapping[str, list[_Row]], best: str, before: int) -> Part:
    cells = [
        [
            pair,
            listed(row.job.name for row in rows),
            listed(row.ends for row in rows),
            listed(row.lateness for row in rows),
            _worst(rows),
        ]
        for pair, rows in exchanges.items()
    ]
    after = _worst(exchanges[best])
    return Part(
        task="Exactly one exchange of two neighbours in that sequence lowers $L_max$. Find it, and "
        "work out the new $L_max$.",
        answers={"Exchange": " and ".join(sorted(best.split(" and "))), "New $L_max$": after},
        working=table(["Exchange", "Sequence", "$C_j$", "$L_j$", "$L_max$"], cells, look="wide")
        + paragraphs(
            f"Exchanging {bold(best)} lowers $L_max$ from {number(before)} to {bold(after)}. The "
            "student need not try the others."
        ),
        marking=((1, "the exchange"), (1, "its completions"), (1, "the new $L_max$")),
    )


KIND = Kind("due_dates", "Keep the due dates", "14b", 15, draw, pose)
