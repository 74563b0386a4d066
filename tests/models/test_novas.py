from dataclasses import replace
from math import ceil
from statistics import fmean

import pytest

import fmskit
from fmskit.loaders.bundled import dataset_rows
from fmskit.models import novas


@pytest.mark.parametrize("row", dataset_rows("novas/stand_ins.csv"), ids=lambda row: row["problem"])
def test_the_stand_ins_are_what_their_seeds_give(row):
    copies = int(row["copies"]) if row["copies"] else None
    made = novas.stand_in(
        int(row["seed"]), int(row["parts"]), int(row["operations"]), copies, row["life"]
    )
    assert made.with_settings(name=row["problem"]) == fmskit.load(row["problem"])
    operations = [options for job in made.jobs for options in job.operations]
    assert min(map(len, operations)) >= 2
    assert fmean(o.time for options in operations for o in options) == pytest.approx(85, abs=5)


def with_copies(shop, copies):
    return shop.with_settings(
        tools={name: replace(tool, copies=copies) for name, tool in shop.tools.items()}
    )


def test_the_tool_limits_bind_somewhere():
    shop = novas.scenario(fmskit.load("P2"), 0)
    assert fmskit.solve(with_copies(shop, None)).bound < fmskit.solve(shop).bound


@pytest.mark.slow
def test_magazines_and_buffers_both_bind_on_the_tight_variant():
    optimum, *lifted = fmskit.reproduce("novas-limits", only=["P1-tight"]).computed.iloc[0]
    assert len(lifted) == 2 and max(lifted) < optimum


def test_each_level_of_realism_lengthens_the_optimum_and_copies_are_the_fewest():
    results = [fmskit.solve(novas.scenario(fmskit.load("P1"), level, 80)) for level in (0, 1, 2)]
    assert results[0].makespan < results[1].bound == results[1].makespan < results[2].bound
    operations = results[2].schedule.operations
    worked = (
        (operations.end - operations.start).groupby([operations.machine, operations.tool]).sum()
    )
    assert results[2].schedule.tool_copies.copies.sum() == sum(
        ceil(round(time) / 70) for time in worked
    )
    assert {v.rule for v in fmskit.check(results[2].problem, results[1].schedule)} == {"empty trip"}


@pytest.mark.parametrize("method", ["auto", "cp"])
@pytest.mark.parametrize(
    ("times", "copies", "slots", "note"),
    [
        ([[5], [5], [5]], 1, None, "Tool T needs at least 2 copies, but has 1"),
        ([[5], [5], [5]], None, 3, "The magazine of M1 needs at least 4 slots, but has 3"),
        ([[15, 15]], 1, None, "tool T would need 2 copies but has 1"),
        ([[8, 8]] * 3, 2, None, "The work that needs tool T takes at least 24"),
        ([[8, 8]] * 3, None, 2, "The work of M1, M2 needs at least 5 magazine slots"),
        ([[6, 6]] * 3, None, 3, "No choice of machines and tools fits"),
    ],
)
def test_too_few_tools_are_explained(ex11, method, times, copies, slots, note):
    operations = [
        [{"machine": f"M{n + 1}", "time": t, "tool": "T"} for n, t in enumerate(row)]
        for row in times
    ]
    tools = {"T": {"life": 10, "slots": 2, "copies": copies}}
    shop = ex11.with_settings(
        tools=tools, magazine_slots=slots, jobs=[{"name": "J", "operations": operations}]
    )
    result = fmskit.solve(shop, method)
    assert result.status == "infeasible" and note in result.note
