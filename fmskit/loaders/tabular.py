"""Tells which of some tables is which: CSV files, workbook sheets or DataFrames."""

from collections.abc import Mapping
from typing import Any

from fmskit.loaders import wide_form
from fmskit.loaders.columns import OPERATION_COLUMNS, TITLE_ROWS, header_matches
from fmskit.loaders.headings import COLUMNS, SHEETS, by_key, key_of, meaning
from fmskit.loaders.json_form import located
from fmskit.loaders.line_tables import LINE_SHEETS, line_keys
from fmskit.loaders.notes import note
from fmskit.loaders.sheets import Sheet
from fmskit.loaders.shop_tables import TRACK_SHEETS, shop_keys
from fmskit.problem import fields
from fmskit.problem.errors import InputError
from fmskit.problem.hoist_line import HoistLine
from fmskit.problem.result import Problem
from fmskit.problem.shop import Shop

_BESIDE_OPERATIONS = ("travel", "settings", "empty_travel", "tools", "setups", *TRACK_SHEETS)


def read_tables(
    sheets: Mapping[str, Sheet], where: str, name: str, depot: str, columns: Mapping[str, str]
) -> Problem:
    """A hoist line if there is a sheet of recipes, and a shop otherwise."""
    kind: Any = Shop
    if any(key_of(title).startswith("recipe") for title in sheets):
        if depot or columns:
            raise InputError(
                f"{where}: is a hoist line, which takes no depot and no other headings"
            )
        kind, keys = HoistLine, line_keys(_found(sheets, LINE_SHEETS, (), {}, where), where)
    else:
        keys = shop_keys(_shop_sheets(sheets, where, columns), where, depot, columns)
    with located(where):
        problem: Problem = kind(**{"name": name} | keys)
    return problem


def _shop_sheets(
    sheets: Mapping[str, Sheet], where: str, columns: Mapping[str, str]
) -> dict[str, Sheet]:
    def keys(known: tuple[str, ...], usual: Mapping[str, str]) -> set[str]:
        return {meaning(title, known, usual)[0] for title in sheets} - {""}

    track = TRACK_SHEETS if keys(TRACK_SHEETS, {}) else ()
    usual = {key: titles for key, titles in SHEETS.items() if not (track and key == "travel")}
    if not keys(("operations",), {}) and len(keys((*wide_form.TITLES,), wide_form.TITLES)) == 2:
        return _found(
            sheets,
            (*wide_form.TITLES, *track),
            _BESIDE_OPERATIONS,
            {**usual, **wide_form.TITLES},
            where,
        )
    if not keys(("operations",), usual):
        others = [title for title in sheets if not meaning(title, _BESIDE_OPERATIONS, usual)[0]]
        if len(others) > 1:
            others = [title for title in others if _has_operations(sheets[title], columns)]
        if len(others) == 1:
            if len(sheets) > 1:
                note(f"{where}: the sheet '{others[0]}' is taken as the operations")
            sheets = {
                "operations" if title == others[0] else title: s for title, s in sheets.items()
            }
    return _found(sheets, ("operations", *track), _BESIDE_OPERATIONS, usual, where)


def _has_operations(sheet: Sheet, columns: Mapping[str, str]) -> bool:
    rows = sheet.rows[:TITLE_ROWS]
    return any(header_matches(r, OPERATION_COLUMNS, COLUMNS, columns.values()) > 2 for r in rows)


def _found(
    sheets: Mapping[str, Sheet],
    required: tuple[str, ...],
    optional: tuple[str, ...],
    usual: Mapping[str, str],
    where: str,
) -> dict[str, Sheet]:
    found = by_key(sheets.items(), (*required, *optional), "sheet", where, usual, {}, required)
    for key in required:
        if key not in found:
            raise InputError(
                f"{where}: has no sheet '{key}' with anything in it, only "
                f"{fields.listing(sheets)}; it needs {', '.join(required)}"
            )
    return {key: sheet for key, sheet in found.items() if key in required or sheet.rows}
