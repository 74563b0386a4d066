"""Shops that make no fair question are refused, each for its own reason."""

import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from fmskit.models.common.stable_random import StableRandom
from teaching import exams
from teaching.exams import KINDS
from teaching.exams.kinds import deadlock, dispatch, due_dates, fleet, gantt, paired_test
from teaching.exams.question import Tie, Trivial, Unanswerable, Uneven
from teaching.exams.shops import make_shop

TWOS = [[0 if a == b else 2 for b in range(4)] for a in range(4)]
RETURNING = {"max_jobs": 2, "return_trip": "counted"}


def shop(text, travel=TWOS, **settings):
    """Jobs A, B and so on, from text such as "Saw 4 Drill 8, Drill 6"."""
    routes = [[(m, int(p)) for m, p in re.findall(r"(\w+) (\d+)", job)] for job in text.split(",")]
    return make_shop(travel, dict(zip("ABCDE", routes, strict=False)), **settings)


def batch(text, travel=TWOS):
    return fleet.Case(shop(text, travel), {"A": 1, "B": 1}, Fraction(1), Fraction(1))


def unbuffered(text):
    return deadlock.Case(shop(text, input_buffer=0, output_buffer=0, **RETURNING), (1, 1))


def paint_shop(*due):
    jobs = tuple(due_dates.Order(str(n), 4, date, "white") for n, date in enumerate(due))
    return due_dates.Case(jobs, 2, 3, {})


def samples(*differences):
    return paired_test.Case((10, 20), tuple((60 + z, 50) for z in differences))


BUILT = [
    # A is cut until 8. The vehicle brings B to the drill by 6, and is back at the saw at 8.
    (
        "gantt",
        gantt.Case(shop("Saw 6 Mill 3, Drill 5"), (1, 3, 2)),
        Tie("a part and the vehicle are ready at the same time"),
    ),
    (
        "gantt",
        gantt.Case(shop("Saw 1 Mill 1, Drill 1"), (1, 3, 2)),
        Trivial("the vehicle never waits for a part"),
    ),
    ("fleet", batch("Saw 9, Drill 9"), Tie("two machines are the busiest")),
    # The vehicles have 8 minutes of work, and the saw has 4.
    ("fleet", batch("Saw 4, Drill 3"), Tie("the fleet is too near a whole number")),
    (
        "fleet",
        batch("Saw 9 Drill 1, Drill 3", [[0, 2, 2], [2, 0, 2], [4, 2, 0]]),
        Tie("a spare vehicle could as well go by way of another machine"),
    ),
    ("fleet", batch("Saw 20, Drill 3"), Trivial("one vehicle is enough")),
    (
        "dispatch",
        dispatch.Case(shop("Saw 4, Drill 4"), "MWKR"),
        Tie("two candidates can end first"),
    ),
    # Both have 9 minutes of work remaining.
    (
        "dispatch",
        dispatch.Case(shop("Saw 4 Drill 3, Saw 9"), "MWKR"),
        Tie("the rule cannot tell two candidates apart"),
    ),
    (
        "dispatch",
        dispatch.Case(shop("Saw 4, Drill 9"), "LWKR"),
        Trivial("the rule has fewer than two choices to make"),
    ),
    # A starts at 2 and B at 6, so both are finished at 10.
    (
        "deadlock",
        unbuffered("Saw 8 Mill 3 Drill 3, Drill 4 Mill 3 Saw 3 Drill 3"),
        Tie("two parts have waited equally long"),
    ),
    (
        "deadlock",
        unbuffered("Saw 4 Mill 3 Drill 8, Drill 3 Mill 5"),
        Tie("a machine finishes just as the vehicle decides"),
    ),
    (
        "deadlock",
        unbuffered("Saw 5 Drill 8, Drill 3 Saw 5"),
        Trivial("the shop deadlocks before any part has moved on"),
    ),
    ("deadlock", unbuffered("Saw 5 Drill 8, Saw 3 Drill 5"), Unanswerable("there is no deadlock")),
    # The jobs outside are 14, 14 and 28 minutes long.
    (
        "lb2",
        shop("Saw 9 Drill 9, Saw 5 Mill 9, Saw 10, Mill 10, Drill 24", **RETURNING),
        Tie("the two terms of nabla are equal"),
    ),
    (
        "lb2",
        shop("Saw 9 Drill 9, Saw 5 Mill 9, Saw 90, Saw 91, Saw 92", **RETURNING),
        Trivial("LB2 prunes hardly more than LB1"),
    ),
    ("due_dates", paint_shop(10, 10, 30), Tie("two jobs have the same due date")),
    ("due_dates", paint_shop(6, 20, 30), Tie("a job is complete exactly at its due date")),
    ("due_dates", paint_shop(10, 20, 30), Trivial("hardly any job is tardy, or all are")),
    ("paired_test", samples(5, 5, 5, 5, 5, 5), Trivial("the differences hardly vary")),
    # These give t = 2.68 and t = 22.4.
    ("paired_test", samples(1, 1, 1, 11, 11, 11), Tie("t is too near the quantile")),
    (
        "paired_test",
        samples(45, 45, 45, 55, 55, 55),
        Trivial("the verdict is plain without the test"),
    ),
]
#: For each of the other reasons, a seed whose first draw is refused for it.
DRAWN = [
    ("gantt", 0, Trivial("no part waits for its machine")),
    ("gantt", 2, Uneven("the schedule does not fit on the grid")),
    ("gantt", 7, Uneven("a machine has no work")),
    ("gantt", 20, Trivial("no part waits behind a machine")),
    ("gantt", 28, Tie("a part arrives just as its machine becomes free")),
    ("fleet", 2, Trivial("the losses do not change the fleet")),
    ("fleet", 4, Tie("the pallets are too near a whole number")),
    ("fleet", 7, Uneven("the sums have too few or too many terms")),
    ("fleet", 56, Trivial("the empty trips do not change the fleet")),
    ("dispatch", 0, Uneven("there are too few or too many candidates")),
    ("dispatch", 1, Trivial("no candidate finds its machine busy")),
    ("dispatch", 11, Tie("a candidate can start just as the first one ends")),
    ("dispatch", 27, Trivial("the rule always takes the candidate that ends first")),
    ("critical_path", 0, Trivial("the critical path misses the machines' arcs or the vehicles'")),
    ("critical_path", 3, Trivial("the node whose slack is asked is critical")),
    ("critical_path", 4, Unanswerable("the new arc closes a cycle")),
    ("critical_path", 7, Tie("two paths to or from a node are the longest")),
    ("critical_path", 22, Trivial("the new arc has no rise")),
    ("critical_path", 163, Trivial("the critical path is one job")),
    ("deadlock", 1, Trivial("FIFO never has a choice")),
    ("deadlock", 2, Trivial("no part is passed over for lack of room")),
    ("deadlock", 4, Uneven("there are too few or too many trips or parts")),
    ("lb2", 2, Trivial("the jobs never compete for the vehicle or a machine")),
    ("lb2", 104, Uneven("there are too few or too many trips")),
    ("lb2", 140, Tie("two resources have the most work in LB1")),
    ("lb2", 795, Trivial("two jobs are of one type")),
    ("hoist", 0, Unanswerable("the order sends a part into a bath that is taken")),
    ("hoist", 5, Trivial("the part only has to enter the line later")),
    ("hoist", 7, Tie("a part and the hoist are ready at the same time")),
    ("hoist", 10, Trivial("the parts hardly take turns")),
    ("hoist", 30, Unanswerable("no stay is too long")),
    ("hoist", 64, Unanswerable("the stay's own transfer has no room to mend it")),
    ("hoist", 183, Uneven("several stays are too long")),
    ("hoist", 255, Tie("a stay is exactly as long as it may be")),
    ("hoist", 9667, Tie("two rules set the latest lift")),
    ("hoist", 16919, Tie("two baths have the largest load")),
    ("due_dates", 2, Trivial("the booth never waits for the vehicle")),
    ("due_dates", 7, Tie("a part arrives just as the booth is ready")),
    ("due_dates", 28, Unanswerable("no exchange beats EDD")),
    ("due_dates", 82, Tie("several exchanges beat EDD")),
    ("due_dates", 124, Uneven("there are too few or too many setups")),
    ("due_dates", 198, Trivial("no setup delays a job")),
    ("paired_test", 7, Tie("the designs score the same on a batch")),
    ("paired_test", 21, Uneven("the mean difference is not whole")),
    ("paired_test", 39, Trivial("the large design costs no more than the small one")),
]


@pytest.mark.parametrize(("name", "case", "refusal"), BUILT, ids=[str(row[2]) for row in BUILT])
def test_a_shop_built_to_be_unfair_is_refused(name, case, refusal):
    with pytest.raises(type(refusal), match=str(refusal)):
        KINDS[name].pose(case)


@pytest.mark.parametrize(("name", "seed", "refusal"), DRAWN, ids=[str(row[2]) for row in DRAWN])
def test_an_unfair_draw_is_refused(name, seed, refusal):
    with pytest.raises(type(refusal), match=str(refusal)):
        KINDS[name].pose(KINDS[name].draw(StableRandom(seed)))


def test_every_reason_is_tried():
    sources = [path.read_text("utf-8") for path in Path(exams.__file__).parent.rglob("*.py")]
    reasons = re.findall(r'raise (?:Tie|Trivial|Unanswerable|Uneven)\(\s*"(.*)"', "".join(sources))
    assert set(reasons) == {str(refusal) for *_, refusal in BUILT + DRAWN}


def test_every_kind_refuses_ties_and_trivial_shops():
    tried = {(name, type(refusal)) for name, _, refusal in BUILT + DRAWN}
    assert tried >= {(name, reason) for name in KINDS for reason in (Tie, Trivial)}


def test_drawing_ends_even_if_every_shop_is_refused():
    hopeless = replace(KINDS["due_dates"], draw=lambda rng: paint_shop(10, 10))
    with pytest.raises(RuntimeError, match="due_dates: all 20,000 drawn shops were refused"):
        hopeless.question(StableRandom(0))
