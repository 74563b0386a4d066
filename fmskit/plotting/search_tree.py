"""Pictures of a branch and bound."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import plotly.graph_objects as go

from fmskit.plotting.style import FAINT, INK, PALETTE, segments, styled, text
from fmskit.problem.errors import InputError
from fmskit.problem.times import rounded

if TYPE_CHECKING:
    from fmskit.models.lacomme.branch_and_bound import SearchTree

_FATES = {
    "branched": (PALETTE[4], "circle"),
    "pruned": (PALETTE[5], "x"),
    "improved": (PALETTE[2], "star"),
    "tied": (INK, "square"),
}


def _caveat(tree: "SearchTree") -> str:
    return f" ({tree.best.shop.caveat})" if tree.best and tree.best.shop.caveat else ""


def search_tree(tree: "SearchTree") -> go.Figure:
    """Every node with its job type, from left to right in the order of the search."""
    if tree.generated > len(tree.nodes):
        raise InputError(
            f"a tree of {tree.generated:,} nodes is too large to draw; try 5 jobs or fewer"
        )
    parents = {node.types[:-1] for node in tree.nodes}
    tips = [node.types for node in tree.nodes if node.types not in parents]
    below: dict[tuple[int, ...], list[int]] = {}
    for column, types in enumerate(tips):
        for depth in range(len(types) + 1):
            below.setdefault(types[:depth], []).append(column)
    at = {types: ((columns[0] + columns[-1]) / 2, len(types)) for types, columns in below.items()}
    edges = ([at[node.types[:-1]], at[node.types]] for node in tree.nodes)
    figure = go.Figure(segments(edges, line={"color": FAINT}, showlegend=False))
    for fate, (colour, symbol) in _FATES.items():
        nodes = [node for node in tree.nodes if node.fate == fate]
        values = [
            "deadlock" if node.value == math.inf else rounded(node.value, 1) for node in nodes
        ]
        figure.add_scatter(
            name=fate,
            x=[at[node.types][0] for node in nodes],
            y=[at[node.types][1] for node in nodes],
            mode="markers+text" if len(tips) <= 60 else "markers",
            text=[str(node.types[-1]) for node in nodes],
            textposition="top center",
            marker={"color": colour, "symbol": symbol, "size": 10},
            hovertext=[
                f"types {node.types}: {value}" for node, value in zip(nodes, values, strict=True)
            ],
            hoverinfo="text",
        )
    styled(
        figure,
        f"{tree.generated} nodes, {tree.pruned} pruned{_caveat(tree)}",
        y="jobs in the prefix",
    )
    return figure.update_xaxes(visible=False).update_yaxes(
        autorange="reversed", dtick=1, showgrid=False, zeroline=False
    )


def pruning_chart(trees: Mapping[str, "SearchTree"]) -> go.Figure:
    """The nodes that each search pruned at each level."""
    figure = go.Figure()
    for name, tree in trees.items():
        levels = sorted(tree.pruned_by_level)
        counts = [tree.pruned_by_level[level] for level in levels]
        figure.add_bar(
            name=text(name),
            x=levels,
            y=counts,
            text=[f"{count:,}" for count in counts],
            textposition="outside",
            cliponaxis=False,
        )
    caveat = next(map(_caveat, trees.values()), "")
    return styled(
        figure, f"Nodes pruned at each level{caveat}", "jobs in the prefix", "nodes"
    ).update_xaxes(dtick=1)
