"""What all models of a line share: its transfers, who can make them, and safe time limits."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations, pairwise, product

from fmskit.models.common.assemble import assemble
from fmskit.models.common.retime import retime
from fmskit.models.common.run import in_time
from fmskit.problem.errors import UnsupportedError
from fmskit.problem.hoist_line import HoistLine
from fmskit.problem.line_data import Hoist, Stage
from fmskit.problem.schedule import Schedule, Task, Trip
from fmskit.problem.times import Time

MOST_TRANSFERS = 400
NO_SCHEDULE = "No timing keeps every stay within its window."


@dataclass(frozen=True, eq=False)
class Transfer:
    """Task (i, s) of the paper: the move of a job into a stage, and its stay there."""

    number: int
    job: str
    recipe: str
    step: int
    stage: Stage
    origins: tuple[str, ...]
    is_last: bool
    #: For each hoist that can make it, the pairs of units between which it can.
    legs: Mapping[str, tuple[tuple[str, str], ...]]
    #: The least time of its job before it starts, and from its end to the job's last arrival.
    head: Time
    tail: Time


#: For each transfer its unit, its hoist, and its start and end.
Plan = dict[Transfer, tuple[str, str | None, Time, Time]]


def transfers_of(line: HoistLine) -> list[Transfer]:
    """All transfers, job by job."""
    transfers: list[Transfer] = []
    recipes: dict[str, list[Transfer]] = {}
    for job in line.jobs:
        if job.recipe not in recipes:
            recipes[job.recipe] = list(_recipe_transfers(line, job.recipe))
        first = len(transfers)
        transfers += (
            replace(t, number=first + t.number, job=job.name) for t in recipes[job.recipe]
        )
    return transfers


def _recipe_transfers(line: HoistLine, recipe: str) -> Iterator[Transfer]:
    stages = line.recipes[recipe]
    origins: tuple[str, ...] = (line.start,)
    head: Time = 0
    whole = sum(stage.transfer[0] + stage.time[0] for stage in stages) - stages[-1].time[0]
    for step, stage in enumerate(stages, start=1):
        legs = defaultdict(list)
        for leg in in_time(product(origins, stage.units), finishing=True):
            for hoist in line.carriers(*leg):
                legs[hoist.name].append(leg)
        served = {hoist: tuple(legs[hoist]) for hoist in line.fleet if hoist in legs}
        tail, is_last = whole - head - stage.transfer[0], step == len(stages)
        yield Transfer(step - 1, "", recipe, step, stage, origins, is_last, served, head, tail)
        origins, head = stage.units, head + stage.transfer[0] + stage.time[0]


def refuse_long_lines(line: HoistLine, method: str) -> None:
    """The exact models order every pair of transfers."""
    if line.operation_count > MOST_TRANSFERS:
        raise UnsupportedError(
            f"method {method} takes {MOST_TRANSFERS} transfers at most; use method auto for "
            f"{line.name}"
        )


def unit_rivals(
    line: HoistLine, transfers: list[Transfer]
) -> Iterator[tuple[Transfer, Transfer, list[str]]]:
    """The stays of different jobs that could want the same unit, with those units."""
    roomy = line.roomy_units
    for one, other in in_time(combinations(transfers, 2)):
        shared = [
            unit for unit in one.stage.units if unit in other.stage.units and unit not in roomy
        ]
        if shared and one.job != other.job:
            yield one, other, shared


def least_visit(transfers: list[Transfer], visit: Transfer) -> Time:
    """The least time for which a job takes a unit: its way in, its stay, and its way out."""
    way_out = transfers[visit.number + 1].stage.transfer[0]
    return visit.stage.transfer[0] + visit.stage.time[0] + way_out


def tied_orders(
    line: HoistLine, transfers: list[Transfer]
) -> Callable[[Transfer, Transfer], tuple[int, int]]:
    """For a pair of transfers, a key that all pairs share which must have the same order.

    If two jobs need one unit, the first is in and out before the second comes in. One decision
    then orders four pairs of transfers, and often a whole stretch of the line.
    """
    groups: dict[tuple[int, int], set[tuple[int, int]]] = {}
    for one, other, _ in unit_rivals(line, transfers):
        instant = not least_visit(transfers, one) or not least_visit(transfers, other)
        if len(one.stage.units) == len(other.stage.units) == 1 and not instant:
            pairs = [(one.number + a, other.number + b) for a in (0, 1) for b in (0, 1)]
            joined = set(pairs).union(*(groups.get(pair, ()) for pair in pairs))
            groups |= dict.fromkeys(joined, joined)
    return lambda a, b: min(groups.get((a.number, b.number), [(a.number, b.number)]))


def twins(transfers: list[Transfer]) -> Iterator[tuple[Transfer, Transfer]]:
    """First transfers of jobs with one recipe. They can swap names, so one order is enough."""
    firsts = [transfer for transfer in transfers if transfer.step == 1]
    for recipe in dict.fromkeys(transfer.recipe for transfer in firsts):
        yield from pairwise(transfer for transfer in firsts if transfer.recipe == recipe)


def quickest_ways(
    line: HoistLine, transfers: list[Transfer], hoist: Hoist
) -> Callable[[str, str], Time]:
    """The least time between two units for a hoist that may make loaded transfers on the way."""
    shortcuts = {
        (a, b, t.stage.transfer[0])
        for t in transfers
        for a, b in t.legs.get(hoist.name, ())
        if t.stage.transfer[0] < line.empty_time(a, b)
    }
    ways = {(a, b): line.empty_time(a, b) for a in in_time(line.units) for b in line.units}
    settled = None
    while ways != settled:
        settled = ways
        for start, end, time in in_time(shortcuts):
            ways = {
                (a, b): min(way, ways[a, start] + time + ways[end, b])
                for (a, b), way in ways.items()
            }
    return lambda origin, destination: ways[origin, destination]


def pairs_are_exact(line: HoistLine, transfers: list[Transfer], hoist: Hoist) -> bool:
    """Whether keeping all pairs apart by the empty move is the same as keeping neighbours apart.

    It is, unless a loaded transfer is faster than the empty move over its stretch, or instant.
    """
    legs = (
        (t.stage.transfer[0], line.empty_time(*leg))
        for t in transfers
        for leg in t.legs.get(hoist.name, ())
    )
    return all(loaded >= empty and loaded > 0 for loaded, empty in legs)


def crossing_time(line: HoistLine) -> Time:
    """The empty move from one end of the track to the other."""
    return (max(line.units.values()) - min(line.units.values())) * line.empty_pace


def horizon(line: HoistLine, transfers: list[Transfer]) -> Time:
    """A time by which some best schedule has ended, if there is any.

    The earliest times are longest paths, which pass each least stay, transfer and empty move once.
    """
    crossing = crossing_time(line) if line.hoists else 0
    return sum(t.stage.transfer[0] + t.stage.time[0] + crossing for t in transfers)


def timed_schedule(line: HoistLine, plan: Plan) -> Schedule | None:
    """The earliest schedule with the plan's choices and orders."""
    return retime(line, planned_schedule(line, plan))


def planned_schedule(line: HoistLine, plan: Plan) -> Schedule:
    """The plan as it is. Transfers of one hoist that share an instant keep its order."""
    by_number = {transfer.number: entry for transfer, entry in plan.items()}
    tasks, trips = [], []
    for transfer, (unit, hoist, start, end) in plan.items():
        origin = by_number[transfer.number - 1][0] if transfer.step > 1 else line.start
        lifted = (
            end + transfer.stage.time[0] if transfer.is_last else by_number[transfer.number + 1][2]
        )
        tasks.append(Task(transfer.job, transfer.step, unit, end, lifted, lifted))
        trips.append(Trip(hoist, origin, unit, start, end, transfer.job, transfer.step))
    return assemble(line, tasks, trips)
