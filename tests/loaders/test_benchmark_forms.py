import pytest

import fmskit

FJSPLIB = "2 3 1.5\n2 1 1 4 2 2 5 3 6\n1 1 3 7\n"
TRAVEL = "0 1 2.5 3\n1 0 1 2\n2 1 0 1\n3 2 1 0\n"
FLEXIBLE = [[[("M1", 4)], [("M2", 5), ("M3", 6)]], [[("M3", 7)]]]
FIXED = [[[("M1", 4)], [("M3", 5)], [("M2", 6)]], [[("M2", 7)], [("M1", 8)], [("M3", 9)]]]


@pytest.fixture
def read(tmp_path):
    def loaded(text, encoding="utf-8", **options):
        (tmp_path / "instance").write_bytes(text.encode(encoding))
        return fmskit.load(tmp_path / "instance", **options)

    return loaded


def routes(shop):
    return [
        [[(o.machine, o.time) for o in options] for options in job.operations] for job in shop.jobs
    ]


@pytest.mark.parametrize(
    ("text", "jobs", "vehicles"),
    [
        (FJSPLIB, FLEXIBLE, 0),
        ("2 3\n2 1 0 4 2 1 5 2 6\n1 1 2 7\n", FLEXIBLE, 0),
        (FJSPLIB + TRAVEL, FLEXIBLE, 2),
        ("# made up\ninstance tiny\n2 3\n0 4 2 5 1 6\n1 7 0 8 2 9 # last\n", FIXED, 0),
        ("2 3\n1 4 3 5 2 6\n2 7 1 8 3 9\n", FIXED, 0),
        ("2 3\n4 5 6\n7 8 9\n1 3 2\n2 1 3\n", FIXED, 0),
        (
            "Nb of jobs, Nb of Machines, Time seed\n2 3 840 398 31 20\nTimes\n4 5 6\n7 8 "
            "9\nMachines\n1 3 2\n2 1 3\n",
            FIXED,
            0,
        ),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_forms_are_told_apart_by_content(read, text, jobs, vehicles, encoding):
    for spelling in (text, text.replace(" ", "\t").replace("\n", " \r\n\r\n")):
        shop = read(spelling, encoding)
        assert (routes(shop), shop.vehicles) == (jobs, vehicles)


def test_decimal_travel_times(read):
    assert read(FJSPLIB + TRAVEL).loaded_time("LU", "M2") * 2 == 5


def test_a_file_that_fits_two_forms_asks_for_one(read):
    text = "1 2\n1 1 2 5\n"
    with pytest.raises(fmskit.InputError, match="fjsplib, jsplib alike; choose one with format="):
        read(text)
    assert routes(read(text, format="fjsplib")) == [[[("M2", 5)]]]
    assert routes(read(text, format="jsplib")) == [[[("M1", 1)], [("M2", 5)]]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FJSPLIB.replace("3 7", "4 7"), "line 3: a machine number must be from 0 to 3"),
        (FJSPLIB.replace("3 7", "0 7"), "number them from 0 or from 1"),
        (FJSPLIB.replace("3 7", "3 x"), "line 3: 'x' is not a number"),
        (FJSPLIB.replace("3 7", "3"), "line 3: ends where a processing time should follow"),
        (FJSPLIB + TRAVEL[:-8], "the file ends where row 4 of the 4 travel rows"),
        ("999999999 3\n", "the number of jobs must be from 1 to 20,000"),
        ("hello", "holds no instance"),
    ],
)
def test_errors_name_the_line(read, text, message):
    with pytest.raises(fmskit.InputError, match=message):
        read(text)
