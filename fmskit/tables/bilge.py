"""Tables 8.1 to 8.5 of Bilge's thesis, with the proven optimum and the gap added to each row."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import permutations, product
from operator import itemgetter

from fmskit.loaders.bundled import bundled_shop, dataset_rows
from fmskit.models.bilge.generation import GENERATORS, RULES
from fmskit.models.bilge.operations import travel_ratio
from fmskit.problem.result import Result
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, rounded
from fmskit.tables.cells import UNKNOWN, Cause, Cell, Row, round_half_up
from fmskit.tables.experiment import Entries, Experiment, Recipe

Results = dict[str, Result]

TIES = Cause("suspected", "the thesis leaves ties and 'work remaining' open")
PATH = Cause("suspected", "equally cheap routes and equally good arcs tie, and lead to other seeds")
FOLLOWS = Cause("shown", "it is computed from makespans that differ")
FITTED = "STW takes high-opportunity arcs first, which is a fitted reading."


def _rows(experiment: Experiment, table: str) -> tuple[dict[str, Row], dict[str, Shop]]:
    rows = experiment.chosen(dataset_rows(f"bilge/table_{table}.csv"), itemgetter("problem"))
    named = {row["problem"]: Row(row["problem"], row) for row in rows}
    return named, {name: bundled_shop(name) for name in named}


def _makespan(result: Result) -> Time:
    return result.require_schedule().makespan


def _improvement(simple: Time | float, iterative: Time | float) -> float:
    return float(100 * (simple - iterative) / simple)


def _makespan_cell(row: Row, column: str, ours: Result, optimum: Result, cause: Cause) -> Cell:
    """A printed makespan below a proven bound cannot be right."""
    if int(row.printed[column]) < (bound := optimum.bound or 0):
        proof = f"No schedule of {row.label} is shorter than {rounded(bound)}: that is proven."
        return row.judged(column, ours.makespan, "erratum", proof)
    result = {"best": "best simple", "iterative": "minimum makespan"}.get(column, column)
    return row.compared(column, ours.makespan, cause).standing_for(f"{row.label} {result}")


def _optimum(row: Row, optimum: Result, ours: Result | None = None) -> Entries:
    yield from filter(None, (ours, optimum))
    if optimum.status != "optimal":
        yield row.added("optimum", None, "Not proven within the time limit.")
        return
    yield row.added("optimum", optimum.makespan)
    if ours:
        yield row.added("gap %", round(float(100 * (_makespan(ours) / _makespan(optimum) - 1)), 1))


def _one_wrong_mean_explains(name: str) -> bool:
    """Whether one mean processing time gives all printed ratios of this problem's job set."""
    sets = {row["name"]: row["job_set"] for row in dataset_rows("bilge/problems.csv")}
    factors = [
        [
            travel_ratio(bundled_shop(row["problem"])) / (float(row["ratio"]) + d)
            for d in (0.005, -0.005)
        ]
        for row in dataset_rows("bilge/table_8.1.csv")
        if sets[row["problem"]] == sets[name]
    ]
    return max(least for least, _ in factors) < min(most for _, most in factors)


def _ratio_cell(row: Row, shop: Shop) -> Cell:
    ours = round_half_up(travel_ratio(shop), 2)
    if not row.printed["ratio"]:
        return row.added("ratio", ours)
    slip = Cause("suspected", "hand arithmetic, as one slightly wrong mean fits the whole job set")
    cause = slip if _one_wrong_mean_explains(shop.name) else UNKNOWN
    return row.compared("ratio", ours, cause).standing_for(f"{shop.name} ratio")


def _improvement_cell(row: Row, simple: Result, iterative: Result) -> Cell:
    ours = round_half_up(_improvement(_makespan(simple), _makespan(iterative)), 1)
    return row.compared("improvement %", ours, FOLLOWS).standing_for(f"{simple.problem.name} gain")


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


def _conflict_runs(experiment: Experiment, shops: dict[str, Shop]) -> dict[str, Results]:
    stw = partial(experiment.solve, shops, method="stw", seed_rule="conflict")
    return {generator: stw(generator=generator) for generator in GENERATORS}


def _minimum_makespan_runs(experiment: Experiment, shops: dict[str, Shop]) -> Results:
    """Section 8.2: only with the generator that won under the conflict rule, or else non-delay."""
    first = _conflict_runs(experiment, shops)
    runs: Results = {}
    for name, shop in shops.items():
        winner = min(GENERATORS[::-1], key=lambda generator: _makespan(first[generator][name]))
        runs |= experiment.solve({name: shop}, method="stw", generator=winner)
    return runs


def _table_8_3(experiment: Experiment) -> Entries:
    rows, shops = _rows(experiment, "8.3")
    simple = experiment.solve(shops, method="dispatch")
    runs = {f"conflict rule {g}": own for g, own in _conflict_runs(experiment, shops).items()}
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


def _swapped(rows: dict[str, Row]) -> dict[str, str]:
    """The problems of table 8.5 that have one another's results of table 8.3, with that other."""
    earlier = {
        row["problem"]: (row["minimum makespan"], row["improvement %"])
        for row in dataset_rows("bilge/table_8.3.csv")
    }
    here = {n: (r.printed["iterative"], r.printed["improvement %"]) for n, r in rows.items()}
    pairs = permutations(here.keys() & earlier.keys(), 2)
    return {a: b for a, b in pairs if here[a] == earlier[b] != earlier[a] == here[b]}


def _table_8_5(experiment: Experiment) -> Entries:
    rows, shops = _rows(experiment, "8.5")
    swapped = _swapped(_rows(Experiment(), "8.5")[0])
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
        for one in (cell, _improvement_cell(row, simple[name], runs[name])):
            proof = f"This is table 8.3's result for {swapped.get(name)}: the two are swapped."
            yield replace(one, verdict="erratum", note=proof, cause="") if name in swapped else one
        yield from _optimum(row, optimum, runs[name])
    if not experiment.only:
        theirs = [float(rows[swapped.get(name, name)].printed["improvement %"]) for name in rows]
        ours = [_improvement(_makespan(simple[name]), _makespan(runs[name])) for name in shops]
        yield from _t_test(theirs, ours)


def _t_test(theirs: list[float], ours: list[float]) -> Iterator[Cell]:
    """The rows come in pairs: a smooth layout, then its awkward twin."""
    from scipy import stats

    (printed,), column = dataset_rows("bilge/table_8.5_test.csv"), "improvement %"
    their_test, test = (stats.ttest_rel(values[1::2], values[::2]) for values in (theirs, ours))
    t, their_t = (round_half_up(float(one.statistic), 1) for one in (test, their_test))
    remark = "From the printed percentages, with the swapped ones put back."
    yield Row("t of the printed values", {column: printed["t"]}).compared(
        column, their_t, remark=remark
    )
    yield Row("t of our run", {column: printed["t"]}).compared(column, t, FOLLOWS)
    yield Row("p of our run").added(column, float(test.pvalue), "Two-sided.")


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
        f"{FITTED} As in the thesis, 'minimum makespan' uses only the generator that won under the "
        "conflict rule; we take non-delay in a tie. The gap is that column's.",
    ),
    "bilge-8.4": Recipe("Bilge, table 8.4: improvement by layout", _table_8_4, FITTED),
    "bilge-8.5": Recipe(
        "Bilge, table 8.5: the effect of the flow pattern",
        _table_8_5,
        "A name that ends in A has two machines exchanged. The iterative procedure uses the "
        f"non-delay generator here. {FITTED}",
    ),
}
