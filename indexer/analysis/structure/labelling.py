"""Ways from a published method's findings (boundaries, states or repeats) to lettered sections."""

import numpy as np
from scipy.cluster import hierarchy

from indexer.analysis.arrays import Array, Matrix, Times, pool, runs, standardised
from indexer.analysis.stages import Section

Run = tuple[int, int]  # first frame, and the one after the last


def sections_of_states(states: Array, edges: Times, *, shortest: float = 4.0) -> list[Section]:
    """A section for each stretch of one state. A stretch under `shortest` seconds joins the one before."""
    sections: list[Section] = []
    for first, last, state in runs(states):
        if sections and edges[last] - edges[first] < shortest:
            sections[-1] = sections[-1]._replace(end=edges[last])
        else:
            sections.append(Section(edges[first], edges[last], state))
    return sections


def sections_of_boundaries(cuts: list[int], rows: Matrix, edges: Times, *, farthest: float = 0.55) -> list[Section]:
    """For methods that find boundaries only: segments with like mean features share a letter (Cooper and
    Foote 2003).
    """
    cuts = [0, *cuts, len(rows)]
    means = pool(standardised(rows), np.array(cuts) - 0.5) + 1e-6
    groups = (
        hierarchy.fcluster(hierarchy.linkage(means, "average", "cosine").clip(0), farthest, "distance")
        if len(means) > 1
        else [0]
    )
    return [
        Section(edges[first], edges[last], int(group))
        for first, last, group in zip(cuts, cuts[1:], groups, strict=False)
    ]


def clusters_of_pairs(pairs: list[tuple[Run, Run]], *, tolerance: float = 0.1) -> list[list[Run]]:
    """Joins pairs of repeats that share a member, give or take a `tolerance` of its length."""
    clusters: list[list[Run]] = []

    def holds(cluster: list[Run], run: Run) -> bool:
        slack = max(tolerance * (run[1] - run[0]), 1)
        return any(abs(run[0] - first) <= slack and abs(run[1] - last) <= slack for first, last in cluster)

    for pair in pairs:
        home = next((cluster for cluster in clusters if any(holds(cluster, run) for run in pair)), None)
        if home is None:
            clusters.append(list(pair))
        else:
            home += [run for run in pair if not holds(home, run)]
    return clusters


def explain(clusters: list[list[Run]], edges: Times, *, shortest: float = 4.0) -> list[Section]:
    """Labels the clusters in the order given; what an earlier one took stays its own.

    What none takes is one of a kind.
    """
    owner = np.full(len(edges) - 1, -1)  # each repeat has a number of its own, so that A A stays two sections
    group_of: list[int] = []
    for group, cluster in enumerate(clusters):
        free = [run for run in sorted(cluster) if np.diff(edges)[slice(*run)][owner[slice(*run)] < 0].sum() >= shortest]
        for first, last in free if len(free) > 1 else []:
            owner[first:last][owner[first:last] < 0] = len(group_of)
            group_of.append(group)
    return [
        section._replace(group=group_of[section.group] if section.group >= 0 else len(clusters) + number)
        for number, section in enumerate(sections_of_states(owner, edges, shortest=shortest))
    ]


def first_to_last(clusters: list[list[Run]], edges: Times, *, longest: float = 45.0) -> list[list[Run]]:
    """The order of Dannenberg's greedy explanation.

    A very long repeat would hide the form inside it, so it comes last.
    """

    def rank(cluster: list[Run]) -> tuple[bool, int, int]:
        first, last = min(cluster)
        return edges[last] - edges[first] > longest, int(edges[first] // 4), -len(cluster) * (last - first)

    return sorted(clusters, key=rank)
