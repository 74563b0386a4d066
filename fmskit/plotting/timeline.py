"""The Gantt chart of a shop or a hoist line."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import plotly.graph_objects as go

from fmskit.plotting import style
from fmskit.plotting.style import CLEAR, DOTTED, INK, text
from fmskit.problem.errors import InputError
from fmskit.problem.hoist_line import HoistLine
from fmskit.problem.result import Problem, Result
from fmskit.problem.schedule import Schedule, Task, Trip, Wait
from fmskit.problem.times import Time, rounded

_PATTERNS = {"blocking": "x", "empty trip": "/"}


@dataclass
class Bar:
    """One bar of the chart. Its ``lane`` is a kind of place and the place's name."""

    lane: tuple[str, str]
    kind: str
    job: str | None
    start: Time
    end: Time
    label: str
    details: str
    offset: float = -0.4
    width: float = 0.8


def unpack(subject: Result | Problem, schedule: Schedule | None) -> tuple[Problem, Schedule, str]:
    """The problem, schedule and title of a chart, from a result or a problem and its schedule."""
    if isinstance(subject, Result):
        problem, drawn, status = subject.problem, subject.require_schedule(), f" ({subject.status})"
    elif isinstance(schedule, Schedule):
        problem, drawn, status = subject, schedule, ""
    else:
        raise InputError("a chart needs a result, or a problem and then a schedule")
    return problem, drawn, f"{problem.label}: makespan {rounded(drawn.makespan)}{status}"


def gantt(subject: Result | Problem, schedule: Schedule | None = None) -> go.Figure:
    """Draw a result, or a problem with a schedule: lanes for machines, buffers and vehicles.

    Each job has a colour. Empty trips are hatched grey, blocking is cross-hatched, and waits in
    a buffer are thin and pale. A buffer has a lane if a part waits in it.
    """
    problem, schedule, title = unpack(subject, schedule)
    bars = [
        *map(_task_bar, schedule.tasks),
        *_wait_bars(schedule.each_wait()),
        *(_trip_bar(trip) for trip in schedule.moves if trip.vehicle),
    ]
    lanes = _lanes(problem, bars)
    colours = style.job_colours(
        dict.fromkeys([*(j.name for j in problem.jobs), *(b.job or "" for b in bars)])
    )
    groups = defaultdict(list)
    for bar in bars:
        groups[bar.kind].append(bar)
    traces = [_trace(kind, members, lanes, colours) for kind, members in groups.items()]
    figure = go.Figure(traces + _legend(problem, colours, groups))
    style.styled(figure, title, x="time", height=min(1400, 130 + 27 * max(len(lanes), 7)))
    names = (f"{name} {kind}" if kind in ("in", "out") else name for kind, name in lanes)
    figure.update_layout(uniformtext={"minsize": 9, "mode": "hide"}, xaxis_rangemode="tozero")
    figure.update_legends(itemclick=False, itemdoubleclick=False)
    end = float(schedule.makespan)
    figure.add_shape(type="line", yref="paper", line=DOTTED, x0=end, x1=end, y0=0, y1=1)
    return style.with_lanes(figure, dict(enumerate(names)))


def _task_bar(task: Task) -> Bar:
    label = f"{task.job}.{task.step}" + (f" {task.tool}" if task.tool else "")
    details = f"{task.job} step {task.step} on {task.machine}" + f" with {task.tool}" * bool(
        task.tool
    )
    lane = "machine", task.machine
    return Bar(lane, "operation", task.job, task.start, task.end, label, details)


def _trip_bar(trip: Trip) -> Bar:
    kind = "loaded trip" if trip.job else "empty trip"
    action = f"carries {trip.job}" if trip.job else "moves empty"
    details = f"{trip.vehicle} {action} from {trip.origin} to {trip.destination}"
    lane = "vehicle", trip.vehicle or ""
    return Bar(lane, kind, trip.job, trip.start, trip.end, trip.job or "", details)


def _wait_bars(waits: Iterable[Wait]) -> Iterator[Bar]:
    """Parts that wait together stand in rows of their own within the buffer's lane."""
    rows: dict[tuple[str, str], list[list[Bar]]] = defaultdict(list)
    for wait in sorted(waits, key=lambda wait: wait.start):
        if wait.kind == "blocking":
            details = f"{wait.job} is finished, and blocks {wait.machine}"
            yield Bar(
                ("machine", wait.machine), "blocking", wait.job, wait.start, wait.end, "", details
            )
            continue
        lane = ("in" if wait.kind == "input buffer" else "out", wait.machine)
        details = f"{wait.job} waits in the {wait.kind} of {wait.machine}"
        bar = Bar(lane, "waiting", wait.job, wait.start, wait.end, "", details)
        free = next((row for row in rows[lane] if row[-1].end <= wait.start), None)
        if free is None:
            rows[lane].append([bar])
        else:
            free.append(bar)
    for lane_rows in rows.values():
        width = min(0.3, 0.8 / len(lane_rows))
        for number, row in enumerate(lane_rows):
            for bar in row:
                bar.width, bar.offset = 0.9 * width, (number - len(lane_rows) / 2) * width
                yield bar


def _lanes(problem: Problem, bars: list[Bar]) -> dict[tuple[str, str], int]:
    used = dict.fromkeys(bar.lane for bar in bars)
    if isinstance(problem, HoistLine):
        track = problem.track
        lanes = [("machine", unit) for unit in track if ("machine", unit) in used]
    else:
        every = (
            (kind, machine) for machine in problem.machines for kind in ("in", "machine", "out")
        )
        lanes = [lane for lane in every if lane in used or lane[0] == "machine"]
    lanes += [("vehicle", vehicle) for vehicle in problem.fleet]
    return {lane: row for row, lane in enumerate(dict.fromkeys([*lanes, *used]))}


def _marker(kind: str, colour: str | list[str]) -> dict[str, object]:
    if kind in _PATTERNS:
        pattern: dict[str, object] = {"shape": _PATTERNS[kind], "fgcolor": colour, "bgcolor": CLEAR}
        pattern |= {"size": 6, "solidity": 0.3}
        return {"color": colour, "pattern": pattern, "line": {"color": colour, "width": 1}}
    edge = {"color": "rgba(0,0,0,0.45)", "width": 0.8}
    return {"color": colour, "opacity": 0.6 if kind == "waiting" else 1, "line": edge}


def _trace(
    kind: str, bars: list[Bar], lanes: dict[tuple[str, str], int], colours: dict[str, str]
) -> go.Bar:
    fills = [colours[bar.job] if bar.job else INK for bar in bars]
    return go.Bar(
        style.labelled_bars((bar.label for bar in bars), fills),
        name=kind,
        orientation="h",
        y=[lanes[bar.lane] for bar in bars],
        base=[float(bar.start) for bar in bars],
        x=[float(bar.end - bar.start) for bar in bars],
        offset=[bar.offset for bar in bars],
        width=[bar.width for bar in bars],
        marker=_marker(kind, fills),
        **style.hover(f"{b.details}\nfrom {rounded(b.start)} to {rounded(b.end)}" for b in bars),
    )


def _legend(problem: Problem, colours: dict[str, str], kinds: Iterable[str]) -> list[go.Bar]:
    keys = [(text(job.name), _marker("operation", colours[job.name])) for job in problem.jobs[:12]]
    keys += [(kind, _marker(kind, INK)) for kind in kinds if kind in (*_PATTERNS, "waiting")]
    return [go.Bar(name=name, x=[None], y=[None], orientation="h", marker=m) for name, m in keys]
