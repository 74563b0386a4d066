"""What the tables of one ``reproduce`` call share: its settings, and runs already made."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from fmskit.problem.errors import InputError
from fmskit.problem.result import Problem, Result
from fmskit.solving.sweep import results_of
from fmskit.tables.cells import Cell

Key = TypeVar("Key")
Outcome = TypeVar("Outcome")


@dataclass
class Experiment:
    """``time_limit`` holds for each run; ``None`` leaves it to the table."""

    time_limit: float | None = None
    workers: int | None = None
    executor: Executor | None = None
    progress: bool = True
    #: The names of the problems to run, where not all are wanted.
    only: tuple[str, ...] = ()
    _made: dict[Hashable, Any] = field(default_factory=dict)

    def chosen(
        self, rows: Iterable[dict[str, str]], name: Callable[[dict[str, str]], str]
    ) -> list[dict[str, str]]:
        """The printed rows that are wanted."""
        listed = list(rows)
        wanted = [row for row in listed if not self.only or name(row) in self.only]
        if not wanted:
            raise InputError(
                "only: this table has none of them; it has "
                f"{', '.join(dict.fromkeys(map(name, listed)))}"
            )
        return wanted

    def once(self, key: Hashable, make: Callable[[], Outcome]) -> Outcome:
        """Several tables rest on the same runs."""
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]

    def solve(
        self, problems: Mapping[Key, Problem], seconds: float = 60, **options: Any
    ) -> dict[Key, Result]:
        """A sweep over the problems that have not been solved this way yet."""
        keys = {label: (problem, *sorted(options.items())) for label, problem in problems.items()}
        new = {label: problems[label] for label, key in keys.items() if key not in self._made}
        settings = {
            "time_limit": self.time_limit or seconds,
            "executor": self.executor,
            "progress": self.progress,
        }
        workers = {"workers": self.workers} if self.workers else {}
        for label, result in results_of(new, **settings, **workers, **options).items():
            self._made[keys[label]] = result
        return {label: self._made[key] for label, key in keys.items()}


#: A table's cells, and in between the results that they rest on.
Entries = Iterator[Cell | Result]


class Recipe(NamedTuple):
    """How to make a table."""

    title: str
    entries: Callable[[Experiment], Entries]
    remark: str = ""
