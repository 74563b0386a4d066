"""Checks for the first shop and the CP-SAT model."""

from itertools import combinations
from typing import Any

from fmskit.course.exercises.common import (
    choose,
    expect,
    is_good_bound,
    mended,
    models_the_rule,
    optimum,
    shop,
)
from fmskit.course.workbench import broken_schedule, operations_of


def exercise_early_start(schedule: Any) -> str:
    return mended(shop("EX11"), broken_schedule("early_start"), schedule)


def exercise_one_vehicle(answer: Any) -> str:
    two, one = optimum(shop("EX11")), optimum(shop("EX11").with_vehicles(1))
    growth = (
        "not at all" if one == two else "less than double" if one < 2 * two else "double or more"
    )
    choose(
        answer,
        ("not at all", "less than double", "double or more"),
        [growth],
        "Set the AGV slider to 1 and see.",
    )
    return (
        f"It goes from {two} to {one}. Two vehicles were not busy all the time, so one needs less "
        "than twice as long."
    )


def exercise_longest_job(bound: Any) -> str:
    shops = map(shop, ("EX11", "EX10", "EX22", "EX54"))
    is_good_bound(
        bound,
        (
            (one, max(o.trip + o.work_remaining for o in operations_of(one).values()))
            for one in shops
        ),
    )
    return "It holds on four shops: no schedule can end before its longest job does."


def exercise_pickup_at_once(rule: Any, best_schedule: Any) -> str:
    return models_the_rule(
        shop("EX11").with_settings(pickup_at_once=True), best_schedule(shop("EX11"), rule)
    )


def exercise_parked_vehicles(rule: Any, best_schedule: Any) -> str:
    return models_the_rule(
        shop("EX11").with_settings(vehicle_start="M3"), best_schedule(shop("EX11"), rule)
    )


def exercise_count_pairs(answer: Any) -> str:
    pairs = sum(a.job != b.job for a, b in combinations(operations_of(shop("EX41")).values(), 2))
    expect(answer, pairs, "Count all pairs of the 19 trips, then take away those within one job.")
    return (
        "The count grows with the square of the trips, which is why this model suits small shops."
    )
