"""The worked example of the thesis's section 5.6: figures 5.1 to 5.3 and the trace between them."""

from collections.abc import Iterator
from itertools import zip_longest

from fmskit.loaders.bundled import bundled_shop, dataset_rows
from fmskit.models.bilge.generation import MachineSchedule, machine_schedule
from fmskit.models.bilge.operations import build_schedule
from fmskit.models.bilge.stw import Trace, fixed_problem, slide_windows
from fmskit.problem.checker import check
from fmskit.problem.result import Result
from fmskit.problem.schedule import Schedule
from fmskit.tables.cells import Cell, added, compared
from fmskit.tables.experiment import Experiment
from fmskit.tables.table import Table

DEGENERATE = (
    "The duals of the fixed problem are degenerate, so other arcs look best and the run takes "
    "another path."
)


def _seed() -> MachineSchedule:
    return machine_schedule(bundled_shop("EX11"), "non-delay", "SPT")


def _figure_5_3() -> list[dict[str, int]]:
    return [
        {key: int(value) for key, value in row.items()}
        for row in dataset_rows("bilge/figure_5.3.csv")
    ]


def printed_schedule() -> Schedule:
    """The schedule of figure 5.3, exactly as printed, for the checker and the charts."""
    seed, rows = _seed(), _figure_5_3()
    routes = [[row["opr"] for row in rows if row["veh"] == vehicle] for vehicle in (1, 2)]
    completions, pickups = ({row["opr"]: row[key] for row in rows} for key in ("comp", "st"))
    return build_schedule(seed.shop, seed.operations, completions, pickups, routes)


def stw_example(experiment: Experiment) -> Table:
    """Figure 5.1, our trace beside the printed one, and figure 5.3 put to the test."""
    seed = _seed()
    trace, schedule = slide_windows(seed), printed_schedule()
    makespans = {row["row"]: row["makespan"] for row in dataset_rows("bilge/figures.csv")}
    last = dataset_rows("bilge/stw_trace.csv")[-1]
    solution = fixed_problem(seed, {row["opr"]: row["st"] for row in _figure_5_3()})
    violations = check(seed.shop, schedule)
    optimum = experiment.solve({"EX11": seed.shop})["EX11"]
    assert trace.schedule is not None
    cells = (
        *(
            compared(
                f"figure 5.1, operation {row['operation']}",
                column,
                row[column],
                int(seed.table.loc[int(row["operation"]), column]),
            )
            for row in dataset_rows("bilge/figure_5.1.csv")
            for column in ("ES", "EC", "EPT", "LPT")
        ),
        compared("figure 5.1", "makespan", makespans["figure 5.1"], seed.makespan),
        *_iterations(trace),
        compared(
            "end of the run",
            "makespan",
            makespans["figure 5.3"],
            trace.schedule.makespan,
            DEGENERATE,
        ),
        compared("figure 5.3", "vehicles", last["vehicles"], len(solution.routes)),
        compared(
            "figure 5.3",
            "cost",
            last["cost"],
            solution.cost,
            remark="The fixed problem at the printed starting times.",
        ),
        compared(
            "figure 5.3",
            "makespan",
            makespans["figure 5.3"],
            None if violations else schedule.makespan,
            " ".join(violations),
            remark="The printed schedule, put through the checker.",
        ),
        added("optimum", "makespan", optimum.makespan if optimum.status == "optimal" else None),
    )
    remark = (
        "The costs need a rule that the thesis does not state: where a vehicle takes the "
        "same part on, the arc costs and lasts the processing time in between."
    )
    results = tuple(
        Result(seed.shop, "stw", "feasible", one, value=one.makespan)
        for one in (trace.schedule, schedule)
    )
    return Table(
        "bilge-stw-example", "Bilge, section 5.6: the STW heuristic on EX11", cells, remark, results
    )


def _iterations(trace: Trace) -> Iterator[Cell]:
    pairs = zip_longest(dataset_rows("bilge/stw_trace.csv"), trace.iterations)
    for number, (printed, ours) in enumerate(pairs, start=1):
        values = {}
        if ours:
            values = {"vehicles": len(ours.routes), "cost": ours.cost}
            values |= (
                {"increase": ours.increase, "arc": " to ".join(map(str, ours.arc))}
                if ours.arc
                else {}
            )
        for column in ("vehicles", "cost", "increase", "arc"):
            if printed and printed[column]:
                yield compared(
                    f"iteration {number}", column, printed[column], values.get(column), DEGENERATE
                )
            elif column in values:
                yield added(f"iteration {number}", column, values[column])
