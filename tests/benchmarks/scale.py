"""Reading, checking and solving, from 200 to 2,000 operations."""

import tempfile
import time
import timeit
from functools import partial
from pathlib import Path

import fmskit
from fmskit.search.warm_up import warm_up
from tests.benchmarks.measure import peak_memory, report
from tests.support.examples import random_shop


def a_shop(operations, **settings):
    shop = random_shop(
        0, jobs=operations, steps=1, machines=15, options=3, longest=20, vehicles=4, **settings
    )
    steps = [job.operations[0] for job in shop.jobs]
    return shop.with_settings(
        jobs=[{"name": f"J{n}", "operations": steps[n : n + 10]} for n in range(0, operations, 10)]
    )


def reading_and_checking(operations):
    shop = a_shop(operations, input_buffer=2, output_buffer=2)
    schedule = fmskit.solve(shop, time_limit=0.01).schedule
    with tempfile.TemporaryDirectory() as folder:
        work = {
            ending: partial(fmskit.load, fmskit.save(shop, Path(folder) / f"shop.{ending}"))
            for ending in ("json", "xlsx")
        }
        work["check"] = partial(fmskit.check, shop, schedule)
        return {"operations": operations} | {
            f"{name} ms": 1000 * min(timeit.repeat(call, number=1, repeat=5))
            for name, call in work.items()
        }


def solving(rules, seconds=10):
    shop, found = a_shop(2000, **rules), []
    with peak_memory() as peak:
        began = time.perf_counter()
        result = fmskit.solve(shop, time_limit=seconds, progress=False, on_schedule=found.append)
        took = time.perf_counter() - began
    times = {"limit": seconds, "seconds": took, "first s": result.first_schedule_seconds}
    return {
        "rules": rules,
        **times,
        "first": found[0].makespan,
        "last": result.makespan,
        "bound": result.bound,
        "peak MB": peak.mb,
    }


if __name__ == "__main__":
    warm_up()
    report(map(reading_and_checking, (200, 500, 1000, 2000)))
    report(
        map(
            solving,
            (
                {},
                {"input_buffer": 1, "output_buffer": 1},
                {"input_buffer": 2, "pickup_at_once": True},
            ),
        )
    )
