"""The paper's two lower bounds, and what a bound may know about a prefix."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from fmskit.models.lacomme.job_types import JobType
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, ratio


@dataclass(frozen=True, repr=False)
class Unscheduled:
    """U in the paper: the jobs that are not in the prefix, one entry for each."""

    shop: Shop
    jobs: tuple[JobType, ...]

    @cached_property
    def travel(self) -> Time:
        """All their loaded trips."""
        return sum(job.travel for job in self.jobs)

    @cached_property
    def machine_work(self) -> Time:
        """Their processing on the machine that has most of it."""
        options = [option for job in self.jobs for option in job.route]
        return max(
            sum(o.time for o in options if o.machine == machine) for machine in self.shop.machines
        )

    @cached_property
    def nabla(self) -> Time:
        """Section 4.2: the longest of them, or all of them shared among what works in parallel."""
        durations = [job.duration for job in self.jobs]
        parallel = min(self.shop.max_jobs or len(self.shop.jobs), len(self.shop.machines) + 1)
        return ratio(max(Fraction(sum(durations), parallel), max(durations, default=0)))

    def __repr__(self) -> str:
        return f"<{len(self.jobs)} jobs of types {', '.join(str(job.number) for job in self.jobs)}>"


class Prefix(NamedTuple):
    """The first jobs of a sequence, simulated as if no others followed."""

    types: tuple[int, ...]
    #: E: when the last of them is picked up at the load/unload station.
    entry: Time
    #: The loaded trip to its first machine, and the empty trip back.
    round_trip: Time
    #: Whether, with it, as many jobs are inside as may be.
    is_full: bool
    #: When the first of the jobs then inside leaves; ``entry`` if none ever does.
    first_exit: Time
    #: H, or ``None`` if these jobs deadlock when left alone.
    makespan: Time | None
    unscheduled: Unscheduled


Bound = Callable[[Prefix], Time | float]


def lb1(prefix: Prefix) -> Time:
    """After the last entry, the vehicle and each machine still have the other jobs' work to do."""
    return prefix.entry + max(prefix.unscheduled.travel, prefix.unscheduled.machine_work)


def lb2(prefix: Prefix) -> Time:
    """The earliest entry of the next job (alpha), plus the least time for all others (nabla).

    It takes the direct empty trip for the quickest way back, and can be wrong where it is not.
    """
    alpha = prefix.entry + prefix.round_trip
    if prefix.is_full:
        alpha = max(alpha, prefix.first_exit)
    return alpha + prefix.unscheduled.nabla
