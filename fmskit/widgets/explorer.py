"""The explorer: sliders for a problem's settings, and a schedule that follows them."""

import math
import time
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as widgets
import plotly.graph_objects as go

from fmskit.plotting.time_way import time_way
from fmskit.plotting.timeline import gantt
from fmskit.problem.errors import InputError, UnsupportedError
from fmskit.problem.hoist_line import HoistLine
from fmskit.problem.result import Problem, Result
from fmskit.problem.shop import Shop
from fmskit.problem.times import brief, rounded
from fmskit.solving.solve import solve
from fmskit.solving.variants import variant
from fmskit.widgets import controls
from fmskit.widgets.panel import Panel, Request, View

Chart = Callable[[Result], go.Figure]
_SECONDS_BETWEEN_DRAWINGS = 1


def explore(problem: Problem, method: str = "auto", time_limit: float = 10) -> Panel:
    """Sliders that solve the problem again as they move.

    A shop has AGV speed, buffer size and fleet size. A line has hoist speed, the number of
    hoists, the zone boundary and the slack in the windows. Where the method cannot honour a
    setting, the panel says so and shows the exact model's answer.
    """
    if isinstance(problem, HoistLine):
        line = problem
        return Panel(
            _line_controls(line),
            lambda r: solved(_line_variant(line, r.values), r, method, time_limit, time_way),
        )
    if not isinstance(problem, Shop):
        raise InputError(
            f"explore takes a Shop or a HoistLine, not {brief(problem)}; use load first"
        )
    sliders = {"buffer": controls.buffer_slider(problem)}
    if problem.vehicles:
        sliders = (
            {"speed": controls.speed_slider()}
            | sliders
            | {"vehicles": controls.count_slider("AGVs", problem.vehicles)}
        )

    def draw(request: Request) -> View:
        settings = dict(request.values)
        buffer = controls.buffer_setting(settings.pop("buffer"))
        return solved(variant(problem, **settings, **buffer), request, method, time_limit)

    return Panel(sliders, draw)


def solved(
    problem: Problem,
    request: Request,
    method: str = "auto",
    time_limit: float = 10,
    chart: Chart = gantt,
    note: str = "",
    links: Callable[[Result], str] | None = None,
) -> View:
    """Draw the first schedule at once, better ones now and then, and the last at the end."""
    drawn = -math.inf

    def on_schedule(result: Result) -> None:
        nonlocal drawn
        if time.monotonic() > drawn + _SECONDS_BETWEEN_DRAWINGS and not request.stop.is_set():
            request.show(View(f"{_status(result)}; still searching...", chart(result), note))
            drawn = time.monotonic()

    try:
        result = solve(
            problem, method, time_limit, progress=False, stop=request.stop, on_schedule=on_schedule
        )
    except UnsupportedError as refusal:
        if method == "auto":
            raise
        reason = str(refusal).split(";")[0]
        swap = f"{reason[0].upper()}{reason[1:]}, so this is the exact model's answer."
        return solved(problem, request, "auto", time_limit, chart, f"{note} {swap}".strip(), links)
    if result.schedule is None or request.stop.is_set():
        return View(_status(result), None, f"{note} {result.note}".strip())
    remarks, downloads = f"{note} {result.note}".strip(), links(result) if links else ""
    return View(_status(result), chart(result), remarks, links=downloads)


def _status(result: Result) -> str:
    found = "No schedule" if result.makespan is None else f"Makespan {rounded(result.makespan)}"
    bound = "" if result.bound is None else f", bound {rounded(result.bound)}"
    return f"{found}: {result.status}{bound} ({result.method}, {result.seconds:.1f} s)"


def _line_controls(line: HoistLine) -> dict[str, widgets.ValueWidget]:
    inner = line.track[1:-1] or line.track
    shared = min(
        (h.zone[1] for h in line.hoists if h.zone[1] in inner),
        key=inner.index,
        default=inner[len(inner) // 2],
    )
    return {
        "speed": controls.speed_slider("Hoist speed"),
        "hoists": controls.count_slider("Hoists", len(line.hoists), 0, 3),
        "boundary": controls.slider("Zone boundary", inner, shared),
        "slack": controls.slider(
            "Window slack", [(f"×{factor:g}", factor) for factor in (0, 0.25, 0.5, 1, 1.5, 2, 4)], 1
        ),
    }


def _line_variant(line: HoistLine, values: Mapping[str, Any]) -> HoistLine:
    """The slider sets the first boundary. Further ones go where every job stops anyway."""
    count, boundary = values["hoists"], values["boundary"]
    unchanged = count == len(line.hoists) and (
        count < 2 or any(h.zone[1] == boundary for h in line.hoists)
    )
    if not count:
        line = line.with_settings(hoists=())
    elif not unchanged:
        stops = [
            u
            for u in line.track[1:-1]
            if u != boundary and all(any(s.units == (u,) for s in r) for r in line.recipes.values())
        ]
        if len(stops) < count - 2:
            raise InputError(
                f"{line.name} has too few units at which every job stops to be split among "
                f"{count} hoists"
            )
        line = line.with_zones(*[boundary, *reversed(stops)][: count - 1])
    return line.with_speed(values["speed"]).with_slack(values["slack"])
