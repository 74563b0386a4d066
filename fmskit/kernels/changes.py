"""The random changes that the annealing tries. None reaches before the position ``low``.

Each returns the end of the stretch of the order that it has touched.
"""

from fmskit.kernels.arrays import Arrays, Ints
from fmskit.kernels.dice import another, below
from fmskit.kernels.jit import helper, inlined
from fmskit.kernels.lookups import job_of
from fmskit.kernels.plans import ANY, Plan, choose, shift, stays

#: How far apart in the order the two ends of a change can be.
_FAR, _FAR_ON_MACHINE, _SHORT_STRETCH = 30, 60, 6
_MOST_FOLLOWERS = 3
# Each kind of change takes its part of 100 draws. The rest, and what does not apply, move a step.
_OPTION_ALONE, _OPTION_AND_MOVE, _VEHICLES_SWAP, _STEPS_SWAP, _OVERTAKE = 9, 25, 30, 40, 50
# After a move, in the same way.
_RANDOM_VEHICLE, _BEST_VEHICLES = 25, 85


@helper
def _move_step(shop: Arrays, plan: Plan, source: int, target: int) -> None:
    """Move a step in the order. Steps of its job that are in the way are pushed along."""
    job, direction = job_of(shop, plan.order[source]), 1 if target > source else -1
    for position in range(target, source - direction, -direction):
        if job_of(shop, plan.order[position]) == job:
            shift(plan, position, target)
            target -= direction


@inlined
def _is_settled(shop: Arrays, plan: Plan, low: int, source: int) -> bool:
    """Whether the part came to the machine of this step before ``low``, and was worked on."""
    step = plan.order[source]
    if not stays(shop, plan, step):
        return False
    while stays(shop, plan, step):
        step -= 1
    while source >= low and plan.order[source] != step:
        source -= 1
    return source < low


@inlined
def _change_machine(shop: Arrays, plan: Plan, low: int, source: int, seed: Ints) -> int:
    """Take another option. The job's next steps may join it there, which saves their trips."""
    step = plan.order[source]
    taken, blocks = plan.option[step], max(shop.input_room, shop.output_room, shop.most_inside) >= 0
    if blocks and _is_settled(shop, plan, low, source):
        return source + 1
    choose(shop, plan, step, another(seed, taken, shop.options[step]))
    if blocks and _is_settled(shop, plan, low, source):
        choose(shop, plan, step, taken)
    station = plan.station[step]
    end = min(step + 1 + below(seed, _MOST_FOLLOWERS), shop.first[shop.job[step] + 1])
    for later in range(step + 1, end):
        for option in range(shop.options[later]):
            if shop.station[later, option] == station:
                choose(shop, plan, later, option)
                while plan.order[source] != later:
                    source += 1
                break
    return source + 1


@inlined
def swap_vehicles(plan: Plan, one: int, other: int, begin: int, end: int) -> None:
    """Two vehicles exchange their trips for a stretch."""
    for position in range(begin, end):
        step = plan.order[position]
        if plan.vehicle[step] == one or plan.vehicle[step] == other:
            plan.vehicle[step] = one + other - plan.vehicle[step]


@inlined
def _free_vehicles(plan: Plan, begin: int, end: int) -> None:
    for position in range(begin, end):
        plan.vehicle[plan.order[position]] = ANY


@inlined
def _swap_steps(shop: Arrays, plan: Plan, near: int, source: int, target: int) -> None:
    step, other = plan.order[source], plan.order[target]
    plan.vehicle[step], plan.vehicle[other] = plan.vehicle[other], plan.vehicle[step]
    if job_of(shop, step) != job_of(shop, other):
        _move_step(shop, plan, source, target)
        while plan.order[near] != other:
            near += 1
        _move_step(shop, plan, near, source)


@inlined
def _overtake(shop: Arrays, plan: Plan, near: int) -> int:
    """The next step on the same machine goes first, and the other machines keep their orders."""
    end, far = min(len(shop.job), near + _FAR_ON_MACHINE), near + 1
    while far < end and plan.station[plan.order[far]] != plan.station[plan.order[near]]:
        far += 1
    if far == end:
        return near + 1
    # What that step waits for, as sets of bits. Numbers that share a bit only move more steps.
    jobs, machines, place = 1 << (job_of(shop, plan.order[far]) & 63), 0, far
    for position in range(far - 1, near, -1):
        step = plan.order[position]
        job, machine = 1 << (job_of(shop, step) & 63), 1 << (plan.station[step] & 63)
        if jobs & job or machines & machine:
            jobs, machines = jobs | job, machines | machine
        else:
            shift(plan, position, place)
            place -= 1
    _move_step(shop, plan, near, place)
    _free_vehicles(plan, near, far + 1)
    return far + 1


@inlined
def change(shop: Arrays, plan: Plan, low: int, high: int, seed: Ints) -> int:
    """One change of any kind, which begins between ``low`` and ``high``."""
    steps, near = len(shop.job), low + below(seed, high - low)
    far = min(near + 1 + below(seed, 1 + below(seed, _FAR)), steps - 1)
    source, target = (near, far) if below(seed, 2) else (far, near)
    step, kind, end = plan.order[source], below(seed, 100), far + 1
    if kind < _OPTION_AND_MOVE and shop.options[step] > 1:
        end = max(end, _change_machine(shop, plan, low, source, seed))
        if kind < _OPTION_ALONE:
            return end
    elif _OPTION_AND_MOVE <= kind < _VEHICLES_SWAP and shop.vehicles > 1:
        one, end = below(seed, shop.vehicles), min(near + 1 + below(seed, _SHORT_STRETCH), steps)
        swap_vehicles(plan, one, another(seed, one, shop.vehicles), near, end)
        return end
    elif _VEHICLES_SWAP <= kind < _STEPS_SWAP:
        _swap_steps(shop, plan, near, source, target)
        return end
    elif _STEPS_SWAP <= kind < _OVERTAKE:
        return _overtake(shop, plan, near)
    _move_step(shop, plan, source, target)
    how = below(seed, 100)
    if shop.vehicles > 1 and how < _RANDOM_VEHICLE:
        plan.vehicle[step] = below(seed, shop.vehicles)
    elif shop.vehicles > 1 and how < _BEST_VEHICLES:
        _free_vehicles(plan, near, far + 1)
    return end
