"""Filled examples to start one's own instance from."""

from pathlib import Path

from fmskit.loaders import disk, json_form
from fmskit.loaders.bundled import bundled_folder
from fmskit.loaders.disk import FilePath
from fmskit.loaders.loading import load
from fmskit.loaders.spreadsheets import csv_text, workbook_bytes
from fmskit.problem.errors import InputError
from fmskit.problem.result import Problem


def example(kind: str = "shop") -> Problem:
    """The made-up ``shop`` or ``hoist_line`` of the templates."""
    return load(bundled_folder("datasets") / "templates" / f"{kind}.json")


def write_template(target: FilePath, kind: str = "shop") -> list[Path]:
    """Write one ``.xlsx`` or ``.json`` file, or every form into a folder.

    Nothing is overwritten.
    """
    problem, path = example(kind), Path(target)
    tables = problem.tables()
    forms: dict[str, str | bytes] = {
        f"{kind}.xlsx": workbook_bytes(tables),
        f"{kind}.json": json_form.dumps(json_form.document_of(problem)),
    }
    if kind == "shop":
        forms["operations.csv"] = csv_text(tables["operations"])
        forms["travel.csv"] = csv_text(tables["travel"], index=True)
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
