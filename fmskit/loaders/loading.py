"""``load``: tell what something is by its content, and read it."""

import difflib
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from fmskit.loaders import benchmarks, bundled, disk, json_form
from fmskit.loaders.disk import FilePath
from fmskit.loaders.headings import COLUMNS, meaning
from fmskit.loaders.notes import note, with_notes
from fmskit.loaders.sources import ZIPPED, How, refuse_old_workbook, text_of
from fmskit.problem import fields
from fmskit.problem.errors import InputError, control
from fmskit.problem.result import Problem
from fmskit.problem.schedule import Schedule

FORMATS = ("json", "xlsx", "csv", *benchmarks.FORMS)


def load(
    source: Any,
    *,
    travel: Any = None,
    format: str | None = None,
    encoding: str | None = None,
    depot: str | None = None,
    columns: Mapping[str, str] | None = None,
    instance: str | int | None = None,
) -> Problem:
    """Read a shop or a hoist line. What was assumed or passed over stands in its ``notes``.

    Parameters
    ----------
    source
        A bundled name such as ``"EX11"``; a file (JSON, workbook, CSV or benchmark); a DataFrame
        of operations; or a dictionary, of DataFrames by sheet name or in the JSON form.
    travel
        The travel table, as a file or a DataFrame, where ``source`` has none.
    format
        Overrides the detection: json, xlsx, csv, transport, fjsplib, jsplib or taillard.
    encoding
        For text files that are neither UTF-8, UTF-16 nor Windows-1252.
    depot
        The name of the load/unload station in the travel table.
    columns
        Your own headings, as in ``{"job": "Auftrag", "time": "Dauer"}``.
    instance
        The name or number of one instance, where a file holds many.
    """
    if format is not None:
        fields.member(format, FORMATS, "format", "format")
    headings = {
        key: str(heading) for key, heading in fields.mapping(columns or {}, "columns").items()
    }
    depot, instance = (None if word is None else str(word) for word in (depot, instance))
    how = How(travel, format, encoding, depot, headings, instance)
    if not isinstance(source, str | os.PathLike):
        from fmskit.loaders.table_sources import from_objects

        return from_objects(source, how)
    if os.path.lexists(source) and not (Path(source).is_dir() and source in bundled.names()):
        return read_content(disk.read_bytes(source), str(source), how)
    name = {name.lower(): name for name in bundled.names()}.get(str(source).lower())
    if name is None:
        close = difflib.get_close_matches(str(source), bundled.names(), n=1)
        advice = f"did you mean {close[0]}?" if close else "'fmskit list' shows the names"
        raise InputError(f"{source}: is neither a file nor a bundled instance; {advice}")
    how.refuse(name)
    return bundled.bundled(name)


def read_content(content: bytes, where: str, how: How | None = None) -> Problem:
    """Read the bytes of a file called ``where``."""
    return with_notes(lambda: _from_content(content, where, how or How()))


def _from_content(content: bytes, where: str, how: How) -> Problem:
    name = "".join(letter for letter in Path(where).stem if letter.isprintable()).strip() or "shop"
    refuse_old_workbook(content, where)
    if how.format == "xlsx" or (how.format is None and content.startswith(ZIPPED)):
        from fmskit.loaders.table_sources import from_sheets
        from fmskit.loaders.workbooks import workbook_sheets

        return from_sheets(workbook_sheets(content, where), where, name, how)
    text = text_of(content, where, how.encoding)
    form = how.format or _text_form(text, where, how)
    if form == "csv":
        from fmskit.loaders.sheets import csv_sheet
        from fmskit.loaders.table_sources import from_sheets

        return from_sheets({"operations": csv_sheet(text, where)}, where, name, how)
    if form != "json":
        return _from_benchmark(text, where, name, replace(how, format=form))
    how.refuse(where)
    document = json_form.parse(text, where)
    with json_form.located(where):
        return json_form.problem_from(document, name)


def _from_benchmark(text: str, where: str, name: str, how: How) -> Problem:
    how.refuse(where, "columns", *["depot"] * (how.travel is None))
    shop = benchmarks.read_benchmark(text, where, name, how.format, how.instance)
    if shop.vehicles:
        how.refuse(where, "travel")
    elif how.travel is not None:
        from fmskit.loaders.layouts import with_layout
        from fmskit.loaders.table_sources import travel_sheet

        shop = with_layout(shop, travel_sheet(how), how.depot or "")
    if shop.vehicles:
        advice = f"set it with {control('vehicles', 'K')}"
        note(f"No fleet is read, so there are 2 vehicles; {advice}", "vehicles")
    return shop


def load_schedule(path: FilePath) -> Schedule:
    """Read a schedule that ``save`` wrote as JSON."""
    document = json_form.parse(text_of(disk.read_bytes(path), str(path), None), str(path))
    with json_form.located(path):
        return json_form.schedule_from(document)


def _text_form(text: str, where: str, how: How) -> str | None:
    """``None`` stands for any of the benchmark forms."""
    if re.match(r'\s*(\{|\[\s*[\[{"\d\]])', text) or where.lower().endswith(".json"):
        return "json"
    rows = (
        re.split(r"[,;|\t]", line)
        for line in text[:10_000].split("\n")
        if re.search(r"(?i)[a-z]", line)
    )
    keys = ({meaning(cell.strip(' "\xa0'), COLUMNS, COLUMNS)[0] for cell in row} for row in rows)
    has_header = any("step" in row and len(row & {"job", "machine", "time"}) > 1 for row in keys)
    return "csv" if has_header or how.columns or where.lower().endswith(".csv") else None
