"""Fitting one job into a tight shop's graph, by a short depth-first search.

Its levels choose a pallet, and then for each step a gap on a machine and one on a vehicle. The
gaps are tried by the length of the way through them.
"""

from fmskit.kernels.arrays import UNLIMITED, Arrays, Ints
from fmskit.kernels.dice import below
from fmskit.kernels.jit import Pointer, helper, inlined, pointer
from fmskit.kernels.lookups import first_step, loaded_time
from fmskit.kernels.precedences import (
    BUFFER,
    HEAD,
    MACHINE,
    NEXT,
    NO_NODE,
    ONWARD,
    OPTION,
    ORIGIN,
    PALLET,
    PREVIOUS,
    STATION,
    STEP,
    TAIL,
    TIME,
    TRIP,
    VEHICLE,
    WIDTH,
    Graph,
    arc_between,
    delay,
    is_linked,
    put,
    room_maker,
    tail_through,
    undo,
)

_MOST_GAPS, _TRIES_PER_LEVEL = 16, 8
_GAPS_BEFORE, _GAPS_AFTER = 6, 6
#: The fields of a level. Its gaps come last, the worst first.
_MARK, _LONGEST, _LEFT, _BEST_AFTER, _BEST_OPTION, _GAPS = range(6)
_SCORE, _AFTER, _OPTION, _GAP_WIDTH = range(4)
LEVEL_WIDTH = _GAPS + _MOST_GAPS * _GAP_WIDTH


@inlined
def kind_at(level: int) -> int:
    """The kind of ring in which a level chooses."""
    return PALLET if level == 0 else MACHINE if level % 2 else VEHICLE


@inlined
def anchor_of(shop: Arrays, graph: Graph, kind: int, number: int) -> int:
    """Where the ring of a station, vehicle or pallet begins."""
    before = (kind != MACHINE) * len(shop.empty) + (kind == PALLET) * shop.vehicles
    return graph.anchors + WIDTH * (before + number)


@inlined
def take_option(shop: Arrays, cell: Pointer, node: int, option: int) -> None:
    """Fill in what follows from a step's option."""
    station = shop.station[cell[node + STEP], option]
    cell[node + OPTION], cell[node + STATION], cell[node + WIDTH + ORIGIN] = (
        option,
        station,
        station,
    )
    cell[node + TIME] = shop.time[cell[node + STEP], option]
    cell[node + TRIP] = loaded_time(shop, cell[node + ORIGIN], station)


@inlined
def _way_through(shop: Arrays, graph: Graph, kind: int, node: int, after: int) -> int:
    """A lower bound on the longest way through a node that is put in after another."""
    cell, before = graph.cell, graph.cell[after + NEXT + kind]
    head, tail = cell[node + HEAD], cell[node + TAIL]
    length = cell[node + TRIP] + cell[node + TIME] if kind == MACHINE else 0
    done, rest = head + length, cell[node + WIDTH + TAIL] if kind == MACHINE else tail
    if is_linked(graph, kind, after, node):
        source, target, gap = arc_between(shop, graph, kind, after, node)
        if target == node or shop.input_room == 0:
            head = max(head, cell[source + HEAD] + gap - (target != node) * length)
        done = max(head + length, cell[source + HEAD] + gap)
    if is_linked(graph, kind, node, before):
        source, target, gap = arc_between(shop, graph, kind, node, before)
        rest = max(rest, gap + cell[target + TAIL] + (kind == PALLET) * tail)
    return int(max(head + tail, done + rest))


@inlined
def _keep_gap(level: Pointer, score: int, after: int, option: int) -> None:
    """Keep the few best gaps, the best last."""
    place = _GAPS + level[_LEFT] * _GAP_WIDTH
    if level[_LEFT] == _MOST_GAPS:
        if score >= level[_GAPS + _SCORE]:
            return
        place -= _GAP_WIDTH
        for field in range(_GAPS, place):
            level[field] = level[field + _GAP_WIDTH]
    else:
        level[_LEFT] += 1
    while place > _GAPS and level[place - _GAP_WIDTH + _SCORE] < score:
        for field in range(place, place + _GAP_WIDTH):
            level[field] = level[field - _GAP_WIDTH]
        place -= _GAP_WIDTH
    level[place + _SCORE], level[place + _AFTER], level[place + _OPTION] = score, after, option


@inlined
def _shortly_before(cell: Pointer, kind: int, anchor: int, time: int) -> int:
    node = cell[anchor + NEXT + kind]
    while node != anchor and cell[node + HEAD] <= time:
        node = cell[node + NEXT + kind]
    for _ in range(_GAPS_BEFORE):
        node = cell[node + PREVIOUS + kind]
        if node == anchor:
            break
    return int(node)


@helper
def _list_gaps(
    shop: Arrays, graph: Graph, level: Pointer, kind: int, node: int, ceiling: int, seed: Ints
) -> None:
    """Where no ring is needed, the one gap is after no node."""
    cell, level[_LEFT] = graph.cell, 0
    rings = shop.options[cell[node + STEP]] if kind == MACHINE else shop.vehicles
    if kind == PALLET:
        rings = 0 if shop.most_inside == UNLIMITED else shop.most_inside
    if not rings or (kind == VEHICLE and cell[node + ORIGIN] == cell[node + STATION]):
        return _keep_gap(level, 0, NO_NODE, 0)
    is_entry = kind != VEHICLE and not cell[node + ORIGIN]
    for ring in range(rings):
        if kind == MACHINE:
            take_option(shop, cell, node, ring)
            if not cell[node + STATION]:
                return _keep_gap(level, 0, NO_NODE, 0)
        anchor = anchor_of(shop, graph, kind, cell[node + STATION] if kind == MACHINE else ring)
        # A job may enter anywhere, but its further steps belong near the time that it has reached.
        gaps = len(shop.job) if is_entry else _GAPS_BEFORE + _GAPS_AFTER
        after = anchor if is_entry else _shortly_before(cell, kind, anchor, cell[node + HEAD])
        for _ in range(gaps):
            length = _way_through(shop, graph, kind, node, after)
            if length <= ceiling:
                _keep_gap(level, 4 * length + below(seed, 4), after, ring)
            after = cell[after + NEXT + kind]
            if after == anchor:
                break
    return None


@helper
def _add_arc(graph: Graph, kind: int, source: int, target: int, gap: int, ceiling: int) -> int:
    """Tails are raised only as far as the arc's source; they stay lower bounds."""
    cell, out = graph.cell, source + HEAD + 1 + 2 * kind
    put(graph, out, target)
    put(graph, out + 1, gap)
    put(graph, source + TAIL, max(cell[source + TAIL], gap + cell[target + TAIL]))
    return max(
        cell[source + HEAD] + cell[source + TAIL], delay(graph, source, target, gap, ceiling)
    )


@helper
def _link(shop: Arrays, graph: Graph, kind: int, one: int, then: int, ceiling: int) -> int:
    if not is_linked(graph, kind, one, then):
        return 0
    source, target, gap = arc_between(shop, graph, kind, one, then)
    return _add_arc(graph, kind, source, target, gap, ceiling)


@helper
def _place(
    shop: Arrays, graph: Graph, kind: int, node: int, after: int, option: int, ceiling: int
) -> int:
    """Put a node into a ring. Gives the longest way that this makes, or more than the ceiling."""
    cell, longest = graph.cell, 0
    if kind == MACHINE:
        take_option(shop, cell, node, option)
        length = cell[node + TRIP] + cell[node + TIME]
        longest = _add_arc(graph, ONWARD, node, node + WIDTH, length, ceiling)
    if after == NO_NODE:
        return longest
    before = cell[after + NEXT + kind]
    for one, then in ((after, node), (node, before)):
        put(graph, one + NEXT + kind, then)
        put(graph, then + PREVIOUS + kind, one)
        if longest <= ceiling:
            longest = max(longest, _link(shop, graph, kind, one, then, ceiling))
    if kind == MACHINE:
        put(graph, node + TAIL, tail_through(cell, node, length))
        for _ in range(shop.input_room + 1 if shop.pickup_at_once else 0):
            if longest <= ceiling and node < graph.anchors:
                maker = room_maker(shop, graph, node)
                longest = max(longest, _link(shop, graph, BUFFER, maker, node, ceiling))
                node = cell[node + NEXT + MACHINE]
    return longest


@helper
def reinsert(shop: Arrays, graph: Graph, levels: Ints, job: int, ceiling: int, seed: Ints) -> bool:
    """Put the job where the longest way through it is least, if that is within the ceiling."""
    first = WIDTH * (first_step(shop, job) + job)
    depth = 1 + 2 * (first_step(shop, job + 1) - first_step(shop, job))
    tries, at, is_new, is_found = _TRIES_PER_LEVEL * depth, 0, True, False
    graph.trail[0], levels[0, _LONGEST] = 1, 0
    while at >= 0 and tries:
        level, node = pointer(levels[at]), first + WIDTH * (max(at - 1, 0) // 2)
        if is_new:
            level[_MARK] = graph.trail[0]
            _list_gaps(shop, graph, level, kind_at(at), node, ceiling, seed)
        undo(graph, level[_MARK])
        gap, is_new = _GAPS + (level[_LEFT] - 1) * _GAP_WIDTH, False
        if not level[_LEFT] or max(level[_LONGEST], level[gap + _SCORE] // 4) > ceiling:
            at -= 1
            continue
        level[_LEFT], tries = level[_LEFT] - 1, tries - 1
        after, option = level[gap + _AFTER], level[gap + _OPTION]
        longest = max(
            level[_LONGEST], _place(shop, graph, kind_at(at), node, after, option, ceiling)
        )
        if longest <= ceiling and at + 1 < depth:
            at, is_new = at + 1, True
            levels[at, _LONGEST] = longest
        elif longest <= ceiling:
            ceiling, is_found = longest - 1, True
            for above in range(depth):
                gap = _GAPS + levels[above, _LEFT] * _GAP_WIDTH
                levels[above, _BEST_AFTER] = levels[above, gap + _AFTER]
                levels[above, _BEST_OPTION] = levels[above, gap + _OPTION]
    undo(graph, 1)
    for at in range(depth * is_found):
        node, after = first + WIDTH * (max(at - 1, 0) // 2), levels[at, _BEST_AFTER]
        _place(shop, graph, kind_at(at), node, after, levels[at, _BEST_OPTION], ceiling + 1)
    return is_found
