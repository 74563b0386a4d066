"""A reproduced table."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace

import pandas as pd

from fmskit.loaders.spreadsheets import csv_text
from fmskit.problem import fields
from fmskit.problem.frames import Frame
from fmskit.tables.cells import TableData, Value
from fmskit.tables.rendering import Layout, as_html, as_latex, as_text


@dataclass(frozen=True, repr=False)
class Table(TableData):
    """A paper's table beside ours, with its exports."""

    def rows(self) -> list[dict[str, Value]]:
        """One dictionary for each cell. The notes of a recorded run say that it is one."""
        origin = f" {self.recorded}" if self.recorded else ""
        rows = (asdict(cell) | {"note": (cell.note + origin).strip()} for cell in self.cells)
        return [{"table": self.name} | {k: row[k] for k in row if k != "result"} for row in rows]

    @property
    def frame(self) -> pd.DataFrame:
        """The tidy form: table, row, column, published, computed, verdict, note and cause."""
        return Frame(self.rows(), dtype=object)

    @property
    def computed(self) -> pd.DataFrame:
        """Our values in the shape of the printed table."""
        return self._grid("computed")

    @property
    def published(self) -> pd.DataFrame:
        """The printed values."""
        return self._grid("published").dropna(how="all").dropna(axis="columns", how="all")

    def _grid(self, side: str) -> pd.DataFrame:
        layout = Layout(self.cells)
        values = [[cell and getattr(cell, side) for cell in row] for row in layout.rows.values()]
        return Frame(values, list(layout.rows), layout.columns).infer_objects()

    def part(self, rows: Iterable[str] = (), columns: Iterable[str] = ()) -> "Table":
        """Only these rows and columns, or all. "figure 5.1" takes "figure 5.1, trip 2" too."""
        wanted, shown = set(rows), set(columns)
        known_rows = {name for cell in self.cells for name in (cell.row, cell.row.split(",")[0])}
        for name in sorted(wanted):
            fields.member(name, sorted(known_rows), "row", self.name)
        for name in sorted(shown):
            fields.member(name, Layout(self.cells).columns, "column", self.name)
        cells = (c for c in self.cells if not wanted or wanted & {c.row, c.row.split(",")[0]})
        return replace(self, cells=tuple(c for c in cells if not shown or c.column in shown))

    def to_csv(self) -> str:
        """The tidy form as CSV text."""
        return csv_text(self.frame)

    def to_latex(self) -> str:
        """A ``tabular`` of printed and computed values, with its notes."""
        return as_latex(self)

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_html(self)
