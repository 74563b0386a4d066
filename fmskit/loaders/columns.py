"""Finds a sheet's header, and gives its rows as records with named fields."""

import difflib
import re
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from fmskit.loaders.sheets import Row, Sheet
from fmskit.problem import fields
from fmskit.problem.errors import InputError
from fmskit.problem.times import Time, brief, coordinate

Value = TypeVar("Value")
TITLE_ROWS = 30
_REMARKS = re.compile(r"|unnamed.*|index|notes?|comments?|remarks?|description")
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_NO_LIMIT = ("", "none", "null", "no limit", "unlimited", "enough", "inf", "∞")


def key_of(heading: object) -> str:
    """A heading as a key: "Empty travel (min)" is ``empty_travel``."""
    return re.sub(r"[\s_-]+", "_", re.sub(r"[(\[].*", "", str(heading)).strip(" :*").lower())


def by_key(
    named: Iterable[tuple[object, Value]], known: Collection[str], what: str, where: str
) -> dict[str, Value]:
    """The known columns or sheets. A near miss is an error; any other is passed over aloud."""
    found: dict[str, Value] = {}
    others = []
    for heading, value in named:
        key = key_of(heading)
        key = next((k for k in (key, key + "s", key.removesuffix("s")) if k in known), key)
        if key in found:
            raise InputError(f"{where}: has two {what}s named '{key}'; remove one")
        if key in known:
            found[key] = value
        elif not _REMARKS.fullmatch(key):
            others.append(heading)
    for heading in others:
        if close := difflib.get_close_matches(key_of(heading), set(known) - set(found), 1, 0.75):
            raise InputError(
                f"{where}: unknown {what} {brief(heading)}; did you mean '{close[0]}'?"
            )
        warnings.warn(f"{where}: the {what} {brief(heading)} is not read", stacklevel=2)
    return found


@dataclass
class Record:
    """A row under a header."""

    sheet: Sheet
    row: Row
    columns: Mapping[str, int]

    def where(self, key: str) -> str:
        """The place of a field."""
        return self.sheet.where(self.row, self.columns.get(key))

    def text(self, key: str) -> str:
        """A field, which may be empty or have no column."""
        return self.sheet.text(self.row, self.columns[key]) if key in self.columns else ""

    def name(self, key: str) -> str:
        """A field that must be filled."""
        if not self.text(key):
            raise InputError(f"{self.where(key)}: the {key} is empty; fill it in")
        return fields.name(self.text(key), self.where(key))

    def time(self, key: str) -> Time:
        """A field as an exact time."""
        return self.sheet.time(self.row, self.columns[key], key)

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
        if not isinstance(number := self.time(key), int):
            raise InputError(
                f"{self.where(key)}, {key}: must be a whole number, not {brief(self.text(key))}"
            )
        return number

    def limit(self, key: str) -> int | None:
        """A whole number, or ``None`` where the field is empty or says that there is no limit."""
        return None if self.text(key).lower() in _NO_LIMIT else self.whole(key)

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


def header_matches(row: Row, required: Sequence[str]) -> int:
    """How many of the required columns a row names."""
    return len({key_of(cell).removesuffix("s") for cell in row.cells} & set(required))


def records(
    sheet: Sheet, required: Sequence[str], optional: Sequence[str] = ()
) -> Iterator[Record]:
    """The rows under the header, which may stand below a title."""
    wanted = f"the header must name {', '.join(required)}"
    if not sheet.rows:
        raise InputError(f"{sheet.name}: is empty; {wanted}")
    header = max(sheet.rows[:TITLE_ROWS], key=lambda row: header_matches(row, required))
    where = sheet.where(header)
    headings = ((cell, column) for column, cell in enumerate(header.cells))
    columns = by_key(headings, [*required, *optional], "column", where)
    for key in required:
        if key not in columns:
            raise InputError(f"{where}: has no column '{key}'; {wanted}")
    for row in sheet.rows[sheet.rows.index(header) + 1 :]:
        _refuse_spilled_cells(sheet, header, row)
        if any(sheet.text(row, column) for column in columns.values()):
            yield Record(sheet, row, columns)


def named_records(
    sheet: Sheet, required: tuple[str, ...], optional: tuple[str, ...] = ()
) -> dict[str, Record]:
    """The rows by the name in the first of their columns."""
    rows: dict[str, Record] = {}
    for row in records(sheet, required, optional):
        name = row.name(required[0])
        if rows.setdefault(name, row) is not row:
            raise InputError(
                f"{row.where(required[0])}: {brief(name)} stands twice; remove or rename one"
            )
    return rows


def _refuse_spilled_cells(sheet: Sheet, header: Row, row: Row) -> None:
    """An unquoted decimal comma splits a number in two, which must not pass for its first half."""
    if sheet.separator != ",":
        return
    named = max(column for column, cell in enumerate(header.cells) if cell != "") + 1
    longer = len(row.cells) > max(len(header.cells), min(len(r.cells) for r in sheet.rows[-3:]))
    if any(row.cells[named:]) or (longer and row.cells[named - 1].isdigit()):
        raise InputError(
            f"{sheet.where(row)}: has more cells than the header has names; "
            "write decimals with a point, and put names with commas in quotes"
        )


def steps_by_owner(rows: Iterable[Record], owner: str) -> dict[str, list[list[Record]]]:
    """For each job or recipe its steps in order, and for each step its rows.

    A name left blank is that of the row above.
    """
    grouped: dict[str, dict[int, list[Record]]] = {}
    spellings: dict[str, str] = {}
    name = ""
    for row in rows:
        name = row.name(owner) if row.text(owner) or not name else name
        if spellings.setdefault(name.casefold(), name) != name:
            earlier = spellings[name.casefold()]
            raise InputError(
                f"{row.where(owner)}: is {brief(name)} the {owner} {brief(earlier)}? Spell it "
                "alike, or rename it"
            )
        steps = grouped.setdefault(name, {})
        step = row.whole("step")
        if not row.text(owner) and step in steps and step != next(reversed(steps)):
            raise InputError(
                f"{row.where(owner)}: step {step} of {name} comes round again; is a new "
                f"{owner}'s name missing here?"
            )
        steps.setdefault(step, []).append(row)
    for name, steps in grouped.items():
        numbers = sorted(steps)
        if (
            numbers[0] > 1
            and numbers == [numbers[0] * n for n in range(1, len(numbers) + 1)]
            and numbers[0] % 5 == 0
        ):
            continue
        for expected, number in enumerate(numbers, start=min(numbers[0], 1)):
            if number != expected:
                raise InputError(
                    f"{steps[number][0].where('step')}: {name} has a step {number} but no "
                    f"step {expected}; add it, or renumber"
                )
    return {name: [steps[number] for number in sorted(steps)] for name, steps in grouped.items()}


def settings(sheet: Sheet | None, known: Collection[str]) -> dict[str, Record]:
    """The rows of a key-and-value sheet that have a value, each as a record with that one field."""
    found: dict[str, Record] = {}
    if sheet is None or not sheet.rows:
        return found
    if any(header_matches(row, ("key", "value")) == 2 for row in sheet.rows[:TITLE_ROWS]):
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
            found[key] = Record(sheet, row.row, {key: row.columns["value"]})
    return found
