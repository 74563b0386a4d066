"""One student's questions, drawn from the secret key and their seed."""

import hashlib
import hmac
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fmskit.course.roster import Student
from fmskit.models.common.stable_random import StableRandom

from .question import Kind, Question


@dataclass(frozen=True)
class Paper:
    """A student, and each kind of question with the one that was drawn for them."""

    student: Student
    questions: tuple[tuple[Kind[Any], Question], ...]

    @property
    def points(self) -> int:
        """The most that the paper can earn."""
        return sum(question.points for _, question in self.questions)

    @property
    def minutes(self) -> int:
        """The time to allow for it."""
        return sum(kind.minutes for kind, _ in self.questions)

    @property
    def code(self) -> str:
        """A checksum of what the sheet shows, by which to match it with its answer key."""
        shown = [q.story + q.data + "".join(p.task for p in q.parts) for _, q in self.questions]
        return hashlib.sha256("".join(shown).encode()).hexdigest()[:6].upper()


def draw_paper(student: Student, key: str, kinds: Sequence[Kind[Any]]) -> Paper:
    """Each question has its own random numbers, so it depends on no other question or student."""
    rngs = [_generator(key, f"{kind.name}\n{student.seed}") for kind in kinds]
    return Paper(student, tuple((k, k.question(rng)) for k, rng in zip(kinds, rngs, strict=True)))


def _generator(key: str, label: str) -> StableRandom:
    # Systems differ in whether they store an accented letter as one character or two.
    secret, message = (unicodedata.normalize("NFC", text).encode() for text in (key, label))
    return StableRandom(int.from_bytes(hmac.digest(secret, message, "sha256"), "big"))
