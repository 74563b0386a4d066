"""The ``reproduce`` command."""

import json
from argparse import Namespace
from pathlib import Path

from fmskit.loaders import disk
from fmskit.problem import fields
from fmskit.problem.errors import InputError
from fmskit.problem.times import positive


def reproduce_tables(options: Namespace) -> int:
    """Compute the papers' tables, and compare them with the printed ones."""
    import pandas as pd

    from fmskit.loaders.spreadsheets import csv_file
    from fmskit.tables.experiment import Experiment
    from fmskit.tables.recording import record
    from fmskit.tables.registry import TABLES, build

    names = [fields.member(name, TABLES, "table", "reproduce") for name in options.tables or TABLES]
    records = _check_flags(options, names)
    experiment = Experiment(options.time_limit, options.workers, only=tuple(options.only))
    tables = []
    for name in dict.fromkeys(names):
        tables.append(table := build(name, experiment, options.recorded))
        print(
            "\n".join(map(json.dumps, table.rows())) if options.json else f"{table}\n", flush=True
        )
        if records:
            record(table, records[name], _command(name, options), options.overwrite)
    if options.out:
        as_csv = options.out.lower().endswith(".csv")
        text = (
            csv_file(pd.concat([t.frame for t in tables], ignore_index=True))
            if as_csv
            else "\n".join(t.to_latex() for t in tables)
        )
        disk.write_whole(options.out, text, options.overwrite)
    return 0


def _check_flags(options: Namespace, names: list[str]) -> dict[str, Path]:
    """Refuse now what would fail after a long run, and give the files to record into."""
    if options.time_limit is not None:
        positive(options.time_limit, "--time-limit")
    if options.recorded and (options.record or options.only):
        raise InputError(
            "--recorded shows whole runs made earlier, and goes with neither --record nor --only"
        )
    if options.out and not options.out.lower().endswith((".csv", ".tex")):
        raise InputError(f"{options.out}: tables are written as .csv or .tex")
    records = {
        name: disk.make_folder(options.record) / f"{name}.json" for name in names if options.record
    }
    for path in filter(None, [options.out, *records.values()]):
        disk.refuse_existing(path, options.overwrite)
    return records


def _command(name: str, options: Namespace) -> str:
    flags = {
        "--only": " ".join(options.only),
        "--time-limit": options.time_limit,
        "--workers": options.workers,
    }
    return " ".join(
        ["fmskit reproduce", name, *(f"{flag} {value}" for flag, value in flags.items() if value)]
    )
