"""This checkout beside another one, such as the last release, on the same work in one run.

Each case runs in a process of its own, and the two checkouts take turns. Run ``fmskit compile``
in both first. Less is better in every row. Of the times the least counts, as a busy host only adds
to them, and of the searches' values the median. Where two ranges overlap, the ratio may be chance.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import fmskit
from tests.benchmarks.measure import report
from tests.benchmarks.orders import order_book
from tests.benchmarks.papers import ROWS
from tests.benchmarks.scale import a_shop
from tests.benchmarks.shops import floor_shop
from tests.support.examples import ROOT, THESIS_OPTIMA

#: Only public names serve, since every release has those.
PROGRAM = """
import sys, time
began = time.perf_counter()
import fmskit
def load(name):
    return fmskit.load(f"{{sys.argv[1]}}/{{name}}")
def solve(problem, method="auto", time_limit=60, **settings):
    return fmskit.solve(problem, method, time_limit, progress=False, **settings)
def solve_all(names, method):
    for name in names:
        solve(fmskit.load(name), method)
THESIS, ROWS, LINES = {names}
{prepare}
{work}
print(time.perf_counter() - began if {is_timed} else float(result.value))
"""
LINES = [f"aircraft-{count}-hoists" for count in range(3)]
#: The searches load in the background, and some only once CP-SAT has not been quicker.
WARM = "solve_all(THESIS * 2, 'auto')"
LARGE = "shop = load('large.json'); result = solve(shop, time_limit=0.01); time.sleep(2)"
#: An older release need not open a newer one's workbook.
OWN_WORKBOOK = (
    "path = fmskit.save(load('large.json'), f'{sys.argv[1]}/large.xlsx', overwrite=True); "
    "fmskit.load(path)"
)
#: What is prepared off the clock, and what is timed.
TIMED = {
    "import, load and solve EX11": ("", "solve_all(['EX11'], 'auto')"),
    "the thesis's 22, auto": (WARM, "solve_all(THESIS, 'auto')"),
    "the thesis's 22, cp": (WARM, "solve_all(THESIS, 'cp')"),
    "the thesis's 22, dispatch": (WARM, "solve_all(THESIS, 'dispatch')"),
    "six of them, stw": (WARM, "solve_all(THESIS[:6], 'stw')"),
    "EX12, milp": ("import pyomo.environ", "solve_all(['EX12'], 'milp')"),
    "Lacomme's 8 rows": ("solve_all(ROWS[:1], 'sequence')", "solve_all(ROWS, 'sequence')"),
    "the aircraft lines, cp": ("solve_all(LINES[:1], 'cp')", "solve_all(LINES, 'cp')"),
    "read 2,000 operations, JSON": ("load('large.json')", "load('large.json')"),
    "read them from a workbook": (OWN_WORKBOOK, "fmskit.load(path)"),
    "check their schedule": (LARGE, "fmskit.check(shop, result)"),
    "draw it": (f"{LARGE}; fmskit.gantt(result)", "fmskit.gantt(result)"),
}
#: The file and the objective of each search, whose value after 10 s is compared.
SEARCHED = {
    "makespan, 2,000 operations": ("large.json", "makespan"),
    "the same, buffers of 1": ("buffers.json", "makespan"),
    "makespan, 300, buffers of 0": ("blocking.json", "makespan"),
    "tardiness, 200": ("orders.json", "total_tardiness"),
}


def write_shops(folder):
    shops = {
        "large.json": a_shop(2000),
        "buffers.json": a_shop(2000).with_buffers(1, 1),
        "blocking.json": fmskit.Shop(**floor_shop(1, 30, 10, 8, 3)).with_buffers(0, 0),
        "orders.json": order_book(0),
    }
    for name, shop in shops.items():
        fmskit.save(shop, Path(folder) / name)


def programs():
    names = [*THESIS_OPTIMA], ROWS, LINES
    for case, (prepare, work) in TIMED.items():
        prepare = prepare and f"{prepare}; began = time.perf_counter()"
        yield f"{case}, s", PROGRAM.format(names=names, prepare=prepare, work=work, is_timed=True)
    for case, (file, objective) in SEARCHED.items():
        work = f"result = solve(load({file!r}), time_limit=10, objective={objective!r})"
        yield case, PROGRAM.format(names=names, prepare="", work=work, is_timed=False)


def compared(case, program, other, folder, repeats):
    def figure(checkout):
        return float(subprocess.check_output([sys.executable, "-c", program, folder], cwd=checkout))

    pairs = [(figure(ROOT), figure(other)) for _ in range(repeats)]
    ours, theirs = zip(*pairs, strict=True)
    typical = median if case in SEARCHED else min
    return {
        "case": case,
        "this": typical(ours),
        "other": typical(theirs),
        "ratio": typical(ours) / typical(theirs),
        "this, range": f"{min(ours):.4g} to {max(ours):.4g}",
        "other, range": f"{min(theirs):.4g} to {max(theirs):.4g}",
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--repeats", type=int, default=5, help="the runs of each case")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        write_shops(folder)
        report(compared(*case, options.checkout, folder, options.repeats) for case in programs())
