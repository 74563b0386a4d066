"""Lesson 1: complete the Gantt chart of one vehicle's tour."""

from dataclasses import dataclass, replace

import fmskit
from fmskit import Schedule, Shop, course
from fmskit.models.common.retime import retime
from fmskit.models.common.stable_random import StableRandom
from fmskit.problem.times import Time

from .. import markup, shops
from ..charts import gantt_chart
from ..markup import added, bold, listed, paragraphs, table
from ..question import Kind, Part, Question, Tie, Trivial, Uneven

#: The trips that the sheet has done already.
GIVEN = 2
#: Every grid is this long, so that it gives no makespan away.
HORIZON = 60
_HEAD = ("Trip $i$", "Part ready", "Vehicle there", "$D_i$", "Part arrives", "Machine free")
_COLUMNS = (*_HEAD, "$S_i$", "$C_i$")


@dataclass(frozen=True)
class Case:
    """A shop with one vehicle, and the order of its trips."""

    shop: Shop
    tour: tuple[int, ...]


@dataclass(frozen=True)
class _Row:
    trip: int
    ready: Time
    there: Time
    departs: Time
    arrives: Time
    machine_free: Time
    starts: Time
    ends: Time


def draw(rng: StableRandom) -> Case:
    """Three jobs of two steps on three machines, and a tour."""
    routes = {job: shops.draw_route(rng, 3, 2, 3, 14) for job in "ABC"}
    shop = shops.make_shop(shops.draw_travel(rng, 3, 2, 4), routes)
    return Case(shop, shops.interleaved(rng, [2, 2, 2]))


def pose(case: Case) -> Question:
    """The question, if each of the three kinds of waiting occurs in the student's share."""
    shop, rows = case.shop, _earliest(case)
    _refuse(case, rows[GIVEN:])
    schedule = _schedule(shop, rows)
    story = paragraphs(
        "One vehicle, V1, serves three machines, whose buffers have no limit. At time 0 it stands "
        "at LU with all the parts. Trip $i$ brings the part to operation $i$, and a finished job "
        f"needs no trip back. The vehicle's tour is {bold(listed(case.tour))}. Each machine takes "
        "its parts in the order of their delivery, and everything happens as early as it can."
    )
    data = markup.side_by_side(markup.operations_table(shop), markup.travel_table(shop))
    reminder = (
        "Trip $i$ departs at $D_i$, when its part is ready and the vehicle is there. Operation $i$ "
        "starts at $S_i$, when the part has arrived and the machine is free, and is complete at "
        "$C_i = S_i + p_i$."
    )
    parts = _times(rows), _chart(shop, rows, schedule), _totals(rows, schedule)
    return Question(story, data, reminder, parts)


def _earliest(case: Case) -> list[_Row]:
    operations, place = course.operations_of(case.shop), case.shop.home
    rows: list[_Row] = []
    ready: dict[str, Time] = {}
    machine_free: dict[str, Time] = {}
    for i in case.tour:
        op = operations[i]
        there = (rows[-1].arrives if rows else 0) + case.shop.empty_time(place, op.origin)
        part, machine = ready.get(op.job, 0), machine_free.get(op.machine, 0)
        departs = max(part, there)
        starts = max(departs + op.trip, machine)
        ends = starts + op.time
        rows.append(_Row(i, part, there, departs, departs + op.trip, machine, starts, ends))
        place, ready[op.job], machine_free[op.machine] = op.machine, ends, ends
    return rows


def _refuse(case: Case, own: list[_Row]) -> None:
    if any(row.ready == row.there for row in own):
        raise Tie("a part and the vehicle are ready at the same time")
    if any(row.arrives == row.machine_free for row in own):
        raise Tie("a part arrives just as its machine becomes free")
    if not any(row.ready > row.there for row in own):
        raise Trivial("the vehicle never waits for a part")
    if not any(0 < row.ready < row.there for row in own):
        raise Trivial("no part waits behind a machine")
    if not any(row.machine_free > row.arrives for row in own):
        raise Trivial("no part waits for its machine")
    if len({op.machine for op in course.operations_of(case.shop).values()}) < 3:
        raise Uneven("a machine has no work")
    if max(row.ends for row in own) > HORIZON:
        raise Uneven("the schedule does not fit on the grid")


def _schedule(shop: Shop, rows: list[_Row]) -> Schedule:
    plan = {r.trip: {"vehicle": "V1", "departs": r.departs, "starts": r.starts} for r in rows}
    schedule = course.schedule_from(shop, plan)
    assert retime(shop, schedule) == schedule
    # The kit lets a vehicle leave just in time. By hand it is easier to let it leave at once.
    moves = [schedule.moves[0]]
    for move in schedule.moves[1:]:
        early = 0 if move.job else move.start - moves[-1].end
        moves.append(replace(move, start=move.start - early, end=move.end - early))
    schedule = replace(schedule, moves=tuple(moves))
    assert not fmskit.check(shop, schedule)
    return schedule


def _times(rows: list[_Row]) -> Part:
    cells = [list(vars(row).values()) for row in rows]
    begun = cells[:GIVEN] + [row[:1] for row in cells[GIVEN:]]
    return Part(
        task="Complete the table. The first two trips have been done for you.",
        form=table(_COLUMNS, begun, look="form wide even"),
        answers={},
        working=paragraphs(
            "The vehicle is there after its last delivery and the empty trip. $D_i$ is the later "
            "of the two times before it, and so is $S_i$."
        )
        + table(_COLUMNS, cells, look="wide"),
        marking=((len(rows) - GIVEN, "one for each trip with the right $D_i$, $S_i$ and $C_i$"),),
    )


def _chart(shop: Shop, rows: list[_Row], schedule: Schedule) -> Part:
    lanes = [*shop.machines, "V1"]
    moves = [move for move in schedule.moves if move.end <= rows[GIVEN - 1].arrives]
    steps = {(move.job, move.step) for move in moves}
    tasks = [task for task in schedule.tasks if (task.job, task.step) in steps]
    return Part(
        task="Complete the Gantt chart. Label each operation and each loaded trip, and stripe the "
        "empty trips. The vehicle sets off on an empty trip as soon as it has set a part down.",
        form=gantt_chart(lanes, HORIZON, tasks, moves),
        answers={},
        working=gantt_chart(lanes, HORIZON, schedule.tasks, schedule.moves),
        marking=((1, "the operations"), (1, "the loaded trips"), (1, "the empty trips")),
    )


def _totals(rows: list[_Row], schedule: Schedule) -> Part:
    makespan = max(row.ends for row in rows)
    empty = [move.end - move.start for move in schedule.moves if not move.job]
    waits = [(row.departs, row.ready) for row in rows if 0 < row.ready < row.departs]
    waiting = sum(departs - ready for departs, ready in waits)
    kit_waits = [w.end - w.start for w in schedule.each_wait() if w.kind == "output buffer"]
    assert (makespan, waiting) == (schedule.makespan, sum(kit_waits))
    differences = added(f"({departs} − {ready})" for departs, ready in waits)
    return Part(
        task="Give the makespan, the total time of the empty trips, and the total time that parts "
        "wait in the machines' output buffers. A finished job leaves at once.",
        answers={
            "Makespan": int(makespan),
            "Empty trips": int(sum(empty)),
            "In output buffers": int(waiting),
        },
        working=paragraphs(
            f"The makespan is the largest $C_i$, which is {bold(makespan)}.",
            f"The empty trips take {added(empty)} = {bold(sum(empty))}.",
            "A part waits in an output buffer from the end of its first operation until its next "
            f"trip departs: {differences} = {bold(waiting)}.",
        ),
        marking=((3, "one for each of the three numbers"),),
    )


KIND = Kind("gantt", "Complete a Gantt chart", "1", 12, draw, pose)
