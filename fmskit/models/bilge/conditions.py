"""Conditions A and B: which pairs of trips are worth linking, and can be (sections 5.2, 5.3.1)."""

from collections import Counter
from collections.abc import Collection, Iterator
from itertools import permutations

from fmskit.models.bilge.fixed import Arc, FixedSolution
from fmskit.models.bilge.generation import MachineSchedule
from fmskit.models.common.run import in_time


def condition_a(seed: MachineSchedule, solution: FixedSolution) -> dict[Arc, float]:
    """The arcs between different routes whose opportunity cost is negative.

    None of them is in the network yet, or the solution would not be optimal.
    """
    arcs = ((i, j) for one, other in permutations(solution.routes, 2) for i in one for j in other)
    costs = ((arc, solution.opportunity_cost(arc, seed.deadheads[arc])) for arc in arcs)
    return {arc: cost for arc, cost in costs if cost < -1e-6}


def condition_b(
    seed: MachineSchedule, solution: FixedSolution, arcs: Collection[Arc], conflicts: Counter[str]
) -> Iterator[Arc]:
    """The arcs (i, j) for which delaying j's route does not hold up i's.

    Each refusal that is owed to a machine's order counts as a conflict of that machine (6.2).
    """
    operations = seed.operations
    place = {i: n for sequence in seed.sequences.values() for n, i in enumerate(sequence)}
    by_job: dict[str, list[int]] = {}
    for i, operation in operations.items():
        by_job.setdefault(operation.job, []).append(i)
    # What the trips up to i wait for, and what the trips from j on hold up.
    awaited: dict[int, set[int]] = {}
    held_up: dict[int, set[int]] = {}
    for route in solution.routes:
        so_far: set[int] = set()
        for k in route:
            awaited[k] = so_far = so_far | {y for y in by_job[operations[k].job] if y < k}
        so_far = set()
        for r in reversed(route):
            held_up[r] = so_far = so_far | {x for x in by_job[operations[r].job] if x >= r}

    def places(members: set[int], latest: bool) -> dict[str, int]:
        ordered = sorted(members & place.keys(), key=place.__getitem__, reverse=not latest)
        return {operations[member].machine: place[member] for member in ordered}

    last_awaited = {i: places(members, latest=True) for i, members in awaited.items()}
    first_held_up = {j: places(members, latest=False) for j, members in held_up.items()}
    for i, j in in_time(arcs):
        if awaited[i].isdisjoint(held_up[j]):
            machines = [
                m for m, first in first_held_up[j].items() if first < last_awaited[i].get(m, -1)
            ]
            conflicts.update(machines)
            if not machines:
                yield i, j
