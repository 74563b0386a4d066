"""Summaries and charts take a result, or a problem and then a schedule."""

from fmskit.models.common.assemble import assemble
from fmskit.problem.checker import check
from fmskit.problem.errors import InputError
from fmskit.problem.result import Problem, Result
from fmskit.problem.schedule import Schedule
from fmskit.problem.times import rounded


def unpack(subject: Result | Problem, schedule: Schedule | None) -> tuple[Problem, Schedule, str]:
    """The problem, the schedule, and a title for them."""
    if isinstance(subject, Result):
        problem, drawn, status = subject.problem, subject.require_schedule(), f" ({subject.status})"
        if subject.objective != "makespan":  # the status is not the makespan's
            status = f", {subject.objective} {rounded(subject.value or 0)}{status}"
    elif isinstance(schedule, Schedule):
        problem, drawn, status = subject, schedule, ""
    else:
        raise InputError("give a result, or a problem and then a schedule")
    return problem, drawn, f"{problem.label}: makespan {rounded(drawn.makespan)}{status}"


def valid(
    subject: Result | Problem, schedule: Schedule | None, use: str
) -> tuple[Problem, Schedule, str]:
    """The same for a schedule that must pass the checker, with any empty trips it leaves out."""
    problem, schedule, title = unpack(subject, schedule)
    if violations := check(problem, schedule):
        raise InputError(f"only a valid schedule can be {use}, but {violations[0]}")
    return problem, assemble(problem, schedule.tasks, (t for t in schedule.moves if t.job)), title
