"""Each paper's headline results: what it claims, what we get, and whether that stands."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

import pandas as pd

from fmskit.problem.times import rounded
from fmskit.tables.scoreboard import or_recorded
from fmskit.tables.table import Table

Tables = Mapping[str, Table]
Findings = Iterator[tuple[str, str, str]]
_FITTED_READING, _FITTED_SIMULATOR = ", under a fitted reading", ", under a fitted simulator"


def findings(tables: Iterable[Table] | None = None) -> pd.DataFrame:
    """One row for each headline result, from all the tables; by default from the recorded runs."""
    named = {table.name: table for table in or_recorded(tables)}
    papers = {"Bilge": _bilge, "Lacomme": _lacomme, "Novas": _novas, "Aguirre": _aguirre}
    rows = [(paper, *row) for paper, of in papers.items() for row in of(named)]
    return pd.DataFrame(rows, columns=["paper", "it claims", "we get", "verdict"])


def _verdict(holds: bool, proviso: str = "") -> str:
    return ("Stands" if holds else "Not confirmed") + proviso


def _listed(values: Iterable[float], decimals: int = 2) -> str:
    *most, last = (rounded(value, decimals) for value in values)
    return f"{', '.join(most)} and {last}"


def _bilge(tables: Tables) -> Findings:
    example, replay = tables["bilge-stw-example"], tables["bilge-stw-replay"].counts
    end, our_end = (
        side.makespan["end of the run"] for side in (example.published, example.computed)
    )
    steps = sum(row.startswith("iteration") for row in example.computed.index)
    yield (
        f"Sliding time windows fit two vehicles to its example with a makespan of {end:.0f}",
        f"{our_end:.0f} in {steps} iterations. A replay matches {replay['match']} of "
        f"{replay['match'] + replay['differs']} values",
        _verdict(end == our_end and not replay["differs"], _FITTED_READING),
    )
    sides = theirs, ours = tables["bilge-8.3"].published, tables["bilge-8.3"].computed
    groups = pd.cut(tables["bilge-8.1"].published.ratio, [0, 0.2, 0.7, 2])  # section 8.1's
    gains = [side["improvement %"].groupby(groups, observed=True).mean() for side in sides]
    yield (
        f"Its search beats dispatching by more as travel grows: {_listed(gains[0], 1)}%",
        f"{_listed(gains[1], 1)}%",
        _verdict(all(a < b for a, b in pairwise([0, *gains[1]])), _FITTED_READING),
    )
    kept = [(s["minimum makespan"] <= s.filter(like="conflict").min(axis=1)).sum() for s in sides]
    yield (
        f"The simpler rule for the next seed is as good in {kept[0]} of {len(theirs)} problems",
        f"In {kept[1]} of {len(ours)}",
        _verdict(kept[1] >= 0.8 * len(ours), _FITTED_READING),
    )
    test, printed = (
        s["improvement %"] for s in (tables["bilge-8.5"].computed, tables["bilge-8.5"].published)
    )
    yield (
        f"The gain is larger where parts flow against the track: t = {printed['t of our run']}",
        f"t = {test['t of the printed values']} from its figures. From our run, "
        f"t = {test['t of our run']} (p = {rounded(test['p of our run'], 3)})",
        _verdict(test["p of our run"] < 0.05 and test["t of our run"] > 0, _FITTED_READING),
    )


def _lacomme(tables: Tables) -> Findings:
    theirs, two, one = (
        tables["lacomme-1"].published,
        *(tables[f"lacomme-{n}"].computed for n in "12"),
    )
    same = (theirs.makespan == two.makespan).sum()
    yield (
        f"{len(theirs)} optimal makespans, from {theirs.makespan.min()} to {theirs.makespan.max()}",
        f"{same} of them",
        _verdict(same == len(theirs), _FITTED_SIMULATOR),
    )
    saved, levels = 100 * (1 - two.generated / one.generated), tables["lacomme-3"].computed
    high = levels.iloc[:-1].sum()  # a node pruned at the last level spares a single leaf
    yield (
        "LB2 generates fewer nodes than LB1, and prunes higher in the tree",
        f"{saved.min():.0f} to {saved.max():.0f}% fewer. Above table 3's last level it prunes "
        f"{high.LB2:,} nodes, and LB1 {high.LB1:,}",
        _verdict(saved.min() >= 0 and high.LB2 > high.LB1, _FITTED_SIMULATOR),
    )
    excess = two["floor"] / theirs.generated
    yield (
        f"Its search generates {theirs.generated.min():,} to {theirs.generated.max():,} nodes",
        f"Any search with its bounds needs {excess.min():.1f} to {excess.max():.1f} times as many",
        _verdict(excess.max() <= 1, _FITTED_SIMULATOR),
    )


def _novas(tables: Tables) -> Findings:
    ratios = tables["novas-tp"]
    claim = f"Its five speeds give tp ratios of {_listed(ratios.published.tp)}"
    yield claim, _listed(ratios.computed.tp), _verdict(not ratios.counts["differs"])
    claims = {
        "makespan rises with tp": "The makespan rises with tp",
        "empty trips lengthen it": "Empty trips lengthen the makespan",
        "tool copies hardly change": "The tool copies needed hardly change with tp",
        "tp = 0.005 differs from no AGV": "Even a very fast AGV cannot be ignored",
    }
    for column, claim in claims.items():
        outcomes = tables["novas-claims"].computed[column].dropna().str.split(":").str[0]
        counts = outcomes.value_counts().sort_index()
        ours = "; ".join(f"{outcome} on {count}" for outcome, count in counts.items())
        ours = f"Of {len(outcomes)} stand-ins, it {ours}".replace("not settled", "is open")
        verdict = "Holds on stand-ins" if set(outcomes) == {"holds"} else "Holds on some stand-ins"
        yield (
            claim,
            ours,
            f"{verdict if 'holds' in counts else 'Not confirmed'}; its data are not available",
        )


def _aguirre(tables: Tables) -> Findings:
    theirs, ours = tables["aguirre-3"].published, tables["aguirre-3"].computed
    claim = f"With no hoist, one and two, the line takes {_listed(theirs.makespan)} minutes"
    yield (
        claim,
        f"{_listed(ours.makespan)}, proven",
        _verdict(theirs.makespan.equals(ours.makespan)),
    )
    printed, counted = (side.binary.iloc[1:] for side in (theirs, ours))
    claim = "Two zones cut its model's binary variables from {} to {}".format(*printed)
    yield claim, _listed(counted), _verdict(printed.equals(counted))
