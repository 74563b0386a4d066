"""What the printed and the compact MILP share: reading a solution, and running HiGHS."""

from collections.abc import Callable

import pyomo.environ as pyo

from fmskit.models.common.highs import optimise
from fmskit.models.common.run import Run, in_time
from fmskit.models.hoists import transfers as shared
from fmskit.models.hoists.one_by_one import one_by_one
from fmskit.models.hoists.transfers import NO_SCHEDULE, Transfer
from fmskit.problem.errors import UnsupportedError
from fmskit.problem.hoist_line import HoistLine
from fmskit.problem.times import Time, ratio, ticks_per_unit


def choices(model: pyo.ConcreteModel, line: HoistLine, transfers: list[Transfer]) -> None:
    """w and q with equations 2 and 3: one unit and one hoist for each transfer.

    The paper takes a transfer's hoists as given. They depend on the units where parallel ones
    lie in different zones, so the two choices are linked here.
    """
    model.w = pyo.Var(
        [(t.number, unit) for t in transfers for unit in t.stage.units], domain=pyo.Binary
    )
    model.q = pyo.Var([(t.number, hoist) for t in transfers for hoist in t.legs], domain=pyo.Binary)
    model.choices = pyo.ConstraintList()
    for t in in_time(transfers):
        for variables in (
            [model.w[t.number, u] for u in t.stage.units],
            [model.q[t.number, h] for h in t.legs],
        ):
            if len(variables) == 1:
                variables[0].fix(1)
            elif variables:
                model.choices.add(sum(variables) == 1)
        for hoist, legs in t.legs.items():
            for a, b in ((a, b) for a in t.origins for b in t.stage.units if (a, b) not in legs):
                model.choices.add(
                    model.q[t.number, hoist] + starts_at(model, t, a) + model.w[t.number, b] <= 2
                )


def starts_at(model: pyo.ConcreteModel, transfer: Transfer, unit: str) -> pyo.Var:
    """1 if the transfer lifts its job from this one of its origins."""
    return model.w[transfer.number - 1, unit] if transfer.step > 1 else 1


def solve_with(
    build: Callable[[HoistLine], pyo.ConcreteModel],
    line: HoistLine,
    run: Run,
    counts: tuple[str, ...],
) -> None:
    """Solve a model that has w, q, and each transfer's ``lift``, ``Ts`` and ``rank``.

    ``counts`` names the continuous variables that are not times.
    """
    shared.refuse_long_lines(line, run.method)
    transfers = shared.transfers_of(line)
    for t in transfers:
        if not t.is_last and not shared.least_visit(transfers, t):
            raise UnsupportedError(
                f"method {run.method} cannot honour a visit of no length (recipe {t.recipe}, "
                f"stage {t.step}); methods auto and cp can"
            )
    model = build(line)
    scale = ticks_per_unit(line.durations())

    def time(expression: object) -> Time:
        return ratio(round(pyo.value(expression) * 100 * scale), 100 * scale)

    def entry(t: Transfer) -> tuple[str, str | None, Time, Time]:
        unit = next(unit for unit in t.stage.units if model.w[t.number, unit].value)
        hoist = next((hoist for hoist in t.legs if model.q[t.number, hoist].value), None)
        return unit, hoist, time(model.lift[t.number]), time(model.Ts[t.number])

    def found() -> None:
        ordered = sorted(
            transfers, key=lambda t: pyo.value(model.rank[t.number], exception=False) or 0
        )
        if schedule := shared.timed_schedule(line, {t: entry(t) for t in ordered}):
            run.offer(schedule)

    if optimise(model, run, found, scale, counts) and not one_by_one(line, transfers):
        run.rule_out(NO_SCHEDULE)
