"""Where everything is on the floor at one moment of a schedule."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from fmskit.models.common.assemble import homes
from fmskit.problem.hoist_line import HoistLine
from fmskit.problem.result import Problem
from fmskit.problem.schedule import Schedule, Trip
from fmskit.problem.shop import Shop

Point = tuple[float, float]
#: The distance between neighbouring parts in a buffer. The floor is about 20 wide and 10 high.
PITCH = 0.55


class Moment(NamedTuple):
    """Each part's and each vehicle's place and state, and the machines that are blocked."""

    parts: dict[str, tuple[Point, str]]
    vehicles: dict[str, tuple[Point, str]]
    blocked: set[str]


def station_places(problem: Problem) -> dict[str, Point]:
    """Units along their track; stations so that their distances resemble their travel times."""
    if isinstance(problem, HoistLine):
        track = problem.track
        # A least gap keeps close units readable on a long track.
        length = float(problem.units[track[-1]] - problem.units[track[0]]) or 1
        spread = [
            float(problem.units[u] - problem.units[track[0]]) / length + n / len(track)
            for n, u in enumerate(track)
        ]
        return {
            unit: (20 * x / (spread[-1] or 1), 0.0) for unit, x in zip(track, spread, strict=True)
        }
    return dict(zip(problem.stations, map(tuple, _scaled_layout(problem).tolist()), strict=True))


def _scaled_layout(shop: Shop) -> np.ndarray:
    """Stress majorisation (SMACOF) from a circle, on the quicker direction of each pair."""
    times = np.array(shop.travel, float)
    wanted = np.minimum(times, times.T)
    count = len(wanted)
    # Some distance between all keeps stations from covering one another.
    wanted = (wanted / (wanted.max() or 1) + 0.3) * (1 - np.eye(count))
    angles = np.pi - 2 * np.pi * np.arange(count) / count
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    for _ in range(100):
        pull = wanted / (np.linalg.norm(points[:, None] - points, axis=2) + 1e-9)
        points = (np.diag(pull.sum(axis=1)) - pull) @ points / count
    points = points @ np.linalg.svd(points)[2].T
    points *= np.where(points[0] > 0, -1, 1)
    points -= points.min(axis=0)
    return points * [20, 10] / np.maximum(points.max(axis=0), 1e-6 + points.max() / 3)


def moment(problem: Problem, schedule: Schedule, places: dict[str, Point], time: float) -> Moment:
    """The floor at a time."""
    lift = 1.6 if isinstance(problem, HoistLine) else -1.3

    def road(station: str) -> Point:
        return places[station][0], places[station][1] + lift

    def along(trip: Trip) -> Point:
        share = (time - trip.start) / (trip.end - trip.start)
        (x0, y0), (x1, y1) = road(trip.origin), road(trip.destination)
        return x0 + share * (x1 - x0), y0 + share * (y1 - y0)

    stands = homes(problem) | {
        t.vehicle: t.destination for t in schedule.moves if t.vehicle and t.end <= time
    }
    crowd: Counter[object] = Counter()

    def next_place(key: object) -> int:
        crowd[key] += 1
        return crowd[key] - 1

    moving = [trip for trip in schedule.moves if trip.start <= time < trip.end]
    on_the_way = {t.vehicle: (along(t), "loaded" if t.job else "empty") for t in moving}
    vehicles = {
        name: on_the_way.get(name)
        or ((road(at)[0] + 1.6 * PITCH * next_place(("idle", at)), road(at)[1]), "idle")
        for name, at in stands.items()
    }
    parts = {t.job: (along(t), f"on its way to {t.destination}") for t in moving if t.job}
    parts |= {
        t.job: (places[t.machine], f"step {t.step} on {t.machine}")
        for t in schedule.tasks
        if t.start <= time < t.end
    }
    blocked = set()
    for wait in sorted(schedule.each_wait(), key=lambda wait: wait.start):
        if wait.start <= time < wait.end:
            side = {"input buffer": -1, "blocking": 0, "output buffer": 1}[wait.kind]
            x, y = places[wait.machine]
            parts[wait.job] = (
                (x + side * (1.1 + PITCH * next_place((side, wait.machine))), y),
                f"{wait.kind} at {wait.machine}",
            )
            blocked |= {wait.machine} if wait.kind == "blocking" else set()
    start = problem.start if isinstance(problem, HoistLine) else problem.depot
    delivered = {
        trip.job: trip.destination for trip in schedule.moves if trip.job and trip.end <= time
    }
    for job in (job.name for job in problem.jobs if job.name not in parts):
        at, state = (delivered[job], "finished") if job in delivered else (start, "not started")
        row, column = divmod(next_place(("stored", at)), 3)
        x, y = places[at]
        y -= np.sign(lift) * (2.3 + 1.7 * PITCH * row)
        parts[job] = (x + PITCH * (column - 1), y), state
    return Moment(parts, vehicles, blocked)
