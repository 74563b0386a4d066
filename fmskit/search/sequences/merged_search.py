"""The ``sequence`` method: an exact search that merges prefixes which leave the shop alike.

It goes breadth first, one job at a time. Two prefixes with the same jobs and the same state have
the same future, so only the earlier one goes on. Narrow passes find a good sequence first, so
that the full pass can drop every state whose bound reaches it.
"""

from fmskit.kernels.fifo import NEVER
from fmskit.kernels.fifo_shop import CompiledShop
from fmskit.models.common.run import Run
from fmskit.models.lacomme.job_types import JobType, cyclic_order, job_names, job_types
from fmskit.models.lacomme.simulator import simulate
from fmskit.problem import fields
from fmskit.problem.shop import Shop
from fmskit.search.loading import Loader, tiny_shop
from fmskit.search.sequences.layer import bytes_for_children, first_layer, narrowed, next_layer

#: The nodes that each pass keeps of a layer.
_WIDTHS = (20, 2000, NEVER)
SEQUENCES = Loader(lambda: search_sequences(tiny_shop(), Run(tiny_shop(), "sequence"), 1))


def solve_sequence(shop: Shop, run: Run, memory_mb: int = 600) -> None:
    """The best input sequence under FIFO dispatch. ``optimal`` means best over all sequences."""
    types = job_types(shop)
    fields.count(memory_mb, "memory_mb", least=1)
    _offer(shop, types, run, cyclic_order(types))
    if not SEQUENCES.wait(run):
        return
    if search_sequences(shop, run, memory_mb):
        run.rule_out("Every input sequence deadlocks under FIFO dispatch.")
    else:
        run.setbacks["memory"] = "The memory limit cut the search short."


def search_sequences(shop: Shop, run: Run, memory_mb: int) -> bool:
    """Ever wider passes. Says whether one of them covered every sequence."""
    types, memory = job_types(shop), memory_mb * 10**6
    compiled = CompiledShop(shop, {kind.route: len(kind.jobs) for kind in types})
    if bytes_for_children(first_layer(compiled)) > memory:
        return False
    return any(_search(compiled, run, width, memory) for width in _WIDTHS)


def _offer(shop: Shop, types: list[JobType], run: Run, order: list[int]) -> None:
    names = job_names(types, order)
    if schedule := simulate(shop, names).schedule:
        note = f"Input sequence under FIFO dispatch: {' '.join(names)}."
        run.offer(schedule, note=note, sequence=list(names))


def _search(compiled: CompiledShop, run: Run, width: int, memory: int) -> bool:
    """One pass that keeps at most ``width`` nodes of each layer. Says whether it lost none."""
    ceiling = NEVER if run.value is None else compiled.ticks(run.value)
    layer, lost = first_layer(compiled), NEVER
    history = []
    for _ in compiled.shop.jobs:
        layer, cut = narrowed(layer, width, memory)
        history.append((layer.parent, layer.kind))
        lost, memory = min(lost, cut), memory - layer.parent.nbytes - layer.kind.nbytes
        layer = next_layer(compiled, layer, ceiling)
        # Every better sequence runs through a node that was kept, or through one that was lost.
        if (least := min(int(layer.bound.min(initial=NEVER)), lost, ceiling)) < NEVER:
            run.raise_bound(compiled.time(least))
    if len(layer.bound):
        node, order = int(layer.bound.argmin()), []
        for parents, kinds in reversed([*history[1:], (layer.parent, layer.kind)]):
            order.append(int(kinds[node]) + 1)
            node = int(parents[node])
        _offer(compiled.shop, job_types(compiled.shop), run, order[::-1])
    return lost == NEVER
