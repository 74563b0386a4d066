"""An exact search for small shops with fixed routes, where vehicles are the hard part.

CP-SAT has no good bound on the vehicles' workload, and proves such shops slowly. This search
starts trips and operations one at a time, breadth first. Of two states with the same work done
and the vehicles at the same stations, one that is nowhere later replaces the other. A state is
dropped if its jobs, a machine or the fleet cannot finish before the best known makespan.
"""

import math
from collections.abc import Callable, Iterable

import numpy as np

from fmskit.kernels import layers as kernel
from fmskit.kernels.arrays import Arrays, Ints, ints
from fmskit.kernels.layers import BOUND, OPERATION, Guide, Labels, Layer
from fmskit.models.common.run import Run
from fmskit.problem.schedule import Schedule
from fmskit.problem.times import ratio
from fmskit.search.auto.encoded import Encoded, Timetable

_MOST_TABLE_CELLS = 6_000_000
_MOST_STATES = 3_000_000
_STATES_AT_A_TIME = 4096
#: A narrow pass ranks states by their bound, and a little by the mean of their times.
_WEIGHT_OF_BOUND = 8.0


def applies(encoded: Encoded, run: Run) -> bool:
    """A plain shop with fixed routes, positive times, and few enough jobs for the table."""
    shop = encoded.arrays
    return bool(
        shop.vehicles
        and run.objective == "makespan"
        and not (shop.has_setups or shop.release.any())
        and encoded.shop.return_trip != "scheduled"
        and shop.options.max() == 1
        and shop.time[shop.station > 0].min() > 0
        and math.prod(_table_shape(shop)) <= _MOST_TABLE_CELLS
        and encoded.ticks(run.value or 0) <= np.iinfo(np.int32).max
    )


def _table_shape(shop: Arrays) -> tuple[int, int]:
    progress = math.prod(int(steps) + 1 for steps in np.diff(shop.first))
    return progress, len(shop.empty) ** shop.vehicles


class LayeredSearch:
    """The search, with its tables kept between calls."""

    def __init__(self, encoded: Encoded) -> None:
        self.encoded, self.shop = encoded, encoded.arrays
        self.guide = _guide(encoded)
        self.radix = ints(
            [*(2 * np.diff(self.shop.first) + 1), *[len(self.shop.empty)] * self.shop.vehicles]
        )

    def improve(
        self, run: Run, width: int | None = None, on_layer: Callable[[int], object] = bool
    ) -> None:
        """Find the best schedule and prove it, as far as time and memory go.

        With a ``width``, only so many of the most promising states go on from each layer.
        ``on_layer`` is told each layer's size, and may find the run a better schedule.
        """
        shop, jobs = self.shop, len(self.shop.first) - 1
        keys = ints([sum(shop.home * len(shop.empty) ** place for place in range(shop.vehicles))])
        labels = np.zeros((1, jobs + len(shop.empty) + shop.vehicles + 1), np.int32)
        history, complete = [], True
        for _ in range(len(shop.job) + int((self.guide.origin != shop.station[:, 0]).sum())):
            on_layer(len(keys))
            ceiling = self.encoded.ticks(run.value or 0)
            layer = self._next_layer(run, keys, labels, ceiling)
            if layer is None:
                return
            alive = np.flatnonzero(layer.following[: layer.size[0]] != kernel.DOMINATED)
            if width is not None and len(alive) > width:
                rows = layer.labels[alive]
                promise = _WEIGHT_OF_BOUND * rows[:, BOUND] + rows.mean(axis=1)
                alive, complete = alive[np.argpartition(promise, width)[:width]], False
            keys, labels = layer.keys[alive], layer.labels[alive]
            history.append(layer.origins[alive])
            if complete:
                least = int(labels[:, BOUND].min(initial=ceiling))
                run.raise_bound(ratio(least, self.encoded.scale))
            if not len(keys):
                return
        run.offer(self._schedule(history, int(labels[:, BOUND].argmin())))

    def _next_layer(self, run: Run, keys: Ints, labels: Labels, ceiling: int) -> Layer | None:
        branches = (len(self.shop.first) - 1) * self.shop.vehicles
        room = min(len(keys) * branches, _MOST_STATES)
        layer = Layer(
            keys=np.empty(room, np.int64),
            labels=np.empty((room, labels.shape[1]), np.int32),
            origins=np.empty(room, np.int64),
            following=np.empty(room, np.int32),
            buckets=np.full(1 << room.bit_length(), kernel.END_OF_CHAIN, np.int32),
            size=ints([0]),
        )
        for offset in range(0, len(keys), _STATES_AT_A_TIME):
            some = slice(offset, offset + _STATES_AT_A_TIME)
            if run.over or layer.size[0] + len(keys[some]) * branches > room:
                return None
            kernel.expand(
                self.shop, self.guide, self.radix, keys[some], labels[some], offset, ceiling, layer
            )
        return layer

    def _schedule(self, history: list[Ints], state: int) -> Schedule:
        path = []
        for origins in reversed(history):
            state, job, vehicle = kernel.unpack_origin(int(origins[state]))
            path.append((job, vehicle))
        return self._carried_out(reversed(path))

    def _carried_out(self, events: Iterable[tuple[int, int]]) -> Schedule:
        """Each job's trip or operation in turn. Vehicles go by their rank in station and time."""
        shop, steps = self.shop, self.shop.first.tolist()
        station, time = shop.station[:, 0].tolist(), shop.time[:, 0].tolist()
        table = Timetable._make([0] * len(time) for _ in Timetable._fields)
        fleet = [(shop.home, 0, vehicle) for vehicle in range(shop.vehicles)]
        ready, machine_free, order = [0] * len(steps), [0] * len(shop.empty), []
        for job, rank in events:
            step = steps[job]
            origin, at = self.guide.origin[step], station[step]
            if rank == OPERATION:
                table.starts[step] = max(ready[job], machine_free[at])
                table.leaves[step] = ready[job] = table.starts[step] + time[step]
                machine_free[at], steps[job] = ready[job] if at else 0, step + 1
            else:
                fleet.sort()
                stands, free, table.vehicle[step] = fleet[rank]
                table.departs[step] = max(ready[job], free + int(shop.empty[stands, origin]))
                ready[job] = table.departs[step] + int(shop.loaded[origin, at])
                fleet[rank] = (at, ready[job], table.vehicle[step])
            if rank != OPERATION or origin == at:
                order.append(step)
        return self.encoded.timed(table, order)


def _guide(encoded: Encoded) -> Guide:
    shop = encoded.arrays
    station, time = shop.station[:, 0], shop.time[:, 0]
    origin = np.roll(station, 1)
    origin[shop.first[:-1]] = 0
    takes = shop.loaded[origin, station] + time
    tail = ints([takes[step + 1 : shop.first[job + 1]].sum() for step, job in enumerate(shop.job)])
    routes = [job.operations for job in encoded.shop.jobs]
    twin = [
        max((k for k in range(n) if routes[k] == route), default=-1)
        for n, route in enumerate(routes)
    ]
    quickest = np.minimum(shop.empty, shop.loaded)
    for via in range(len(quickest)):
        quickest = np.minimum(quickest, quickest[:, [via]] + quickest[[via], :])
    stations = range(len(shop.empty))
    last_tail = [
        0 if at == shop.home else min((time + tail)[station == at], default=0) for at in stations
    ]
    by_machine = np.lexsort((-tail, station))
    guide = Guide(
        origin=origin,
        tail=tail,
        twin=ints(twin),
        quickest=quickest,
        last_tail=ints(last_tail),
        fleet_work=np.full(_table_shape(shop), kernel.NEVER, np.int64),
        by_machine=ints(by_machine),
        machine_start=ints(np.searchsorted(station[by_machine], range(len(stations) + 1))),
    )
    kernel.fill_fleet_work(shop, guide)
    return guide
