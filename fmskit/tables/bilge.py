"""Tables 8.1 to 8.5 of Bilge's thesis, with the proven optimum and the gap added to each row."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from operator import itemgetter

from fmskit.loaders.bundled import bundled_shop, dataset_rows
from fmskit.models.bilge.generation import GENERATORS, RULES
from fmskit.models.bilge.operations import travel_ratio
from fmskit.problem.result import Result
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, rounded
from fmskit.tables.cells import Cell, Row, round_half_up
from fmskit.tables.experiment import Entries, Experiment, Recipe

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


def _rows(experiment: Experiment, table: str) -> tuple[dict[str, Row], dict[str, Shop]]:
    rows = experiment.chosen(dataset_rows(f"bilge/table_{table}.csv"), itemgetter("problem"))
    named = {row["problem"]: Row(row["problem"], row) for row in rows}
    return named, {name: bundled_shop(name) for name in named}


def _makespan(result: Result) -> Time:
    return result.require_schedule().makespan


def _improvement(simple: Time | float, iterative: Time | float) -> float:
    return float(100 * (simple - iterative) / simple)


def _makespan_cell(row: Row, column: str, ours: Result, optimum: Result, cause: str) -> Cell:
    """A printed makespan below a proven bound cannot be right."""
    if int(row.printed[column]) < (bound := optimum.bound or 0):
        proof = f"No schedule of {row.label} is shorter than {rounded(bound)}: that is proven."
        return row.judged(column, ours.makespan, "erratum", proof)
    return row.compared(column, ours.makespan, cause)


def _optimum(row: Row, optimum: Result, ours: Result | None = None) -> Entries:
    yield from filter(None, (ours, optimum))
    if optimum.status != "optimal":
        yield row.added("optimum", None, "Not proven within the time limit.")
        return
    yield row.added("optimum", optimum.makespan)
    if ours:
        yield row.added("gap %", round(float(100 * (_makespan(ours) / _makespan(optimum) - 1)), 1))


def _ratio_cell(row: Row, shop: Shop) -> Cell:
    cause = (
        "Unexplained: the mean of the 20 travel times between stations over the mean processing "
        "time gives most other rows."
    )
    ours = round_half_up(travel_ratio(shop), 2)
    return row.compared("ratio", ours, cause) if row.printed["ratio"] else row.added("ratio", ours)


def _improvement_cell(row: Row, simple: Result, iterative: Result) -> Cell:
    ours = _improvement(_makespan(simple), _makespan(iterative))
    return row.compared("improvement %", round_half_up(ours, 1), FOLLOWS)


def _best(*runs: Results) -> Results:
    return {name: min((results[name] for results in runs), key=_makespan) for name in runs[0]}


def _table_8_1(experiment: Experiment) -> Entries:
    rows, shops = _rows(experiment, "8.1")
    for name, optimum in experiment.solve(shops).items():
        yield from (_ratio_cell(rows[name], shops[name]), *_optimum(rows[name], optimum))


def _table_8_2(experiment: Experiment) -> Entries:
    rows, shops = _rows(experiment, "8.2")
    runs = {
        f"{g} {r}": experiment.solve(shops, method="dispatch", generator=g, rule=r)
        for g, r in product(GENERATORS, RULES)
    }
    runs["best"] = _best(*runs.values())
    for name, optimum in experiment.solve(shops).items():
        yield from (_makespan_cell(rows[name], c, runs[c][name], optimum, TIES) for c in runs)
        yield from _optimum(rows[name], optimum, runs["best"][name])


def _minimum_makespan_runs(experiment: Experiment, shops: dict[str, Shop]) -> Results:
    return _best(*(experiment.solve(shops, method="stw", generator=g) for g in GENERATORS[::-1]))


def _table_8_3(experiment: Experiment) -> Entries:
    rows, shops = _rows(experiment, "8.3")
    simple = experiment.solve(shops, method="dispatch")
    stw = partial(experiment.solve, method="stw")
    runs = {f"conflict rule {g}": stw(shops, generator=g, seed_rule="conflict") for g in GENERATORS}
    best = runs["minimum makespan"] = _minimum_makespan_runs(experiment, shops)
    for name, optimum in experiment.solve(shops).items():
        row = rows[name]
        yield _makespan_cell(row, "best simple", simple[name], optimum, TIES)
        yield from (_makespan_cell(row, c, runs[c][name], optimum, PATH) for c in runs)
        yield _improvement_cell(row, simple[name], best[name])
        yield row.compared("found at iteration", best[name].details.get("found_at"), PATH)
        yield from _optimum(row, optimum, best[name])


def _table_8_4(experiment: Experiment) -> Entries:
    (rows, shops), earlier = _rows(experiment, "8.4"), _rows(experiment, "8.3")[0]
    simple = experiment.solve(shops, method="dispatch")
    best = _minimum_makespan_runs(experiment, shops)
    for name, optimum in experiment.solve(shops).items():
        row = replace(rows[name], label=f"layout {rows[name].printed['layout']}, {name}")
        cell = _improvement_cell(row, simple[name], best[name])
        makespans = (int(earlier[name].printed[c]) for c in ("best simple", "minimum makespan"))
        if (implied := round_half_up(_improvement(*makespans), 1)) != cell.published:
            proof = f"The makespans of {name} in table 8.3 give {implied}."
            cell = replace(cell, verdict="erratum", note=proof)
        yield from (cell, *_optimum(row, optimum, best[name]))


def _table_8_5(experiment: Experiment) -> Entries:
    rows, shops = _rows(experiment, "8.5")
    simple = experiment.solve(shops, method="dispatch")
    runs = experiment.solve(shops, method="stw", generator="non-delay")
    for name, optimum in experiment.solve(shops).items():
        row = rows[name]
        yield _ratio_cell(row, shops[name])
        yield _makespan_cell(row, "best simple", simple[name], optimum, TIES)
        cell = _makespan_cell(row, "iterative", runs[name], optimum, PATH)
        if cell.verdict == "erratum":
            kept = 1 - float(row.printed["improvement %"]) / 100
            implied = int(row.printed["best simple"]) * kept
            cell = replace(cell, note=f"{cell.note} Its own percentage implies {implied:.0f}.")
        yield from (cell, _improvement_cell(row, simple[name], runs[name]))
        yield from _optimum(row, optimum, runs[name])
    if not experiment.only:
        ours = [_improvement(_makespan(simple[name]), _makespan(runs[name])) for name in shops]
        yield from _t_test([float(row.printed["improvement %"]) for row in rows.values()], ours)


def _t_test(theirs: list[float], ours: list[float]) -> Iterator[Cell]:
    """The rows come in pairs: a smooth layout, then its awkward twin."""
    from scipy import stats

    (printed,), column = dataset_rows("bilge/table_8.5_test.csv"), "improvement %"
    tests = [stats.ttest_rel(values[1::2], values[::2]) for values in (theirs, ours)]
    implied, t = (round_half_up(float(test.statistic), 1) for test in tests)
    row = Row("paired t-test: t", {column: printed["t"]})
    erratum = row.judged(column, t, "erratum", f"The printed percentages give t = {implied}.")
    yield row.compared(column, t, FOLLOWS) if implied == erratum.published else erratum
    p = float(tests[1].pvalue)
    yield Row("paired t-test: p").added(column, p, "Two-sided, on our percentages.")


RECIPES = {
    "bilge-8.1": Recipe("Bilge, table 8.1: mean travel time over mean processing time", _table_8_1),
    "bilge-8.2": Recipe(
        "Bilge, table 8.2: the simple heuristic",
        _table_8_2,
        "One reading, fitted to the table as a whole, serves all cells: ties go to the lowest job, "
        "and work remaining is the processing left plus the loaded trips after the next one. The "
        "gap is that of our best.",
    ),
    "bilge-8.3": Recipe(
        "Bilge, table 8.3: the iterative procedure",
        _table_8_3,
        "'Minimum makespan' is the better of both generators under that seed rule. The gap is "
        "that column's.",
    ),
    "bilge-8.4": Recipe("Bilge, table 8.4: improvement by layout", _table_8_4),
    "bilge-8.5": Recipe(
        "Bilge, table 8.5: the effect of the flow pattern",
        _table_8_5,
        "A name that ends in A has two machines exchanged. The iterative procedure uses the "
        "non-delay generator here.",
    ),
}
