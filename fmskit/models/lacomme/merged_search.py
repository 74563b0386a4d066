"""The ``sequence`` method: an exact search that merges prefixes which leave the shop alike.

It goes breadth first, one job at a time. Two prefixes with the same jobs and the same state have
the same future, so only the earlier one goes on. Narrow passes find a good sequence first, so
that the full pass can drop every state whose bound reaches it.
"""

from fmskit.models.lacomme.compiled_shop import CompiledShop
from fmskit.models.lacomme.job_types import JobType, cyclic_order, job_names, job_types
from fmskit.models.lacomme.kernel import NEVER
from fmskit.models.lacomme.layer import first_layer, narrowed, next_layer
from fmskit.models.lacomme.simulator import simulate
from fmskit.models.run import Run
from fmskit.models.warm_up import SEQUENCES
from fmskit.problem import fields
from fmskit.problem.result import Result
from fmskit.problem.shop import Shop


def solve_sequence(shop: Shop, run: Run, memory_mb: int = 600) -> Result:
    """The best input sequence under FIFO dispatch. ``optimal`` means best over all sequences."""
    types = job_types(shop)
    fields.count(memory_mb, "memory_mb", least=1)
    _offer(shop, types, run, cyclic_order(types))
    complete = SEQUENCES.wait(run) and search_sequences(shop, run, memory_mb)
    if run.schedule is None:
        return run.result(
            "Every input sequence deadlocks under FIFO dispatch." if complete else "", complete
        )
    order = [trip.job for trip in run.schedule.moves if trip.job and trip.step == 1]
    limit = "" if run.over else " The memory limit cut the search short."
    return run.result(
        f"Input sequence under FIFO dispatch: {' '.join(order)}.{limit}", sequence=order
    )


def search_sequences(shop: Shop, run: Run, memory_mb: int) -> bool:
    """Ever wider passes. Says whether one of them covered every sequence."""
    compiled = CompiledShop(shop)
    return any(
        _search(shop, compiled, run, width, memory_mb * 10**6) for width in (20, 2000, NEVER)
    )


def _offer(shop: Shop, types: list[JobType], run: Run, order: list[int]) -> None:
    if schedule := simulate(shop, job_names(types, order)).schedule:
        run.offer(schedule)


def _search(shop: Shop, compiled: CompiledShop, run: Run, width: int, memory: int) -> bool:
    """One pass that keeps at most ``width`` nodes of each layer. Says whether it lost none."""
    ceiling = NEVER if run.value is None else compiled.ticks(run.value)
    layer, lost = first_layer(compiled), NEVER
    history = []
    for _ in shop.jobs:
        layer, cut = narrowed(layer, width, memory)
        history.append((layer.parent, layer.kind))
        lost, memory = min(lost, cut), memory - layer.parent.nbytes - layer.kind.nbytes
        following = next_layer(compiled, layer, ceiling, lambda: run.over)
        if following is None:
            return False
        layer = following
        # Every better sequence runs through a node that was kept, or through one that was lost.
        if (least := min(int(layer.bound.min(initial=NEVER)), lost, ceiling)) < NEVER:
            run.raise_bound(compiled.time(least))
    if len(layer.bound):
        node, order = int(layer.bound.argmin()), []
        for parents, kinds in reversed([*history[1:], (layer.parent, layer.kind)]):
            order.append(int(kinds[node]) + 1)
            node = int(parents[node])
        _offer(shop, compiled.types, run, order[::-1])
    return lost == NEVER
