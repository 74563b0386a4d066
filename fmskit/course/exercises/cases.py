"""Seeded cases for checking a student's function, the smallest first."""

import random
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

from fmskit.problem.jobs import Job, Option
from fmskit.problem.shop import Shop

#: Gives a function's arguments by name, from dice and a size that starts at 1.
Draw = Callable[[random.Random, int], dict[str, Any]]


def drawn(draw: Draw, largest: int = 6, each: int = 25) -> dict[str, list[Any]]:
    """Each case's arguments under their description."""
    cases = (
        draw(random.Random(f"{n} {m}"), n) for n, m in product(range(1, largest + 1), range(each))
    )
    return {
        " and ".join(f"{k} = {v!r}" for k, v in case.items()): [*case.values()] for case in cases
    }


def small_shops(largest: int = 4, each: int = 10, **settings: Any) -> Iterator[Shop]:
    """Shops on a one-way loop, so that no way equals the way back. Each is named by its data."""
    for size, seed in product(range(1, largest + 1), range(each)):
        dice = random.Random(f"{size} {seed}")
        stations = ["LU", *dice.sample(["M1", "M2", "M3"], 3)]
        legs = [dice.randint(1, 6) for _ in stations]
        travel = [[(sum(legs[:b]) - sum(legs[:a])) % sum(legs) for b in range(4)] for a in range(4)]
        routes = {
            name: [
                (m, dice.randint(1, 15))
                for m in dice.sample(stations[1:], dice.randint(1, min(size + 1, 3)))
            ]
            for name in "ABCDE"[:size]
        }
        jobs = tuple(
            Job(name, tuple((Option(*step),) for step in route)) for name, route in routes.items()
        )
        loop = " → ".join(
            f"{station} → ({leg} min)" for station, leg in zip(stations, legs, strict=True)
        )
        work = "; ".join(
            f"{name}: " + ", ".join(f"{m} for {t}" for m, t in r) for name, r in routes.items()
        )
        name = f"the loop {loop} → LU with the job{'s' * (size > 1)} {work}"
        given: dict[str, Any] = {
            "stations": stations,
            "travel": travel,
            "jobs": jobs,
            "vehicles": 1,
        }
        yield Shop(source=name, name="a small shop", **given | settings)
