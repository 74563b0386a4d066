"""A one-vehicle shop as the integer tables that the compiled simulator reads."""

from collections.abc import Mapping

import numpy as np

from fmskit.kernels import fifo
from fmskit.kernels.arrays import Ints, ints
from fmskit.problem.errors import UnsupportedError
from fmskit.problem.jobs import Option
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, in_ticks, ratio, ticks_per_unit

#: Columns of ``needs``. Station s's work is in column ALL_TIME + s.
TRAVEL, ALL_TIME = range(2)


class CompiledShop:
    """The steps of each job type one after another, with all times in whole ticks."""

    def __init__(self, shop: Shop, jobs_by_route: Mapping[tuple[Option, ...], int]) -> None:
        self.shop, self.jobs = shop, ints([*jobs_by_route.values()])
        self.scale = ticks_per_unit(shop.durations())
        longest = self.ticks(max(shop.durations())) * (shop.operation_count + len(shop.jobs))
        if 8 * longest >= fifo.NEVER:
            raise UnsupportedError(
                f"method sequence counts exactly, and the times of {shop.name} have too many "
                'decimals; round them, or write fractions such as "22/3"'
            )
        stations, count = shop.stations, len(shop.jobs)
        ways = (shop.loaded_time, shop.empty_time)
        tables = ([[self.ticks(way(a, b)) for b in stations] for a in stations] for way in ways)
        self.trips = ints([*tables])
        limits = (shop.input_buffer, shop.output_buffer, shop.max_jobs)
        rooms = [count if limit is None else min(limit, count) for limit in limits]
        way_back = (Option(shop.depot, 0),) * (shop.return_trip != "none")
        routes = [route + way_back for route in jobs_by_route]
        self.firsts = ints(np.cumsum([1, *map(len, routes[:-1])]))
        header = [*rooms, shop.return_trip == "counted", len(stations)]
        self.steps = ints([header, *self._steps(routes)])
        #: From each step's trip on: the loaded travel, the total time, and each machine's work.
        self.needs = np.zeros((len(self.steps), ALL_TIME + len(stations)), np.int64)
        for first, route in zip(self.firsts, routes, strict=True):
            self._fill_needs(slice(first, first + len(route)))
        self.empty_shop = np.zeros(fifo.PART_ON + 2 * len(stations) + 3 * rooms[-1], np.int64)
        self.empty_shop[fifo.VEHICLE_AT] = shop.index[shop.home]

    def _steps(self, routes: list[tuple[Option, ...]]) -> list[list[int]]:
        steps: list[list[int]] = []
        futures: dict[object, int] = {}
        alike: dict[object, int] = {}
        for route in routes:
            rests = [-1]
            for option in reversed(route[1:]):
                rests.append(futures.setdefault((option, rests[-1]), len(futures)))
            for option, rest in zip(route, reversed(rests), strict=True):
                station, time = self.shop.index[option.machine], self.ticks(option.time)
                twins = [alike.setdefault((now, rest), len(steps) + 1) for now in (option, station)]
                steps.append([station, time, rest < 0, *twins])
        return steps

    def _fill_needs(self, route: slice) -> None:
        own, stations = self.needs[route], self.steps[route, fifo.STATION]
        own[np.arange(len(own)), ALL_TIME + stations] = self.steps[route, fifo.TIME]
        own[:, TRAVEL] = self.trips[fifo.LOADED, [0, *stations[:-1]], stations]
        own[-1, TRAVEL] *= self.shop.return_trip != "scheduled"
        own[:, ALL_TIME] = own.sum(axis=1)
        own[:] = np.cumsum(own[::-1], axis=0)[::-1]

    def admit(self, states: Ints, kinds: Ints, drain: bool) -> Ints:
        """Let a job of each kind enter its state, in place, and give the reports of those runs."""
        reports = np.zeros((len(states), fifo.REPORT_SIZE), np.int64)
        scratch = self.empty_shop[: None if drain else 0].copy()
        fifo.branch(self.steps, self.trips, states, self.firsts[kinds], reports, scratch)
        return reports

    def ticks(self, time: Time) -> int:
        """A time in ticks."""
        return in_ticks(time, self.scale)

    def time(self, ticks: int) -> Time:
        """Ticks as a time."""
        return ratio(ticks, self.scale)
