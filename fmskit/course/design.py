"""The design study's shop for each student, and what can be bought for it."""

from dataclasses import asdict, dataclass
from itertools import permutations
from math import dist
from pathlib import Path
from typing import Any

from fmskit.loaders import disk, json_form
from fmskit.loaders.disk import FilePath
from fmskit.models.common.dice import Dice
from fmskit.problem import fields
from fmskit.problem.checker import check
from fmskit.problem.errors import InputError
from fmskit.problem.jobs import Job, Option
from fmskit.problem.result import Problem, Result
from fmskit.problem.shop import Shop
from fmskit.problem.times import Number, Time, brief, exact, plain, written
from fmskit.solving.variants import variant

#: What can be bought.
CATALOGUE: dict[str, tuple[Time, ...]] = {
    "vehicles": (1, 2, 3),
    "speed": (1, exact("1.5", ""), 2),
    "buffer": (0, 1, 2),
}


@dataclass
class Submission:
    """A design with a schedule for the student's one batch."""

    format: str
    kind: str
    seed: Any
    design: Any
    schedule: Any


def design_shop(seed: str | int) -> Shop:
    """A shop of 4 machines and 5 jobs. A name or a student number always gives the same one."""
    name = fields.name(str(seed), "seed").strip()
    dice = Dice(name)

    stations = ("LU", "M1", "M2", "M3", "M4")
    places = [(dice.between(0, 10), dice.between(0, 10)) for _ in stations]
    routes = list(permutations(stations[1:], 3))
    jobs = []
    for number in range(1, 6):
        route = routes[dice.between(0, len(routes) - 1)][: dice.between(2, 3)]
        jobs.append(Job(f"J{number}", tuple((Option(m, dice.between(5, 20)),) for m in route)))
    travel = tuple(
        tuple((round(dist(a, b)) + 3) * (i != k) for k, b in enumerate(places))
        for i, a in enumerate(places)
    )
    shop = Shop(stations=stations, travel=travel, vehicles=1, jobs=tuple(jobs))
    return shop.with_settings(name=f"shop of {name}", source="Generated for the design study")


def design_cost(vehicles: Any, speed: Any, buffer: Any) -> Any:
    """A made-up price, in units of makespan. It takes numbers, or columns of a sweep."""
    return vehicles * (6 + 4 * speed * speed) + 3 * buffer


def on_offer(design: object) -> dict[str, Time]:
    """A design's three values, each of which must be in the catalogue."""
    given = fields.mapping(design, "design")
    bought = {key: exact(given.get(key), key) for key in CATALOGUE}
    for key, value in bought.items():
        if value not in CATALOGUE[key]:
            raise InputError(
                f"{key}: {brief(given[key])} is not on offer; choose from "
                f"{', '.join(str(plain(v)) for v in CATALOGUE[key])}"
            )
    return bought


def designed(seed: str | int, design: dict[str, Any]) -> Problem:
    """A student's shop with what they bought."""
    return variant(design_shop(seed), **on_offer(design))


def submit(
    path: FilePath,
    seed: str | int,
    result: Result,
    *,
    vehicles: int,
    speed: Number,
    buffer: int,
    overwrite: bool = False,
) -> Path:
    """Save a design with its schedule, for the lecturer. The schedule is checked first."""
    bought = zip(CATALOGUE, (vehicles, speed, buffer), strict=True)
    design = {key: written(exact(value, key)) for key, value in bought}
    if violations := check(designed(seed, design), result):
        raise InputError(f"this schedule does not fit that seed and design: {violations[0]}")
    schedule = json_form.document_of(result.require_schedule())
    file = Submission(json_form.FORMAT, "submission", str(seed).strip(), design, schedule)
    return disk.write_whole(path, json_form.dumps(asdict(file)), overwrite)
