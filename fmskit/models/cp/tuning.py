"""Constraints that change no optimum but shorten its proof."""

from fmskit.models.cp.variables import ShopVariables
from fmskit.models.cp.vehicle_rules import trips_of


def identical_jobs_enter_in_order(v: ShopVariables) -> None:
    """Jobs with the same operations can swap names, so one order of them is enough."""
    entries = {move.job: move.start for move in v.moves if move.step == 1}
    previous: dict[object, str] = {}
    for job in v.shop.jobs:
        if job.operations in previous:
            v.model.add(entries[previous[job.operations]] <= entries[job.name])
        previous[job.operations] = job.name


def a_lone_vehicle_is_a_machine(v: ShopVariables) -> None:
    """Lets CP-SAT reason about all of one vehicle's trips at once, not only about pairs."""
    if v.shop.vehicles == 1:
        v.model.add_no_overlap(
            v.model.new_optional_fixed_size_interval_var(trip.start, trip.shortest, trip.needed, "")
            for trip in trips_of(v)
        )


def machines_finish_their_load(v: ShopVariables) -> None:
    """The work given to a machine fits into the makespan. This prunes routes early."""
    for machine in v.shop.machines:
        load = [
            (v.ticks(option.time), chosen)
            for operation in v.operations
            for option, chosen in operation.chosen.items()
            if option.machine == machine
        ]
        if any(chosen is not v.true for _, chosen in load):
            v.model.add(sum(time * chosen for time, chosen in load) <= v.makespan)
