# SPDX-License-Identifier: GPL-3.0-or-later
"""Connected parts and chains of graphs that are given by pairs of nodes."""

from collections import defaultdict

import numpy as np

from .arrays import Array


def keys(pairs: Array) -> Array:
    """A number for each pair, whatever the order of its nodes."""
    return np.asarray(pairs.min(axis=1).astype(np.int64) << 32 | pairs.max(axis=1))


def rows_among(pairs: Array, wanted: Array) -> Array:
    """The row of `pairs` that has each of the `wanted` pairs, or -1."""
    known, sought = keys(pairs), keys(wanted)
    order = known.argsort()
    rows = order[np.searchsorted(known, sought, sorter=order).clip(max=len(known) - 1)]
    return np.where(known[rows] == sought, rows, -1)


def components(count: int, pairs: Array) -> Array:
    """The least node of each node's part, by hooking and pointer jumping (Shiloach and Vishkin, 1982)."""
    labels = np.arange(count)
    while len(pairs := pairs[labels[pairs[:, 0]] != labels[pairs[:, 1]]]):
        np.minimum.at(labels, labels[pairs].max(axis=1), labels[pairs].min(axis=1))
        while (labels[labels] != labels).any():
            labels = labels[labels]
    return labels


def chains(pairs: Array) -> list[Array]:
    """The nodes along each run of pairs between ends and junctions. A closed run ends with its first node."""
    neighbours = defaultdict(list)
    for first, second in pairs.tolist():
        neighbours[first].append(second)
        neighbours[second].append(first)
    ends = {node for node, around in neighbours.items() if len(around) != 2}
    found = []
    for start in [*sorted(ends), *neighbours]:
        while neighbours[start]:
            chain = [start]
            while len(chain) == 1 or (chain[-1] not in ends and neighbours[chain[-1]]):
                chain.append(neighbours[chain[-1]].pop())
                neighbours[chain[-1]].remove(chain[-2])
            found.append(np.array(chain))
    return found
