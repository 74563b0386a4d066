"""Tables 1 to 4 of Lacomme, Moukrim and Tchernev."""

from collections.abc import Iterator

from fmskit.loaders.bundled import bundled_shop, dataset_rows
from fmskit.models.lacomme.branch_and_bound import SearchTree, branch_and_bound
from fmskit.problem.result import Result, Status
from fmskit.tables.cells import OLD_CLOCK, Cell, added, compared, judged
from fmskit.tables.experiment import Experiment
from fmskit.tables.table import Table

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
    limit = experiment.time_limit or 600
    return experiment.once(
        (name, bound),
        lambda: branch_and_bound(bundled_shop(name), bound, limit, experiment.progress),
    )


def _result(tree: SearchTree) -> Iterator[Result]:
    if tree.best:
        status: Status = "optimal" if tree.finished else "feasible"
        bound = tree.makespan if tree.finished else None
        yield Result(
            tree.best.shop,
            "branch and bound",
            status,
            tree.best.schedule,
            bound,
            tree.seconds,
            value=tree.makespan,
        )


def _count(label: str, column: str, printed: str, count: int, tree: SearchTree) -> Cell:
    if not tree.finished:
        return judged(label, column, printed, count, "not comparable", UNFINISHED)
    return compared(label, column, printed, count, COUNTS)


def _search_table(experiment: Experiment, number: int, bound: str) -> Table:
    rows = experiment.chosen(dataset_rows(f"lacomme/table_{number}.csv"), _name)
    fast = experiment.solve(
        {_name(row): bundled_shop(_name(row)) for row in rows}, method="sequence"
    )
    cells: list[Cell] = []
    results = list(fast.values())
    for row in rows:
        tree, label, merged = (
            _tree(experiment, _name(row), bound),
            f"n = {row['n']}, N = {row['N']}",
            fast[_name(row)],
        )
        cells += (
            compared(
                label,
                "makespan",
                row["makespan"],
                tree.makespan if tree.finished else None,
                "Unexplained." if tree.finished else UNFINISHED,
                remark=FITTED,
            ),
            _count(label, "generated", row["generated"], tree.generated, tree),
            _count(label, "pruned", row["pruned"], tree.pruned, tree),
            judged(
                label,
                "seconds",
                row["seconds"],
                round(tree.seconds, 1),
                "not comparable",
                OLD_CLOCK,
            ),
            added(
                label,
                "merged search",
                merged.makespan if merged.status == "optimal" else None,
                FITTED,
            ),
            added(label, "its seconds", round(merged.seconds, 1)),
        )
        results += _result(tree)
    return Table(
        f"lacomme-{number}",
        f"Lacomme and others, table {number}: branch and bound with {bound}",
        tuple(cells),
        REMARK,
        tuple(results),
    )


def table_1(experiment: Experiment) -> Table:
    """The search with LB2."""
    return _search_table(experiment, 1, "LB2")


def table_2(experiment: Experiment) -> Table:
    """The search with LB1."""
    return _search_table(experiment, 2, "LB1")


def table_3(experiment: Experiment) -> Table:
    """Nodes pruned at each level."""
    trees = {bound: _tree(experiment, "lacomme-n12-N4", bound) for bound in ("LB2", "LB1")}
    cells = (
        _count(
            f"level {row['level']}",
            bound,
            row[bound],
            tree.pruned_by_level[int(row["level"])],
            tree,
        )
        for row in dataset_rows("lacomme/table_3.csv")
        for bound, tree in trees.items()
    )
    results = tuple(result for tree in trees.values() for result in _result(tree))
    return Table(
        "lacomme-3",
        "Lacomme and others, table 3: nodes pruned at each level, n = 12, N = 4",
        tuple(cells),
        REMARK,
        results,
    )


def table_4(experiment: Experiment) -> Table:
    """The node at which the optimum was found."""
    cells: list[Cell] = []
    results: list[Result] = []
    for row in experiment.chosen(dataset_rows("lacomme/table_4.csv"), _name):
        tree, label = _tree(experiment, _name(row), "LB2"), f"n = {row['n']}, N = {row['N']}"
        cells += (
            _count(label, column, row[column], count, tree)
            for column, count in (("generated", tree.generated), ("found at", tree.found_at))
        )
        results += _result(tree)
    return Table(
        "lacomme-4",
        "Lacomme and others, table 4: where LB2 finds the optimum",
        tuple(cells),
        REMARK,
        tuple(results),
    )
