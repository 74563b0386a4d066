"""Puts the rows of a table into the steps of their jobs or recipes."""

import re
from collections.abc import Iterable
from itertools import groupby, pairwise

from fmskit.loaders.columns import Record
from fmskit.loaders.notes import note
from fmskit.problem.errors import InputError
from fmskit.problem.times import brief

Steps = list[list[Record]]
_NUMBERED = re.compile(r"(?i)(?:o|op|operation|step|s|task|t)[ ._#-]*(\d{1,9})")


def steps_by_owner(rows: Iterable[Record], owner: str) -> dict[str, Steps]:
    """For each job or recipe its steps in order, and for each step its rows.

    A name left blank is that of the row above.
    """
    grouped: dict[str, list[Record]] = {}
    spellings: dict[str, str] = {}
    name = ""
    for row in rows:
        name = row.name(owner) if row.text(owner) or not name else name
        if spellings.setdefault(name.casefold(), name) != name:
            earlier = spellings[name.casefold()]
            raise InputError(
                f"{row.where(owner)}: is {brief(name)} the {owner} {brief(earlier)}? Spell it "
                "alike, or rename it"
            )
        grouped.setdefault(name, []).append(row)
    labels = [row.text("step") for rows in grouped.values() for row in rows]
    if labels and all(label[:1].isalpha() and not _NUMBERED.fullmatch(label) for label in labels):
        note("The steps have names and no numbers, so they follow the order of their rows")
        return {
            name: [list(step) for _, step in groupby(rows, lambda row: row.text("step").casefold())]
            for name, rows in grouped.items()
        }
    return {name: _by_number(rows, name, owner) for name, rows in grouped.items()}


def _by_number(rows: list[Record], name: str, owner: str) -> Steps:
    steps: dict[int, list[Record]] = {}
    for row in rows:
        numbered = _NUMBERED.fullmatch(row.text("step"))
        step = int(numbered[1]) if numbered else row.whole("step")
        if not row.text(owner) and step in steps and step != next(reversed(steps)):
            raise InputError(
                f"{row.where(owner)}: step {step} of {name} comes round again; is a new "
                f"{owner}'s name missing here?"
            )
        steps.setdefault(step, []).append(row)
    numbers = sorted(steps)
    stride = numbers[0] if numbers[0] and numbers[0] % 5 == 0 else 1
    for one, then in pairwise([0, *numbers] if numbers[0] else numbers):
        if then - one != stride:
            gap = f"goes from step {one} to step {then}" if one else f"begins at step {then}"
            note(
                f"{steps[then][0].where('step')}: {name} {gap}; here and at any other gap, "
                "the steps are taken in rising order",
                "gap in the steps",
            )
    return [steps[number] for number in numbers]
