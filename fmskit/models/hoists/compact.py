"""A compact MILP: one ordering variable for each pair of transfers, and no ``Pos`` or ``K``."""

from collections.abc import Callable
from itertools import combinations, permutations
from typing import Any

import pyomo.environ as pyo

from fmskit.models.common.run import Run, in_time
from fmskit.models.hoists import transfers as shared
from fmskit.models.hoists.milp_parts import choices, solve_with, starts_at
from fmskit.models.hoists.one_by_one import one_by_one
from fmskit.models.hoists.transfers import Transfer
from fmskit.problem.hoist_line import HoistLine
from fmskit.problem.line_data import Hoist
from fmskit.problem.times import Time

#: Gives a pair of transfers the key of its ordering variable.
Tied = Callable[[Transfer, Transfer], tuple[int, int]]


def build_compact(line: HoistLine) -> pyo.ConcreteModel:
    """``lift`` and ``Ts`` are the start and end of each transfer."""
    transfers = shared.transfers_of(line)
    quick = one_by_one(line, transfers)
    latest = quick.makespan if quick else shared.horizon(line, transfers)
    model = pyo.ConcreteModel(line.name)
    starts = {t.number: (t.head, latest - t.tail - t.stage.transfer[0]) for t in transfers}
    ends = {t.number: (t.head + t.stage.transfer[0], latest - t.tail) for t in transfers}
    model.lift, model.Ts = (
        pyo.Var(list(s), bounds={n: tuple(map(float, b)) for n, b in s.items()})
        for s in (starts, ends)
    )
    model.rank = pyo.Var(list(starts), bounds=(0, len(transfers)))
    model.order = pyo.Var(pyo.Any, domain=pyo.Binary, dense=False)
    model.MK = pyo.Var()
    model.rules = pyo.ConstraintList()
    tied = shared.tied_orders(line, transfers)
    for pair in shared.twins(transfers):
        model.order[tied(*pair)].fix(1)
    choices(model, line, transfers)
    _windows(model, transfers)
    _units_hold_one_job(model, line, transfers, tied)
    _units_need_their_time(model, line, transfers, tied)
    for hoist in line.hoists:
        own = [t for t in transfers if hoist.name in t.legs]
        _order_each_pair(model, line, hoist, own, tied)
        if not shared.pairs_are_exact(line, own, hoist):
            _neighbours_need_the_whole_empty_move(model, line, hoist, own, tied)
    model.objective = pyo.Objective(expr=model.MK)
    return model


def _no_sooner(
    model: pyo.ConcreteModel, later: pyo.Var, earlier: Any, gap: Time, *conditions: Any
) -> None:
    """later >= earlier + gap if all conditions are 1, with the smallest M that will do."""
    big_m = getattr(earlier, "ub", earlier) + float(gap) - later.lb
    if big_m > 0:
        model.rules.add(later >= earlier + float(gap) - big_m * (len(conditions) - sum(conditions)))


def _goes_first(model: pyo.ConcreteModel, tied: Tied, one: Transfer, other: Transfer) -> Any:
    if one.number < other.number:
        return model.order[tied(one, other)]
    return 1 - model.order[tied(other, one)]


def _windows(model: pyo.ConcreteModel, transfers: list[Transfer]) -> None:
    """Equations 1 and 4 to 8."""
    for t in transfers:
        n, (shortest, longest), (least, most) = t.number, t.stage.transfer, t.stage.time
        model.rules.add((float(shortest), model.Ts[n] - model.lift[n], float(longest)))
        if t.is_last:
            model.rules.add(model.Ts[n] <= model.MK)
        else:
            model.rules.add((float(least), model.lift[n + 1] - model.Ts[n], most and float(most)))


def _units_hold_one_job(
    model: pyo.ConcreteModel, line: HoistLine, transfers: list[Transfer], tied: Tied
) -> None:
    """Equations 9 and 10: one job's transfer out ends before the other's transfer in starts."""
    for one, other, units in shared.unit_rivals(line, transfers):
        a, b = one.number, other.number
        first = model.order[tied(one, other)]
        for unit in units:
            both = model.w[a, unit], model.w[b, unit]
            _no_sooner(model, model.lift[b], model.Ts[a + 1], 0, first, *both)
            _no_sooner(model, model.lift[a], model.Ts[b + 1], 0, 1 - first, *both)


def _units_need_their_time(
    model: pyo.ConcreteModel, line: HoistLine, transfers: list[Transfer], tied: Tied
) -> None:
    """A job waits for all that a unit takes before it. This only lifts the weak big-M bound."""
    for unit in sorted(line.units.keys() - line.roomy_units):
        visits = (t for t in transfers if t.stage.units == (unit,) and unit not in t.origins)
        least = {t: float(shared.least_visit(transfers, t)) for t in visits}
        for t in in_time(least):
            ahead = {
                other: _goes_first(model, tied, other, t) for other in least if other.job != t.job
            }
            head, tail = (
                min(u.head for u in least),
                min(transfers[u.number + 1].tail for u in least),
            )
            model.rules.add(
                model.lift[t.number] >= float(head) + sum(least[u] * x for u, x in ahead.items())
            )
            behind = sum(least[u] * (1 - x) for u, x in ahead.items())
            model.rules.add(model.Ts[t.number + 1] + behind + float(tail) <= model.MK)


def _reaches(
    model: pyo.ConcreteModel,
    hoist: Hoist,
    before: Transfer | None,
    after: Transfer,
    way: Any,
    *conditions: Any,
) -> None:
    ends = {a: model.w[before.number, a] for a in before.stage.units} if before else {hoist.home: 1}
    free = model.Ts[before.number] if before else 0
    for a, ends_there in in_time(ends.items()):
        for b in after.origins:
            where = ends_there, starts_at(model, after, b)
            _no_sooner(model, model.lift[after.number], free, way(a, b), *conditions, *where)


def _order_each_pair(
    model: pyo.ConcreteModel, line: HoistLine, hoist: Hoist, own: list[Transfer], tied: Tied
) -> None:
    """Equations 11 and 12, with the quickest way between the two in place of the empty move."""
    quickest = shared.quickest_ways(line, own, hoist)
    takes = {t: model.q[t.number, hoist.name] for t in own}
    for t in own:
        _reaches(model, hoist, None, t, quickest, takes[t])
    for one, other in combinations(own, 2):
        if one.job != other.job:
            first = model.order[tied(one, other)]
            _reaches(model, hoist, one, other, quickest, first, takes[one], takes[other])
            _reaches(model, hoist, other, one, quickest, 1 - first, takes[one], takes[other])


def _neighbours_need_the_whole_empty_move(
    model: pyo.ConcreteModel, line: HoistLine, hoist: Hoist, own: list[Transfer], tied: Tied
) -> None:
    """Where a loaded transfer beats the empty move, the model must know who follows whom."""
    nodes: list[Transfer | None] = [None, *own]
    follows = {
        (a, b): model.order["next", hoist.name, a.number if a else -1, b.number if b else -1]
        for a, b in in_time(permutations(nodes, 2))
        if not (a and b and a.job == b.job and a.step > b.step)
    }
    model.rules.add(sum(follows[None, t] for t in own) <= 1)
    for t in in_time(own):
        takes = model.q[t.number, hoist.name]
        model.rules.add(sum(follows.get((other, t), 0) for other in nodes) == takes)
        model.rules.add(sum(follows.get((t, other), 0) for other in nodes) == takes)
    for (before, after), chosen in follows.items():
        if after:
            _reaches(model, hoist, before, after, line.empty_time, chosen)
        if before and after and not (before.stage.transfer[0] or after.stage.transfer[0]):
            # Time rules out loops of transfers, unless they take none.
            _no_sooner(model, model.rank[after.number], model.rank[before.number], 1, chosen)
        if before and after and before.job != after.job:
            model.rules.add(chosen <= _goes_first(model, tied, before, after))


def solve_compact(line: HoistLine, run: Run) -> None:
    """The ``milp`` method for lines."""
    solve_with(build_compact, line, run, counts=("rank",))
