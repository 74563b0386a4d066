"""Travel times that stand beside a benchmark file, whose machines have only numbers."""

import re

from fmskit.loaders.depot import find_depot
from fmskit.loaders.notes import note
from fmskit.loaders.sheets import Sheet
from fmskit.loaders.travel_table import TravelTable, with_names
from fmskit.loaders.units import Clock
from fmskit.problem import fields
from fmskit.problem.errors import InputError
from fmskit.problem.shop import Shop

_NUMBERED = re.compile(r"(?i)(?:m|machine)?\W?(\d+)")


def with_layout(shop: Shop, sheet: Sheet, depot: str) -> Shop:
    """The shop with these travel times, and the benchmarks' 2 vehicles."""
    table = TravelTable(with_names(sheet, shop.stations))
    names, count = table.names, len(shop.machines)
    if len(names) != count + 1:
        raise InputError(
            f"{sheet.name}: has {len(names)} stations, but {shop.name} needs {count + 1}: the "
            "load/unload station, and then each machine"
        )
    numbers = {name: int(m[1]) for name in names if (m := _NUMBERED.fullmatch(name))}
    numbered = sorted(numbers, key=numbers.__getitem__)[-count:]
    first = find_depot(names, numbered if len(numbered) == count else (), sheet.name, depot, False)
    machines = [name for name in names if name != first]
    if set(machines) == set(numbered):
        machines = numbered
    if tuple(machines) != shop.machines:
        note(
            f"{sheet.name}: {fields.listing(machines)} are taken as {fields.listing(shop.machines)}"
        )
    clock = Clock()
    travel = table.matrix([first, *machines], clock)
    if clock.unit:
        note(f"No unit is named for the processing times, so it is {clock.unit} too")
    return shop.with_settings(travel=travel, vehicles=2, time_unit=clock.unit)
