"""The Gantt chart of a shop or a hoist line."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count, groupby, pairwise
from statistics import median
from typing import Any

import plotly.graph_objects as go

from fmskit.analysis.chain import Link, critical_chain, in_words
from fmskit.analysis.summary import unpack, valid
from fmskit.models.common.objectives import completions
from fmskit.models.common.retime import changeovers
from fmskit.plotting import style
from fmskit.plotting.style import CLEAR, DOTTED, INK, text
from fmskit.problem.hoist_line import HoistLine
from fmskit.problem.result import Problem, Result
from fmskit.problem.schedule import Schedule, Task, Trip, Wait
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, rounded

_MOST_LANES = 10


def order_lanes(problem: Problem) -> dict[str, tuple[str, str]]:
    """The lane of each job with a date. Many jobs share them, and each gets a thin row."""
    jobs = problem.jobs if isinstance(problem, Shop) else ()
    dated = [job.name for job in jobs if job.release or job.due is not None]
    if len(dated) <= _MOST_LANES:
        return {name: ("order", name) for name in dated}
    each = max(4, -(-len(dated) // _MOST_LANES))
    return {name: ("orders", str(number // each)) for number, name in enumerate(dated)}


def _rows(problem: Problem, lanes: Mapping[tuple[str, str], int]) -> dict[str, float]:
    own = order_lanes(problem)
    rows: dict[str, float] = {}
    for lane, group in groupby(own, own.__getitem__):
        jobs = list(group)
        rows |= {job: lanes[lane] + (n + 0.5) / len(jobs) - 0.5 for n, job in enumerate(jobs)}
    return rows


def date_traces(
    problem: Problem,
    schedule: Schedule,
    lanes: Mapping[tuple[str, str], int],
    colours: Mapping[str, str],
) -> list[go.Scatter]:
    """Marks for each job's dates, and a thick line and a note for as long as it is late."""
    rows = _rows(problem, lanes)
    size = 9 if len(rows) <= _MOST_LANES else 6
    if not rows or not isinstance(problem, Shop):
        return []
    done = completions(problem, schedule)
    jobs = [job for job in problem.jobs if job.name in rows and job.name in done]
    due = {job.name: job.due for job in jobs if job.due is not None}
    late = [job for job in due if done[job] > due[job]]
    spans = ([(job.release, rows[job.name]), (done[job.name], rows[job.name])] for job in jobs)
    traces = [style.segments(spans, line={"color": style.INK, "width": 1}, showlegend=False)]
    if late:
        overdue = ([(due[job], rows[job]), (done[job], rows[job])] for job in late)
        thick = {"color": style.INK, "width": size // 2}
        traces.append(style.segments(overdue, name="late", line=thick))
    words = {job.name: [job.name] if len(rows) > _MOST_LANES else [] for job in jobs}
    for job in late:
        words[job].append(f"{rounded(done[job] - due[job])} late")
    ends = {"x": [float(max(done[j], due.get(j, 0))) for j in words], "y": [rows[j] for j in words]}
    notes = {"text": ["  " + style.text(", ".join(own)) for own in words.values()], "mode": "text"}
    look = {"textposition": "middle right", "textfont_size": size + 2, "cliponaxis": False}
    traces.append(go.Scatter(ends | notes, hoverinfo="skip", showlegend=False, **look))
    marks = {
        ("released", "triangle-right"): {job.name: job.release for job in jobs if job.release},
        ("due", "diamond-tall"): due,
        ("complete", "circle"): {job.name: done[job.name] for job in jobs},
    }
    for (name, symbol), times in marks.items():
        texts = (
            f"{job} is {name} at {rounded(time)}"
            + (f", and {rounded(done[job] - due[job])} late" if job in late else "")
            for job, time in times.items()
        )
        marker = {"symbol": symbol, "size": size, "line": {"color": style.INK, "width": 1}}
        points = {"x": [*map(float, times.values())], "y": [rows[job] for job in times]}
        if times:
            own = {"marker": marker | {"color": [colours[job] for job in times]}} | points
            key = {"marker": marker | {"color": style.INK}, "x": [None], "y": [None]}
            traces.append(go.Scatter(own | style.hover(texts), mode="markers", showlegend=False))
            traces.append(go.Scatter(key, mode="markers", name=name))
    return traces


_PATTERNS = {"blocking": "x", "empty trip": "/", "setup": "."}
_LANE_NAMES = {"in": "{} in", "out": "{} out", "order": "job {}", "orders": "jobs"}
_CHAIN_COLOUR = "#E8112D"
# About how large the plot, a lane and a letter are, and how wide a bar is with an upright label.
_PLOT_PIXELS, _LANE_PIXELS, _LETTER_PIXELS, _UPRIGHT_PIXELS = 850, 30, 6, 22
_JOBS_BESIDE, _JOBS_IN_LEGEND = 10, 60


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
    label_position: str = "inside"


def gantt(
    subject: Result | Problem, schedule: Schedule | None = None, *, critical: bool = False
) -> go.Figure:
    """Draw a Gantt chart, with lanes for machines, buffers and vehicles.

    A job's bars have its colour, and its name in or behind them. Empty trips are hatched, blocking
    is cross-hatched, setups are dotted, and waits in a buffer are thin and pale. A buffer has a
    lane if a part waits in it, and a job if it has a release or a due date. A long schedule opens
    on its beginning, with a slider for the rest.

    Parameters
    ----------
    subject : Result, Shop or HoistLine
        A result, or the problem that ``schedule`` belongs to.
    schedule : Schedule, optional
        Needed only with a problem.
    critical : bool, default False
        Whether to frame the critical path, which the chart calls the critical chain.

    Returns
    -------
    plotly.graph_objects.Figure

    Raises
    ------
    InputError
        If there is no schedule, or ``critical`` is set and it does not pass the checker.

    Examples
    --------
    >>> import fmskit
    >>> figure = fmskit.gantt(fmskit.solve(fmskit.load("EX11")))
    >>> figure.layout.title.text
    'EX11: makespan 96 (optimal)'
    """
    problem, schedule, title = (
        valid(subject, schedule, "traced") if critical else unpack(subject, schedule)
    )
    bars = [
        *map(_task_bar, schedule.tasks),
        *_wait_bars(schedule.each_wait()),
        *(_setup_bar(*pair) for pair in changeovers(problem, schedule)),
        *(_trip_bar(trip) for trip in schedule.moves if trip.vehicle),
    ]
    lanes, end = _lanes(problem, bars), float(schedule.makespan)
    jobs = dict.fromkeys([*(job.name for job in problem.jobs), *(bar.job or "" for bar in bars)])
    colours, groups = style.job_colours(jobs), defaultdict(list)
    lengths = [float(task.end - task.start) for task in schedule.tasks if task.end > task.start]
    typical = median(lengths or [end or 1])
    readable = typical * _PLOT_PIXELS / _UPRIGHT_PIXELS
    is_long = readable < 0.75 * end
    _fit_labels(bars, _PLOT_PIXELS / (readable if is_long else end or 1))
    for bar in bars:
        if critical and bar.kind != "waiting":  # a frame must stand clear of its bar
            bar.offset, bar.width = -0.3, 0.6
        groups[bar.kind].append(bar)
    traces = [_trace(kind, own, lanes, colours, is_long) for kind, own in groups.items()]
    figure = go.Figure([*traces, *_legend(problem, colours, groups)])
    figure.add_traces(date_traces(problem, schedule, lanes, colours))
    height = 130 + (_LANE_PIXELS + 6 if critical or is_long else _LANE_PIXELS) * max(len(lanes), 7)
    if len(problem.jobs) > _JOBS_BESIDE:
        height += 22 * (2 + min(len(problem.jobs), _JOBS_IN_LEGEND) // 10)
        figure.update_legends(
            orientation="h", yref="container", y=0, yanchor="bottom", font_size=11
        )
    axis = f"time in {problem.time_unit}" if problem.time_unit else "time"
    style.styled(figure, title, x=style.text(axis), height=min(1400, height))
    figure.update_layout(xaxis_rangemode="tozero")
    figure.update_legends(itemclick=False, itemdoubleclick=False)
    if is_long:
        figure.update_xaxes(range=[0, readable], rangeslider={"visible": True, "thickness": 0.1})
    figure.add_shape(type="line", yref="paper", line=DOTTED, x0=end, x1=end, y0=0, y1=1)
    if critical:
        _mark_chain(figure, critical_chain(problem, schedule), lanes)
    names = (_LANE_NAMES.get(kind, "{}").format(name) for kind, name in lanes)
    return style.with_lanes(figure, dict(enumerate(names)))


def _fit_labels(bars: list[Bar], pixels: float) -> None:
    """Cut a label that is too long for its bar to the job's first letters, or put it behind."""
    jobs = {bar.job for bar in bars if bar.job}
    letters = next(n for n in count(2) if len({job[:n] for job in jobs}) == len(jobs))
    taken_from: dict[object, float] = {}
    for bar in sorted(bars, key=lambda bar: (bar.start, bar.end), reverse=True):
        row, start, end = (bar.lane, bar.offset), pixels * bar.start, pixels * bar.end
        gap, taken_from[row] = taken_from.get(row, math.inf) - end, start
        if bar.job:
            labels = (bar.label or bar.job, bar.job, bar.job[:letters])
            fitting = [one for one in labels if _LETTER_PIXELS * (len(one) + 2) <= end - start]
            bar.label = fitting[0] if fitting else labels[-1]
            if not fitting and gap >= _LETTER_PIXELS * (len(bar.label) + 3):
                bar.label_position = "outside"


def _mark_chain(figure: go.Figure, chain: list[Link], lanes: dict[tuple[str, str], int]) -> None:
    """A frame round each link, and a line from each to the next."""
    placed = []
    for link in chain:
        kinds = ("vehicle", "machine") if "trip" in link.kind else ("machine", "vehicle")
        places = [(kind, link.place) for kind in kinds] + [("order", link.job)]
        rows = (lanes[place] for place in places if place in lanes)
        placed.append((link.start, link.end, next(rows, 0)))
    frames = [
        [(a, y - 0.44), (b, y - 0.44), (b, y + 0.44), (a, y + 0.44), (a, y - 0.44)]
        for a, b, y in placed
    ]
    joints = [[(end, y), (end, onward)] for (_, end, y), (_, _, onward) in pairwise(placed)]
    line = {"color": _CHAIN_COLOUR, "width": 2.5}
    figure.add_trace(style.segments(frames, name="critical chain", line=line))
    figure.add_trace(style.segments(joints, showlegend=False, line=line | {"width": 1}))
    style.with_subtitle(figure, in_words(chain), 75)


def _task_bar(task: Task) -> Bar:
    label = f"{task.job}.{task.step}" + (f" {task.tool}" if task.tool else "")
    tool = f" with {task.tool}" if task.tool else ""
    details = f"{task.job} step {task.step} on {task.machine}{tool}"
    lane = "machine", task.machine
    return Bar(lane, "operation", task.job, task.start, task.end, label, details)


def _setup_bar(one: Task, then: Task, time: Time) -> Bar:
    details = f"{one.machine} is set up for {then.job}, after {one.job}"
    return Bar(("machine", one.machine), "setup", None, one.leave, one.leave + time, "", details)


def _trip_bar(trip: Trip) -> Bar:
    kind = "loaded trip" if trip.job else "empty trip"
    action = f"carries {trip.job}" if trip.job else "moves empty"
    details = f"{trip.vehicle} {action} from {trip.origin} to {trip.destination}"
    lane = "vehicle", trip.vehicle or ""
    return Bar(lane, kind, trip.job, trip.start, trip.end, trip.job or "", details)


def _wait_bars(waits: Iterable[Wait]) -> Iterator[Bar]:
    """The bars of the waits. Parts that wait together get rows of their own in a buffer's lane."""
    rows: dict[tuple[str, str], list[list[Bar]]] = defaultdict(list)
    for wait in sorted(waits, key=lambda wait: wait.start):
        if wait.kind == "blocking":
            details = f"{wait.job} is finished, and blocks {wait.machine}"
            lane = "machine", wait.machine
            yield Bar(lane, "blocking", wait.job, wait.start, wait.end, "", details)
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
        width = min(0.5, 0.96 / len(lane_rows))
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
        every = ((kind, name) for name in problem.machines for kind in ("in", "machine", "out"))
        lanes = [lane for lane in every if lane in used or lane[0] == "machine"]
    lanes += [("vehicle", vehicle) for vehicle in problem.fleet]
    lanes += order_lanes(problem).values()
    return {lane: row for row, lane in enumerate(dict.fromkeys([*lanes, *used]))}


def _marker(kind: str, colour: str | list[str]) -> dict[str, object]:
    if kind in _PATTERNS:
        pattern: dict[str, object] = {"shape": _PATTERNS[kind], "fgcolor": colour, "bgcolor": CLEAR}
        pattern |= {"size": 6, "solidity": 0.3}
        return {"color": colour, "pattern": pattern, "line": {"color": colour, "width": 1}}
    edge = {"color": "rgba(0,0,0,0.45)", "width": 0.8}
    return {"color": colour, "opacity": 0.6 if kind == "waiting" else 1, "line": edge}


def _trace(
    kind: str,
    bars: list[Bar],
    lanes: dict[tuple[str, str], int],
    colours: dict[str, str],
    is_long: bool,
) -> dict[str, Any]:
    """The bars of one kind. Plotly would check every value twice if this were a ``go.Bar``."""
    fills = [colours[bar.job] if bar.job else INK for bar in bars]
    look = style.labelled_bars((bar.label for bar in bars), fills)
    # A label may turn upright to fit.
    look |= {"textangle": 0 if kind == "waiting" else None, "textfont": {"size": 11}}
    if kind in ("waiting", "blocking"):
        look["insidetextfont"] = style.haloed("#FFFFFF")
    # Plotly shrinks a label to its bar: too far in a thin bar, but the slider's overview needs it.
    if kind == "waiting" and not is_long:
        sizes = [max(1, min(10, 1.2 * _LANE_PIXELS * bar.width)) for bar in bars]
        look |= {"textfont": {"size": sizes}, "constraintext": "none"}
    return dict(
        look,
        type="bar",
        name=kind,
        textposition=[bar.label_position for bar in bars],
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
    keys = [
        (text(job.name), _marker("operation", colours[job.name]))
        for job in problem.jobs[:_JOBS_IN_LEGEND]
    ]
    keys += [(kind, _marker(kind, INK)) for kind in kinds if kind in (*_PATTERNS, "waiting")]
    return [go.Bar(name=name, x=[None], y=[None], orientation="h", marker=m) for name, m in keys]
