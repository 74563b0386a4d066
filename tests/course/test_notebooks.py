import re

import nbformat
import pytest

from fmskit.course.grading import exercises
from fmskit.course.handouts import execute, has_tag, solution_code, write_handouts
from fmskit.course.lab import notebooks

NO_WIDGET_ERRORS = """
from fmskit.widgets.panel import panels
assert not [panel.view.status for panel in list(panels) if panel.wait(300).is_error]
"""


def read(path):
    return nbformat.read(path, as_version=4)


@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize("path", notebooks(), ids=lambda path: path.stem)
@pytest.mark.slow
def test_a_notebook_runs_and_its_checks_tell_right_from_wrong(path):
    """Each exercise is run undone, then with a wrong answer, then with its solution."""
    notebook, cells, wanted = read(path), [], []
    for cell in notebook.cells:
        if has_tag(cell, "exercise"):
            attempts = [cell, nbformat.v4.new_code_cell(cell.metadata["wrong_answer"])]
            wanted += zip(attempts, ("Not done.", "Not yet."), strict=True)
        elif has_tag(cell, "solution"):
            attempts = [nbformat.v4.new_code_cell(solution_code(cell))]
            wanted.append((attempts[0], "Correct."))
        else:
            attempts = [cell]
        cells += attempts
    notebook.cells = [*cells, nbformat.v4.new_code_cell(NO_WIDGET_ERRORS)]
    execute(notebook)
    assert notebook.cells[-1].execution_count
    for cell, outcome in wanted:
        verdict = cell.outputs[-1].data["text/plain"]
        assert verdict.startswith(outcome) and "raised" not in verdict, f"{cell.source}\n{verdict}"


def test_the_course_has_its_shape():
    start, *teaching, scoreboard = notebooks()
    graded = []
    for path in teaching:
        cells = read(path).cells
        prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        order = (
            r"Goals:.*Prerequisites:.*Duration:.*## The story.*## The mathematics.*## The "
            r"code.*## The result.*## What to notice"
        )
        assert re.search(order, prose, re.DOTALL), path.name
        counts = {
            sum(has_tag(cell, tag) for cell in cells) for tag in ("exercise", "hint", "solution")
        }
        assert len(counts) == 1 and min(counts) >= 3, path.name
        graded += [
            name
            for cell in cells
            if cell.cell_type == "code"
            for name in re.findall(r'grade\("(\w+)"', cell.source)
        ]
    assert len(graded) >= 36 and sorted(graded) == sorted(exercises())
    assert all(path.name in start.read_text() for path in (*teaching, scoreboard))


def test_notebooks_are_stored_without_outputs():
    assert not [
        cell
        for path in notebooks()
        for cell in read(path).cells
        if cell.get("outputs") or cell.get("execution_count")
    ]


@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize("solutions", [False, True])
@pytest.mark.slow
def test_handouts_read_offline(tmp_path, solutions):
    (tmp_path / "course").mkdir()
    (tmp_path / "course/lesson.ipynb").write_bytes(notebooks()[1].read_bytes())
    (page,) = (
        path.read_text()
        for path in write_handouts(tmp_path / "out", solutions, tmp_path / "course")
    )
    assert re.findall(r'<(?:script|link|img)[^>]*(?:src|href)="([^"]*)"', page) == ["plotly.min.js"]
    assert (tmp_path / "out/plotly.min.js").exists()
    assert "<math" in page and "Plotly.newPlot" in page and "Still picture of a widget" in page
    assert page.count("<b>Correct.</b>") == 3 * solutions
    assert ("the jobs get in each other" in page) == solutions
