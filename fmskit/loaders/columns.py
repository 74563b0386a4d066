"""Finds a sheet's header, and gives its rows as records with named fields."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from fmskit.loaders.headings import (
    COLUMNS,
    by_key,
    first_unit,
    key_of,
    meaning,
    unit_named,
    unit_of,
)
from fmskit.loaders.notes import note
from fmskit.loaders.sheets import Row, Sheet, is_number
from fmskit.loaders.units import Clock
from fmskit.problem import fields
from fmskit.problem.errors import InputError, control
from fmskit.problem.times import Time, brief, coordinate

TITLE_ROWS = 30
OPERATION_COLUMNS = ("job", "step", "machine", "time")
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
NO_LIMIT = ("", "none", "null", "no limit", "unlimited", "enough", "inf", "infinity", "∞", "-")


@dataclass
class Record:
    """A row under a header. Its machine may stand in another sheet."""

    sheet: Sheet
    row: Row
    columns: Mapping[str, int]
    clock: Clock = field(default_factory=Clock)
    units: Mapping[str, str] = field(default_factory=dict)
    elsewhere: "Record | None" = None
    header: Row | None = None

    def heading(self, key: str) -> str:
        """What the user calls a field."""
        return self.sheet.label(self.header, self.columns[key]) if self.header else key

    def where(self, key: str) -> str:
        """The place of a field."""
        if self.elsewhere and key in self.elsewhere.columns:
            return self.elsewhere.where(key)
        return self.sheet.where(self.row, self.columns.get(key))

    def text(self, key: str) -> str:
        """A field, which may be empty or have no column."""
        if key in self.columns:
            return self.sheet.text(self.row, self.columns[key])
        return self.elsewhere.text(key) if self.elsewhere else ""

    def name(self, key: str) -> str:
        """A field that must be filled."""
        if not self.text(key):
            raise InputError(f"{self.where(key)}: the {key} is empty; fill it in")
        return fields.name(self.text(key), self.where(key))

    def number(self, key: str) -> Time:
        """A field as an exact number that is not negative."""
        return self.sheet.time(self.row, self.columns[key], key)

    def time(self, key: str) -> Time:
        """A field as an exact time, in the unit of the whole."""
        own = unit_named(self.text("time_unit")) if key == "time" else ""
        what = f"'{key}' in {self.sheet.name}"
        return self.clock.convert(
            self.number(key), own or self.units.get(key, ""), what, self.where(key)
        )

    def coordinate(self, key: str) -> Time:
        """A field as an exact number of either sign."""
        return self.sheet.time(self.row, self.columns[key], key, coordinate)

    def truth(self, key: str) -> bool:
        """A field that says yes or no. An empty one says no."""
        return _TRUTHS[
            fields.member(self.text(key).lower() or "no", _TRUTHS, "value", self.where(key))
        ]

    def whole(self, key: str) -> int:
        """A field as a whole number."""
        if not isinstance(number := self.number(key), int):
            raise InputError(
                f"{self.where(key)}, {key}: must be a whole number, not {brief(self.text(key))}"
            )
        return number

    def limit(self, key: str) -> int | None:
        """A whole number, or ``None`` where the field is empty or says that there is no limit."""
        return None if self.text(key).lower() in NO_LIMIT else self.whole(key)

    def one_of(
        self, key: str, names: Collection[str], source: str, given: str | None = None
    ) -> str:
        """A field that names something listed in ``source``, in any case."""
        word = given or self.name(key)
        if word in names:
            return word
        alike = [name for name in names if name.casefold() == word.casefold()]
        if len(alike) != 1:
            missing = f"{key} {brief(word)} is not in {source}; it has {fields.listing(names)}"
            raise InputError(f"{self.where(key)}: {missing}")
        return alike[0]


def header_matches(
    row: Row, required: Sequence[str], usual: Mapping[str, str], chosen: Collection[str] = ()
) -> int:
    """How many of the required columns a row names."""
    picked = {heading.casefold() for heading in chosen}
    keys = {meaning(cell, required, usual)[0] for cell in row.cells} - {""}
    return len(keys) + sum(str(cell).casefold() in picked for cell in row.cells)


def records(
    sheet: Sheet,
    required: Sequence[str],
    optional: Sequence[str] = (),
    clock: Clock | None = None,
    chosen: Mapping[str, str] | None = None,
) -> Iterator[Record]:
    """The rows under the header, which may stand below a title.

    A table of operations may have other headings: the usual ones, and those that are ``chosen``.
    """
    wanted, chosen, clock = (
        f"the header must name {', '.join(required)}",
        chosen or {},
        clock or Clock(),
    )
    usual = COLUMNS if required == OPERATION_COLUMNS else {}
    if not sheet.rows:
        raise InputError(f"{sheet.name}: is empty; {wanted}")
    header = max(
        sheet.rows[:TITLE_ROWS],
        key=lambda row: header_matches(row, required, usual, chosen.values()),
    )
    where, top = sheet.where(header), sheet.rows.index(header)
    found = f"its headings are {fields.listing(sheet.labels([header]))}"
    for key, heading in chosen.items():
        fields.member(key, [*required, *optional], "column", "columns")
        if not any(heading.casefold() in (str(c).casefold(), key_of(c)) for c in header.cells):
            raise InputError(f"{where}: has no column {brief(heading)} for '{key}'; {found}")
    headings = ((cell, column) for column, cell in enumerate(header.cells))
    columns = by_key(headings, [*required, *optional], "column", where, usual, chosen, required)
    for key in required:
        if key not in columns:
            name_it = f"{found}; name it with {control('columns', f'{key}=HEADING')}"
            raise InputError(f"{where}: has no column '{key}'; {name_it if usual else wanted}")
    body = sheet.rows[top + 1 :]
    units = _units(sheet, top, columns)
    if body and all(unit_named(cell.strip("()[]")) for cell in sheet.labels(body[:1])):
        below, *body = body
        units |= {k: unit_named(sheet.label(below, n).strip("()[]")) for k, n in columns.items()}
    if "time_unit" in columns and not all(
        unit_named(label) for row in body if (label := sheet.label(row, columns["time_unit"]))
    ):
        note(f"{where}: the column {brief(header.cells[columns.pop('time_unit')])} is not read")
    for row in body:
        _look_beside_the_header(sheet, header, row)
        if any(sheet.text(row, column) for column in columns.values()):
            yield Record(sheet, row, columns, clock, units, header=header)


def _units(sheet: Sheet, top: int, columns: Mapping[str, int]) -> dict[str, str]:
    """The unit that each column's heading names, or else the title above the table."""
    titles = [*sheet.labels(sheet.rows[:top]), sheet.title]
    about_time = (title for title in titles if re.search(r"(?i)time|duration|[(\[]", title))
    common = first_unit(about_time)
    return {key: unit_of(sheet.rows[top].cells[n]) or common for key, n in columns.items()}


def named_records(
    sheet: Sheet,
    required: tuple[str, ...],
    optional: tuple[str, ...] = (),
    clock: Clock | None = None,
) -> dict[str, Record]:
    """The rows by the name in the first of their columns."""
    rows: dict[str, Record] = {}
    for row in records(sheet, required, optional, clock):
        name = row.name(required[0])
        if rows.setdefault(name, row) is not row:
            raise InputError(
                f"{row.where(required[0])}: {brief(name)} stands twice; remove or rename one"
            )
    return rows


def _look_beside_the_header(sheet: Sheet, header: Row, row: Row) -> None:
    """An unquoted decimal comma splits a number in two, which must not pass for its first half."""
    named = max(column for column, cell in enumerate(header.cells) if cell != "") + 1
    if sheet.separator == ",":
        longer = len(row.cells) > max(len(header.cells), min(len(r.cells) for r in sheet.rows[-3:]))
        beyond = [cell for cell in row.cells[named:] if cell]
        last = sheet.label(row, named - 1)
        is_remark = beyond and not is_number(beyond[0])
        if (beyond and not is_remark) or (longer and not is_remark and last.isdigit()):
            raise InputError(
                f"{sheet.where(row)}: has more cells than the header has names; "
                "write decimals with a point, and put names with commas in quotes"
            )
    for column, cell in enumerate(row.cells):
        if cell != "" and not sheet.label(header, column):
            what = f"column {column + 1} has no heading, and is not read"
            note(f"{sheet.name}: {what}", f"{sheet.name} {column}")


def settings(sheet: Sheet | None, known: Collection[str]) -> dict[str, Record]:
    """The rows of a key-and-value sheet that have a value, each as a record with that one field."""
    found: dict[str, Record] = {}
    if sheet is None or not sheet.rows:
        return found
    if any(header_matches(row, ("key", "value"), {}) == 2 for row in sheet.rows[:TITLE_ROWS]):
        rows = list(records(sheet, ("key", "value")))
    else:
        rows = [Record(sheet, row, {"key": 0, "value": 1}) for row in sheet.rows]
        rows = [r for r in rows if r.text("value") or key_of(r.text("key")) in known]
        rows = rows[1:] if rows and key_of(rows[0].text("value")) == "value" else rows
    for row in rows:
        key = key_of(row.name("key"))
        if key not in known:
            raise InputError(
                f"{row.where('key')}: unknown setting {brief(row.text('key'))}; "
                f"{fields.suggestion(key, known)}"
            )
        if key in found:
            raise InputError(f"{row.where('key')}: the setting '{key}' stands twice; remove one")
        if row.text("value"):
            unit = {key: unit_of(row.text("key"))}
            found[key] = Record(sheet, row.row, {key: row.columns["value"]}, units=unit)
    return found


def clock_of(given: Mapping[str, Record]) -> Clock:
    """The clock of a reading with these settings, which then use it too."""
    clock = Clock(given["time_unit"].text("time_unit") if "time_unit" in given else "")
    for row in given.values():
        row.clock = clock
    return clock
