"""The times that machines need between parts of two families."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from fmskit.problem import fields
from fmskit.problem.errors import InputError
from fmskit.problem.limits import MAX_SETUP_CELLS
from fmskit.problem.times import Time, brief, duration

#: The keys of the file that Python cannot have as names.
FILE_KEYS = {"before": "from", "after": "to"}


@dataclass(frozen=True)
class Setup:
    """From a part of one family to one of another: on one machine, or else on all."""

    before: str
    after: str
    time: Time
    machine: str | None = None


def valid_setups(given: object, machines: Collection[str]) -> tuple[Setup, ...]:
    """The setups of a shop, checked against its machines."""
    setups: dict[tuple[str, str, str | None], Setup] = {}
    for position, value in enumerate(fields.items(given or (), "setups"), start=1):
        where = f"setups, entry {position}"
        setup = (
            value if isinstance(value, Setup) else _from_file(fields.mapping(value, where), where)
        )
        before, after = (
            fields.name(setup.before, f"{where}, from"),
            fields.name(setup.after, f"{where}, to"),
        )
        machine = setup.machine
        if machine is not None:
            fields.member(machine, machines, "machine", where)
        if (before, after, machine) in setups:
            raise InputError(
                f"{where}: the setup from {before} to {after} stands twice; remove one"
            )
        setups[before, after, machine] = Setup(before, after, duration(setup.time, where), machine)
    families = {family for key in setups for family in key[:2]}
    tables = len({None, *(machine for *_, machine in setups)})
    if tables * len(families) ** 2 > MAX_SETUP_CELLS:
        raise InputError(
            f"setups: {tables} table(s) of {len(families):,} families are past the limit of "
            f"{MAX_SETUP_CELLS:,} entries; put jobs that are alike into one family"
        )
    return tuple(setups.values())


def _from_file(entry: Mapping, where: str) -> Setup:
    known = "from", "to", "time", "machine"
    for key in (key for key in entry if key not in known):
        raise InputError(f"{where}: unknown key {brief(key)}; {fields.suggestion(key, known)}")
    for key in (key for key in known[:3] if key not in entry):
        raise InputError(f"{where}: the key '{key}' is missing")
    return Setup(entry["from"], entry["to"], entry["time"], entry.get("machine"))
