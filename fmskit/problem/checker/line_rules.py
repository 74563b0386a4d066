"""The rules of a hoist line, one function for each."""

from collections import defaultdict
from collections.abc import Iterator

from fmskit.problem.checker import common
from fmskit.problem.checker.common import Stay, Violation, crowds, describe
from fmskit.problem.hoist_line import HoistLine
from fmskit.problem.line_data import Stage
from fmskit.problem.schedule import Schedule, Task, Trip
from fmskit.problem.times import Time, distance, show


def check_line(line: HoistLine, schedule: Schedule) -> Iterator[Violation]:
    """Every violation of the line's rules."""
    steps = {job.name: len(line.recipes[job.recipe]) for job in line.jobs}
    tasks = {(task.job, task.step): task for task in schedule.tasks}
    trips = {(trip.job, trip.step): trip for trip in schedule.moves}

    def empty_time(origin: str, destination: str) -> Time | None:
        if origin in line.units and destination in line.units:
            return distance(line.units[destination], line.units[origin]) * line.empty_pace
        return None

    yield from common.bookkeeping(schedule, steps, returns=False)
    for job in line.jobs:
        for step, stage in enumerate(line.recipes[job.recipe], start=1):
            if task := tasks.get((job.name, step)):
                before = tasks.get((job.name, step - 1))
                yield from _stay(stage, task)
                yield from _transfer(line, stage, before, trips.get((job.name, step)), task)
    yield from _units(line, schedule)
    yield from _zones(line, schedule)
    yield from common.fleet_rules(schedule, {h.name: h.home for h in line.hoists}, empty_time)
    arrivals = (task.start for task in schedule.tasks if task.step == steps.get(task.job))
    yield from common.stated_makespan(schedule, arrivals)


def _outside(lasts: Time, window: tuple[Time, Time | None]) -> str:
    least, most = window
    if least <= lasts and (most is None or lasts <= most):
        return ""
    upwards = "or more" if most is None else f"to {show(most)}"
    return f"lasts {show(lasts)}, outside its window of {show(least)} {upwards}"


def _stay(stage: Stage, task: Task) -> Iterator[Violation]:
    who = f"{task.job} stage {task.step}"
    if task.machine not in stage.units:
        needs = " or ".join(stage.units)
        yield Violation("option", f"{who} is in {task.machine}, but needs {needs}")
    if fault := _outside(task.end - task.start, stage.time):
        yield Violation("window", f"{who} in {task.machine} {fault}")
    if task.leave != task.end:
        when = f"at {show(task.leave)}, but its stay ends at {show(task.end)}"
        yield Violation("zero wait", f"{who} leaves {task.machine} {when}")


def _transfer(
    line: HoistLine, stage: Stage, before: Task | None, trip: Trip | None, task: Task
) -> Iterator[Violation]:
    if trip is None:
        yield Violation("route", f"no transfer brings {task.job} to stage {task.step}")
        return
    origin = line.start if task.step == 1 else before.machine if before else trip.origin
    if (trip.origin, trip.destination) != (origin, task.machine):
        yield Violation("route", f"{describe(trip)} should go from {origin} to {task.machine}")
    if fault := _outside(trip.end - trip.start, stage.transfer):
        yield Violation("transfer time", f"{describe(trip)} {fault}")
    if before and trip.start != before.end:
        when = f"at {show(trip.start)}, but its stay ends at {show(before.end)}"
        yield Violation("zero wait", f"{task.job} is lifted from {before.machine} {when}")
    if trip.end != task.start:
        when = f"at {show(trip.end)}, but its stay starts at {show(task.start)}"
        yield Violation("zero wait", f"{task.job} is set down in {task.machine} {when}")


def _units(line: HoistLine, schedule: Schedule) -> Iterator[Violation]:
    roomy = {line.start}.union(*(stages[-1].units for stages in line.recipes.values()))
    trips = {(trip.job, trip.step): trip for trip in schedule.moves}
    stays = defaultdict(list)
    for task in schedule.tasks:
        into, out = trips.get((task.job, task.step)), trips.get((task.job, task.step + 1))
        taken = Stay(into.start if into else task.start, out.end if out else task.end, task.job)
        if task.machine not in roomy:
            stays[task.machine].append(taken)
    for unit, held in stays.items():
        for time, jobs in crowds(held, 1):
            why = "a unit is also taken during the transfers in and out"
            yield Violation("unit", f"{unit} is taken by {jobs} at {time} ({why})")


def _zones(line: HoistLine, schedule: Schedule) -> Iterator[Violation]:
    zones: dict[str | None, tuple[str, str]] = {hoist.name: hoist.zone for hoist in line.hoists}
    for trip in schedule.moves:
        if trip.vehicle in zones:
            first, last = zones[trip.vehicle]
            visited = (line.units[u] for u in (trip.origin, trip.destination) if u in line.units)
            if any(not line.units[first] <= at <= line.units[last] for at in visited):
                zone = f"the zone of {trip.vehicle}, {first} to {last}"
                yield Violation("zone", f"{describe(trip)} leaves {zone}")
