"""Where every part and vehicle is at a moment of a schedule, which may end in a deadlock."""

from bisect import bisect_right
from collections import Counter, defaultdict
from typing import NamedTuple

from fmskit.models.common.assemble import homes
from fmskit.problem.result import Problem
from fmskit.problem.schedule import Schedule, Task, Trip
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time


class Part(NamedTuple):
    """``state`` is outside, carried, input, working, blocking, output or finished."""

    state: str
    place: str
    since: Time = 0


class Whereabouts:
    """Looks things up in a schedule by time."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.problem, self.schedule = problem, schedule
        self.records: dict[str | None, list[Task | Trip]] = defaultdict(list)
        self.moves: dict[str | None, list[Trip]] = defaultdict(list)
        listed: list[Task | Trip] = [*schedule.moves, *schedule.tasks]
        for record in sorted(listed, key=lambda record: record.step or 0):
            self.records[record.job].append(record)
        for trip in sorted(schedule.moves, key=lambda trip: (trip.start, trip.end)):
            self.moves[trip.vehicle].append(trip)
        if isinstance(problem, Shop):
            self.routes = {job.name: job.operations for job in problem.jobs}

    def vehicles(self, time: Time) -> dict[str, Trip | str]:
        """Each vehicle's trip, or the place where it stands."""
        found: dict[str, Trip | str] = {}
        for name, home in homes(self.problem).items():
            begun = bisect_right(self.moves[name], time, key=lambda trip: trip.start)
            last = self.moves[name][begun - 1] if begun else None
            found[name] = home if last is None else last if time < last.end else last.destination
        return found

    def parts(self, time: Time) -> dict[str, Part]:
        """Each job's part, those that have been in their state the longest first."""
        found = {job.name: self._part(job.name, time) for job in self.problem.jobs}
        parts = dict(sorted(found.items(), key=lambda item: item[1].since))
        room = self.problem.output_buffer if isinstance(self.problem, Shop) else None
        waiting: Counter[str] = Counter()
        # The record of a deadlock ends while parts still block their machines.
        for job, part in parts.items():
            waiting[part.place] += part.state == "output"
            if part.state == "output" and room is not None and waiting[part.place] > room:
                parts[job] = part._replace(state="blocking")
        return parts

    def _part(self, job: str, time: Time) -> Part:
        problem, records = self.problem, self.records[job]
        start = problem.depot if isinstance(problem, Shop) else problem.start
        if not (begun := bisect_right(records, time, key=lambda record: record.start)):
            return Part("outside", start)
        last = records[begun - 1]
        if isinstance(last, Trip):
            arrived = "finished" if last.destination == start else "input"
            return Part("carried" if time < last.end else arrived, last.destination, last.end)
        if not isinstance(problem, Shop):
            return Part(
                "finished" if begun == len(records) else "working", last.machine, last.start
            )
        if time < last.leave:
            return Part("working" if time < last.end else "blocking", last.machine, last.start)
        onward = records[begun] if begun < len(records) else None
        if last.step == len(self.routes[job]) and problem.return_trip == "none":
            return Part("finished", last.machine, last.leave)
        return Part("input" if isinstance(onward, Task) else "output", last.machine, last.leave)
