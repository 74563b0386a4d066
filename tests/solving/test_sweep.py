import math
import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest
from distributed import Client, LocalCluster

import fmskit
from fmskit.solving import sweep as sweeping


@pytest.fixture
def small(ex11):
    return ex11.with_settings(jobs=ex11.jobs[:3])


def test_a_grid_is_one_tidy_table(small):
    runs = fmskit.sweep(small, speed=[1, 2], buffer=[0, None], vehicles=[1, 2], method="cp")
    assert list(runs)[:6] == ["instance", "speed", "buffer", "vehicles", "method", "status"]
    assert len(runs) == 8 and set(runs.buffer) == {0, math.inf}
    row = runs.query("speed == 2 and buffer == 0 and vehicles == 1").iloc[0]
    assert (
        row.makespan
        == fmskit.solve(small.with_speed(2).with_buffers(0, 0).with_vehicles(1), "cp").makespan
    )


def test_a_failed_run_is_a_row(small):
    runs = fmskit.sweep(small, buffer=[0, None], method="dispatch")
    assert runs.status[0] == "error" and "input_buffer = 0" in runs.note[0]
    assert runs.makespan[1] > 0


def test_an_interrupted_sweep_keeps_its_rows_and_resumes(small, tmp_path, monkeypatch):
    calls, solve, file = [], sweeping.solve, tmp_path / "runs.jsonl"

    def counted(problem, **arguments):
        calls.append(problem.vehicles)
        if calls == [1, 2, 3]:
            raise KeyboardInterrupt
        return solve(problem, **arguments)

    monkeypatch.setattr(sweeping, "solve", counted)
    grid = {"vehicles": [1, 2, 3, 4], "method": "cp", "checkpoint": file}
    with pytest.warns(UserWarning, match="after 2 of 4"):
        first = fmskit.sweep(small, **grid)
    file.write_text(file.read_text() + '\n{"key": "cut sh')
    second = fmskit.sweep(small, **grid)
    assert first.attrs["interrupted"] and not second.attrs["interrupted"]
    assert calls == [1, 2, 3, 3, 4]
    assert second.result[0].schedule == first.result[0].schedule
    fmskit.sweep(small.with_speed(2), **grid)
    assert calls[5:] == [1, 2, 3, 4]


def test_a_checkpoint_never_takes_over_another_file(small, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(fmskit.InputError, match="not the checkpoint of a sweep"):
        fmskit.sweep(small, checkpoint=tmp_path / "notes.txt")
    assert (tmp_path / "notes.txt").read_text() == "mine"


@pytest.mark.slow
def test_a_process_pool_gives_the_same_rows(small):
    grid = {"speed": [1, 1.5, 2], "method": "cp"}
    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
        assert list(fmskit.sweep(small, executor=pool, **grid).makespan) == list(
            fmskit.sweep(small, **grid).makespan
        )


@pytest.mark.slow
def test_dask_finishes_a_sweep_that_loses_a_worker(small, monkeypatch):
    grid = {"speed": [1, 1.25, 1.5, 2], "vehicles": [1, 2, 3], "buffer": [0, 1], "method": "cp"}
    local = fmskit.sweep(small, **grid)
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, Client(cluster) as client:
        pids, killed = list(client.run(os.getpid).values()), []

        def kill_at_the_first_row(*_):
            if not killed:
                killed.append(pids[0])
                os.kill(pids[0], 9)

        monkeypatch.setattr(sweeping.Checkpoint, "add", kill_at_the_first_row)
        spread = fmskit.sweep(small, executor=client.get_executor(), **grid)
    assert len(set(pids)) == 2 and killed
    assert list(spread.makespan) == list(local.makespan)
