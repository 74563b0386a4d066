"""All tables at a glance."""

from collections import Counter
from collections.abc import Iterable

import pandas as pd

from fmskit.tables.registry import TABLES, reproduce
from fmskit.tables.table import Table


def _or_recorded(tables: Iterable[Table] | None) -> Iterable[Table]:
    return (reproduce(name, recorded=True) for name in TABLES) if tables is None else tables


def scoreboard(tables: Iterable[Table] | None = None) -> pd.DataFrame:
    """The verdicts on each table's printed values; by default from the recorded runs."""
    counts = {
        table.name: table.counts for table in _or_recorded(tables) if any(table.counts.values())
    }
    board = pd.DataFrame.from_dict(counts, orient="index")
    board.loc["total"] = board.sum()
    return board


def causes(tables: Iterable[Table] | None = None) -> pd.DataFrame:
    """For each table, why printed values do not match, and how many for each reason."""
    reasons = Counter(
        (table.name, cell.verdict, cell.note)
        for table in _or_recorded(tables)
        for cell in table.cells
        if cell.published is not None and cell.verdict != "match"
    )
    rows = [(name, verdict, count, note) for (name, verdict, note), count in reasons.items()]
    return pd.DataFrame(rows, columns=["table", "verdict", "cells", "why"])
