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
from fmskit.tables.cells import Cell, Row
from fmskit.tables.experiment import Entries, Experiment, Recipe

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


def _example(experiment: Experiment) -> Entries:
    seed, schedule = _seed(), printed_schedule()
    trace, table = slide_windows(seed), seed.table
    figures = {row["row"]: Row(row["row"], row) for row in dataset_rows("bilge/figures.csv")}
    for printed in dataset_rows("bilge/figure_5.1.csv"):
        row, i = Row(f"figure 5.1, operation {printed['operation']}", printed), printed["operation"]
        yield from (row.compared(c, int(table.loc[int(i), c])) for c in ("ES", "EC", "EPT", "LPT"))
    yield figures["figure 5.1"].compared("makespan", seed.makespan)
    yield from _iterations(trace)
    assert trace.schedule is not None
    printed = {**dataset_rows("bilge/stw_trace.csv")[-1], **figures["figure 5.3"].printed}
    last, end = Row("figure 5.3", printed), Row("end of the run", printed)
    yield end.compared("makespan", trace.schedule.makespan, DEGENERATE)
    solution = fixed_problem(seed, {row["opr"]: row["st"] for row in _figure_5_3()})
    yield last.compared("vehicles", len(solution.routes))
    yield last.compared("cost", solution.cost, remark="At the printed starting times.")
    faults, remark = check(seed.shop, schedule), "The printed schedule, put through the checker."
    yield last.compared("makespan", None if faults else schedule.makespan, " ".join(faults), remark)
    optimum = experiment.solve({"EX11": seed.shop})["EX11"]
    yield Row("optimum").added("makespan", optimum.makespan if optimum.gap == 0 else None)
    for one in (trace.schedule, schedule):
        yield Result(seed.shop, "stw", "feasible", one, value=one.makespan)


def _iterations(trace: Trace) -> Iterator[Cell]:
    pairs = zip_longest(dataset_rows("bilge/stw_trace.csv"), trace.iterations)
    for number, (printed, ours) in enumerate(pairs, start=1):
        row = Row(f"iteration {number}", printed or {})
        values = {"vehicles": len(ours.routes), "cost": ours.cost} if ours else {}
        if ours and ours.arc:
            values |= {"increase": ours.increase, "arc": " to ".join(map(str, ours.arc))}
        for column in ("vehicles", "cost", "increase", "arc"):
            if row.printed.get(column):
                yield row.compared(column, values.get(column), DEGENERATE)
            elif column in values:
                yield row.added(column, values[column])


RECIPES = {
    "bilge-stw-example": Recipe(
        "Bilge, section 5.6: the STW heuristic on EX11",
        _example,
        "The costs need a rule that the thesis does not state: where a vehicle takes the same "
        "part on, the arc costs and lasts the processing time in between.",
    )
}
