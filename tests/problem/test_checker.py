"""A valid schedule, written out by hand, is broken once for each rule."""

import ast
from dataclasses import replace

import pytest

import fmskit
from fmskit import Schedule, check
from fmskit.problem.schedule import Task, ToolLoad, Trip
from tests.support.examples import ROOT

SHOP = fmskit.Shop(
    stations=["LU", "M1", "M2"],
    travel=[[0, 2, 3], [2, 0, 1], [3, 1, 0]],
    vehicles=1,
    tools={"T": {"life": 8, "slots": 2, "copies": 2}},
    magazine_slots=4,
    jobs=[
        {
            "name": "A",
            "operations": [
                [{"machine": "M1", "time": 6, "tool": "T"}],
                [{"machine": "M2", "time": 2}],
            ],
        },
        {"name": "B", "operations": [[{"machine": "M1", "time": 4, "tool": "T"}]]},
    ],
)
VALID = Schedule(
    tasks=(
        Task("A", 1, "M1", 2, 8, 8, "T"),
        Task("A", 2, "M2", 11, 13, 13),
        Task("B", 1, "M1", 8, 12, 12, "T"),
    ),
    moves=(
        Trip("V1", "LU", "M1", 0, 2, "A", 1),
        Trip("V1", "M1", "LU", 2, 4),
        Trip("V1", "LU", "M1", 4, 6, "B", 1),
        Trip("V1", "M1", "M2", 10, 11, "A", 2),
    ),
    makespan=13,
    magazines=(ToolLoad("M1", "T", 2),),
)


def edited(schedule, part, index, **changes):
    rows = list(getattr(schedule, part))
    rows[index : index + 1] = [replace(rows[index], **changes)] if changes else []
    return replace(schedule, **{part: rows})


def test_the_starting_point_is_valid():
    assert check(SHOP, VALID) == []
    assert check(SHOP, edited(VALID, "moves", 1)) == []


@pytest.mark.parametrize(
    ("rule", "settings", "schedule", "words"),
    [
        ("complete", {}, edited(VALID, "tasks", 2), "B step 1 is missing"),
        ("complete", {}, replace(VALID, tasks=VALID.tasks + VALID.tasks[1:2]), "stands 2 times"),
        (
            "complete",
            {},
            replace(VALID, tasks=(*VALID.tasks, Task("C", 1, "M2", 0, 1, 1))),
            "no operation for C",
        ),
        ("start", {}, edited(VALID, "moves", 0, start=-1, end=1), "before time 0"),
        ("option", {}, edited(VALID, "tasks", 1, tool="T"), "uses T on M2, but needs no tool"),
        ("option", {}, edited(VALID, "tasks", 2, machine="M9"), "runs on M9, but needs M1"),
        (
            "processing time",
            {},
            edited(VALID, "tasks", 2, end=11, leave=11),
            "lasts 3 on M1, but takes 4",
        ),
        ("order", {}, VALID.with_operation("A", 1, 1), "before the part is there at 2"),
        ("order", {}, VALID.with_trip("A", 2, 7), "is on that machine until 8"),
        ("order", {}, edited(VALID, "tasks", 0, leave=7), "before its operation ends"),
        ("machine", {}, VALID.with_operation("B", 1, 7), "M1 holds A, B at 7"),
        ("machine", {}, edited(VALID, "tasks", 0, leave=9), "M1 holds A, B at 8"),
        ("route", {}, edited(VALID, "moves", 3), "no trip carries A from M1 to M2"),
        ("route", {}, edited(VALID, "moves", 3, destination="LU"), "should go from M1 to M2"),
        ("route", {"return_trip": "scheduled"}, VALID, "no trip carries B from M1 to LU"),
        ("travel time", {}, edited(VALID, "moves", 3, start=9), "lasts 2, but takes exactly 1"),
        ("travel time", {"handling": 1}, VALID, "takes exactly 3"),
        (
            "empty trip",
            {},
            VALID.with_trip("B", 1, 3),
            "V1 cannot get from M1 at 2 to LU by 3: the empty trip takes 2",
        ),
        ("empty trip", {"vehicle_start": "M2"}, VALID, "V1 cannot get from M2 at 0 to LU by 0"),
        ("empty trip", {}, edited(VALID, "moves", 1, end=3), "lasts 1, but takes 2"),
        (
            "empty trip",
            {},
            edited(VALID, "moves", 1, destination="M2", end=3),
            "does not lead to its next pick-up",
        ),
        ("vehicle", {}, VALID.with_trip("B", 1, 1), "but is on A's trip"),
        ("fleet", {}, VALID.with_trip("A", 2, vehicle="V2"), "uses V2"),
        ("fleet", {}, edited(VALID, "moves", 3, vehicle=None), "has no vehicle"),
        ("input buffer", {"input_buffer": 0}, VALID, "input buffer of M1 holds B at 6"),
        ("output buffer", {"output_buffer": 0}, VALID, "output buffer of M1 holds A at 8"),
        ("pick-up at once", {"pickup_at_once": True}, VALID, "must be picked up at once, at 8"),
        ("jobs inside", {"max_jobs": 1}, VALID, "A, B are inside the shop at 4"),
        ("tool life", {}, edited(VALID, "magazines", 0, copies=1), "M1 works 10 with T"),
        (
            "tool copies",
            {"tools": {"T": {"life": 8, "copies": 1}}},
            VALID,
            "2 copies of T are loaded, but 1 exist",
        ),
        ("magazine", {"magazine_slots": 3}, VALID, "fill 4 slots"),
        ("makespan", {}, replace(VALID, makespan=12), "claims a makespan of 12, but it ends at 13"),
    ],
)
def test_each_shop_rule(rule, settings, schedule, words):
    assert any(
        v.rule == rule and words in v for v in check(SHOP.with_settings(**settings), schedule)
    )


def test_every_violation_is_returned():
    strict = SHOP.with_settings(input_buffer=0, output_buffer=0, max_jobs=1)
    assert {v.rule for v in check(strict, VALID)} == {
        "input buffer",
        "output buffer",
        "jobs inside",
    }


LINE = fmskit.HoistLine(
    units={"in": 0, "bath": 1, "out": 2},
    start="in",
    empty_pace=1,
    hoists=[{"name": "r", "zone": ["in", "out"], "home": "in"}],
    recipes={
        "a": [
            {"units": ["bath"], "time": [2, 3], "transfer": [1, 2]},
            {"units": ["out"], "time": [0, 0], "transfer": [1, 2]},
        ]
    },
    jobs=[{"name": "A", "recipe": "a"}, {"name": "B", "recipe": "a"}],
)


def two_passes(second_start):
    tasks, moves = [], []
    for name, t in (("A", 0), ("B", second_start)):
        tasks += [
            Task(name, 1, "bath", t + 1, t + 3, t + 3),
            Task(name, 2, "out", t + 4, t + 4, t + 4),
        ]
        moves += [
            Trip("r", "in", "bath", t, t + 1, name, 1),
            Trip("r", "bath", "out", t + 3, t + 4, name, 2),
        ]
    return Schedule(tasks, moves, second_start + 4)


@pytest.mark.parametrize(
    ("rule", "line", "schedule", "words"),
    [
        (
            "window",
            LINE,
            edited(two_passes(6), "tasks", 0, end=5, leave=5),
            "lasts 4, outside its window of 2 to 3",
        ),
        (
            "transfer time",
            LINE,
            edited(two_passes(8), "moves", 2, start=6),
            "lasts 3, outside its window",
        ),
        (
            "zero wait",
            LINE,
            edited(two_passes(6), "tasks", 0, end=4, leave=4),
            "lifted from bath at 3",
        ),
        (
            "zero wait",
            LINE,
            edited(two_passes(7), "moves", 2, start=6, end=7),
            "set down in bath at 7",
        ),
        ("unit", LINE, two_passes(3), "bath is taken by A, B at 3"),
        ("empty trip", LINE, two_passes(5), "r cannot get from out at 4 to in by 5"),
        (
            "empty trip",
            LINE.with_settings(hoists=[{"name": "r", "zone": ["in", "out"], "home": "out"}]),
            two_passes(6),
            "from out at 0",
        ),
        (
            "zone",
            LINE.with_zones("bath"),
            edited(two_passes(6), "moves", 0, vehicle="r2"),
            "leaves the zone of r2",
        ),
        ("option", LINE, edited(two_passes(6), "tasks", 0, machine="out"), "needs bath"),
        ("route", LINE, edited(two_passes(6), "moves", 1), "no transfer brings A to stage 2"),
        ("makespan", LINE, replace(two_passes(6), makespan=9), "ends at 10"),
    ],
)
def test_each_line_rule(rule, line, schedule, words):
    assert check(LINE, two_passes(6)) == []
    assert any(v.rule == rule and words in v for v in check(line, schedule))


def test_imports_point_up_only_and_the_checker_stands_alone():
    layers = ["problem", "loaders", "models", "plotting", "tables", "widgets", "course", "cli"]
    for depth, layer in enumerate(layers):
        for path in (ROOT / "fmskit" / layer).rglob("*.py"):
            modules = {
                node.module
                for node in ast.walk(ast.parse(path.read_text()))
                if isinstance(node, ast.ImportFrom)
            }
            assert not {
                m
                for m in modules
                if m.startswith(tuple(f"fmskit.{later}" for later in layers[depth + 1 :]))
            }, path
