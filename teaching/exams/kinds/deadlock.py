"""Lesson 7: simulate a shop without buffers up to its deadlock, and draw the wait-for graph."""

from collections.abc import Mapping
from dataclasses import dataclass

import fmskit
from fmskit import Shop
from fmskit.models import lacomme
from fmskit.models.common.stable_random import StableRandom
from fmskit.problem.schedule import Task

from .. import markup, shops
from ..graphs import Arc, graph_chart
from ..markup import bold, listed, paragraphs, side_by_side
from ..question import Kind, Part, Question, Trivial, Unanswerable, Uneven
from ..transports import RULE, Transport, empty_log, transports, worked_log

LIMIT = 3
#: The form has a row more than any student needs, so that it does not say when to stop.
TRANSPORTS, _ROWS = (6, 7), 8
_PLACES = dict(zip(shops.MACHINES, [(22, 22), (142, 22), (142, 98), (22, 98)], strict=True))


@dataclass(frozen=True)
class Case:
    """A shop whose jobs enter in their own order, and the buffers that the last part proposes."""

    shop: Shop
    buffers: tuple[int, int]


def draw(rng: StableRandom) -> Case:
    """Four jobs on four machines without buffers."""
    routes = {job: shops.draw_route(rng, 4, rng.between(3, 4), 2, 12) for job in "ABCD"}
    rules = {"input_buffer": 0, "output_buffer": 0, "max_jobs": LIMIT, "return_trip": "counted"}
    shop = shops.make_shop(shops.draw_travel(rng, 4, 3, 6), routes, **rules)
    places = rng.between(2, 7)
    before = rng.between(1, places - 1)
    return Case(shop, (before, places - before))


def pose(case: Case) -> Question:
    """The question, if the shop runs for a while and the vehicle has had to choose."""
    shop, run = case.shop, lacomme.simulate(case.shop)
    if not run.deadlock:
        raise Unanswerable("there is no deadlock")
    log = list(transports(run))
    last = {one.trip.job: one.task for one in log}
    stuck = sorted((task for task in last.values() if task), key=lambda task: task.job)
    _refuse(log, stuck)
    routes = {job.name: job.operations for job in shop.jobs}
    needs = {task.machine: routes[task.job][task.step][0].machine for task in stuck}
    stop = max(task.end for task in stuck)
    assert stop == run.history.makespan
    assert {sentence.split(",")[0] for sentence in run.deadlock} == {
        f"{task.job} at {task.machine} waits for {needs[task.machine]}" for task in stuck
    }
    # A run that stops is no whole schedule, but it may break no other rule.
    assert {fault.rule for fault in fmskit.check(shop, run.history)} <= {"complete", "route"}
    story = (
        paragraphs(
            "One vehicle serves four machines <b>without buffers</b>, and makes no swaps. It "
            f"starts at LU at time 0. The input sequence is {listed(routes)}, and $N$ = {LIMIT}. "
            "A job is inside from its pick-up at LU until it has been carried back there."
        )
        + RULE
        + paragraphs(
            "It never sets off for a part whose next machine holds a part at that moment. If that "
            "rules out the next job of the sequence, the later jobs wait too, and rule 2 applies."
        )
    )
    data = side_by_side(markup.routes_table(shop), markup.travel_table(shop))
    reminder = (
        "The wait-for graph has an arc from each blocked machine to the machine that its part "
        "needs next. A machine on a cycle holds $b_in + 1 + b_out$ parts."
    )
    simulation = Part(
        task="Simulate the shop, with a row for each loaded trip, until the vehicle can do nothing "
        "more. Some rows will stay empty. When does the last machine stop working?",
        form=empty_log(_ROWS),
        answers={"Work stops at": int(stop)},
        working=worked_log(log)
        + paragraphs(f"No part can move on. The last operation ends at {bold(stop)}."),
        marking=(
            (2, "the first three trips, or one point for two of them"),
            (3, "the other trips, less one for each mistake"),
            (1, "stopping there, with the time"),
        ),
    )
    return Question(story, data, reminder, (simulation, _graph(stuck, needs), _safe(case)))


def _refuse(log: list[Transport], stuck: list[Task]) -> None:
    if all(one.trip.step == 1 for one in log):
        raise Trivial("the shop deadlocks before any part has moved on")
    if not any(one.no_room for one in log):
        raise Trivial("no part is passed over for lack of room")
    if not any(one.is_choice for one in log):
        raise Trivial("FIFO never has a choice")
    if len(log) not in TRANSPORTS or len(stuck) != LIMIT:
        raise Uneven("there are too few or too many trips or parts")


def _graph(stuck: list[Task], needs: Mapping[str, str]) -> Part:
    machine, seen = stuck[0].machine, []
    while machine not in seen:
        seen.append(machine)
        machine = needs[machine]
    cycle = [m for m in shops.MACHINES if m in seen[seen.index(machine) :]]
    arcs = [Arc(a, b, look="thick" if a in cycle else "") for a, b in needs.items()]
    waits = [f"{t.job} blocks the {t.machine} and needs the {needs[t.machine]}." for t in stuck]
    return Part(
        task="Draw the arcs of the wait-for graph at that time. Which machines lie on its cycle?",
        form=graph_chart(_PLACES, [], 164, 120),
        answers={"On the cycle": listed(cycle)},
        long_answer="On the cycle",
        working=side_by_side(
            graph_chart(_PLACES, arcs, 164, 120),
            paragraphs(*waits, f"On the cycle, drawn thick, are: {bold(listed(cycle))}."),
        ),
        marking=((2, "the three arcs, or one point for two of them"), (1, "the cycle")),
    )


def _safe(case: Case) -> Part:
    before, behind = case.buffers
    held = 2 * (before + 1 + behind)
    return Part(
        task=f"Each machine gets buffers with $b_in$ = {before} and $b_out$ = {behind} places. Up "
        "to which $N$ can no deadlock occur, whatever jobs come, if none of them needs a machine "
        "twice in a row?",
        answers={"Largest safe $N$": held - 1},
        working=paragraphs(
            f"A cycle has at least two machines, which hold 2 × ({before} + 1 + {behind}) = {held} "
            f"parts. So $N$ must be less than {held}, and {bold(held - 1)} is the largest."
        ),
        marking=((1, "the number"),),
    )


KIND = Kind("deadlock", "Find the deadlock", "7", 15, draw, pose)
