"""Lesson 12: time a hoist's transfers, mend a stay that is too long, and find the bottleneck."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import fmskit
from fmskit import HoistLine, Schedule
from fmskit.models.common.retime import assemble, retime
from fmskit.models.common.stable_random import StableRandom
from fmskit.problem.schedule import Task, Trip

from .. import shops
from ..markup import added, bold, listed, paragraphs, table
from ..question import Kind, Part, Question, Tie, Trivial, Unanswerable, Uneven

BATHS = ("Acid", "Rinse", "Dye")
_COLUMNS = ("Transfer $i$", "Hoist there", "Part ready", "Lift $L_i$", "Drop $D_i$")


@dataclass(frozen=True)
class Transfer:
    """A loaded move of ``time`` minutes into ``unit``, and the window of the stay that follows."""

    part: str
    step: int
    origin: str
    unit: str
    time: int
    least: int = 0
    most: int = 0


@dataclass(frozen=True)
class Case:
    """The units along the rail, two parts' transfers, the hoist's order, and tomorrow's parts."""

    units: tuple[str, ...]
    transfers: Mapping[int, Transfer]
    order: tuple[int, ...]
    counts: Mapping[str, int]


@dataclass(frozen=True)
class _Row:
    there: int
    ready: int
    lift: int
    drop: int


def draw(rng: StableRandom) -> Case:
    """One part for all three baths and one for two of them, with their transfers interleaved."""
    rail, skipped = shops.shuffled(rng, BATHS), shops.one_of(rng, BATHS)
    units = ("Load", *rail, "Unload")
    recipes = shops.shuffled(rng, [rail, [bath for bath in rail if bath != skipped]])
    transfers = []
    for part, baths in zip("AB", recipes, strict=True):
        for step, (origin, unit) in enumerate(pairwise(["Load", *baths, "Unload"]), start=1):
            time = units.index(unit) - units.index(origin) + rng.between(1, 2)
            least = rng.between(3, 20)
            window = (least, least + rng.between(3, 12)) if unit in BATHS else ()
            transfers.append(Transfer(part, step, origin, unit, time, *window))
    order = shops.interleaved(rng, [len(baths) + 1 for baths in recipes])
    counts = dict(zip("AB", shops.shuffled(rng, (2, 3, 4, 5)), strict=False))
    return Case(units, dict(enumerate(transfers, start=1)), order, counts)


def pose(case: Case) -> Question:
    """The question, if just one stay is too long and one transfer can mend it."""
    rows = _earliest(case)
    stays = {i: rows[i + 1].lift - rows[i].drop for i, t in case.transfers.items() if t.most}
    late = _too_long(case, stays)
    earliest = rows[late].lift + stays[late] - case.transfers[late].most
    limits = _limits(case, rows, late)
    latest = min(limits.values())
    if latest <= earliest:
        raise Unanswerable("the stay's own transfer has no room to mend it")
    if list(limits.values()).count(latest) > 1:
        raise Tie("two rules set the latest lift")
    loads = _loads(case)
    _compare_with_the_kit(case, rows, late, range(earliest, latest + 1))
    story = paragraphs(
        f"The units of a line are {listed(case.units)}, in this order along the rail. At time "
        "0, the parts A and B and the one hoist are at Load. Empty, the hoist needs 1 minute from "
        "one unit to the next. Each transfer takes exactly the time in the table. A part has "
        "nowhere to wait but in its bath, and its whole stay there, from its drop to its next "
        "lift, must fit the window. The hoist makes the transfers in the order "
        f"{bold(listed(case.order))}."
    )
    reminder = (
        "A bath is taken from the lift of the transfer into it until the drop of the transfer out. "
        "Its load is the least time for which all its visits take it."
    )
    parts = (
        _times(case, rows),
        _stay(case, rows, stays, late),
        _mend(late, rows[late].lift, earliest, limits),
        _bottleneck(case, loads),
    )
    return Question(story, _recipes(case), reminder, parts)


def _distance(case: Case, a: str, b: str) -> int:
    return abs(case.units.index(a) - case.units.index(b))


def _earliest(case: Case) -> dict[int, _Row]:
    """The times under every rule but the windows' upper limits."""
    rows: dict[int, _Row] = {}
    lies, place, free = {"A": "Load", "B": "Load"}, "Load", 0
    for i in case.order:
        t = case.transfers[i]
        if t.unit in BATHS and t.unit in lies.values():
            raise Unanswerable("the order sends a part into a bath that is taken")
        there = free + _distance(case, place, t.origin)
        ready = rows[i - 1].drop + case.transfers[i - 1].least if t.step > 1 else 0
        if rows and there == ready:
            raise Tie("a part and the hoist are ready at the same time")
        rows[i] = _Row(there, ready, max(there, ready), max(there, ready) + t.time)
        lies[t.part], place, free = t.unit, t.unit, rows[i].drop
    parts = [case.transfers[i].part for i in case.order]
    if len([1 for one, then in pairwise(parts) if one != then]) < 3:
        raise Trivial("the parts hardly take turns")
    return rows


def _too_long(case: Case, stays: Mapping[int, int]) -> int:
    """The transfer that leads into the one stay that is too long."""
    if any(stay == case.transfers[i].most for i, stay in stays.items()):
        raise Tie("a stay is exactly as long as it may be")
    late = [i for i, stay in stays.items() if stay > case.transfers[i].most]
    if not late:
        raise Unanswerable("no stay is too long")
    if len(late) > 1:
        raise Uneven("several stays are too long")
    if case.transfers[late[0]].step == 1:
        raise Trivial("the part only has to enter the line later")
    return late[0]


def _limits(case: Case, rows: Mapping[int, _Row], i: int) -> dict[str, int]:
    """The latest lifts of transfer ``i`` that each rule allows, under the rule and its sum."""
    t, k = case.transfers[i], case.order[case.order.index(i) + 1]
    empty, out = _distance(case, t.unit, case.transfers[k].origin), rows[i + 1].lift
    drop, most = rows[i - 1].drop, case.transfers[i - 1].most
    return {
        f"The hoist must be in time for transfer {k}: {rows[k].lift} − {empty} − {t.time}": (
            rows[k].lift - empty - t.time
        ),
        f"The stay must last its minimum: {out} − {t.least} − {t.time}": out - t.least - t.time,
        f"The stay before it must not grow too long: {drop} + {most}": drop + most,
    }


def _visits(case: Case, bath: str) -> list[tuple[int, list[int]]]:
    """For each recipe with this bath, its parts and the three times for which each takes it."""
    return [
        (case.counts[t.part], [t.time, t.least, case.transfers[i + 1].time])
        for i, t in case.transfers.items()
        if t.unit == bath
    ]


def _loads(case: Case) -> dict[str, int]:
    loads = {bath: sum(n * sum(times) for n, times in _visits(case, bath)) for bath in BATHS}
    if list(loads.values()).count(max(loads.values())) > 1:
        raise Tie("two baths have the largest load")
    return loads


def _line(case: Case, with_maxima: bool) -> HoistLine:
    recipes: dict[str, list[dict[str, Any]]] = {"A": [], "B": []}
    for t in case.transfers.values():
        stay = [t.least, t.most if with_maxima else None]
        recipes[t.part].append({"units": [t.unit], "time": stay, "transfer": [t.time, t.time]})
    given: dict[str, Any] = {
        "hoists": [{"name": "H", "zone": ["Load", "Unload"], "home": "Load"}],
        "recipes": recipes,
        "jobs": [{"name": part, "recipe": part} for part in recipes],
    }
    positions = {unit: position for position, unit in enumerate(case.units)}
    return HoistLine(units=positions, start="Load", empty_pace=1, **given)


def _schedule(case: Case, line: HoistLine, lifts: Mapping[int, int]) -> Schedule:
    stays, moves = [], []
    for i, t in case.transfers.items():
        drop = lifts[i] + t.time
        out = lifts[i + 1] if t.unit in BATHS else drop
        stays.append(Task(t.part, t.step, t.unit, drop, out, out))
        moves.append(Trip("H", t.origin, t.unit, lifts[i], drop, t.part, t.step))
    return assemble(line, stays, moves)


def _compare_with_the_kit(case: Case, rows: Mapping[int, _Row], late: int, mending: range) -> None:
    lifts = {i: row.lift for i, row in rows.items()}
    relaxed, line = _line(case, with_maxima=False), _line(case, with_maxima=True)
    first = _schedule(case, relaxed, lifts)
    assert not fmskit.check(relaxed, first) and retime(relaxed, first) == first
    assert [fault.rule for fault in fmskit.check(line, first)] == ["window"]
    for lift in (mending[0] - 1, mending[0], mending[-1], mending[-1] + 1):
        mended = _schedule(case, line, lifts | {late: lift})
        assert bool(fmskit.check(line, mended)) == (lift not in mending)


def _recipes(case: Case) -> str:
    transfers = case.transfers.values()
    rows: list[list[object]] = [
        ["Part", *(t.part for t in transfers)],
        ["From", *(t.origin for t in transfers)],
        ["To", *(t.unit for t in transfers)],
        ["Transfer time", *(t.time for t in transfers)],
        ["Window in that bath", *(f"{t.least} to {t.most}" if t.most else "–" for t in transfers)],
    ]
    return table(["Transfer $i$", *case.transfers], rows, "Recipes", "wide labelled")


def _times(case: Case, rows: Mapping[int, _Row]) -> Part:
    cells = [[i, row.there, row.ready, row.lift, row.drop] for i, row in rows.items()]
    makespan = rows[case.order[-1]].drop
    return Part(
        task="At first ignore the upper limits of the windows, and make each transfer as early as "
        "it can be. When is the last part set down at Unload?",
        form=table(_COLUMNS, [row[:1] for row in cells], look="form wide"),
        answers={"Makespan": makespan},
        working=paragraphs(
            "The hoist is there after its last drop and the empty move. A part is ready after its "
            f"shortest stay. The later time is the lift. The last drop is at {bold(makespan)}."
        )
        + table(_COLUMNS, cells, look="wide"),
        marking=((3, "the lifts and drops, less one for each mistake"), (1, "the makespan")),
    )


def _stay(case: Case, rows: Mapping[int, _Row], stays: Mapping[int, int], late: int) -> Part:
    names = {i: f"{case.transfers[i].part} in {case.transfers[i].unit}" for i in stays}
    excess = stays[late] - case.transfers[late].most
    cells: list[list[object]] = [
        ["Lasts", *(f"{rows[i + 1].lift} − {rows[i].drop} = {stays[i]}" for i in stays)],
        ["May last", *(case.transfers[i].most for i in stays)],
    ]
    return Part(
        task="One stay is now too long. Which part's is it, in which bath, and by how much?",
        answers={"Part and bath": names[late], "Too long by": excess},
        long_answer="Part and bath",
        working=table(["Stay", *names.values()], cells, look="wide labelled")
        + paragraphs(f"The stay of {bold(names[late])} is too long by {bold(excess)}."),
        marking=((1, "the stay and its excess"),),
    )


def _mend(late: int, lift: int, earliest: int, limits: Mapping[str, int]) -> Part:
    latest = min(limits.values())
    reasons = " ".join(f"{rule} = {time}." for rule, time in limits.items())
    return Part(
        task="Mend this by making one transfer later, while all the others keep their times. Give "
        "its earliest and its latest lift with which every rule of the line holds.",
        answers={"Transfer": late, "Earliest lift": earliest, "Latest lift": latest},
        working=paragraphs(
            f"The part must go in later, so transfer {bold(late)} moves by at least the excess, "
            f"to {lift} + {earliest - lift} = {bold(earliest)}.",
            f"{reasons} The latest lift is the least of these, {bold(latest)}.",
        ),
        marking=(
            (1, "the transfer and its earliest lift"),
            (2, "its latest lift, or one point for one limit overlooked"),
        ),
    )


def _bottleneck(case: Case, loads: Mapping[str, int]) -> Part:
    busiest = max(loads, key=lambda bath: loads[bath])
    sums = [
        f"{bath}: {added(f'{n} × ({added(times)})' for n, times in _visits(case, bath))} = {load}."
        for bath, load in loads.items()
    ]
    return Part(
        task=f"Tomorrow the line must treat {case.counts['A']} parts like A and {case.counts['B']} "
        "like B. Which bath has the largest load, and how large is it?",
        answers={"Bath": busiest, "Its load": loads[busiest]},
        working=paragraphs(
            "A visit takes its bath for the transfer in, the shortest stay and the transfer out.",
            f"{' '.join(sums)} The largest is that of {bold(busiest)}, {bold(loads[busiest])}.",
        ),
        marking=((1, "both transfers counted in a visit"), (1, "the bath and its load")),
    )


KIND = Kind("hoist", "Time a hoist", "12", 15, draw, pose)
