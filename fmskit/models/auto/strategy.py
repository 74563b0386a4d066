"""Which search gets the time. The choice depends on a shop's size and rules alone."""

import random
from collections.abc import Callable

from fmskit.models.auto.arrays import Encoded
from fmskit.models.auto.insertion import Insertion
from fmskit.models.auto.tool_loading import load_tools
from fmskit.models.cp import shop as cp
from fmskit.models.objectives import objective_value
from fmskit.models.restrictions import special_rules
from fmskit.models.run import Run
from fmskit.models.warm_up import ANNEALING, LAYERS, Loader
from fmskit.problem.shop import Shop
from fmskit.problem.times import Time, ratio

_BLOCKING_RULES = {"input_buffer", "output_buffer", "pickup_at_once", "max_jobs"}
# Operations up to which CP-SAT is worth its time: it loses to annealing early, but is far ahead
# of reordering where parts cannot wait freely, and scales well without vehicles.
_CP_BESIDE_ANNEALING = 45
_CP_BESIDE_REORDERING = 120
_CP_WITHOUT_VEHICLES = 1000


def solve_auto(shop: Shop, run: Run) -> None:
    """The ``auto`` method for shops."""
    rules = special_rules(shop).keys()
    lengths = [sum(options[0].time for options in job.operations) for job in shop.jobs]
    order = sorted(range(len(lengths)), key=lambda job: -lengths[job])
    encoded, loading = Encoded(shop), None
    if "tools" in rules:
        loading = load_tools(shop, run, Insertion(encoded, order, run.is_pressed).routes_taken())
        if loading is None:
            return
        encoded = Encoded(shop, loading)
    _offer(run, Insertion(encoded, order, run.is_pressed))
    if rules & _BLOCKING_RULES or run.objective != "makespan":
        _search_with_blocking(encoded, run, order)
    else:
        _search_without_blocking(encoded, run, order, routes_are_open=loading is None)


def _offer(run: Run, insertion: Insertion) -> None:
    schedule = insertion.schedule()
    run.offer(schedule, objective_value(run.problem, schedule, run.objective))


def _search_with_blocking(encoded: Encoded, run: Run, order: list[int]) -> None:
    shop = encoded.shop
    if shop.operation_count > (_CP_BESIDE_REORDERING if shop.vehicles else _CP_WITHOUT_VEHICLES):
        _reorder(encoded, run, order, until=run.time_limit)
        return
    if shop.operation_count > _CP_BESIDE_ANNEALING:
        _reorder(encoded, run, order, until=min(5, run.time_limit / 4))
    elif run.objective == "makespan":
        _reorder(encoded, run, order, until=min(run.elapsed + 0.03, run.time_limit))
        cp.improve(shop, run, seconds=0.5)
        _climb(encoded, run)
    cp.improve(shop, run)


def _climb(encoded: Encoded, run: Run) -> None:
    """Ask for ever longer makespans from the bound up, until one is possible or takes too long.

    Close to the optimum CP-SAT decides quickly either way; from far above it only creeps down.
    """
    while not run.over and run.bound and run.value:
        rung = ratio(encoded.ticks(run.bound) * 108 // 100 + 1, encoded.scale)
        if rung >= run.value:
            return
        cp.improve(
            encoded.shop, run, cancelled=_fruitless(run, rung, run.remaining / 4), below=rung
        )
        if run.bound < rung:
            return


def _fruitless(run: Run, rung: Time, seconds: float) -> Callable[[], bool]:
    deadline = run.elapsed + seconds
    return lambda: run.elapsed > deadline and (run.value or 0) >= rung


def _reorder(encoded: Encoded, run: Run, order: list[int], until: float) -> None:
    """Local search over the order of insertion: move one job, and keep what is no worse."""
    if run.over or run.remaining < 2 * (run.first_schedule_seconds or 0):
        return
    dice = random.Random(0)
    began = run.elapsed
    best = Insertion(encoded, order, lambda: run.over).makespan
    # Leave the time for one more trial, and for building and checking its schedule.
    until -= 3 * (run.elapsed - began)
    while run.elapsed < until and not run.over:
        trial = order.copy()
        trial.insert(dice.randrange(len(order)), trial.pop(dice.randrange(len(order))))
        insertion = Insertion(encoded, trial, lambda: run.over)
        if insertion.makespan < best:
            _offer(run, insertion)
        if insertion.makespan <= best:
            order, best = trial, insertion.makespan


def _search_without_blocking(
    encoded: Encoded, run: Run, order: list[int], routes_are_open: bool
) -> None:
    shop = encoded.shop
    ANNEALING.expect(run)
    if shop.operation_count > (_CP_BESIDE_ANNEALING if shop.vehicles else _CP_WITHOUT_VEHICLES):
        if not run.over and ANNEALING.wait(run):
            _search_large_shop(encoded, run)
        else:
            _reorder(encoded, run, order, until=run.time_limit)
        return
    if not ANNEALING.done.is_set():
        # CP-SAT proves the easiest shops in less time than numba takes to load.
        cp.improve(shop, run, seconds=0.5)
    if _loaded(ANNEALING, shop, run):
        _search_small_shop(encoded, run, routes_are_open)
    cp.improve(shop, run)


def _search_large_shop(encoded: Encoded, run: Run) -> None:
    from fmskit.models.auto.annealing import anneal_for

    if encoded.shop.operation_count <= _CP_BESIDE_REORDERING:
        # Where the machines are the bottleneck, even a brief CP-SAT run can end the search.
        glance = min(2, run.remaining / 20)
        anneal_for(encoded, run, glance, seed=2)
        deadline = run.elapsed + 2 * glance
        cp.improve(encoded.shop, run, cancelled=lambda: run.elapsed > deadline)
    # Leave the time to build and check the last schedule.
    anneal_for(encoded, run, run.remaining - (run.first_schedule_seconds or 0) / 2)


def _search_small_shop(encoded: Encoded, run: Run, routes_are_open: bool) -> None:
    from fmskit.models.auto import annealing, layers

    shop = encoded.shop
    annealing.anneal_briefly(encoded, run, moves=min(1000 * len(encoded.steps), 100_000))
    if routes_are_open and layers.applies(encoded, run) and _loaded(LAYERS, shop, run):
        search = layers.LayeredSearch(encoded)
        search.improve(run, width=300)
        search.improve(run)
    cp.improve(shop, run, seconds=min(1, run.remaining / 4))
    for seed in range(1, 5):
        annealing.anneal_for(encoded, run, min(1, run.remaining / 20), seed)


def _loaded(loader: Loader, shop: Shop, run: Run) -> bool:
    """Let CP-SAT work while a compiled search loads. Says whether there is still a need for it."""
    if not (loader.done.is_set() or run.over):
        loader.expect(run)
        loader.start()
        cp.improve(shop, run, cancelled=loader.done.is_set)
    return not run.over and loader.wait(run)
