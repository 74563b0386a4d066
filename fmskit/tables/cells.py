"""A cell of a reproduced table, and how it gets its verdict."""

from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from typing import Literal

from fmskit.problem.times import plain

Verdict = Literal["match", "differs", "erratum", "stand-in", "not comparable"]
VERDICTS: tuple[Verdict, ...] = ("match", "differs", "erratum", "stand-in", "not comparable")
Value = int | float | str | None
Computed = Value | Fraction
NOT_PRINTED = "Not in the paper."
OLD_CLOCK = "Times on other hardware and with other solvers."


@dataclass(frozen=True)
class Cell:
    """``published`` is ``None`` for what we add to a table."""

    row: str
    column: str
    published: Value
    computed: Value
    verdict: Verdict
    note: str = ""


def _number(printed: str) -> Value:
    for kind in (int, float):
        try:
            return kind(printed)
        except ValueError:
            continue
    return printed or None


def _plain(computed: Computed) -> Value:
    value = plain(computed) if isinstance(computed, Fraction) else computed
    return round(value, 4) if isinstance(value, float) else value


def judged(
    row: str, column: str, printed: str, computed: Computed, verdict: Verdict, note: str
) -> Cell:
    """A cell whose verdict does not come from comparing."""
    return Cell(row, column, _number(printed), _plain(computed), verdict, note)


def added(row: str, column: str, computed: Computed, note: str = NOT_PRINTED) -> Cell:
    """A value that the paper does not have."""
    return judged(row, column, "", computed, "not comparable", note)


def compared(
    row: str,
    column: str,
    printed: str,
    computed: Computed,
    cause: str = "Unexplained.",
    *,
    decimals: int | None = None,
    erratum: str = "",
    remark: str = "",
) -> Cell:
    """A match, or else an erratum if one is shown, or else a difference with its ``cause``.

    ``decimals`` rounds our value as the paper rounds its own. ``remark`` stands with any verdict.
    """
    ours = _plain(computed)
    if decimals is not None and isinstance(computed, float | Fraction):
        ours = round_half_up(float(computed), decimals)
    if _number(printed) == ours and not erratum:
        return judged(row, column, printed, ours, "match", remark)
    return judged(
        row,
        column,
        printed,
        ours,
        "erratum" if erratum else "differs",
        f"{erratum or cause} {remark}".strip(),
    )


def round_half_up(value: float, decimals: int) -> float:
    """Round as a person would, not to the even digit."""
    return float(Decimal(repr(value)).quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP))
