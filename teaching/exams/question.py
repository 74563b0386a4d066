"""What a question consists of, and the reasons for which a drawn shop is refused."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from fmskit.models.common.stable_random import StableRandom

Case = TypeVar("Case")

#: The most selective kind accepts about one draw in 500, so the limit is never met in practice.
MOST_DRAWS = 20_000


class Refused(Exception):
    """A drawn shop that makes no fair question. The message says why."""


class Tie(Refused):
    """The student would have to decide between equals."""


class Trivial(Refused):
    """The question could be answered without the idea that it examines."""


class Unanswerable(Refused):
    """What the question asks for does not exist in this shop."""


class Uneven(Refused):
    """The question would be more or less work than other students have."""


@dataclass(frozen=True)
class Part:
    """One lettered task of a question. All text is HTML, with symbols between dollar signs.

    Attributes
    ----------
    task
        What the student is asked to do.
    answers
        Each result under its label. The sheet shows the label beside an empty box.
    working
        The steps to the results, for the answer key.
    marking
        The points, each with what earns them.
    form
        An empty table or chart for the student to fill in.
    long_answer
        The label of a result that needs a wide box.
    """

    task: str
    answers: Mapping[str, int | str]
    working: str
    marking: tuple[tuple[int, str], ...]
    form: str = ""
    long_answer: str = ""

    @property
    def points(self) -> int:
        """The most that the part can earn."""
        return sum(points for points, _ in self.marking)


@dataclass(frozen=True)
class Question:
    """One student's question.

    Attributes
    ----------
    story
        The shop and its rules, in words.
    data
        Its tables or its graph, which the answer key repeats.
    reminder
        The lesson's definitions and formulas.
    parts
        The tasks, in order.
    """

    story: str
    data: str
    reminder: str
    parts: tuple[Part, ...]

    @property
    def points(self) -> int:
        """The most that the question can earn."""
        return sum(part.points for part in self.parts)

    @property
    def answers(self) -> dict[str, int | str]:
        """The results of all its parts, by label."""
        return {label: value for part in self.parts for label, value in part.answers.items()}


@dataclass(frozen=True)
class Kind(Generic[Case]):
    """A kind of question.

    Attributes
    ----------
    name
        How the lecturer chooses it. The name also seeds its draws.
    title
        Its heading on the sheet.
    lesson
        The lesson that it examines.
    minutes
        The time to allow for it.
    draw
        Draws a shop, with whatever else the question gives.
    pose
        Works such a case out and makes the question, or raises ``Refused``.
    """

    name: str
    title: str
    lesson: str
    minutes: int
    draw: Callable[[StableRandom], Case]
    pose: Callable[[Case], Question]

    def question(self, rng: StableRandom) -> Question:
        """The question on the first drawn case that is not refused."""
        for _ in range(MOST_DRAWS):
            try:
                return self.pose(self.draw(rng))
            except Refused:
                continue
        raise RuntimeError(f"question {self.name}: all {MOST_DRAWS:,} drawn shops were refused")
