"""Carrying out a step of a plan where parts can wait anywhere."""

from fmskit.kernels.arrays import Arrays
from fmskit.kernels.floor_state import EFFORT, MAKESPAN, Slots, Tape, later_of, same_as
from fmskit.kernels.jit import Pointer, inlined
from fmskit.kernels.lookups import empty_time, first_step, job_of, loaded_time
from fmskit.kernels.plans import ANY, Plan


@inlined
def fetch(shop: Arrays, at: Slots, plan: Plan, state: Pointer, tape: Tape, step: int) -> None:
    """The step's vehicle drives to the part, whose time becomes that of the pick-up."""
    job = job_of(shop, step)
    origin, ready = state[at.place + job], at.job_ready + job
    if plan.vehicle[step] == ANY:
        soonest = 1 << 62
        for vehicle in range(shop.vehicles):
            way = empty_time(shop, state[at.stands + vehicle], origin)
            comes = 2 * max(state[ready], state[at.vehicle_free + vehicle] + way) + way
            if comes < soonest:
                soonest, plan.vehicle[step] = comes, vehicle
    vehicle = plan.vehicle[step]
    way = empty_time(shop, state[at.stands + vehicle], origin)
    later_of(state, tape, ready, ready, 0, at.vehicle_free + vehicle, way)
    state[EFFORT] += 2 * way


@inlined
def drive(shop: Arrays, at: Slots, plan: Plan, state: Pointer, tape: Tape, step: int) -> None:
    """The loaded trip."""
    job, station = job_of(shop, step), plan.station[step]
    ready, trip = at.job_ready + job, loaded_time(shop, state[at.place + job], station)
    if tape.runs:
        plan.departs[step] = state[ready]
    same_as(state, tape, ready, ready, trip)
    state[at.place + job] = station
    if shop.vehicles:
        same_as(state, tape, at.vehicle_free + plan.vehicle[step], ready, 0)
        state[at.stands + plan.vehicle[step]] = station
        state[EFFORT] += 2 * trip


@inlined
def finish(shop: Arrays, at: Slots, state: Pointer, tape: Tape, job: int) -> None:
    """Count the job's end, and forget where it was, so that more states compare equal."""
    if state[at.place + job] or shop.returns_count:
        later_of(state, tape, MAKESPAN, MAKESPAN, 0, at.job_ready + job, 0)
    state[at.place + job] = 0


@inlined
def run_freely(shop: Arrays, at: Slots, plan: Plan, state: Pointer, tape: Tape, step: int) -> None:
    """The trip, and the operation after all that came to its machine before."""
    job, station = job_of(shop, step), plan.station[step]
    ready, time = at.job_ready + job, plan.time[step]
    if not station and not shop.returns_count:
        later_of(state, tape, MAKESPAN, MAKESPAN, 0, ready, 0)
    if state[at.place + job] != station:
        if shop.vehicles:
            fetch(shop, at, plan, state, tape, step)
        drive(shop, at, plan, state, tape, step)
    state[EFFORT] += time
    if time:
        later_of(state, tape, ready, ready, time, at.machine_free + station, time)
        same_as(state, tape, at.machine_free + station, ready, 0)
    if tape.runs:
        plan.starts[step], plan.leaves[step] = state[ready] - time, state[ready]
    if step + 1 == first_step(shop, job + 1):
        finish(shop, at, state, tape, job)
