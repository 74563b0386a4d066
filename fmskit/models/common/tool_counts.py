"""Simple counts that show why a shop's tools cannot suffice."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction

from fmskit.models.common.run import in_time
from fmskit.problem.fields import listing
from fmskit.problem.jobs import Option
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, rounded

Options = tuple[Option, ...]
_MOST_GROUPS = 200


def tools_can_bind(shop: Shop) -> bool:
    """Whether the shop limits tool copies or magazine slots at all."""
    copies = any(tool.copies is not None for tool in shop.tools.values())
    return copies or (bool(shop.tools) and shop.magazine_slots is not None)


def tool_shortage(shop: Shop) -> str:
    """The first count that rules out every schedule, in words; empty if there is none."""
    if not tools_can_bind(shop):
        return ""
    operations = [ops for job in shop.jobs for ops in job.operations if all(o.tool for o in ops)]
    counts = (_forced_copies, _single_operations, _tool_groups, _magazine_groups)
    return next((reason for count in counts for reason in count(shop, operations)), "")


def _copies(shop: Shop, tool: str | None, work: Time) -> int:
    return math.ceil(Fraction(work, shop.tools[tool or ""].life))


def _forced_copies(shop: Shop, operations: list[Options]) -> Iterator[str]:
    work: dict[tuple[str, str], Time] = defaultdict(int)
    for options in operations:
        if len({(option.machine, option.tool) for option in options}) == 1:
            work[options[0].machine, options[0].tool or ""] += min(o.time for o in options)
    copies = {(machine, tool): _copies(shop, tool, time) for (machine, tool), time in work.items()}
    for name, kind in in_time(shop.tools.items()):
        needed = sum(count for (_, tool), count in copies.items() if tool == name)
        if kind.copies is not None and needed > kind.copies:
            yield f"Tool {name} needs at least {needed} copies, but has {kind.copies}."
    for magazine in in_time(shop.machines):
        slots = sum(
            n * shop.tools[tool].slots for (at, tool), n in copies.items() if at == magazine
        )
        if shop.magazine_slots is not None and slots > shop.magazine_slots:
            yield (
                f"The magazine of {magazine} needs at least {slots} slots, but has "
                f"{shop.magazine_slots}."
            )


def _single_operations(shop: Shop, _: list[Options]) -> Iterator[str]:
    def obstacle(option: Option) -> str:
        if option.tool is None:
            return ""
        tool, copies = shop.tools[option.tool], _copies(shop, option.tool, option.time)
        if tool.copies is not None and copies > tool.copies:
            return f"tool {option.tool} would need {copies} copies but has {tool.copies}"
        if shop.magazine_slots is not None and copies * tool.slots > shop.magazine_slots:
            slots = f"{copies * tool.slots} slots but has {shop.magazine_slots}"
            return f"the magazine of {option.machine} would need {slots}"
        return ""

    for job in in_time(shop.jobs):
        for step, options in enumerate(job.operations, start=1):
            if all(obstacles := list(map(obstacle, options))):
                yield (
                    f"{job.name} step {step} cannot be done: {'; '.join(dict.fromkeys(obstacles))}."
                )


def _groups(
    operations: list[Options], key: Callable[[Option], str]
) -> Iterator[tuple[list[str], list[Options]]]:
    """Sets of tools or machines, each with the operations that cannot do without it."""
    needs = [frozenset(map(key, options)) for options in operations]
    groups = sorted(dict.fromkeys(needs), key=len)[:_MOST_GROUPS]
    for group in in_time([*groups, frozenset().union(*needs)] if needs else ()):
        yield (
            sorted(group),
            [ops for ops, need in zip(operations, needs, strict=True) if need <= group],
        )


def _tool_groups(shop: Shop, operations: list[Options]) -> Iterator[str]:
    for names, confined in _groups(operations, lambda option: option.tool or ""):
        tools = [shop.tools[name] for name in names]
        if all(tool.copies is not None for tool in tools):
            lasts = sum(tool.life * (tool.copies or 0) for tool in tools)
            work = sum(min(option.time for option in options) for options in confined)
            if work > lasts:
                yield (
                    f"The work that needs tool {' or '.join(names)} takes at least "
                    f"{rounded(work)}, but all copies together last {rounded(lasts)}."
                )


def _magazine_groups(shop: Shop, operations: list[Options]) -> Iterator[str]:
    def slots_worn(option: Option) -> Fraction:
        tool = shop.tools[option.tool or ""]
        return Fraction(option.time * tool.slots, tool.life)

    for machines, confined in _groups(operations, lambda option: option.machine):
        needed = math.ceil(sum(min(map(slots_worn, options)) for options in confined))
        if shop.magazine_slots is not None and needed > shop.magazine_slots * len(machines):
            yield (
                f"The work of {listing(machines)} needs at least {needed} magazine slots, "
                f"but there are {shop.magazine_slots * len(machines)}."
            )
