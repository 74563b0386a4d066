"""The searches that ``auto`` puts together. Each goes on from the run's best schedule."""

import math
import random
from collections.abc import Callable, Set
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial

from fmskit.models.common.objectives import objective_value
from fmskit.models.common.restrictions import BLOCKING, FREE_FLOW
from fmskit.models.common.run import Run
from fmskit.models.cp import shop as cp
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, ratio
from fmskit.search.auto.encoded import Encoded, Timetable
from fmskit.search.auto.flow_bound import raise_flow_bound
from fmskit.search.auto.insertion import Insertion, Stranded
from fmskit.search.auto.local_search import LocalSearch, NoStart, search_briefly, search_for
from fmskit.search.background import Loader, tiny_shop

_LOADING_SECONDS = 0.5
#: The machines are the bottleneck if they need this share of the makespan without any vehicles.
_MACHINE_BOUND_SHARE = 0.85
#: How much of the gap one step tries to close.
_SHARE_OF_THE_GAP = 1 / 4


@dataclass
class Work:
    """What the phases share. ``order`` is the order in which the jobs were first inserted."""

    run: Run
    encoded: Encoded
    order: list[int]
    #: A tabu search has found that the machines are the bottleneck.
    is_machine_bound: bool = False

    def offer(self, insertion: Insertion) -> None:
        """Hand in the schedule of an insertion."""
        schedule = insertion.schedule()
        self.run.offer(schedule, objective_value(self.run.problem, schedule, self.run.objective))

    @property
    def loader(self) -> Loader:
        """The loader of the local search that suits the shop."""
        return LNS if self.encoded.is_tight else ANNEALING

    def deadline(self, seconds: float) -> float:
        """When a phase must end. It leaves the time to build and check one more schedule."""
        run = self.run
        return min(run.elapsed + seconds, run.time_limit - (run.first_schedule_seconds or 0) / 2)

    def allowed(self, seconds: float) -> float:
        """The seconds until that deadline. Ask once a search is loaded, or loading eats a trial."""
        return self.deadline(seconds) - self.run.elapsed

    def timetable(self) -> Timetable:
        """The best schedule so far, in numbers."""
        return self.encoded.timetable(self.run.result().require_schedule())

    def start_without_waits(self) -> Timetable | None:
        """A schedule in which no part waits, and so none overtakes another in a buffer."""
        shop = replace(self.encoded.shop, pickup_at_once=True, input_buffer=0)
        with suppress(Stranded):
            first = Insertion(Encoded(shop, self.encoded.loading), self.order, self.run.is_pressed)
            return self.encoded.timetable(first.schedule())
        return None

    def searches(self, start: Timetable | None = None) -> Callable[..., LocalSearch]:
        """A maker of the local search that suits the shop, from the incumbent or a given start."""
        encoded = self.encoded
        settings = encoded, start or self.timetable(), encoded.goal.score(self.run.value)
        if encoded.is_tight:
            from fmskit.search.auto.lns import RuinAndRecreate

            return partial(RuinAndRecreate, *settings, cache(self.start_without_waits))
        from fmskit.search.auto.annealing import Annealing

        return partial(Annealing, *settings)


def _tiny_work(shop: Shop) -> Work:
    work = Work(Run(shop, "auto"), Encoded(shop), [0, 1])
    work.offer(Insertion(work.encoded, work.order))
    return work


def _search_briefly(work: Work) -> None:
    with suppress(NoStart):
        search_briefly(work.searches(), work.encoded, work.run)


def _search_tabu(work: Work, seconds: float) -> None:
    from fmskit.search.auto.tabu import Population, TabuSearch

    run, encoded = work.run, work.encoded
    start = partial(TabuSearch, encoded, work.timetable(), Population())
    searches = search_for(start, encoded, run, seconds)
    enough = _MACHINE_BOUND_SHARE * encoded.goal.score(run.value)
    work.is_machine_bound |= any(search.machines_alone >= enough for search in searches)


def _search_by_dp(work: Work, encoded: Encoded, seconds: float) -> None:
    from fmskit.search.auto.dp import solve_by_dp

    def anneal_for(seconds: float) -> None:
        with suppress(NoStart):
            search_for(work.searches(), work.encoded, work.run, seconds)

    solve_by_dp(encoded, work.run, work.deadline(seconds), anneal_for)


ANNEALING = Loader(lambda: _search_briefly(_tiny_work(tiny_shop())))
LNS = Loader(lambda: _search_briefly(_tiny_work(replace(tiny_shop(), pickup_at_once=True))))
TABU = Loader(lambda: _search_tabu(_tiny_work(tiny_shop()), 0.001))
DYNAMIC_PROGRAMME = Loader(
    lambda: _search_by_dp(work := _tiny_work(tiny_shop()), work.encoded, math.inf)
)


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
    """Run CP-SAT with every worker on the proof, where the incumbent is likely to be optimal."""
    cp.improve(work.encoded.shop, work.run, seconds, aim="proof")


def narrow_the_gap(work: Work, seconds: float) -> None:
    """Raise the bound on the makespan in steps, by ruling out ever longer schedules.

    A proof that runs out of time leaves the bound where it was, whereas each of these steps counts.
    """
    run, encoded, until = work.run, work.encoded, work.deadline(seconds)
    while not run.over and run.elapsed < until:
        bound, value = encoded.ticks(run.bound or 0), encoded.ticks(run.value or 0)
        target = ratio(bound + math.ceil(_SHARE_OF_THE_GAP * (value - bound)), encoded.scale)
        cp.improve(encoded.shop, run, until - run.elapsed, aim="proof", below=target)


def cp_sat_before_loading(work: Work, seconds: float) -> None:
    """Run CP-SAT while numba is not loaded, since it proves the easiest shops in less time."""
    if not work.loader.done.is_set():
        work.loader.expect(work.run)
        cp_sat(work, seconds)


def tabu_after_cp_sat(work: Work, seconds: float) -> None:
    """Run the tabu search, for which CP-SAT stands in until it is loaded."""
    if not TABU.done.is_set():
        TABU.expect(work.run)
        cp_sat(work, _LOADING_SECONDS)
    if _loaded(TABU, work):
        tabu(work, seconds)


def anneal_once(work: Work, _: float) -> None:
    """Anneal for a fixed number of moves, so that a small shop always gets the same answer."""
    if _loaded(work.loader, work):
        _search_briefly(work)


def anneal(work: Work, seconds: float) -> None:
    """Run the local search on every worker, or reorder the jobs where it cannot be compiled."""
    if work.loader.wait(work.run):
        with suppress(NoStart):
            search_for(work.searches(), work.encoded, work.run, work.allowed(seconds))
            return
    reorder(work, work.allowed(seconds))


def anneal_side_by_side(work: Work, seconds: float) -> None:
    """Anneal from a start with all jobs under way at once."""
    if work.encoded.shop.vehicles and ANNEALING.wait(work.run):
        from fmskit.search.auto.annealing import side_by_side

        searches = work.searches(side_by_side(work.encoded, work.timetable()))
        search_for(searches, work.encoded, work.run, work.allowed(seconds))


def tabu(work: Work, seconds: float) -> None:
    """A tabu search on every worker, where parts wait freely. It measures the bottleneck too."""
    if TABU.wait(work.run):
        _search_tabu(work, work.allowed(seconds))


def tabu_if_machine_bound(work: Work, seconds: float) -> None:
    """Go on with the tabu search where its trial found the machines to be the bottleneck."""
    if work.is_machine_bound:
        tabu(work, seconds)


def tidy_the_trips(work: Work, seconds: float) -> None:
    """Anneal at a low temperature, which keeps the machines' orders from the tabu search."""
    if work.is_machine_bound and work.encoded.shop.vehicles and ANNEALING.wait(work.run):
        from fmskit.search.auto.annealing import GENTLE

        searches = partial(work.searches(), cooling=GENTLE)
        search_for(searches, work.encoded, work.run, work.allowed(seconds))


def best_local_search(work: Work, seconds: float) -> None:
    """The annealing where the fleet is the bottleneck, and else the tabu search."""
    run, encoded = work.run, work.encoded
    if work.is_machine_bound:
        tabu(work, seconds)
    elif encoded.shop.vehicles and ANNEALING.wait(run):
        from fmskit.search.auto.annealing import PopulationAnnealing

        settings = encoded, work.timetable(), encoded.goal.score(run.value), seconds
        search_for(partial(PopulationAnnealing, *settings), encoded, run, work.allowed(seconds))
    else:
        anneal(work, seconds)


def rebuild_without_waits(work: Work, seconds: float) -> None:
    """Ruin and recreate as if each part had to be picked up at once, which suits any shop."""
    run, loading = work.run, work.encoded.loading
    if not LNS.wait(run):
        return
    until = work.deadline(seconds)
    tight = replace(work.encoded.shop, pickup_at_once=True)
    rebuilding = Work(run, Encoded(tight, loading, run.objective), work.order)
    if (start := rebuilding.start_without_waits()) and run.elapsed < until:
        with suppress(NoStart):
            search_for(rebuilding.searches(start), rebuilding.encoded, run, until - run.elapsed)


def balance_flows(work: Work, seconds: float) -> None:
    """Bound the makespan by the work of the machines and the fleet."""
    if work.run.objective == "makespan":
        raise_flow_bound(work.encoded.shop, work.run, seconds)


def relax_the_fleet(work: Work, seconds: float) -> None:
    """Bound the makespan by the optimum without the fleet, if the machines are the bottleneck."""
    if work.is_machine_bound and work.encoded.shop.vehicles:
        cp.relax(work.encoded.shop, work.run, seconds)


def dynamic_programme(work: Work, seconds: float) -> None:
    """The exact search for small shops. It gives up where it would overrun its seconds."""
    if not work.loader.failure:
        from fmskit.search.auto.dp import fits

        encoded = work.encoded if work.encoded.loading is None else Encoded(work.encoded.shop)
        if fits(encoded, work.run) and _loaded(DYNAMIC_PROGRAMME, work):
            _search_by_dp(work, encoded, seconds)


def reorder(work: Work, seconds: float) -> None:
    """Local search over the order of insertion: move one job, and keep what is no worse."""
    run, order, rng = work.run, work.order, random.Random(work.run.seed)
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
        trial.insert(rng.randrange(len(order)), trial.pop(rng.randrange(len(order))))
        if (value := tried(trial, best)) <= best:
            order, best = trial, value


#: The special rules that each phase honours. It is left out for a shop that has any other.
HONOURED: dict[Callable[[Work, float], None], Set[str]] = {
    **dict.fromkeys([cp_sat, prove, narrow_the_gap, cp_sat_before_loading], FREE_FLOW | BLOCKING),
    **dict.fromkeys(
        [anneal, anneal_once, reorder, rebuild_without_waits, balance_flows], FREE_FLOW | BLOCKING
    ),
    **dict.fromkeys([tabu, tabu_after_cp_sat, tabu_if_machine_bound, relax_the_fleet], FREE_FLOW),
    **dict.fromkeys([anneal_side_by_side, tidy_the_trips, best_local_search], FREE_FLOW),
    # It relaxes what it does not model, so its bound holds, and the checker sifts its schedules.
    dynamic_programme: (FREE_FLOW | BLOCKING) - {"setups"},
}
