"""The panel for one's own shop: upload a file or edit the tables, then solve and download."""

import base64
import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import ipywidgets as widgets

from fmskit.loaders.headings import column_names
from fmskit.loaders.loading import FORMATS
from fmskit.loaders.sources import How, Upload
from fmskit.loaders.spreadsheets import csv_text
from fmskit.loaders.table_sources import from_files
from fmskit.loaders.template import example, forms_of
from fmskit.problem.errors import InputError, speaking_to
from fmskit.problem.result import Problem, Result
from fmskit.problem.shop import Shop
from fmskit.saving import file_content
from fmskit.solving.variants import variant
from fmskit.widgets import controls
from fmskit.widgets.explorer import solved
from fmskit.widgets.panel import Panel, Request, View
from fmskit.widgets.upload import UploadButton, read_upload

_TABLES, _UPLOAD = "the tables below", "the uploaded file"
_EDITED = ("operations", "travel")
#: The boxes that say how to read, each with its hint.
_HOW = {
    "depot": "the load/unload station",
    "columns": "job=Auftrag, time=Dauer",
    "instance": "one of a file's many",
    "encoding": "such as cp1250",
}


def own_shop(time_limit: float = 10) -> Panel:
    """Solve the two editable tables, or an upload: any instance file, or several CSV files.

    The editors follow an upload, and a button brings back what they held before it.
    """
    box = {"continuous_update": False, "rows": 12, "layout": {"width": "48%"}}
    texts = _texts(example())
    editors = {key: widgets.Textarea(texts[key], description=key.title(), **box) for key in _EDITED}
    inputs = {
        "speed": controls.speed_slider(),
        "vehicles": controls.slider("AGVs", [controls.AS_GIVEN, *range(1, 7)], controls.AS_GIVEN),
        "buffer": controls.slider(
            "Buffer size", [controls.AS_GIVEN, *range(5), controls.NO_LIMIT], controls.AS_GIVEN
        ),
        "upload": UploadButton(),
        "source": widgets.Dropdown(options=[_TABLES, _UPLOAD], description="Solve"),
        **editors,
    }
    how = {
        key: widgets.Text(description=key.title(), placeholder=hint, continuous_update=False)
        for key, hint in _HOW.items()
    }
    how["format"] = widgets.Dropdown(
        options=[("by content", ""), *zip(FORMATS, FORMATS, strict=True)], description="Format"
    )
    inputs |= how
    desk = _Desk(inputs)

    def draw(request: Request) -> View:
        values = request.values
        fleet = {} if values["vehicles"] == controls.AS_GIVEN else {"vehicles": values["vehicles"]}
        problem, remarks = desk.problem(values), ""
        settings = fleet | controls.buffer_setting(values["buffer"])
        if settings and not isinstance(problem, Shop):
            remarks = "A hoist line has no AGVs or buffers, so those two sliders do nothing."
            settings = {}
        problem = variant(problem, speed=values["speed"], **settings)
        return solved(problem, request, time_limit, remarks, _downloads)

    panel = Panel(inputs, draw)
    template = _link(
        "Download the template", "shop.xlsx", forms_of("shop")["shop.xlsx"], "jupyter-button"
    )
    row, *results = panel.children
    row.children = [control for key, control in inputs.items() if key not in how | editors]
    boxes = widgets.Box([*how.values()], layout={"flex_flow": "row wrap"})
    folded = widgets.Accordion([boxes], titles=["How to read the file"])
    panel.children = [
        widgets.HBox([widgets.HTML(template), desk.undo]),
        row,
        widgets.HBox([*editors.values()]),
        folded,
        *results,
    ]
    return panel


def _texts(problem: Problem) -> dict[str, str]:
    """A problem's tables as CSV. A track is left out, since the travel times may be edited."""
    tables = (problem.with_settings(track=None) if isinstance(problem, Shop) else problem).tables()
    return {key: csv_text(table, index=key.endswith("travel")) for key, table in tables.items()}


class _Desk:
    """Keeps the editors in step with the uploads."""

    def __init__(self, inputs: Mapping[str, Any]) -> None:
        self.inputs = inputs
        #: An uploaded shop's other tables, which go on holding when its editors are changed.
        self.others: dict[str, str] = {}
        self.earlier: list[dict[str, str]] = []
        self.undo = widgets.Button(description="Undo the upload", disabled=True)
        self.undo.on_click(lambda _: self._fill(self.earlier.pop(), _TABLES))
        inputs["upload"].observe(self._follow, "value")
        for key in (*_HOW, "format"):
            inputs[key].observe(self._read_again, "value")
        for key in _EDITED:
            inputs[key].observe(lambda _: setattr(inputs["source"], "value", _TABLES), "value")

    def _read_again(self, change: object) -> None:
        if self.inputs["source"].value == _UPLOAD:
            self._follow(change)

    def _follow(self, _: object) -> None:
        values = {key: control.value for key, control in self.inputs.items()}
        texts = typed = self.others | {key: values[key] for key in _EDITED}
        with suppress(InputError):  # the panel shows it
            problem = self.problem(values | {"source": _UPLOAD})
            if isinstance(problem, Shop):
                self.earlier.append(typed)
                texts = _texts(problem)
        self._fill(texts, _UPLOAD)

    def _fill(self, texts: dict[str, str], source: str) -> None:
        self.others = {key: text for key, text in texts.items() if key not in _EDITED}
        for key in _EDITED:
            self.inputs[key].value = texts[key]
        self.inputs["source"].value, self.undo.disabled = source, not self.earlier

    def problem(self, values: Mapping[str, Any]) -> Problem:
        """What the controls ask for. The reader's warnings are among its notes."""
        texts = self.others | {key: values[key] for key in _EDITED}
        typed = {
            key: Upload(f"{key}.csv", text.encode()) for key, text in texts.items() if text.strip()
        }
        with warnings.catch_warnings(), speaking_to("widget"):
            warnings.simplefilter("ignore", UserWarning)
            given: dict[str, Any] = {key: values[key].strip() or None for key in (*_HOW, "format")}
            if values["source"] == _UPLOAD:
                given["columns"] = column_names(values["columns"])
                return read_upload(values["upload"], typed, How(**given))
            return from_files(typed, "the tables", "my shop", How(depot=given["depot"]))


def _link(label: str, name: str, content: str | bytes, look: str = "") -> str:
    data = base64.b64encode(content.encode() if isinstance(content, str) else content).decode()
    style = "padding:0 1em" if look else "text-decoration:underline"
    address = f"data:application/octet-stream;base64,{data}"
    return f'<a download="{name}" href="{address}" class="{look}" style="{style}">{label}</a>'


def _downloads(result: Result) -> str:
    forms = {"Excel": ".xlsx", "CSV": ".csv", "JSON": ".json"}
    schedule = ", ".join(
        _link(label, f"schedule{ending}", file_content(result, ending))
        for label, ending in forms.items()
    )
    return (
        f"<div>Download the schedule as {schedule}, or the "
        f"{_link('instance', 'instance.json', file_content(result.problem, '.json'))}.</div>"
    )
