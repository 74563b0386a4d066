"""The sliding-time-window heuristic (chapter 5): find vehicles for a given machine schedule."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, pairwise

from fmskit.models.bilge import windows
from fmskit.models.bilge.conditions import condition_a, condition_b
from fmskit.models.bilge.fixed import Arc, FixedSolution, Routes, cheapest_routes
from fmskit.models.bilge.generation import MachineSchedule, earliest_pickup
from fmskit.models.bilge.operations import build_schedule
from fmskit.models.bilge.trace import Iteration, Trace, Window
from fmskit.models.bilge.windows import Network, Times
from fmskit.models.common.run import in_time
from fmskit.problem import fields
from fmskit.problem.checker import checked
from fmskit.problem.errors import InputError
from fmskit.problem.schedule import Schedule
from fmskit.problem.times import Time

VEHICLE_COST = 2000
#: Which arcs steps 3 to 5 try first. The first reading is fitted to the thesis's example.
READINGS = ("high opportunity first", "section 5.5")


def _vehicle_cost(seed: MachineSchedule) -> int:
    """One vehicle must outweigh all deadheading, in whatever unit the shop counts."""
    longest = math.ceil(max(seed.deadheads.values(), default=0))
    return max(VEHICLE_COST, 2 * len(seed.trips) * longest)


def admissible_arcs(seed: MachineSchedule, starts: Mapping[int, Time]) -> dict[Arc, Time]:
    """The pairs of trips that one vehicle can make in turn, each with its cost."""
    ends = {i: starts[i] + seed.operations[i].trip for i in seed.trips}
    # Among trips that start together only the seed's order is allowed, or instant ones could loop.
    rank = {i: (starts[i], place) for place, i in enumerate(seed.order) if i in ends}
    return {
        (i, j): takes
        for (i, j), takes in seed.deadheads.items()
        if ends[i] + takes <= starts[j] and rank[i] < rank[j]
    }


def fixed_problem(seed: MachineSchedule, starts: Mapping[int, Time]) -> FixedSolution:
    """The cheapest routes if trip i starts at ``starts[i]``: 2000 a vehicle, plus deadheading."""
    return cheapest_routes(seed.trips, admissible_arcs(seed, starts), _vehicle_cost(seed))


class _Slack:
    """The windows at one iteration, and how far they can slide without breaking a route."""

    def __init__(
        self,
        seed: MachineSchedule,
        solution: FixedSolution,
        times: Times,
        makespan: Time,
        kept: Iterable[Arc],
    ) -> None:
        self.seed, self.solution, self.times = seed, solution, times
        jobs, machines = [*windows.job_precedences(seed)], [*windows.machine_precedences(seed)]
        routes = [*windows.route_precedences(seed, solution.routes)]
        # The times on hand obey every precedence, so they put the events in a fitting order.
        place = {i: number for number, i in enumerate(seed.order)}
        order = {event: (time, place[event[1]], event[0] == "c") for event, time in times.items()}
        links = [p for p in windows.route_precedences(seed, kept) if order[p[0]] < order[p[1]]]
        handling = Network(order, jobs + routes)
        self.whole = Network(order, jobs + machines + routes + links)
        self.latest_completion = Network(order, jobs + machines).pulled(
            dict.fromkeys(times, makespan)
        )
        self.earliest_handling = handling.pushed(_earliest_times(seed))
        self.latest_handling = handling.pulled(self.latest_completion)
        self.earliest = self.whole.pushed(self.earliest_handling)
        self.latest = self.whole.pulled(self.latest_handling)

    def lower_bound(self, arc: Arc) -> Time:
        """5.15 and 5.16: the least rise of the makespan with which the arc might be linked."""
        first, second, gap = windows.link(self.seed, *arc)
        return max(0, self.earliest_handling[first] + gap - self.latest_handling[second])

    def shortfall(self, arc: Arc) -> Time:
        """5.14: what is still missing after the largest adjustments of both trips."""
        first, second, gap = windows.link(self.seed, *arc)
        return max(0, self.earliest[first] + gap - self.latest[second])

    def is_circular(self, arc: Arc) -> bool:
        """Condition B looks one machine deep. This finds the longer chains from j back to i."""
        return self.whole.leads(("ST", arc[1]), ("ST", arc[0]))

    def slid(self, arc: Arc) -> Times:
        """The least adjustments that link the arc: j later as far as it can, then i earlier."""
        first, second, gap = windows.link(self.seed, *arc)
        within_makespan = min(self.latest[second], self.times[first] + gap)
        start = max(self.times[second], self.earliest[first] + gap, within_makespan)
        times = self.whole.pushed(self.times | {second: start})
        return self.whole.pulled(times | {first: min(times[first], start - gap)})

    def windows(self) -> Iterator[Window]:
        """The rows of figure 5.2."""
        completions = _part(self.times, "c")
        for vehicle, route in enumerate(self.solution.routes, start=1):
            for i in route:
                trip, start = self.seed.operations[i], ("ST", i)
                window = earliest_pickup(trip, completions), completions[i] - trip.time - trip.trip
                limits = (
                    self.latest_completion["c", i],
                    self.earliest_handling[start],
                    self.latest_handling[start],
                )
                yield Window(vehicle, i, *window, self.times[start], completions[i], *limits)


def _earliest_times(seed: MachineSchedule) -> Times:
    starts = {("ST", i): earliest_pickup(o, seed.completions) for i, o in seed.operations.items()}
    return starts | {("c", i): time for i, time in seed.completions.items()}


def _part(times: Times, kind: str) -> dict[int, Time]:
    return {i: time for (of, i), time in times.items() if of == kind}


def _choose_arc(
    slack: _Slack, pairs: Mapping[Arc, float], room: Time | float
) -> tuple[Arc, Time] | None:
    """Steps 3 to 5: the first arc that links, with the rise of the makespan that it needs."""
    # The thesis gives up after the first pass, though 5.16 may only have underestimated the rise.
    for rise in (slack.lower_bound, slack.shortfall):
        ranked = sorted((rise(arc), cost, arc) for arc, cost in in_time(pairs.items()))
        for increase, _, arc in in_time(ranked):
            if increase <= room and slack.shortfall(arc) <= increase and not slack.is_circular(arc):
                return arc, increase
    return None


def slide_windows(
    seed: MachineSchedule,
    upper_bound: Time | float = math.inf,
    cancelled: Callable[[], bool] = bool,
    *,
    reading: str = READINGS[0],
) -> Trace:
    """The algorithm of section 5.5, with a record of every iteration.

    By default it first tries the arcs that promise to save a vehicle, and the others only if none
    of those links. That is a fitted reading; ``reading="section 5.5"`` takes all arcs alike.
    It always ends: the cost never rises, and an arc that is brought in stays until the cost falls.
    """
    high_first = fields.member(reading, READINGS, "reading", "reading") == READINGS[0]
    times, makespan = _earliest_times(seed), seed.makespan
    iterations: list[Iteration] = []
    conflicts: Counter[str] = Counter()
    brought_in: dict[Time, list[Arc]] = defaultdict(list)
    while True:
        solution = fixed_problem(seed, _part(times, "ST"))
        kept = brought_in[solution.cost]
        slack = _Slack(seed, solution, times, makespan, kept)
        solved, choice = len(solution.routes) <= seed.shop.vehicles, None
        if not solved and not cancelled():
            costs = condition_a(seed, solution)
            threshold = -_vehicle_cost(seed) / 2 if high_first else 0
            high = [arc for arc in costs if costs[arc] < threshold]
            low = [arc for arc in costs if costs[arc] >= threshold]
            # Section 6.2 counts the conflicts of high-opportunity pairs only.
            for arcs, counted in ((high, conflicts), (low, Counter[str]())):
                free = (a for a in condition_b(seed, solution, arcs, counted) if a not in kept)
                if choice := _choose_arc(
                    slack, {a: costs[a] for a in free}, upper_bound - makespan
                ):
                    break
        arc, increase = choice or (None, 0)
        iterations.append(_recorded(len(iterations) + 1, slack, makespan, arc, increase))
        if arc is None:
            return Trace(seed, tuple(iterations), _schedule(slack) if solved else None, conflicts)
        kept.append(arc)
        times, makespan = slack.slid(arc), makespan + increase


def replay(seed: MachineSchedule, steps: Iterable[tuple[Routes, Arc | None]]) -> Trace:
    """A run in which each iteration's arc is forced, and its choice among the cheapest routes.

    All else is computed: the costs, the rises of the makespan, and every sliding.
    """
    times, makespan = _earliest_times(seed), seed.makespan
    iterations: list[Iteration] = []
    for number, (routes, arc) in enumerate(steps, start=1):
        starts = _part(times, "ST")
        solution, arcs = fixed_problem(seed, starts), admissible_arcs(seed, starts)
        links = (arcs.get(link, math.inf) for route in routes for link in pairwise(route))
        cost = _vehicle_cost(seed) * len(routes) + sum(links)
        if cost != solution.cost or sorted(chain(*routes)) != seed.trips:
            raise InputError(f"iteration {number}: these routes are not among the cheapest")
        slack = _Slack(seed, replace(solution, routes=routes), times, makespan, ())
        increase = slack.shortfall(arc) if arc else 0
        iterations.append(_recorded(number, slack, makespan, arc, increase))
        if arc:
            times, makespan = slack.slid(arc), makespan + increase
    fits = len(slack.solution.routes) <= seed.shop.vehicles
    return Trace(seed, tuple(iterations), _schedule(slack) if fits else None, {})


def _recorded(number: int, slack: _Slack, makespan: Time, arc: Arc | None, rise: Time) -> Iteration:
    cost, routes = slack.solution.cost, slack.solution.routes
    return Iteration(number, makespan, cost, routes, tuple(slack.windows()), arc, rise)


def _schedule(slack: _Slack) -> Schedule:
    seed, times = slack.seed, slack.times
    schedule = build_schedule(
        seed.shop, seed.operations, _part(times, "c"), _part(times, "ST"), slack.solution.routes
    )
    return checked(seed.shop, schedule, "the STW heuristic")
