"""The time-way diagram of a hoist line: position against time."""

from itertools import pairwise

import plotly.graph_objects as go

from fmskit.analysis.subject import unpack
from fmskit.plotting.style import DOTTED, INK, hover, job_colours, segments, styled, text
from fmskit.problem.display import window_text
from fmskit.problem.errors import InputError
from fmskit.problem.hoist_line import HoistLine
from fmskit.problem.result import Problem, Result
from fmskit.problem.schedule import Schedule, Task, Trip
from fmskit.problem.times import rounded


def time_way(subject: Result | Problem, schedule: Schedule | None = None) -> go.Figure:
    """Stays as thick lines, loaded moves as thin ones, and empty hoists dotted.

    A stay is solid up to its minimum and pale beyond it; a tick marks the latest allowed lift.
    """
    line, schedule, title = unpack(subject, schedule)
    if not isinstance(line, HoistLine):
        raise InputError(f"{line.name} is a shop; a time-way diagram needs a hoist line")
    figure = go.Figure()
    _zones(figure, line)
    for hoist in line.hoists:
        moves = [move for move in schedule.moves if move.vehicle == hoist.name]
        path: list[tuple[object, object]] = [(0, line.units[hoist.home])]
        path += [point for move in moves for point in _way(line, move)]
        look = {"line": DOTTED, "showlegend": hoist is line.hoists[0]}
        figure.add_trace(segments([path], name="hoist, empty or idle", **look))
    for job, colour in job_colours(job.name for job in line.jobs).items():
        _job(figure, line, schedule, job, colour)
    keys: dict[str, dict[str, object]] = {
        "stay: minimum": {"line": {"color": INK, "width": 7}},
        "stay: beyond it": {"line": {"color": INK, "width": 7}, "opacity": 0.4},
    }
    for name, look in keys.items():
        figure.add_scatter(x=[None], y=[None], name=name, mode="lines", **look)
    figure.add_scatter(x=[None], y=[None], name="latest lift", mode="markers", marker=_tick(INK))
    styled(figure, title, "time", "position on the track", height=640)
    figure.update_xaxes(range=[0, float(schedule.makespan) * 1.02 or 1])
    ticks = {"tickvals": [*map(float, line.units.values())], "ticktext": [*map(text, line.units)]}
    return figure.update_yaxes(ticks, tickfont_size=11, zeroline=False)


def _way(line: HoistLine, move: Trip) -> list[tuple[object, object]]:
    return [(move.start, line.units[move.origin]), (move.end, line.units[move.destination])]


def _tick(colour: str) -> dict[str, object]:
    return {"symbol": "line-ns", "size": 10, "line": {"color": colour, "width": 2}}


def _zones(figure: go.Figure, line: HoistLine) -> None:
    hoists = sorted(line.hoists, key=lambda hoist: line.units[hoist.zone[0]])
    behind = {"layer": "below", "exclude_empty_subplots": False}
    for number, hoist in enumerate(hoists):
        tint = ("rgba(86,180,233,0.10)", "rgba(230,159,0,0.08)")[number % 2]
        low, high = (float(line.units[unit]) for unit in hoist.zone)
        label = {"text": text(f"zone of {hoist.name}"), "x": 0, "xanchor": "left"}
        figure.add_hrect(low, high, fillcolor=tint, line_width=0, annotation=label, **behind)
    for unit in (low.zone[1] for low, high in pairwise(hoists) if low.zone[1] == high.zone[0]):
        label, dashed = {"text": text(f"shared unit {unit}")}, DOTTED | {"dash": "dash"}
        figure.add_hline(float(line.units[unit]), line=dashed, annotation=label, **behind)


def _job(figure: go.Figure, line: HoistLine, schedule: Schedule, job: str, colour: str) -> None:
    stages = line.recipes[next(one.recipe for one in line.jobs if one.name == job)]
    stays = [(task, *stages[task.step - 1].time) for task in schedule.tasks if task.job == job]
    group = {"legendgroup": job, "showlegend": False}

    def level(task: Task, start: object, end: object) -> list[tuple[object, object]]:
        return [(start, line.units[task.machine]), (end, line.units[task.machine])]

    moves = (_way(line, move) for move in schedule.moves if move.job == job)
    details = (
        f"{job} in {t.machine} from {rounded(t.start)} to {rounded(t.end)}: "
        f"{rounded(t.end - t.start)}, of {window_text((least, most))} allowed"
        for t, least, most in stays
        for _ in range(3)
    )
    thick = {"line": {"color": colour, "width": 7}} | hover(details) | group
    minimum = (level(t, t.start, t.start + least) for t, least, _ in stays)
    beyond = (level(t, t.start + least, t.end) for t, least, _ in stays)
    latest = (level(t, t.start + most, t.start + most) for t, _, most in stays if most is not None)
    figure.add_trace(segments(moves, name=text(job), legendgroup=job, line_color=colour))
    figure.add_traces([segments(minimum, **thick), segments(beyond, opacity=0.4, **thick)])
    figure.add_trace(segments(latest, mode="markers", marker=_tick(colour), **group))
