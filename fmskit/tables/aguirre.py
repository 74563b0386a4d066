"""Table 3 of Aguirre and others."""

from fmskit.loaders.bundled import bundled, dataset_rows
from fmskit.models.highs import model_size
from fmskit.models.hoists.printed import build_printed
from fmskit.problem.hoist_line import HoistLine
from fmskit.tables.cells import OLD_CLOCK, Cell, compared, judged
from fmskit.tables.experiment import Experiment
from fmskit.tables.table import Table

SIZES = (
    "Unexplained in detail. The paper does not say which indices it generates. We count free "
    "variables and rows of the "
    "mended equations, with single choices fixed and the limits of 5 and 8 as bounds."
)


def _name(row: dict[str, str]) -> str:
    return f"aircraft-{row['hoists']}-hoists"


def table_3(experiment: Experiment) -> Table:
    """The makespans, by CP-SAT, and the sizes of the printed model."""
    rows = experiment.chosen(dataset_rows("aguirre/table_3.csv"), _name)
    runs = experiment.solve({_name(row): bundled(_name(row)) for row in rows}, method="cp")
    cells: list[Cell] = []
    for row, (name, result) in zip(rows, runs.items(), strict=True):
        assert isinstance(result.problem, HoistLine)
        proven = result.status == "optimal"
        cause = "Unexplained." if proven else "Not proven within the time limit."
        cells.append(
            compared(name, "makespan", row["makespan"], result.makespan if proven else None, cause)
        )
        cells += (
            compared(name, kind, row[kind], size, SIZES)
            for kind, size in model_size(build_printed(result.problem)).items()
        )
        cells.append(
            judged(
                name,
                "seconds",
                row["seconds"],
                round(result.seconds, 1),
                "not comparable",
                OLD_CLOCK,
            )
        )
    remark = (
        "Our makespans and seconds are CP-SAT's, and proven. Our sizes are those of the paper's "
        "MILP."
    )
    return Table(
        "aguirre-3",
        "Aguirre and others, table 3: no hoist, one and two",
        tuple(cells),
        remark,
        tuple(runs.values()),
    )
