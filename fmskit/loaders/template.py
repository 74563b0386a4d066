"""Filled examples to start one's own instance from."""

from pathlib import Path

import pandas as pd

from fmskit.loaders import disk, json_form
from fmskit.loaders.bundled import bundled_folder
from fmskit.loaders.disk import FilePath
from fmskit.loaders.loading import load
from fmskit.loaders.spreadsheets import csv_text, workbook_bytes
from fmskit.problem.errors import InputError
from fmskit.problem.frames import JOB_COLUMNS, SETUP_COLUMNS
from fmskit.problem.result import Problem


def example(kind: str = "shop") -> Problem:
    """The made-up ``shop``, ``track``, ``orders`` or ``hoist_line`` of the templates."""
    return load(bundled_folder("datasets") / "templates" / f"{kind}.json")


def write_template(target: FilePath, kind: str = "shop") -> list[Path]:
    """Write one ``.xlsx`` or ``.json`` file, or every form into a folder.

    Nothing is overwritten.
    """
    path, forms = Path(target), forms_of(kind)
    if kind == "shop":
        tables = example().tables()
        forms["operations.csv"] = csv_text(tables["operations"])
        forms["travel.csv"] = csv_text(tables["travel"], index=True)
        forms |= forms_of("track") | forms_of("orders")
    if f"{kind}{path.suffix.lower()}" in forms:
        files = {path: forms[f"{kind}{path.suffix.lower()}"]}
    elif path.suffix.lower() == ".csv":
        raise InputError(f"{path}: the CSV form is two files; name a folder for them")
    else:
        files = {disk.make_folder(path) / name: content for name, content in forms.items()}
    for file in files:
        if file.exists():
            raise InputError(
                f"{file}: exists already, so nothing was written; choose another place"
            )
    return [disk.write_whole(file, content) for file, content in files.items()]


def forms_of(kind: str) -> dict[str, str | bytes]:
    """The content of a template's workbook and JSON file, by their names."""
    tables, document = example(kind).tables(), json_form.document_of(example(kind))
    if "track" in document:  # its travel times follow from it
        del tables["travel"], document["travel"]
    if kind != "hoist_line":  # empty places for what is optional
        columns = dict.fromkeys([*tables["operations"], *JOB_COLUMNS])
        tables["operations"] = tables["operations"].reindex(columns=[*columns])
        tables.setdefault("setups", pd.DataFrame(columns=SETUP_COLUMNS))
    return {f"{kind}.xlsx": workbook_bytes(tables), f"{kind}.json": json_form.dumps(document)}
