"""Simulated annealing over dispatch order, machines and vehicles, for shops without blocking."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from fmskit.models.auto.annealing_kernel import OPTION, ORDER, VEHICLE, anneal
from fmskit.models.auto.arrays import Encoded, Ints, ints
from fmskit.models.run import Run
from fmskit.problem.schedule import Schedule

# Temperatures, as shares of a typical trip, or of a typical operation where that is what counts.
_HOT, _COLD = 0.3, 0.02
_STEPS_PER_CALL = 300_000
_SECONDS_BETWEEN_OFFERS = 0.5


def anneal_briefly(encoded: Encoded, run: Run, moves: int) -> None:
    """One short cooling of a fixed length, so that small shops always get the same answer."""
    _cool(encoded, run, 0, lambda done: done / moves, max(1, moves // 20), threading.Lock())


def anneal_for(encoded: Encoded, run: Run, seconds: float, seed: int = 1) -> None:
    """One cooling on each worker, spread over the given time."""
    started = time.monotonic()
    batch = max(1, _STEPS_PER_CALL // len(encoded.steps))

    # Two chains that built their schedules side by side would both be late.
    one_at_a_time = threading.Lock()

    def chain(number: int) -> None:
        _cool(
            encoded,
            run,
            1000 * seed + number,
            lambda _: (time.monotonic() - started) / seconds,
            batch,
            one_at_a_time,
        )

    if seconds > 0 and not run.over:
        with ThreadPoolExecutor(run.workers) as pool:
            list(pool.map(chain, range(run.workers)))


def _cool(
    encoded: Encoded,
    run: Run,
    seed: int,
    progress: Callable[[int], float],
    batch: int,
    one_at_a_time: threading.Lock,
) -> None:
    shop, state = encoded.arrays, ints([seed])
    assert run.schedule is not None
    plan = _plan(encoded, run.schedule)
    best, record = plan.copy(), encoded.ticks(run.schedule.makespan)
    unit = max(shop.loaded.mean(), shop.time.min(axis=1).mean() / 3)
    # A large shop cannot afford to melt its starting schedule.
    hot = _HOT * min(1, 300 / len(encoded.steps))
    moves, offered, next_offer = 0, record, run.elapsed + _SECONDS_BETWEEN_OFFERS
    while True:
        share = progress(moves)
        finished = share >= 1 or run.over
        if not finished:
            record = anneal(
                shop, plan, best, record, unit * hot * (_COLD / _HOT) ** share, batch, state
            )
            moves += batch
        finished = finished or record <= encoded.ticks(run.bound or 0)
        if record < offered and (finished or run.elapsed > next_offer):
            began = run.elapsed
            with one_at_a_time:
                if record < encoded.ticks(run.value or 0):
                    run.offer(_schedule(encoded, best))
            offered, next_offer = (
                record,
                began + max(_SECONDS_BETWEEN_OFFERS, 20 * (run.elapsed - began)),
            )
        if finished:
            return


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
