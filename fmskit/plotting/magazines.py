"""What the tool magazines hold, and how much of each tool's life is used."""

from collections import defaultdict
from typing import Any

import plotly.graph_objects as go

from fmskit.analysis.subject import unpack
from fmskit.plotting.style import DOTTED, INK, PALETTE, hover, styled, text, with_lanes
from fmskit.problem.errors import InputError
from fmskit.problem.result import Problem, Result
from fmskit.problem.schedule import Schedule
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, rounded


def magazine_chart(subject: Result | Problem, schedule: Schedule | None = None) -> go.Figure:
    """A box for each tool type: as wide as its slots, and filled as far as its life is used."""
    shop, schedule, _ = unpack(subject, schedule)
    if not isinstance(shop, Shop) or not shop.tools:
        raise InputError(f"{shop.name} has no tools to draw")
    worked: dict[tuple[str, str | None], Time] = defaultdict(int)
    for task in schedule.tasks:
        worked[task.machine, task.tool] += task.end - task.start
    filled = dict.fromkeys(shop.machines, 0)
    boxes: list[tuple[Any, ...]] = []
    for load in schedule.magazines:
        tool, used = shop.tools[load.tool], worked[load.machine, load.tool]
        slots, life = load.copies * tool.slots, load.copies * tool.life
        label = text(load.tool if load.copies == 1 else f"{load.tool} ×{load.copies}")
        facts = f"{load.copies} in {slots} slots; life used {rounded(used)} of {rounded(life)}"
        place = shop.machines.index(load.machine), filled[load.machine], slots
        boxes.append((*place, 0.5 * float(used / (life or 1)), label, f"{load.tool}: {facts}"))
        filled[load.machine] += slots
    lane, base, width, share, labels, details = ([box[n] for box in boxes] for n in range(6))
    bars = {"y": lane, "base": base, "x": width, "orientation": "h"} | hover(details)
    figure, floors = go.Figure(), [0.4 - height for height in share]
    figure.add_bar(name="life used", width=share, offset=floors, marker_color=PALETTE[0], **bars)
    outline = {"color": "rgba(86,180,233,0.18)", "line": {"color": INK, "width": 1}}
    figure.add_bar(name="life left", width=0.5, offset=-0.1, marker=outline, **bars)
    x, y = [box[1] + box[2] / 2 for box in boxes], [row - 0.25 for row in lane]
    quiet = {"hoverinfo": "skip", "showlegend": False}
    figure.add_scatter(x=x, y=y, text=labels, mode="text", textfont_size=10, **quiet)
    title = f"{shop.label}: {sum(load.copies for load in schedule.magazines)} tool copies"
    styled(figure, title, x="magazine slots", height=130 + 55 * len(filled))
    if shop.magazine_slots is not None:
        figure.add_vline(shop.magazine_slots, line=DOTTED, annotation={"text": "full"})
    return with_lanes(figure, dict(enumerate(filled)))
