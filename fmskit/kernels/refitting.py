"""The search for tight shops: take a few jobs out, and fit them in again one by one."""

from typing import NamedTuple

import numpy as np

from fmskit.kernels.arrays import LATEST, NEVER_DUE, NUMBER_LATE, Arrays, Ints
from fmskit.kernels.dice import below, tolerance
from fmskit.kernels.jit import Pointer, compiled, helper, inlined, pointer
from fmskit.kernels.lookups import first_step, penalty
from fmskit.kernels.precedences import (
    BUFFER,
    END_TAIL,
    HEAD,
    KINDS,
    MACHINE,
    NEXT,
    NO_NODE,
    ONWARD,
    OWN_TAIL,
    PREVIOUS,
    RINGS,
    STEP,
    TAIL,
    TIME,
    TRIP,
    WIDTH,
    Graph,
    arc_between,
    connect,
    is_linked,
    room_maker,
    spread,
    tail_through,
)
from fmskit.kernels.reinsertion import LEVEL_WIDTH, reinsert

CIRCLE = -1
_MOST_OUT, _JOBS_PER_DRAW, _TRAIL_PER_NODE = 5, 20, 200


class Bench(NamedTuple):
    """The working memory of one thread."""

    trial: Ints
    by_time: Ints  # the nodes
    is_out: Ints  # of each job
    taken: Ints  # the jobs that are out
    least_time: Ints  # of each step
    levels: Ints
    trail: Ints
    queue: Ints
    seed: Ints


def new_bench(shop: Arrays, cells: Ints, seed: int) -> Bench:
    """Memory for a graph with these cells."""
    nodes, jobs = len(cells) // WIDTH, len(shop.first) - 1
    return Bench(
        trial=cells.copy(),
        by_time=np.argsort(cells[HEAD::WIDTH], kind="stable").astype(np.int64) * WIDTH,
        is_out=np.zeros(jobs, np.int64),
        taken=np.zeros(jobs, np.int64),
        least_time=shop.time.min(axis=1),
        levels=np.zeros((1 + 2 * np.diff(shop.first).max(), LEVEL_WIDTH), np.int64),
        # A search stops at half of it, and what it then still writes fits in the other half.
        trail=np.zeros(2 * _TRAIL_PER_NODE * (nodes + 2), np.int64),
        queue=np.zeros(1 << nodes.bit_length(), np.int64),
        seed=np.array([seed], np.int64),
    )


@inlined
def _nodes_of(shop: Arrays, job: int) -> tuple[int, int]:
    """The node of the job's first step, and that of its end."""
    return WIDTH * (first_step(shop, job) + job), WIDTH * (first_step(shop, job + 1) + job)


@helper
def _redraw(shop: Arrays, graph: Graph, bench: Bench) -> int:
    """Derive the arcs from the rings, and heads and tails from the arcs. Gives the makespan."""
    cell, nodes = graph.cell, len(bench.by_time)
    for node in range(0, nodes * WIDTH, WIDTH):
        cell[node + HEAD], cell[node + TAIL] = 0, cell[node + OWN_TAIL]
        for kind in range(KINDS):
            cell[node + HEAD + 1 + 2 * kind] = cell[node + TAIL + 1 + 2 * kind] = NO_NODE
    for job in range(len(bench.is_out)):
        first, end = _nodes_of(shop, job)
        cell[first + HEAD] = shop.release[job]
        for node in range(end - WIDTH, first - WIDTH, -WIDTH):
            length = cell[node + TRIP] + cell[node + TIME]
            if bench.is_out[job]:
                length = bench.least_time[cell[node + STEP]]
            else:
                _connect_step(shop, graph, node, length)
            cell[node + TAIL] = tail_through(cell, node, length)
    for side in (HEAD, TAIL):
        if not spread(graph, side, pointer(bench.by_time), nodes):
            return CIRCLE
    makespan = 0
    for node in range(0, graph.anchors, WIDTH):
        makespan = max(makespan, cell[node + HEAD] + cell[node + TAIL])
    return makespan


@inlined
def _connect_step(shop: Arrays, graph: Graph, node: int, length: int) -> None:
    connect(graph, ONWARD, node, node + WIDTH, length)
    for kind in range(KINDS):
        if kind < BUFFER:
            one = graph.cell[node + PREVIOUS + kind]
        else:
            is_on_machine = graph.cell[node + PREVIOUS + MACHINE] != NO_NODE
            one = room_maker(shop, graph, node) if is_on_machine else NO_NODE
        if one != NO_NODE and is_linked(graph, kind, one, node):
            source, target, gap = arc_between(shop, graph, kind, one, node)
            connect(graph, kind, source, target, gap)


@inlined
def _take_out(shop: Arrays, graph: Graph, job: int) -> None:
    cell, (first, end) = graph.cell, _nodes_of(shop, job)
    for node in range(first, end, WIDTH):
        for kind in range(RINGS):
            after, before = cell[node + PREVIOUS + kind], cell[node + NEXT + kind]
            if after != NO_NODE:
                cell[after + NEXT + kind], cell[before + PREVIOUS + kind] = before, after
                cell[node + PREVIOUS + kind] = NO_NODE


@inlined
def _choose_jobs(shop: Arrays, graph: Graph, bench: Bench, count: int) -> None:
    """Of a few jobs drawn each time, the one that is in the shop nearest to a random moment."""
    cell, jobs = graph.cell, len(bench.is_out)
    moment = cell[WIDTH * below(bench.seed, graph.anchors // WIDTH) + HEAD]
    for number in range(count):
        nearest = 1 << 62
        for _ in range(1 + jobs // _JOBS_PER_DRAW):
            job = below(bench.seed, jobs)
            while bench.is_out[job]:
                job = (job + 1) % jobs
            first, end = _nodes_of(shop, job)
            distance = abs(cell[first + HEAD] + cell[end + HEAD] - 2 * moment)
            if distance < nearest:
                nearest, bench.taken[number] = distance, job
        bench.is_out[bench.taken[number]] = 1
        _take_out(shop, graph, bench.taken[number])


@inlined
def _last_counted(shop: Arrays, cell: Pointer, job: int) -> tuple[int, int]:
    """The node of the step that completes a job, and when it ends."""
    node = _nodes_of(shop, job)[1] - WIDTH
    if not shop.station[cell[node + STEP], 0] and not shop.returns_count:
        node -= WIDTH
    if shop.pickup_at_once:
        return node, cell[node + WIDTH + HEAD]
    return node, cell[node + HEAD] + cell[node + TRIP] + cell[node + TIME]


@inlined
def _aim(shop: Arrays, cell: Pointer, bench: Bench) -> None:
    """Give each job its tail. For a sum, each is to get no later than it is, or than it may be."""
    for job in range(len(bench.is_out)):
        node, done = _last_counted(shop, cell, job)
        tail = -shop.due[job]
        if shop.goal != LATEST:
            is_lost = shop.goal == NUMBER_LATE and done > shop.due[job] and not bench.is_out[job]
            is_saved = shop.goal == NUMBER_LATE and bench.is_out[job]
            date = shop.due[job] if is_saved else max(shop.due[job], done)
            tail = NEVER_DUE - (2 * done if is_lost else date)
        cell[node + END_TAIL] = tail
        if shop.pickup_at_once:
            cell[node + WIDTH + OWN_TAIL] = tail


@inlined
def _total(shop: Arrays, cell: Pointer) -> int:
    total = 0
    for job in range(len(shop.due)):
        total += penalty(shop, job, _last_counted(shop, cell, job)[1])
    return total


@inlined
def _sort_by_time(graph: Graph, bench: Bench) -> None:
    """An insertion sort, since few nodes have moved."""
    nodes = pointer(bench.by_time)
    for number in range(1, len(bench.by_time)):
        node = nodes[number]
        while number and graph.cell[nodes[number - 1] + HEAD] > graph.cell[node + HEAD]:
            nodes[number], number = nodes[number - 1], number - 1
        nodes[number] = node


@helper
def _copy(source: Ints, target: Ints) -> None:
    old, new = pointer(source), pointer(target)
    for place in range(len(source)):
        new[place] = old[place]


@compiled
def refit(
    shop: Arrays,
    cells: Ints,
    best: Ints,
    bench: Bench,
    record: int,
    heat: float,
    rounds: int,
) -> int:
    """So many rounds, keeping in ``best`` what beats the record. Gives the record.

    Each round first draws how long a makespan it would accept, and gives up as soon as it is over.
    """
    jobs, trail, queue = len(bench.is_out), bench.trail, bench.queue
    anchors = WIDTH * (len(shop.job) + jobs)
    graph = Graph(
        pointer(bench.trial),
        anchors,
        pointer(trail),
        len(trail) // 2,
        pointer(queue),
        len(queue) - 1,
    )
    makespan = ceiling = 1 << 60
    for round_ in range(rounds + 1):
        _copy(cells, bench.trial)
        count = min(jobs, 2 + below(bench.seed, _MOST_OUT - 1)) if round_ else 0
        _choose_jobs(shop, graph, bench, count)
        _aim(shop, graph.cell, bench)
        length, limit = (
            _redraw(shop, graph, bench),
            ceiling if shop.goal == LATEST else 2 * NEVER_DUE,
        )
        for number in range(count):
            job = bench.taken[number]
            fits = length != CIRCLE and reinsert(shop, graph, bench.levels, job, limit, bench.seed)
            bench.is_out[job] = 0
            length = _redraw(shop, graph, bench) if fits else CIRCLE
        if length != CIRCLE and shop.goal != LATEST:
            length = _total(shop, graph.cell)
        if length != CIRCLE and length <= ceiling:
            makespan = length
            _copy(bench.trial, cells)
            _sort_by_time(graph, bench)
            if makespan < record:
                record = makespan
                _copy(cells, best)
        elif not round_:
            return CIRCLE
        ceiling = makespan + int(tolerance(bench.seed, heat))
    return record
