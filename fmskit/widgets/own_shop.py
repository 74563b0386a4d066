"""The panel for one's own shop: upload a file or edit the tables, then solve and download."""

import base64
import re
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import ipywidgets as widgets

from fmskit.loaders.disk import decode
from fmskit.loaders.loading import read_content
from fmskit.loaders.sheets import Sheet, csv_sheet
from fmskit.loaders.spreadsheets import csv_text, workbook_bytes
from fmskit.loaders.tabular import read_tables
from fmskit.loaders.template import example
from fmskit.problem.errors import InputError
from fmskit.problem.result import Problem, Result
from fmskit.problem.shop import Shop
from fmskit.saving import file_content
from fmskit.solving.variants import variant
from fmskit.widgets import controls
from fmskit.widgets.explorer import solved
from fmskit.widgets.panel import Panel, Request, View
from fmskit.widgets.upload import LIMIT, UploadButton

_TABLES, _UPLOAD = "the tables below", "the uploaded file"
_EDITED = ("operations", "travel")
_NAMES = (
    *("operations", "empty_travel", "travel", "settings", "tools", "track_points"),
    *("track_segments", "recipes", "units", "hoists", "jobs"),
)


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
    desk = _Desk(inputs)

    def draw(request: Request) -> View:
        values = request.values
        fleet = {} if values["vehicles"] == controls.AS_GIVEN else {"vehicles": values["vehicles"]}
        problem, remarks = desk.problem(values)
        settings = fleet | controls.buffer_setting(values["buffer"])
        if settings and not isinstance(problem, Shop):
            remarks.append("A hoist line has no AGVs or buffers, so those two sliders do nothing.")
            settings = {}
        problem = variant(problem, speed=values["speed"], **settings)
        return solved(problem, request, time_limit, " ".join(remarks), _downloads)

    panel = Panel(inputs, draw)
    template = _link(
        "Download the template", "shop.xlsx", workbook_bytes(example().tables()), "jupyter-button"
    )
    panel.children = [widgets.HBox([widgets.HTML(template), desk.undo]), *panel.children]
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
        for key in _EDITED:
            inputs[key].observe(lambda _: setattr(inputs["source"], "value", _TABLES), "value")

    def _follow(self, _: object) -> None:
        values = {key: control.value for key, control in self.inputs.items()}
        texts = typed = self.others | {key: values[key] for key in _EDITED}
        with suppress(InputError):  # the panel shows it
            problem = self.problem(values | {"source": _UPLOAD})[0]
            if isinstance(problem, Shop):
                self.earlier.append(typed)
                texts = _texts(problem)
        self._fill(texts, _UPLOAD)

    def _fill(self, texts: dict[str, str], source: str) -> None:
        self.others = {key: text for key, text in texts.items() if key not in _EDITED}
        for key in _EDITED:
            self.inputs[key].value = texts[key]
        self.inputs["source"].value, self.undo.disabled = source, not self.earlier

    def problem(self, values: Mapping[str, Any]) -> tuple[Problem, list[str]]:
        """What the controls ask for, and the reader's remarks on it."""
        texts = self.others | {key: values[key] for key in _EDITED}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            if values["source"] == _UPLOAD:
                problem = _uploaded(values["upload"], texts)
            else:
                problem = read_tables(_sheets(texts), "the tables", "my shop")
        return problem, [f"{one.message}." for one in caught if one.category is UserWarning]


def _sheets(texts: Mapping[str, str]) -> dict[str, Sheet]:
    return {key: csv_sheet(text, f"{key}.csv") for key, text in texts.items()}


def _uploaded(files: Sequence[Mapping[str, Any]], typed: Mapping[str, str]) -> Problem:
    """A CSV file is known by its name. The editors supply a shop's tables that are missing."""
    if not files:
        raise InputError("no file has been uploaded yet; press 'Upload files'")
    if (size := sum(file["size"] for file in files)) > LIMIT:
        raise InputError(
            f"the upload has {size / 1e6:.1f} MB, and this panel takes {LIMIT / 1e6:.0f}; drag the "
            "file into JupyterLab's list of files, and read it with fmskit.load"
        )
    if len(files) == 1 and not files[0]["name"].lower().endswith(".csv"):
        return read_content(bytes(files[0]["content"]), files[0]["name"])
    sheets: dict[str, Sheet] = {}
    for file in files:
        name = file["name"]
        key = next(
            (key for key in _NAMES if key in re.sub(r"[ -]", "_", name.lower())), "operations"
        )
        if key in sheets:
            raise InputError(
                f"{sheets[key].name} and {name} both look like the table '{key}'; upload one "
                f"instance file, or CSV files whose names contain {', '.join(_NAMES)}"
            )
        sheets[key] = csv_sheet(decode(bytes(file["content"]), name)[0], name)
    if "jobs" in sheets and "recipes" not in sheets:  # a shop's operations, by another name
        sheets.setdefault("operations", sheets.pop("jobs"))
    wanted = () if "recipes" in sheets else _EDITED[: 2 - ("track_points" in sheets)]
    return read_tables(
        _sheets({key: typed[key] for key in wanted}) | sheets, "the upload", "my shop"
    )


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
