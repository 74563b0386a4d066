"""The papers' tables: printed values beside computed ones, with a verdict for each cell."""

from fmskit.tables.bilge_example import printed_schedule
from fmskit.tables.registry import TABLES, reproduce
from fmskit.tables.scoreboard import causes, scoreboard
from fmskit.tables.table import Table

__all__ = ["TABLES", "Table", "causes", "printed_schedule", "reproduce", "scoreboard"]
