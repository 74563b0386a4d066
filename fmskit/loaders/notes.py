"""Collects what a reading assumes or passes over, so that it can go with the result."""

import warnings
from collections.abc import Callable
from contextvars import ContextVar

from fmskit.problem import fields
from fmskit.problem.result import Problem

_notes: ContextVar[dict[str, str] | None] = ContextVar("notes", default=None)


def note(sentence: str, subject: str = "") -> None:
    """Keep the first sentence on each subject. A key as the subject lets a later setting end it."""
    if (notes := _notes.get()) is not None:
        printable = "".join(letter if letter.isprintable() else "?" for letter in sentence)
        notes.setdefault(subject or sentence, f"{printable}.")


def warn(sentence: str) -> None:
    """A note that is likely to matter, and so is a warning too."""
    note(sentence)
    warnings.warn(sentence, stacklevel=3)


def with_notes(read: Callable[[], Problem]) -> Problem:
    """The new problem that ``read`` gives, with the notes that were taken meanwhile."""
    notes: dict[str, str] = {}
    token = _notes.set(notes)
    try:
        problem = read()
    finally:
        _notes.reset(token)
    if notes:
        fields.settle(problem, notes={**problem.notes, **notes})
    return problem
