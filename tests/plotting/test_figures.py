import re

import pytest

import fmskit
from fmskit import plotting
from fmskit.models import bilge, lacomme
from fmskit.plotting.style import job_colours
from tests.support.examples import job


@pytest.fixture(scope="module")
def crowded():
    shop = fmskit.load("lacomme-n10-N8").with_buffers(1, 1)
    return shop, lacomme.simulate(shop).schedule


def test_the_gantt_chart_draws_everything_in_its_lane(crowded):
    shop, schedule = crowded
    figure = fmskit.gantt(shop, schedule)
    bars = {trace.name: trace for trace in figure.data if trace.showlegend is False}
    assert {"M1 in", "M1", "M1 out", "V1"} <= set(figure.layout.yaxis.ticktext)
    assert list(bars["operation"].base) == list(schedule.operations.start)
    assert len(bars["loaded trip"].x) + len(bars["empty trip"].x) == len(schedule.trips)
    assert len(bars["waiting"].x) + len(bars["blocking"].x) == len(schedule.waits)
    assert (
        len({bars[kind].marker.pattern.shape for kind in ("operation", "empty trip", "blocking")})
        == 3
    )
    assert "fitted simulator" in figure.layout.title.text


def test_each_job_has_its_own_colour():
    assert len(set(job_colours(map(str, range(50))).values())) == 50


def test_a_result_without_a_schedule_says_why():
    with pytest.raises(fmskit.InputError, match="it is infeasible"):
        fmskit.gantt(fmskit.solve(fmskit.load("P1").with_settings(magazine_slots=1)))


@pytest.mark.parametrize("jobs", [20, 50])
def test_many_jobs_keep_their_labels_and_their_legend(crowded, jobs):
    shop = lacomme.job_mix(fmskit.load("lacomme-n10-N4"), jobs)
    figure = fmskit.gantt(shop, lacomme.simulate(shop).schedule)
    assert {job.name for job in shop.jobs} <= {trace.name for trace in figure.data}
    assert figure.layout.xaxis.rangeslider.visible and figure.layout.uniformtext.mode is None


def test_names_stay_names():
    shop = fmskit.Shop(
        stations=["LU", "007"], travel=[[0, 1], [1, 0]], vehicles=1, jobs=[job("$x$", ("007", 2))]
    )
    result = fmskit.solve(shop)
    assert "007" in fmskit.gantt(result).layout.yaxis.ticktext
    assert plotting.summary_chart(result).layout.xaxis3.type == "category"
    runs = fmskit.sweep({"007": shop, "010": shop})
    assert plotting.chart(runs, "instance", "makespan").layout.xaxis.type == "category"
    for figure in (fmskit.gantt(result), fmskit.animate(result), plotting.summary_chart(result)):
        assert "$x$" not in figure.to_json()


def test_tables_show_no_missing_value_marks(ex11, ex11_result):
    shown = [
        ex11_result.schedule.trips,
        bilge.iterate(ex11, iterations=4).table,
    ]
    for thing in [
        *shown,
        fmskit.sweep(ex11.with_buffers(0), method="dispatch"),
        fmskit.summary(ex11_result),
    ]:
        assert not re.search("NaN|<NA>|&lt;NA|None", repr(thing) + thing._repr_html_())


def test_only_a_valid_schedule_is_played(ex11, ex11_result):
    with pytest.raises(fmskit.InputError, match="only a valid schedule"):
        fmskit.animate(ex11.with_speed(2), ex11_result.schedule)


def test_the_time_way_diagram_shows_zones_and_windows():
    figure = plotting.time_way(fmskit.solve(fmskit.load("aircraft-2-hoists")))
    assert {note.text for note in figure.layout.annotations} == {
        "zone of r1",
        "zone of r2",
        "shared unit j7",
    }
    assert any(
        "of 10 to 15 allowed" in text for trace in figure.data for text in trace.hovertext or ()
    )


def test_the_magazine_chart_has_every_slot():
    result = fmskit.solve(fmskit.load("P1").without_transport())
    slots = sum(
        load.copies * result.problem.tools[load.tool].slots for load in result.schedule.magazines
    )
    assert sum(plotting.magazine_chart(result).data[0].x) == slots


def test_charts_of_searches(ex11, crowded):
    trace = bilge.slide_windows(bilge.machine_schedule(ex11))
    assert plotting.windows_chart(trace).data[-1].name == "arc brought in"
    tree = lacomme.branch_and_bound(lacomme.job_mix(crowded[0], 4))
    assert sum(len(trace.x) for trace in plotting.search_tree(tree).data[1:]) == tree.generated
    assert sum(plotting.pruning_chart({"LB2": tree}).data[0].y) == tree.pruned


def test_a_deadlock_is_drawn_as_its_circle():
    shop = fmskit.load("lacomme-n10-N4").with_buffers(0, 0)
    figure = plotting.deadlock_chart(lacomme.simulate(shop))
    nodes = figure.data[0]
    name = {(x, y): text[-2:] for x, y, text in zip(nodes.x, nodes.y, nodes.text, strict=True)}
    arrows = {name[a.ax, a.ay]: name[a.x, a.y] for a in figure.layout.annotations}
    assert arrows == {"M1": "M3", "M2": "M4", "M3": "M4", "M4": "M2"}


def test_the_bounds_end_where_their_bars_do():
    figure = plotting.bounds_chart(lacomme.prefix(fmskit.load("toy-3"), [1, 2]))
    assert [bar.base[0] + bar.x[0] for bar in figure.data] == [9, 27, 27, 53]


def test_a_heat_map_marks_what_is_not_proven(ex11):
    runs = fmskit.sweep(
        ex11.with_settings(caveat="stand-in"), speed=[1, 2], buffer=[0, None], method="dispatch"
    )
    figure = plotting.heat_map(runs)
    assert figure.data[0].y == ("0", "no limit") and "stand-in" in figure.layout.title.text
    assert figure.data[0].text[0][0] == "error" and figure.data[0].text[1][0].startswith("≤")
