"""Solving problems whose times are too fine for a solver that counts in whole ticks."""

import math
from collections.abc import Callable
from dataclasses import replace

from fmskit.models.common.objectives import due_dates, objective_value
from fmskit.models.common.retime import retime
from fmskit.models.common.run import Run
from fmskit.models.common.tool_counts import tool_shortage
from fmskit.problem.hoist_line import HoistLine
from fmskit.problem.line_data import OpenWindow, Stage, Window
from fmskit.problem.result import Problem, Result
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, ratio, show, ticks_per_unit

FINEST_GRID = 10**6
_ROUNDING_GRID = 10**4
_MOST_TICKS = 10**14


def coarser_grid(problem: Problem, objective: str) -> int | None:
    """The ticks per unit to round to, or ``None`` if the times can stay exact."""
    times = list(problem.durations())
    span = 4 * max(times) * (problem.operation_count + len(problem.jobs))
    if isinstance(problem, Shop):
        times += [tool.life for tool in problem.tools.values()]
        times += due_dates(problem, objective).values()
    scale = ticks_per_unit(times)
    if scale == 1 or (scale <= FINEST_GRID and scale * span <= _MOST_TICKS):
        return None
    grid = _ROUNDING_GRID
    while grid > 1 and grid * span > _MOST_TICKS:
        grid //= 10
    return grid


def solve_rounded(method: Callable[[Problem, Run], None], run: Run, grid: int) -> None:
    """Decide on durations rounded up, then give the schedule its exact times. Nothing is proven."""
    problem = run.problem

    def adopt(found: Result) -> None:
        if schedule := retime(problem, found.require_schedule()):
            run.offer(schedule, objective_value(problem, schedule, run.objective))

    run.may_prove = False
    run.setbacks["rounding"] = (
        f"The solver worked on durations rounded up to multiples of {show(ratio(1, grid))}, so "
        'nothing is proven. Write a time as a fraction, such as "22/3", to keep it exact.'
    )
    coarse = _rounded(problem, grid)
    inner = Run(coarse, run.method, run.remaining, run.workers, run.objective, run.stop, adopt)
    inner.setbacks = run.setbacks
    method(coarse, inner)
    if run.schedule is None and isinstance(problem, Shop) and (shortage := tool_shortage(problem)):
        run.rule_out(shortage)


def _rounded(problem: Problem, grid: int) -> Problem:
    def up(time: Time) -> Time:
        return ratio(math.ceil(time * grid), grid)

    def down(time: Time) -> Time:
        return ratio(math.floor(time * grid), grid)

    def narrowed(window: Window) -> Window:
        return up(window[0]), max(up(window[0]), down(window[1]))

    def stay(least: Time, most: Time | None) -> OpenWindow:
        return (up(least), None) if most is None else narrowed((least, most))

    if isinstance(problem, HoistLine):
        recipes = {
            name: tuple(Stage(s.units, stay(*s.time), narrowed(s.transfer)) for s in stages)
            for name, stages in problem.recipes.items()
        }
        if not problem.empty_pace:
            return replace(problem, recipes=recipes)
        units = {unit: up(at * problem.empty_pace) for unit, at in problem.units.items()}
        return replace(problem, recipes=recipes, units=units, empty_pace=1)
    tools = {name: replace(t, life=down(t.life) or up(t.life)) for name, t in problem.tools.items()}
    due = {job.name: down(job.due) for job in problem.jobs if job.due is not None}
    return replace(problem.with_durations(up).with_due_dates(due), tools=tools)
