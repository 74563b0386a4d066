"""Checks for the lessons on Bilge's thesis."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, pairwise
from random import Random
from statistics import fmean
from typing import Any

from fmskit.course.exercises import common
from fmskit.course.exercises.cases import drawn, small_shops
from fmskit.course.exercises.common import WrongError, shop
from fmskit.course.workbench import broken_schedule, operations_of
from fmskit.models.bilge import dispatch, machine_schedule, slide_windows, travel_ratio
from fmskit.models.bilge.generation import GENERATORS, RULES
from fmskit.models.bilge.stw import VEHICLE_COST, replay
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
    return common.agrees_on_shops(function, travel_ratio, [*small_shops(), *common.thesis_shops()])


def exercise_toy_two_vehicles(answer: Any) -> str:
    makespan = (
        dispatch(shop("toy").with_vehicles(2), "non-delay", "SPT").require_schedule().makespan
    )
    common.expect(answer, makespan, "The drill takes one part at a time. Which can be there first?")
    return "With a vehicle for each job, only the drill holds the shop up."


def exercise_active_conflict(function: Any) -> str:
    def draw(dice: Random, size: int) -> dict[str, Any]:
        starts = enumerate(dice.randint(0, 6) for _ in range(size))
        rows = (
            (n + 1, dice.choice(["M1", "M2"]), start, start + dice.randint(1, 5))
            for n, start in starts
        )
        return {
            "rows": [
                dict(zip(("operation", "machine", "starts", "ends"), row, strict=True))
                for row in rows
            ]
        }

    def rivals(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
        first = sorted(rows, key=lambda row: row["ends"])[0]
        return [r for r in rows if r["machine"] == first["machine"] and r["starts"] < first["ends"]]

    def named(rows: Any) -> str:
        return f"the rows of operations {sorted(row['operation'] for row in common.listed(rows))}"

    return common.agrees(function, rivals, drawn(draw), named)


def exercise_toy_opportunity(answer: Any) -> str:
    seed = machine_schedule(shop("toy"))
    leaving, entering = seed.deadheads[1, 2] / 2, VEHICLE_COST / 2
    advice = "Take both prices away from the time of the empty trip from the saw to LU."
    common.expect(answer, seed.deadheads[1, 3] - leaving - entering, advice)
    return "With the solver's own split it was positive. Only the prices have changed."


def exercise_routes_from(function: Any) -> str:
    def draw(dice: Random, size: int) -> dict[str, Any]:
        order = dice.sample(range(1, size + 1), size)
        used = [arc for arc in pairwise(order) if dice.random() < 0.7]
        return {"trips": sorted(order), "used": dice.sample(used, len(used))}

    def joined(trips: list[int], used: list[tuple[int, int]]) -> list[list[int]]:
        routes = [[trip] for trip in trips]
        for first, second in used:
            onward = routes.pop([route[0] for route in routes].index(second))
            next(route for route in routes if route[-1] == first).extend(onward)
        return routes

    return common.agrees(
        function,
        joined,
        drawn(draw, largest=7),
        lambda routes: sorted(map(common.listed, common.listed(routes))),
    )


def exercise_toy_rise(answer: Any) -> str:
    run = replay(machine_schedule(shop("toy")), [(((1, 2), (3,)), (2, 3))])
    advice = "Find the new makespan first, with A waiting for B on the drill. Then take 19 away."
    common.expect(answer, run.iterations[0].increase, advice)
    return "That is more than the arc (3, 1) needs."


def exercise_leads(function: Any) -> str:
    def draw(dice: Random, size: int) -> dict[str, Any]:
        events = dice.sample("abcdefgh", size + 1)
        pairs = [pair for pair in pairwise(events) if dice.random() < 0.85]
        pairs += [
            (a, b)
            for a, b in combinations(events, 2)
            if (a, b) not in pairs and dice.random() < 0.1
        ]
        rules = [(a, b, dice.randint(0, 3)) for a, b in dice.sample(pairs, len(pairs))]
        source, target = dice.choice([(events[0], events[-1]), dice.sample(events, 2)])
        return {"rules": rules, "source": source, "target": target}

    def leads(rules: list[tuple[str, str, int]], source: str, target: str) -> bool:
        return source == target or any(leads(rules, b, target) for a, b, _ in rules if a == source)

    return common.agrees(function, leads, drawn(draw, largest=7), bool)


def exercise_latest_pickup(function: Any) -> str:
    operations = sorted(operations_of(shop("EX41")).values(), key=lambda o: o.time + o.trip)
    cases = {
        f"a time of {o.time}, a trip of {o.trip} and completion = {end}": [o, end]
        for o in operations
        for end in (40, 77)
    }
    return common.agrees(function, lambda o, end: end - o.time - o.trip, cases)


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


def exercise_next_seed(function: Any) -> str:
    def draw(dice: Random, size: int) -> dict[str, Any]:
        makespans = dice.sample(range(76, 110), size)
        return {"pool": [{"conflicts": dice.randint(0, 3), "makespan": m} for m in makespans]}

    def chosen(pool: list[dict[str, int]]) -> dict[str, int]:
        return max(pool, key=lambda entry: (entry["conflicts"], -entry["makespan"]))

    return common.agrees(function, chosen, drawn(draw), lambda entry: entry)


def exercise_gap(function: Any) -> str:
    def draw(dice: Random, size: int) -> dict[str, Any]:
        best = dice.randint(2, 20 * size)
        return {"makespan": best + dice.randint(0, 5 * size), "optimum": best}

    return common.agrees(function, lambda found, best: 100 * (found - best) / best, drawn(draw))


def exercise_hardest_layout(answer: Any) -> str:
    gains = reproduce("bilge-8.4", recorded=True).computed["improvement %"]
    means = {
        n: fmean(gain for row, gain in gains.items() if row.startswith(f"layout {n}"))
        for n in (1, 2, 3, 4)
    }
    losses = {layout: -mean for layout, mean in means.items()}
    answer = common.choose_least(answer, losses, "Average our column of table 8.4 for each layout.")
    return f"In our recorded run its mean improvement is {means[answer]:.1f}%."


def exercise_no_input_buffer(rule: Any, best_schedule: Any) -> str:
    small = shop("EX20").with_settings(jobs=shop("EX20").jobs[2:5])
    shops = [
        *small_shops(largest=3, each=4, vehicles=2),
        replace(small, source="three jobs of EX20"),
    ]
    return common.adds_the_rule(rule, best_schedule, shops, input_buffer=0)


def exercise_big_m(answer: Any) -> str:
    operations, horizon = operations_of(shop("EX11")), 100
    second = operations[4]
    advice = "Put in the latest completion of operation 1 and the earliest of operation 4."
    common.expect(answer, horizon - second.trip, advice)
    return "Any smaller M would cut off schedules, and a larger one can only weaken the bound."


def exercise_smallest_m(function: Any) -> str:
    def draw(dice: Random, size: int) -> dict[str, Any]:
        first, second = (tuple(sorted(dice.sample(range(8 * size), 2))) for _ in range(2))
        return {"first_range": first, "second_range": second, "gap": dice.randint(1, 3 * size)}

    def least(first: tuple[int, int], second: tuple[int, int], gap: int) -> int:
        return max(0, *(a + gap - b for a in first for b in second))

    return common.agrees(function, least, drawn(draw))


def _machine_bounds(one: Shop) -> Iterator[Time]:
    for machine in one.machines:
        work = sum(o.time for o in operations_of(one).values() if o.machine == machine)
        yield one.loaded_time(one.depot, machine) + work


def exercise_busiest_machine(bound: Any) -> str:
    # In these every machine has work, since one without would bound nothing.
    shops = (s for s in small_shops() if len({o.machine for o in operations_of(s).values()}) == 3)
    return common.agrees_on_shops(bound, lambda one: max(_machine_bounds(one)), shops)
