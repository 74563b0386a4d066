import json
from pathlib import Path

import pytest

from tests.support.examples import DATA, job


def test_solve_prints_one_json_object_a_line(run):
    status, output, _ = run(
        "solve", "EX11", DATA / "cases/too_few_tools.json", "aircraft-2-hoists", "--json"
    )
    rows = [json.loads(line) for line in output.splitlines()]
    assert status == 0
    assert [(row["status"], row["makespan"]) for row in rows] == [
        ("optimal", 96),
        ("infeasible", None),
        ("optimal", 160.05),
    ]
    assert {"instance", "method", "bound", "seconds"} <= rows[0].keys()


def test_a_saved_schedule_is_checked_under_the_same_flags(run):
    flags = [
        "--vehicles",
        3,
        "--speed-factor",
        "3/2",
        "--input-buffer",
        0,
        "--output-buffer",
        "none",
    ]
    assert run("solve", "EX11", "--method", "cp", "--out", "s.json", *flags)[0] == 0
    assert run("check", "EX11", "s.json", *flags)[0] == 0
    status, output, _ = run("check", "EX11", "s.json")
    assert status == 1 and "but takes exactly" in output
    assert run("solve", "EX11", "--out", "s.json")[0] == 2
    assert run("solve", "EX11", "--out", "s.json", "--overwrite")[0] == 0


@pytest.mark.parametrize(
    "change",
    [
        {"jobs": [job("J", ("M9", 1))]},
        {"travel": [[0, 1]] * 5},
        {"jobs": [job("J", ("M1", -1))]},
        {"jobs": [job("J")]},
        {"colour": "red"},
    ],
)
def test_a_bad_instance_gets_one_line_and_status_2(run, change):
    Path("bad.json").write_text(
        json.dumps(json.loads((DATA / "cases/EX11.json").read_text()) | change)
    )
    status, output, errors = run("solve", "bad.json", "--json")
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert errors.startswith("fmskit: bad.json: ")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "EX111"], "did you mean EX11"),
        (["solve", "EX11", "--speed-factor", "0"], "must be above 0"),
        (["solve", "EX11", "--time-limit", "nan"], "is not a number"),
        (["solve", "EX11", "--method", "stw", "--input-buffer", "1"], "input_buffer = 1"),
        (["solve", "aircraft-0-hoists", "--vehicles", "2"], "is a hoist line"),
        (["solve", "EX11", "--out", "nowhere/s.json"], "there is no folder"),
        (["check", "EX11", DATA / "cases/EX11.json"], "must be 'schedule' here"),
        (["reproduce", "bilge-9"], "unknown table"),
    ],
)
def test_bad_requests(run, arguments, message):
    status, output, errors = run(*arguments)
    assert (status, output) == (2, "") and message in errors


def test_list_says_what_is_a_stand_in(run):
    lines = {line.split()[0]: line for line in run("list")[1].splitlines()}
    assert {"EX11", "EX22A", "lacomme-n12-N4", "aircraft-2-hoists"} <= lines.keys()
    assert "stand-in" in lines["P2"]


def test_reproduce_prints_one_object_a_cell_and_records(run):
    status, output, _ = run(
        "reproduce", "novas-tp", "--json", "--record", "runs", "--out", "tp.tex"
    )
    cells = [json.loads(line) for line in output.splitlines()]
    assert status == 0 and len(cells) == 5
    assert list(cells[0]) == [
        "table",
        "row",
        "column",
        "published",
        "computed",
        "verdict",
        "note",
        "cause",
    ]
    assert Path("runs/novas-tp.json").exists() and r"\begin{tabular}" in Path("tp.tex").read_text()


def test_all_forms_of_the_template_give_one_makespan(run):
    assert run("template")[0] == run("template", "--kind", "hoist_line")[0] == 0
    forms = (
        ["shop.xlsx"],
        ["shop.json"],
        ["operations.csv", "--travel", "travel.csv"],
        ["hoist_line.xlsx"],
    )
    assert [json.loads(run("solve", *form, "--json")[1])["makespan"] for form in forms] == [
        44,
        44,
        44,
        28.5,
    ]
    assert run("template")[0] == 2


def test_lab_never_overwrites(run):
    assert run("lab", "mine", "--copy-only")[0] == 0
    first, second = sorted(Path("mine").iterdir())[:2]
    first.write_text("my answers")
    second.unlink()
    assert "1 notebook(s) copied" in run("lab", "mine", "--copy-only")[1]
    assert first.read_text() == "my answers" and second.exists()
