"""The compiled inner loop of simulated annealing.

A plan has three rows: the steps in the order in which they are dispatched, each step's option,
and each step's vehicle. Evaluating plans is nearly all of the time, which is why it is compiled.
"""

import numpy as np

from fmskit.kernels.arrays import Arrays, Ints
from fmskit.kernels.jit import compiled, helper

ORDER, OPTION, VEHICLE = range(3)
_DRIVING_WEIGHT = 0.5
_FARTHEST_MOVE, _MOST_FOLLOWERS, _SHORT_STRETCH = 20, 3, 6
# Rows of the scratch table: for each job, each machine and each vehicle.
_READY, _PLACE, _MACHINE_FREE, _VEHICLE_FREE, _STANDS, _SCRATCH_ROWS = range(6)
# A move is a number below _KINDS. Those up to each of these limits make one kind of change.
_MACHINE_AND_ORDER, _MACHINE, _ROUTES, _ORDER_AND_VEHICLE, _KINDS = 0, 2, 3, 6, 10
_RANDOM_BITS = 31


@helper
def _below(seed: Ints, limit: int) -> int:
    """A random whole number from Knuth's linear congruential generator, which each thread owns."""
    seed[0] = seed[0] * 6364136223846793005 + 1442695040888963407
    top_bits = (seed[0] >> (64 - _RANDOM_BITS)) & ((1 << _RANDOM_BITS) - 1)
    return (top_bits * limit) >> _RANDOM_BITS


@helper
def _another(taken: int, choices: int, seed: Ints) -> int:
    return (taken + 1 + _below(seed, choices - 1)) % choices


@helper
def _evaluate(shop: Arrays, plan: Ints, work: Ints) -> tuple[int, float]:
    """The makespan, and a smoother cost that also rewards shorter trips."""
    ready, place, machine_free = work[_READY], work[_PLACE], work[_MACHINE_FREE]
    vehicle_free, stands = work[_VEHICLE_FREE], work[_STANDS]
    for slot in range(work.shape[1]):
        ready[slot] = place[slot] = machine_free[slot] = vehicle_free[slot] = 0
        stands[slot] = shop.home
    makespan = driven = 0
    for position in range(plan.shape[1]):
        step = plan[ORDER, position]
        job, option = shop.job[step], plan[OPTION, step]
        origin, station, clock = place[job], shop.station[step, option], ready[job]
        if origin != station and shop.vehicles:
            vehicle = plan[VEHICLE, step]
            way, trip = shop.empty[stands[vehicle], origin], shop.loaded[origin, station]
            clock = max(clock, vehicle_free[vehicle] + way) + trip
            vehicle_free[vehicle], stands[vehicle] = clock, station
            driven += way + trip
        if shop.time[step, option]:
            clock = max(clock, machine_free[station]) + shop.time[step, option]
            machine_free[station] = clock
        ready[job], place[job] = clock, station
        if station or shop.returns_count:
            makespan = max(makespan, clock)
    return makespan, makespan + _DRIVING_WEIGHT * driven / max(shop.vehicles, 1)


@helper
def _shift(order: Ints, source: int, target: int) -> None:
    step, direction = order[source], 1 if target > source else -1
    for position in range(source, target, direction):
        order[position] = order[position + direction]
    order[target] = step


@helper
def _move_step(shop: Arrays, order: Ints, source: int, seed: Ints) -> None:
    """Move a step in the order. Steps of its job that are in the way are pushed along."""
    job = shop.job[order[source]]
    distance = 1 + _below(seed, 1 + _below(seed, _FARTHEST_MOVE))
    direction = 1 if _below(seed, 2) else -1
    target = min(max(source + direction * distance, 0), len(order) - 1)
    for position in range(target, source - direction, -direction):
        if shop.job[order[position]] == job:
            _shift(order, position, target)
            target -= direction


@helper
def _change_machine(shop: Arrays, plan: Ints, step: int, seed: Ints) -> None:
    """Take another option. The job's next steps may join it there, which saves their trips."""
    plan[OPTION, step] = _another(plan[OPTION, step], shop.options[step], seed)
    station = shop.station[step, plan[OPTION, step]]
    end = min(step + 1 + _below(seed, _MOST_FOLLOWERS), shop.first[shop.job[step] + 1])
    for later in range(step + 1, end):
        for option in range(shop.options[later]):
            if shop.station[later, option] == station:
                plan[OPTION, later] = option


@helper
def _swap_routes(shop: Arrays, plan: Ints, source: int, seed: Ints) -> None:
    """Two vehicles exchange their trips from here on, or for a short stretch."""
    one = plan[VEHICLE, plan[ORDER, source]]
    other = _another(one, shop.vehicles, seed)
    end = plan.shape[1] if _below(seed, 2) else source + 1 + _below(seed, _SHORT_STRETCH)
    for position in range(source, min(end, plan.shape[1])):
        step = plan[ORDER, position]
        if plan[VEHICLE, step] == one or plan[VEHICLE, step] == other:
            plan[VEHICLE, step] = one + other - plan[VEHICLE, step]


@helper
def _copy(source: Ints, target: Ints) -> None:
    for row in range(VEHICLE + 1):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@compiled
def anneal(
    shop: Arrays, plan: Ints, best: Ints, record: int, heat: float, moves: int, seed: Ints
) -> int:
    """Try ``moves`` changes to ``plan`` at one heat. One below ``record`` goes to ``best``."""
    work = np.empty((_SCRATCH_ROWS, max(len(shop.first), len(shop.empty), shop.vehicles)), np.int64)
    trial = np.empty_like(plan)
    cost = np.inf
    for move in range(moves + 1):
        _copy(plan, trial)
        source = _below(seed, plan.shape[1])
        step, kind = trial[ORDER, source], _below(seed, _KINDS)
        if move and kind <= _MACHINE and shop.options[step] > 1:
            _change_machine(shop, trial, step, seed)
            if kind == _MACHINE_AND_ORDER:
                _move_step(shop, trial[ORDER], source, seed)
        elif move and kind == _ROUTES and shop.vehicles > 1:
            _swap_routes(shop, trial, source, seed)
        elif move:
            _move_step(shop, trial[ORDER], source, seed)
            if kind <= _ORDER_AND_VEHICLE and shop.vehicles > 1:
                trial[VEHICLE, step] = _below(seed, shop.vehicles)
        makespan, trial_cost = _evaluate(shop, trial, work)
        if makespan < record:
            record = makespan
            _copy(trial, best)
        if trial_cost <= cost - heat * np.log((_below(seed, 1 << 30) + 1) / (1 << 30)):
            cost = trial_cost
            _copy(trial, plan)
    return record
