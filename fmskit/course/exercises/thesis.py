"""Checks for the four notebooks on Bilge's thesis."""

from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean
from typing import Any

from fmskit.course.exercises import common
from fmskit.course.exercises.common import WrongError, optimum, shop
from fmskit.course.workbench import broken_schedule, operations_of
from fmskit.models.bilge import dispatch, machine_schedule, slide_windows, travel_ratio
from fmskit.models.bilge.generation import GENERATORS, RULES
from fmskit.models.bilge.stw import VEHICLE_COST
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time
from fmskit.tables.registry import reproduce


def _total(generator: str, rule: Any) -> Time:
    return sum(
        dispatch(one, generator, rule).require_schedule().makespan for one in common.thesis_shops()
    )


def exercise_own_rule(rule: Any) -> str:
    yours, best = _total("non-delay", rule), min(_total("non-delay", name) for name in RULES)
    if yours >= best:
        raise WrongError(
            f"Your rule totals {yours} over the 22 problems, and the best of the three has {best}."
        )
    return f"It totals {yours}, against {best} for the best of the three."


def exercise_better_generator(answer: Any) -> str:
    totals = {generator: sum(_total(generator, rule) for rule in RULES) for generator in GENERATORS}
    common.choose_least(answer, totals, "Add up the columns of table 8.2.")
    return "Over all rules and problems, " + " and ".join(f"{g} totals {totals[g]}" for g in totals)


def exercise_travel_ratio(function: Any) -> str:
    common.agrees(function, travel_ratio, {one.name: one for one in common.thesis_shops()})
    return "It agrees with the kit on all 22 problems."


def exercise_latest_pickup(function: Any) -> str:
    seed = machine_schedule(shop("EX11"))
    latest = seed.table["LPT"]
    cases = {f"operation {i}": [o, seed.completions[i]] for i, o in seed.operations.items()}
    common.agrees(function, lambda operation, _: latest[operation.number], cases)
    return "That is the LPT column of figure 5.1."


def exercise_route_cost(answer: Any) -> str:
    seed = machine_schedule(shop("EX11"))
    routes = slide_windows(seed).iterations[0].routes
    alone = {trip for route in routes for trip in route} - {1, 2, 11}
    cost = VEHICLE_COST * (1 + len(alone)) + sum(
        seed.deadheads[arc] for arc in pairwise((1, 2, 11))
    )
    common.expect(
        answer, cost, "Count the vehicles, and mind that trips 1 and 2 carry the same part."
    )
    return "Between trips 1 and 2 the vehicle waits for operation 1, and that wait is charged."


def exercise_wrong_vehicle(schedule: Any) -> str:
    return common.mended(shop("EX11"), broken_schedule("wrong_vehicle"), schedule)


def exercise_neighbours(answer: Any) -> str:
    count = sum(len(sequence) - 1 for sequence in machine_schedule(shop("EX41")).sequences.values())
    common.expect(answer, count, "On each machine, every operation but the last can be held back.")
    return "That is the number of operations less the number of machines."


def exercise_gap(function: Any) -> str:
    pairs = ([dispatch(one).makespan, optimum(one)] for one in map(shop, ("EX11", "EX12")))
    cases = {"{} against {}".format(*pair): pair for pair in pairs}
    common.agrees(function, lambda found, best: 100 * (found - best) / best, cases)
    return "The thesis measures its improvement against the worse schedule, not the optimum."


def exercise_hardest_layout(answer: Any) -> str:
    gains = reproduce("bilge-8.4", recorded=True).computed["improvement %"]
    means = {
        n: fmean(gain for row, gain in gains.items() if row.startswith(f"layout {n}"))
        for n in (1, 2, 3, 4)
    }
    losses = {layout: -mean for layout, mean in means.items()}
    common.choose_least(answer, losses, "Average our column of table 8.4 for each layout.")
    return f"In our recorded run its mean improvement is {means[answer]:.1f}%."


def exercise_no_input_buffer(rule: Any, best_schedule: Any) -> str:
    small = shop("EX20").with_settings(jobs=shop("EX20").jobs[2:5])
    return common.models_the_rule(small.with_buffers(input=0), best_schedule(small, rule))


def exercise_big_m(answer: Any) -> str:
    operations, horizon = operations_of(shop("EX11")), 100
    second = operations[4]
    advice = "Put in the latest completion of operation 1 and the earliest of operation 4."
    common.expect(answer, horizon - second.trip, advice)
    return "Any smaller M would cut off schedules, and any larger one only weakens the bound."


def _machine_bounds(one: Shop) -> Iterator[Time]:
    for machine in one.machines:
        work = sum(o.time for o in operations_of(one).values() if o.machine == machine)
        yield one.loaded_time(one.depot, machine) + work


def exercise_busiest_machine(bound: Any) -> str:
    shops = map(shop, ("EX11", "EX10", "EX21", "EX30"))
    common.is_good_bound(bound, lambda one: max(_machine_bounds(one)), shops)
    return "It holds on four shops. It is far below 98 on EX21, so that erratum needs a solver."
