"""``solve``: choose the method, supervise it, and check what it returns."""

import importlib
import inspect
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from fmskit.models.bounds import simple_bound
from fmskit.models.cpus import available_cpus
from fmskit.models.objectives import OBJECTIVES
from fmskit.models.rounding import coarser_grid, solve_rounded
from fmskit.models.run import Run
from fmskit.models.supervision import supervise
from fmskit.problem import fields
from fmskit.problem.errors import InputError, UnsupportedError
from fmskit.problem.hoist_line import HoistLine
from fmskit.problem.result import Problem, Result
from fmskit.problem.shop import Shop
from fmskit.problem.times import brief, positive

DEFAULT_TIME_LIMIT = 60


class _Method(NamedTuple):
    # Named, not imported: each method brings a solver that is slow to load.
    function: str
    objectives: tuple[str, ...] = ("makespan",)
    counts_in_ticks: bool = True


_SHOP_METHODS = {
    "auto": _Method("auto.strategy:solve_auto", ("makespan", "U")),
    "cp": _Method("cp.shop:solve_shop", ("makespan", "U")),
    "milp": _Method("bilge.milp:solve_milp", ("makespan", "mean_flow_time", "max_lateness")),
    "dispatch": _Method("bilge.generation:solve_dispatch", counts_in_ticks=False),
    "stw": _Method("bilge.iterative:solve_stw", counts_in_ticks=False),
    "sequence": _Method("lacomme.merged_search:solve_sequence", counts_in_ticks=False),
}
_LINE_METHODS = {
    "auto": _Method("hoists.cp:solve_auto"),
    "cp": _Method("hoists.cp:solve_cp"),
    "milp": _Method("hoists.compact:solve_compact"),
    "printed-milp": _Method("hoists.printed:solve_printed"),
}
METHODS = tuple(_SHOP_METHODS | _LINE_METHODS)


def solve(
    problem: Problem,
    method: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    *,
    workers: int | None = None,
    objective: str = "makespan",
    progress: bool = True,
    stop: threading.Event | None = None,
    on_schedule: Callable[[Result], None] | None = None,
    **options: Any,
) -> Result:
    """Schedule a shop or a hoist line. Every schedule has passed the checker.

    An interrupt ends the search and returns the best schedule so far; a second one does so
    without waiting for the solver.

    Parameters
    ----------
    method
        ``auto``, ``cp``, ``milp``, ``dispatch``, ``stw``, ``sequence`` or ``printed-milp``.
        One that cannot honour a rule of the problem raises ``UnsupportedError``.
    time_limit
        In seconds.
    workers
        Threads to search with; by default the CPUs that this container grants, 8 at most.
    objective
        ``makespan``; ``U`` (auto, cp); ``mean_flow_time`` or ``max_lateness`` (milp).
    progress
        Show the best value and bound once a solve has run for a few seconds.
    stop
        Set this event from another thread to end the search early.
    on_schedule
        Called with a result for each better schedule, from the solving thread.
    options
        Settings of one method, listed in ``docs/methods.md``.
    """
    called = time.monotonic()
    chosen = _choose(problem, method, objective)
    module, name = chosen.function.split(":")
    function = getattr(importlib.import_module(f"fmskit.models.{module}"), name)
    for option in options:
        known = list(inspect.signature(function).parameters)[2:]
        fields.member(option, known, "option", f"method {method}")
    run = Run(
        problem,
        method,
        time_limit=float(min(positive(time_limit, "time limit"), 10**9)),
        workers=min(available_cpus(), 8)
        if workers is None
        else fields.count(workers, "workers", 1, 256),
        objective=objective,
        stop=stop or threading.Event(),
        on_schedule=on_schedule,
    )

    def work() -> None:
        if objective == "makespan":
            run.raise_bound(simple_bound(problem))
        if chosen.counts_in_ticks and (grid := coarser_grid(problem)):
            solve_rounded(partial(function, **options), run, grid)
        else:
            function(problem, run, **options)

    return supervise(run, work, progress, spent=time.monotonic() - called)


def _choose(problem: Problem, method: str, objective: str) -> _Method:
    if not isinstance(problem, Shop | HoistLine):
        raise InputError(f"solve takes a Shop or a HoistLine, not {brief(problem)}; use load first")
    fields.member(method, METHODS, "method", "method")
    fields.member(objective, OBJECTIVES, "objective", "objective")
    kind, methods = (
        ("shop", _SHOP_METHODS) if isinstance(problem, Shop) else ("hoist line", _LINE_METHODS)
    )
    if method not in methods:
        raise UnsupportedError(
            f"method {method} cannot schedule a {kind} such as {problem.name}; use "
            f"{', '.join(methods)}"
        )
    if objective not in methods[method].objectives:
        able = " or ".join(key for key, other in methods.items() if objective in other.objectives)
        advice = f"use method {able}" if able else f"no method does on a {kind}"
        raise UnsupportedError(f"method {method} cannot minimise {objective}; {advice}")
    return methods[method]
