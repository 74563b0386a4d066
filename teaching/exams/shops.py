"""Small random shops, for which a seed gives the same shop in every release of Python."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from fmskit import Shop
from fmskit.models.common.stable_random import StableRandom
from fmskit.problem.jobs import Job, Option

Item = TypeVar("Item")
Route = Sequence[tuple[str, int]]
Travel = Sequence[Sequence[int]]

MACHINES = ("Saw", "Drill", "Mill", "Lathe")


def one_of(rng: StableRandom, items: Sequence[Item]) -> Item:
    """One of the items, each as likely as any other."""
    return items[rng.between(0, len(items) - 1)]


def shuffled(rng: StableRandom, items: Sequence[Item]) -> list[Item]:
    """The items in a random order."""
    left = list(items)
    return [left.pop(rng.between(0, len(left) - 1)) for _ in items]


def interleaved(rng: StableRandom, steps: Sequence[int]) -> tuple[int, ...]:
    """The operations of jobs with so many steps, in a random order that keeps each job's own."""
    numbers = [sum(steps[:job]) for job in range(len(steps))]
    order = []
    for job in shuffled(rng, [job for job, count in enumerate(steps) for _ in range(count)]):
        numbers[job] += 1
        order.append(numbers[job])
    return tuple(order)


def draw_travel(rng: StableRandom, machines: int, least: int, most: int) -> Travel:
    """Travel times between LU and the machines. No detour is quicker than the direct drive."""
    assert most <= 2 * least
    stations = range(machines + 1)
    return [[0 if a == b else rng.between(least, most) for b in stations] for a in stations]


def draw_route(rng: StableRandom, machines: int, steps: int, least: int, most: int) -> Route:
    """A route over different machines, with processing times from ``least`` to ``most``."""
    visited = shuffled(rng, MACHINES[:machines])[:steps]
    return [(machine, rng.between(least, most)) for machine in visited]


def make_shop(travel: Travel, routes: Mapping[str, Route], **settings: Any) -> Shop:
    """A shop with one vehicle and no swaps, unless the settings say otherwise."""
    jobs = tuple(
        Job(name, tuple((Option(machine, time),) for machine, time in route))
        for name, route in routes.items()
    )
    stations = ("LU", *MACHINES[: len(travel) - 1])
    given: dict[str, Any] = {"travel": travel, "vehicles": 1, "swaps": False} | settings
    return Shop(stations=stations, jobs=jobs, **given)
