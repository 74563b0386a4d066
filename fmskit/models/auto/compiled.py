"""Loads the compiled searches in the background.

numba compiles them on first use and keeps the result on disk. Meanwhile a solve goes on with
what needs no compiling.
"""

import atexit
import threading
from functools import cache
from typing import Any

from fmskit.models.auto.arrays import Encoded
from fmskit.models.auto.insertion import Insertion
from fmskit.models.run import Run
from fmskit.problem.shop import Shop

ready = threading.Event()


def warm_up() -> None:
    """Compile or load both searches now, by solving a shop of two jobs."""
    from fmskit.models.auto.annealing import anneal_briefly
    from fmskit.models.auto.layers import LayeredSearch

    jobs: Any = [{"name": name, "operations": [[{"machine": "M", "time": 1}]]} for name in "AB"]
    shop = Shop(stations=("LU", "M"), travel=((0, 1), (1, 0)), vehicles=1, jobs=jobs)
    encoded, run = Encoded(shop), Run(shop, "auto")
    run.offer(Insertion(encoded, [0, 1]).schedule())
    anneal_briefly(encoded, run, moves=1)
    LayeredSearch(encoded).improve(run)
    ready.set()


@cache
def start_loading() -> threading.Thread:
    """Begin to warm up, once for each process."""
    thread = threading.Thread(target=warm_up, name="fmskit compile", daemon=True)
    thread.start()
    # Leaving in the middle of a compilation can crash the interpreter, and would waste the work.
    atexit.register(thread.join)
    return thread
