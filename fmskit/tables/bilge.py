"""Tables 8.1 to 8.5 of Bilge's thesis, with the proven optimum and the gap added to each row."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from operator import itemgetter

from scipy import stats

from fmskit.loaders.bundled import bundled_shop, dataset_rows
from fmskit.models.bilge.generation import GENERATORS, RULES
from fmskit.models.bilge.operations import travel_ratio
from fmskit.problem.result import Result
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, rounded
from fmskit.tables.cells import Cell, added, compared, round_half_up
from fmskit.tables.experiment import Experiment
from fmskit.tables.table import Table

Printed = dict[str, str]
Results = dict[str, Result]

TIES = (
    "Unexplained. The thesis leaves ties and 'work remaining' open, and no one reading gives all "
    "its cells."
)
PATH = (
    "The STW heuristic's duals are degenerate and the thesis leaves ties open, so the search "
    "takes another path."
)
FOLLOWS = "Follows from makespans that differ."


def _rows(experiment: Experiment, table: str) -> tuple[list[Printed], dict[str, Shop]]:
    rows = experiment.chosen(dataset_rows(f"bilge/table_{table}.csv"), itemgetter("problem"))
    return rows, {row["problem"]: bundled_shop(row["problem"]) for row in rows}


def _makespan(result: Result) -> Time:
    return result.require_schedule().makespan


def _improvement(simple: Time | float, iterative: Time | float) -> float:
    return float(100 * (simple - iterative) / simple)


def _makespan_cell(row: Printed, column: str, ours: Result, optimum: Result, cause: str) -> Cell:
    """A printed makespan below a proven bound cannot be right."""
    impossible = optimum.bound is not None and int(row[column]) < optimum.bound
    erratum = (
        f"No schedule of {row['problem']} is shorter than {rounded(optimum.bound or 0)}: that "
        "is proven." * impossible
    )
    return compared(row["problem"], column, row[column], ours.makespan, cause, erratum=erratum)


def _optimum_cells(name: str, optimum: Result, ours: Result | None = None) -> Iterator[Cell]:
    if optimum.status != "optimal":
        yield added(name, "optimum", None, "Not proven within the time limit.")
        return
    yield added(name, "optimum", optimum.makespan)
    if ours:
        yield added(
            name, "gap %", round(float(100 * (_makespan(ours) / _makespan(optimum) - 1)), 1)
        )


def _ratio_cell(row: Printed, shop: Shop) -> Cell:
    cause = (
        "Unexplained: the mean of the 20 travel times between stations over the mean processing "
        "time gives most other rows."
    )
    return compared(row["problem"], "ratio", row["ratio"], travel_ratio(shop), cause, decimals=2)


def _improvement_cell(row: Printed, simple: Result, iterative: Result) -> Cell:
    ours = _improvement(_makespan(simple), _makespan(iterative))
    return compared(
        row["problem"], "improvement %", row["improvement %"], ours, FOLLOWS, decimals=1
    )


def _all(*groups: Results) -> tuple[Result, ...]:
    return tuple(result for group in groups for result in group.values())


def table_8_1(experiment: Experiment) -> Table:
    """The travel-to-processing ratios."""
    rows, shops = _rows(experiment, "8.1")
    optima = experiment.solve(shops)
    cells = (
        cell
        for row, (name, shop) in zip(rows, shops.items(), strict=True)
        for cell in (_ratio_cell(row, shop), *_optimum_cells(name, optima[name]))
    )
    return Table(
        "bilge-8.1",
        "Bilge, table 8.1: mean travel time over mean processing time",
        tuple(cells),
        results=_all(optima),
    )


def table_8_2(experiment: Experiment) -> Table:
    """The six versions of the simple heuristic."""
    rows, shops = _rows(experiment, "8.2")
    optima = experiment.solve(shops)
    runs = {
        f"{g} {r}": experiment.solve(shops, method="dispatch", generator=g, rule=r)
        for g, r in product(GENERATORS, RULES)
    }
    runs["best"] = {
        name: min((results[name] for results in runs.values()), key=_makespan) for name in shops
    }
    cells: list[Cell] = []
    for row, name in zip(rows, shops, strict=True):
        cells += (
            _makespan_cell(row, column, results[name], optima[name], TIES)
            for column, results in runs.items()
        )
        cells += _optimum_cells(name, optima[name], runs["best"][name])
    remark = (
        "One reading, fitted to the table as a whole, serves all cells: ties go to the "
        "lowest job, and work remaining is the "
        "processing left plus the loaded trips after the next one. The gap is that of our best."
    )
    return Table(
        "bilge-8.2",
        "Bilge, table 8.2: the simple heuristic",
        tuple(cells),
        remark,
        _all(runs["best"], optima),
    )


def _minimum_makespan_runs(experiment: Experiment, shops: dict[str, Shop]) -> Results:
    runs = [
        experiment.solve(shops, method="stw", generator=generator) for generator in GENERATORS[::-1]
    ]
    return {name: min((results[name] for results in runs), key=_makespan) for name in shops}


def table_8_3(experiment: Experiment) -> Table:
    """The iterative procedure."""
    rows, shops = _rows(experiment, "8.3")
    optima, simple = experiment.solve(shops), experiment.solve(shops, method="dispatch")
    runs = {
        f"conflict rule {g}": experiment.solve(
            shops, method="stw", generator=g, seed_rule="conflict"
        )
        for g in GENERATORS
    }
    best = runs["minimum makespan"] = _minimum_makespan_runs(experiment, shops)
    cells: list[Cell] = []
    for row, name in zip(rows, shops, strict=True):
        cells.append(_makespan_cell(row, "best simple", simple[name], optima[name], TIES))
        cells += (
            _makespan_cell(row, column, results[name], optima[name], PATH)
            for column, results in runs.items()
        )
        cells.append(_improvement_cell(row, simple[name], best[name]))
        cells.append(
            compared(
                name,
                "found at iteration",
                row["found at iteration"],
                best[name].details.get("found_at"),
                PATH,
            )
        )
        cells += _optimum_cells(name, optima[name], best[name])
    remark = (
        "'Minimum makespan' is the better of both generators under that seed rule. The gap is "
        "that column's."
    )
    return Table(
        "bilge-8.3",
        "Bilge, table 8.3: the iterative procedure",
        tuple(cells),
        remark,
        _all(best, optima),
    )


def table_8_4(experiment: Experiment) -> Table:
    """The improvements of table 8.3, by layout."""
    rows, shops = _rows(experiment, "8.4")
    optima, simple = experiment.solve(shops), experiment.solve(shops, method="dispatch")
    best = _minimum_makespan_runs(experiment, shops)
    earlier = {row["problem"]: row for row in dataset_rows("bilge/table_8.3.csv")}
    cells: list[Cell] = []
    for row, name in zip(rows, shops, strict=True):
        cell = _improvement_cell(row, simple[name], best[name])
        implied = round_half_up(
            _improvement(int(earlier[name]["best simple"]), int(earlier[name]["minimum makespan"])),
            1,
        )
        if implied != cell.published:
            cell = replace(
                cell,
                verdict="erratum",
                note=f"The makespans of {name} in table 8.3 give {implied}.",
            )
        own = (cell, *_optimum_cells(name, optima[name], best[name]))
        cells += (replace(cell, row=f"layout {row['layout']}, {name}") for cell in own)
    return Table(
        "bilge-8.4",
        "Bilge, table 8.4: improvement by layout",
        tuple(cells),
        results=_all(best, optima),
    )


def table_8_5(experiment: Experiment) -> Table:
    """Smooth against awkward layouts, with the paired t-test."""
    rows, shops = _rows(experiment, "8.5")
    optima, simple = experiment.solve(shops), experiment.solve(shops, method="dispatch")
    runs = experiment.solve(shops, method="stw", generator="non-delay")
    cells: list[Cell] = []
    for row, (name, shop) in zip(rows, shops.items(), strict=True):
        cells += (
            [_ratio_cell(row, shop)]
            if row["ratio"]
            else [added(name, "ratio", round(travel_ratio(shop), 2))]
        )
        cells.append(_makespan_cell(row, "best simple", simple[name], optima[name], TIES))
        iterative = _makespan_cell(row, "iterative", runs[name], optima[name], PATH)
        if iterative.verdict == "erratum":
            implied = int(row["best simple"]) * (1 - float(row["improvement %"]) / 100)
            iterative = replace(
                iterative, note=f"{iterative.note} The row's own percentage implies {implied:.0f}."
            )
        cells += (
            iterative,
            _improvement_cell(row, simple[name], runs[name]),
            *_optimum_cells(name, optima[name], runs[name]),
        )
    if not experiment.only:
        cells += _t_test(
            rows, [_improvement(_makespan(simple[name]), _makespan(runs[name])) for name in shops]
        )
    remark = (
        "A name that ends in A has two machines exchanged. The iterative procedure uses the "
        "non-delay generator here."
    )
    return Table(
        "bilge-8.5",
        "Bilge, table 8.5: the effect of the flow pattern",
        tuple(cells),
        remark,
        _all(runs, optima),
    )


def _t_test(rows: list[Printed], ours: list[float]) -> Iterator[Cell]:
    """The rows come in pairs: a smooth layout, then its awkward twin."""
    (printed,) = dataset_rows("bilge/table_8.5_test.csv")
    theirs = [float(row["improvement %"]) for row in rows]
    their_test, our_test = (stats.ttest_rel(values[1::2], values[::2]) for values in (theirs, ours))
    implied = round_half_up(float(their_test.statistic), 1)
    erratum = f"The printed percentages give t = {implied}." * (implied != float(printed["t"]))
    yield compared(
        "paired t-test: t",
        "improvement %",
        printed["t"],
        float(our_test.statistic),
        FOLLOWS,
        decimals=1,
        erratum=erratum,
    )
    yield added(
        "paired t-test: p",
        "improvement %",
        float(our_test.pvalue),
        "Two-sided, on our percentages.",
    )
