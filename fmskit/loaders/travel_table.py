"""A travel table: station names across and down, in any order."""

import re
from collections.abc import Collection
from typing import TypeVar

from fmskit.loaders.columns import TITLE_ROWS
from fmskit.loaders.sheets import Row, Sheet
from fmskit.problem import fields
from fmskit.problem.errors import InputError
from fmskit.problem.limits import MAX_STATIONS
from fmskit.problem.shop_data import Matrix
from fmskit.problem.times import Time, brief

Place = TypeVar("Place", Row, int)
DEPOT_NAME = re.compile(r"l\W?u|load\W*unload|depot", re.IGNORECASE)


class TravelTable:
    """The rows and columns of a sheet by their stations, matched in any case."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        header, body = _split(sheet)
        margin = min(next(n for n, cell in enumerate(row.cells) if cell != "") for row in body)
        # Some programs write no corner cell, so that the header is one short.
        no_corner = (
            sheet.text(header, margin)
            and _width(header) < min(map(_width, body)) == len(body) + margin + 1
        )
        names = {
            column: sheet.text(header, column)
            for column in range(margin + (not no_corner), _width(header))
        }
        self.rows = self._unique(
            [(sheet.text(row, margin), row, sheet.where(row, margin)) for row in body]
        )
        across = [
            (name, column + bool(no_corner), sheet.where(header, column))
            for column, name in names.items()
        ]
        self.columns = self._unique(across)
        for key, (name, row) in self.rows.items():
            if key not in self.columns:
                listed = fields.listing([name for name, _ in self.columns.values()])
                raise InputError(
                    f"{sheet.where(row, margin)}: station {brief(name)} has a row but no "
                    f"column; the columns are {listed}"
                )
            if _width(row) > max(column for _, column in self.columns.values()) + 1:
                raise InputError(
                    f"{sheet.where(row)}: has more times than there are stations; in a file "
                    "with commas, write decimals with a point"
                )
        for key, (name, _) in self.columns.items():
            if key not in self.rows:
                raise InputError(
                    f"{sheet.where(header)}: station {brief(name)} has a column but no row; add it"
                )

    @staticmethod
    def _unique(labelled: list[tuple[str, Place, str]]) -> dict[str, tuple[str, Place]]:
        if len(labelled) > MAX_STATIONS:
            raise InputError(f"{labelled[-1][2]}: is past the limit of {MAX_STATIONS} stations")
        found = {}
        for name, place, where in labelled:
            if fields.name(name, where).casefold() in found:
                raise InputError(
                    f"{where}: station {brief(name)} stands twice; remove or rename one"
                )
            found[name.casefold()] = (name, place)
        return found

    def stations(self, machines: Collection[str]) -> tuple[str, ...]:
        """The names in the order of the rows, with the load/unload station first."""
        used = {machine.casefold() for machine in machines}
        firsts = list(dict.fromkeys([next(iter(self.rows)), next(iter(self.columns))]))
        idle = [key for key in firsts if key not in used]
        named = [key for key in self.rows if DEPOT_NAME.fullmatch(key) and key not in used]
        depots = named if len(named) == 1 and (len(idle) != 1 or len(firsts) > 1) else idle
        if len(depots) != 1:
            candidates = " or ".join(brief(self.rows[key][0]) for key in firsts)
            cause = "it is not clear which is meant" if depots else "operations use it as a machine"
            raise InputError(
                f"{self.sheet.name}: the first station, {candidates}, must be the load/unload "
                f"station, but {cause}; put that station in the first row and column"
            )
        return tuple(self.rows[key][0] for key in dict.fromkeys([depots[0], *self.rows]))

    def matrix(self, stations: tuple[str, ...]) -> Matrix:
        """The times, with rows and columns in the given order."""
        if self.rows.keys() != {station.casefold() for station in stations}:
            raise InputError(
                f"{self.sheet.name}: must have the stations {fields.listing(stations)}"
            )
        return tuple(tuple(self._time(a, b) for b in stations) for a in stations)

    def _time(self, origin: str, destination: str) -> Time:
        row, column = self.rows[origin.casefold()][1], self.columns[destination.casefold()][1]
        if origin == destination and self.sheet.text(row, column) in ("", "-", "–", "—"):
            return 0
        time = self.sheet.time(row, column, f"from {origin} to {destination}")
        if origin == destination and time:
            raise InputError(
                f"{self.sheet.where(row, column)}: the time from {origin} to itself must be 0"
            )
        return time


def _width(row: Row) -> int:
    return max(column for column, cell in enumerate(row.cells) if cell != "") + 1


def _split(sheet: Sheet) -> tuple[Row, list[Row]]:
    """The header is the row that names most of the rows below it."""
    labels = [
        next(sheet.text(row, n) for n, cell in enumerate(row.cells) if cell != "").casefold()
        for row in sheet.rows
    ]

    def named_below(position: int) -> int:
        row = sheet.rows[position]
        return len(
            {sheet.text(row, n).casefold() for n in range(len(row.cells))}
            & set(labels[position + 1 :])
        )

    position = max(range(min(len(labels), TITLE_ROWS)), key=named_below, default=0)
    if not labels or not named_below(position):
        raise InputError(
            f"{sheet.name}: needs the station names across the top and again down the side, "
            "load/unload station first"
        )
    return sheet.rows[position], sheet.rows[position + 1 :]
