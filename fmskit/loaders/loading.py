"""``load``: tell what something is by its content, and read it."""

import difflib
import os
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from fmskit.loaders import benchmarks, bundled, disk, json_form
from fmskit.loaders.disk import FilePath
from fmskit.problem import fields
from fmskit.problem.errors import InputError
from fmskit.problem.result import Problem
from fmskit.problem.schedule import Schedule
from fmskit.problem.times import brief

FORMATS = ("json", "xlsx", "csv", *benchmarks.FORMS)
_TABLE_HEADING = re.compile(
    r'(?im)(?:^|[,;|\t])[ "\xa0]*(job|step|machine|time)s?[ "\xa0]*(?=[,;|\t]|$)'
)


class Upload(NamedTuple):
    """A file that is already in memory."""

    name: str
    content: bytes


def load(
    source: Any, *, travel: Any = None, format: str | None = None, encoding: str | None = None
) -> Problem:
    """Read a shop or a hoist line.

    Parameters
    ----------
    source
        A bundled name such as ``"EX11"``; a file (JSON, workbook, CSV or benchmark); a DataFrame
        of operations; or a dictionary, of DataFrames by sheet name or in the JSON form.
    travel
        The travel table, as a file or a DataFrame, where ``source`` holds only operations.
    format
        Overrides the detection: json, xlsx, csv, transport, fjsplib, jsplib or taillard.
    encoding
        For text files that are neither UTF-8, UTF-16 nor Windows-1252.
    """
    if format is not None:
        fields.member(format, FORMATS, "format", "format")
    if not isinstance(source, str | os.PathLike):
        return _from_objects(source, travel, encoding)
    if os.path.lexists(source) and not (Path(source).is_dir() and source in bundled.names()):
        return read_content(disk.read_bytes(source), str(source), travel, format, encoding)
    name = {name.lower(): name for name in bundled.names()}.get(str(source).lower())
    if name is None:
        close = difflib.get_close_matches(str(source), bundled.names(), n=1)
        advice = f"did you mean {close[0]}?" if close else "'fmskit list' shows the names"
        raise InputError(f"{source}: is neither a file nor a bundled instance; {advice}")
    _refuse_travel(travel, name)
    return bundled.bundled(name)


def read_content(
    content: bytes,
    where: str,
    travel: Any = None,
    form: str | None = None,
    encoding: str | None = None,
) -> Problem:
    """Read the bytes of a file called ``where``."""
    name = "".join(letter for letter in Path(where).stem if letter.isprintable()).strip() or "shop"
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{where}: is an old .xls or a password-protected workbook; save it as plain .xlsx"
        )
    if form == "xlsx" or (form is None and content.startswith(b"PK\x03\x04")):
        from fmskit.loaders.sheets import workbook_sheets

        sheets = workbook_sheets(content, where)
        if len(sheets) == 1 and travel is not None:
            sheets = {"operations": next(iter(sheets.values()))}
        return _from_sheets(sheets, travel, encoding, where, name)
    text = _text(content, where, encoding)
    form = form or _text_form(text, where, travel)
    if form == "csv":
        from fmskit.loaders.sheets import csv_sheet

        if travel is None:
            raise InputError(
                f"{where}: a table of operations needs its travel table; add --travel FILE "
                "(travel= in Python)"
            )
        return _from_sheets({"operations": csv_sheet(text, where)}, travel, encoding, where, name)
    _refuse_travel(travel, where)
    if form != "json":
        return benchmarks.read_benchmark(text, where, name, form)
    document = json_form.parse(text, where)
    with json_form.located(where):
        return json_form.problem_from(document, name)


def load_schedule(path: FilePath) -> Schedule:
    """Read a schedule that ``save`` wrote as JSON."""
    document = json_form.parse(_text(disk.read_bytes(path), str(path), None), str(path))
    with json_form.located(path):
        return json_form.schedule_from(document)


def _text(content: bytes, where: str, encoding: str | None) -> str:
    text, assumed = disk.decode(content, where, encoding)
    if assumed:
        warnings.warn(
            f"{where}: is not UTF-8, and was read as Windows-1252; if names look wrong, give "
            "--encoding",
            stacklevel=2,
        )
    return text


def _text_form(text: str, where: str, travel: Any) -> str | None:
    """``None`` stands for any of the benchmark forms."""
    if re.match(r'\s*(\{|\[\s*[\[{"\d\]])', text) or where.lower().endswith(".json"):
        return "json"
    headings = {heading.lower() for heading in _TABLE_HEADING.findall(text[:10_000])}
    return (
        "csv"
        if travel is not None or {"job", "step"} <= headings or where.lower().endswith(".csv")
        else None
    )


def _refuse_travel(travel: Any, where: str) -> None:
    if travel is not None:
        raise InputError(
            f"{where}: is a whole instance; a travel table goes only with a table of operations"
        )


def _from_objects(source: Any, travel: Any, encoding: str | None) -> Problem:
    import pandas as pd

    from fmskit.loaders.sheets import frame_sheet
    from fmskit.problem.frames import RECONSTRUCTED

    if isinstance(source, pd.DataFrame):
        source = {"operations": source}
    if not isinstance(source, Mapping):
        raise InputError(
            f"load takes a name, a file, a DataFrame or a dictionary, not {brief(source)}"
        )
    if not any(isinstance(value, pd.DataFrame) for value in source.values()):
        _refuse_travel(travel, "the dictionary")
        return json_form.problem_from(source, "shop")
    sheets = {str(key): frame_sheet(frame, str(key)) for key, frame in source.items()}
    if not getattr(source.get("track_segments"), "attrs", {}).get(RECONSTRUCTED):
        return _from_sheets(sheets, travel, encoding, "the tables", "shop")
    # Whoever edits the tables of a bundled shop need not redraw our picture of its track.
    try:
        return _from_sheets(dict(sheets), travel, encoding, "the tables", "shop")
    except InputError:
        others = {key: sheet for key, sheet in sheets.items() if not key.startswith("track_")}
        shop = _from_sheets(others, travel, encoding, "the tables", "shop")
    warnings.warn(
        "the tables: the reconstructed track no longer fits, and is left out", stacklevel=3
    )
    return shop


def _from_sheets(sheets: dict, travel: Any, encoding: str | None, where: str, name: str) -> Problem:
    from fmskit.loaders.sheets import csv_sheet, frame_sheet
    from fmskit.loaders.tabular import read_tables

    if any(title.lower() == "travel" for title in sheets):
        _refuse_travel(travel, where)
    if isinstance(travel, str | os.PathLike):
        travel = Upload(str(travel), disk.read_bytes(travel))
    if isinstance(travel, Upload):
        sheets["travel"] = csv_sheet(_text(travel.content, travel.name, encoding), travel.name)
    elif travel is not None:
        sheets["travel"] = frame_sheet(travel, "travel")
    return read_tables(sheets, where, name)
