"""Tables 2 to 5 of Novas and Henning, their tp ratios, and their claims, on stand-in data."""

from collections.abc import Iterable
from itertools import pairwise
from operator import itemgetter

from fmskit.loaders.bundled import bundled_shop, dataset_rows
from fmskit.models.novas import MEAN_PROCESSING_TIME, SCENARIOS, SPEEDS, scenario, tp_ratio
from fmskit.problem.result import Result
from fmskit.problem.schedule import Schedule
from fmskit.problem.times import rounded
from fmskit.tables.cells import OLD_CLOCK, Cell, added, compared, judged
from fmskit.tables.experiment import Experiment
from fmskit.tables.table import Table

STAND_IN = "Computed on stand-in data. The printed value is for data that are not available."
OURS = "On stand-in data."
REMARK = (
    "The paper's processing and tool data are not available. Our values are for generated "
    "stand-ins of the same sizes, so they stand beside the printed ones but cannot be compared "
    "with them."
)
Runs = dict[tuple[str, int], Result]


def _speeds() -> dict[str, int]:
    return {row["tp"]: int(row["speed"]) for row in dataset_rows("novas/tp.csv")}


def _copies(schedule: Schedule) -> int:
    return sum(load.copies for load in schedule.magazines)


def table_2(_: Experiment) -> Table:
    """The travel times at all five speeds."""
    printed = {row["from"]: row for row in dataset_rows("novas/table_2.csv")}
    cells = []
    for speed in SPEEDS:
        shop = scenario(bundled_shop("P1"), speed=speed)
        for origin, destination in ((a, b) for a in shop.stations for b in shop.stations):
            row, time = f"{speed} m/min, from {origin}", shop.loaded_time(origin, destination)
            cells.append(
                compared(row, destination, printed[origin][destination], time)
                if speed == SPEEDS[0]
                else added(row, destination, time)
            )
    remark = (
        "The times at 40 m/min are input, so their match only shows that the shops carry them. "
        "The other speeds are scaled exactly."
    )
    return Table(
        "novas-2",
        "Novas and Henning, table 2: loaded travel times in seconds",
        tuple(cells),
        remark,
    )


def tp_table(_: Experiment) -> Table:
    """The tp ratios."""
    cells = (
        compared(
            f"{speed} m/min",
            "tp",
            tp,
            tp_ratio(scenario(bundled_shop("P2"), speed=speed), MEAN_PROCESSING_TIME),
            decimals=2,
        )
        for tp, speed in _speeds().items()
    )
    remark = (
        "The mean of all 36 cells of table 2, over the paper's mean processing time of 85 s. "
        "Section 4.1 lists the speeds in the wrong order."
    )
    return Table(
        "novas-tp",
        "Novas and Henning: mean travel time over mean processing time",
        tuple(cells),
        remark,
    )


def _runs(experiment: Experiment, level: int) -> tuple[list[dict[str, str]], Runs]:
    rows = experiment.chosen(dataset_rows(f"novas/table_{level + 2}.csv"), itemgetter("problem"))
    grid = [(row["problem"], _speeds()[row["tp"]]) for row in rows]
    return rows, experiment.solve(
        {(name, speed): scenario(bundled_shop(name), level, speed) for name, speed in grid}
    )


def _scenario_table(experiment: Experiment, level: int) -> Table:
    rows, runs = _runs(experiment, level)
    cells: list[Cell] = []
    for row, ((_, speed), result) in zip(rows, runs.items(), strict=True):
        label, schedule = f"{row['problem']}, tp {row['tp']}", result.require_schedule()
        ours = {
            "makespan": schedule.makespan,
            "proven": "yes" if result.status == "optimal" else "no",
            "tool copies": _copies(schedule),
            "trips between machines": schedule.movements,
        }
        cells += (
            judged(label, column, row[column], value, "stand-in", STAND_IN)
            for column, value in ours.items()
            if column in row
        )
        cells.append(
            judged(
                label,
                "seconds",
                row["seconds"],
                round(result.seconds, 1),
                "not comparable",
                OLD_CLOCK,
            )
        )
        cells += (added(label, "bound", result.bound, OURS), added(label, "m/min", speed))
    title = f"Novas and Henning, table {level + 2}, on stand-ins: {SCENARIOS[level]}"
    return Table(f"novas-{level + 2}", title, tuple(cells), REMARK, tuple(runs.values()))


def table_3(experiment: Experiment) -> Table:
    """Scenario 1."""
    return _scenario_table(experiment, 1)


def table_4(experiment: Experiment) -> Table:
    """Scenario 2."""
    return _scenario_table(experiment, 2)


def table_5(experiment: Experiment) -> Table:
    """The objective U, without and with the AGV."""
    runs = experiment.solve(
        {SCENARIOS[level]: scenario(bundled_shop("P4"), level) for level in (0, 2)}, objective="U"
    )
    cells: list[Cell] = []
    for column, result in runs.items():
        schedule = result.require_schedule()
        ours = {
            "U": result.value,
            "makespan": schedule.makespan,
            "movements": schedule.movements,
            "processing time": schedule.processing_time,
        }
        for row in dataset_rows("novas/table_5.csv"):
            label = row["row"]
            if label in ours:
                cells.append(judged(label, column, row[column], ours[label], "stand-in", STAND_IN))
            elif label == "seconds":
                cells.append(
                    judged(
                        label,
                        column,
                        row[column],
                        round(result.seconds, 1),
                        "not comparable",
                        OLD_CLOCK,
                    )
                )
            else:
                cells.append(
                    judged(
                        label,
                        column,
                        row[column],
                        None,
                        "not comparable",
                        "The scan does not say what this row is.",
                    )
                )
        cells += (
            added("bound on U", column, result.bound, OURS),
            added("status", column, result.status, OURS),
        )
    oddity = (
        " The printed 462 is 6% above 437, not the 26% of the text, and lies below the 604 that "
        "section 4.1 calls optimal for the looser scenario 1."
    )
    return Table(
        "novas-5",
        "Novas and Henning, table 5, on the stand-in P4: the objective U",
        tuple(cells),
        REMARK + oddity,
        tuple(runs.values()),
    )


def _rises(pairs: Iterable[tuple[Result, Result]]) -> str:
    """A rise is proven only where the second run's bound exceeds the first one's makespan."""
    listed = [
        (low.makespan or 0, low.bound or 0, high.makespan or 0, high.bound or 0)
        for low, high in pairs
    ]
    proven = sum(high_bound > low for low, _, _, high_bound in listed)
    seen = sum(high > low for low, _, high, _ in listed)
    refuted = any(high <= low_bound for _, low_bound, high, _ in listed)
    outcome = "holds" if proven == len(listed) else "fails somewhere" if refuted else "not settled"
    return f"{outcome}: longer in {seen} of {len(listed)}, proven in {proven}"


def claims(experiment: Experiment) -> Table:
    """The paper's four claims, tested on each stand-in."""
    loaded, both = _runs(experiment, 1)[1], _runs(experiment, 2)[1]
    names = list(dict.fromkeys(name for name, _ in loaded))
    # 26 times as fast as 40 m/min brings tp from 0.13 down to 0.005.
    extremes = experiment.solve(
        {
            (n, level): scenario(bundled_shop(n), level, 26 * SPEEDS[0])
            for n in names
            for level in (0, 2)
        },
        seconds=20,
    )
    cells = []
    for name in names:
        copies = [
            _copies(runs[name, speed].require_schedule())
            for runs in (loaded, both)
            for speed in SPEEDS
        ]
        outcomes = {
            "makespan rises with tp": _rises(
                (runs[name, fast], runs[name, slow])
                for runs in (loaded, both)
                for slow, fast in pairwise(SPEEDS)
            ),
            "empty trips lengthen it": _rises(
                (loaded[name, speed], both[name, speed]) for speed in SPEEDS
            ),
            "tool copies hardly change": (
                f"{'holds' if max(copies) <= 1.2 * min(copies) else 'fails'}: {min(copies)} to "
                f"{max(copies)}"
            ),
            "tp = 0.005 differs from no AGV": _rises(
                [(extremes[name, 0], extremes[name, 2])]
            ).split(":")[0]
            + (
                f": {rounded(extremes[name, 2].makespan or 0)} against "
                f"{rounded(extremes[name, 0].makespan or 0)}"
            ),
        }
        cells += [
            judged(name, claim, "", outcome, "stand-in", OURS)
            for claim, outcome in outcomes.items()
        ]
    remark = (
        "A claim holds where each longer run's bound exceeds the shorter run's makespan. "
        "'Hardly' is taken as within 20%, since the paper's own counts for one problem "
        "spread by up to 17%."
    )
    return Table(
        "novas-claims",
        "Novas and Henning's claims, tested on stand-ins",
        tuple(cells),
        remark,
        tuple(extremes.values()),
    )
