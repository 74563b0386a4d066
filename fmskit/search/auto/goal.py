"""An objective as the compiled searches count it: a whole number, never below 0."""

import math
from statistics import fmean

from fmskit.kernels.arrays import LATEST, NEVER_DUE, NUMBER_LATE, TIME_LATE
from fmskit.models.common.objectives import due_dates
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, in_ticks

#: What a tardy job counts as, in typical times of the shop.
_TARDY_JOB = 6
#: Sums want more heat than the makespan does, beyond what their weights explain.
_SUMS = 1.5


class Goal:
    """Every objective is a kind of lateness against some date for each job.

    For the makespan that date is 0, and for the flow time the release.
    """

    def __init__(self, shop: Shop, objective: str, scale: int, typical: float) -> None:
        due = {job: in_ticks(date, scale) for job, date in due_dates(shop, objective).items()}
        self.kind, self.factor, self.shift = LATEST, scale, 0
        self.dates, self.weights = [0] * len(shop.jobs), [1] * len(shop.jobs)
        if objective == "max_lateness":
            self.shift = max(due.values())
            self.dates = [due[job.name] - self.shift for job in shop.jobs]
        elif objective == "mean_flow_time":
            self.kind, self.factor = TIME_LATE, scale * len(shop.jobs)
            self.dates = [in_ticks(job.release, scale) for job in shop.jobs]
        elif due:
            self.kind, self.weights = TIME_LATE, [job.weight for job in shop.jobs]
            self.dates = [due.get(job.name, NEVER_DUE) for job in shop.jobs]
        #: How much more a change tends to cost than it would in the makespan.
        self.leverage = 1.0 if self.kind == LATEST else _SUMS * max(fmean(self.weights), 1)
        if objective == "tardy_jobs":
            self.kind, self.factor = NUMBER_LATE, math.ceil(_TARDY_JOB * typical) or 1
            self.weights = [weight * self.factor for weight in self.weights]
        elif self.kind == TIME_LATE:
            self.leverage *= math.sqrt(len(shop.jobs))

    def score(self, value: Time | None) -> int:
        """The count for a value of the objective; 0 for a bound that is not known."""
        return 0 if value is None else in_ticks(value, self.factor) + self.shift
