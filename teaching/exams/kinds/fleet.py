"""Lesson 1b: size a fleet by the workload equation, and count its pallets by Little's law."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from fmskit import Shop, course
from fmskit.models.common.stable_random import StableRandom
from fmskit.problem.times import Time

from .. import markup, shops
from ..markup import added, bold, decimals, number, paragraphs, table
from ..question import Kind, Part, Question, Tie, Trivial, Uneven

#: A quotient nearer than this to a whole number could be rounded to either side of it.
MARGIN = Fraction(1, 10)


@dataclass(frozen=True)
class Case:
    """A shop with one job of each kind, how many of each make a batch, and the two losses."""

    shop: Shop
    counts: Mapping[str, int]
    availability: Fraction
    traffic: Fraction


@dataclass(frozen=True)
class _Sums:
    """The envelope of one batch. ``work`` holds each machine's (count, time) terms."""

    work: Mapping[str, list[tuple[int, Time]]]
    loads: Mapping[str, Time]
    chart: Counter[tuple[str, str]]
    spare: Mapping[str, int]
    loaded: Time
    empty: Time

    @property
    def pace(self) -> Time:
        return max(self.loads.values())

    @property
    def inside(self) -> Time:
        return self.loaded + sum(self.loads.values())


def draw(rng: StableRandom) -> Case:
    """Three kinds of job on three machines, with seven operations between them."""
    # The machines' speed varies between students, since the fleet would otherwise hardly do so.
    longest = shops.one_of(rng, (4, 5, 6, 8, 11, 16))
    routes = {
        job: shops.draw_route(rng, 3, steps, longest // 3 + 1, longest)
        for job, steps in zip("ABC", shops.shuffled(rng, (2, 2, 3)), strict=True)
    }
    shop = shops.make_shop(shops.draw_travel(rng, 3, 4, 7), routes, handling=rng.between(1, 2))
    counts = dict(zip("ABC", shops.shuffled(rng, (2, 3, 4, 5)), strict=False))
    availability = Fraction(shops.one_of(rng, (85, 90, 95)), 100)
    return Case(shop, counts, availability, Fraction(shops.one_of(rng, (75, 80, 90)), 100))


def pose(case: Case) -> Question:
    """The question, if both the empty trips and the losses change the fleet."""
    shop, sums = case.shop, _sums(case)
    _refuse(case, sums)
    copies = [(job, n) for job in shop.jobs for n in range(case.counts[job.name])]
    batch = shop.with_settings(jobs=[replace(job, name=f"{job.name}{n}") for job, n in copies])
    kit = course.envelope(batch)
    assert (sums.pace, sums.loaded, sums.empty) == (kit.bottleneck, kit.loaded, kit.least_empty)
    assert sums.inside == sum(op.trip + op.time for op in course.operations_of(batch).values())
    story = paragraphs(
        "A shop makes the same batch again and again. Every part starts at LU, and a finished one "
        "needs no trip back. The busiest machine is to set the pace."
    )
    counts = [f"{count} parts {job}" for job, count in case.counts.items()]
    data = markup.side_by_side(markup.routes_table(shop), markup.travel_table(shop)) + paragraphs(
        f"A batch has {', '.join(counts[:-1])} and {counts[-1]}. Handling adds "
        f"$h$ = {shop.handling} to each loaded trip. The availability is "
        f"$α$ = {number(case.availability)}, and the traffic factor $φ$ = {number(case.traffic)}."
    )
    reminder = (
        "With a batch every $T$ minutes, the fleet is $K ≥ W / (α φ T)$, where the workload $W$ is "
        "a batch's loaded and empty workload together. The pallets are $N ≥ R / T$, where $R$ is "
        "the time of all its loaded trips, with their handling, and of all its operations."
    )
    parts = _pace(sums), _loaded(shop, sums), _empty(shop, sums), _fleet(case, sums)
    return Question(story, data, reminder, parts)


def _sums(case: Case) -> _Sums:
    shop = case.shop
    work: dict[str, list[tuple[int, Time]]] = {machine: [] for machine in shop.machines}
    chart: Counter[tuple[str, str]] = Counter()
    spare = dict.fromkeys(shop.machines, 0)
    for op in course.operations_of(shop).values():
        count = case.counts[op.job]
        work[op.machine].append((count, op.time))
        chart[op.origin, op.machine] += count
        if op.is_last:
            spare[op.machine] += count
    loads = {m: sum(count * time for count, time in terms) for m, terms in work.items()}
    loaded = sum(count * shop.loaded_time(*way) for way, count in chart.items())
    # Only LU is short of vehicles, and no detour is quicker, so every spare one drives there.
    empty = sum(count * shop.empty_time(machine, "LU") for machine, count in spare.items())
    return _Sums(work, loads, chart, {m: n for m, n in spare.items() if n}, loaded, empty)


def _vehicles(case: Case, sums: _Sums, workload: Time) -> Fraction:
    return workload / (case.availability * case.traffic * sums.pace)


def _refuse(case: Case, sums: _Sums) -> None:
    workload = sums.loaded + sums.empty
    vehicles, pallets = _vehicles(case, sums, workload), Fraction(sums.inside, sums.pace)
    if list(sums.loads.values()).count(sums.pace) > 1:
        raise Tie("two machines are the busiest")
    drive, machines = case.shop.empty_time, case.shop.machines
    detours = [(a, b) for a in sums.spare for b in machines if a != b]
    if any(drive(a, b) + drive(b, "LU") <= drive(a, "LU") for a, b in detours):
        raise Tie("a spare vehicle could as well go by way of another machine")
    if abs(vehicles - round(vehicles)) < MARGIN:
        raise Tie("the fleet is too near a whole number")
    if abs(pallets - round(pallets)) < MARGIN:
        raise Tie("the pallets are too near a whole number")
    if vehicles <= 1:
        raise Trivial("one vehicle is enough")
    if math.ceil(_vehicles(case, sums, sums.loaded)) == math.ceil(vehicles):
        raise Trivial("the empty trips do not change the fleet")
    if math.ceil(Fraction(workload, sums.pace)) == math.ceil(vehicles):
        raise Trivial("the losses do not change the fleet")
    if len(sums.spare) != 2 or len(sums.chart) not in (5, 6):
        raise Uneven("the sums have too few or too many terms")


def _pace(sums: _Sums) -> Part:
    busiest = max(sums.loads, key=lambda machine: sums.loads[machine])
    lines = [
        f"{machine}: {added(f'{count} × {time}' for count, time in terms)} = {sums.loads[machine]}"
        for machine, terms in sums.work.items()
    ]
    return Part(
        task="Which machine is the bottleneck, and how many minutes $T$ does it need for a batch?",
        answers={"Bottleneck": busiest, "$T$": int(sums.pace)},
        working=paragraphs(
            ". ".join(lines) + ".",
            f"The bottleneck is the {bold(busiest)}, and $T$ = {bold(sums.pace)}.",
        ),
        marking=((1, "the work of the three machines"), (1, "the bottleneck and $T$")),
    )


def _loaded(shop: Shop, sums: _Sums) -> Part:
    head = ["", *(f"to {station}" for station in shop.stations)]
    rows = [[f"from {a}", *(sums.chart[a, b] for b in shop.stations)] for a in shop.stations]
    terms = [
        f"{sums.chart[a, b]} × ({shop.empty_time(a, b)} + {shop.handling})"
        for a in shop.stations
        for b in shop.stations
        if sums.chart[a, b]
    ]
    return Part(
        task="Fill in the from-to chart of a batch, and find its loaded workload, with handling.",
        form=table(head, [row[:1] for row in rows], look="form labelled"),
        answers={"Loaded workload": int(sums.loaded)},
        working=table(head, rows, look="labelled")
        + paragraphs(f"Row by row, {added(terms)} = {bold(sums.loaded)}."),
        marking=((1, "the chart"), (1, "a sum of trips times $d + h$"), (1, "its value")),
    )


def _empty(shop: Shop, sums: _Sums) -> Part:
    spare = " and ".join(f"{count} at the {machine}" for machine, count in sums.spare.items())
    terms = [f"{count} × {shop.empty_time(machine, 'LU')}" for machine, count in sums.spare.items()]
    return Part(
        task="Find the empty workload of a batch in the best case.",
        answers={"Empty workload": int(sums.empty)},
        working=paragraphs(
            f"A station's column less its row gives its spare vehicles: {spare}. Only LU is short "
            f"of vehicles, so they all drive there: {added(terms)} = {bold(sums.empty)}."
        ),
        marking=((1, "the spare vehicles"), (1, "the empty workload, without handling")),
    )


def _fleet(case: Case, sums: _Sums) -> Part:
    workload = sums.loaded + sums.empty
    vehicles, pallets = _vehicles(case, sums, workload), Fraction(sums.inside, sums.pace)
    each = f"{number(case.availability)} × {number(case.traffic)} × {sums.pace}"
    return Part(
        task="At least how many vehicles does that pace need in the best case, and at least how "
        "many pallets? Show both quotients.",
        answers={"Vehicles $K$": math.ceil(vehicles), "Pallets $N$": math.ceil(pallets)},
        working=paragraphs(
            f"$W$ = {sums.loaded} + {sums.empty} = {workload}, and {workload} / ({each}) = "
            f"{decimals(vehicles, 2)}. So $K$ = {bold(math.ceil(vehicles))}.",
            f"$R$ is the loaded workload and the machines' work: "
            f"{added([sums.loaded, *sums.loads.values()])} = {sums.inside}, and {sums.inside} / "
            f"{sums.pace} = {decimals(pallets, 2)}. So $N$ = {bold(math.ceil(pallets))}.",
        ),
        marking=(
            (1, "the quotient for $K$"),
            (1, "the quotient for $N$"),
            (1, "both rounded up"),
        ),
    )


KIND = Kind("fleet", "Size a fleet", "1b", 12, draw, pose)
