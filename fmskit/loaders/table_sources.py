"""Gathers the tables of a problem from its files or DataFrames."""

import os
from collections.abc import Mapping
from typing import Any

import pandas as pd

from fmskit.loaders import disk, json_form
from fmskit.loaders.headings import SHEETS, meaning
from fmskit.loaders.notes import note, warn, with_notes
from fmskit.loaders.sheets import Sheet, csv_sheet, frame_sheet
from fmskit.loaders.sources import ZIPPED, How, Upload, refuse_old_workbook, text_of
from fmskit.loaders.tabular import read_tables
from fmskit.problem import fields
from fmskit.problem.errors import InputError
from fmskit.problem.frames import RECONSTRUCTED
from fmskit.problem.result import Problem
from fmskit.problem.times import brief


def from_objects(source: Any, how: How) -> Problem:
    """From a DataFrame, a dictionary of them, or a dictionary in the JSON form."""
    if isinstance(source, pd.DataFrame):
        source = {"operations": source}
    if not isinstance(source, Mapping):
        raise InputError(
            f"load takes a name, a file, a DataFrame or a dictionary, not {brief(source)}"
        )
    if not any(isinstance(value, pd.DataFrame) for value in source.values()):
        how.refuse("the dictionary")
        return json_form.problem_from(source, "shop")
    sheets = {str(key): frame_sheet(frame, str(key)) for key, frame in source.items()}

    def without_track() -> Problem:
        others = {key: sheet for key, sheet in sheets.items() if not key.startswith("track_")}
        shop = from_sheets(others, "the tables", "shop", how)
        warn("the tables: the reconstructed track no longer fits, and is left out")
        return shop

    try:
        return with_notes(lambda: from_sheets(sheets, "the tables", "shop", how))
    except InputError:
        # Whoever edits the tables of a bundled shop need not redraw our picture of its track.
        is_drawn = getattr(source.get("track_segments"), "attrs", {}).get(RECONSTRUCTED)
        if not is_drawn or ("travel" not in sheets and how.travel is None):
            raise
    return with_notes(without_track)


def from_files(files: Mapping[str, Upload], where: str, name: str, how: How) -> Problem:
    """From tables that are each a file, by the name of the sheet that they stand for."""

    def read() -> Problem:
        sheets = {key: _sheet_of(file, key, how.encoding) for key, file in files.items()}
        return from_sheets(sheets, where, name, how)

    return with_notes(read)


def from_sheets(sheets: Mapping[str, Sheet], where: str, name: str, how: How) -> Problem:
    """From sheets by their titles, and the travel table that may be given beside them."""
    how.refuse(where, "instance")
    if any(title.lower() == "travel" for title in sheets):
        how.refuse(where, "travel")
    if how.travel is not None:
        sheets = {**sheets, "travel": travel_sheet(how)}
        if not sheets["travel"].rows:
            raise InputError(f"{sheets['travel'].name}: is empty; fill in the travel times")
    return read_tables(sheets, where, name, how.depot or "", how.columns)


def travel_sheet(how: How) -> Sheet:
    """The travel table that is given as a file or a DataFrame."""
    travel = how.travel
    if isinstance(travel, str | os.PathLike):
        travel = Upload(str(travel), disk.read_bytes(travel))
    if isinstance(travel, Upload):
        return _sheet_of(travel, "travel", how.encoding)
    return frame_sheet(travel, "travel")


def _sheet_of(file: Upload, key: str, encoding: str | None) -> Sheet:
    """A file that holds one table: as text, or as a workbook's only sheet or that of its name."""
    refuse_old_workbook(file.content, file.name)
    if not file.content.startswith(ZIPPED):
        return csv_sheet(text_of(file.content, file.name, encoding), file.name, key == "travel")
    from fmskit.loaders.workbooks import workbook_sheets

    sheets = workbook_sheets(file.content, file.name)
    fitting = [title for title in sheets if len(sheets) == 1 or meaning(title, [key], SHEETS)[0]]
    if len(fitting) != 1:
        raise InputError(
            f"{file.name}: has the sheets {fields.listing(sheets)}; call the one that is meant "
            f"'{key}'"
        )
    for title in (title for title in sheets if title not in fitting):
        note(f"{file.name}: the sheet {brief(title)} is not read")
    return sheets[fitting[0]]
