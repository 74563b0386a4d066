"""The kinds of check that exercises share."""

import math
import numbers
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cache
from typing import Any

from fmskit.loaders.bundled import bundled, bundled_shop, dataset_rows
from fmskit.problem.checker import check
from fmskit.problem.hoist_line import HoistLine
from fmskit.problem.result import Problem
from fmskit.problem.schedule import Schedule
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, brief, rounded
from fmskit.solving.solve import solve

shop = bundled_shop


class WrongError(Exception):
    """Raised by a check, with what is wrong."""


def line(name: str) -> HoistLine:
    """A bundled line."""
    problem = bundled(name)
    assert isinstance(problem, HoistLine)
    return problem


def thesis_shops() -> list[Shop]:
    """The 22 problems of table 8.1."""
    return [
        shop(row["name"]) for row in dataset_rows("bilge/problems.csv") if row["table"] == "8.1"
    ]


@cache
def optimum(problem: Problem, method: str = "auto") -> Time:
    """The proven least makespan."""
    result = solve(problem, method, progress=False)
    if result.status != "optimal" or result.makespan is None:
        raise WrongError("The check could not finish its own solve. Run the cell again.")
    return result.makespan


def number(answer: Any) -> float:
    """An answer that must be a number."""
    if isinstance(answer, bool) or not isinstance(answer, numbers.Real) or math.isnan(answer):
        raise WrongError(f"A number is wanted, not {brief(answer)}.")
    return float(answer)


def expect(answer: Any, right: Time | float, advice: str, within: float = 1e-9) -> None:
    """A number, right to a share ``within``."""
    if not math.isclose(number(answer), right, rel_tol=within):
        raise WrongError(
            f"{rounded(answer, 4)} is too {'high' if answer > right else 'low'}. {advice}"
        )


def choose(answer: Any, choices: Collection[Any], right: Collection[Any], advice: str) -> None:
    """One of some choices."""
    if answer not in choices:
        raise WrongError(f"Choose one of {', '.join(map(repr, choices))}.")
    if answer not in right:
        raise WrongError(f"It is not {answer!r}. {advice}")


def choose_least(answer: Any, values: Mapping[Any, Any], advice: str) -> None:
    """A choice whose value is the least."""
    choose(answer, values, [key for key in values if values[key] == min(values.values())], advice)


def agrees(function: Any, right: Callable[..., Any], cases: Mapping[str, Any]) -> None:
    """The right number for each named case, which is an argument or a list of them."""
    for name, case in cases.items():
        given, wanted = (f(*case) if isinstance(case, list) else f(case) for f in (function, right))
        if not math.isclose(number(given), wanted, abs_tol=1e-9):
            raise WrongError(
                f"For {name} your function gives {rounded(given, 4)}, but it should be "
                f"{rounded(wanted, 4)}."
            )


def valid(problem: Problem, schedule: Any) -> Schedule:
    """A schedule that passes the checker."""
    if not isinstance(schedule, Schedule):
        raise WrongError(f"A schedule is wanted, not {brief(schedule)}.")
    if violations := check(problem, schedule):
        raise WrongError(
            f"The checker finds {len(violations)} violation(s). The first: {violations[0]}."
        )
    return schedule


def mended(problem: Problem, broken: Schedule, answer: Any, most_changes: int = 2) -> str:
    """A valid schedule that is still nearly the broken one."""
    schedule = valid(problem, answer)
    loaded = {trip for trip in schedule.moves if trip.job}
    changes = len(set(schedule.tasks) - set(broken.tasks)) + len(loaded - set(broken.moves))
    if changes > most_changes:
        raise WrongError(
            f"It is valid, but you changed {changes} things, and {most_changes} or fewer are "
            "enough."
        )
    return f"The checker is satisfied after {changes} change(s)."


def models_the_rule(problem: Problem, schedule: Any) -> str:
    """The student's model obeys the problem's new rule, and forbids nothing else that matters."""
    if schedule is None:
        raise WrongError("With your constraint the model has no solution, so it forbids too much.")
    found, best = valid(problem, schedule).makespan, optimum(problem)
    if found > best:
        raise WrongError(
            f"Your model's best is {rounded(found)}, but {rounded(best)} is possible: it "
            "forbids too much."
        )
    return f"Your model obeys the rule, and its makespan of {rounded(best)} is the optimum."


def is_good_bound(function: Any, idea: Any, cases: Iterable[Problem], method: str = "auto") -> None:
    """Never above the optimum, and at least as strong as the bound that was asked for."""
    for problem in cases:
        given, asked = number(function(problem)), idea(problem)
        if given > optimum(problem, method):
            raise WrongError(
                f"For {problem.name} it gives {rounded(given)}, but a schedule of "
                f"{rounded(optimum(problem, method))} exists: it is no lower bound."
            )
        if given < asked - 1e-9:
            raise WrongError(
                f"For {problem.name} it gives {rounded(given)}. That is a true bound, but "
                f"this idea reaches {rounded(asked)}."
            )
