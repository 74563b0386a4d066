"""fmskit against a CSV of best known values, whose files lie beside it.

Its columns are set, file, vehicles, return_trip, buffers, makespan and lower_bound.
"""

import argparse
import csv
from fnmatch import fnmatch
from fractions import Fraction
from pathlib import Path

import fmskit
from fmskit.search.warm_up import warm_up
from fmskit.solving.cpus import available_cpus
from tests.benchmarks.measure import peak_memory, report


def shop_of(row, folder):
    shop = fmskit.load(folder / row["file"])
    if int(row["vehicles"]):
        shop = shop.with_settings(vehicles=int(row["vehicles"]), return_trip=row["return_trip"])
    return shop.with_buffers(int(row["buffers"]), int(row["buffers"])) if row["buffers"] else shop


def blocking_with_pyjobshop(shop, seconds):
    """A task may last longer than its time, and ends when its job's next one starts."""
    from pyjobshop import Model

    model = Model()
    machines = {name: model.add_machine() for name in shop.machines}
    for job in shop.jobs:
        owner, previous = model.add_job(), None
        for step, (option,) in enumerate(job.operations, start=1):
            task = model.add_task(job=owner, allow_idle=step < len(job.operations))
            model.add_mode(task, machines[option.machine], option.time)
            if previous is not None:
                model.add_end_before_start(previous, task)
                model.add_start_before_end(task, previous)
            previous = task
    return model.solve(time_limit=seconds, display=False, num_workers=available_cpus()).objective


def measured(row, options):
    shop, listed = shop_of(row, options.records.parent), Fraction(row["makespan"])
    with peak_memory() as peak:
        result = fmskit.solve(shop, time_limit=options.time_limit, progress=False)
    name = Path(row["file"]).stem
    if options.keep and result.makespan < listed:
        fmskit.save(result.schedule, options.keep / f"{row['set']}-{name}.json")
    figures = {
        "instance": name,
        "proven": result.status == "optimal",
        "seconds": round(result.seconds, 1),
        "makespan": float(result.makespan),
        "listed": float(listed),
        "above %": round(float(100 * (result.makespan / listed - 1)), 2),
        "bound": float(result.bound),
        "listed bound": float(row["lower_bound"]),
        "gap %": round(100 * result.gap, 2),
        "peak MB": peak.mb,
    }
    if options.pyjobshop:
        theirs = blocking_with_pyjobshop(shop, options.time_limit)
        figures |= {
            "PyJobShop": theirs,
            "its above %": round(float(100 * (theirs / listed - 1)), 2),
        }
    return figures


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("records", type=Path)
    parser.add_argument("set")
    parser.add_argument("--pattern", default="*", help="of the files' names")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--keep", type=Path, help="a folder for schedules that beat their record")
    parser.add_argument("--pyjobshop", action="store_true", help="beside a set without buffers")
    options = parser.parse_args()
    rows = csv.DictReader(options.records.read_text().splitlines())
    rows = [
        r
        for r in rows
        if r["set"] == options.set and fnmatch(Path(r["file"]).stem, options.pattern)
    ]
    warm_up()
    frame = report(measured(row, options) for row in rows)
    print(f"{frame.proven.sum()} of {len(frame)} proven, {frame.seconds.sum():.0f} s together")
    print(frame.filter(like="%").mean().round(2).to_string())


if __name__ == "__main__":
    main()
