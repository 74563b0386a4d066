"""Which station of a travel table is the load/unload station."""

import re
from collections.abc import Collection, Sequence

from fmskit.loaders.notes import note
from fmskit.problem import fields
from fmskit.problem.errors import InputError, control
from fmskit.problem.frames import DEPOT_NAME
from fmskit.problem.times import brief

_LIKE_A_DEPOT = re.compile(
    r"(?i)(i\W?o|in\W*out|input\W*output|as\W?rs|warehouse|stor(e|es|age)|stock|dock|gate|home|base"
    r"|start|entry|entrance|receiving|load(ing)?|lul)\b.*|[a-z ]*0"
)
_LIKE_A_MACHINE = re.compile(
    r"(?i).*(lathe|mill|drill|saw|press|oven|furnace|grind|weld|paint|wash|polish|cnc|machine"
    r"|laser|punch|cut|deburr|inspect|assembl|robot).*|m\W*\d+"
)


def find_depot(
    stations: Sequence[str], used: Collection[str], where: str, given: str, is_ours: bool
) -> str:
    """The one that is given, or known by its name, or first where nothing speaks against that.

    Tables that the kit has written (``is_ours``) have it first, whatever its name.
    """
    machines = {machine.casefold() for machine in used}
    idle = [name for name in stations if name.casefold() not in machines]
    if given:
        return _given(given, stations, idle, where)
    first, named = stations[0], [*filter(DEPOT_NAME.fullmatch, idle)]
    likely = named or [name for name in idle if _LIKE_A_DEPOT.fullmatch(name) and not is_ours]
    if len(likely) == 1 or first in likely:
        depot = first if first in likely else likely[0]
    elif not likely and first in idle and (is_ours or _can_only_be_first(stations, idle)):
        depot = first
    else:
        unused = f"no operation uses {fields.listing(idle)}" if idle else "operations use them all"
        raise InputError(
            f"{where}: it is not clear which is the load/unload station ({unused}); call it LU, "
            f"or name it with {control('depot', 'NAME')}"
        )
    if named != [depot]:
        note(f"{where}: {brief(depot)} is taken as the load/unload station")
    return depot


def _can_only_be_first(stations: Sequence[str], idle: Collection[str]) -> bool:
    """People put it first or last, and do not call it a lathe."""
    last_may_be = stations[-1] in idle and not _LIKE_A_MACHINE.fullmatch(stations[-1])
    is_other_named = any(map(DEPOT_NAME.fullmatch, stations))
    return not (last_may_be or is_other_named or _LIKE_A_MACHINE.fullmatch(stations[0]))


def _given(given: str, stations: Sequence[str], idle: Collection[str], where: str) -> str:
    alike = [name for name in stations if name.casefold() == given.casefold()]
    if not alike:
        raise InputError(
            f"{where}: has no station {brief(given)} to be the load/unload station; it has "
            f"{fields.listing(stations)}"
        )
    if alike[0] not in idle:
        raise InputError(
            f"{where}: {brief(given)} cannot be the load/unload station, as operations use it as a "
            "machine; remove those, since loading takes no operation"
        )
    return alike[0]
