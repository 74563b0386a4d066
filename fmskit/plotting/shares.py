"""A schedule's summary as one chart."""

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from fmskit.analysis.subject import unpack
from fmskit.analysis.summary import summary
from fmskit.plotting.style import FAINT, INK, PALETTE, hover, ink_on, styled, text, with_subtitle
from fmskit.problem.result import Problem, Result
from fmskit.problem.schedule import Schedule
from fmskit.problem.times import rounded

_STATES = {"busy": PALETTE[0], "blocked": PALETTE[5], "loaded": PALETTE[2], "empty": PALETTE[1]}
_STATES["setup"] = PALETTE[6]


def summary_chart(subject: Result | Problem, schedule: Schedule | None = None) -> go.Figure:
    """How machines and vehicles spend their time, the jobs inside, flow times and buffer peaks."""
    facts = summary(subject, schedule)
    titles = ["Shares of the makespan", "Jobs inside", "Each job, from entry to completion"]
    titles.insert(2, "The most parts in each buffer" if len(facts.buffers) else "")
    figure = make_subplots(2, 2, subplot_titles=titles, vertical_spacing=0.17, row_heights=[3, 2])
    names, first = [*facts.machines.index, *facts.vehicles.index], 0
    for shares in (facts.machines, facts.vehicles):
        rows = {"y": [*range(first, first + len(shares))], "orientation": "h"}
        for state in shares:
            fill, before = _STATES.get(state), shares.cumsum(axis=1)[state] - shares[state]
            look = {
                "marker_color": fill or FAINT,
                "insidetextfont_color": ink_on(fill) if fill else INK,
            }
            bar = go.Bar(
                x=shares[state], base=before, name=state, width=0.8, offset=-0.4, **rows, **look
            )
            bar.update(text=[f"{share:.0%}" for share in shares[state]], textposition="inside")
            figure.add_trace(
                bar.update(showlegend=bool(fill and shares[state].any()), textangle=0), 1, 1
            )
        first += len(shares)
    steps = {"line": {"shape": "hv", "color": INK}, "fill": "tozeroy", "fillcolor": FAINT}
    level = facts.work_in_process
    figure.add_scatter(
        x=level.time, y=level.jobs, mode="lines", showlegend=False, row=1, col=2, **steps
    )
    for side, colour in zip(facts.buffers, (PALETTE[4], PALETTE[3]), strict=True):
        peaks = {"x": [*map(text, facts.buffers.index)], "y": facts.buffers[side]}
        figure.add_bar(name=side, marker_color=colour, row=2, col=1, **peaks)
    jobs = facts.jobs
    spans = hover(f"{job}: flow time {rounded(time)}" for job, time in jobs["flow time"].items())
    spans |= {"base": jobs.enters, "x": jobs["time inside"], "y": [*map(text, jobs.index)]}
    figure.add_bar(orientation="h", marker_color=INK, showlegend=False, row=2, col=2, **spans)
    styled(figure, unpack(subject, schedule)[2], height=max(520, min(900, 250 + 36 * len(names))))
    figure.update_xaxes(gridcolor=FAINT, zeroline=False).update_yaxes(
        gridcolor=FAINT, zeroline=False
    )
    whole = {"tickformat": "d", "rangemode": "tozero"}
    figure.update_layout(
        xaxis={"tickformat": ".0%", "range": [0, 1]},
        yaxis={
            "tickvals": [*range(len(names))],
            "ticktext": [*map(text, names)],
            "autorange": "reversed",
        },
        yaxis2=whole | {"dtick": 1 + int(level.jobs.max()) // 6},
        xaxis3={"type": "category", "visible": bool(len(facts.buffers))},
        yaxis3=whole
        | {
            "dtick": 1 + int(facts.buffers.to_numpy().max(initial=0)) // 4,
            "visible": bool(len(facts.buffers)),
        },
        xaxis4={"matches": "x2", "title": {"text": "time"}},
        yaxis4={"type": "category", "autorange": "reversed", "showgrid": False},
        uniformtext={"minsize": 10, "mode": "hide"},
    )
    if not len(facts.buffers):
        figure.layout.yaxis.domain = [0, 1]
    return with_subtitle(figure.update_annotations(font_size=13), facts.sentence, 95)
