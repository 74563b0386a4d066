"""A shop as integer arrays for the compiled searches, and the way back to a schedule."""

import threading
from collections.abc import Iterable, Sequence
from itertools import count

import numpy as np

from fmskit.kernels.arrays import Arrays, Ints, ints
from fmskit.models.common.assemble import assemble
from fmskit.problem.jobs import Option
from fmskit.problem.limits import MAX_STATIONS
from fmskit.problem.schedule import Schedule, Task, Trip
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, in_ticks, ticks_per_unit


class Encoded:
    """A shop whose parts can wait anywhere, so that orders and options decide its schedule."""

    def __init__(self, shop: Shop, fixed: Sequence[Sequence[Option]] | None = None) -> None:
        self.shop, self.has_fixed_loading, self.seeds = shop, fixed is not None, count(1)
        #: Held while a thread builds a schedule: two side by side would both be late.
        self.building = threading.Lock()
        self.scale = ticks_per_unit(shop.durations())
        way_back = [(Option(shop.depot, 0),)] * (shop.return_trip != "none")
        routes = [
            [*(job.operations if fixed is None else [(o,) for o in fixed[number]]), *way_back]
            for number, job in enumerate(shop.jobs)
        ]
        self.steps = [
            (job.name, step, _distinct(options))
            for job, route in zip(shop.jobs, routes, strict=True)
            for step, options in enumerate(route, start=1)
        ]
        self.station = [[shop.index[o.machine] for o in options] for *_, options in self.steps]
        self.time = [[self.ticks(o.time) for o in options] for *_, options in self.steps]
        travel, empty = (
            ints([[*map(self.ticks, row)] for row in matrix])
            for matrix in (shop.travel, shop.empty_travel or shop.travel)
        )
        self.arrays = Arrays(
            job=ints([number for number, route in enumerate(routes) for _ in route]),
            first=ints(np.cumsum([0, *map(len, routes)])),
            options=ints([*map(len, self.time)]),
            station=_padded(self.station),
            time=_padded(self.time),
            loaded=travel + self.ticks(shop.handling) * (1 - np.eye(len(travel), dtype=np.int64)),
            empty=empty,
            vehicles=min(shop.vehicles, len(self.steps)),
            home=shop.index[shop.home],
            returns_count=shop.return_trip == "counted",
        )

    def ticks(self, time: Time) -> int:
        """A time in ticks."""
        return in_ticks(time, self.scale)

    def schedule(
        self, events: Iterable[tuple[int, int | None]], choice: Sequence[int], by_rank: bool = False
    ) -> Schedule:
        """Do the events in order, each as early as it can be.

        An event is a step with a vehicle (its trip) or with ``None`` (its operation). With
        ``by_rank``, vehicles are numbered afresh each time, by station and then by time.
        """
        shop = self.shop
        parts: dict[str, tuple[str, Time]] = {job.name: (shop.depot, 0) for job in shop.jobs}
        vehicles: dict[int, tuple[str, Time]] = dict.fromkeys(
            range(self.arrays.vehicles), (shop.home, 0)
        )
        machines: dict[str, Time] = {}
        tasks, trips = [], []
        for number, vehicle in events:
            job, step, options = self.steps[number]
            option = options[choice[number]]
            place, start = parts[job]
            if vehicle is not None and place != option.machine:
                if by_rank:
                    vehicle = sorted(
                        vehicles, key=lambda k: (shop.index[vehicles[k][0]], vehicles[k][1])
                    )[vehicle]
                name = shop.fleet[vehicle] if shop.vehicles else None
                if name:
                    stands, free = vehicles[vehicle]
                    start = max(start, free + shop.empty_time(stands, place))
                end = start + shop.loaded_time(place, option.machine)
                trips.append(Trip(name, place, option.machine, start, end, job, step))
                parts[job] = vehicles[vehicle] = (option.machine, end)
            elif vehicle is None and place != shop.depot:
                if option.time:
                    start = max(start, machines.get(place, 0))
                    machines[place] = start + option.time
                end = start + option.time
                tasks.append(Task(job, step, place, start, end, end, option.tool))
                parts[job] = (place, end)
        return assemble(shop, tasks, trips)


def _distinct(options: tuple[Option, ...]) -> tuple[Option, ...]:
    """No option twice, and only the quickest where there are more than a shop has stations."""
    distinct = tuple({(o.machine, o.time, o.tool): o for o in options}.values())
    if len(distinct) <= MAX_STATIONS:
        return distinct
    return tuple(sorted(distinct, key=lambda option: option.time)[:MAX_STATIONS])


def _padded(rows: list[list[int]]) -> Ints:
    """Short rows are filled up with their first entry."""
    table = np.repeat(ints([row[:1] for row in rows]), max(map(len, rows)), axis=1)
    for number, row in enumerate(rows):
        table[number, : len(row)] = row
    return table
