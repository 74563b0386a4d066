"""One layer of the merged search: all prefixes of one length that are worth going on with.

Few distinct states recur with many sets of jobs left. So a node only points into a table of
each, and a state is simulated once for each type that can enter next.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fmskit.models.lacomme import kernel
from fmskit.models.lacomme.compiled_shop import CompiledShop
from fmskit.models.lacomme.kernel import DEADLOCK, NEVER, Ints
from fmskit.models.run import in_time

_BYTES_PER_CHILD = 110
_STATES_AT_A_TIME = 20_000


class Layer(NamedTuple):
    """Two tables, and then one entry for each node in every array."""

    states: Ints
    jobs_left: Ints
    state: Ints
    left: Ints
    time: Ints
    #: In the last layer, the makespan itself.
    bound: Ints
    parent: NDArray[np.int32]
    kind: NDArray[np.int16]

    def only(self, nodes: Ints) -> "Layer":
        """The layer with just these nodes."""
        columns: list[Any] = [column[nodes] for column in self[2:]]
        return Layer(self.states, self.jobs_left, *columns)


def first_layer(compiled: CompiledShop) -> Layer:
    """The empty prefix."""
    zero = np.zeros(1, np.int64)
    jobs = np.array([[len(kind.jobs) for kind in compiled.types]], np.int64)
    return Layer(
        compiled.empty_shop[None],
        jobs,
        zero,
        zero,
        zero,
        zero,
        zero.astype(np.int32),
        zero.astype(np.int16),
    )


def bytes_for_children(layer: Layer) -> int:
    """The memory that it takes to make the next layer."""
    tables = ((layer.states, layer.state), (layer.jobs_left, layer.left))
    row_bytes = sum(
        3 * table.itemsize * table.shape[1] * len(pd.unique(used)) for table, used in tables
    )
    return layer.jobs_left.shape[1] * (_BYTES_PER_CHILD * len(layer.time) + row_bytes)


def narrowed(layer: Layer, width: int, memory: int) -> tuple[Layer, int]:
    """The best nodes whose children fit into memory, and the least bound of those left out."""
    nodes = len(layer.time)
    keep = max(1, min(width, nodes * memory // max(bytes_for_children(layer), 1)))
    if keep >= nodes:
        return layer, NEVER
    ranks = np.argpartition(layer.bound, keep)
    smaller, cut = narrowed(layer.only(ranks[:keep]), width, memory)
    return smaller, min(cut, int(layer.bound[ranks[keep]]))


def next_layer(compiled: CompiledShop, layer: Layer, ceiling: int) -> Layer:
    """Every child that may end below ``ceiling``; of equal ones, the earliest."""
    kinds = len(compiled.types)
    parent, kind = np.nonzero((layer.jobs_left > 0)[layer.left])
    if not len(parent):
        return layer.only(parent)
    taken, pairs = pd.factorize(layer.left[parent] * kinds + kind)
    jobs_left, left = _distinct(
        layer.jobs_left[pairs // kinds] - np.eye(kinds, dtype=np.int64)[pairs % kinds]
    )
    move, pairs = pd.factorize(layer.state[parent] * kinds + kind)
    states, reports = layer.states[pairs // kinds], np.zeros((len(pairs), 6), np.int64)
    is_last = not jobs_left.any()
    scratch = compiled.empty_shop[: None if is_last else 0].copy()
    for start in in_time(range(0, len(pairs), _STATES_AT_A_TIME)):
        some = slice(start, start + _STATES_AT_A_TIME)
        kernel.branch(
            compiled.steps,
            compiled.trips,
            states[some],
            compiled.firsts[pairs[some] % kinds],
            reports[some],
            scratch,
        )
    elapsed, drained = reports[:, kernel.ELAPSED], reports[:, kernel.DRAINED]
    states, state = _distinct(states)
    state, left, time = state[move], left[taken], layer.time[parent] + elapsed[move]
    bound = time + (
        drained[move] if is_last else _time_needed(compiled, states, state, jobs_left, left)
    )
    alive = np.flatnonzero(
        (bound < ceiling) & ((elapsed != DEADLOCK) & (drained != DEADLOCK))[move]
    )
    best = alive[_earliest_of_each(state[alive] * len(jobs_left) + left[alive], time[alive])]
    children = Layer(
        states, jobs_left, state, left, time, bound, parent.astype(np.int32), kind.astype(np.int16)
    )
    return children.only(best)


def _earliest_of_each(keys: Ints, times: Ints) -> Ints:
    group, distinct = pd.factorize(keys)
    least, chosen = np.full(len(distinct), NEVER), np.empty(len(distinct), np.int64)
    np.minimum.at(least, group, times)
    earliest = np.flatnonzero(times == least[group])
    chosen[group[earliest]] = earliest
    return chosen


def _distinct(rows: Ints) -> tuple[Ints, Ints]:
    """The different rows, and where each given one is among them."""
    weights = np.random.default_rng(0).integers(1, NEVER, rows.shape[1])
    place, hashes = pd.factorize(rows @ weights)
    sample = np.empty(len(hashes), np.int64)
    sample[place] = np.arange(len(rows))
    table = rows[sample]
    blocks = (
        slice(start, start + _STATES_AT_A_TIME) for start in range(0, len(rows), _STATES_AT_A_TIME)
    )
    if all(np.array_equal(table[place[block]], rows[block]) for block in blocks):
        return table, place
    return np.unique(rows, axis=0, return_inverse=True)  # two rows share a hash; sorting is slower


def _time_needed(
    compiled: CompiledShop, states: Ints, state: Ints, jobs_left: Ints, left: Ints
) -> Ints:
    """The least time still needed: by the vehicle, with so few jobs inside, and by each machine."""
    steps, needs = compiled.steps, compiled.needs
    stations, room = steps[0, kernel.STATIONS], steps[0, kernel.MOST_INSIDE]
    after = np.roll(needs, -1, axis=0) * (1 - steps[:, [kernel.LAST]])
    after[0] = 0
    on, ends, queued, finished, _ = np.split(
        states[:, kernel.HEADER :], np.cumsum([stations, stations, room, room]), axis=1
    )
    # Without an output buffer, a blocking part is in the list of finished ones already.
    on = on if steps[0, kernel.OUTPUT_ROOM] else on * (ends != kernel.BLOCKED)
    inside: Any = sum(after[part] for part in in_time((*on.T, *queued.T))) + sum(
        needs[part] for part in in_time(finished.T)
    )
    inside[:, 2:] += np.maximum(ends[:, 1:], 0)
    outside = jobs_left @ needs[compiled.firsts]
    needed = np.zeros(len(state), np.int64)
    for column in in_time(range(needs.shape[1])):
        total = inside[state, column] + outside[left, column]
        np.maximum(needed, total // room if column == 1 else total, out=needed)
    return needed
