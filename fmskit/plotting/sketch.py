"""Drawing on a floor: boxes, lines, arrows and parts as plotly traces, placed in pixels."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from fmskit.plotting.style import INK, hover, ink_on, job_colours, text

Point = tuple[float, float]
Trace = dict[str, Any]
WIDTH, PART = 880, 19
VEHICLE_FILL = "#59626e"


class Box(NamedTuple):
    """A rectangle by its centre."""

    x: float
    y: float
    width: float
    height: float

    def outline(self) -> list[Point]:
        """Its corners, once round."""
        signs = ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))
        return [(self.x + a * self.width / 2, self.y + b * self.height / 2) for a, b in signs]

    def touches(self, other: "Box") -> bool:
        """Whether the two overlap."""
        across = abs(self.x - other.x) < (self.width + other.width) / 2
        return across and abs(self.y - other.y) < (self.height + other.height) / 2


def between(a: Point, b: Point, share: float) -> Point:
    """The point at this share of the way."""
    return a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])


class Sketch:
    """A drawing around some boxes. One that is wider than a page is scaled down as a whole."""

    def __init__(self, around: Sequence[Box], jobs: Sequence[str]) -> None:
        xs, ys = zip(*(corner for box in around for corner in box.outline()), strict=True)
        self.x_range, self.y_range = [min(xs) - 8, max(xs) + 8], [min(ys) - 8, max(ys) + 8]
        self.zoom = min(1, WIDTH / (self.x_range[1] - self.x_range[0]))
        self.height = self.zoom * (self.y_range[1] - self.y_range[0])
        self.colours = job_colours(jobs)
        short = [job if len(job) <= 3 else job[:2] for job in jobs]
        short = short if len(set(short)) == len(jobs) else [str(n + 1) for n in range(len(jobs))]
        #: What stands on each part: its name, its first letters, or else its number.
        self.tags = dict(zip(jobs, short, strict=True))

    def _at(self, points: Iterable[Any], mode: str, **look: Any) -> Trace:
        listed = list(points) or [None]  # an empty trace would keep its last frame
        x, y = ([point and round(point[axis], 1) for point in listed] for axis in (0, 1))
        quiet = {"type": "scatter", "mode": mode, "hoverinfo": "skip", "showlegend": False}
        return {"x": x, "y": y, "xaxis": "x2", "yaxis": "y2"} | quiet | look

    def lines(self, lines: Iterable[Iterable[Point]], colour: str = INK, **line: Any) -> Trace:
        """Separate lines."""
        points = (point for one in lines for point in (*one, None))
        return self._at(points, "lines", line={"color": colour, "width": 1} | line)

    def boxes(self, boxes: Iterable[Box], fill: str, colour: str = INK, **line: Any) -> Trace:
        """Filled rectangles."""
        outlines = self.lines((box.outline() for box in boxes), colour, **line)
        return outlines | {"fill": "toself", "fillcolor": fill}

    def labels(
        self, labels: Iterable[tuple[Point, str]], size: int = 12, colour: str = INK
    ) -> Trace:
        """Plain texts, centred on their points."""
        listed, font = list(labels), {"size": max(1, size * self.zoom), "color": colour}
        words = [text(label) for _, label in listed]
        return self._at((at for at, _ in listed), "text", text=words, textfont=font)

    def arrows(self, ways: Iterable[tuple[Point, Point, float]], colour: str = INK) -> Trace:
        """An arrowhead at some share of each way."""
        listed = list(ways)
        angles = [math.degrees(math.atan2(b[0] - a[0], b[1] - a[1])) for a, b, _ in listed]
        marker = {"symbol": "arrow", "size": 13 * self.zoom, "color": colour, "angle": angles}
        return self._at((between(*way) for way in listed), "markers", marker=marker)

    def parts(self, placed: dict[str, tuple[Point, str]]) -> Trace:
        """Each job's part with what it is doing. All jobs keep their order, for the animation."""
        spots = [placed.get(job, (None, "")) for job in self.colours]
        fills = [*self.colours.values()]
        font = {"size": max(1, 9 * self.zoom), "color": [*map(ink_on, fills)]}
        look = {"marker": {"size": PART * self.zoom, "color": fills}, "textfont": font}
        look |= hover(
            f"{job}: {doing}" for job, (_, doing) in zip(self.colours, spots, strict=True)
        )
        tags = [text(tag) for tag in self.tags.values()]
        return self._at((at for at, _ in spots), "markers+text", text=tags, **look)

    def heap(
        self, jobs: Sequence[str], slots: Sequence[Point], doing: str
    ) -> tuple[dict[str, tuple[Point, str]], list[tuple[Point, str]]]:
        """Parts in their slots. If they are too many, the last slot says how many more."""
        shown = jobs if len(jobs) <= len(slots) else jobs[: len(slots) - 1]
        more = [(slots[-1], f"+{len(jobs) - len(shown)}")] if len(shown) < len(jobs) else []
        return {job: (slot, doing) for job, slot in zip(shown, slots, strict=False)}, more
