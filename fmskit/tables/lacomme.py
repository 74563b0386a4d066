"""Tables 1 to 4 of Lacomme, Moukrim and Tchernev."""

from collections.abc import Iterator
from functools import partial

from fmskit.loaders.bundled import bundled_shop, dataset_rows
from fmskit.models.lacomme.branch_and_bound import SearchTree, branch_and_bound
from fmskit.problem.result import Result, Status
from fmskit.tables.cells import Cell, Row
from fmskit.tables.experiment import Entries, Experiment, Recipe

FITTED = "Rests on a fitted assumption: the vehicle starts at M3."
REMARK = (
    "The paper does not give its simulator. Our rules were fitted on the rows with 10 jobs, "
    "and so was the vehicle's start at M3, "
    "which adds 8 to every makespan. The rows with 12 jobs then matched with the cyclic job mix."
)
COUNTS = (
    "Unexplained in detail. The paper gives neither its branching order nor what it counts "
    "as a node, and its equal counts "
    "at N = 6 and 8 hint that it used the larger of both bounds. We use each bound as "
    "printed, in type order."
)
UNFINISHED = "The search was stopped at its time limit."


def _name(row: dict[str, str]) -> str:
    return f"lacomme-n{row['n']}-N{row['N']}"


def _tree(experiment: Experiment, name: str, bound: str) -> SearchTree:
    limit, shop = experiment.time_limit or 600, bundled_shop(name)
    search = partial(branch_and_bound, shop, bound, limit, experiment.progress)
    return experiment.once((name, bound), search)


def _result(tree: SearchTree) -> Iterator[Result]:
    if best := tree.best:
        status: Status = "optimal" if tree.finished else "feasible"
        facts = best.schedule, best.makespan if tree.finished else None, tree.seconds
        yield Result(best.shop, "branch and bound", status, *facts, value=best.makespan)


def _count(row: Row, column: str, count: int, tree: SearchTree) -> Cell:
    if not tree.finished:
        return row.judged(column, count, "not comparable", UNFINISHED)
    return row.compared(column, count, COUNTS)


def _rows(experiment: Experiment, number: int) -> dict[str, Row]:
    rows = experiment.chosen(dataset_rows(f"lacomme/table_{number}.csv"), _name)
    return {_name(row): Row(f"n = {row['n']}, N = {row['N']}", row) for row in rows}


def _searches(number: int, bound: str, experiment: Experiment) -> Entries:
    rows = _rows(experiment, number)
    fast = experiment.solve({name: bundled_shop(name) for name in rows}, method="sequence")
    for name, row in rows.items():
        tree, merged = _tree(experiment, name, bound), fast[name]
        found = (tree.makespan, "Unexplained.") if tree.finished else (None, UNFINISHED)
        yield row.compared("makespan", *found, remark=FITTED)
        yield _count(row, "generated", tree.generated, tree)
        yield _count(row, "pruned", tree.pruned, tree)
        yield row.timed(tree.seconds)
        yield row.added("merged search", merged.makespan if merged.gap == 0 else None, FITTED)
        yield from (row.added("its seconds", round(merged.seconds, 1)), merged)
        yield from _result(tree)


def _table_3(experiment: Experiment) -> Entries:
    trees = {bound: _tree(experiment, "lacomme-n12-N4", bound) for bound in ("LB2", "LB1")}
    for printed in dataset_rows("lacomme/table_3.csv"):
        row, level = Row(f"level {printed['level']}", printed), int(printed["level"])
        yield from (_count(row, b, tree.pruned_by_level[level], tree) for b, tree in trees.items())
    yield from (result for tree in trees.values() for result in _result(tree))


def _table_4(experiment: Experiment) -> Entries:
    for name, row in _rows(experiment, 4).items():
        tree = _tree(experiment, name, "LB2")
        yield _count(row, "generated", tree.generated, tree)
        yield _count(row, "found at", tree.found_at, tree)
        yield from _result(tree)


RECIPES = {
    f"lacomme-{number}": Recipe(f"Lacomme and others, table {number}: {title}", entries, REMARK)
    for number, title, entries in (
        (1, "branch and bound with LB2", partial(_searches, 1, "LB2")),
        (2, "branch and bound with LB1", partial(_searches, 2, "LB1")),
        (3, "nodes pruned at each level, n = 12, N = 4", _table_3),
        (4, "where LB2 finds the optimum", _table_4),
    )
}
