"""Lesson 8: simulate a prefix, and compute LB1 and LB2 for it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from fmskit import Shop
from fmskit.models import lacomme
from fmskit.models.common.stable_random import StableRandom
from fmskit.problem.jobs import Job
from fmskit.problem.times import Time

from .. import markup, shops
from ..markup import added, bold, listed, number, paragraphs, table
from ..question import Kind, Part, Question, Tie, Trivial, Uneven
from ..transports import RULE, Transport, empty_log, transports, worked_log

#: The prefix has as many jobs as may be inside, so the shop is full and F counts.
LIMIT = 2
TRANSPORTS, _ROWS = 5, 6


@dataclass(frozen=True)
class _Outside:
    """A job outside the prefix: its loaded trips, and its time on each machine that it visits."""

    name: str
    trips: list[Time]
    times: Mapping[str, Time]

    @property
    def length(self) -> Time:
        return sum(self.trips) + sum(self.times.values())


@dataclass(frozen=True)
class _Bounds:
    """The terms of lesson 8's formulas (1) to (3). ``work`` is by resource."""

    entry: Time
    first_exit: Time
    round_trip: tuple[Time, Time]
    work: Mapping[str, list[Time]]
    lengths: list[Time]

    @property
    def lb1(self) -> Time:
        return self.entry + max(map(sum, self.work.values()))

    @property
    def alpha(self) -> Time:
        return max(self.entry + sum(self.round_trip), self.first_exit)

    @property
    def shared(self) -> Fraction:
        return Fraction(sum(self.lengths), LIMIT)

    @property
    def nabla(self) -> Time:
        return max(*self.lengths, self.shared)

    @property
    def lb2(self) -> Time:
        return self.alpha + self.nabla


def draw(rng: StableRandom) -> Shop:
    """Five jobs on three machines. The first two are the prefix."""
    steps = [2, 2, *shops.shuffled(rng, (1, 2, 3))]
    # Numbered, since a job E would clash with the time E.
    routes = {f"J{n}": shops.draw_route(rng, 3, q, 3, 16) for n, q in enumerate(steps, start=1)}
    rules = {"input_buffer": 2, "output_buffer": 2, "max_jobs": LIMIT, "return_trip": "counted"}
    return shops.make_shop(shops.draw_travel(rng, 3, 3, 6), routes, **rules)


def pose(shop: Shop) -> Question:
    """The question, if the two jobs of the prefix get in each other's way."""
    prefix = shop.jobs[:LIMIT]
    log = []
    for one in transports(lacomme.simulate(shop.with_settings(jobs=prefix))):
        log.append(one)
        if one.task is None:
            break
    outside = [_outside(shop, job) for job in shop.jobs[LIMIT:]]
    last = log[LIMIT - 1].trip
    work = {"vehicle": [sum(job.trips) for job in outside]}
    work |= {m: [job.times[m] for job in outside if m in job.times] for m in shop.machines}
    round_trip = last.end - last.start, shop.empty_time(last.destination, "LU")
    lengths = [job.length for job in outside]
    bounds = _Bounds(last.start, log[-1].trip.end, round_trip, work, lengths)
    _refuse(shop, log, bounds)
    kit = lacomme.prefix(shop, range(1, LIMIT + 1))
    assert (bounds.entry, bounds.first_exit) == (kit.entry, kit.first_exit) and kit.is_full
    assert (bounds.lb1, bounds.lb2) == (lacomme.lb1(kit), lacomme.lb2(kit))
    story = (
        paragraphs(
            "One vehicle serves $μ$ = 3 machines, and starts at LU at time 0. At most "
            f"$N$ = {LIMIT} jobs may be inside, and the buffers have room for them. A job is "
            "inside from its pick-up at LU until it has been carried back there. The prefix is "
            f"{bold(listed(job.name for job in prefix))}, and $U$ holds the other jobs."
        )
        + RULE
    )
    data = markup.side_by_side(markup.routes_table(shop), markup.travel_table(shop))
    reminder = (
        "$T_j$ is the sum of job $j$'s loaded trips, and $d_j$ adds its processing times $p_jm$. "
        "$R$ is the loaded trip of the prefix's last job to its first machine, plus the empty trip "
        "back. With $j$ running over $U$, $LB1 = E + max(Σ T_j, max_m Σ p_jm)$. In a full shop, "
        "$α = max(E + R, F)$, $∇ = max(max d_j, Σ d_j / min(N, μ + 1))$ and $LB2 = α + ∇$."
    )
    parts = _simulation(log, bounds), _lengths(outside), _bounds(bounds), _pruning(bounds)
    return Question(story, data, reminder, parts)


def _outside(shop: Shop, job: Job) -> _Outside:
    times = {step[0].machine: step[0].time for step in job.operations}
    trips = [shop.loaded_time(a, b) for a, b in pairwise(["LU", *times, "LU"])]
    return _Outside(job.name, trips, times)


def _refuse(shop: Shop, log: list[Transport], bounds: _Bounds) -> None:
    loads = [sum(terms) for terms in bounds.work.values()]
    if loads.count(max(loads)) > 1:
        raise Tie("two resources have the most work in LB1")
    if max(bounds.lengths) == bounds.shared:
        raise Tie("the two terms of nabla are equal")
    if len({job.operations for job in shop.jobs}) < len(shop.jobs):
        raise Trivial("two jobs are of one type")
    if not any(one.is_choice or (one.task and one.task.start > one.trip.end) for one in log):
        raise Trivial("the jobs never compete for the vehicle or a machine")
    if bounds.lb2 < bounds.lb1 + 2:
        raise Trivial("LB2 prunes hardly more than LB1")
    if len(log) != TRANSPORTS:
        raise Uneven("there are too few or too many trips")


def _simulation(log: list[Transport], bounds: _Bounds) -> Part:
    return Part(
        task="Simulate the prefix alone, with a row for each loaded trip, until a job is back at "
        "LU. Give the time $E$ at which its last job is picked up at LU, and the time $F$ of that "
        "first exit.",
        form=empty_log(_ROWS),
        answers={"$E$": int(bounds.entry), "$F$": int(bounds.first_exit)},
        working=worked_log(log)
        + paragraphs(
            f"{log[LIMIT - 1].trip.job} is picked up at $E$ = {bold(bounds.entry)}, and "
            f"{log[-1].trip.job} is back at $F$ = {bold(bounds.first_exit)}."
        ),
        marking=((1, "$E$"), (1, "the trips in their right order"), (1, "$F$")),
    )


def _lengths(outside: list[_Outside]) -> Part:
    head = ["Job $j$", *(job.name for job in outside)]
    trips = [f"{added(job.trips)} = {bold(sum(job.trips))}" for job in outside]
    lengths = [
        f"{added([sum(job.trips), *job.times.values()])} = {bold(job.length)}" for job in outside
    ]
    return Part(
        task="Find $T_j$ and $d_j$ for the jobs of $U$.",
        form=table(head, [["$T_j$"], ["$d_j$"]], look="form labelled"),
        answers={},
        working=table(head, [["$T_j$", *trips], ["$d_j$", *lengths]], look="labelled"),
        marking=((1, "the $T_j$, with the trips back to LU"), (1, "the $d_j$")),
    )


def _bounds(b: _Bounds) -> Part:
    work = "; ".join(
        f"{name} {added(terms)}" + (f" = {sum(terms)}" if len(terms) > 1 else "")
        for name, terms in b.work.items()
    )
    return Part(
        task="Compute LB1, and then $α$, $∇$ and LB2. Do not round.",
        answers={
            "LB1": int(b.lb1),
            "$α$": int(b.alpha),
            "$∇$": number(b.nabla),
            "LB2": number(b.lb2),
        },
        working=paragraphs(
            f"The work of $U$ is: {work}. So LB1 = {b.entry} + {b.lb1 - b.entry} = {bold(b.lb1)}.",
            f"$R$ = {added(b.round_trip)} = {sum(b.round_trip)}. The shop is full, so $α$ = "
            f"max({b.entry} + {sum(b.round_trip)}, {b.first_exit}) = {bold(b.alpha)}.",
            f"The divisor is min({LIMIT}, 4) = {LIMIT}, so $∇$ = max({max(b.lengths)}, "
            f"{sum(b.lengths)} / {LIMIT}) = {bold(b.nabla)}, and LB2 = {b.alpha} + "
            f"{number(b.nabla)} = {bold(b.lb2)}.",
        ),
        marking=((1, "LB1"), (1, "$α$"), (1, "$∇$, with both terms"), (1, "LB2")),
    )


def _pruning(b: _Bounds) -> Part:
    largest = math.ceil(b.lb2) - 1
    return Part(
        task="As in lesson 8, prune only where a bound is greater than the incumbent's makespan "
        "$UB$. What is the largest whole $UB$ at which one of the two bounds prunes this prefix?",
        answers={"Largest $UB$": int(largest)},
        working=paragraphs(
            f"The larger bound is LB2, which prunes if $UB$ &lt; {number(b.lb2)}. The largest such "
            f"whole number is {bold(largest)}."
        ),
        marking=((1, "the number"),),
    )


KIND = Kind("lb2", "Compute LB1 and LB2", "8", 15, draw, pose)
