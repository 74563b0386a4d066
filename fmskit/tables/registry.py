"""``reproduce``: the tables by name."""

import importlib
from collections.abc import Iterable
from concurrent.futures import Executor

from fmskit.loaders.disk import FilePath
from fmskit.problem import fields
from fmskit.problem.errors import InputError
from fmskit.tables.experiment import Experiment
from fmskit.tables.recording import load_recorded
from fmskit.tables.table import Table

_BUILDERS = {
    **{f"bilge-8.{number}": f"bilge:table_8_{number}" for number in range(1, 6)},
    "bilge-stw-example": "bilge_example:stw_example",
    **{f"lacomme-{number}": f"lacomme:table_{number}" for number in range(1, 5)},
    **{f"novas-{number}": f"novas:table_{number}" for number in range(2, 6)},
    "novas-tp": "novas:tp_table",
    "novas-claims": "novas:claims",
    "aguirre-3": "aguirre:table_3",
}
TABLES = tuple(_BUILDERS)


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
    module, function = _BUILDERS[fields.member(name, TABLES, "table", "reproduce")].split(":")
    if recorded is not False:
        return load_recorded(name, None if recorded is True else recorded)
    table: Table = getattr(importlib.import_module(f"fmskit.tables.{module}"), function)(experiment)
    return table
