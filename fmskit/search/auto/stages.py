"""The searches that ``auto`` puts together. Each goes on from the run's best schedule."""

import random
from dataclasses import dataclass

from fmskit.models.common.objectives import objective_value
from fmskit.models.common.run import Run
from fmskit.models.cp import shop as cp
from fmskit.problem.times import ratio
from fmskit.search.auto.encoded import Encoded
from fmskit.search.auto.insertion import Insertion
from fmskit.search.loading import Loader, tiny_shop

_RUNG_PERCENT = 8


@dataclass
class Work:
    """What the stages share. ``order`` is the order in which the jobs were first inserted."""

    run: Run
    encoded: Encoded
    order: list[int]

    def offer(self, insertion: Insertion) -> None:
        """Hand in the schedule of an insertion."""
        schedule = insertion.schedule()
        self.run.offer(schedule, objective_value(self.run.problem, schedule, self.run.objective))


def _tiny_work() -> Work:
    work = Work(Run(tiny_shop(), "auto"), Encoded(tiny_shop()), [0, 1])
    work.offer(Insertion(work.encoded, work.order))
    return work


def _cool_once(work: Work) -> None:
    from fmskit.search.auto.annealing import anneal_briefly

    anneal_briefly(work.encoded, work.run)


def _search_layers(work: Work) -> None:
    """A narrow pass finds a good schedule, below which the full one can drop more states."""
    from fmskit.search.auto.layers import LayeredSearch

    search = LayeredSearch(work.encoded)
    search.improve(work.run, width=300)
    search.improve(work.run)


ANNEALING = Loader(lambda: _cool_once(_tiny_work()))
LAYERS = Loader(lambda: _search_layers(_tiny_work()))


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


def cp_sat_before_loading(work: Work, seconds: float) -> None:
    """CP-SAT proves the easiest shops in less time than numba takes to load."""
    if not ANNEALING.done.is_set():
        ANNEALING.expect(work.run)
        cp_sat(work, seconds)


def anneal_once(work: Work, _: float) -> None:
    """A cooling of fixed length, so that a small shop always gets the same answer."""
    if _loaded(ANNEALING, work):
        _cool_once(work)


def anneal(work: Work, seconds: float) -> None:
    """A cooling on every worker, or reordering where that cannot be compiled."""
    run, until = work.run, work.run.elapsed + seconds
    if not ANNEALING.wait(run):
        return reorder(work, until - run.elapsed)
    from fmskit.search.auto.annealing import anneal_for

    # Half of the first schedule's time went on building and checking it, as it will for the last.
    spare = run.remaining - (run.first_schedule_seconds or 0) / 2
    return anneal_for(work.encoded, run, min(seconds, spare))


def layered_search(work: Work, _: float) -> None:
    """The exact search for fixed routes. It ends by itself, with a proof or out of memory."""
    if not ANNEALING.failure and not work.encoded.has_fixed_loading:
        from fmskit.search.auto.layers import applies

        if applies(work.encoded, work.run) and _loaded(LAYERS, work):
            _search_layers(work)


def climb(work: Work, seconds: float) -> None:
    """Ask for ever longer makespans from the bound up, until one is possible or takes too long.

    Close to the optimum CP-SAT decides quickly either way; from far above it only creeps down.
    """
    run, encoded = work.run, work.encoded

    def is_fruitless() -> bool:
        return run.elapsed > deadline and (run.value or 0) >= rung

    while run.bound and run.value:
        rung = ratio(encoded.ticks(run.bound) * (100 + _RUNG_PERCENT) // 100 + 1, encoded.scale)
        deadline = run.elapsed + min(seconds, run.remaining / 4)
        if rung < run.value:
            cp.improve(encoded.shop, run, cancelled=is_fruitless, below=rung)
        if run.bound < rung or run.over:
            return


def reorder(work: Work, seconds: float) -> None:
    """Local search over the order of insertion: move one job, and keep what is no worse."""
    run, order, dice = work.run, work.order, random.Random(0)
    began = run.elapsed
    if run.over or run.remaining < 2 * (run.first_schedule_seconds or 0):
        return
    best = Insertion(work.encoded, order, lambda: run.over).makespan
    # Leave the time for one more trial, and for building and checking its schedule.
    until = min(began + seconds, run.time_limit) - 3 * (run.elapsed - began)
    while run.elapsed < until and not run.over:
        trial = order.copy()
        trial.insert(dice.randrange(len(order)), trial.pop(dice.randrange(len(order))))
        insertion = Insertion(work.encoded, trial, lambda: run.over)
        if insertion.makespan < best:
            work.offer(insertion)
        if insertion.makespan <= best:
            order, best = trial, insertion.makespan
