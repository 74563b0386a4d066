"""Simulated annealing over dispatch order, machines and vehicles, for shops without blocking."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

from fmskit.kernels.annealing import OPTION, ORDER, VEHICLE, anneal
from fmskit.kernels.arrays import Ints, ints
from fmskit.models.common.run import OFFERS_SHARE, Run
from fmskit.problem.schedule import Schedule
from fmskit.search.auto.encoded import Encoded

# Temperatures, as shares of a typical trip, or of a typical operation where that is what counts.
_HOT, _COLD = 0.3, 0.02
#: A larger shop cannot afford to melt its starting schedule, and starts cooler.
_STEPS_THAT_MAY_MELT = 300
_MOVES_PER_STEP, _MOST_MOVES, _TEMPERATURES = 1000, 100_000, 20
#: Between two looks at the clock.
_STEPS_PER_CALL = 300_000
_SECONDS_BETWEEN_OFFERS = 0.5


def anneal_briefly(encoded: Encoded, run: Run) -> None:
    """One short cooling of a fixed length."""
    moves = min(_MOVES_PER_STEP * len(encoded.steps), _MOST_MOVES)
    _cool(encoded, run, 0, lambda done: done / moves, moves // _TEMPERATURES)


def anneal_for(encoded: Encoded, run: Run, seconds: float) -> None:
    """One cooling on each worker, spread over the given time. Each call has seeds of its own."""
    started, batch = run.elapsed, max(1, _STEPS_PER_CALL // len(encoded.steps))

    def chain(seed: int) -> None:
        _cool(encoded, run, seed, lambda _: (run.elapsed - started) / seconds, batch)

    if seconds > 0 and not run.over:
        with ThreadPoolExecutor(run.workers) as pool:
            list(pool.map(chain, islice(encoded.seeds, run.workers)))


def _cool(
    encoded: Encoded, run: Run, seed: int, progress: Callable[[int], float], batch: int
) -> None:
    shop, state = encoded.arrays, ints([seed])
    assert run.schedule is not None
    plan = _plan(encoded, run.schedule)
    best, record = plan.copy(), encoded.ticks(run.schedule.makespan)
    unit = max(shop.loaded.mean(), shop.time.min(axis=1).mean() / 3)
    hot = unit * _HOT * min(1, _STEPS_THAT_MAY_MELT / len(encoded.steps))
    moves, finished, next_offer = 0, False, run.elapsed + _SECONDS_BETWEEN_OFFERS
    while not finished:
        share = progress(moves)
        finished = share >= 1 or run.over or record <= encoded.ticks(run.bound or 0)
        if not finished:
            record = anneal(shop, plan, best, record, hot * (_COLD / _HOT) ** share, batch, state)
            moves += batch
        if finished or run.elapsed > next_offer:
            began = run.elapsed
            with encoded.building:
                if record < encoded.ticks(run.value or 0):
                    run.offer(_schedule(encoded, best))
            next_offer = began + max(_SECONDS_BETWEEN_OFFERS, (run.elapsed - began) / OFFERS_SHARE)


def _plan(encoded: Encoded, schedule: Schedule) -> Ints:
    """The plan nearest to a schedule: its options and vehicles, with steps by their pick-ups."""
    tasks = {(task.job, task.step): task for task in schedule.tasks}
    trips = {(trip.job, trip.step): trip for trip in schedule.moves if trip.vehicle}
    fleet = {
        name: number % encoded.arrays.vehicles for number, name in enumerate(encoded.shop.fleet)
    }
    starts, choices, vehicles = [], [], []
    for job, step, options in encoded.steps:
        task, trip = tasks.get((job, step)), trips.get((job, step))
        taken = task and (task.machine, task.tool, task.end - task.start)
        starts.append(trip.start if trip else task.start if task else tasks[job, step - 1].end)
        choices.append(
            next((n for n, o in enumerate(options) if (o.machine, o.tool, o.time) == taken), 0)
        )
        vehicles.append(fleet[trip.vehicle or ""] if trip else 0)
    return ints([sorted(range(len(starts)), key=starts.__getitem__), choices, vehicles])


def _schedule(encoded: Encoded, plan: Ints) -> Schedule:
    vehicles = plan[VEHICLE].tolist()
    events = (
        event for step in plan[ORDER].tolist() for event in ((step, vehicles[step]), (step, None))
    )
    return encoded.schedule(events, plan[OPTION].tolist())
