"""Lesson 3: dispatch with the active generator and a rule.

The non-delay generator is not asked, as its rule has a choice only where two starts tie. There is
one vehicle, so that the thesis's fitted way of choosing among vehicles plays no part.
"""

from dataclasses import dataclass

import fmskit
from fmskit import Shop, course
from fmskit.models import bilge
from fmskit.models.bilge.generation import RULES
from fmskit.models.bilge.operations import Operation
from fmskit.models.common.stable_random import StableRandom
from fmskit.problem.times import Time

from .. import markup, shops
from ..markup import added, bold, listed, paragraphs, table
from ..question import Kind, Part, Question, Tie, Trivial, Uneven

#: SPT is left out, since it would spare some students the sums of the work remaining.
_PREFERS = {"MWKR": "the most work remaining", "LWKR": "the least work remaining"}
_HEAD = ("Decision", "Candidate", "Part ready", "Vehicle there", "$D_i$", "Part arrives")
_COLUMNS = (*_HEAD, "Machine free", "$S_i$", "$C_i$", "In $G$?", "Chosen")


@dataclass(frozen=True)
class Case:
    """A shop with one vehicle, and the name of the rule."""

    shop: Shop
    rule: str


@dataclass(frozen=True)
class _Candidate:
    op: Operation
    ready: Time
    there: Time
    departs: Time
    machine_free: Time
    starts: Time
    ends: Time


@dataclass(frozen=True)
class _Decision:
    candidates: list[_Candidate]
    first: _Candidate
    conflict: list[_Candidate]
    chosen: _Candidate


def draw(rng: StableRandom) -> Case:
    """Three jobs of two steps on three machines, and a rule."""
    routes = {job: shops.draw_route(rng, 3, 2, 3, 12) for job in "ABC"}
    shop = shops.make_shop(shops.draw_travel(rng, 3, 2, 4), routes)
    return Case(shop, shops.one_of(rng, list(_PREFERS)))


def pose(case: Case) -> Question:
    """The question, if the rule has two choices to make and overrules the earliest end."""
    shop, decisions = case.shop, _decisions(case)
    _refuse(decisions)
    chosen = [decision.chosen for decision in decisions]
    plan = {
        c.op.number: {"vehicle": "V1", "departs": c.departs, "starts": c.starts} for c in chosen
    }
    schedule = course.schedule_from(shop, plan)
    assert schedule == bilge.dispatch(shop, "active", case.rule).schedule
    assert not fmskit.check(shop, schedule)
    story = paragraphs(
        "One vehicle serves three machines, whose buffers have no limit. At time 0 it stands at LU "
        "with all the parts, and a finished job needs no trip back. Dispatch with the "
        f"<b>active generator</b> and the rule {bold(case.rule)}, which prefers "
        f"{_PREFERS[case.rule]}."
    )
    data = markup.side_by_side(markup.operations_table(shop), markup.travel_table(shop))
    reminder = (
        "The candidates are each job's next operation. If candidate $i$ were chosen now, its trip "
        "would come after all chosen trips, and depart at $D_i$. Its operation would come after "
        "all that were chosen on its machine, start at $S_i$ and end at $C_i$. If $k$ can end "
        "first, the conflict set $G$ holds the candidates on its machine with $S_i &lt; C_k$, and "
        "the rule chooses among them. The work remaining is $p_i$ plus all later loaded trips and "
        "operations of the job."
    )
    parts = _work(shop), _table(case, decisions), _result(chosen, schedule.makespan)
    return Question(story, data, reminder, parts)


def _decisions(case: Case) -> list[_Decision]:
    operations, priority = course.operations_of(case.shop), RULES[case.rule]
    plan: dict[int, _Candidate] = {}
    decisions = []
    while len(plan) < len(operations):
        candidates = [
            _candidate(case.shop, op, plan)
            for i, op in operations.items()
            if i not in plan and (op.step == 1 or i - 1 in plan)
        ]
        first = min(candidates, key=lambda c: c.ends)
        if any(c.ends == first.ends for c in candidates if c is not first):
            raise Tie("two candidates can end first")
        rivals = [c for c in candidates if c.op.machine == first.op.machine]
        if any(c.starts == first.ends for c in rivals):
            raise Tie("a candidate can start just as the first one ends")
        conflict = [c for c in rivals if c.starts < first.ends]
        chosen = min(conflict, key=lambda c: priority(c.op))
        if any(priority(c.op) == priority(chosen.op) for c in conflict if c is not chosen):
            raise Tie("the rule cannot tell two candidates apart")
        plan[chosen.op.number] = chosen
        decisions.append(_Decision(candidates, first, conflict, chosen))
    return decisions


def _candidate(shop: Shop, op: Operation, plan: dict[int, _Candidate]) -> _Candidate:
    ready = plan[op.number - 1].ends if op.step > 1 else 0
    there = shop.empty_time(shop.home, op.origin)
    if plan:
        last = list(plan.values())[-1]
        there = last.departs + last.op.trip + shop.empty_time(last.op.machine, op.origin)
    free = max((c.ends for c in plan.values() if c.op.machine == op.machine), default=0)
    departs = max(ready, there)
    starts = max(departs + op.trip, free)
    return _Candidate(op, ready, there, departs, free, starts, starts + op.time)


def _refuse(decisions: list[_Decision]) -> None:
    if len([one for one in decisions if len(one.conflict) > 1]) < 2:
        raise Trivial("the rule has fewer than two choices to make")
    if all(one.chosen is one.first for one in decisions):
        raise Trivial("the rule always takes the candidate that ends first")
    if all(c.starts == c.departs + c.op.trip for one in decisions for c in one.candidates):
        raise Trivial("no candidate finds its machine busy")
    if sum(len(one.candidates) for one in decisions) not in (13, 14):
        raise Uneven("there are too few or too many candidates")


def _work(shop: Shop) -> Part:
    operations = course.operations_of(shop)
    sums = []
    for i, op in operations.items():
        later = [o for k, o in operations.items() if k > i and o.job == op.job]
        terms = [op.time, *(time for o in later for time in (o.trip, o.time))]
        assert sum(terms) == op.work_remaining
        sums.append(f"{added(terms)} = {bold(sum(terms))}" if later else bold(op.time))
    head = ["Operation $i$", *operations]
    return Part(
        task="Find the work remaining at each operation.",
        form=table(head, [["Work remaining"]], look="form wide labelled"),
        answers={},
        working=table(head, [["Work remaining", *sums]], look="wide labelled"),
        marking=((2, "all six, or one point if only the trips are wrong or left out"),),
    )


def _table(case: Case, decisions: list[_Decision]) -> Part:
    rows: list[list[object]] = []
    for count, one in enumerate(decisions, start=1):
        for c in one.candidates:
            ends = f"{bold(c.ends)} ($k$)" if c is one.first else c.ends
            why = f"by {case.rule}" if len(one.conflict) > 1 else "alone in $G$"
            marks = ["yes" if c in one.conflict else "", why if c is one.chosen else ""]
            label = bold(count) if c is one.candidates[0] else ""
            times = [c.ready, c.there, c.departs, c.departs + c.op.trip, c.machine_free, c.starts]
            rows.append([label, c.op.number, *times, ends, *marks])
    # As many rows as a decision can have, so that the form tells nothing about the order.
    blank = [
        [bold(count) if row == 0 else ""]
        for count, most in enumerate((3, 3, 3, 3, 2, 1), start=1)
        for row in range(most)
    ]
    return Part(
        task="Make the six decisions, with a row for each candidate. Some rows may stay empty.",
        form=table(_COLUMNS, blank, look="form wide grouped even"),
        answers={},
        working=table(_COLUMNS, rows, look="wide grouped")
        + paragraphs(
            "Where the vehicle has just brought the same part, lesson 3's code counts it as there "
            "only after the processing time. Accept that too: it never changes $D_i$."
        ),
        marking=((len(decisions), "one for each decision with the right times, $G$ and choice"),),
    )


def _result(chosen: list[_Candidate], makespan: Time) -> Part:
    order = listed(c.op.number for c in chosen)
    assert makespan == max(c.ends for c in chosen)
    return Part(
        task="Give the vehicle's tour and the makespan.",
        answers={"Tour": order, "Makespan": int(makespan)},
        long_answer="Tour",
        working=paragraphs(
            f"The tour is the order of the choices, {bold(order)}. They end at "
            f"{listed(c.ends for c in chosen)}, so the makespan is {bold(makespan)}."
        ),
        marking=((1, "the tour"), (1, "the makespan")),
    )


KIND = Kind("dispatch", "Dispatch by a rule", "3", 18, draw, pose)
