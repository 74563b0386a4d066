"""Constraints that change no optimum but shorten its proof."""

from collections import defaultdict
from itertools import combinations

from fmskit.models.common.objectives import WITH_DUE_DATES
from fmskit.models.common.run import in_time
from fmskit.models.cp.search import has_fine_ticks
from fmskit.models.cp.variables import Literal, ShopVariables, Stay, can_block
from fmskit.models.cp.vehicle_rules import trips_of

#: The pairs of stays that are worth a decision each: with fine ticks, and where parts can block.
_PAIRS_IF_FINE, _PAIRS_IF_BLOCKING = 20_000, 1000


def identical_jobs_enter_in_order(v: ShopVariables) -> None:
    """Jobs that are alike in all that counts can swap names, so one order of them is enough."""
    entries = {move.job: move.start for move in v.moves if move.step == 1}
    previous: dict[object, str] = {}
    for job in v.shop.jobs:
        promise = (job.due, job.weight) if v.objective in WITH_DUE_DATES else None
        kind = job.operations, job.release, v.shop.families[job.name], promise
        if kind in previous:
            v.model.add(entries[previous[kind]] <= entries[job.name])
        previous[kind] = job.name


def a_lone_vehicle_is_a_machine(v: ShopVariables) -> None:
    """Lets CP-SAT reason about all of one vehicle's trips at once, not only about pairs."""
    if v.shop.vehicles == 1:
        trips = (trip for trip in trips_of(v) if trip.shortest)
        v.share([Stay(t.start, t.end, t.needed, t.shortest, True) for t in trips], 1)


def machines_finish_their_load(v: ShopVariables) -> None:
    """The work given to a machine fits into the makespan. This prunes routes early."""
    for machine in in_time(v.shop.machines):
        load = [
            (v.ticks(option.time), chosen)
            for operation in v.operations
            for option, chosen in operation.chosen.items()
            if option.machine == machine
        ]
        if any(chosen is not v.true for _, chosen in load):
            v.model.add(sum(time * chosen for time, chosen in load) <= v.makespan)


def every_order_is_a_decision(v: ShopVariables) -> None:
    """Where stays can be many ticks long, order the stays in each place pair by pair.

    CP-SAT would otherwise branch on times, and move them one tick at a time. Once all orders
    are decided the earliest times follow, whatever the size of the numbers.
    """
    most_pairs = (
        _PAIRS_IF_FINE if has_fine_ticks(v.shop) else _PAIRS_IF_BLOCKING * can_block(v.shop)
    )
    if sum(len(stays) ** 2 // 2 for stays, _ in v.shared) <= most_pairs:
        for stays, room in v.shared:
            _order_stays(v, stays, room)


def _order_stays(v: ShopVariables, stays: list[Stay], room: int) -> None:
    lasts = [_takes_a_place(v, stay) for stay in stays]
    found_there = defaultdict(list)
    for one, other in in_time(combinations(range(len(stays)), 2)):
        goes_first = v.flag()
        for early, late, holds in ((one, other, goes_first), (other, one, ~goes_first)):
            conditions = [holds, lasts[early], lasts[late]]
            if room > 1:
                # Of two that start together, the one with the lower number counts as early.
                in_order = stays[early].start + (early > late) <= stays[late].start
                v.model.add(in_order).only_enforce_if(conditions)
                found_there[late].append(is_still_there := v.flag())
                conditions.append(~is_still_there)
            v.model.add(stays[early].end <= stays[late].start).only_enforce_if(conditions)
    for others in found_there.values():
        v.model.add(sum(others) < room)


def _takes_a_place(v: ShopVariables, stay: Stay) -> Literal:
    if stay.least:
        return stay.present
    lasts = v.flag()
    v.model.add(stay.end <= stay.start).only_enforce_if(stay.present, ~lasts)
    v.model.add_implication(lasts, stay.present)
    return lasts
