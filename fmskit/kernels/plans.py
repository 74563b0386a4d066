"""A plan: an order of all steps, and an option and a vehicle for each."""

from typing import NamedTuple

from fmskit.kernels.arrays import Arrays, Ints
from fmskit.kernels.jit import Pointer, inlined, pointer
from fmskit.kernels.lookups import first_step, job_of

#: The rows of a plan's table. The last three are filled in while a tape runs.
ORDER, OPTION, VEHICLE, STATION, TIME, DEPARTS, STARTS, LEAVES, ROWS = range(9)
#: In place of a vehicle: the one that suits best, once it is known where they are.
ANY = -1


class Plan(NamedTuple):
    """The rows of a plan."""

    order: Pointer
    option: Pointer
    vehicle: Pointer
    station: Pointer
    time: Pointer
    departs: Pointer
    starts: Pointer
    leaves: Pointer


@inlined
def rows_of(table: Ints) -> Plan:
    """The rows of a table, by name."""
    return Plan(
        pointer(table[ORDER]),
        pointer(table[OPTION]),
        pointer(table[VEHICLE]),
        pointer(table[STATION]),
        pointer(table[TIME]),
        pointer(table[DEPARTS]),
        pointer(table[STARTS]),
        pointer(table[LEAVES]),
    )


@inlined
def choose(shop: Arrays, plan: Plan, step: int, option: int) -> None:
    """Give a step one of its options."""
    plan.option[step] = option
    plan.station[step], plan.time[step] = shop.station[step, option], shop.time[step, option]


@inlined
def shift(plan: Plan, source: int, target: int) -> None:
    """Move one step in the order."""
    step = plan.order[source]
    for position in range(source, target):
        plan.order[position] = plan.order[position + 1]
    for position in range(source, target, -1):
        plan.order[position] = plan.order[position - 1]
    plan.order[target] = step


@inlined
def stays(shop: Arrays, plan: Plan, step: int) -> bool:
    """Whether the part stays on its machine for this step."""
    is_first = step == first_step(shop, job_of(shop, step))
    return not is_first and plan.station[step] == plan.station[step - 1]


@inlined
def copy_stretch(source: Plan, target: Plan, begin: int, end: int) -> None:
    """Copy a part of the order, with the choices of its steps."""
    for position in range(begin, end):
        step = target.order[position] = source.order[position]
        target.option[step], target.vehicle[step] = source.option[step], source.vehicle[step]
        target.station[step], target.time[step] = source.station[step], source.time[step]
