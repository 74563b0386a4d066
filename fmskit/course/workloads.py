"""The sums with which a fleet is sized before there is any schedule."""

from dataclasses import dataclass

from fmskit.models.bilge.operations import numbered
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, rounded


@dataclass(frozen=True, repr=False)
class Envelope:
    """The time that one batch of a shop's jobs needs, in an endless stream of such batches."""

    #: The work of the busiest machine.
    bottleneck: Time
    loaded: Time
    #: If each delivery is followed by the pick-up that suits best, and if by any pick-up.
    least_empty: Time
    unplanned_empty: float

    def __repr__(self) -> str:
        return (
            f"busiest machine: {rounded(self.bottleneck)}\nloaded driving: {rounded(self.loaded)}\n"
            f"empty driving: {rounded(self.least_empty)} at best, "
            f"{rounded(self.unplanned_empty, 1)} without planning"
        )


def envelope(shop: Shop) -> Envelope:
    """The bottleneck's work, and the loaded and empty driving. Buffers play no part."""
    from scipy.optimize import linear_sum_assignment

    operations = numbered(shop.with_buffers(None, None), "envelope").values()
    work = max(sum(o.time for o in operations if o.machine == m) for m in shop.machines)
    trips = [operation for operation in operations if operation.needs_vehicle]
    if not trips:
        return Envelope(work, 0, 0, 0)
    ways = [[shop.empty_time(ended.machine, begun.origin) for begun in trips] for ended in trips]
    pairs = zip(*linear_sum_assignment([[*map(float, row)] for row in ways]), strict=True)
    least, mean = sum(ways[a][b] for a, b in pairs), float(sum(map(sum, ways))) / len(ways)
    return Envelope(work, sum(trip.trip for trip in trips), least, mean)
