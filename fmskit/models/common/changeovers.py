"""Which operation follows which on a machine, where that takes a setup."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from fmskit.problem.result import Problem
from fmskit.problem.schedule import Schedule, Task
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time


def changeovers(problem: Problem, schedule: Schedule) -> Iterator[tuple[Task, Task, Time]]:
    """Each pair of successive operations with a setup between them, and its time."""
    if not isinstance(problem, Shop) or not problem.setups:
        return
    by_machine = defaultdict(list)
    for task in sorted(schedule.tasks, key=lambda task: task.start):
        if task.end > task.start:
            by_machine[task.machine].append(task)
    for machine, tasks in by_machine.items():
        for one, then in pairwise(tasks):
            if time := problem.setup_time(machine, one.job, then.job):
                yield one, then, time
