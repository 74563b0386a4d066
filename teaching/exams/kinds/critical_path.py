"""Lesson 4b: heads, tails, the critical path, slack and rise in the graph of a selection."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import fmskit
from fmskit import Schedule, Shop, course
from fmskit.analysis.chain import critical_chain
from fmskit.models.bilge.operations import deadhead
from fmskit.models.common.retime import ZERO, Event, precedences
from fmskit.models.common.stable_random import StableRandom
from fmskit.problem.times import Time

from .. import shops
from ..graphs import Arc, Point, graph_chart
from ..markup import added, bold, listed, paragraphs, side_by_side, table
from ..question import Kind, Part, Question, Tie, Trivial, Unanswerable

Graph = Mapping[tuple[str, str], Time]
Lengths = Mapping[str, Time]

#: By the kinds of its two nodes, how a disjunctive arc is drawn.
_LOOKS = {"SS": "dashed", "DD": "dotted"}


@dataclass(frozen=True)
class Case:
    """A selection, and the two trips between which the last part adds an arc.

    The machines and the two vehicles all take their operations in ``order``, so there is no cycle.
    """

    shop: Shop
    order: tuple[int, ...]
    vehicles: Mapping[int, str]
    extra: tuple[int, int]


def draw(rng: StableRandom) -> Case:
    """Three jobs of two steps, with two operations on each machine and three trips in each tour."""
    ring = shops.shuffled(rng, shops.MACHINES[:3])
    routes = {
        job: [(machine, rng.between(3, 12)) for machine in shops.shuffled(rng, pair)]
        for job, pair in zip("ABC", pairwise([*ring, ring[0]]), strict=True)
    }
    shop = shops.make_shop(shops.draw_travel(rng, 3, 2, 4), routes, vehicles=2)
    order = shops.interleaved(rng, [2, 2, 2])
    # Each job changes vehicles, or else a vehicle's arc could merely repeat the job's own path.
    vehicles = dict(enumerate((v for _ in routes for v in shops.shuffled(rng, shop.fleet)), 1))
    i, k = (shops.one_of(rng, [n for n in order if vehicles[n] == v]) for v in ("V1", "V2"))
    return Case(shop, order, vehicles, shops.one_of(rng, [(i, k), (k, i)]))


def pose(case: Case) -> Question:
    """The question, if its one critical path runs through a machine's arc and a vehicle's."""
    graph = _graph(case)
    forwards = ["begin", *(f"{kind}{i}" for i in case.order for kind in "DS"), "end"]
    backward_graph = {(b, a): length for (a, b), length in graph.items()}
    heads, tails = _longest(graph, forwards), _longest(backward_graph, forwards[::-1])
    path = ["end"]
    while path[0] != "begin":
        ways = {a: heads[a] + length for (a, b), length in graph.items() if b == path[0]}
        path.insert(0, max(ways, key=lambda a: ways[a]))
    _refuse(case, graph, heads, tails, path)
    _compare_with_the_kit(case, heads, tails, path)
    story = paragraphs(
        "This is the disjunctive graph of three jobs, one in each row, after a selection has been "
        "made. The node D<i>i</i> is the departure of trip $i$, and S<i>i</i> the start of "
        "operation $i$. Solid arcs belong to the jobs, dashed ones to the three machines, and "
        "dotted ones to the two vehicles. Each arc carries its length."
    )
    reminder = (
        "The head $r$ of a node is the length of the longest path from the beginning to it, and "
        "its tail $q$ that of the longest path from it to the end. Its slack is $C_max − r − q$. "
        "The rise of a new arc is the time that it adds to the makespan."
    )
    nodes = [f"{kind}{i}" for i in sorted(case.order) for kind in "DS"]
    working = side_by_side(_steps("r", graph, heads), _steps("q", backward_graph, tails))
    times = Part(
        task="Find the head and the tail of every node.",
        form=table(["Node", *nodes], [["Head $r$"], ["Tail $q$"]], look="form wide labelled"),
        answers={},
        working=working,
        marking=(
            (3, "the heads, one for each row of the graph"),
            (3, "the tails, likewise"),
        ),
    )
    parts = times, _path(graph, path), _rise(case, heads, tails)
    return Question(story, _picture(case, graph), reminder, parts)


def _graph(case: Case) -> Graph:
    operations = course.operations_of(case.shop)
    graph: dict[tuple[str, str], Time] = {}
    for i, op in operations.items():
        if op.step == 1:
            graph["begin", f"D{i}"] = 0
        graph[f"D{i}", f"S{i}"] = op.trip
        graph[f"S{i}", "end" if op.is_last else f"D{i + 1}"] = op.time
    for machine in case.shop.machines:
        for i, k in pairwise(n for n in case.order if operations[n].machine == machine):
            graph[f"S{i}", f"S{k}"] = operations[i].time
    for vehicle in case.shop.fleet:
        for i, k in pairwise(n for n in case.order if case.vehicles[n] == vehicle):
            graph[f"D{i}", f"D{k}"] = _vehicle_arc(case.shop, i, k)
    return graph


def _vehicle_arc(shop: Shop, i: int, k: int) -> Time:
    operations = course.operations_of(shop)
    return operations[i].trip + deadhead(shop, operations[i], operations[k])


def _longest(graph: Graph, nodes: Sequence[str]) -> Lengths:
    """The longest paths from the first of the nodes, which are in a topological order."""
    found: dict[str, Time] = {nodes[0]: 0}
    for node in nodes[1:]:
        ways = [found[a] + length for (a, b), length in graph.items() if b == node]
        found[node] = max(ways)
        if ways.count(found[node]) > 1:
            raise Tie("two paths to or from a node are the longest")
    return found


def _refuse(case: Case, graph: Graph, heads: Lengths, tails: Lengths, path: list[str]) -> None:
    kinds = {a[0] + b[0] for a, b in pairwise(path)}
    if not kinds & {"SS", "DD"}:
        raise Trivial("the critical path is one job")
    if not kinds >= {"SS", "DD"}:
        raise Trivial("the critical path misses the machines' arcs or the vehicles'")
    i, k = (f"D{trip}" for trip in case.extra)
    reached = {k}
    for node in heads:
        reached |= {b for a, b in graph if a == node and a in reached}
    if i in reached:
        raise Unanswerable("the new arc closes a cycle")
    if k in path:
        raise Trivial("the node whose slack is asked is critical")
    if heads[i] + _vehicle_arc(case.shop, *case.extra) + tails[k] <= heads["end"]:
        raise Trivial("the new arc has no rise")


def _compare_with_the_kit(case: Case, heads: Lengths, tails: Lengths, path: list[str]) -> None:
    shop, operations = case.shop, course.operations_of(case.shop)
    plan = {
        i: {"vehicle": vehicle, "departs": heads[f"D{i}"], "starts": heads[f"S{i}"]}
        for i, vehicle in case.vehicles.items()
    }
    schedule = course.schedule_from(shop, plan)
    assert not fmskit.check(shop, schedule) and schedule.makespan == heads["end"]
    events: dict[str, Event] = {}
    for n, op in operations.items():
        events |= {f"D{n}": ("pick", op.job, op.step), f"S{n}": ("start", op.job, op.step)}
    earliest = precedences(shop, schedule).earliest() or {}
    for node, event in events.items():
        assert heads[node] == earliest[event]
        # Held back until the makespan, a node ends the schedule just its tail later.
        assert tails[node] == _rise_in_the_kit(shop, schedule, ZERO, event, heads["end"])
    event_of = {"loaded trip": "pick", "processing": "start"}
    chain = [link for link in critical_chain(shop, schedule) if link.kind in event_of]
    on_the_path = [events[node] for node in path[1:-1]]
    assert [(event_of[link.kind], link.job, link.step) for link in chain] == on_the_path
    i, k = (f"D{trip}" for trip in case.extra)
    length = _vehicle_arc(shop, *case.extra)
    rise = _rise_in_the_kit(shop, schedule, events[i], events[k], length)
    assert rise == heads[i] + length + tails[k] - heads["end"]


def _rise_in_the_kit(shop: Shop, schedule: Schedule, a: Event, b: Event, length: Time) -> Time:
    network = precedences(shop, schedule)
    network.after(a, b, length)
    return max((network.earliest() or {}).values()) - schedule.makespan


def _picture(case: Case, graph: Graph) -> str:
    places: dict[str, Point] = {"begin": (22, 170), "end": (698, 170)}
    for i, op in course.operations_of(case.shop).items():
        x, y = 125 + 314 * (op.step - 1), 25 + 145 * "ABC".index(op.job)
        places |= {f"D{i}": (x, y), f"S{i}": (x + 157, y)}
    arcs = [Arc(a, b, str(graph[a, b]), _LOOKS.get(a[0] + b[0], "")) for a, b in graph]
    return graph_chart(places, arcs, 720, 340)


def _steps(letter: str, graph: Graph, found: Lengths) -> str:
    rows = []
    for node in list(found)[1:]:
        ways = {a: f"{found[a]} + {length}" for (a, b), length in graph.items() if b == node}
        formula = f"max({listed(ways.values())})" if len(ways) > 1 else listed(ways.values())
        rows.append([node, listed(ways), formula, bold(found[node])])
    neighbours = "Arcs from" if letter == "r" else "Arcs to"
    return table(["Node", neighbours, "Longest path", f"${letter}$"], rows, look="tight")


def _path(graph: Graph, path: list[str]) -> Part:
    lengths = [graph[arc] for arc in pairwise(path)]
    return Part(
        task="Give the makespan, and the nodes of the critical path in their order.",
        answers={"Makespan": int(sum(lengths)), "Critical path": listed(path[1:-1])},
        long_answer="Critical path",
        working=paragraphs(
            "Walk back from the end, each time along the arc that gave the head. The path is "
            f"begin, {bold(listed(path[1:-1]))}, end. Its length is {added(lengths)} = "
            f"{bold(sum(lengths))}."
        ),
        marking=((1, "the makespan"), (1, "the path")),
    )


def _rise(case: Case, heads: Lengths, tails: Lengths) -> Part:
    i, k = (f"D{trip}" for trip in case.extra)
    length, makespan = _vehicle_arc(case.shop, *case.extra), heads["end"]
    slack, rise = makespan - heads[k] - tails[k], heads[i] + length + tails[k] - makespan
    return Part(
        task=f"What is the slack of {k}? Then an arc of length {length} is added from {i} to {k}, "
        "and all the other arcs stay. It closes no cycle. What is its rise?",
        answers={"Slack": int(slack), "Rise": int(rise)},
        working=paragraphs(
            f"The slack is {makespan} − {heads[k]} − {tails[k]} = {bold(slack)}. The rise is "
            f"$r$({i}) + {length} + $q$({k}) − $C_max$ = {heads[i]} + {length} + {tails[k]} − "
            f"{makespan} = {bold(rise)}."
        ),
        marking=((1, "the slack"), (1, "the rise")),
    )


KIND = Kind("critical_path", "Find the critical path", "4b", 12, draw, pose)
