"""This checkout beside another one, such as the last release, on the same work in one run.

Each checkout has a process of its own, and they take turns. The ratio is the median over pairs of
turns, so a slow spell of the host hits both sides. Run ``fmskit compile`` in both first. Less is
better in every row.
"""

import argparse
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from statistics import median, quantiles

import fmskit
from tests.benchmarks.measure import report
from tests.benchmarks.orders import order_book
from tests.benchmarks.papers import ROWS
from tests.benchmarks.scale import a_shop
from tests.benchmarks.shops import floor_shop
from tests.support.examples import ROOT, THESIS_OPTIMA

#: Only public names serve, since every release has those.
PROGRAM = """
import subprocess, sys, time
import fmskit
def load(name):
    return fmskit.load(f"{{sys.argv[1]}}/{{name}}")
def solve(problem, method="auto", time_limit=60, **settings):
    return fmskit.solve(problem, method, time_limit, progress=False, **settings)
def solve_all(names, method):
    for name in names:
        solve(fmskit.load(name), method)
def afresh(code):
    return subprocess.check_output([sys.executable, "-c", f"import fmskit; {{code}}"])
THESIS, ROWS, LINES = {names}
{prepare}
print("ready", flush=True)
for turn in sys.stdin:
    began = time.perf_counter()
    outcome = {work}
    print(time.perf_counter() - began if {is_timed} else float(outcome), flush=True)
"""
LINES = [f"aircraft-{count}-hoists" for count in range(3)]
#: Small shops alone may never load the compiled searches, as CP-SAT is done before.
WARM = "solve(load('large.json'), time_limit=3); solve_all(THESIS, 'auto')"
LARGE = "shop = load('large.json'); result = solve(shop, time_limit=0.01); time.sleep(2)"
#: An older release need not open a newer one's workbook.
OWN_WORKBOOK = (
    "path = fmskit.save(load('large.json'), f'{sys.argv[1]}/large.xlsx', overwrite=True); "
    "fmskit.load(path)"
)
#: What is prepared off the clock, and what is timed.
TIMED = {
    "import, load and solve EX11": ("", """afresh("fmskit.solve(fmskit.load('EX11'))")"""),
    "the thesis's 22, auto": (WARM, "solve_all(THESIS, 'auto')"),
    "the thesis's 22, cp": ("", "solve_all(THESIS, 'cp')"),
    "the thesis's 22, dispatch": ("", "solve_all(THESIS, 'dispatch')"),
    "six of them, stw": ("", "solve_all(THESIS[:6], 'stw')"),
    "EX12, milp": ("import pyomo.environ", "solve_all(['EX12'], 'milp')"),
    "Lacomme's 8 rows": ("solve_all(ROWS[:1], 'sequence')", "solve_all(ROWS, 'sequence')"),
    "the aircraft lines, cp": ("solve_all(LINES[:1], 'cp')", "solve_all(LINES, 'cp')"),
    "read 2,000 operations, JSON": ("load('large.json')", "load('large.json')"),
    "read them from a workbook": (OWN_WORKBOOK, "fmskit.load(path)"),
    "check their schedule": (LARGE, "fmskit.check(shop, result)"),
    "draw it": (f"{LARGE}; fmskit.gantt(result)", "fmskit.gantt(result)"),
}
#: The file and the objective of each search, whose value after 10 s in a fresh process counts.
SEARCHED = {
    "makespan, 2,000 operations": ("large.json", "makespan"),
    "the same, buffers of 1": ("buffers.json", "makespan"),
    "makespan, 300, buffers of 0": ("blocking.json", "makespan"),
    "tardiness, 200": ("orders.json", "total_tardiness"),
}
#: A timed case is short, and so gets this many pairs of turns for each repeat.
_TIMED_TURNS = 3


def write_shops(folder):
    shops = {
        "large.json": a_shop(2000),
        "buffers.json": a_shop(2000).with_buffers(1, 1),
        "blocking.json": fmskit.Shop(**floor_shop(1, 30, 10, 8, 3)).with_buffers(0, 0),
        "orders.json": order_book(0),
    }
    for name, shop in shops.items():
        fmskit.save(shop, Path(folder) / name)


def programs(folder):
    names = [*THESIS_OPTIMA], ROWS, LINES
    for case, (prepare, work) in TIMED.items():
        yield f"{case}, s", PROGRAM.format(names=names, prepare=prepare, work=work, is_timed=True)
    for case, (file, objective) in SEARCHED.items():
        shop = f"fmskit.load({str(Path(folder) / file)!r})"
        settings = f"time_limit=10, objective={objective!r}, progress=False"
        work = f"afresh({f'print(fmskit.solve({shop}, {settings}).value)'!r})"
        yield case, PROGRAM.format(names=names, prepare="", work=work, is_timed=False)


def turn_of(process):
    print(file=process.stdin, flush=True)
    return float(process.stdout.readline())


def compared(case, program, other, folder, repeats):
    command, pipes = [sys.executable, "-c", program, folder], subprocess.PIPE
    with ExitStack() as running:
        processes = []
        for checkout in (ROOT, other):
            process = subprocess.Popen(command, cwd=checkout, stdin=pipes, stdout=pipes, text=True)
            processes.append(running.enter_context(process))
            process.stdout.readline()
        turns = repeats if case in SEARCHED else repeats * _TIMED_TURNS
        pairs = [[*map(turn_of, processes)] for _ in range(turns)]
    ours, theirs = map(median, zip(*pairs, strict=True))
    low, ratio, high = quantiles([one / other for one, other in pairs], method="inclusive")
    return {"case": case, "this": ours, "other": theirs, "ratio": ratio, "q1": low, "q3": high}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--repeats", type=int, default=5, help="of each case, at least 2")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        write_shops(folder)
        cases = programs(folder)
        report(compared(*case, options.checkout, folder, options.repeats) for case in cases)
