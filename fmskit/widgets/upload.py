"""Uploads: a button that knows Jupyter's limit, and the problem in the files that it gives."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets

from fmskit.loaders.loading import read_content
from fmskit.loaders.sources import How, Upload
from fmskit.loaders.table_sources import from_files
from fmskit.problem.errors import InputError
from fmskit.problem.result import Problem
from fmskit.problem.shop import Shop

#: In bytes, for all files together. Above 10 MiB, ``FileUpload`` drops the kernel's connection.
LIMIT = 9_000_000
_NAMES = (
    *("operations", "empty_travel", "travel", "settings", "tools", "setups", "track_points"),
    *("track_segments", "recipes", "units", "hoists", "jobs", "times", "machines"),
)


class UploadButton(anywidget.AnyWidget, widgets.ValueWidget):
    """``value`` lists each file's ``name``, ``size`` and, within the limit, its ``content``."""

    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    description = ""
    value = traitlets.Any(()).tag(sync=True)
    limit = traitlets.Int(LIMIT).tag(sync=True)


def read_upload(
    files: Sequence[Mapping[str, Any]], typed: Mapping[str, Upload], how: How
) -> Problem:
    """Files are known by their names. The ``typed`` tables stand in for those that are missing."""
    if not files:
        raise InputError("no file has been uploaded yet; press 'Upload files'")
    if (size := sum(file["size"] for file in files)) > LIMIT:
        raise InputError(
            f"the upload has {size / 1e6:.1f} MB, and this panel takes {LIMIT / 1e6:.0f}; drag the "
            "file into JupyterLab's list of files, and read it with fmskit.load"
        )
    tables = _by_table([Upload(file["name"], bytes(file["content"])) for file in files])
    first = next(iter(tables.values()))
    if len(tables) == 1 and not first.name.lower().endswith(".csv"):
        return read_content(first.content, first.name, how)
    if tables.keys() == {"operations", "travel"}:
        name, content = tables["operations"]
        return read_content(content, name, replace(how, travel=tables["travel"]))
    if not tables.keys() & {"operations", "recipes", "times"}:
        tables = {key: typed[key] for key in ("operations",) if key in typed} | tables
    if tables.keys() & {"recipes", "travel", "track_points"} or "travel" not in typed:
        return from_files(tables, "the upload", "my shop", how)
    with suppress(InputError):  # the typed stations may be those of another shop
        shop = from_files({**tables, "travel": typed["travel"]}, "the upload", "my shop", how)
        if isinstance(shop, Shop) and any(map(any, shop.travel)):
            borrowed = {"travel": "The travel times are those in the box 'Travel'."}
            return shop.with_settings(notes={**shop.notes, **borrowed})
    return from_files(tables, "the upload", "my shop", how)


def _by_table(files: list[Upload]) -> dict[str, Upload]:
    tables: dict[str, Upload] = {}
    for file in files:
        words = re.sub(r"[ -]", "_", file.name.lower()).replace("layout", "travel")
        key = next((key for key in _NAMES if key in words), "operations")
        if key in tables:
            raise InputError(
                f"{tables[key].name} and {file.name} both look like the table '{key}'; upload one "
                f"instance file, or files whose names contain {', '.join(_NAMES)}"
            )
        tables[key] = file
    # A shop's operations may go by another name.
    for key, partner in (("jobs", "recipes"), ("times", "machines"), ("machines", "times")):
        if key in tables and partner not in tables and "operations" not in tables:
            tables["operations"] = tables.pop(key)
    return tables
