"""The sliders of a hoist line, and the line that they ask for."""

from collections.abc import Mapping
from typing import Any

import ipywidgets as widgets

from fmskit.problem.errors import InputError
from fmskit.problem.hoist_line import HoistLine
from fmskit.widgets import controls


def _splits(line: HoistLine, *boundaries: str) -> bool:
    """Whether every recipe can be served with zones that meet at these units."""
    try:
        line.with_zones(*boundaries)
    except InputError:
        return False
    return True


def _zones(line: HoistLine, count: int, boundary: str) -> list[str] | None:
    """The slider sets the first boundary, and further ones go as far down the line as can be."""
    chosen = [boundary][: count - 1]
    for unit in reversed(line.track[1:-1]):
        if len(chosen) < count - 1 and unit not in chosen and _splits(line, *chosen, unit):
            chosen.append(unit)
    return chosen if len(chosen) == count - 1 else None


def line_sliders(line: HoistLine) -> dict[str, widgets.SelectionSlider]:
    """Speed, hoists, zone boundary and slack, with only such positions as give a line."""
    units = [unit for unit in line.track[1:-1] if _splits(line, unit)]
    counts = [n for n in (2, 3) if units and all(_zones(line, n, unit) for unit in units)]
    hoists = sorted({0, 1, *counts, len(line.hoists)})
    sliders = {"speed": controls.speed_slider("Hoist speed")}
    sliders["hoists"] = controls.slider("Hoists", hoists, len(line.hoists))
    if units:
        own = [unit for unit in units if any(hoist.zone[1] == unit for hoist in line.hoists)]
        sliders["boundary"] = controls.slider(
            "Zone boundary", units, [*own, units[len(units) // 2]][0]
        )
    factors = [(f"×{factor:g}", factor) for factor in (0, 0.25, 0.5, 1, 1.5, 2, 4)]
    return sliders | {"slack": controls.slider("Window slack", factors, 1)}


def line_variant(line: HoistLine, values: Mapping[str, Any]) -> HoistLine:
    """The line keeps its own hoists for as long as the sliders agree with them."""
    count, boundary = values["hoists"], values.get("boundary", "")
    is_own = count < 2 or not boundary or any(hoist.zone[1] == boundary for hoist in line.hoists)
    if not count:
        line = line.with_settings(hoists=())
    elif not (count == len(line.hoists) and is_own):
        zones = _zones(line, count, boundary)
        line = line if zones is None else line.with_zones(*zones)
    return line.with_speed(values["speed"]).with_slack(values["slack"])
