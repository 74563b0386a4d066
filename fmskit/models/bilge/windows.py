"""How far trips and operations can slide (section 5.3).

Each limit is a longest path through a network of precedences. With jobs and machines alone it
gives the earliest and latest completions; with jobs and routes, the handling times (5.4, 5.5);
with all three, the largest adjustments (5.6 to 5.13), which the thesis finds by recursion.
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any

from fmskit.models.bilge.generation import MachineSchedule
from fmskit.problem.times import Time

#: The start of trip i is ("ST", i), and the completion of operation i is ("c", i).
Event = tuple[str, int]
Times = dict[Event, Time]
#: The second event comes at least so long after the first.
Precedence = tuple[Event, Event, Time]


def job_precedences(seed: MachineSchedule) -> Iterator[Precedence]:
    """A trip lies in its window: after the previous operation, and in time for its own (4.2)."""
    for i, operation in seed.operations.items():
        yield ("ST", i), ("c", i), operation.trip + operation.time
        if operation.step > 1:
            yield ("c", i - 1), ("ST", i), 0


def machine_precedences(seed: MachineSchedule) -> Iterator[Precedence]:
    """Each machine keeps its order."""
    for sequence in seed.sequences.values():
        for first, second in pairwise(sequence):
            yield ("c", first), ("c", second), seed.operations[second].time


def link(seed: MachineSchedule, first: int, second: int) -> Precedence:
    """One vehicle makes the first trip and then the second (4.6)."""
    return (
        ("ST", first),
        ("ST", second),
        seed.operations[first].trip + seed.deadheads[first, second],
    )


def route_precedences(
    seed: MachineSchedule, routes: Iterable[Iterable[int]]
) -> Iterator[Precedence]:
    """Each route on hand is preserved."""
    return (link(seed, *arc) for route in routes for arc in pairwise(route))


class Network:
    """Precedences without a cycle, in an order in which one pass settles them all."""

    def __init__(self, order: Mapping[Event, Any], precedences: Iterable[Precedence]) -> None:
        self.precedences = sorted(precedences, key=lambda precedence: order[precedence[0]])

    def pushed(self, times: Mapping[Event, Time]) -> Times:
        """The earliest times that obey the network and are nowhere before the given ones."""
        later = dict(times)
        for first, second, gap in self.precedences:
            if later[second] < later[first] + gap:
                later[second] = later[first] + gap
        return later

    def pulled(self, times: Mapping[Event, Time]) -> Times:
        """The latest times that obey the network and are nowhere after the given ones."""
        earlier = dict(times)
        for first, second, gap in reversed(self.precedences):
            if earlier[first] > earlier[second] - gap:
                earlier[first] = earlier[second] - gap
        return earlier

    def leads(self, source: Event, target: Event) -> bool:
        """Whether a chain of precedences runs from one event to the other."""
        reached = {source}
        for first, second, _ in self.precedences:
            if first in reached:
                reached.add(second)
        return target in reached
