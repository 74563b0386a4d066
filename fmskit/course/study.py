"""The design study: choose equipment from sample batches, and be scored on unseen ones."""

from dataclasses import asdict, dataclass
from itertools import product
from math import ceil
from pathlib import Path
from typing import Any

from fmskit.course.design import CATALOGUE, design_cost, design_shop, on_offer
from fmskit.loaders import disk, json_form
from fmskit.loaders.disk import FilePath
from fmskit.models.common.dice import Dice
from fmskit.problem import fields
from fmskit.problem.checker import checked
from fmskit.problem.errors import InputError
from fmskit.problem.jobs import Job, Option
from fmskit.problem.schedule import Schedule
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, ratio, written

SAMPLES, UNSEEN, _FEWEST_WORDS = 6, 20, 40


@dataclass
class HandIn:
    """The file that a student sends."""

    format: str
    kind: str
    seed: Any
    design: Any
    argument: Any


def _shop(seed: str | int) -> Shop:
    """From a cramped floor to a vast one, so that a neighbour's design is seldom one's own best."""
    shop = design_shop(seed)
    size = 0.1 * 40 ** Dice(f"size of {shop.name}").random()
    return shop.with_settings(travel=[[ceil(size * time) for time in row] for row in shop.travel])


def _batches(seed: str | int, key: str, count: int) -> list[Shop]:
    """Three to seven orders for the shop's five products, each with times within half of usual."""
    shop, batches = _shop(seed), []
    for number in range(1, count + 1):
        dice, jobs = Dice(f"{key}\n{shop.name}\n{number}"), []
        for order in range(1, dice.between(3, 7) + 1):
            usual = [options[0] for options in shop.jobs[dice.between(0, 4)].operations]
            steps = (Option(o.machine, round(o.time * (0.5 + dice.random()))) for o in usual)
            jobs.append(Job(f"J{order}", tuple((step,) for step in steps)))
        batches.append(shop.with_settings(name=f"batch {number}", jobs=jobs))
    return batches


def sample_batches(seed: str | int) -> list[Shop]:
    """The batches that a student may look at."""
    return _batches(seed, "", SAMPLES)


def run_batch(batch: Shop) -> Schedule:
    """The shop's own planner: it fits each job in turn into the gaps, as early as it can."""
    from fmskit.search.auto.encoded import Encoded
    from fmskit.search.auto.insertion import Insertion

    return checked(batch, Insertion(Encoded(batch), range(len(batch.jobs))).schedule(), "run_batch")


def scores(seed: str | int, key: str, chosen: dict[str, Time]) -> tuple[Time, Time, Time]:
    """On the lecturer's batches: the design's mean makespan and score, and the best score."""
    if not key.strip():
        raise InputError("scoring this hand-in needs your secret key; add --key")
    batches, means = _batches(seed, key, UNSEEN), {}
    for vehicles, speed in product(CATALOGUE["vehicles"], CATALOGUE["speed"]):
        driven = [batch.with_vehicles(int(vehicles)).with_speed(speed) for batch in batches]
        for buffer in map(int, CATALOGUE["buffer"]):
            total = sum(run_batch(one.with_buffers(buffer, buffer)).makespan for one in driven)
            means[vehicles, speed, buffer] = ratio(total, len(batches))
    mean = {tuple(design): value for design, value in means.items()}[(*chosen.values(),)]
    best = min(value + design_cost(*design) for design, value in means.items())
    return mean, mean + design_cost(**chosen), best


def hand_in(
    path: FilePath, seed: str | int, design: dict[str, Any], argument: str, overwrite: bool = False
) -> Path:
    """Save a design, given as its ``vehicles``, ``speed`` and ``buffer``, with its reasons."""
    chosen = {key: written(value) for key, value in on_offer(design).items()}
    if not isinstance(argument, str) or len(argument.split()) < _FEWEST_WORDS:
        raise InputError(f"argument: give your reasons in {_FEWEST_WORDS} words or more")
    name = fields.name(str(seed), "seed").strip()
    file = HandIn(json_form.FORMAT, "design", name, chosen, argument.strip())
    return disk.write_whole(path, json_form.dumps(asdict(file)), overwrite)
