"""One iteration of the sliding-time-window heuristic."""

from itertools import pairwise
from typing import TYPE_CHECKING

import plotly.graph_objects as go

from fmskit.plotting.style import INK, PALETTE, ink_on, job_colours, segments, styled, text
from fmskit.problem import fields
from fmskit.problem.times import rounded

if TYPE_CHECKING:
    from fmskit.models.bilge.stw import Trace


def windows_chart(trace: "Trace", iteration: int = 1) -> go.Figure:
    """Each trip in its window, the routes that link the trips, and the arc brought in next."""
    step = trace.iterations[fields.count(iteration, "iteration", 1, len(trace.iterations)) - 1]
    operations, windows = trace.seed.operations, step.windows
    colours = job_colours(job.name for job in trace.seed.shop.jobs)
    row = {window.opr: number + 0.6 * window.veh for number, window in enumerate(windows)}
    starts = {window.opr: (float(window.st), row[window.opr]) for window in windows}
    ends = {
        window.opr: (float(window.st + operations[window.opr].trip), row[window.opr])
        for window in windows
    }
    trips = [operations[window.opr] for window in windows]
    reach = ([(w.eh, row[w.opr]), (w.lh + operations[w.opr].trip, row[w.opr])] for w in windows)
    links = ([ends[i], starts[j]] for route in step.routes for i, j in pairwise(route))
    lanes = {"y": list(row.values()), "orientation": "h"}
    figure = go.Figure(
        [
            segments(reach, name="could slide to here", line={"color": INK, "width": 1}),
            go.Bar(
                name="window",
                base=[float(w.ept) for w in windows],
                x=[
                    float(w.lpt - w.ept + trip.trip) for w, trip in zip(windows, trips, strict=True)
                ],
                width=0.85,
                marker={"color": "rgba(125,132,140,0.35)"},
                hoverinfo="skip",
                **lanes,
            ),
            go.Bar(
                base=[float(w.st) for w in windows],
                x=[float(trip.trip) for trip in trips],
                width=0.65,
                marker={"color": [colours[trip.job] for trip in trips]},
                text=[text(trip.job) for trip in trips],
                insidetextfont={"color": [ink_on(colours[trip.job]) for trip in trips]},
                insidetextanchor="middle",
                hovertext=[
                    text(
                        f"trip {w.opr}: {t.job} from {t.origin} to {t.machine} at "
                        f"{rounded(w.st)}; may start from {rounded(w.ept)} to {rounded(w.lpt)}"
                    )
                    for w, t in zip(windows, trips, strict=True)
                ],
                hoverinfo="text",
                showlegend=False,
                **lanes,
            ),
            segments(links, name="route", line={"color": INK, "dash": "dot"}),
        ]
    )
    if step.arc:
        arrow = {"symbol": "arrow", "angleref": "previous", "size": 14}
        arc = [[ends[step.arc[0]], starts[step.arc[1]]]]
        figure.add_trace(
            segments(
                arc,
                name="arc brought in",
                mode="lines+markers",
                marker=arrow,
                line={"color": PALETTE[5], "width": 3},
            )
        )
    title = (
        f"Iteration {step.number}: {len(step.routes)} routes, cost {rounded(step.cost)}, makespan "
        f"{rounded(step.makespan)}"
    )
    styled(figure, title, x="time", height=150 + 24 * len(windows))
    figure.add_vline(float(step.makespan), line={"color": INK, "dash": "dot", "width": 1})
    figure.update_xaxes(range=[-1, float(trace.iterations[-1].makespan) + 2])
    labels = [f"route {window.veh}, trip {window.opr}" for window in windows]
    figure.update_yaxes(
        tickvals=lanes["y"], ticktext=labels, autorange="reversed", showgrid=False, zeroline=False
    )
    return figure.update_layout(barmode="overlay")
