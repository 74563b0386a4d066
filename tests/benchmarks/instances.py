"""fmskit beside PyJobShop on a folder of transport benchmark files, in one run."""

import argparse
import csv
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import permutations
from multiprocessing import get_context
from pathlib import Path
from statistics import geometric_mean

import fmskit
from fmskit.search.warm_up import warm_up
from fmskit.solving.cpus import available_cpus
from tests.benchmarks.measure import peak_memory, report


def with_fmskit(shop, seconds):
    result = fmskit.solve(shop, time_limit=seconds, progress=False)
    return (
        result.status == "optimal",
        float(result.makespan),
        float(result.bound),
        result.first_schedule_seconds,
    )


def pyjobshop_data(shop):
    """Vehicles are machines, trips are tasks, and empty trips are setup times."""
    from pyjobshop import Model

    if any(len(options) > 1 for job in shop.jobs for options in job.operations) or any(
        t % 1 for t in shop.durations()
    ):
        raise SystemExit(
            f"{shop.name}: this PyJobShop model needs fixed routes and whole times; pass --alone"
        )
    model, trips = Model(), []
    machines = {name: model.add_machine() for name in shop.machines}
    vehicles = [model.add_machine() for _ in shop.fleet]
    for job in shop.jobs:
        owner, place, previous = model.add_job(), shop.depot, None
        for (option,) in job.operations:
            steps = [([machines[option.machine]], option.time, False)]
            if place != option.machine:
                steps.insert(0, (vehicles, shop.loaded_time(place, option.machine), True))
            for resources, duration, is_trip in steps:
                task = model.add_task(job=owner)
                for resource in resources:
                    model.add_mode(task, resource, duration)
                if previous is not None:
                    model.add_end_before_start(previous, task)
                trips += [(task, place, option.machine)] * is_trip
                previous = task
            place = option.machine
    for (first, _, end), (second, start, _) in permutations(trips, 2):
        for vehicle in vehicles:
            model.add_setup_time(vehicle, first, second, shop.empty_time(end, start))
    return model.data()


def with_pyjobshop(shop, seconds):
    from ortools.sat.python import cp_model
    from pyjobshop.solvers.ortools import CPModel

    class FirstSolution(cp_model.CpSolverSolutionCallback):
        at = None

        def on_solution_callback(self):
            self.at = self.at or time.perf_counter() - began

    began, solver, first = time.perf_counter(), cp_model.CpSolver(), FirstSolution()
    # These are the two settings that PyJobShop's own solve() makes; it takes no callback.
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, available_cpus()
    status = solver.solve(CPModel(pyjobshop_data(shop)).model, first)
    return status == cp_model.OPTIMAL, solver.objective_value, solver.best_objective_bound, first.at


def load_tool(tool):
    """Imports and compiled code are loaded before the clock starts, for both tools."""
    if tool is with_fmskit:
        warm_up()
    tool(fmskit.load("EX22"), 1)


def timed(tool, path, seconds):
    with peak_memory() as peak:
        began = time.perf_counter()
        proven, makespan, bound, first = tool(fmskit.load(path), seconds)
        took = time.perf_counter() - began
    return {
        "instance": path.stem,
        "tool": tool.__name__.removeprefix("with_"),
        "proven": proven,
        "makespan": makespan,
        "gap %": 100 * (makespan - bound) / makespan,
        "first s": first,
        "seconds": took if proven else min(took, seconds),
        "peak MB": peak.mb,
    }


def rows(paths, limits):
    for tool, seconds in limits.items():
        with ProcessPoolExecutor(1, get_context("spawn"), load_tool, (tool,)) as process:
            yield from (process.submit(timed, tool, path, seconds).result() for path in paths)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--pattern", default="*.dat")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--pyjobshop-limit", type=float, default=20)
    parser.add_argument("--alone", action="store_true", help="leave PyJobShop out")
    parser.add_argument("--published", type=Path, help="a CSV with the columns file and makespan")
    options = parser.parse_args()
    limits = {with_fmskit: options.time_limit} | (
        {} if options.alone else {with_pyjobshop: options.pyjobshop_limit}
    )
    frame = report(rows(sorted(options.folder.glob(options.pattern)), limits))
    listed = csv.DictReader(options.published.read_text().splitlines()) if options.published else ()
    published = {Path(row["file"]).stem: float(row["makespan"]) for row in listed}
    for tool, own in frame.groupby("tool"):
        print(
            f"{tool}: {own.proven.sum()} of {len(own)} proven, {own.seconds.sum():.1f} s together,",
            end=" ",
        )
        print(
            f"geometric mean {geometric_mean(own.seconds):.3f} s, median "
            f"{own.seconds.median():.3f} s"
        )
        if published:
            shares = own.makespan / own.instance.map(published)
            print(
                f"  {(shares == 1).sum()} at the published value, {(shares < 1).sum()} below; "
                f"mean ratio {shares.mean():.4f}"
            )
    if not options.alone:
        means = frame.groupby("tool").seconds.agg(geometric_mean)
        print(
            f"fmskit is {means['pyjobshop'] / means['fmskit']:.1f} times as fast by geometric mean"
        )


if __name__ == "__main__":
    main()
