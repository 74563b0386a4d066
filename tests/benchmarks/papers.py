"""The time that each paper's methods take on its own problems."""

import argparse

import fmskit
from fmskit.models import lacomme
from fmskit.search.warm_up import warm_up
from tests.benchmarks.measure import peak_memory, report
from tests.support.examples import THESIS_OPTIMA

ROWS = [f"lacomme-n{n}-N{cap}" for n in (10, 12) for cap in (2, 4, 6, 8)]
GROUPS = {
    "thesis": [(method, list(THESIS_OPTIMA)) for method in ("auto", "cp", "stw")]
    + [("milp", [name]) for name in ("EX11", "EX12", "EX13")],
    "sequences": [
        ("sequence", ROWS),
        ("sequence", [lacomme.job_mix(fmskit.load("lacomme-n10-N4"), 20)]),
    ],
    "hoists": [(method, [f"aircraft-{n}-hoists"]) for method in ("cp", "milp") for n in range(3)],
    **{f"printed-{n}": [("printed-milp", [f"aircraft-{n}-hoists"])] for n in range(3)},
}


def measured(method, instances):
    with peak_memory() as peak:
        runs = fmskit.sweep(instances, method=method, time_limit=600, progress=False)
    totals = runs[["makespan", "bound", "seconds"]].sum().to_dict()
    name = runs.instance[0] if len(runs) == 1 else f"{len(runs)} problems"
    return {
        "method": method,
        "on": name,
        "proven": (runs.status == "optimal").sum(),
        **totals,
        "peak MB": peak.mb,
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="+", choices=GROUPS)
    groups = parser.parse_args().groups
    warm_up()
    report(measured(*case) for group in groups for case in GROUPS[group])
