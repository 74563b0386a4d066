"""The panel for one's own shop: upload a file or edit the tables, then solve and download."""

import base64
import warnings
from collections.abc import Mapping
from typing import Any

import ipywidgets as widgets

from fmskit.loaders.loading import Upload, read_content
from fmskit.loaders.spreadsheets import csv_text
from fmskit.loaders.template import example
from fmskit.problem.errors import InputError
from fmskit.problem.result import Problem, Result
from fmskit.problem.shop import Shop
from fmskit.saving import file_content
from fmskit.solving.variants import variant
from fmskit.widgets import controls
from fmskit.widgets.explorer import solved
from fmskit.widgets.panel import Panel, Request, View

_TABLES, _UPLOAD = "the tables below", "the uploaded file"


def own_shop(time_limit: float = 10) -> Panel:
    """Solve the two editable tables, or an upload: any instance file, or two CSV files at once."""
    tables = example().tables()
    box = {"continuous_update": False, "rows": 12, "layout": {"width": "48%"}}
    inputs = {
        "speed": controls.speed_slider(),
        "vehicles": controls.slider("AGVs", [controls.AS_GIVEN, *range(1, 7)], controls.AS_GIVEN),
        "buffer": controls.slider(
            "Buffer size", [controls.AS_GIVEN, *range(5), controls.NO_LIMIT], controls.AS_GIVEN
        ),
        "upload": widgets.FileUpload(multiple=True, description="Upload"),
        "source": widgets.Dropdown(
            options=[_TABLES, _UPLOAD], description="Solve", layout={"margin": "2px 40% 2px 2px"}
        ),
        "operations": widgets.Textarea(
            csv_text(tables["operations"]), description="Operations", **box
        ),
        "travel": widgets.Textarea(
            csv_text(tables["travel"], index=True), description="Travel", **box
        ),
    }
    inputs["upload"].observe(lambda _: setattr(inputs["source"], "value", _UPLOAD), "value")

    def draw(request: Request) -> View:
        values = request.values
        fleet = {} if values["vehicles"] == controls.AS_GIVEN else {"vehicles": values["vehicles"]}
        remarks: list[str] = []
        problem = _problem(values, remarks)
        settings = fleet | controls.buffer_setting(values["buffer"])
        if settings and not isinstance(problem, Shop):
            remarks.append("A hoist line has no AGVs or buffers, so those two sliders do nothing.")
            settings = {}
        problem = variant(problem, speed=values["speed"], **settings)
        return solved(problem, request, time_limit, " ".join(remarks), _downloads)

    return Panel(inputs, draw)


def _problem(values: Mapping[str, Any], remarks: list[str]) -> Problem:
    files = [(f"{key}.csv", values[key].encode()) for key in ("operations", "travel")]
    if values["source"] == _UPLOAD:
        files = sorted(
            ((f["name"], bytes(f["content"])) for f in values["upload"]),
            key=lambda file: "travel" in file[0].lower(),
        )
    if not 1 <= len(files) <= 2 or (len(files) == 2 and "travel" not in files[1][0].lower()):
        raise InputError(
            "upload one instance file, or two CSV files of which one has 'travel' in its name"
        )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        problem = read_content(files[0][1], files[0][0], Upload(*files[1]) if files[1:] else None)
    remarks += (f"{warning.message}." for warning in caught if warning.category is UserWarning)
    return problem


def _downloads(result: Result) -> str:
    def link(label: str, name: str, content: str | bytes) -> str:
        data = base64.b64encode(content.encode() if isinstance(content, str) else content).decode()
        return (
            f'<a download="{name}" href="data:application/octet-stream;base64,{data}" '
            f'style="text-decoration:underline">{label}</a>'
        )

    forms = {"Excel": ".xlsx", "CSV": ".csv", "JSON": ".json"}
    schedule = ", ".join(
        link(label, f"schedule{ending}", file_content(result, ending))
        for label, ending in forms.items()
    )
    return (
        f"<div>Download the schedule as {schedule}, or the "
        f"{link('instance', 'instance.json', file_content(result.problem, '.json'))}.</div>"
    )
