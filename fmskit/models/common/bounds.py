"""Lower bounds on the makespan that need no search."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise

from fmskit.models.common.objectives import value_of
from fmskit.problem.hoist_line import HoistLine
from fmskit.problem.jobs import Job, Option
from fmskit.problem.result import Problem
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, ratio, ticks_per_unit

#: Pairs of successive options in a shop, up to which the trips between them are looked at.
_MOST_LEGS = 100_000


def simple_bound(problem: Problem) -> Time:
    """The longest job, the busiest machine, or the workload of the machines or the fleet."""
    if isinstance(problem, HoistLine):
        recipes = (problem.recipes[name] for name in {job.recipe for job in problem.jobs})
        return max(sum(s.transfer[0] + s.time[0] for s in r) - r[-1].time[0] for r in recipes)
    route = _route_bound(problem)
    bound = max(*_job_and_machine_bounds(problem, route), _fleet_bound(problem, route))
    # An earliest schedule ends on a sum of durations, and so on their grid.
    scale = ticks_per_unit(problem.durations())
    return ratio(math.ceil(bound * scale), scale)


def bound_for(problem: Problem, objective: str) -> Time:
    """The makespan's bound, or the objective's value if each job had the shop to itself."""
    if objective in ("makespan", "U") or isinstance(problem, HoistLine):
        return simple_bound(problem)
    route = _route_bound(problem)
    done = {j.name: j.release + route(problem, j, lambda option: option.time) for j in problem.jobs}
    return value_of(problem, done, objective)


def _route_bound(shop: Shop) -> Callable[..., Time]:
    legs = sum(len(a) * len(b) for job in shop.jobs for a, b in pairwise(job.operations))
    return _quickest_route if legs <= _MOST_LEGS else _first_trip_and_work


def _quickest_route(shop: Shop, job: Job, cost: Callable[[Option], Time]) -> Time:
    """The least sum of loaded trips and of ``cost`` over the job's options."""
    reached: dict[str, Time] = {shop.depot: 0}
    for options in job.operations:
        onward: dict[str, Time] = {}
        for option in options:
            arrival = min(
                time + shop.loaded_time(at, option.machine) for at, time in reached.items()
            )
            done = arrival + cost(option)
            onward[option.machine] = min(done, onward.get(option.machine, done))
        reached = onward
    counted = shop.return_trip == "counted"
    return min(time + counted * shop.loaded_time(at, shop.depot) for at, time in reached.items())


def _first_trip_and_work(shop: Shop, job: Job, cost: Callable[[Option], Time]) -> Time:
    """No more than the quickest route, and quick to find among very many options."""
    first_trip = min(shop.loaded_time(shop.depot, option.machine) for option in job.operations[0])
    return first_trip + sum(min(map(cost, options)) for options in job.operations)


def _job_and_machine_bounds(shop: Shop, route: Callable[..., Time]) -> Iterator[Time]:
    tied: dict[str, list[tuple[Time, Time, Time]]] = defaultdict(list)
    lengths = [route(shop, job, lambda option: option.time) for job in shop.jobs]
    all_work: Time = 0
    for job in shop.jobs:
        times = [min(option.time for option in options) for options in job.operations]
        head = min(shop.loaded_time(shop.depot, option.machine) for option in job.operations[0])
        head, tail = head + job.release, sum(times)
        all_work += tail
        for options, time in zip(job.operations, times, strict=True):
            tail -= time
            if len({option.machine for option in options}) == 1:
                tied[options[0].machine].append((head, time, tail))
            head += time
    for operations in tied.values():
        heads, work, tails = zip(*operations, strict=True)
        yield min(heads) + sum(work) + min(tails)
    yield max(job.release + length for job, length in zip(shop.jobs, lengths, strict=True))
    yield Fraction(all_work, len(shop.machines))
    yield Fraction(sum(lengths), shop.max_jobs or len(lengths))


def _fleet_bound(shop: Shop, route: Callable[..., Time]) -> Time:
    """The loaded trips, and a way back to the depot for each job but a vehicle's first."""
    if not shop.vehicles:
        return 0
    work = sum(route(shop, job, lambda _: 0) for job in shop.jobs)
    if shop.return_trip != "counted":
        ways = [shop.empty_time] + [shop.loaded_time] * (shop.return_trip == "scheduled")
        way_back = min(way(machine, shop.depot) for machine in shop.machines for way in ways)
        work += max(0, len(shop.jobs) - shop.vehicles) * way_back
    return Fraction(work, shop.vehicles)
