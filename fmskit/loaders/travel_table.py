"""A travel table: station names across and down, in any order; or a bare matrix."""

import re
from collections.abc import Sequence
from itertools import product
from typing import TypeVar

from fmskit.loaders.columns import TITLE_ROWS
from fmskit.loaders.headings import REMARKS, first_unit, key_of
from fmskit.loaders.notes import note
from fmskit.loaders.sheets import BLANKS, Row, Sheet, is_number
from fmskit.loaders.units import Clock
from fmskit.problem import fields
from fmskit.problem.errors import InputError
from fmskit.problem.limits import MAX_STATIONS
from fmskit.problem.shop_data import Matrix
from fmskit.problem.times import Time, brief

Place = TypeVar("Place", Row, int)
_LENGTH = re.compile(r"(?i)(?:[(\[] *|\bin )(k?m|met(?:er|re)s?|ft|feet)\b")
_NO_STATION = re.compile(rf"{REMARKS.pattern}|no|nr|#|id|number|totals?|sum")
_MARGIN = 5


class TravelTable:
    """The rows and columns of a sheet by their stations, matched in any case."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        position, margin = _names_stand_at(sheet)
        header, self.titles = sheet.rows[position], sheet.rows[:position]
        body = [row for row in sheet.rows[position + 1 :] if self._is_station(row, margin)]
        self.titles += [row for row in sheet.rows[position + 1 :] if row not in body]
        if not body:
            raise InputError(f"{sheet.where(header)}: has no travel times under it")
        # Some programs write no corner cell, so that the header is one short.
        no_corner = bool(
            sheet.label(header, margin)
            and _width(header) < min(map(_width, body)) == len(body) + margin + 1
            and sheet.label(header, margin).casefold() == sheet.label(body[0], margin).casefold()
        )
        self.corner = "" if no_corner else sheet.label(header, margin)
        self.rows = _unique(
            [(sheet.text(row, margin), row, sheet.where(row, margin)) for row in body]
        )
        across = []
        for column in range(max(map(_width, [header, *body]))):
            name = sheet.label(header, column - no_corner) if column >= no_corner else ""
            if column != margin and name.casefold() in self.rows:
                across.append((name, column, sheet.where(header, column)))
            elif column != margin:
                self._pass_over(name, column, column > margin, header, body)
        self.columns = _unique(across)
        for key, (name, row) in self.rows.items():
            if key not in self.columns:
                listed = fields.listing([name for name, _ in self.columns.values()])
                raise InputError(
                    f"{sheet.where(row, margin)}: station {brief(name)} has a row but no "
                    f"column; the columns are {listed}"
                )

    def _is_station(self, row: Row, margin: int) -> bool:
        name = self.sheet.label(row, margin)
        is_total = re.fullmatch(r"totals?|sum", name, re.I)
        if is_total or not any(
            is_number(cell) for cell in row.cells[:margin] + row.cells[margin + 1 :]
        ):
            note(f"{self.sheet.where(row)}: is not read")
            return False
        return True

    def _pass_over(
        self, name: str, column: int, follows: bool, header: Row, body: list[Row]
    ) -> None:
        """A column that names no station, unless it looks like one, or like half a decimal."""
        sheet = self.sheet
        numbered = [row for row in body if is_number(sheet.label(row, column))]
        if (
            follows
            and name
            and not _NO_STATION.fullmatch(key_of(name))
            and len(numbered) > len(body) / 2
        ):
            self._refuse_unmatched(name, header)
        if follows and numbered and (not name or (sheet.separator == "," and numbered != body)):
            raise InputError(
                f"{sheet.where(numbered[0])}: has more times than there are stations; in a file "
                "with commas, write decimals with a point"
            )
        if any(sheet.label(row, column) for row in body):
            called = brief(name) if name else column + 1
            note(f"{sheet.where(header)}: the column {called} is not read")

    def _refuse_unmatched(self, name: str, header: Row) -> None:
        across = {self.sheet.label(header, n).casefold() for n in range(len(header.cells))}
        for key, (station, row) in self.rows.items():
            if key not in across:
                raise InputError(
                    f"{self.sheet.where(row)}: station {brief(station)} has a row but no column, "
                    f"and {brief(name)} a column but no row; spell them alike"
                )
        raise InputError(
            f"{self.sheet.where(header)}: station {brief(name)} has a column but no row; add it"
        )

    @property
    def names(self) -> list[str]:
        """The stations in the order of the rows."""
        return [name for name, _ in self.rows.values()]

    def matrix(self, stations: Sequence[str], clock: Clock) -> Matrix:
        """The times, with rows and columns in the given order."""
        sheet = self.sheet
        if self.rows.keys() != {station.casefold() for station in stations}:
            raise InputError(f"{sheet.name}: must have the stations {fields.listing(stations)}")
        about = [self.corner, *sheet.labels(self.titles), sheet.title]
        unit = first_unit(about)
        for words in () if unit else about:
            if (length := _LENGTH.search(words)) and (
                length[1] != "m" or "time" not in words.lower()
            ):
                raise InputError(
                    f"{sheet.name}: {brief(words)} says that these are distances; divide them by "
                    "the vehicles' speed, and name the unit of time, as in (min)"
                )
        return tuple(
            tuple(clock.convert(self._time(a, b), unit, sheet.name, sheet.name) for b in stations)
            for a in stations
        )

    def _time(self, origin: str, destination: str) -> Time:
        row, column = self.rows[origin.casefold()][1], self.columns[destination.casefold()][1]
        if origin == destination and self.sheet.text(row, column) in BLANKS:
            return 0
        time = self.sheet.time(row, column, f"from {origin} to {destination}")
        if origin == destination and time:
            raise InputError(
                f"{self.sheet.where(row, column)}: the time from {origin} to itself must be 0"
            )
        return time


def with_names(sheet: Sheet, stations: Sequence[str]) -> Sheet:
    """A bare matrix with these stations written beside it. Any other sheet stays as it is."""
    rows = [row for row in sheet.rows if sum(map(is_number, row.cells)) > 1]
    margin = min((n for row in rows for n, cell in enumerate(row.cells) if cell != ""), default=0)
    is_bare = rows and all(all(map(is_number, row.cells[margin : _width(row)])) for row in rows)
    if not is_bare or not re.fullmatch(r"0([.,]0*)?", sheet.label(rows[0], margin)):
        return sheet
    if {_width(row) - margin for row in rows} | {len(rows)} != {len(stations)}:
        raise InputError(
            f"{sheet.name}: has {len(rows)} rows of {_width(rows[0]) - margin} times, but needs "
            f"{len(stations)} of {len(stations)}: the load/unload station, and then each machine"
        )
    note(f"{sheet.name}: has no names, so its rows are taken as {fields.listing(stations)}")
    titles = [row for row in sheet.rows if row.number < rows[0].number]
    header = Row(rows[0].number, ["", *stations])
    named = [
        Row(row.number, [at, *row.cells[margin:]]) for at, row in zip(stations, rows, strict=True)
    ]
    return Sheet(sheet.name, [*titles, header, *named], sheet.separator, sheet.title)


def _unique(labelled: list[tuple[str, Place, str]]) -> dict[str, tuple[str, Place]]:
    if len(labelled) > MAX_STATIONS:
        raise InputError(f"{labelled[-1][2]}: is past the limit of {MAX_STATIONS} stations")
    found = {}
    for name, place, where in labelled:
        if fields.name(name, where).casefold() in found:
            raise InputError(f"{where}: station {brief(name)} stands twice; remove or rename one")
        found[name.casefold()] = (name, place)
    return found


def _width(row: Row) -> int:
    return max(column for column, cell in enumerate(row.cells) if cell != "") + 1


def _names_stand_at(sheet: Sheet) -> tuple[int, int]:
    """The row that names most of what stands in one column below it, and that column."""
    rows = sheet.rows[: TITLE_ROWS + MAX_STATIONS + 1]
    filled = sorted({n for row in rows for n, cell in enumerate(row.cells) if cell != ""})
    down = {
        n: [sheet.label(row, n).casefold() for row in rows]
        for n in filled[:_MARGIN] + filled[-_MARGIN:]
    }
    across = [{label.casefold() for label in sheet.labels([row])} for row in rows[:TITLE_ROWS]]

    def named_below(place: tuple[int, int]) -> tuple[bool, int]:
        shared = across[place[0]] & set(down[place[1]][place[0] + 1 :])
        # Times can coincide by chance, so words go before numbers.
        return len(shared) > 1 and not all(map(is_number, shared)), len(shared)

    best = max(product(range(len(across)), down), key=named_below, default=None)
    if best is None or not named_below(best)[1]:
        raise InputError(
            f"{sheet.name}: needs the station names across the top and again down the side"
        )
    return best
