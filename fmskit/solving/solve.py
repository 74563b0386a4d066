"""``solve``: choose the method, supervise it, and check what it returns."""

import inspect
import threading
import time
from collections.abc import Callable
from typing import Any

from fmskit.models.common.bounds import bound_for
from fmskit.models.common.objectives import refuse_huge_sums
from fmskit.models.common.run import Run
from fmskit.problem import fields
from fmskit.problem.result import Problem, Result
from fmskit.problem.shop import Shop
from fmskit.problem.times import positive
from fmskit.solving.cpus import available_cpus
from fmskit.solving.methods import choose, function_of
from fmskit.solving.rounding import coarser_grid, solve_rounded
from fmskit.solving.supervision import supervise

DEFAULT_TIME_LIMIT = 60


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
        ``makespan``, ``total_tardiness``, ``tardy_jobs``, ``max_lateness``, ``mean_flow_time`` or
        ``U``. Methods ``auto`` and ``cp`` know them all.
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
    chosen = choose(problem, method, objective)
    function = function_of(problem, method)
    for option in options:
        known = list(inspect.signature(function).parameters)[2:]
        fields.member(option, known, "option", f"method {method}")
    seconds = float(min(positive(time_limit, "time limit"), 10**9))
    threads = min(available_cpus(), 8) if workers is None else workers
    threads = fields.count(threads, "workers", 1, 256)
    run = Run(problem, method, seconds, threads, objective, stop or threading.Event(), on_schedule)

    def search(problem: Problem, run: Run) -> None:
        if isinstance(problem, Shop) and method != "milp":
            refuse_huge_sums(problem, objective)
        function(problem, run, **options)

    def work() -> None:
        run.raise_bound(bound_for(problem, objective))
        if chosen.counts_in_ticks and (grid := coarser_grid(problem, objective)):
            solve_rounded(search, run, grid)
        else:
            search(problem, run)

    return supervise(run, work, progress, spent=time.monotonic() - called)
