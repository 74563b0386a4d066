"""A one-vehicle shop as the integer tables that the compiled simulator reads."""

import numpy as np

from fmskit.models.lacomme import kernel
from fmskit.models.lacomme.job_types import job_types
from fmskit.models.run import in_time
from fmskit.problem.errors import UnsupportedError
from fmskit.problem.jobs import Option
from fmskit.problem.shop import RETURN_TRIPS, Shop
from fmskit.problem.times import Time, ratio, ticks_per_unit


class CompiledShop:
    """The steps of each job type one after another, with all times in whole ticks."""

    def __init__(self, shop: Shop) -> None:
        self.types = job_types(shop)
        self.scale = ticks_per_unit(shop.durations())
        if (
            4 * max(shop.durations()) * self.scale * (shop.operation_count + len(shop.jobs))
            >= 2**61
        ):
            raise UnsupportedError(
                f"method sequence counts exactly, and the times of {shop.name} have too many "
                "decimals; "
                'round them, or write fractions such as "22/3"'
            )
        limits = (shop.input_buffer, shop.output_buffer, shop.max_jobs)
        rooms = [
            len(shop.jobs) if limit is None else min(limit, len(shop.jobs)) for limit in limits
        ]
        steps = [[*rooms, RETURN_TRIPS.index(shop.return_trip), len(shop.stations)]]
        needs, firsts = [[0] * (2 + len(shop.machines))], []
        alike: dict[object, int] = {}
        for kind in self.types:
            firsts.append(len(steps))
            route = [*kind.route, *[Option(shop.depot, 0)] * (shop.return_trip != "none")]
            travel, place = kind.travel, shop.depot
            for done, option in enumerate(in_time(route)):
                futures = (option, *route[done + 1 :]), (option.machine, *route[done + 1 :])
                twins = [alike.setdefault(future, len(steps)) for future in futures]
                steps.append(
                    [
                        shop.index[option.machine],
                        self.ticks(option.time),
                        done == len(route) - 1,
                        *twins,
                    ]
                )
                work = [sum(o.time for o in route[done:] if o.machine == m) for m in shop.machines]
                needs.append([self.ticks(time) for time in (travel, travel + sum(work), *work)])
                travel, place = travel - shop.loaded_time(place, option.machine), option.machine
        ways = (shop.loaded_time, shop.empty_time)
        self.trips = np.array(
            [
                [[self.ticks(way(a, b)) for b in shop.stations] for a in shop.stations]
                for way in ways
            ],
            np.int64,
        )
        self.steps, self.firsts = np.array(steps, np.int64), np.array(firsts, np.int64)
        #: From each step's trip on: the loaded travel, the total time, and each machine's work.
        self.needs = np.array(needs, np.int64)
        self.empty_shop = np.zeros(kernel.HEADER + 2 * len(shop.stations) + 3 * rooms[2], np.int64)
        self.empty_shop[kernel.VEHICLE_AT] = shop.index[shop.home]

    def ticks(self, time: Time) -> int:
        """A time in ticks."""
        return int(time * self.scale)

    def time(self, ticks: int) -> Time:
        """Ticks as a time."""
        return ratio(ticks, self.scale)
