"""Loads the compiled searches in the background, so that a time limit holds while numba works."""

import atexit
import threading
from collections.abc import Callable
from typing import Any

from fmskit.models.auto.arrays import Encoded
from fmskit.models.auto.insertion import Insertion
from fmskit.models.run import Run
from fmskit.problem.shop import Shop


class Loader:
    """Runs a search on a tiny shop, once for each process, which compiles or loads it."""

    def __init__(self, first_use: Callable[[], None]) -> None:
        self._first_use = first_use
        self._begun = threading.Lock()
        self.done = threading.Event()

    def start(self) -> None:
        """Begin, unless that has happened."""
        if self._begun.acquire(blocking=False):
            threading.Thread(target=self._load, name="fmskit compile", daemon=True).start()
            # Leaving in mid-compilation can crash the interpreter, and would waste the work.
            atexit.register(self.done.wait)

    def _load(self) -> None:
        try:
            self._first_use()
        finally:
            self.done.set()

    def wait(self, run: Run | None = None) -> bool:
        """Wait until the search is loaded or the run is over. Says whether to go on."""
        self.start()
        while not (run and run.over):
            if self.done.wait(0.01):
                return True
        return False


def _tiny_run() -> tuple[Shop, Run]:
    jobs: Any = [{"name": name, "operations": [[{"machine": "M", "time": 1}]]} for name in "AB"]
    shop = Shop(stations=("LU", "M"), travel=((0, 1), (1, 0)), vehicles=1, jobs=jobs)
    run = Run(shop, "auto")
    run.offer(Insertion(Encoded(shop), [0, 1]).schedule())
    return shop, run


def _use_annealing() -> None:
    from fmskit.models.auto.annealing import anneal_briefly

    shop, run = _tiny_run()
    anneal_briefly(Encoded(shop), run, moves=1)


def _use_layers() -> None:
    from fmskit.models.auto.layers import LayeredSearch

    shop, run = _tiny_run()
    LayeredSearch(Encoded(shop)).improve(run)


def _use_sequences() -> None:
    from fmskit.models.lacomme.merged_search import search_sequences

    search_sequences(*_tiny_run(), memory_mb=1)


ANNEALING, LAYERS, SEQUENCES = Loader(_use_annealing), Loader(_use_layers), Loader(_use_sequences)


def warm_up() -> None:
    """Compile everything now, so that no later solve has to."""
    for loader in (ANNEALING, LAYERS, SEQUENCES):
        loader.wait()
