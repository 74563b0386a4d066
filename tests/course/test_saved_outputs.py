"""The notebooks as they stand in the repository, and the site that is made of them."""

import os
import re
import shutil

import nbformat
import pytest
import yaml
from jupytext import TextFileContentsManager

from fmskit.course.cells import OUTPUTS_OF, clean_copy, has_tag
from fmskit.course.lab import notebooks
from scripts.lessons import SOURCES, code_checksum, from_source, keep_outputs, text_of
from scripts.site.repository import repository
from tests.support.examples import ROOT

each_notebook = pytest.mark.parametrize("path", notebooks(), ids=lambda path: path.stem)


def test_each_source_has_its_notebook():
    assert sorted(p.stem for p in SOURCES.glob("*.md")) == sorted(p.stem for p in notebooks())


@each_notebook
def test_a_notebook_is_what_its_source_makes_and_its_outputs_are_of_that_code(path):
    made, saved = from_source(SOURCES / f"{path.stem}.md"), nbformat.read(path, as_version=4)
    assert clean_copy(path.read_bytes()).decode() == text_of(made), "make notebooks"
    assert saved.metadata.fmskit.get(OUTPUTS_OF) == code_checksum(made), "make notebooks"


def test_outputs_outlast_a_change_of_prose_but_not_one_of_code():
    path = notebooks()[0]
    made = from_source(SOURCES / f"{path.stem}.md")
    assert keep_outputs(made, path) and text_of(made) == path.read_text("utf-8")
    made.cells[0].source += " More."
    assert keep_outputs(made, path)
    next(cell for cell in made.cells if cell.cell_type == "code").source += "\n1"
    assert not keep_outputs(made, path)


@each_notebook
def test_saved_outputs_read_without_a_kernel_or_a_script(path):
    cells = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
    outputs = [output for cell in cells for output in cell.outputs]
    pictures = [output for output in outputs if "image/png" in output.get("data", ())]
    assert pictures and all(len(one.metadata["image/png"].alt) > 30 for one in pictures)
    assert not [cell.source for cell in cells if has_tag(cell, "exercise") and cell.outputs]
    for output in outputs:
        data = output.get("data", {})
        assert output.output_type != "error" and output.get("name") != "stderr"
        assert set(data) <= {"image/png", "text/plain", "text/html"}
        words = "".join([output.get("text", ""), *(data[k] for k in data if k != "image/png")])
        assert not re.search(r"<script|Not done|/(tmp|home|Users|var)/|site-packages", words)


def test_the_notebooks_stay_small():
    assert sum(path.stat().st_size for path in notebooks()) < 12_000_000


def test_the_workflows_run_targets_of_the_makefile():
    targets = set(re.findall(r"(?m)^(\w+):", (ROOT / "Makefile").read_text()))
    used = set()
    for workflow in (ROOT / ".github/workflows").iterdir():
        for job in yaml.safe_load(workflow.read_text())["jobs"].values():
            used |= {word for step in job["steps"] for word in step.get("run", "").split()}
    assert used - {"make", "PYTHON=python"} == {"site", "lint", "test"} <= targets


@pytest.mark.parametrize(
    ("origin", "name"),
    [
        ("git@github.com:OWNER/NAME.git", "OWNER/NAME"),
        ("https://github.com/OWNER/NAME", "OWNER/NAME"),
        ("", None),
    ],
)
def test_the_repository_is_the_checkouts_origin(monkeypatch, origin, name):
    monkeypatch.delenv("GITHUB_REPOSITORY", raising=False)
    monkeypatch.setattr("scripts.site.repository._git", lambda command: origin)
    assert getattr(repository(), "name", None) == name


@pytest.mark.slow
def test_the_site_has_every_page_with_its_pictures_and_the_builders_binder(tmp_path, monkeypatch):
    from scripts.site.__main__ import build

    monkeypatch.setenv("GITHUB_REPOSITORY", "OWNER/NAME")
    monkeypatch.setenv("GITHUB_REF_NAME", "trunk")
    assert build(tmp_path) == 0
    for path in notebooks():
        page = (tmp_path / "notebooks" / f"{path.stem}.html").read_text("utf-8")
        assert f"gh/OWNER/NAME/trunk?urlpath=lab/tree/notebooks/{path.name}" in page
        assert page.count('<img alt="Chart: ') == path.read_text("utf-8").count('"alt": "Chart: ')
        assert "<math" in page and not re.search(r'<(script|link)[^>]*="https?:', page)
    assert all((tmp_path / "docs" / f"{p.stem}.html").exists() for p in ROOT.glob("docs/*.md"))
    assert "deadlock" in (tmp_path / "searchindex.js").read_text("utf-8")
    reference = (tmp_path / "reference" / "fmskit.html").read_text("utf-8")
    for name in ("solve", "Shop.with_speed", "Shop.loaded_time", "Result.gap", "InputError"):
        assert f'id="fmskit.{name}"' in reference
    assert "<strong>input_buffer, output_buffer</strong>" in reference
    widgets = (tmp_path / "reference" / "fmskit.widgets.html").read_text("utf-8")
    assert "fmskit.html#fmskit.Shop" in widgets and "Panel.wait" in widgets
    assert "Panel.add_traits" not in widgets


def test_jupyterlab_opens_a_paired_notebook_that_is_newer_than_its_source(tmp_path):
    shutil.copytree(ROOT / "notebooks", tmp_path, dirs_exist_ok=True)
    manager = TextFileContentsManager(root_dir=str(tmp_path))
    for source in (tmp_path / "sources").glob("*.md"):
        os.utime(source, (10**9, 10**9))
        cells = manager.get(f"{source.stem}.ipynb")["content"].cells
        assert any(cell.get("outputs") for cell in cells)
