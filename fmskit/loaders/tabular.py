"""Shops and hoist lines from tables: CSV files, workbook sheets or DataFrames."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from fmskit.loaders.bundled import bundled_track
from fmskit.loaders.columns import (
    Record,
    by_key,
    key_of,
    named_records,
    records,
    settings,
    steps_by_owner,
)
from fmskit.loaders.json_form import located
from fmskit.loaders.sheets import Sheet
from fmskit.loaders.track_table import read_track, track_stations
from fmskit.loaders.travel_table import TravelTable
from fmskit.problem import fields
from fmskit.problem.errors import InputError
from fmskit.problem.frames import LINE_SETTINGS, RECIPE_COLUMNS, SHOP_SETTINGS
from fmskit.problem.hoist_line import HoistLine
from fmskit.problem.jobs import Job, Option, Tool
from fmskit.problem.line_data import Hoist, LineJob, Stage, valid_window
from fmskit.problem.result import Problem
from fmskit.problem.shop import Shop
from fmskit.problem.shop_data import RETURN_TRIPS
from fmskit.problem.times import Time
from fmskit.problem.track import Track

OPERATION_COLUMNS = ("job", "step", "machine", "time")
_SHOP_SHEETS = ("operations", "travel", "settings", "empty_travel", "tools")
_LINE_SHEETS = ("recipes", "jobs", "units", "hoists", "settings")
_TRACK_SHEETS = ("track_points", "track_segments")


def read_tables(sheets: Mapping[str, Sheet], where: str, name: str) -> Problem:
    """A hoist line if there is a sheet of recipes, and a shop otherwise."""
    is_line = any(key_of(title).startswith("recipe") for title in sheets)
    has_track = any(key_of(title) in _TRACK_SHEETS and sheets[title].rows for title in sheets)
    known = _LINE_SHEETS if is_line else _SHOP_SHEETS + _TRACK_SHEETS
    required = (
        _LINE_SHEETS if is_line else ("operations", *(_TRACK_SHEETS if has_track else ["travel"]))
    )
    filled = (
        (title, sheet) for title, sheet in sheets.items() if sheet.rows or key_of(title) in required
    )
    found = by_key(filled, known, "sheet", where)
    for key in required:
        if key not in found:
            raise InputError(f"{where}: has no sheet '{key}'; it needs {', '.join(required)}")
    arguments: dict[str, Any] = {"name": name} | (_line(found) if is_line else _shop(found))
    with located(where):
        return HoistLine(**arguments) if is_line else Shop(**arguments)


def _shop(sheets: Mapping[str, Sheet]) -> dict[str, Any]:
    rows = list(records(sheets["operations"], OPERATION_COLUMNS, ("tool", "due")))
    if not rows:
        raise InputError(f"{sheets['operations'].name}: has no rows under its header")
    used = {row.text("machine") for row in rows}
    travel = TravelTable(sheets["travel"]) if "travel" in sheets else None
    layout = sheets["travel" if travel else "track_points"]
    stations = travel.stations(used) if travel else track_stations(layout, used)
    tools = _tools(sheets["tools"]) if "tools" in sheets else _ample_tools(rows)
    machines = dict.fromkeys(stations[1:])

    def operation(alternatives: list[Record]) -> tuple[Option, ...]:
        options: dict[tuple[str, str | None], Option] = {}
        for row in alternatives:
            machine = row.one_of("machine", machines, layout.name)
            tool = row.one_of("tool", tools, "the tools") if row.text("tool") else None
            if (machine, tool) in options:
                raise InputError(
                    f"{row.where('machine')}: this step lists {machine} twice; remove a row, "
                    "or mend its job or step"
                )
            options[machine, tool] = Option(machine, row.time("time"), tool)
        return tuple(options.values())

    jobs = [
        Job(job, tuple(map(operation, steps)), _due(steps))
        for job, steps in steps_by_owner(rows, "job").items()
    ]
    given = settings(sheets.get("settings"), (*SHOP_SETTINGS, "track_caveat"))
    shop: dict[str, Any] = {"stations": stations, "vehicles": 1, "tools": tools, "jobs": jobs}
    caveat = given.pop("track_caveat", None)
    if travel:
        shop["travel"] = travel.matrix(stations)
    if "empty_travel" in sheets:
        shop["empty_travel"] = TravelTable(sheets["empty_travel"]).matrix(stations)
    if "track_points" in sheets:
        points, segments = (sheets[key] for key in _TRACK_SHEETS)
        track = read_track(points, segments, caveat.text("track_caveat") if caveat else "")
        if travel and _is_outdated(track, stations, shop["travel"]):
            message = f"{layout.name}: no longer fits our reconstructed track, which is left out"
            warnings.warn(message, stacklevel=2)
        else:
            shop["track"] = track
    return shop | {key: _shop_setting(key, row, stations) for key, row in given.items()}


def _is_outdated(track: Track, stations: tuple[str, ...], travel: Iterable[Iterable[Time]]) -> bool:
    """A reconstruction only follows from the travel times, so it gives way to edited ones."""
    if track.caveat != bundled_track("1").caveat:
        return False
    if not track.points.keys() >= set(stations):
        return True
    return track.travel(stations) != tuple(map(tuple, travel))


def _due(steps: list[list[Record]]) -> Time | None:
    dues = {row.time("due"): row for step in steps for row in step if row.text("due")}
    if len(dues) > 1:
        raise InputError(
            f"{list(dues.values())[1].where('due')}: the job has two due dates; keep one"
        )
    return next(iter(dues), None)


def _tools(sheet: Sheet) -> dict[str, Tool]:
    return {
        name: Tool(
            row.time("life"), row.whole("slots") if row.text("slots") else 1, row.limit("copies")
        )
        for name, row in named_records(sheet, ("tool", "life"), ("slots", "copies")).items()
    }


def _ample_tools(rows: list[Record]) -> dict[str, Tool]:
    """Without a table of tools, one copy of a type lasts for all its work."""
    work: dict[str, Time] = defaultdict(int)
    for row in rows:
        if row.text("tool"):
            work[row.name("tool")] += row.time("time")
    return {tool: Tool(time or 1) for tool, time in work.items()}


def _shop_setting(key: str, row: Record, stations: tuple[str, ...]) -> object:
    word = row.text(key).lower()
    if key in ("input_buffer", "output_buffer", "max_jobs", "magazine_slots"):
        return row.limit(key)
    if key == "vehicles":
        return row.whole(key)
    if key == "handling":
        return row.time(key)
    if key == "vehicle_start":
        return row.one_of(key, stations, "the travel table")
    if key == "pickup_at_once":
        return row.truth(key)
    if key == "return_trip":
        return fields.member(word, RETURN_TRIPS, "value", row.where(key))
    return row.text(key)


def _line(sheets: Mapping[str, Sheet]) -> dict[str, Any]:
    units = {
        name: row.time("position")
        for name, row in named_records(sheets["units"], ("unit", "position")).items()
    }

    def unit(row: Record, key: str) -> str:
        return row.one_of(key, units, sheets["units"].name)

    def stage(rows: list[Record]) -> Stage:
        windows = [
            [
                valid_window((row.time(f"min_{k}"), row.time(f"max_{k}")), row.where(f"min_{k}"))
                for k in ("time", "transfer")
            ]
            for row in rows
        ]
        for row, pair in zip(rows, windows, strict=True):
            if pair != windows[0]:
                raise InputError(
                    f"{row.where('min_time')}: parallel units of one step must have the same "
                    "windows"
                )
        return Stage(tuple(unit(row, "unit") for row in rows), *windows[0])

    steps = steps_by_owner(records(sheets["recipes"], RECIPE_COLUMNS), "recipe")
    hoists = named_records(sheets["hoists"], ("hoist", "first_unit", "last_unit", "home"))
    jobs = named_records(sheets["jobs"], ("job", "recipe"))
    given = settings(sheets["settings"], LINE_SETTINGS)
    for key in ("start", "empty_pace"):
        if key not in given:
            raise InputError(f"{sheets['settings'].name}: has no value for '{key}'; add it")
    return {key: row.text(key) for key, row in given.items()} | {
        "units": units,
        "start": unit(given["start"], "start"),
        "empty_pace": given["empty_pace"].time("empty_pace"),
        "hoists": [
            Hoist(k, (unit(r, "first_unit"), unit(r, "last_unit")), unit(r, "home"))
            for k, r in hoists.items()
        ],
        "recipes": {name: tuple(map(stage, rows)) for name, rows in steps.items()},
        "jobs": [
            LineJob(k, row.one_of("recipe", steps, sheets["recipes"].name))
            for k, row in jobs.items()
        ],
    }
