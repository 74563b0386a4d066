"""A small directed graph, drawn at given places."""

from collections.abc import Collection, Hashable, Mapping
from itertools import cycle
from typing import Any

import plotly.graph_objects as go

from fmskit.plotting.style import INK, PALETTE, ink_on, styled, text
from fmskit.problem.errors import InputError

Arc = tuple[Any, Any]
_RADIUS, _BOLD = 21, PALETTE[5]
_FILLS = [colour for colour in PALETTE if colour != _BOLD]
#: Arrows are laid out in pixels, with points as complex numbers, for a drawing about this wide.
_WIDTH = 700
#: How much of the height goes to the title and the margins.
_FRAME = 145
#: How far an arrow's middle may lie to the left of the straight line. The least that fits is taken.
_BENDS = (0, 18, -18, 32, -32, 46, -46, 62, -62, 80, -80)
#: How far along its arrow a label may stand, likewise.
_STOPS = (0.5, 0.4, 0.6, 0.3, 0.7, 0.22, 0.78)
_STEPS = 24


def _along(start: complex, end: complex, bend: float, share: float) -> complex:
    """A point of a parabola from start to end, or of a loop above them if they are one."""
    if start == end:
        return start + 1.1j * _RADIUS * (1 - 1j ** (4 * share))
    left = 1j * (end - start) / abs(end - start)
    return start + share * (end - start) + 4 * share * (1 - share) * bend * left


def _curve(start: complex, end: complex, bend: float) -> list[complex]:
    """An arrow's points. Its last piece spans the node's rim, where the head must lie on it."""
    points = (_along(start, end, bend, step / _STEPS) for step in range(1, _STEPS))
    return [start, *(point for point in points if abs(point - end) > 1.7 * _RADIUS), end]


def _clearest(choices: Mapping[Any, list[complex]], others: list[complex], room: float) -> Any:
    """The first choice whose points keep this far from the others, or else the farthest."""

    def distance(choice: Any) -> float:
        return min([room, *(abs(a - b) for a in choices[choice] for b in others)])

    return max(choices, key=distance)


class _Drawing:
    """A figure, and the points in pixels that its arrows and texts already cover."""

    def __init__(
        self, places: Mapping[Any, tuple[float, float]], arcs: Mapping[Arc, object], height: int
    ) -> None:
        self.figure, self.places, self.arcs, self.height = go.Figure(), places, arcs, height
        self.xs, self.ys = ([float(place[n]) for place in places.values()] for n in (0, 1))
        self.x_scale = _WIDTH / (max(self.xs) - min(self.xs) or 1)
        self.y_scale = max(height - _FRAME, 1) / (max(self.ys) - min(self.ys) or 1)
        self.at = {
            node: complex(x * self.x_scale, y * self.y_scale)
            for node, x, y in zip(places, self.xs, self.ys, strict=True)
        }
        self.drawn = [*self.at.values()]
        self.taken = [point + _RADIUS * 1j**turn for point in self.drawn for turn in range(4)]
        self.bends: dict[Arc, int] = {}
        self.texts: list[dict[str, Any]] = []
        self.heads: list[dict[str, Any]] = []

    def add_arrow(self, arc: Arc, is_bold: bool, is_dashed: bool) -> None:
        start, end = self.at[arc[0]], self.at[arc[1]]
        curves = {b: _curve(start, end, b) for b in _BENDS if b > 0 or arc[::-1] not in self.arcs}
        other_nodes = [point for point in self.at.values() if point not in (start, end)]
        self.bends[arc] = _clearest(curves, other_nodes, 1.7 * _RADIUS)
        points = curves[self.bends[arc]]
        self.drawn += points
        colour, width = (_BOLD, 3.5) if is_bold else (INK, 1.3)
        x, y = [p.real / self.x_scale for p in points], [p.imag / self.y_scale for p in points]
        line = {"color": colour, "width": width, "dash": "dash" if is_dashed else "solid"}
        self.figure.add_scatter(x=x, y=y, mode="lines", line=line)
        # A marker as the head would keep its angle when the page's width changes.
        piece = {"x": x[-1], "y": y[-1], "ax": x[-2], "ay": y[-2], "axref": "x", "ayref": "y"}
        head = {"arrowhead": 2, "arrowcolor": colour, "arrowwidth": 1, "arrowsize": 1.3 + width / 3}
        self.heads.append(piece | head | {"text": "", "standoff": _RADIUS})

    def add_note(self, node: Any, note: object) -> None:
        rows = {
            side: [self.at[node] + shift + side * (_RADIUS + 10) * 1j for shift in (-20, 0, 20)]
            for side in (-1, 1)
        }
        side = _clearest(rows, self.drawn, 12)
        self.taken += rows[side]
        x, y = self.places[node][0], self.places[node][1]
        beside = {"yshift": side * _RADIUS, "yanchor": "top" if side < 0 else "bottom"}
        self.texts.append({"text": text(note), "x": x, "y": y} | beside)

    def add_labels(self) -> None:
        look = {"bgcolor": "#FFFFFF", "font": {"color": "#000000"}, "borderpad": 1}
        for arc, bend in self.bends.items():
            if (label := self.arcs[arc]) == "":
                continue
            start, end = self.at[arc[0]], self.at[arc[1]]
            own = _curve(start, end, bend)[1:-1]
            others = [point for point in self.drawn if point not in own] + self.taken
            stops = {share: [_along(start, end, bend, share)] for share in _STOPS}
            (point,) = stops[_clearest(stops, others, 18)]
            self.taken.append(point)
            place = {"x": point.real / self.x_scale, "y": point.imag / self.y_scale}
            self.texts.append({"text": text(label)} | place | look)

    def add_nodes(self, groups: Mapping[Any, Hashable]) -> None:
        fill = dict(zip(dict.fromkeys(groups.values()), cycle(_FILLS)))
        fills = [fill[groups[node]] if node in groups else "#DDDDDD" for node in self.places]
        small = '<br><span style="font-size:10px">{}</span>'
        below = {node: small.format(text(group)) for node, group in groups.items()}
        self.figure.add_scatter(
            x=self.xs,
            y=self.ys,
            mode="markers+text",
            text=[text(node) + below.get(node, "") for node in self.places],
            textfont={"color": [*map(ink_on, fills)]},
            marker={"size": 2 * _RADIUS, "color": fills, "opacity": 1},
        )

    def finished(self, title: str) -> go.Figure:
        figure = styled(self.figure, title, height=self.height)
        xs, ys = [point.real for point in self.drawn], [point.imag for point in self.drawn]
        x_range = [(min(xs) - 50) / self.x_scale, (max(xs) + 50) / self.x_scale]
        y_range = [(min(ys) - 50) / self.y_scale, (max(ys) + 45) / self.y_scale]
        hidden = {"visible": False, "fixedrange": True}
        return figure.update_traces(hoverinfo="skip", cliponaxis=False).update_layout(
            xaxis=hidden | {"range": x_range},
            yaxis=hidden | {"range": y_range},
            margin={"l": 10, "r": 10, "b": 5},
            annotations=[*(one | {"showarrow": False} for one in self.texts), *self.heads],
            showlegend=False,
        )


def network(
    places: Mapping[Any, tuple[float, float]],
    arcs: Mapping[Arc, object],
    *,
    bold: Collection[Arc] = (),
    dashed: Collection[Arc] = (),
    notes: Mapping[Any, object] | None = None,
    groups: Mapping[Any, Hashable] | None = None,
    title: str = "",
    height: int = 380,
) -> go.Figure:
    """Draw nodes and arrows, such as a flow network or a disjunctive graph.

    An arrow bends if it would pass through a node, or lie on the arrow that leads back.

    Parameters
    ----------
    places : mapping
        For each node its x and y. The node is labelled with its key, which should be short.
    arcs : mapping
        For each pair of nodes the label of its arrow, or ``""``.
    bold, dashed : collection of pairs, optional
        The arcs to draw thick and coloured, and with a broken line.
    notes : mapping, optional
        A text to write under a node, or over it if an arrow is in the way.
    groups : mapping, optional
        For some nodes the short name of a group. It stands in the node, and sets its colour.
    title : str, optional
        Plain text.
    height : int, default 380
        In pixels.

    Returns
    -------
    plotly.graph_objects.Figure

    Raises
    ------
    InputError
        If a node has no place.
    """
    for nodes in (*arcs, notes or ()):
        if missing := [node for node in nodes if node not in places]:
            raise InputError(f"network: the node {missing[0]!r} has no place")
    if not places:
        raise InputError("network: there are no places")
    drawing = _Drawing(places, arcs, height)
    for arc in sorted(arcs, key=lambda arc: arc in bold):
        drawing.add_arrow(arc, is_bold=arc in bold, is_dashed=arc in dashed)
    for node, note in (notes or {}).items():
        drawing.add_note(node, note)
    drawing.add_labels()
    drawing.add_nodes(groups or {})
    return drawing.finished(title).update_layout(meta=_arrows_in_words(arcs, bold, dashed))


def _arrows_in_words(
    arcs: Mapping[Arc, object], bold: Collection[Arc], dashed: Collection[Arc]
) -> str:
    """The arrows as a text alternative. It may be cut short, so the marked ones come first."""
    arrows = []
    for arc in sorted(arcs, key=lambda arc: (arc not in bold, arc not in dashed)):
        looks = [word for word, kind in (("thick", bold), ("dashed", dashed)) if arc in kind]
        about = ", ".join(filter(None, [str(arcs[arc]), *looks]))
        arrows.append(f"{arc[0]} to {arc[1]}" + (f" ({about})" if about else ""))
    return text(f"Arrows: {', '.join(arrows) or 'none'}")
