"""``grade``: check the answer to an exercise, and say what is wrong with it."""

from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from typing import Any, Literal

from fmskit.course.exercises.common import WrongError
from fmskit.problem import fields
from fmskit.problem.display import NO_MATH
from fmskit.problem.errors import InputError

Outcome = Literal["Correct", "Not yet", "Not done"]
_COLOURS = {"Correct": "0,158,115", "Not yet": "213,94,0", "Not done": "125,132,140"}


class _NotDoneError(Exception):
    pass


@dataclass(frozen=True, repr=False)
class Verdict:
    """The outcome of a check. It is true if the answer is correct."""

    outcome: Outcome
    message: str

    def __bool__(self) -> bool:
        return self.outcome == "Correct"

    def __repr__(self) -> str:
        return f"{self.outcome}. {self.message}"

    def _repr_html_(self) -> str:
        colour = _COLOURS[self.outcome]
        style = (
            f"border-left:4px solid rgb({colour});background:rgba({colour},0.12);padding:0.5em 1em"
        )
        return f'<div {NO_MATH} style="{style}"><b>{self.outcome}.</b> {escape(self.message)}</div>'


def exercises() -> dict[str, Callable[..., str]]:
    """Every check by its exercise's name. A check gives a remark, or raises ``WrongError``."""
    from fmskit.course.exercises import (
        basics,
        hoisting,
        practice,
        punctuality,
        sequencing,
        thesis,
        tooling,
    )

    return {
        name.removeprefix("exercise_"): check
        for module in (basics, thesis, sequencing, tooling, hoisting, practice, punctuality)
        for name, check in vars(module).items()
        if name.startswith("exercise_")
    }


def grade(name: str, *answers: Any) -> Verdict:
    """Check an answer. One that is still ``...``, or a function that returns it, is not done."""
    checks = exercises()
    check = checks[fields.member(name, checks, "exercise", "grade")]
    try:
        return Verdict("Correct", check(*map(_watched, answers)))
    except _NotDoneError:
        return Verdict(
            "Not done", "Replace the three dots with your answer, and run this cell again."
        )
    except (WrongError, InputError) as wrong:
        return Verdict("Not yet", str(wrong))
    except Exception as error:
        return Verdict("Not yet", f"Trying your answer raised {type(error).__name__}: {error}")


def _watched(answer: Any) -> Any:
    if answer is ...:
        raise _NotDoneError
    if not callable(answer):
        return answer

    def call(*arguments: Any) -> Any:
        if (result := answer(*arguments)) is ...:
            raise _NotDoneError
        return result

    return call
