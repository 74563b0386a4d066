"""A constructive heuristic that honours every rule of a shop.

Jobs are fitted one after another into the gaps that earlier ones have left. A job that would be
stranded half-way, with no vehicle and nowhere to wait, enters later instead. Late enough it has
the shop to itself. If it is stranded even then, it has no room to wait for a setup between its own
operations, and its other routes are searched.
"""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Callable, Iterable, Sequence
from heapq import nsmallest
from itertools import count
from typing import NamedTuple

from fmskit.kernels.arrays import NO_FAMILY, Ints
from fmskit.models.common.objectives import value_of
from fmskit.models.common.retime import assemble
from fmskit.models.common.run import never
from fmskit.problem.jobs import Option
from fmskit.problem.schedule import Schedule, Task, Trip
from fmskit.problem.times import Time, ratio
from fmskit.search.auto.encoded import Encoded


class Pool:
    """A machine, a buffer or the shop floor: how many places are taken at each time."""

    def __init__(self, room: int | None) -> None:
        self.room = room
        self.times = [0]
        self.taken = [0]

    def book(self, start: int, end: int) -> None:
        """Take a place from start to end."""
        if self.room is not None and start < end:
            first = self._split(start)
            for stretch in range(first, self._split(end)):
                self.taken[stretch] += 1

    def _split(self, time: int) -> int:
        at = bisect_left(self.times, time)
        if at == len(self.times) or self.times[at] != time:
            self.times.insert(at, time)
            self.taken.insert(at, self.taken[at - 1])
        return at

    def room_from(self, start: int, end: int) -> int:
        """The earliest time, not before ``start``, from which there is room until ``end``."""
        if self.room is not None and start < end:
            last = bisect_left(self.times, end) - 1
            for stretch in range(last, bisect_right(self.times, start) - 2, -1):
                if self.taken[stretch] >= self.room:
                    return end if stretch == last else self.times[stretch + 1]
        return start

    def next_gap(self, start: int, length: int) -> int:
        """The earliest time, not before ``start``, at which there is room for ``length``."""
        if self.room is None or not length:
            return start
        times, taken = self.times, self.taken
        stretch = bisect_right(times, start) - 1
        # The last stretch is endless and empty.
        while stretch < len(times) - 1 and times[stretch] < start + length:
            if taken[stretch] >= self.room:
                start = times[stretch + 1]
            stretch += 1
        return start


class Booking(NamedTuple):
    """A loaded trip in a vehicle's calendar. Stations are numbers."""

    start: int
    end: int
    origin: int
    destination: int
    job: int
    step: int


class Route:
    """One vehicle's trips in order.

    With a ``pause`` between a set-down at a machine and another job's pick-up, it never swaps.
    """

    def __init__(self, home: int, empty: list[list[int]], pause: int) -> None:
        self.trips = [Booking(-1, 0, home, home, -1, 0)]
        self.empty, self.pause = empty, pause

    def next_gap(
        self, ready: int, origin: int, destination: int, length: int, job: int
    ) -> tuple[int, int, int]:
        """The earliest start of a trip, the empty trip before it, and its place in the route."""
        trips, empty = self.trips, self.empty
        place = bisect_left(trips, (ready + 1,))
        while True:
            before = trips[place - 1]
            deadhead = empty[before.destination][origin]
            if not deadhead and before.destination and before.job not in (job, -1):
                deadhead = self.pause
            start = max(ready, before.end + deadhead)
            if place == len(trips):
                return start, deadhead, place
            onward = empty[destination][trips[place].origin] or (self.pause if destination else 0)
            if start + length + onward <= trips[place].start:
                return start, deadhead, place
            place += 1


class SetupPool(Pool):
    """A machine with setups. ``family`` is that of the part for which room is sought."""

    def __init__(self, setups: Ints) -> None:
        super().__init__(1)
        self.setups, self.family = setups, 0
        #: The start, the leaving and the family of each operation that takes time, in order.
        self.stays = [(-1, 0, NO_FAMILY)]

    def note_operation(self, start: int, leave: int) -> None:
        """Remember the family of a stay that has been booked."""
        insort(self.stays, (start, leave, self.family))

    def next_gap(self, start: int, length: int) -> int:
        """The earliest start with room for ``length``, and for the setups on both sides."""
        while length:
            start = super().next_gap(start, length)
            place = bisect_left(self.stays, (start,))
            _, leave, before = self.stays[place - 1]
            earliest = leave + int(self.setups[before, self.family])
            if start < earliest:
                start = min(earliest, self.stays[place][1]) if place < len(self.stays) else earliest
            elif self._is_in_the_way(place, start + length):
                start = self.stays[place][1]
            else:
                break
        return start

    def room_from(self, start: int, end: int) -> int:
        """The earliest time with room until ``end``, and then for the next setup."""
        place = bisect_left(self.stays, (start,))
        if start < end and self._is_in_the_way(place, end):
            return max(super().room_from(start, end), min(end, self.stays[place][1]))
        return super().room_from(start, end)

    def _is_in_the_way(self, place: int, leave: int) -> bool:
        if place == len(self.stays):
            return False
        start, _, after = self.stays[place]
        return bool(leave + self.setups[self.family, after] > start)


#: The options and the vehicles that all steps together may try. Only huge shops have more.
_OPTIONS_TRIED, _VEHICLES_TRIED = 40_000, 200_000
#: In place of the time at which a part leaves, if it has no room to wait for its own setup.
_NO_ROOM = -1


class Stranded(Exception):
    """The named job cannot get through even the empty shop."""


class _Placement(NamedTuple):
    """A step of a job: leave the last machine, depart, arrive, start, end."""

    end: int
    leave: int
    depart: int
    arrive: int
    start: int
    station: int
    option: int
    vehicle: int = 0
    place_in_route: int = 0


class Insertion:
    """The shop's calendars, filled with the jobs in the given order.

    Once it must ``hurry``, each job enters the empty shop, which takes no searching.
    """

    def __init__(
        self, encoded: Encoded, order: Sequence[int], hurry: Callable[[], bool] = never
    ) -> None:
        self.encoded = encoded
        shop, arrays = encoded.shop, encoded.arrays
        self.first, self.station, self.time = arrays.first.tolist(), encoded.station, encoded.time
        self.loaded, empty = arrays.loaded.tolist(), arrays.empty.tolist()
        self.machines = [Pool(None), *(Pool(1) for _ in shop.machines)]
        if arrays.has_setups:
            self.machines[1:] = (
                SetupPool(arrays.setups[table]) for table in arrays.setup_table[1:]
            )
        self.aftermath = int(arrays.setups.max()) + int(arrays.empty.max())
        #: When the job that is being routed left each machine.
        self.left: dict[int, int] = {}
        self.inputs = [Pool(None), *(Pool(shop.input_buffer) for _ in shop.machines)]
        self.outputs = [Pool(None), *(Pool(shop.output_buffer) for _ in shop.machines)]
        self.inside = Pool(shop.max_jobs)
        self.routes = [Route(arrays.home, empty, arrays.pause) for _ in range(arrays.vehicles)]
        self.job = 0  # the one that is being routed
        #: For kinds of jobs whose first choices are a dead end, options that lead through.
        self.detours: dict[object, list[int]] = {}
        self.detour: list[int] | None = None
        self.visits: dict[int, list[_Placement]] = {}
        self.load = [0] * len(shop.stations)
        self.most_options = max(2, _OPTIONS_TRIED // len(self.time))
        tried = min(_OPTIONS_TRIED, int(arrays.options.sum()))
        self.most_vehicles = max(4, _VEHICLES_TRIED // tried)
        self.last_event = self.last_vehicle = entry = 0
        for job in order:
            if hurry():
                entry, self.most_options, self.most_vehicles = self.last_event, 1, 1
            release = int(arrays.release[job])
            entered = self._insert(job, max(entry, release))
            entry = entry if release > entry else entered  # others need not wait for its release

    def _insert(self, job: int, entry: int) -> int:
        for machine in self.machines if self.encoded.arrays.has_setups else ():
            if isinstance(machine, SetupPool):
                machine.family = int(self.encoded.arrays.family[job])
        self.job, first_entry = job, entry
        self.detour = self.detours.get(self._kind(job)) if self.detours else None
        for attempt in count():
            visits, delay = self._attempt(job, entry)
            entry = visits[0].depart
            if not delay:
                delay = self.inside.room_from(entry, visits[-1].end) - entry
            if not delay:
                break
            for visit in reversed(visits):
                if visit.place_in_route:
                    del self.routes[visit.vehicle].trips[visit.place_in_route]
            if attempt and entry > self.last_event + self.aftermath:
                if self.detour:
                    raise Stranded(self.encoded.shop.jobs[job].name)
                self.detours[self._kind(job)] = self._route_through_empty_shop(job, entry)
                return self._insert(job, first_entry)
            # Longer strides keep a crowded shop from taking thousands of attempts.
            entry += delay << (attempt // 16)
        self._book(job, visits)
        return entry

    def _kind(self, job: int) -> object:
        steps = self.encoded.steps[self.first[job] : self.first[job + 1]]
        return int(self.encoded.arrays.family[job]), *(options for *_, options in steps)

    def _route_through_empty_shop(self, job: int, entry: int) -> list[int]:
        """An option for each step, by depth-first search. Recent machines may need a setup yet."""
        first, end = self.first[job : job + 2]
        stack: list[tuple[list[int], _Placement | None, dict[int, int]]] = [([], None, {})]
        seen = set()
        while stack:
            route, last, self.left = stack.pop()
            if (step := first + len(route)) == end:
                return route
            place, ready = (last.station, last.end) if last else (0, entry)
            offers = (self._visit(place, ready, step, o) for o in range(len(self.time[step])))
            for visit in sorted(offers, key=self._cost, reverse=True):
                left = self.left | ({place: visit.leave} if last and last.end > last.start else {})
                recent = ((at, visit.end - t) for at, t in left.items())
                state = step, visit.option, frozenset(p for p in recent if p[1] < self.aftermath)
                if not self._shortfall(place, ready, visit) and state not in seen:
                    seen.add(state)
                    stack.append(([*route, visit.option], visit, left))
        raise Stranded(self.encoded.shop.jobs[job].name)

    def _attempt(self, job: int, entry: int) -> tuple[list[_Placement], int]:
        """Route a job and book its trips. If it gets stranded, say how much later to try again."""
        visits: list[_Placement] = []
        place, ready, self.left = 0, entry, {}
        for step in range(self.first[job], self.first[job + 1]):
            offers = (self._visit(place, ready, step, o) for o in self._options(place, step))
            delay, _, visit = min(
                (self._shortfall(place, ready, o), self._cost(o), o) for o in offers
            )
            if delay:
                return visits, delay
            if visit.place_in_route:
                trip = Booking(visit.depart, visit.arrive, place, visit.station, job, step)
                self.routes[visit.vehicle].trips.insert(visit.place_in_route, trip)
                self.last_vehicle = visit.vehicle
            visits.append(visit)
            if len(visits) > 1 and visits[-2].end > visits[-2].start:
                self.left[place] = visit.leave
            place, ready = visit.station, visit.end
        return visits, 0

    def _options(self, place: int, step: int) -> Iterable[int]:
        """All of a step's options, or else those that promise most."""
        if self.detour:
            return [self.detour[step - self.first[self.job]]]
        stations, times, way = self.station[step], self.time[step], self.loaded[place]
        if len(times) <= self.most_options:
            return range(len(times))
        costs = [self.load[at] + 2 * (t + way[at]) for at, t in zip(stations, times, strict=True)]
        return nsmallest(self.most_options, range(len(costs)), key=costs.__getitem__)

    def _vehicles(self, step: int) -> Iterable[int]:
        """The whole fleet, or else a part of it that changes from step to step.

        The vehicle that brought the part is among them, as it alone is sure to be there in time.
        """
        fleet, most = len(self.routes), self.most_vehicles
        if fleet <= most:
            return range(fleet)
        return [*((step * most + k) % fleet for k in range(most)), self.last_vehicle]

    @staticmethod
    def _cost(visit: _Placement) -> int:
        """An early end, with extra weight on the time taken from machine and vehicle."""
        return visit.end + (visit.end - visit.start) + 2 * (visit.arrive - visit.depart)

    def _visit(self, place: int, ready: int, step: int, option: int) -> _Placement:
        """The earliest times for an option, with room to wait in its input buffer."""
        station, time = self.station[step][option], self.time[step][option]
        machine, again = self.machines[station], 0
        # The job's own operations are not booked yet, but one may need a setup for the next.
        if isinstance(machine, SetupPool) and time:
            again = int(machine.setups[machine.family, machine.family])
        earliest = self.left[station] + again if station in self.left else 0
        if station == place:
            start = machine.next_gap(max(ready + again, earliest), time)
            leave = self.inputs[station].room_from(ready, start)
            if again and leave > ready:
                return _Placement(
                    start + time, _NO_ROOM, _NO_ROOM, _NO_ROOM, start, station, option
                )
            return _Placement(start + time, leave, leave, leave, start, station, option)
        length, depart, vehicle, slot = self.loaded[place][station], ready, 0, 0
        while True:
            if self.routes:
                (depart, _, slot), vehicle = min(
                    (self.routes[k].next_gap(depart, place, station, length, self.job), k)
                    for k in self._vehicles(step)
                )
            start = machine.next_gap(max(depart + length, earliest), time)
            arrive = self.inputs[station].room_from(depart + length, start)
            if arrive == depart + length:
                leave = self.outputs[place].room_from(ready, depart)
                return _Placement(
                    start + time, leave, depart, arrive, start, station, option, vehicle, slot
                )
            depart = arrive - length

    def _shortfall(self, place: int, ready: int, visit: _Placement) -> int:
        """How much longer the part would stay at its last machine than it may."""
        if visit.leave == _NO_ROOM:
            return visit.start - ready
        if place and self.encoded.shop.pickup_at_once:
            return visit.depart - ready
        return self.machines[place].room_from(ready, visit.leave) - ready

    def _book(self, job: int, visits: list[_Placement]) -> None:
        self.visits[job] = visits
        self.last_event = max(self.last_event, visits[-1].end)
        self.inside.book(visits[0].depart, visits[-1].end)
        for visit, onward in zip(visits, [*visits[1:], None], strict=True):
            self.inputs[visit.station].book(visit.arrive, visit.start)
            machine, leave = self.machines[visit.station], onward.leave if onward else visit.end
            machine.book(visit.start, leave)
            if isinstance(machine, SetupPool) and visit.end > visit.start:
                machine.note_operation(visit.start, leave)
            self.load[visit.station] += visit.end - visit.start
            if onward:
                self.outputs[visit.station].book(onward.leave, onward.depart)

    def value(self, objective: str) -> Time:
        """The objective's value. For U it is only the makespan."""
        shop, scale = self.encoded.shop, self.encoded.scale
        last = -2 if shop.return_trip == "scheduled" else -1
        done = {
            shop.jobs[job].name: ratio(own[last].end, scale) for job, own in self.visits.items()
        }
        return value_of(shop, done, objective)

    def routes_taken(self) -> list[list[Option]]:
        """The chosen options, job by job."""
        routes = []
        for job, first in enumerate(self.first[:-1]):
            visits = (pair for pair in enumerate(self.visits[job], first) if pair[1].station)
            routes.append([self.encoded.steps[step][-1][visit.option] for step, visit in visits])
        return routes

    def schedule(self) -> Schedule:
        """The calendars as a schedule."""
        shop, scale, steps = self.encoded.shop, self.encoded.scale, self.encoded.steps
        tasks, trips = [], []
        carried = [
            (name, t) for name, r in zip(shop.fleet, self.routes, strict=False) for t in r.trips[1:]
        ]
        unserved = []
        for job, visits in self.visits.items():
            place = 0
            for step, visit, onward in zip(count(self.first[job]), visits, [*visits[1:], None]):
                name, number, options = steps[step]
                option = options[visit.option]
                times = visit.start, visit.end, onward.leave if onward else visit.end
                start, end, leave = (ratio(time, scale) for time in times)
                if visit.station:
                    tasks.append(Task(name, number, option.machine, start, end, leave, option.tool))
                if not self.routes and place != visit.station:
                    unserved.append(
                        (None, Booking(visit.depart, visit.arrive, place, visit.station, job, step))
                    )
                place = visit.station
        for vehicle, trip in (*carried, *unserved):
            ends = shop.stations[trip.origin], shop.stations[trip.destination]
            when = ratio(trip.start, scale), ratio(trip.end, scale)
            trips.append(Trip(vehicle, *ends, *when, *steps[trip.step][:2]))
        return assemble(shop, tasks, trips)
