"""The hoist line: treatment units along a track, served by hoists in zones."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from fmskit.problem import fields
from fmskit.problem.line_data import Hoist, LineData, Stage
from fmskit.problem.times import Number, duration, positive, ratio

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, repr=False)
class HoistLine(LineData):
    """Units, hoists, recipes and jobs. It is validated on construction and never changes.

    The arguments are the keys of the instance file (``docs/format.md``).
    """

    def with_settings(self, **settings: Any) -> HoistLine:
        """A copy with any keys changed, as in ``line.with_settings(empty_pace=0.1)``."""
        kept = {key: getattr(self, key) for key in self.__dataclass_fields__}
        return fields.record(HoistLine, kept | settings, "with_settings")

    def with_speed(self, factor: Number) -> HoistLine:
        """A copy whose empty moves and shortest transfers are ``factor`` times as fast.

        The longest transfer is a limit of the process, so it stays unless the shortest passes it.
        """
        speed = positive(factor, "speed factor")

        def faster(stage: Stage) -> Stage:
            shortest = ratio(stage.transfer[0], speed)
            return replace(stage, transfer=(shortest, max(shortest, stage.transfer[1])))

        return replace(self._with_stages(faster), empty_pace=ratio(self.empty_pace, speed))

    def with_slack(self, factor: Number) -> HoistLine:
        """A copy whose processing windows keep their minimum and are ``factor`` times as wide."""
        width = duration(factor, "slack factor")

        def widened(stage: Stage) -> Stage:
            shortest, longest = stage.time
            if longest is None:
                return stage
            return replace(stage, time=(shortest, shortest + (longest - shortest) * width))

        return self._with_stages(widened)

    def with_zones(self, *boundaries: str) -> HoistLine:
        """A copy split at these shared units, with one hoist a zone; none given means one hoist.

        The first hoist starts at the line's first unit, every other at the far end of its zone.
        """
        track = self.track
        inner = {fields.member(unit, track, "unit", "zone boundary") for unit in boundaries}
        ends = [track[0], *sorted(inner, key=track.index), track[-1]]
        hoists = tuple(
            Hoist(f"r{number}", zone, zone[0] if number == 1 else zone[1])
            for number, zone in enumerate(pairwise(ends), start=1)
        )
        return replace(self, hoists=hoists)

    def _with_stages(self, change: Callable[[Stage], Stage]) -> HoistLine:
        recipes = {key: tuple(map(change, stages)) for key, stages in self.recipes.items()}
        return replace(self, recipes=recipes)

    def tables(self) -> dict[str, pd.DataFrame]:
        """The line as DataFrames: ``recipes``, ``jobs``, ``units``, ``hoists`` and ``settings``."""
        from fmskit.problem.frames import line_tables

        return line_tables(self)

    def __repr__(self) -> str:
        return f"<HoistLine {self.label}: {self.size}>"

    def _repr_html_(self) -> str:
        from fmskit.problem.display import line_html

        return line_html(self)
