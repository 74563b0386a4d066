"""The searches that ``auto`` puts together. Each goes on from the run's best schedule."""

import math
import random
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from fmskit.models.common.objectives import objective_value
from fmskit.models.common.run import Run
from fmskit.models.cp import shop as cp
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, ratio
from fmskit.search.auto.cooling import NoStart, Start, cool_briefly, cool_for
from fmskit.search.auto.encoded import Encoded, Timetable
from fmskit.search.auto.flow_bound import raise_flow_bound
from fmskit.search.auto.insertion import Insertion, Stranded
from fmskit.search.loading import Loader, tiny_shop

_RUNG_PERCENT = 8
_POLISHING_SECONDS = 1.5
_NARROW = 300
#: From so many states in a layer on, each doubling of them is worth some more annealing.
_MANY_STATES, _STATES_PER_SECOND = 40_000, 150_000


@dataclass
class Work:
    """What the stages share. ``order`` is the order in which the jobs were first inserted."""

    run: Run
    encoded: Encoded
    order: list[int]
    #: The best schedule came from planning the machines first, and too much heat would undo that.
    is_machine_bound: bool = False

    def offer(self, insertion: Insertion) -> None:
        """Hand in the schedule of an insertion."""
        schedule = insertion.schedule()
        self.run.offer(schedule, objective_value(self.run.problem, schedule, self.run.objective))

    @property
    def loader(self) -> Loader:
        """That of the local search which suits the shop."""
        return REFITTING if self.encoded.is_tight else ANNEALING

    def deadline(self, seconds: float) -> float:
        """Half of the first schedule's time went on building and checking it, as for the last."""
        run = self.run
        return min(run.elapsed + seconds, run.time_limit - (run.first_schedule_seconds or 0) / 2)

    def walks(self, start: Timetable | None = None) -> Start:
        """The local search, from the best schedule, or gently from a given start."""
        encoded, best = self.encoded, self.run.result().require_schedule()
        settings = encoded, start or encoded.timetable(best), encoded.goal.score(self.run.value)
        if encoded.is_tight:
            from fmskit.search.auto.refitting import Refitting

            return partial(Refitting, *settings)
        from fmskit.search.auto.annealing import Annealing

        return partial(Annealing, *settings, self.is_machine_bound or start is not None)


def _tiny_work(shop: Shop) -> Work:
    work = Work(Run(shop, "auto"), Encoded(shop), [0, 1])
    work.offer(Insertion(work.encoded, work.order))
    return work


def _cool_once(work: Work) -> None:
    with suppress(NoStart):
        cool_briefly(work.walks(), work.encoded, work.run)


def _search_layers(work: Work) -> None:
    """A narrow pass finds a good schedule, below which the full one can drop more states."""
    from fmskit.search.auto.layers import LayeredSearch

    search, many = LayeredSearch(work.encoded), _MANY_STATES

    def lower_the_ceiling(states: int) -> None:
        nonlocal many
        if states > many:
            many *= 2
            cool_for(work.walks(), work.encoded, work.run, states / _STATES_PER_SECOND)

    search.improve(work.run, width=_NARROW)
    search.improve(work.run, on_layer=lower_the_ceiling)


ANNEALING = Loader(lambda: _cool_once(_tiny_work(tiny_shop())))
REFITTING = Loader(lambda: _cool_once(_tiny_work(replace(tiny_shop(), pickup_at_once=True))))
LAYERS = Loader(lambda: _search_layers(_tiny_work(tiny_shop())))


def _loaded(loader: Loader, work: Work) -> bool:
    """Let CP-SAT work while a compiled search loads. Says whether that can now be used."""
    if not loader.done.is_set():
        loader.expect(work.run)
        loader.start()
        cp.improve(work.encoded.shop, work.run, cancelled=loader.done.is_set)
    return loader.wait(work.run)


def cp_sat(work: Work, seconds: float) -> None:
    """Search below the best makespan, and prove what is left."""
    cp.improve(work.encoded.shop, work.run, seconds)


def prove(work: Work, seconds: float) -> None:
    """The same with every worker on the proof, where the best schedule is likely to be optimal."""
    cp.improve(work.encoded.shop, work.run, seconds, aim="proof")


def cp_sat_before_loading(work: Work, seconds: float) -> None:
    """CP-SAT proves the easiest shops in less time than numba takes to load."""
    if not work.loader.done.is_set():
        work.loader.expect(work.run)
        cp_sat(work, seconds)


def anneal_once(work: Work, _: float) -> None:
    """A cooling of fixed length, so that a small shop always gets the same answer."""
    if _loaded(work.loader, work):
        _cool_once(work)


def anneal(work: Work, seconds: float) -> None:
    """A cooling on every worker, or reordering where that cannot be compiled."""
    run, loader = work.run, work.loader
    until = work.deadline(seconds)
    if not loader.wait(run):
        return reorder(work, until - run.elapsed)
    longest = _POLISHING_SECONDS if work.is_machine_bound else seconds
    while (left := until - run.elapsed) > 0 and not run.over:
        try:
            cool_for(work.walks(), work.encoded, run, min(left, longest))
        except NoStart:
            return reorder(work, left)
    return None


def refit_afresh(work: Work, seconds: float) -> None:
    """Refit whole jobs, as if each part had to be picked up at once. That serves any shop.

    It begins with a schedule in which no part waits, and so none overtakes in a buffer.
    """
    run, loading = work.run, work.encoded.loading
    until = work.deadline(seconds)
    if not REFITTING.wait(run):
        return
    tight = replace(work.encoded.shop, pickup_at_once=True)
    refitting = Work(run, Encoded(tight, loading, run.objective), work.order)
    with suppress(Stranded, NoStart):
        first = Insertion(
            Encoded(replace(tight, input_buffer=0), loading), work.order, run.is_pressed
        )
        if run.elapsed < until:
            walks = refitting.walks(refitting.encoded.timetable(first.schedule()))
            cool_for(walks, refitting.encoded, run, until - run.elapsed)


def anneal_to_the_end(work: Work, seconds: float) -> None:
    """``anneal`` for a large shop, whose first schedule may be no start for refitting."""
    if work.encoded.is_tight and work.encoded.arrays.input_room > 0:
        refit_afresh(work, seconds)
    anneal(work, work.run.remaining)


def balance_flows(work: Work, seconds: float) -> None:
    """Bound the makespan by the work of the machines and the fleet."""
    raise_flow_bound(work.encoded.shop, work.run, seconds)


def machines_first(work: Work, seconds: float) -> None:
    """Let CP-SAT plan the machines alone, which gives a bound, and then fit the trips in."""
    run, encoded, before = work.run, work.encoded, work.run.value
    sketch = cp.relax(encoded.shop, run, seconds) if encoded.shop.vehicles else None
    if sketch and not encoded.has_fixed_loading and work.loader.wait(run):
        start = encoded.timetable(sketch)
        walks = work.walks(start._replace(departs=start.starts))
        with suppress(NoStart):
            cool_for(walks, encoded, run, min(_POLISHING_SECONDS, seconds / 4))
        work.is_machine_bound = run.value != before


def layered_search(work: Work, _: float) -> None:
    """The exact search for fixed routes. It ends by itself, with a proof or out of memory."""
    if not ANNEALING.failure and not work.encoded.has_fixed_loading:
        from fmskit.search.auto.layers import applies

        if applies(work.encoded, work.run) and _loaded(LAYERS, work):
            _search_layers(work)


def without_buffers(work: Work, seconds: float) -> None:
    """The optimum with room everywhere is a bound, and the layered search finds it quickly."""
    run, shop = work.run, work.encoded.shop
    if work.loader.failure or work.encoded.has_fixed_loading:
        return
    from fmskit.search.auto.layers import LayeredSearch, applies

    roomy = replace(
        shop, input_buffer=None, output_buffer=None, max_jobs=None, pickup_at_once=False
    )
    if applies(encoded := Encoded(roomy), run) and _loaded(LAYERS, work):
        limit = min(seconds, run.remaining)
        inner = Run(roomy, run.method, limit, stop=run.stop, value=run.value, bound=run.bound)
        search = LayeredSearch(encoded)
        search.improve(inner, width=_NARROW)
        search.improve(inner)
        run.raise_bound(inner.bound or 0)


def climb(work: Work, seconds: float) -> None:
    """Ask for ever longer makespans from the bound up, until one is possible or takes too long.

    Close to the optimum CP-SAT decides quickly either way; from far above it only creeps down.
    It is far above where scarce tools have kept the local search from changing routes.
    """
    run, encoded = work.run, work.encoded

    def is_fruitless() -> bool:
        return run.elapsed > deadline and (run.value or 0) >= rung

    while run.bound and run.value and encoded.has_fixed_loading:
        rung = ratio(encoded.ticks(run.bound) * (100 + _RUNG_PERCENT) // 100 + 1, encoded.scale)
        deadline = run.elapsed + min(seconds, run.remaining / 4)
        if rung < run.value:
            cp.improve(encoded.shop, run, cancelled=is_fruitless, below=rung, aim="proof")
        if run.bound < rung or run.over:
            return


def reorder(work: Work, seconds: float) -> None:
    """Local search over the order of insertion: move one job, and keep what is no worse."""
    run, order, dice = work.run, work.order, random.Random(0)
    began = run.elapsed
    if run.over or run.remaining < 2 * (run.first_schedule_seconds or 0):
        return

    def tried(order: list[int], best: Time | float) -> Time | float:
        try:
            insertion = Insertion(work.encoded, order, lambda: run.over)
        except Stranded:
            return math.inf
        if (value := insertion.value(run.objective)) < best < math.inf:
            work.offer(insertion)
        return value

    best = tried(order, math.inf)
    # Leave the time for one more trial, and for building and checking its schedule.
    until = min(began + seconds, run.time_limit) - 3 * (run.elapsed - began)
    while run.elapsed < until and not run.over:
        trial = order.copy()
        trial.insert(dice.randrange(len(order)), trial.pop(dice.randrange(len(order))))
        if (value := tried(trial, best)) <= best:
            order, best = trial, value
