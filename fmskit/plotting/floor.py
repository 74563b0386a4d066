"""The animated shop floor and hoist line."""

from itertools import combinations
from typing import Any

import numpy as np
import plotly.graph_objects as go

from fmskit.plotting import style
from fmskit.plotting.floor_plan import Moment, Point, moment, station_places
from fmskit.plotting.style import CLEAR, FAINT, INK, PALETTE, job_colours, segments, styled, text
from fmskit.plotting.timeline import unpack
from fmskit.problem import fields
from fmskit.problem.checker import check
from fmskit.problem.errors import InputError
from fmskit.problem.hoist_line import HoistLine
from fmskit.problem.result import Problem, Result
from fmskit.problem.schedule import Schedule
from fmskit.problem.times import rounded

_VEHICLE_LOOKS = {"loaded": ("rgba(125,132,140,0.75)", 1), "empty": (CLEAR, 3), "idle": (CLEAR, 1)}


def animate(
    subject: Result | Problem, schedule: Schedule | None = None, frames: int = 120
) -> go.Figure:
    """Play a result, or a problem with a valid schedule, on its floor.

    Input buffers lie left of a machine and output buffers right of it; a blocked machine turns
    orange. Vehicles are diamonds: filled when loaded, bold when moving empty, thin when idle.
    """
    problem, schedule, title = unpack(subject, schedule)
    if violations := check(problem, schedule):
        raise InputError(f"only a valid schedule can be played, but {violations[0]}")
    places, colours = station_places(problem), job_colours(job.name for job in problem.jobs)
    end = float(max(schedule.makespan, *(trip.end for trip in schedule.moves)))
    times = np.linspace(0, end, fields.count(frames, "frames", 1, 2000) + 1).tolist()
    moments = [moment(problem, schedule, places, time) for time in times]
    shots = [
        {"name": str(n), "data": _traces(now, places, colours), "traces": [1, 2, 3]}
        for n, now in enumerate(moments)
    ]
    is_line = isinstance(problem, HoistLine)
    roads = combinations([(x, y + (1.6 if is_line else -1.3)) for x, y in places.values()][:20], 2)
    figure = go.Figure(
        [segments(roads, line={"color": FAINT, "width": 1}), *_traces(moments[0], places, colours)],
        frames=shots,
    )
    styled(figure, title, height=380 if is_line else 560)
    xs, ys = zip(
        *(at for now in moments for at, _ in (*now.parts.values(), *now.vehicles.values())),
        *places.values(),
        strict=True,
    )
    figure.update_xaxes(visible=False, range=[min(xs) - 1.5, max(xs) + 1.5])
    figure.update_yaxes(visible=False, range=[min(ys) - 1.5, max(ys) + 1.5])
    return figure.update_layout(showlegend=False, margin={"l": 20, "b": 90}, **_controls(times))


def _traces(now: Moment, places: dict[str, Point], colours: dict[str, str]) -> list[dict[str, Any]]:
    def dots(
        things: dict[str, tuple[Point, str]], marker: dict[str, Any], **more: Any
    ) -> dict[str, Any]:
        x, y = ([round(float(at[n]), 2) for at, _ in things.values()] for n in (0, 1))
        hover = [text(f"{name}: {state}" if state else name) for name, (_, state) in things.items()]
        labels = {"text": [*map(text, things)], "hovertext": hover, "hoverinfo": "text"}
        return (
            {"type": "scatter", "mode": "markers+text", "x": x, "y": y, "marker": marker}
            | labels
            | more
        )

    stations = {name: (at, "blocked" * (name in now.blocked)) for name, at in places.items()}
    fills = [PALETTE[5] if state else FAINT for _, state in stations.values()]
    looks = [_VEHICLE_LOOKS[state] for _, state in now.vehicles.values()]
    edge = {"color": INK, "width": [width for _, width in looks]}
    parts = {job: now.parts[job] for job in colours}
    square = {"symbol": "square", "size": 42, "color": fills, "line": {"color": INK, "width": 1}}
    diamond = {"symbol": "diamond", "size": 32, "color": [fill for fill, _ in looks], "line": edge}
    font = {"size": 9, "color": [*map(style.ink_on, colours.values())]}
    return [
        dots(stations, square, textposition="top center"),
        dots(now.vehicles, diamond, textposition="middle right"),
        dots(parts, {"size": 21, "color": [*colours.values()]}, textfont=font),
    ]


def _controls(times: list[float]) -> dict[str, Any]:
    def playing(milliseconds: int) -> dict[str, Any]:
        timing = {
            "transition": {"duration": 0},
            "frame": {"duration": milliseconds, "redraw": False},
        }
        return {"mode": "immediate", "fromcurrent": True} | timing

    buttons = [
        {"label": "Play", "method": "animate", "args": [None, playing(120)]},
        {"label": "Pause", "method": "animate", "args": [[None], playing(0)]},
    ]
    steps = [
        {"label": rounded(time, 1), "method": "animate", "args": [[str(n)], playing(0)]}
        for n, time in enumerate(times)
    ]
    menu = {"type": "buttons", "direction": "left", "showactive": False, "buttons": buttons}
    slider = {"steps": steps, "minorticklen": 0, "currentvalue": {"prefix": "time "}}
    return {
        "updatemenus": [menu | {"x": 0, "xanchor": "left", "y": -0.1}],
        "sliders": [slider | {"x": 0.17, "len": 0.83, "y": 0}],
    }
