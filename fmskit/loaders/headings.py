"""What the heading of a column, or the title of a sheet, stands for."""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping
from typing import TypeVar

from fmskit.loaders.notes import note, warn
from fmskit.problem.errors import InputError, control
from fmskit.problem.times import brief

Value = TypeVar("Value")
REMARKS = re.compile(r"|unnamed.*|index|notes?|comments?|remarks?|description")
#: The seconds in each unit of time, and its spellings.
UNITS: dict[str, tuple[int | str, str]] = {
    "seconds": (1, r"s|secs?|seconds?"),
    "minutes": (60, r"mins?|minutes?"),
    "hours": (3600, r"h|hrs?|hours?"),
    "days": (86400, r"d|days?"),
    "milliseconds": ("1/1000", r"ms|millisec(?:ond)?s?"),
    "weeks": (604800, r"wks?|weeks?"),
}
# Outside brackets, "Hall H" and "this week" name no unit.
_BARE_UNIT = r"(?-i:s|h|ms)|secs?|mins?|hrs?|seconds|minutes|hours|days|weeks|milliseconds"
_TRAILING_UNIT = re.compile(rf"(?<=\w)(?:[\s_]in[\s_]|\s*[,/]\s*|[\s_])({_BARE_UNIT})\.?$", re.I)
_LABEL = r"(_?(id|no|nr|num|number|name|code|#))?"
#: The other usual headings of a table of operations, and titles of its sheets.
COLUMNS = {
    "job": rf"(job|part|order|work_?order|product|item|lot){_LABEL}",
    "step": rf"(step|operation|op|oper|task|seq|sequence|op_seq|operation_sequence){_LABEL}",
    "machine": rf"(machine|work_?station|work_?cent(er|re)|resource|station){_LABEL}",
    "time": r"((processing|process|proc|run|cycle|operation|op)_?)?(time|duration)"
    r"|secs?|mins?|hrs?|seconds|minutes|hours",
    "tool": rf"tool{_LABEL}|tool_type",
    "due": r"due(_?(date|time))?|deadline",
    "release": r"(released?|ready|arrival)(_?(date|time|at))?|earliest_start",
    "weight": r"(job|tardiness)_weight",
    "family": r"((setup|part|product|job)_)?famil(y|ie)",
    "time_unit": r"(time_)?unit|uom",
}
#: Not every heading that is spelt like these is a slip: "height" is none.
_EASILY_CONFUSED = {"time_unit", "release", "weight", "family", "setups"}
SHEETS = {
    "setups": r"(setup|changeover)(_?(time|matrix))?",
    "operations": r"job|op|routing|route|order",
    "travel": r"(travel|transport)(_?(time|matrix))?|from_to",
}


def key_of(heading: object) -> str:
    """A heading as a key: "Empty travel (min)" is ``empty_travel``, and "Op. No." ``op_no``."""
    words = _TRAILING_UNIT.sub("", re.sub(r"[(\[].*", "", str(heading)).strip(" :*"))
    return re.sub(r"[\s_.-]+", "_", words.lower()).strip("_")


def unit_named(word: str) -> str:
    """The unit of time that a word spells, or nothing."""
    return next((k for k, (_, spelt) in UNITS.items() if re.fullmatch(spelt, word, re.I)), "")


def unit_of(heading: object) -> str:
    """The unit of time that a heading or title names, or nothing."""
    text = str(heading).strip(" :*")
    bracketed = re.findall(r"[(\[]\s*(?:in )?([a-zA-Z]+)\.?\s*[)\]/,]", text)
    is_plural = re.search(r"(?i)(?<!time)(?<!travel)(?<!duration)(?<=[a-z])\(s\)", text)
    words = [
        *(word for word in bracketed if len(word) > 1 or word.islower() or text.isupper()),
        *re.findall(rf"(?i)(?:\bin |^(?=\w{{3,}}$))({_BARE_UNIT})\b", text),
        *_TRAILING_UNIT.findall(text),
    ][bool(is_plural) :]
    return next(filter(None, map(unit_named, words)), "")


def first_unit(headings: Iterable[object]) -> str:
    """The unit of the first heading that names one, or nothing."""
    return next(filter(None, map(unit_of, headings)), "")


def meaning(heading: object, known: Collection[str], usual: Mapping[str, str]) -> tuple[str, bool]:
    """The key that a heading stands for, if any, and whether it is that key's own name."""
    key = key_of(heading)
    forms = key, key + "s", key.removesuffix("s")
    if own := next((form for form in forms if form in known), ""):
        return own, not _TRAILING_UNIT.search(str(heading))
    fitting = (
        k for k in known if k in usual and any(re.fullmatch(usual[k], f) for f in forms[::2])
    )
    return next(fitting, ""), False


def by_key(
    named: Iterable[tuple[object, Value]],
    known: Collection[str],
    what: str,
    where: str,
    usual: Mapping[str, str],
    chosen: Mapping[str, str],
    required: Collection[str],
) -> dict[str, Value]:
    """The known columns or sheets. A near miss is an error; any other is passed over aloud.

    A heading that the user has ``chosen`` goes before a key's own name, and that before a
    ``usual`` one.
    """
    listed, picked = list(named), {str(heading).casefold(): k for k, heading in chosen.items()}
    claims: dict[str, list[tuple[int, int]]] = {}
    for number, (heading, _) in enumerate(listed):
        key, is_own = meaning(heading, known, usual)
        choice = picked.get(str(heading).casefold()) or picked.get(key_of(heading))
        if choice or key:
            claims.setdefault(choice or key, []).append((0 if choice else 2 - is_own, number))
    taken = {}
    for key, rivals in claims.items():
        best = [listed[number][0] for rank, number in rivals if rank == min(rivals)[0]]
        if len(best) > 1:
            alike = len({str(heading).casefold() for heading in best}) == 1 or what != "column"
            choose = f"choose one with {control('columns', f'{key}={best[0]}')}"
            raise InputError(
                f"{where}: has two {what}s that could be '{key}', {brief(best[0])} and "
                f"{brief(best[1])}; {'remove one' if alike or not usual else choose}"
            )
        taken[key] = min(rivals)[1]
    missing = set(required) - set(taken) or set(known) - set(taken)
    for number, (heading, _) in enumerate(listed):
        if number not in taken.values():
            _pass_over(heading, missing, what, where)
    return {key: listed[number][1] for key, number in taken.items()}


def _pass_over(heading: object, missing: Collection[str], what: str, where: str) -> None:
    key, passed = key_of(heading), f"{where}: the {what} {brief(heading)} is not read"
    if REMARKS.fullmatch(key):
        return note(passed) if key else None
    if close := difflib.get_close_matches(key, set(missing) - _EASILY_CONFUSED, 1, 0.75):
        raise InputError(f"{where}: unknown {what} {brief(heading)}; did you mean '{close[0]}'?")
    return warn(passed)


def column_names(text: str) -> dict[str, str]:
    """The user's own headings, from "job=Auftrag, time=Dauer"."""
    pairs = [piece.partition("=") for piece in re.split(r",(?=\s*\w+\s*=)", text) if piece.strip()]
    for key, _, heading in pairs:
        if not heading.strip():
            raise InputError(f"columns: {brief(key)} names no heading; write it as job=HEADING")
    return {key.strip().lower(): heading.strip() for key, _, heading in pairs}
