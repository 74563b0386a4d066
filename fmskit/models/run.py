"""One solve in progress: its clock, its stop signal and its best schedule so far."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

from fmskit.problem.result import Problem, Result, Status
from fmskit.problem.schedule import Schedule
from fmskit.problem.times import Time, rounded

Outcome = TypeVar("Outcome")
_QUIET_SECONDS = 3
_POLL_SECONDS = 0.02


@dataclass
class Run:
    """What a method needs besides the problem, and where it reports what it finds.

    A method calls ``offer`` with each schedule and ``raise_bound`` with each bound, stops soon
    after ``over`` turns true, and ends with ``result``.
    """

    problem: Problem
    method: str
    time_limit: float = math.inf
    workers: int = 1
    objective: str = "makespan"
    stop: threading.Event = field(default_factory=threading.Event)
    on_schedule: Callable[[Result], None] | None = None
    schedule: Schedule | None = None
    value: Time | None = None
    bound: Time | None = None
    first_schedule_seconds: float | None = None
    watchers: list[Callable[[], object]] = field(default_factory=list)
    _started: float = field(default_factory=time.monotonic)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @property
    def elapsed(self) -> float:
        """Seconds since the run began."""
        return time.monotonic() - self._started

    @property
    def remaining(self) -> float:
        """Seconds until the time limit."""
        return max(0.0, self.time_limit - self.elapsed)

    @property
    def proven(self) -> bool:
        """Whether the best schedule meets the bound."""
        return self.value is not None and self.bound is not None and self.value <= self.bound

    @property
    def over(self) -> bool:
        """Whether the method should stop: on request, at the time limit, or with a proof."""
        return self.stop.is_set() or self.remaining == 0 or self.proven

    @contextmanager
    def watched_by(self, watcher: Callable[[], object]) -> Iterator[None]:
        """Have the supervisor call ``watcher`` often, to stop a solver that cannot poll."""
        self.watchers.append(watcher)
        try:
            yield
        finally:
            self.watchers.remove(watcher)

    def offer(self, schedule: Schedule, value: Time | None = None) -> None:
        """Keep the schedule if it is the best so far. ``value`` defaults to its makespan."""
        value = schedule.makespan if value is None else value
        with self._lock:
            if self.value is not None and value >= self.value:
                return
            if self.schedule is None:
                self.first_schedule_seconds = self.elapsed
            self.schedule, self.value = schedule, value
            if self.on_schedule:
                self.on_schedule(self.result())

    def raise_bound(self, bound: Time) -> None:
        """Keep the lower bound if it is the best so far."""
        with self._lock:
            self.bound = bound if self.bound is None else max(self.bound, bound)

    def result(self, note: str = "", infeasible: bool = False, **details: Any) -> Result:
        """Where the run stands. It is optimal only if the bound meets the value."""
        status: Status = "optimal" if self.proven else "feasible"
        if self.schedule is None:
            status = "infeasible" if infeasible else "unknown"
        return Result(
            problem=self.problem,
            method=self.method,
            status=status,
            schedule=self.schedule,
            bound=None if status == "infeasible" else self.bound,
            seconds=self.elapsed,
            objective=self.objective,
            value=self.value,
            note=note,
            first_schedule_seconds=self.first_schedule_seconds,
            interrupted=self.stop.is_set() and status in ("feasible", "unknown"),
            details=details,
        )


def supervise(run: Run, work: Callable[[], Outcome], progress: bool) -> Outcome:
    """Do the work in a thread, so that this one can show progress and take an interrupt."""
    outcome: list[Outcome] = []
    failure: list[BaseException] = []
    # Not Thread.join: an interrupted join can mark a live thread as ended.
    done = threading.Event()

    def guarded() -> None:
        try:
            outcome.append(work())
        except BaseException as error:
            failure.append(error)
        finally:
            done.set()

    threading.Thread(target=guarded, name="fmskit solve", daemon=True).start()
    bar = None
    while not done.is_set():
        try:
            done.wait(_POLL_SECONDS)
            for watcher in tuple(run.watchers):
                watcher()
            if progress and run.elapsed > _QUIET_SECONDS:
                bar = _show_progress(run, bar)
        except KeyboardInterrupt:
            run.stop.set()
    if bar is not None:
        bar.n = bar.total  # a notebook keeps an unfinished bar, in red
        bar.close()
    if failure:
        raise failure[0]
    return outcome[0]


def progress_bar(**settings: Any) -> Any:
    """A bar that vanishes at its end: a widget in a notebook, and seldom updated in a log."""
    from tqdm.auto import tqdm

    watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    return tqdm(leave=False, mininterval=0.5 if watched else 10, **settings)


def _show_progress(run: Run, bar: Any) -> Any:
    if bar is None:
        bar = progress_bar(total=run.time_limit, bar_format="{desc} {bar}", miniters=0)
    best = "no schedule yet" if run.value is None else f"best {rounded(run.value)}"
    bound = "" if run.bound is None else f", bound {rounded(run.bound)}"
    clock = f"{run.elapsed:.0f} of {run.time_limit:g} s"
    status = f"{run.problem.label}: {best}{bound} ({clock}; interrupt to stop)"
    bar.set_description_str(status, refresh=False)
    bar.update(min(run.elapsed, run.time_limit) - bar.n)
    return bar
