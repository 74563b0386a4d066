"""The record of one run of the sliding-time-window heuristic."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from fmskit.models.bilge.fixed import Arc, Routes
from fmskit.models.bilge.generation import MachineSchedule
from fmskit.problem.schedule import Schedule
from fmskit.problem.times import Time, plain

if TYPE_CHECKING:
    import pandas as pd


class Window(NamedTuple):
    """A trip at one iteration, with the columns of figure 5.2."""

    veh: int
    opr: int
    ept: Time
    lpt: Time
    st: Time
    comp: Time
    lc: Time
    eh: Time
    lh: Time


@dataclass(frozen=True)
class Iteration:
    """One solution of the fixed problem, and the arc that was then brought in, if any."""

    number: int
    makespan: Time
    cost: Time
    routes: Routes
    windows: tuple[Window, ...]
    arc: Arc | None
    increase: Time

    @property
    def table(self) -> "pd.DataFrame":
        """The trips as in figure 5.2."""
        import pandas as pd

        return pd.DataFrame([map(plain, window) for window in self.windows], columns=Window._fields)


@dataclass(frozen=True)
class Trace:
    """A whole run of the heuristic. ``schedule`` is ``None`` if it stopped at step 6."""

    seed: MachineSchedule
    iterations: tuple[Iteration, ...]
    schedule: Schedule | None
    conflicts: Mapping[str, int]

    @property
    def table(self) -> "pd.DataFrame":
        """One row for each iteration."""
        import pandas as pd

        rows = (
            [i.number, *map(plain, (i.makespan, len(i.routes), i.cost, i.increase)), i.arc or ""]
            for i in self.iterations
        )
        columns = ["iteration", "makespan", "vehicles", "cost", "increase", "arc"]
        return pd.DataFrame(rows, columns=columns).set_index("iteration")
