"""The compiled inner loops of the layered search; ``search/auto/layers.py`` explains it.

A state has a shape (each job's phase, then each vehicle's station) and a label of times (each
job's, machine's and vehicle's, then a bound on the makespan). Phase 2s means that the job waits
for the trip to its step s, and 2s + 1 that it waits for the machine.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmskit.kernels.arrays import Arrays, Ints
from fmskit.kernels.jit import compiled, helper

Labels = NDArray[np.int32]
NEVER = 1 << 60
BOUND = -1  # the last slot of a label
END_OF_CHAIN, DOMINATED = -1, -2
_START, _DEPARTURE, _PAST = 0, 1, -1  # the rows of heads, and the entry of what is done
_HASH_FACTOR, _HASH_SHIFT = 0x2545F4914F6CDD1D, 24
#: The table of the fleet's work keeps jobs and vehicles well below this.
_MOST = 64
OPERATION = _MOST - 1  # in place of a vehicle, marks an event that is no trip


class Guide(NamedTuple):
    """What is worked out once for a shop."""

    origin: Ints  # of each step's trip
    tail: Ints  # least time from the end of each step to the end of its job
    twin: Ints  # for each job, the previous one that is identical, or -1
    quickest: Ints  # between stations, by any way
    last_tail: Ints  # least time from a delivery at each station to the end
    fleet_work: Ints  # least vehicle time left, by steps delivered and vehicle stations
    by_machine: Ints  # the steps sorted by station
    machine_start: Ints  # where each station's steps begin in by_machine


class Layer(NamedTuple):
    """The states after some number of events, chained by shape in a hash table."""

    keys: Ints
    labels: Labels
    origins: Ints  # see unpack_origin
    following: Labels  # next in the chain; or END_OF_CHAIN, or DOMINATED
    buckets: Labels
    size: Ints


@helper
def _stand_slot(shop: Arrays, vehicle: int) -> int:
    return len(shop.first) - 1 + vehicle


@helper
def _machine_slot(shop: Arrays, station: int) -> int:
    return len(shop.first) - 1 + station


@helper
def _vehicle_slot(shop: Arrays, vehicle: int) -> int:
    return len(shop.first) - 1 + len(shop.empty) + vehicle


@helper
def _next_step(shop: Arrays, shape: Ints, job: int) -> int:
    return shop.first[job] + shape[job] // 2


@helper
def _is_at_machine(shape: Ints, job: int) -> bool:
    return shape[job] % 2 == 1


@helper
def _pack_origin(parent: int, job: int, vehicle: int) -> int:
    return (parent * _MOST + job) * _MOST + vehicle


def unpack_origin(origin: int) -> tuple[int, int, int]:
    """The parent state, and the job and vehicle of the event that led on from it."""
    return origin // _MOST**2, origin // _MOST % _MOST, origin % _MOST


@compiled
def fill_fleet_work(shop: Arrays, guide: Guide) -> None:
    """The least total of trips and final tails that is left, were no vehicle ever to wait."""
    table, stations, jobs = guide.fleet_work, len(shop.empty), len(shop.first) - 1
    stands = np.empty((table.shape[1], shop.vehicles), np.int64)
    for code in range(table.shape[1]):
        table[-1, code] = 0
        for vehicle in range(shop.vehicles):
            stands[code, vehicle] = code // stations**vehicle % stations
            table[-1, code] += guide.last_tail[stands[code, vehicle]]
    for row in range(len(table) - 2, -1, -1):
        stride = 1
        for job in range(jobs):
            radix = shop.first[job + 1] - shop.first[job] + 1
            step = shop.first[job] + row // stride % radix
            if step < shop.first[job + 1]:
                origin, station = guide.origin[step], shop.station[step, 0]
                for code in range(table.shape[1]):
                    least, weight = table[row, code], 1
                    for vehicle in range(shop.vehicles):
                        at = stands[code, vehicle]
                        trip = shop.empty[at, origin] + shop.loaded[origin, station]
                        if origin == station:
                            least = min(least, table[row + stride, code])
                        else:
                            least = min(
                                least, trip + table[row + stride, code + (station - at) * weight]
                            )
                        weight *= stations
                    table[row, code] = least
            stride *= radix


@helper
def _fleet_bound(shop: Arrays, guide: Guide, shape: Ints, label: Ints) -> int:
    jobs, stations = len(shop.first) - 1, len(shop.empty)
    row = code = busy = 0
    for job in range(jobs - 1, -1, -1):
        row = row * (shop.first[job + 1] - shop.first[job] + 1) + (shape[job] + 1) // 2
    for vehicle in range(shop.vehicles):
        code = code * stations + shape[_stand_slot(shop, vehicle)]
        busy += label[_vehicle_slot(shop, vehicle)]
    return (busy + guide.fleet_work[row, code] + shop.vehicles - 1) // shop.vehicles


@helper
def _heads(shop: Arrays, guide: Guide, shape: Ints, label: Ints, heads: Ints) -> None:
    """The earliest start of each open step's operation and trip.

    Job times are raised to where they matter, so that more labels compare.
    """
    for job in range(len(shop.first) - 1):
        current, clock = _next_step(shop, shape, job), label[job]
        label[job] = 0
        for step in range(shop.first[job], shop.first[job + 1]):
            heads[_START, step] = heads[_DEPARTURE, step] = _PAST
            if step < current:
                continue
            origin, station = guide.origin[step], shop.station[step, 0]
            if origin != station and (step > current or not _is_at_machine(shape, job)):
                reached = NEVER
                for vehicle in range(shop.vehicles):
                    way = guide.quickest[shape[_stand_slot(shop, vehicle)], origin]
                    reached = min(reached, label[_vehicle_slot(shop, vehicle)] + way)
                heads[_DEPARTURE, step] = max(clock, reached)
                clock = heads[_DEPARTURE, step] + shop.loaded[origin, station]
            heads[_START, step] = max(clock, label[_machine_slot(shop, station)])
            clock = heads[_START, step] + shop.time[step, 0]
            if step == current:
                label[job] = heads[_START if _is_at_machine(shape, job) else _DEPARTURE, step]
        label[BOUND] = max(label[BOUND], clock)


@helper
def _machine_bounds(shop: Arrays, guide: Guide, label: Ints, heads: Ints) -> None:
    """Some of a machine's steps cannot start before a time, take their work, and leave a tail."""
    for station in range(1, len(shop.empty)):
        earliest = NEVER
        for one in range(guide.machine_start[station], guide.machine_start[station + 1]):
            head = heads[_START, guide.by_machine[one]]
            if head == _PAST:
                continue
            earliest, work = min(earliest, head), 0
            for other in range(guide.machine_start[station], guide.machine_start[station + 1]):
                step = guide.by_machine[other]  # by falling tails
                if heads[_START, step] >= head:
                    work += shop.time[step, 0]
                    label[BOUND] = max(label[BOUND], head + work + guide.tail[step])
        label[_machine_slot(shop, station)] = earliest if earliest < NEVER else 0


@helper
def _settle_vehicles(shop: Arrays, guide: Guide, shape: Ints, label: Ints, heads: Ints) -> None:
    """Raise each vehicle's time to when it could be of use, and sort the vehicles."""
    stands, times = _stand_slot(shop, 0), _vehicle_slot(shop, 0)
    for vehicle in range(shop.vehicles):
        at = shape[_stand_slot(shop, vehicle)]
        useful = label[BOUND] - guide.last_tail[at]
        for step in range(len(shop.job)):
            if heads[_DEPARTURE, step] != _PAST:
                useful = min(useful, heads[_DEPARTURE, step] - shop.empty[at, guide.origin[step]])
        free, slot = max(label[times + vehicle], useful), vehicle
        while slot and (shape[stands + slot - 1], label[times + slot - 1]) > (at, free):
            shape[stands + slot] = shape[stands + slot - 1]
            label[times + slot] = label[times + slot - 1]
            slot -= 1
        shape[stands + slot], label[times + slot] = at, free


@helper
def _apply_event(
    shop: Arrays, guide: Guide, shape: Ints, label: Ints, job: int, vehicle: int
) -> None:
    """Start the job's trip on a vehicle, or its operation."""
    jobs = len(shop.first) - 1
    step = _next_step(shop, shape, job)
    origin, station = guide.origin[step], shop.station[step, 0]
    shape[job] += 1
    if vehicle == OPERATION:
        label[job] = max(label[job], label[_machine_slot(shop, station)]) + shop.time[step, 0]
        label[_machine_slot(shop, station)] = label[job] if station else 0
        label[BOUND] = max(label[BOUND], label[job])
        if step + 1 < shop.first[job + 1] and shop.station[step + 1, 0] == station:
            shape[job] += 1
        return
    free = _vehicle_slot(shop, vehicle)
    start = max(label[job], label[free] + shop.empty[shape[_stand_slot(shop, vehicle)], origin])
    for other in range(jobs):  # trips are decided in the order of their starts
        if not _is_at_machine(shape, other):
            label[other] = max(label[other], start)
    label[job] = label[free] = start + shop.loaded[origin, station]
    shape[_stand_slot(shop, vehicle)] = station


@helper
def _forced_machine(shop: Arrays, guide: Guide, shape: Ints, heads: Ints) -> tuple[int, int]:
    """A machine that can finish a waiting part before any other arrives, and by when; or -1."""
    for station in range(len(shop.empty)):
        finish = arrival = NEVER
        for slot in range(guide.machine_start[station], guide.machine_start[station + 1]):
            step = guide.by_machine[slot]
            job = shop.job[step]
            if _is_at_machine(shape, job) and _next_step(shop, shape, job) == step:
                finish = min(finish, heads[_START, step] + shop.time[step, 0])
            elif heads[_START, step] != _PAST and station:
                arrival = min(arrival, heads[_START, step])
        if finish < NEVER and finish <= arrival:
            return station, finish
    return -1, 0


@helper
def _store(layer: Layer, key: int, label: Ints, origin: int) -> None:
    """Add a state unless one of its shape is nowhere later; drop those that it beats."""
    bucket = np.int64(np.uint64(key) * np.uint64(_HASH_FACTOR)) >> _HASH_SHIFT
    bucket &= len(layer.buckets) - 1
    previous, state = END_OF_CHAIN, layer.buckets[bucket]
    while state != END_OF_CHAIN:
        following = layer.following[state]
        old_wins = new_wins = layer.keys[state] == key
        for column in range(len(label) - 1, -1, -1):
            if not (old_wins or new_wins):
                break
            old_wins &= layer.labels[state, column] <= label[column]
            new_wins &= layer.labels[state, column] >= label[column]
        if old_wins:
            return
        if not new_wins:
            previous = state
        elif previous == END_OF_CHAIN:
            layer.buckets[bucket], layer.following[state] = following, DOMINATED
        else:
            layer.following[previous], layer.following[state] = following, DOMINATED
        state = following
    state = layer.size[0]
    layer.size[0] += 1
    layer.keys[state], layer.origins[state] = key, origin
    for column in range(len(label)):
        layer.labels[state, column] = label[column]
    layer.following[state], layer.buckets[bucket] = layer.buckets[bucket], state


@compiled
def expand(
    shop: Arrays,
    guide: Guide,
    radix: Ints,
    keys: Ints,
    labels: Labels,
    offset: int,
    ceiling: int,
    layer: Layer,
) -> None:
    """Put into ``layer`` every child of these states that may end below ``ceiling``."""
    jobs = len(shop.first) - 1
    shape, child_shape = np.empty(len(radix), np.int64), np.empty(len(radix), np.int64)
    label, child = np.empty(labels.shape[1], np.int64), np.empty(labels.shape[1], np.int64)
    heads = np.empty((2, len(shop.job)), np.int64)
    for parent in range(len(keys)):
        key = keys[parent]
        for digit in range(len(radix) - 1, -1, -1):
            key, shape[digit] = divmod(key, radix[digit])
        for column in range(len(label)):
            label[column] = labels[parent, column]
        _heads(shop, guide, shape, label, heads)
        forced, by = _forced_machine(shop, guide, shape, heads)
        for job in range(jobs):
            step, at_machine = _next_step(shop, shape, job), _is_at_machine(shape, job)
            if step == shop.first[job + 1]:
                continue
            if forced >= 0 and not (
                at_machine and shop.station[step, 0] == forced and label[job] <= by
            ):
                continue
            if shape[job] == 0 and guide.twin[job] >= 0 and shape[guide.twin[job]] == 0:
                continue
            for vehicle in range(OPERATION, OPERATION + 1) if at_machine else range(shop.vehicles):
                for digit in range(len(shape)):
                    child_shape[digit] = shape[digit]
                for column in range(len(label)):
                    child[column] = label[column]
                _apply_event(shop, guide, child_shape, child, job, vehicle)
                if _fleet_bound(shop, guide, child_shape, child) >= ceiling:
                    continue
                _heads(shop, guide, child_shape, child, heads)
                _machine_bounds(shop, guide, child, heads)
                if child[BOUND] >= ceiling:
                    continue
                _settle_vehicles(shop, guide, child_shape, child, heads)
                child[BOUND] = max(child[BOUND], _fleet_bound(shop, guide, child_shape, child))
                if child[BOUND] < ceiling:
                    key = 0
                    for digit in range(len(radix)):
                        key = key * radix[digit] + child_shape[digit]
                    _store(layer, key, child, _pack_origin(offset + parent, job, vehicle))
