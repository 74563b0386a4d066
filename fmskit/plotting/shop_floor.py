"""A shop's floor: what stands still, and what moves."""

import math
from collections import defaultdict
from collections.abc import Iterator

from fmskit.plotting.floor_plan import VEHICLE, FloorPlan
from fmskit.plotting.sketch import VEHICLE_FILL, Box, Point, Sketch, Trace, between
from fmskit.plotting.style import CLEAR, FAINT, INK, PALETTE
from fmskit.plotting.whereabouts import Part, Whereabouts
from fmskit.problem.schedule import Trip
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, rounded

_SLOT, _MACHINE, _MOST_PLACES, _MOST_TIMES, _MOST_VEHICLES = 21, 42, 4, 30, 30
_BLOCKED = PALETTE[5]
_DOING = {
    "outside": "has not started",
    "input": "waits in the input buffer of {}",
    "working": "is worked on at {}",
    "blocking": "is done, and blocks {}",
    "output": "waits in the output buffer of {}",
}


class ShopFloor:
    """Each machine has its input buffer to its left, and its output buffer to its right."""

    def __init__(self, shop: Shop) -> None:
        self.shop, self.plan = shop, FloorPlan(shop)
        stops = [Box(*at, VEHICLE[0] + 20, VEHICLE[1] + 30) for at in self.plan.points.values()]
        self.sketch = Sketch([*self.plan.boxes.values(), *stops], [job.name for job in shop.jobs])
        self.caveat = self.plan.track.caveat
        self.rooms = {"input": shop.input_buffer, "output": shop.output_buffer}
        if shop.pickup_at_once:
            self.rooms["output"] = 0

    def _slots(self, station: str, state: str) -> list[Point]:
        x, y, *_ = self.plan.boxes[station]
        if state == "outside":
            return [(x + _SLOT * (n % 6 - 2.5), y + _SLOT * (0.5 - n // 6)) for n in range(12)]
        if state not in self.rooms:
            return [(x, y)]
        room, side = self.rooms[state], 1 if state == "output" else -1
        count = _MOST_PLACES if room is None else min(room, _MOST_PLACES)
        across = (x + side * (_MACHINE / 2 + 4 + _SLOT * (n // 2 + 0.5)) for n in range(count))
        return [(at, y + _SLOT * (0.5 - n % 2) * (count > 1)) for n, at in enumerate(across)]

    def still(self, with_times: bool) -> Iterator[Trace]:
        """The track with its directions, and the stations with their buffer places."""
        yield from self._track(with_times)
        draw, boxes, shop = self.sketch, self.plan.boxes, self.shop
        yield draw.boxes([boxes[shop.depot]._replace(width=6 * _SLOT + 4, height=46)], FAINT)
        yield draw.boxes((Box(*boxes[m][:2], _MACHINE, _MACHINE) for m in shop.machines), FAINT)
        yield draw.labels(((box.x, box.y + 31), name) for name, box in boxes.items())
        captions = [((boxes[shop.depot].x, boxes[shop.depot].y - 30), "load and unload")]
        for (state, room), side in zip(self.rooms.items(), (-1, 1), strict=True):
            slots = (Box(*at, _SLOT, _SLOT) for m in shop.machines for at in self._slots(m, state))
            yield draw.boxes(slots, CLEAR, dash="dot" if room is None else "solid")
            caption = f"{state.removesuffix('put')}: {'any' if room is None else room}"
            captions += (
                ((boxes[m].x + side * 46, boxes[m].y - 30), caption) for m in shop.machines
            )
        yield draw.labels(captions, 10)

    def _track(self, with_times: bool) -> Iterator[Trace]:
        draw, points, segments = self.sketch, self.plan.points, self.plan.track.segments
        pairs = {(segment.origin, segment.destination) for segment in segments}
        lines, arrows, times = [], [], []
        for segment in segments:
            a, b = points[segment.origin], points[segment.destination]
            length = math.dist(a, b) or 1
            left = (a[1] - b[1]) / length, (b[0] - a[0]) / length
            if (segment.destination, segment.origin) in pairs:  # side by side, each to its left
                a, b = ((x + 4 * left[0], y + 4 * left[1]) for x, y in (a, b))
            # Off the middle on made-up links, as these often cross there.
            share = 0.5 if self.shop.track else 0.3
            apart = (13 if segment.two_way else 6) / length  # an arrowhead is placed by its tip
            arrows += [(a, b, share + apart), (b, a, 1 - share + apart)][: 1 + segment.two_way]
            x, y = between(a, b, share)
            sides = (Box(x + 17 * s * left[0], y + 15 * s * left[1], 16, 16) for s in (1, -1))
            spot = min(sides, key=lambda side: sum(map(side.touches, self.plan.boxes.values())))
            times.append((spot[:2], rounded(segment.time)))
            lines.append([a, b])
        yield draw.lines(lines, "rgba(125,132,140,0.6)", width=3 if self.shop.track else 1.2)
        yield draw.arrows(arrows)
        docks = [points[station] for station in self.shop.stations] if self.shop.vehicles else []
        yield draw.boxes((Box(*at, 9, 9) for at in docks), INK)
        yield draw.labels(times if with_times and len(times) <= _MOST_TIMES else [], 11)

    def moving(self, where: Whereabouts, time: Time) -> list[Trace]:
        """Blocked machines, vehicles and parts."""
        draw, parts, trips = self.sketch, where.parts(time), where.vehicles(time)
        vehicles = self._vehicles(trips, time)
        placed, more = self._heaps(parts)
        for name, box in vehicles.items():
            if isinstance(trip := trips[name], Trip) and trip.job:
                placed[trip.job] = (box.x + 12, box.y), f"is carried to {trip.destination}"
        blocked = [self.plan.boxes[p.place] for p in parts.values() if p.state == "blocking"]
        machines = (box._replace(width=_MACHINE, height=_MACHINE) for box in blocked)
        return [
            draw.boxes(machines, "rgba(213,94,0,0.45)", _BLOCKED, width=2),
            draw.labels((((box.x, box.y - 30), "blocked") for box in blocked), 10, _BLOCKED),
            draw.boxes(vehicles.values(), VEHICLE_FILL),
            draw.labels((((b.x - 10, b.y), name) for name, b in vehicles.items()), 10, "#FFFFFF"),
            draw.labels(more, 9),
            draw.parts(placed),
        ]

    def _heaps(
        self, parts: dict[str, Part]
    ) -> tuple[dict[str, tuple[Point, str]], list[tuple[Point, str]]]:
        heaps = defaultdict(list)
        for job, part in parts.items():
            if part.state in _DOING:
                heaps[part.state, part.place].append(job)
        placed: dict[str, tuple[Point, str]] = {}
        more = []
        for (state, place), jobs in heaps.items():
            slots = self._slots(place, state) or self._slots(place, "working")
            shown, rest = self.sketch.heap(jobs, slots, _DOING[state].format(place))
            placed |= shown
            more += rest
        return placed, more

    def _vehicles(self, trips: dict[str, Trip | str], time: Time) -> dict[str, Box]:
        """On the track, or beside it where another vehicle is there already."""
        boxes: dict[str, Box] = {}
        sidesteps = sorted(
            (
                (x * (VEHICLE[0] + 2), y * (VEHICLE[1] + 2))
                for x in range(-4, 5)
                for y in range(-4, 5)
            ),
            key=lambda step: math.hypot(*step),
        )
        for name, trip in list(trips.items())[:_MOST_VEHICLES]:
            if isinstance(trip, Trip):
                share = float((time - trip.start) / (trip.end - trip.start))
                x, y = self.plan.on_the_way(trip.origin, trip.destination, share)
            else:
                x, y = self.plan.points[trip]
            taken = [*boxes.values(), *self.plan.boxes.values()]
            spots = (Box(x + dx, y + dy, *VEHICLE) for dx, dy in sidesteps)
            boxes[name] = next(
                (b for b in spots if not any(map(b.touches, taken))), Box(x, y, *VEHICLE)
            )
        return boxes
