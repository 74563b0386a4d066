"""Checks for due dates and setups."""

import random
from typing import Any

from fmskit.course.exercises.cases import drawn
from fmskit.course.exercises.common import agrees, expect


def _weighted_tardiness(done: list[int], due: list[int], weights: list[int]) -> int:
    return sum(
        weight * max(end - date, 0) for end, date, weight in zip(done, due, weights, strict=True)
    )


def exercise_toy_tardiness(answer: Any) -> str:
    c, b, a = 3, 3 + 8 + 4, 3 + 8 + 4 + 6
    advice = "The cleaning from black to white takes 8, and an early job counts as 0."
    expect(answer, _weighted_tardiness([c, b, a], [9, 5, 15], [1, 1, 1]), advice)
    return "Starting with the black job forces the long cleaning on both of the others."


def exercise_weighted_tardiness(function: Any) -> str:
    def draw(dice: random.Random, size: int) -> dict[str, Any]:
        highest = {"done": 20, "due": 20, "weights": 4}
        return {key: [dice.randint(1, most) for _ in range(size)] for key, most in highest.items()}

    return agrees(function, _weighted_tardiness, drawn(draw))


def exercise_next_by_due_date(function: Any) -> str:
    def draw(dice: random.Random, size: int) -> dict[str, Any]:
        dates = zip("ABCDE", dice.sample(range(10, 30), size), strict=False)
        jobs = [{"name": name, "release": dice.randint(0, 6), "due": due} for name, due in dates]
        return {"now": dice.randint(0, 5), "jobs": jobs}

    def chosen(now: int, jobs: list[dict[str, Any]]) -> Any:
        return min(jobs, key=lambda job: (max(job["release"], now), job["due"]))["name"]

    return agrees(function, chosen, drawn(draw, largest=4), str)
