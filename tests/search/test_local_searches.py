"""The compiled searches on their own, from a poor start."""

import random

import numpy as np
import pytest

import fmskit
from fmskit.search.auto import phases
from fmskit.search.auto.annealing import PopulationAnnealing, side_by_side
from fmskit.search.auto.insertion import Insertion
from tests.benchmarks.shops import floor_shop
from tests.support.brute_force import brute_force
from tests.support.examples import job, random_shop, with_random_limits, with_random_orders
from tests.support.searches import poorly_begun

pytestmark = pytest.mark.usefixtures("compiled")
RULES = {
    "as drawn": {},
    "no buffers": {"input_buffer": 0, "output_buffer": 0},
    "at once": {"pickup_at_once": True},
}


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("seed", range(50))
def test_a_search_knows_the_makespan_of_a_valid_schedule(seed, rules):
    rng = random.Random(seed)
    sizes = {
        "jobs": rng.randint(1, 8),
        "steps": rng.randint(1, 5),
        "machines": rng.randint(2, 4),
    }
    shop = random_shop(seed, **sizes, options=2, longest=rng.choice([2, 9]), least=seed % 2)
    shop = with_random_limits(shop, seed, tools=False).with_settings(**RULES[rules])
    shop = shop.without_transport() if seed % 7 == 0 else shop
    search = poorly_begun(shop).searches()(seed)
    search.incumbent += 1000
    for progress, effort in enumerate((1, 5, 30, 100)):
        search.go(progress / 4, effort)
        assert fmskit.check(shop, search.best()) == []
        assert search.best().makespan == search.incumbent


@pytest.mark.parametrize("rules", [{"input_buffer": 1, "output_buffer": 1}, *RULES.values()])
def test_a_brief_cooling_gains_much_on_the_first_schedule(rules):
    shop = fmskit.Shop(**floor_shop(0, 20, 5, 6, 2) | rules)
    work = poorly_begun(shop)
    phases.anneal_once(work, 0)
    assert work.run.value < 0.9 * Insertion(work.encoded, work.order).value("makespan")


def test_parts_may_change_places_where_nothing_carries_them(ex11):
    jobs = [job("A", ("M1", 5), ("M2", 5)), job("B", ("M2", 5), ("M1", 5))]
    work = poorly_begun(ex11.with_settings(jobs=jobs).without_transport().with_buffers(0, 0))
    phases.anneal_once(work, 0)
    assert work.run.value == 10


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.slow
def test_no_bound_is_above_brute_force(seed):
    options = 1 + (seed % 3 == 0)
    shop = random_shop(
        seed, jobs=2 + (seed % 6 == 1), longest=3, options=options, least=int(seed % 5 > 0)
    )
    shop = with_random_limits(shop, seed, tools=False) if seed % 4 else shop
    shop = shop.with_settings(pickup_at_once=seed % 7 == 0)
    best = brute_force(shop)
    for phase in (
        phases.balance_flows,
        phases.relax_the_fleet,
        phases.dynamic_programme,
        phases.narrow_the_gap,
        phases.prove,
    ):
        work = poorly_begun(shop)
        work.run.workers, work.is_machine_bound = 2, True
        phase(work, 10)
        assert (work.run.bound or 0) <= best <= work.run.value, phase.__name__
    assert work.run.bound == best


def test_each_step_towards_a_proof_leaves_a_higher_bound(ex11, monkeypatch):
    work, improve, bounds = poorly_begun(ex11.with_speed(1.5)), phases.cp.improve, []

    def step(*problem, **settings):
        improve(*problem, **settings)
        bounds.append(work.run.bound)

    monkeypatch.setattr(phases.cp, "improve", step)
    phases.narrow_the_gap(work, 600)
    assert len(bounds) > 1 and bounds == sorted(set(bounds))
    assert bounds[-1] == work.run.value == fmskit.solve(ex11.with_speed(1.5), "cp").makespan


@pytest.mark.parametrize("seed", range(100))
@pytest.mark.slow
def test_the_flows_bound_shops_whose_fleet_is_the_bottleneck(seed):
    shop = random_shop(seed, jobs=4, steps=2, machines=3, longest=12, options=2, least=seed % 2)
    quick = [job(j.name, *((o[0].machine, 1) for o in j.operations)) for j in shop.jobs]
    shop = shop.with_settings(jobs=quick) if seed % 3 else shop
    work = poorly_begun(shop)
    phases.balance_flows(work, 10)
    assert work.run.bound <= fmskit.solve(shop, "cp", workers=1).makespan


def test_the_flows_count_the_empty_trips():
    jobs = [job(f"J{n}", ("M1", 1), ("M2", 1)) for n in range(10)]
    travel = [[0, 2, 7], [5, 0, 3], [9, 8, 0]]
    shop = fmskit.Shop(stations=["LU", "M1", "M2"], travel=travel, vehicles=1, jobs=jobs)
    work = poorly_begun(shop)
    phases.balance_flows(work, 10)
    assert work.run.bound == 10 * (2 + 3) + 9 * 9 + 1


def test_a_start_with_all_jobs_under_way_keeps_each_route_and_release():
    shop = with_random_orders(fmskit.Shop(**floor_shop(0, 12, 5, 6, 2, 2)), 1)
    work = poorly_begun(shop)
    start = side_by_side(work.encoded, work.timetable())
    assert start.option == work.timetable().option
    for departs, release in zip(
        np.split(start.departs, work.encoded.arrays.first[1:-1]),
        work.encoded.arrays.release,
        strict=True,
    ):
        assert release <= departs[0] < departs[-1] and (np.diff(departs) >= 0).all()
    first_trips, last_trips = start.departs[::5], start.departs[4::5]
    assert max(first_trips) < min(last_trips)


@pytest.mark.parametrize(("seconds", "plans"), [(0.1, 1), (10, 3), (600, 8)])
def test_a_population_is_as_large_as_its_time_allows_and_keeps_the_best(seconds, plans):
    work = poorly_begun(shop := fmskit.Shop(**floor_shop(0, 20, 5, 6, 2, 2)))
    search = PopulationAnnealing(work.encoded, work.timetable(), work.run.value, seconds, seed=1)
    for step in range(20):
        search.go(step / 20, 30)
    assert len(search.members) == plans
    assert len({plan.tobytes() for plan in search.members}) == plans - (plans + 2) // 4
    assert fmskit.check(shop, search.best()) == []
    assert search.best().makespan == search.incumbent < 0.6 * work.run.value


@pytest.mark.parametrize(
    "phase",
    [
        phases.anneal,
        phases.anneal_side_by_side,
        phases.tabu,
        phases.tidy_the_trips,
        phases.best_local_search,
        phases.rebuild_without_waits,
    ],
)
@pytest.mark.parametrize("is_machine_bound", [False, True])
def test_a_slow_loading_takes_nothing_from_a_phases_seconds(phase, is_machine_bound, monkeypatch):
    work, given = poorly_begun(fmskit.Shop(**floor_shop(0, 20, 5, 6, 2))), []
    work.is_machine_bound = is_machine_bound or phase is phases.tidy_the_trips
    work.run.time_limit, clock = 1000, [0]

    def load_slowly(loader, run):
        clock[0] += 100
        return True

    def search_for(start, encoded, run, seconds):
        given.append(seconds)
        return []

    monkeypatch.setattr(type(work.run), "elapsed", property(lambda run: clock[0]))
    monkeypatch.setattr(phases.Loader, "wait", load_slowly)
    monkeypatch.setattr(phases, "search_for", search_for)
    phase(work, 5)
    assert given == [5]
