"""The experiment of Novas and Henning (2014), and stand-ins for its data.

Method ``cp`` of `fmskit.solve` holds the paper's model. The paper's processing and tool data are
not available, so the problems here are generated. They are stand-ins, and say so.
"""

from statistics import fmean

from fmskit.loaders.bundled import bundled_track, dataset_rows
from fmskit.models.common.stable_random import StableRandom
from fmskit.problem import fields
from fmskit.problem.jobs import Job, Option, Tool
from fmskit.problem.shop import Shop
from fmskit.problem.shop_data import Matrix
from fmskit.problem.times import Number, Time, exact, positive, ratio

__all__ = ["SPEEDS", "scenario", "stand_in", "tp_ratio"]

#: In metres a minute. Table 2 gives the times at the first.
SPEEDS = (40, 60, 80, 100, 120)
SCENARIOS = ("no AGV", "loaded trips", "loaded and empty trips")
MEAN_PROCESSING_TIME = 85
STATIONS = ("LU", "m1", "m2", "m3", "m4", "m5")


def table_2() -> Matrix:
    """The loaded travel times in seconds at 40 m/min."""
    return tuple(
        tuple(exact(row[to], "table 2") for to in STATIONS)
        for row in dataset_rows("novas/table_2.csv")
    )


def scenario(shop: Shop, level: int = 2, speed: Number = 40) -> Shop:
    """Return a shop at one of the paper's levels of realism, and at a speed of its AGV.

    Parameters
    ----------
    shop : Shop
        Its ``travel`` times are those at 40 m/min.
    level : {0, 1, 2}, default 2
        Level 0 has no AGV and no buffer limit. Level 1 has loaded trips only (scenario 1). Level 2
        adds empty trips, which take half as long as loaded ones (scenario 2).
    speed : number, default 40
        In metres a minute.

    Returns
    -------
    Shop

    Raises
    ------
    InputError
        If the level is unknown, or the speed is not above 0.
    """
    if fields.count(level, "level", 0, 2) == 0:
        return shop.without_transport().with_settings(
            input_buffer=None, output_buffer=None, pickup_at_once=False, return_trip="none"
        )
    empty = [[ratio(time * (level - 1), 2) for time in row] for row in shop.travel]
    return shop.with_settings(empty_travel=empty).with_speed(
        ratio(positive(speed, "speed"), SPEEDS[0])
    )


def tp_ratio(shop: Shop, mean_processing_time: Time | None = None) -> float:
    """Return the paper's ratio of travel to processing.

    Parameters
    ----------
    shop : Shop
        Any shop.
    mean_processing_time : time, optional
        In place of the mean over the shop's own options.

    Returns
    -------
    float
        The mean of the whole travel matrix, zeros included, over the mean processing time.
    """
    times = (option.time for job in shop.jobs for options in job.operations for option in options)
    return fmean(time for row in shop.travel for time in row) / (
        mean_processing_time or fmean(times)
    )


def stand_in(
    seed: int, parts: int = 4, operations: int = 4, copies: int | None = 4, life: Number = 70
) -> Shop:
    """Generate a stand-in for the paper's shops, in scenario 2 at 40 m/min.

    It has 5 machines, 22 tool types of 1 to 5 slots, magazines of 60 and input buffers of 2. Each
    operation can run on 2 or 3 machines, each with a tool of its own, for 50 to 120 s.

    Parameters
    ----------
    seed : int
        The same seed always gives the same shop.
    parts, operations : int, default 4
        The number of jobs, and of operations in each.
    copies : int or None, default 4
        The copies of each tool type; ``None`` means no limit.
    life : number, default 70
        The working life of one copy, in seconds.

    Returns
    -------
    Shop

    Raises
    ------
    InputError
        If a number is out of range.
    """
    rng = StableRandom(fields.count(seed, "seed", most=2**63))

    def operation() -> tuple[Option, ...]:
        machines = sorted(STATIONS[1:], key=lambda _: rng.random())[: rng.between(2, 3)]
        return tuple(
            Option(machine, rng.between(50, 120), f"t{rng.between(1, 22)}")
            for machine in sorted(machines)
        )

    tools = {
        f"t{number}": Tool(exact(life, "life"), rng.between(1, 5), copies)
        for number in range(1, 23)
    }
    steps = range(fields.count(operations, "operations", 1, 1000))
    jobs = tuple(
        Job(f"p{n + 1}", tuple(operation() for _ in steps))
        for n in range(fields.count(parts, "parts", 1, 1000))
    )
    shop = Shop(
        name=f"seed {seed}",
        caveat="stand-in",
        source=(
            f"Generated from seed {seed}. The travel times are table 2 of Novas and Henning 2014; "
            "the processing and tool data are not theirs."
        ),
        stations=STATIONS,
        travel=table_2(),
        track=bundled_track("novas"),
        vehicles=1,
        input_buffer=2,
        pickup_at_once=True,
        return_trip="scheduled",
        tools=tools,
        magazine_slots=60,
        jobs=jobs,
    )
    return scenario(shop)
