from fractions import Fraction

import pytest

import fmskit
from fmskit import InputError
from tests.support.examples import job


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"jobs": [job("J1", ("M9", 1))]}, "job J1, operation 1: unknown machine 'M9'"),
        ({"jobs": [job("J1", ("LU", 1))]}, "unknown machine 'LU'"),
        ({"jobs": [job("J1", ("M1", -2))]}, "job J1, operation 1: the time -2 is negative"),
        ({"jobs": [job("J1", ("M1", float("nan")))]}, "nan is not a number"),
        ({"jobs": [job("J1", ("M1", True))]}, "True is not a number"),
        ({"jobs": [job("J1", ("M1", 1e12))]}, "past the limit"),
        ({"jobs": [job("J1")]}, "job J1: has no operations"),
        ({"jobs": [job("J1", ("M1", 1))] * 2}, "'J1' stands twice"),
        ({"jobs": [job("J1", *[("M1", 1)] * 20_001)]}, "limit of 20,000 operations"),
        ({"jobs": []}, "give at least one job"),
        ({"travel": [[0] * 5] * 4 + [[0] * 4]}, r"travel, row 5 \(from M4\): has 4 entries"),
        ({"travel": [[1] * 5] * 5}, "from LU to LU: must be 0"),
        ({"vehicles": 0}, "needs at least 1"),
        ({"vehicles": 1.5}, "vehicles: must be a whole number"),
        ({"vehicle_start": "M7"}, "unknown station 'M7'"),
        ({"input_buffer": -1}, "input_buffer: must be a whole number, 0 or more"),
        ({"max_jobs": 0}, "max_jobs: must be a whole number, 1 or more"),
        ({"return_trip": "yes"}, "return_trip: unknown value"),
        ({"pickup_at_once": "yes"}, "must be true or false"),
        ({"tools": {"T": {"life": 0}}}, "tool T, life: must be above 0"),
        ({"vehicels": 2}, "did you mean 'vehicles'"),
    ],
)
def test_a_bad_shop_names_place_and_cause(ex11, change, message):
    with pytest.raises(InputError, match=message):
        ex11.with_settings(**change)


def hoist(name, first, last, home=None):
    return {"name": name, "zone": [first, last], "home": home or first}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"hoists": [hoist("a", "j0", "j9"), hoist("b", "j9", "j37")]},
            "recipe 1, stage 6: no hoist's zone covers the transfer from j7",
        ),
        (
            {"hoists": [hoist("a", "j0", "j9"), hoist("b", "j5", "j37")]},
            "zones overlap from j5 to j9",
        ),
        ({"hoists": [hoist("a", "j0", "j7", "j9")]}, "lies outside its zone"),
        (
            {"recipes": {"1": [{"units": ["j3"], "time": [5, 4], "transfer": [1, 1]}]}},
            "recipe 1, stage 1, time: the minimum 5 exceeds the maximum 4",
        ),
        ({"jobs": [{"name": "i", "recipe": "9"}]}, "unknown recipe '9'"),
    ],
)
def test_a_bad_line_names_place_and_cause(change, message):
    with pytest.raises(InputError, match=message):
        fmskit.load("aircraft-2-hoists").with_settings(**change)


def test_times_are_exact(ex11):
    assert fmskit.load("aircraft-0-hoists").empty_pace == Fraction(1, 20)
    assert fmskit.load("P1").with_speed(60 / 40).loaded_time("LU", "m1") == Fraction(22, 3)
    assert ex11.with_settings(handling=2).with_speed(2).loaded_time("LU", "M1") == 3 + 2


def test_copies_change_only_what_is_asked(ex11):
    shop = ex11.with_buffers(input=1).with_buffers(output=0).with_vehicles(3)
    assert (shop.input_buffer, shop.output_buffer, shop.vehicles) == (1, 0, 3)
    assert shop.with_buffers(None, None).with_vehicles(2) == ex11


def test_problems_show_as_tables_with_their_caveat():
    assert "<b>P1 (stand-in)</b>" in fmskit.load("P1")._repr_html_()
    assert "j25/j26" in fmskit.load("aircraft-2-hoists")._repr_html_()


def test_a_schedule_is_four_tables():
    schedule = fmskit.solve(fmskit.load("P1").with_speed(3)).schedule
    assert len(schedule.operations) == 16
    assert set(schedule.trips.kind) == {"loaded", "empty"}
    assert set(schedule.waits.kind) <= {"input buffer"}
    assert list(schedule.tool_copies) == ["machine", "tool", "copies"]
