"""``reproduce``: the tables by name."""

from collections.abc import Iterable
from concurrent.futures import Executor

from fmskit.loaders.disk import FilePath
from fmskit.problem import fields
from fmskit.problem.errors import InputError
from fmskit.tables import aguirre, bilge, bilge_example, lacomme, novas
from fmskit.tables.cells import Cell
from fmskit.tables.experiment import Experiment
from fmskit.tables.recording import load_recorded
from fmskit.tables.table import Table

_RECIPES = bilge.RECIPES | bilge_example.RECIPES | lacomme.RECIPES | novas.RECIPES | aguirre.RECIPES
TABLES = tuple(_RECIPES)


def reproduce(
    name: str,
    *,
    recorded: bool | FilePath = False,
    only: Iterable[str] = (),
    time_limit: float | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Table:
    """Compute one of the papers' tables, and set it beside the printed one.

    Parameters
    ----------
    recorded
        ``True`` reads the run that comes with the kit, and a folder reads one made with
        ``fmskit reproduce --record``. Its schedules are checked again.
    only
        The names of the problems to run, for a part of a long table.
    time_limit, workers, executor
        For each run, as in ``sweep``.
    """
    names = (only,) if isinstance(only, str) else tuple(only)
    if recorded and names:
        raise InputError("only: a recorded table comes whole")
    return build(name, Experiment(time_limit, workers, executor, progress, names), recorded)


def build(name: str, experiment: Experiment, recorded: bool | FilePath = False) -> Table:
    """A table, with the runs that the experiment has already made."""
    title, make, remark = _RECIPES[fields.member(name, TABLES, "table", "reproduce")]
    if recorded is not False:
        return load_recorded(name, None if recorded is True else recorded)
    entries = list(make(experiment))
    cells = tuple(entry for entry in entries if isinstance(entry, Cell))
    return Table(name, title, cells, remark, tuple(e for e in entries if not isinstance(e, Cell)))
