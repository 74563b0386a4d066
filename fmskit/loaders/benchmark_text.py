"""The lines of numbers in a benchmark file, and the instances of a file that holds many."""

import re
from typing import NamedTuple

from fmskit.problem import fields
from fmskit.problem.errors import InputError, control
from fmskit.problem.limits import MAX_TABLE_CELLS
from fmskit.problem.times import brief

_COMMENT = re.compile(r"#|//|%")
_NUMBER = re.compile(r"[+-]?[\d.][\d.,/eE+-]*")
_RULE = re.compile(r"\s*([+=*_-])\1\1")
_BRACKET = re.compile(r"[][(){}<>]")
_LABELS = {
    "times": r"((processing|operation) )?(times?|durations?)( matrix)?",
    "machines": r"machines?( (sequences?|orders?|matrix|routing))?|routing|routes",
    "travel": r"(travel|transport(ation)?|layout)( (times?|matrix))*",
}
_NAMED = re.compile(r"(?i)\W*instance:?\s+(\S+)\s*")
_TAILLARD = re.compile(r"(?i)\W*(nb|number) of jobs\b.*")


class Text(NamedTuple):
    """An instance's lines, each with its number in the file, and where its labels stand in them."""

    lines: list[tuple[int, list[str]]]
    labels: dict[str, int]


def one_instance(text: str, where: str, wanted: str | None) -> tuple[Text, str]:
    """The only instance or the wanted one, with its name if it is one of many."""
    lines = text.split("\n", MAX_TABLE_CELLS)
    if len(lines) > MAX_TABLE_CELLS or len(text.split(maxsplit=MAX_TABLE_CELLS)) > MAX_TABLE_CELLS:
        raise InputError(
            f"{where}: has more than the limit of {MAX_TABLE_CELLS:,} numbers or lines"
        )
    found = _instances(lines)
    if not found:
        raise InputError(
            f"{where}: holds no instance; expected JSON, a table with the columns job, step, "
            "machine and time, or a benchmark file that starts with its numbers of jobs and "
            "machines"
        )
    if len(found) == 1 and wanted is None:
        return next(iter(found.values())), ""
    names = {str(n): name for n, name in enumerate(found, 1)} | {n.casefold(): n for n in found}
    if name := names.get(str(wanted).casefold() if wanted is not None else ""):
        return found[name], name
    holds = f"holds {fields.counted(len(found), 'instance')}: {', '.join(found)}"
    missing = "" if wanted is None else f"has no instance {brief(wanted)}; it "
    example = control("instance", next(iter(found)))
    raise InputError(f"{where}: {missing}{holds}; choose one with {example}")


def _instances(lines: list[str]) -> dict[str, Text]:
    """OR-Library names each instance, and Taillard repeats his header."""
    for marker in (_NAMED, _TAILLARD):
        starts = [n for n, line in enumerate(lines) if marker.fullmatch(line)]
        ends = [*starts[1:], len(lines)] if starts else []
        parts = [(lines[a], _numbers(lines, a + 1, b)) for a, b in zip(starts, ends, strict=True)]
        parts = [(line, part) for line, part in parts if len(part.lines) > 1]
        if len(parts) > 1 or (
            parts and _is_header(parts[0][1]) and not _is_header(_numbers(lines, 0, starts[0]))
        ):
            found: dict[str, Text] = {}
            for number, (line, part) in enumerate(parts, start=1):
                name = named[1] if (named := _NAMED.fullmatch(line)) else str(number)
                found[f"{name}-{number}" if name in found else name] = part
            return found
    whole = _numbers(lines, 0, len(lines))
    return {"1": whole} if whole.lines else {}


def _is_header(part: Text) -> bool:
    return bool(part.lines) and all(map(_NUMBER.fullmatch, part.lines[0][1]))


def _numbers(lines: list[str], begin: int, end: int) -> Text:
    """Prose may stand above the header. Below it, brackets and rules only guide the eye."""
    text = Text([], {})
    for number, line in enumerate(lines[begin:end], start=begin + 1):
        phrase = " ".join(line.lower().strip("#/% \t:").split())
        if label := next(
            (key for key, words in _LABELS.items() if re.fullmatch(words, phrase)), ""
        ):
            text.labels[label] = len(text.lines)
            continue
        line = _COMMENT.split(line, maxsplit=1)[0]
        if _BRACKET.search(line) and not re.search(r"[^\W\d]", line):
            line = re.sub(r"[,;:]", " ", _BRACKET.sub(" ", line))
        words = line.split()
        is_header = len(words) > 1 and all(map(_NUMBER.fullmatch, words[:2]))
        if words and not _RULE.match(line) and (text.lines or is_header):
            text.lines.append((number, words))
    while text.lines and " ".join(text.lines[-1][1]).lower() in ("eof", "end", "end of data"):
        text.lines.pop()
    return text
