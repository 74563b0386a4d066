"""Small helpers for the models that students build in cells, and schedules for them to mend."""

from collections.abc import Mapping
from typing import Any

from fmskit.loaders.bundled import bundled
from fmskit.models.bilge.generation import dispatch
from fmskit.models.bilge.operations import Operation, numbered
from fmskit.models.common.assemble import assemble
from fmskit.models.hoists.one_by_one import one_by_one
from fmskit.models.hoists.transfers import transfers_of
from fmskit.problem import fields
from fmskit.problem.errors import InputError
from fmskit.problem.hoist_line import HoistLine
from fmskit.problem.jobs import Option
from fmskit.problem.schedule import Schedule, Task, Trip
from fmskit.problem.shop import Shop
from fmskit.problem.times import Number, Time, exact

Step = tuple[str, int]


def operations_of(shop: Shop) -> dict[int, Operation]:
    """The operations by number.

    Each has its ``job``, ``step``, ``origin``, ``machine``, ``time`` and ``trip``.
    """
    return numbered(shop, "operations_of")


def make_schedule(
    shop: Shop,
    starts: Mapping[Step, Number],
    trips: Mapping[Step, tuple[str, Number]] | None = None,
    options: Mapping[Step, Option] | None = None,
) -> Schedule:
    """A schedule from a model's answer, for the checker and the charts. Keys are (job, step).

    ``trips`` gives each trip's vehicle and departure; one left out departs as its part is ready.
    ``options`` gives the choice where an operation has one.
    """
    tasks, loaded = [], []
    for job in shop.jobs:
        place = shop.depot
        ready: Time = 0
        for step, offered in enumerate(job.operations, start=1):
            key = job.name, step
            option = (options or {}).get(key, offered[0])
            start = exact(starts[key], f"start of {key}")
            if option.machine != place:
                vehicle, when = (trips or {}).get(key, (None, ready))
                depart = exact(when, f"departure of {key}")
                arrive = depart + shop.loaded_time(place, option.machine)
                loaded.append(Trip(vehicle, place, option.machine, depart, arrive, *key))
            place, ready = option.machine, start + option.time
            tasks.append(Task(*key, place, start, ready, ready, option.tool))
    return assemble(shop, tasks, loaded)


def schedule_from(shop: Shop, plan: Mapping[int, Mapping[str, Any]]) -> Schedule:
    """The same from a plan: by operation, its ``vehicle``, ``departs`` and ``starts``."""
    starts, trips = {}, {}
    for i, operation in operations_of(shop).items():
        if missing := {"vehicle", "departs", "starts"} - set(plan.get(i, ())):
            raise InputError(f"plan, operation {i}: has no {fields.listing(sorted(missing))}")
        starts[operation.job, operation.step] = plan[i]["starts"]
        trips[operation.job, operation.step] = plan[i]["vehicle"], plan[i]["departs"]
    return make_schedule(shop, starts, trips)


def broken_schedule(exercise: str) -> Schedule:
    """The schedule to mend in ``early_start``, ``wrong_vehicle`` or ``wrong_hoist``."""
    fields.member(
        exercise, ("early_start", "wrong_vehicle", "wrong_hoist"), "exercise", "broken_schedule"
    )
    problem = bundled("aircraft-2-hoists" if exercise == "wrong_hoist" else "EX11")
    if isinstance(problem, HoistLine):
        quick = one_by_one(problem, transfers_of(problem))
        assert quick is not None
        return quick.with_trip("i3", 4, vehicle="r1")
    sound = dispatch(problem, "non-delay", "MWKR").require_schedule()
    if exercise == "early_start":
        start = next(task.start for task in sound.tasks if (task.job, task.step) == ("J4", 1))
        return sound.with_operation("J4", 1, start=start - 5)
    carrier = next(trip.vehicle for trip in sound.moves if (trip.job, trip.step) == ("J3", 2))
    return sound.with_trip("J3", 2, vehicle="V1" if carrier == "V2" else "V2")
