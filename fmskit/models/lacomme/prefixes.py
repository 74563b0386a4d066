"""Prefixes for the bounds. Each is simulated on from its parent, by the compiled simulator."""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from fmskit.kernels import fifo
from fmskit.kernels.fifo_shop import CompiledShop
from fmskit.models.lacomme.bounds import Prefix, Unscheduled
from fmskit.models.lacomme.job_types import job_types
from fmskit.problem import fields
from fmskit.problem.errors import InputError
from fmskit.problem.shop import Shop

_STATES_REMEMBERED = 150_000


class Branch(NamedTuple):
    """A node of the search. ``prefix`` is ``None`` if the shop deadlocks before its job enters."""

    types: tuple[int, ...]
    prefix: Prefix | None
    jobs_left: tuple[int, ...]
    state: bytes
    now: int


class Brancher:
    """Makes a node's children, one for each type of which a job is left."""

    def __init__(self, shop: Shop) -> None:
        self.shop, self.types = shop, job_types(shop)
        self.compiled = CompiledShop(shop, {kind.route: len(kind.jobs) for kind in self.types})
        jobs = tuple(len(kind.jobs) for kind in self.types)
        self.root = Branch((), None, jobs, self.compiled.empty_shop.tobytes(), 0)
        firsts = [kind.route[0].machine for kind in self.types]
        self.round_trips = [
            shop.loaded_time(shop.depot, m) + shop.empty_time(m, shop.depot) for m in firsts
        ]
        self.rest = cache(self._rest)
        # Depth first, the same state with the same jobs left soon comes round again.
        self.moves = lru_cache(_STATES_REMEMBERED)(self._moves)

    def _rest(self, left: tuple[int, ...], kind: int) -> tuple[tuple[int, ...], Unscheduled]:
        rest = tuple(count - (other == kind) for other, count in enumerate(left))
        jobs = (t for t, count in zip(self.types, rest, strict=True) for _ in range(count))
        return rest, Unscheduled(self.shop, tuple(jobs))

    def _moves(self, left: tuple[int, ...], state: bytes) -> list[tuple[Any, ...]]:
        kinds = np.flatnonzero(left)
        states = np.frombuffer(bytearray(state * len(kinds)), np.int64).reshape(len(kinds), -1)
        reports = self.compiled.admit(states, kinds, drain=True).tolist()
        outcomes = zip(kinds.tolist(), states, reports, strict=True)
        return [(k, *self.rest(left, k), child.tobytes(), *report) for k, child, report in outcomes]

    def children(self, parent: Branch) -> Iterator[Branch]:
        """In the order of the types."""
        as_time, now = int if self.compiled.scale == 1 else self.compiled.time, parent.now
        for move in self.moves(parent.jobs_left, parent.state):
            kind, rest, unscheduled, state, entry, inside, first_exit, _, elapsed, drained = move
            types, found = (*parent.types, kind + 1), None
            if elapsed != fifo.DEADLOCK:
                is_full = inside == self.shop.max_jobs
                leaves = as_time(now + (first_exit if first_exit < fifo.NEVER else entry))
                end = None if drained == fifo.DEADLOCK else as_time(now + elapsed + drained)
                enters, round_trip = as_time(now + entry), self.round_trips[kind]
                found = Prefix(types, enters, round_trip, is_full, leaves, end, unscheduled)
            yield Branch(types, found, rest, state, now + elapsed)


def prefix(shop: Shop, types: Sequence[int]) -> Prefix:
    """What a bound sees when these job types, numbered from 1, enter first."""
    brancher = Brancher(shop)
    node = brancher.root
    for depth, given in enumerate(types, start=1):
        number = fields.count(given, "prefix", 1, len(brancher.types))
        if not node.jobs_left[number - 1]:
            count = brancher.root.jobs_left[number - 1]
            raise InputError(f"prefix: the shop has only {count} job(s) of type {number}")
        node = next(child for child in brancher.children(node) if child.types[-1] == number)
        if node.prefix is None:
            raise InputError(f"prefix: the shop deadlocks before job {depth} of it can enter")
    if node.prefix is None:
        raise InputError("prefix: is empty; give at least one job type")
    return node.prefix
