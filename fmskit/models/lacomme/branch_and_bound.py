"""The paper's search: depth first over job types, from the cyclic sequence."""

import math
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from fmskit.models.lacomme import kernel
from fmskit.models.lacomme.bounds import Bound, Prefix, Unscheduled, lb1, lb2
from fmskit.models.lacomme.compiled_shop import CompiledShop
from fmskit.models.lacomme.job_types import cyclic_order, job_names
from fmskit.models.lacomme.simulator import Simulation, simulate
from fmskit.models.supervision import progress_bar
from fmskit.problem import fields
from fmskit.problem.errors import InputError
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, rounded

BOUNDS: dict[str, Bound] = {"LB1": lb1, "LB2": lb2}
_NODES_KEPT = 2000
_STATES_REMEMBERED = 150_000
_Counts = tuple[int, ...]


class Node(NamedTuple):
    """A node as drawn: its bound, or a leaf's makespan, and what became of it."""

    types: tuple[int, ...]
    value: Time | float
    fate: str


@dataclass(repr=False)
class SearchTree:
    """What a search found, and its counts.

    ``best`` is optimal if it finished with a valid bound.
    """

    best: Simulation | None = None
    generated: int = 0
    pruned_by_level: Counter[int] = field(default_factory=Counter)
    #: The number of the node that gave the best sequence; 0 is the cyclic start.
    found_at: int = 0
    finished: bool = True
    seconds: float = 0.0
    #: The first nodes, enough to draw a small tree.
    nodes: list[Node] = field(default_factory=list)

    @property
    def makespan(self) -> Time | None:
        """The best makespan found."""
        return self.best.makespan if self.best else None

    @property
    def pruned(self) -> int:
        """The nodes pruned at all levels."""
        return sum(self.pruned_by_level.values())

    def __repr__(self) -> str:
        found = (
            "no sequence"
            if self.makespan is None
            else f"makespan {rounded(self.makespan)} at node {self.found_at:,}"
        )
        return (
            f"{found}; {self.generated:,} nodes generated, {self.pruned:,} "
            f"pruned{'' if self.finished else '; stopped early'}"
        )


class _Brancher:
    """Makes a node's children from the state that it left, never from the start."""

    def __init__(self, shop: Shop) -> None:
        self.shop, self.compiled = shop, CompiledShop(shop)
        types = self.compiled.types
        self.all_jobs = tuple(len(kind.jobs) for kind in types)
        firsts = [kind.route[0].machine for kind in types]
        self.round_trips = [
            shop.loaded_time(shop.depot, m) + shop.empty_time(m, shop.depot) for m in firsts
        ]
        self.start = self.compiled.empty_shop.tobytes()
        self.choices = cache(self._choices)
        # Depth first, the same state with the same jobs left soon comes round again.
        self.moves = lru_cache(_STATES_REMEMBERED)(self._moves)

    def _choices(self, left: _Counts) -> tuple[kernel.Ints, list[tuple[int, _Counts, Unscheduled]]]:
        kinds = [kind for kind, count in enumerate(left) if count]
        choices = []
        for kind in kinds:
            rest = tuple(count - (other == kind) for other, count in enumerate(left))
            jobs = tuple(
                t for t, count in zip(self.compiled.types, rest, strict=True) for _ in range(count)
            )
            choices.append((kind, rest, Unscheduled(self.shop, jobs)))
        return self.compiled.firsts[kinds], choices

    def _moves(self, left: _Counts, state: bytes) -> list[tuple[Any, ...]]:
        """For each type that is left: the jobs and state after it enters, and the run's report."""
        compiled, (jobs, choices) = self.compiled, self.choices(left)
        states = np.frombuffer(bytearray(state * len(jobs)), np.int64).reshape(len(jobs), -1)
        reports = np.zeros((len(jobs), 6), np.int64)
        scratch = compiled.empty_shop.copy()
        kernel.branch(compiled.steps, compiled.trips, states, jobs, reports, scratch)
        outcomes = zip(choices, states, reports.tolist(), strict=True)
        return [(*choice, child.tobytes(), *report) for choice, child, report in outcomes]

    def children(
        self, types: tuple[int, ...], left: _Counts, state: bytes, now: int
    ) -> Iterator[tuple[tuple[int, ...], Prefix | None, _Counts, bytes, int]]:
        """Each child with its prefix, which is ``None`` if the shop deadlocks before it enters."""
        as_time = int if self.compiled.scale == 1 else self.compiled.time
        for move in self.moves(left, state):
            kind, rest, unscheduled, child, entry, inside, first_exit, _, elapsed, drained = move
            longer, found = (*types, kind + 1), None
            if elapsed != kernel.DEADLOCK:
                found = Prefix(
                    longer,
                    as_time(now + entry),
                    self.round_trips[kind],
                    inside == self.shop.max_jobs,
                    as_time(now + (first_exit if first_exit < kernel.NEVER else entry)),
                    None if drained == kernel.DEADLOCK else as_time(now + elapsed + drained),
                    unscheduled,
                )
            yield longer, found, rest, child, now + elapsed


def prefix(shop: Shop, types: Sequence[int]) -> Prefix:
    """What a bound sees when these job types, numbered from 1, enter first."""
    brancher = _Brancher(shop)
    numbers = tuple(fields.count(number, "prefix", 1, len(brancher.all_jobs)) for number in types)
    left, state, now, found = brancher.all_jobs, brancher.start, 0, None
    for depth, number in enumerate(numbers):
        if not left[number - 1]:
            raise InputError(
                f"prefix: the shop has only {brancher.all_jobs[number - 1]} job(s) of type {number}"
            )
        children = brancher.children(numbers[:depth], left, state, now)
        _, found, left, state, now = next(child for child in children if child[0][-1] == number)
        if found is None:
            raise InputError(f"prefix: the shop deadlocks before job {depth + 1} of it can enter")
    if found is None:
        raise InputError("prefix: is empty; give at least one job type")
    return found


def branch_and_bound(
    shop: Shop, bound: str | Bound = "LB2", time_limit: float = 600, progress: bool = True
) -> SearchTree:
    """Search all input sequences, pruning a prefix whose bound exceeds the best makespan so far.

    ``bound`` is ``LB1``, ``LB2``, or a function from a ``Prefix`` to a number.
    """
    estimate = bound if callable(bound) else BOUNDS[fields.member(bound, BOUNDS, "bound", "bound")]
    started, brancher, tree = time.monotonic(), _Brancher(shop), SearchTree()
    kinds, jobs = brancher.compiled.types, len(shop.jobs)
    best = tuple(cyclic_order(kinds))
    start = simulate(shop, job_names(kinds, best)).makespan
    upper_bound = math.inf if start is None else start
    stack = [brancher.children((), brancher.all_jobs, brancher.start, 0)]
    with progress_bar(
        desc=shop.label, unit=" nodes", unit_scale=True, delay=3, disable=not progress
    ) as bar:
        while stack and tree.finished:
            if (child := next(stack[-1], None)) is None:
                stack.pop()
                continue
            types, found, left, state, now = child
            tree.generated += 1
            is_leaf = len(types) == jobs
            known = None if found is None else found.makespan if is_leaf else estimate(found)
            value = math.inf if known is None else known
            if known is None or value > upper_bound:
                fate = "pruned"
                tree.pruned_by_level[len(types)] += 1
            elif not is_leaf:
                fate = "branched"
                stack.append(brancher.children(types, left, state, now))
            elif value < upper_bound:
                fate, best, upper_bound, tree.found_at = "improved", types, value, tree.generated
            else:
                fate = "tied"
            if tree.generated <= _NODES_KEPT:
                tree.nodes.append(Node(types, value, fate))
            if tree.generated % 4096 == 0:
                bar.update(4096)
                tree.finished = time.monotonic() - started < time_limit
    tree.best = None if upper_bound == math.inf else simulate(shop, job_names(kinds, best))
    tree.seconds = time.monotonic() - started
    return tree
