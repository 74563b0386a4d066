"""A table of setups: a row for each, or a matrix from the row's family to the column's."""

from collections.abc import Collection

from fmskit.loaders.columns import TITLE_ROWS, Record, header_matches, records
from fmskit.loaders.headings import first_unit
from fmskit.loaders.notes import note, warn
from fmskit.loaders.sheets import Sheet
from fmskit.loaders.units import Clock
from fmskit.problem.errors import InputError
from fmskit.problem.setups import Setup
from fmskit.problem.times import brief

_COLUMNS = ("from", "to", "time")


def read_setups(
    sheet: Sheet, families: Collection[str], machines: Collection[str], clock: Clock
) -> list[Setup]:
    """The setups of a sheet. One in neither form may be about something else."""
    spellings = {family.casefold(): family for family in families}

    def family(name: str) -> str:
        if name not in families and name.casefold() not in spellings:
            note(f"{sheet.name}: no job is of the family {brief(name)}")
        return name if name in families else spellings.get(name.casefold(), name)

    if any(header_matches(row, _COLUMNS, {}) > 1 for row in sheet.rows[:TITLE_ROWS]):
        return [
            Setup(
                family(row.name("from")),
                family(row.name("to")),
                row.time("time"),
                row.one_of("machine", machines, "the shop") if row.text("machine") else None,
            )
            for row in records(sheet, _COLUMNS, ("machine",), clock)
        ]
    for top, header in enumerate(sheet.rows[:TITLE_ROWS]):
        across = [
            n for n in range(1, len(header.cells)) if sheet.label(header, n).casefold() in spellings
        ]
        if len(across) > 1:
            return _matrix(sheet, top, across, spellings, clock)
    warn(f"{sheet.name}: is not read, since it has no columns from, to and time")
    return []


def _matrix(
    sheet: Sheet, top: int, across: list[int], spellings: dict[str, str], clock: Clock
) -> list[Setup]:
    header, setups = sheet.rows[top], []
    about = *sheet.labels(sheet.rows[:top]), sheet.label(header, 0), sheet.title
    unit = {"time": first_unit(about)}
    for row in sheet.rows[top + 1 :]:
        name = sheet.labels([row])[0]
        if name.casefold() not in spellings:
            raise InputError(
                f"{sheet.where(row)}: no job is of the family {brief(name)}; mend or remove it"
            )
        for column in (n for n in across if sheet.text(row, n) not in ("", "-")):
            time = Record(sheet, row, {"time": column}, clock, unit).time("time")
            setups.append(
                Setup(
                    spellings[name.casefold()],
                    spellings[sheet.label(header, column).casefold()],
                    time,
                )
            )
    return setups
