"""Panels for a notebook, whose sliders solve and draw a problem again as they move."""

from fmskit.widgets.explorer import explore
from fmskit.widgets.own_shop import own_shop
from fmskit.widgets.panel import Panel, sliders
from fmskit.widgets.paper_panels import compare_bounds, explore_novas, order_jobs, walk_stw

__all__ = [
    "Panel",
    "compare_bounds",
    "explore",
    "explore_novas",
    "order_jobs",
    "own_shop",
    "sliders",
    "walk_stw",
]
