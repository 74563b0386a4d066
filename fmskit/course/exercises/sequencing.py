"""Checks for the three notebooks on input sequences."""

from collections.abc import Iterator
from itertools import permutations
from math import factorial, prod
from typing import Any

from fmskit.course.exercises import common
from fmskit.course.exercises.common import WrongError, number, optimum, shop
from fmskit.models.lacomme import branch_and_bound, job_mix, lb1, lb2, prefix, simulate
from fmskit.models.lacomme.job_types import job_types
from fmskit.problem.shop import Shop
from fmskit.problem.times import rounded


def exercise_good_sequence(sequence: Any) -> str:
    run, start = simulate(shop("lacomme-n10-N4"), sequence), simulate(shop("lacomme-n10-N4"))
    if run.makespan is None:
        raise WrongError(repr(run))
    if run.makespan > 0.95 * (start.makespan or 0):
        raise WrongError(
            f"It takes {run.makespan}. The cyclic order takes {start.makespan}; save 5% of that."
        )
    return f"It takes {run.makespan}, against {start.makespan} for the cyclic order."


def exercise_vehicle_rule(rule: Any) -> str:
    crowded = shop("lacomme-n10-N8")
    yours, fifo = simulate(crowded, rule=rule), simulate(crowded)
    if yours.makespan is None:
        raise WrongError(repr(yours))
    if yours.makespan >= (fifo.makespan or 0):
        raise WrongError(f"Your rule takes {yours.makespan}, and FIFO takes {fifo.makespan}.")
    return f"Your rule takes {yours.makespan}, against {fifo.makespan} for FIFO."


def exercise_first_deadlock(answer: Any) -> str:
    bare = shop("lacomme-n10-N4").with_buffers(0, 0)
    runs = {cap: simulate(bare.with_settings(max_jobs=cap)) for cap in range(1, 11)}
    least = min(cap for cap, run in runs.items() if run.deadlock)
    common.expect(answer, least, "Set the buffer slider to 0, and raise N from 1.")
    return repr(runs[least])


def _prefixes(length: int) -> Iterator[tuple[int, ...]]:
    return permutations(range(1, 6), length)


def exercise_write_lb1(function: Any) -> str:
    heavy = shop("lacomme-n10-N4").with_speed(8).with_settings(handling=0)
    shops = {"the shop": shop("lacomme-n10-N4"), "a shop with a fast vehicle": heavy}
    cases = {f"the prefix {t} of {n}": prefix(shops[n], t) for n in shops for t in _prefixes(2)}
    common.agrees(function, lb1, cases)
    return "It equals LB1 on 40 prefixes."


def exercise_lb2_by_hand(answer: Any) -> str:
    advice = "Is the shop full? And N = 2 limits what works in parallel."
    common.expect(answer, lb2(prefix(shop("lacomme-n10-N2"), [3, 1])), advice, within=1e-3)
    return "With N = 2 only two jobs advance at once, which is why LB2 is strong at small N."


def exercise_better_bound(bound: Any) -> str:
    small = job_mix(shop("lacomme-n10-N2"), 5)
    ends = {
        order: simulate(small, [f"J{kind}" for kind in order]).makespan or 0
        for order in _prefixes(5)
    }
    for types in (types for length in range(1, 5) for types in _prefixes(length)):
        best = min(end for order, end in ends.items() if order[: len(types)] == types)
        if (given := number(bound(prefix(small, types)))) > best:
            raise WrongError(
                f"With 5 jobs it gives {rounded(given)} for the prefix {types}, which can be "
                f"completed in {best}."
            )
    larger = job_mix(small, 7)
    yours, theirs = (branch_and_bound(larger, one, progress=False) for one in (bound, "LB2"))
    if yours.makespan != theirs.makespan:
        raise WrongError(
            f"With 7 jobs it prunes the optimum of {theirs.makespan}, so it is no lower bound."
        )
    if yours.generated >= theirs.generated:
        raise WrongError(
            f"It is valid here, but generates {yours.generated:,} nodes, and LB2 "
            f"{theirs.generated:,}."
        )
    return (
        f"It held on every prefix tried, and generates {yours.generated:,} nodes against LB2's "
        f"{theirs.generated:,}."
    )


def exercise_count_sequences(answer: Any) -> str:
    types = job_types(job_mix(shop("lacomme-n10-N4"), 15))
    count = factorial(15) // prod(factorial(len(kind.jobs)) for kind in types)
    common.expect(answer, count, "Jobs of one type can change places without changing anything.")
    return "That is why the search runs over types, and still needs merging."


def _vehicle_work(one: Shop) -> Any:
    loaded = sum(kind.travel * len(kind.jobs) for kind in job_types(one))
    return one.empty_time(one.home, one.depot) + loaded


def exercise_vehicle_bound(bound: Any) -> str:
    shops = [job_mix(shop("lacomme-n10-N4"), jobs) for jobs in (3, 6, 10)]
    common.is_good_bound(bound, _vehicle_work, shops, "sequence")
    return (
        f"For 10 jobs it gives {_vehicle_work(shops[-1])}, against a best sequence of "
        f"{optimum(shops[-1], 'sequence')}."
    )


def exercise_best_cap(answer: Any) -> str:
    eight = job_mix(shop("lacomme-n10-N4"), 8)
    ends = {cap: optimum(eight.with_settings(max_jobs=cap), "sequence") for cap in range(1, 7)}
    common.choose_least(answer, ends, "Solve each with method 'sequence'.")
    return "The best makespans for N = 1 to 6 are " + ", ".join(map(str, ends.values())) + "."
