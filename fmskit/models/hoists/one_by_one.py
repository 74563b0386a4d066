"""A quick schedule for a line: each job at its shortest times, started as early as it fits."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import groupby, product

from fmskit.models.common.run import in_time
from fmskit.models.hoists import transfers as shared
from fmskit.models.hoists.transfers import MOST_TRANSFERS, Plan, Transfer
from fmskit.problem.hoist_line import HoistLine
from fmskit.problem.schedule import Schedule
from fmskit.problem.times import Time

#: The hoist, its origin and destination, and the start and end of a transfer.
_Move = tuple[str | None, str, str, Time, Time]


def one_by_one(
    line: HoistLine, transfers: list[Transfer], hurry: Callable[[], bool] = bool
) -> Schedule | None:
    """``None`` only if a job that has the line to itself cannot keep its own hoist in time.

    Once it must ``hurry``, each job waits until the line is empty. On a long line, closing the
    gaps takes longer than all this, and is left to the caller.
    """
    plan: Plan = {}
    booked: list[_Move] = [(hoist.name, hoist.home, hoist.home, 0, 0) for hoist in line.hoists]
    free: dict[str, Time] = defaultdict(int)
    roomy, crossing = line.roomy_units, shared.crossing_time(line)
    start: Time = 0
    needs_longer_stays = False
    for _, group in groupby(transfers, lambda transfer: transfer.job):
        route = list(group)
        moves = _moves(line, route, free)
        needs_longer_stays = needs_longer_stays or not _hoists_keep_up(line, moves)
        # Each unit is used in the order of the jobs. A hoist may serve them in any order.
        start = max(start, *(free[unit] - lift for _, _, unit, lift, _ in moves))
        if hurry():
            start = max([start, *(move[4] + crossing + 1 for move in booked)])
        booked = [move for move in booked if move[4] + crossing >= start]
        for low, high in sorted(_clashes(line, booked, moves)):
            start = high if low < start < high else start
        for transfer, (hoist, origin, unit, lift, drop) in zip(route, moves, strict=True):
            plan[transfer] = (unit, hoist, start + lift, start + drop)
            booked.append((hoist, origin, unit, start + lift, start + drop))
            free[origin] = 0 if origin in roomy else start + drop
    if len(transfers) > MOST_TRANSFERS and not needs_longer_stays:
        return shared.planned_schedule(line, plan)
    return shared.timed_schedule(line, plan)


def _hoists_keep_up(line: HoistLine, moves: list[_Move]) -> bool:
    """Whether a hoist that hands the job over is back in time when the job comes round again."""
    last: dict[str | None, tuple[str, Time]] = {}
    for hoist, origin, unit, lift, drop in moves:
        place, free = last.get(hoist, (origin, lift))
        if hoist and place != origin and free + line.empty_time(place, origin) > lift:
            return False
        last[hoist] = unit, drop
    return True


def _moves(line: HoistLine, route: list[Transfer], free: dict[str, Time]) -> list[_Move]:
    """Take the unit that is free first, among those from which the rest can be reached."""
    usable = [set(route[-1].stage.units)]
    for transfer in reversed(route[1:]):
        legs = product(transfer.origins, usable[-1])
        usable.append({a for a, b in legs if not line.hoists or line.carriers(a, b)})
    moves: list[_Move] = []
    place = line.start
    for transfer, units in zip(route, reversed(usable), strict=True):
        onward = (unit for unit in transfer.stage.units if unit in units)
        reachable = (unit for unit in onward if not line.hoists or line.carriers(place, unit))
        unit = min(reachable, key=free.__getitem__)
        hoist = line.carriers(place, unit)[0].name if line.hoists else None
        moves.append(
            (hoist, place, unit, transfer.head, transfer.head + transfer.stage.transfer[0])
        )
        place = unit
    return moves


def _clashes(
    line: HoistLine, booked: list[_Move], moves: list[_Move]
) -> Iterator[tuple[Time, Time]]:
    """The open ranges of starts at which a move would be in the way of a booked one."""
    for hoist, origin, unit, lift, drop in in_time(moves, finishing=True):
        for other, was_at, ends_at, begins, ends in booked:
            if hoist is not None and other == hoist:
                low = begins - line.empty_time(unit, was_at) - drop if ends else -1 - lift
                yield low, ends + line.empty_time(ends_at, origin) - lift
