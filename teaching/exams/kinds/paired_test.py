"""Lesson 15: compare two designs on the same batches, with the paired t-test."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

from scipy import stats

from fmskit.models import bilge
from fmskit.models.common.stable_random import StableRandom

from .. import shops
from ..markup import added, bold, decimals, number, paragraphs, table
from ..question import Kind, Part, Question, Tie, Trivial, Uneven

BATCHES, QUANTILE = 6, Fraction("2.57")
#: A t nearer than this to the quantile could be rounded to either side of it.
MARGIN = Fraction("0.2")
VERDICTS = ("Small is better", "Large is better", "The samples cannot tell")


@dataclass(frozen=True)
class Case:
    """The costs of the small and the large design, and their makespans on each batch."""

    costs: tuple[int, int]
    makespans: tuple[tuple[int, int], ...]


def draw(rng: StableRandom) -> Case:
    """Batches of one shop, each dispatched with one vehicle and with two, and two costs."""
    travel, samples = shops.draw_travel(rng, 3, 3, 6), []
    for _ in range(BATCHES + 2):
        routes = {job: shops.draw_route(rng, 3, 2, 3, 12) for job in "ABCDEF"[: rng.between(3, 6)]}
        designs = [shops.make_shop(travel, routes, vehicles=count) for count in (1, 2)]
        small, large = (int(bilge.dispatch(shop).require_schedule().makespan) for shop in designs)
        samples.append((small, large))
    # Of the eight, take six whose mean is whole, if there are any, since that keeps the sums short.
    chosen = min(
        combinations(samples, BATCHES), key=lambda six: sum(a - b for a, b in six) % BATCHES
    )
    savings = [small - large for small, large in chosen]
    # The second vehicle is priced for a drawn t, so that the three verdicts are equally common.
    t = shops.one_of(rng, (-45, -40, -35, -30, -20, -15, 15, 20, 30, 35, 40, 45)) / 10
    price = round(sum(savings) / BATCHES - t * math.sqrt(_variance(savings) / BATCHES))
    base = rng.between(10, 30)
    return Case((base, base + price), chosen)


def pose(case: Case) -> Question:
    """The question, if it takes the test to tell, and the test tells clearly."""
    scores = [(small + case.costs[0], large + case.costs[1]) for small, large in case.makespans]
    differences = [small - large for small, large in scores]
    mean, variance = Fraction(sum(differences), BATCHES), _variance(differences)
    if variance < 4:
        raise Trivial("the differences hardly vary")
    t_squared = mean * mean * BATCHES / variance
    if (QUANTILE - MARGIN) ** 2 < t_squared < (QUANTILE + MARGIN) ** 2:
        raise Tie("t is too near the quantile")
    if 0 in differences:
        raise Tie("the designs score the same on a batch")
    if not 1 <= t_squared <= 25:
        raise Trivial("the verdict is plain without the test")
    if case.costs[1] <= case.costs[0]:
        raise Trivial("the large design costs no more than the small one")
    if mean.denominator > 1:
        raise Uneven("the mean difference is not whole")
    error = math.sqrt(variance / BATCHES)
    test = stats.ttest_rel(*zip(*scores, strict=True))
    assert math.isclose(test.statistic, mean / error)
    assert (test.pvalue < 0.05) == (t_squared > QUANTILE**2)
    story = paragraphs(
        "A shop can be equipped in two ways: the design Small has one vehicle, and Large has two. "
        f"Both were run on the same $B$ = {BATCHES} sample batches. A design's score on a batch is "
        "its makespan plus its cost, and lower is better. For six samples, the 97.5% quantile of "
        f"Student's distribution is $q$ = {number(QUANTILE)}."
    )
    rows = [
        [name, case.costs[column], *(pair[column] for pair in case.makespans)]
        for column, name in enumerate(("Small", "Large"))
    ]
    head = ["Design", "Cost", *(f"Batch {b}" for b in range(1, BATCHES + 1))]
    data = table(head, rows, "Costs and makespans", "wide labelled")
    reminder = (
        "If the differences $z_b$ have the mean $z̄$, then $s² = Σ (z_b − z̄)² / (B − 1)$. The "
        "standard error is $s / √B$, and $t$ is $z̄$ divided by it. The 95% confidence interval "
        "reaches $q$ standard errors to each side of $z̄$."
    )
    parts = _differences(scores, mean), _statistic(differences, mean), _verdict(mean, variance)
    return Question(story, data, reminder, parts)


def _variance(values: list[int]) -> Fraction:
    mean = Fraction(sum(values), len(values))
    return sum(((value - mean) ** 2 for value in values), Fraction(0)) / (len(values) - 1)


def _differences(scores: list[tuple[int, int]], mean: Fraction) -> Part:
    head = ["Batch $b$", *range(1, BATCHES + 1)]
    rows = [
        ["Score of Small", *(small for small, _ in scores)],
        ["Score of Large", *(large for _, large in scores)],
        ["$z_b$", *(small - large for small, large in scores)],
    ]
    return Part(
        task="Find the scores, the differences $z_b$ of Small minus Large, and their mean.",
        form=table(head, [row[:1] for row in rows], look="form wide labelled"),
        answers={"Mean $z̄$": int(mean)},
        working=table(head, rows, look="wide labelled")
        + paragraphs(f"$z̄$ = {number(mean * BATCHES)} / {BATCHES} = {bold(mean)}."),
        marking=((1, "the scores"), (1, "the differences, with their signs"), (1, "the mean")),
    )


def _statistic(differences: list[int], mean: Fraction) -> Part:
    squares, variance = [(z - mean) ** 2 for z in differences], _variance(differences)
    error = math.sqrt(variance / BATCHES)
    s, t = decimals(math.sqrt(variance), 2), decimals(mean / error, 2)
    return Part(
        task="Find the sample standard deviation $s$ of the differences, the standard error and "
        "$t$, each to two decimals.",
        answers={"$s$": s, "Standard error": decimals(error, 2), "$t$": t},
        working=paragraphs(
            f"The squares of $z_b − z̄$ add up to {added(squares)} = {sum(squares)}. So $s²$ = "
            f"{sum(squares)} / {BATCHES - 1} = {number(variance)}, and $s$ = {bold(s)}.",
            f"The standard error is {s} / √{BATCHES} = {bold(decimals(error, 2))}, and $t$ = "
            f"{number(mean)} / {decimals(error, 2)} = {bold(t)}. Allow 0.03 for rounding.",
        ),
        marking=(
            (1, "the sum of squares"),
            (1, f"$s$, with the divisor {BATCHES - 1}"),
            (1, "the standard error"),
            (1, "$t$"),
        ),
    )


def _verdict(mean: Fraction, variance: Fraction) -> Part:
    error = math.sqrt(variance / BATCHES)
    half = QUANTILE * error
    low, high = decimals(mean - half, 1), decimals(mean + half, 1)
    if mean + half < 0:
        verdict, reason = VERDICTS[0], "lies below 0, so Small's score is significantly lower"
    elif mean - half > 0:
        verdict, reason = VERDICTS[1], "lies above 0, so Small's score is significantly higher"
    else:
        verdict, reason = VERDICTS[2], "holds 0, which does not show that the designs are equal"
    return Part(
        task="Give the 95% confidence interval, to one decimal. Does the paired t-test show that "
        "one design is better, and if so, which? Give your reason.",
        answers={"From": low, "To": high, "Verdict": verdict},
        long_answer="Verdict",
        working=paragraphs(
            f"The interval is {number(mean)} ± {number(QUANTILE)} × {decimals(error, 2)}, from "
            f"{bold(low)} to {bold(high)}. Allow 0.1 for rounding.",
            f"It {reason}. {bold(verdict)}.",
        ),
        marking=(
            (2, "one for each end"),
            (1, "the verdict, with the interval or $t$ as its reason"),
        ),
    )


KIND = Kind("paired_test", "Compare two designs", "15", 10, draw, pose)
