"""Programs and files from each release keep working."""

import json
import shutil

import pandas as pd
import pytest

import fmskit
from fmskit.solving import sweep
from tests.support.examples import DATA
from tests.support.surface import surface

pytestmark = pytest.mark.parametrize(
    "release", sorted((DATA / "released").iterdir()), ids=lambda path: path.name
)


def test_nothing_public_is_gone_and_no_new_argument_is_required(release):
    now = surface()
    for subject, facts in json.loads((release / "surface.json").read_text()).items():
        may_be_required = {fact.split("=")[0] for fact in now.get(subject, ())}
        assert set(facts) <= {*now.get(subject, ()), *may_be_required}, subject
        methods = {fact.split(":")[0] for fact in facts} | {""}
        for fact in set(now[subject]) - set(facts):
            method, _, argument = fact.rpartition(": ")
            if method in methods and argument[0] in "*0123456789" and subject.startswith("fmskit."):
                assert "=" in argument, f"{subject} now requires {fact}"


def test_a_sweep_resumes_from_its_checkpoint(release, tmp_path, monkeypatch):
    file = shutil.copy(release / "sweep.jsonl", tmp_path)
    monkeypatch.setattr(sweep, "solve", None)
    shops = fmskit.sweep(["EX11"], speed=[1, 1.5], buffer=[1, None], checkpoint=file)
    lines = fmskit.sweep(["aircraft-0-hoists"], method="cp", checkpoint=file)
    assert [*shops.makespan, *lines.makespan] == [96, 96, 76, 76, 157]


def test_a_hand_in_is_graded(release, run):
    assert run("grade", release / "hand_in.json", "--out", "grades.csv")[0] == 0
    (row,) = pd.read_csv("grades.csv").itertuples()
    assert (row.seed, row.valid, row.makespan, row.score) == ("sample 7", True, 69, 102)


@pytest.mark.parametrize(
    ("name", "method", "options"),
    [
        ("EX12", "dispatch", {"generator": "active", "rule": "SPT"}),
        ("EX12", "stw", {"generator": "active", "seed_rule": "conflict", "iterations": 1}),
        ("lacomme-n10-N2", "sequence", {"memory_mb": 100}),
    ],
)
def test_the_options_of_methods(release, name, method, options):
    assert fmskit.solve(fmskit.load(name), method, **options).schedule
