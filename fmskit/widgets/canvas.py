"""A plotly chart that is redrawn in place.

A new notebook output would be drawn several times over and then photographed, which takes a
second. ``FigureWidget`` would send all of plotly.js again with every panel.
"""

from pathlib import Path
from typing import Any

import anywidget
import traitlets
from plotly.offline import get_plotlyjs

from fmskit.plotting.style import CONFIG


class Canvas(anywidget.AnyWidget):
    """Shows ``figure``, a plotly figure as JSON, or nothing while that is empty."""

    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    figure = traitlets.Unicode().tag(sync=True)
    settings = traitlets.Dict(CONFIG).tag(sync=True)

    def __init__(self) -> None:
        super().__init__()
        self.on_msg(self._send_library)

    def _send_library(self, *_: Any) -> None:
        """A page asks once, so that no network is needed."""
        self.send("plotly.js", [get_plotlyjs().encode()])
