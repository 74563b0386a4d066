"""What a method can minimise, and its value for a schedule."""

from fmskit.problem.errors import InputError
from fmskit.problem.result import Problem
from fmskit.problem.schedule import Schedule
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, ratio

OBJECTIVES = ("makespan", "U", "mean_flow_time", "max_lateness")


def due_dates(shop: Shop) -> dict[str, Time]:
    """Every job's due date, or an error that names a job without one."""
    for job in shop.jobs:
        if job.due is None:
            raise InputError(f"job {job.name}: has no 'due' date, which max_lateness needs")
    return {job.name: job.due or 0 for job in shop.jobs}


def objective_value(problem: Problem, schedule: Schedule, objective: str) -> Time:
    """The value of a schedule."""
    if objective == "makespan" or not isinstance(problem, Shop):
        return schedule.makespan
    if objective == "U":
        return ratio(schedule.makespan + schedule.movements + schedule.processing_time)
    done = {task.job: task.end for task in sorted(schedule.tasks, key=lambda task: task.step)}
    if problem.return_trip == "counted":
        done = {t.job: t.end for t in schedule.moves if t.job and t.destination == problem.depot}
    if objective == "mean_flow_time":
        return ratio(sum(done.values()), len(done))
    return ratio(max(done[job] - due for job, due in due_dates(problem).items()))
