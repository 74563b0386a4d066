"""What the tool magazines hold, and how much of each tool's life is used."""

import plotly.graph_objects as go

from fmskit.plotting.style import INK, PALETTE, styled, text
from fmskit.plotting.timeline import unpack
from fmskit.problem.errors import InputError
from fmskit.problem.result import Problem, Result
from fmskit.problem.schedule import Schedule
from fmskit.problem.shop import Shop
from fmskit.problem.times import rounded


def magazine_chart(subject: Result | Problem, schedule: Schedule | None = None) -> go.Figure:
    """A box for each tool type: as wide as its slots, and filled as far as its life is used."""
    shop, schedule, _ = unpack(subject, schedule)
    if not isinstance(shop, Shop) or not shop.tools:
        raise InputError(f"{shop.name} has no tools to draw")
    filled = dict.fromkeys(shop.machines, 0)
    lanes, bases, widths, shares, labels, details = [], [], [], [], [], []
    for load in schedule.magazines:
        tool = shop.tools[load.tool]
        worked = sum(
            t.end - t.start
            for t in schedule.tasks
            if (t.machine, t.tool) == (load.machine, load.tool)
        )
        lanes.append(shop.machines.index(load.machine))
        bases.append(filled[load.machine])
        widths.append(load.copies * tool.slots)
        shares.append(0.5 * float(worked / (load.copies * tool.life or 1)))
        labels.append(text(load.tool if load.copies == 1 else f"{load.tool} ×{load.copies}"))
        life = f"{rounded(worked)} of {rounded(load.copies * tool.life)}"
        details.append(
            text(f"{load.tool}: {load.copies} copies in {widths[-1]} slots; life used {life}")
        )
        filled[load.machine] += widths[-1]
    place = {
        "y": lanes,
        "base": bases,
        "x": widths,
        "orientation": "h",
        "hovertext": details,
        "hoverinfo": "text",
    }
    outline = {"color": "rgba(86,180,233,0.18)", "line": {"color": INK, "width": 1}}
    figure = go.Figure(
        [
            go.Bar(
                name="life used",
                width=shares,
                offset=[0.4 - share for share in shares],
                marker={"color": PALETTE[0]},
                **place,
            ),
            go.Bar(name="life left", width=0.5, offset=-0.1, marker=outline, **place),
            go.Scatter(
                x=[b + w / 2 for b, w in zip(bases, widths, strict=True)],
                y=[lane - 0.25 for lane in lanes],
                text=labels,
                mode="text",
                textfont={"size": 10},
                hoverinfo="skip",
                showlegend=False,
            ),
        ]
    )
    copies = sum(load.copies for load in schedule.magazines)
    styled(
        figure,
        f"{shop.label}: {copies} tool copies",
        x="magazine slots",
        height=130 + 55 * len(filled),
    )
    if shop.magazine_slots is not None:
        figure.add_vline(
            shop.magazine_slots, line={"color": INK, "dash": "dot"}, annotation={"text": "full"}
        )
    figure.update_yaxes(
        tickvals=list(range(len(filled))),
        ticktext=[*map(text, filled)],
        autorange="reversed",
        showgrid=False,
        zeroline=False,
    )
    return figure.update_layout(barmode="overlay")
