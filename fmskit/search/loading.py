"""Loads the compiled searches in the background, so that a time limit holds while numba works."""

import logging  # noqa: F401 (its fork hook takes a lock that numba needs, so ours must run first)
import os
from collections.abc import Callable

from fmskit.models.common.run import Run
from fmskit.problem.jobs import Job, Option
from fmskit.problem.shop import Shop
from fmskit.search.background import Task

_NOTICEABLE_SECONDS = 3
_ADVICE = "If that happens again, run 'fmskit compile' once."


class Loader(Task):
    """Runs a search on a tiny shop, once for each process, which compiles or loads it."""

    def __init__(self, first_use: Callable[[], object]) -> None:
        def load() -> None:
            import numba

            if getattr(numba.config, "DISABLE_JIT", False):
                raise RuntimeError("NUMBA_DISABLE_JIT is set")
            first_use()

        super().__init__("compile", load)
        # A forked child would get the compiler's locks, and no thread to release them.
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(before=self.wait_if_begun)

    def expect(self, run: Run) -> None:
        """Have the run's note say that this search is missing, until ``wait`` knows better."""
        if not self.done.is_set():
            run.setbacks[self] = (
                f"The search ran without its compiled part, which was not ready in time. {_ADVICE}"
            )

    def wait(self, run: Run) -> bool:
        """Wait until the search is loaded or the run is over. Says whether it can be used."""
        self.expect(run)
        self.start()
        while not run.over and not self.done.wait(0.01):
            pass
        if self.failure:
            cause = f"{type(self.failure).__name__}: {self.failure}".splitlines()[0]
            run.setbacks[self] = (
                f"The search ran without its compiled part, which failed ({cause})."
            )
        if self.failure or run.over:
            return False
        if run.setbacks.pop(self, "") and run.elapsed > min(_NOTICEABLE_SECONDS, run.remaining):
            run.setbacks["late"] = (
                f"The search ran without its compiled part for {run.elapsed:.1f} s. {_ADVICE}"
            )
        return True


def tiny_shop() -> Shop:
    """Enough to make numba compile or load a search."""
    jobs = tuple(Job(name, ((Option("M", 1),),)) for name in "AB")
    return Shop(stations=("LU", "M"), travel=((0, 1), (1, 0)), vehicles=1, jobs=jobs)
