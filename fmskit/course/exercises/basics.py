"""Checks for the first shop and the CP-SAT model."""

from itertools import combinations
from typing import Any

from fmskit.course.exercises import common
from fmskit.course.exercises.common import optimum, shop
from fmskit.course.workbench import broken_schedule, operations_of
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time


def exercise_early_start(schedule: Any) -> str:
    return common.mended(shop("EX11"), broken_schedule("early_start"), schedule)


def exercise_one_vehicle(answer: Any) -> str:
    two, one = optimum(shop("EX11")), optimum(shop("EX11").with_vehicles(1))
    choices = ("not at all", "less than double", "double or more")
    growth = choices[(one > two) + (one >= 2 * two)]
    common.choose(answer, choices, [growth], "Set the AGV slider to 1 and see.")
    return (
        f"It goes from {two} to {one}. Two vehicles were not busy all the time, so one needs less "
        "than twice as long."
    )


def exercise_longest_job(bound: Any) -> str:
    def longest(one: Shop) -> Time:
        return max(o.trip + o.work_remaining for o in operations_of(one).values())

    common.is_good_bound(bound, longest, map(shop, ("EX11", "EX10", "EX22", "EX54")))
    return "It holds on four shops: no schedule can end before its longest job does."


def exercise_pickup_at_once(rule: Any, best_schedule: Any) -> str:
    hurried = shop("EX11").with_settings(pickup_at_once=True)
    return common.models_the_rule(hurried, best_schedule(shop("EX11"), rule))


def exercise_parked_vehicles(rule: Any, best_schedule: Any) -> str:
    parked = shop("EX11").with_settings(vehicle_start="M3")
    return common.models_the_rule(parked, best_schedule(shop("EX11"), rule))


def exercise_count_pairs(answer: Any) -> str:
    pairs = sum(a.job != b.job for a, b in combinations(operations_of(shop("EX41")).values(), 2))
    common.expect(
        answer, pairs, "Count all pairs of the 19 trips, then take away those within one job."
    )
    return "The count grows with the square of the trips, so this model suits small shops."
