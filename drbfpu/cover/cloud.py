"""The trial points, and the searches that find a patch's share of them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices
from drbfpu.cover.walls import Walls
from drbfpu.geometry.groups import Groups, starts_of
from drbfpu.runtime import in_chunks

# A point that rounding puts just outside a rim counts as on it.
RIM = 1 + 1e-12


def search_tree(points: Floats) -> KDTree:
    """A tree that is quick to build."""
    return KDTree(points, leafsize=24, balanced_tree=False, compact_nodes=False)


def nearest(tree: KDTree, points: Floats, count: int) -> tuple[Floats, Indices]:
    """For each point, the distance to the last of its `count` nearest, and all their indices."""
    radii, table = np.empty(len(points)), np.empty((len(points), count), np.int32)

    def search(start: int, stop: int) -> None:
        distance, index = tree.query(points[start:stop], count)
        radii[start:stop] = distance.reshape(-1, count)[:, -1]
        table[start:stop] = index.reshape(-1, count)

    in_chunks(search, np.full(len(points), 1500.0 * (count + 3)))
    return radii, table


def within(tree: KDTree, centres: Floats, radii: Floats) -> Groups:
    """The tree's points in each ball, rim included."""
    sizes, pieces = np.empty(len(centres), np.int64), {}
    # Far from the origin, the rounding of the coordinates outweighs that of the distance.
    reach = RIM * radii + 2 * np.spacing(np.abs(centres).max(axis=1))

    def search(start: int, stop: int) -> None:
        found = tree.query_ball_point(centres[start:stop], reach[start:stop])
        sizes[start:stop] = list(map(len, found))
        pieces[start] = np.fromiter(chain.from_iterable(found), np.int32, sizes[start:stop].sum())

    in_chunks(search, np.full(len(centres), 4e5))
    items = np.concatenate([np.empty(0, np.int32), *(pieces[start] for start in sorted(pieces))])
    return Groups(starts_of(sizes), items)


@dataclass(frozen=True)
class Cloud:
    """Nodes, then ghosts. Where there are walls, each point is seen at its site, in the domain."""

    points: Floats
    sites: Floats
    walls: Walls | None = None

    @cached_property
    def tree(self) -> KDTree:
        return search_tree(self.points)

    def sites_of(self, points: Floats) -> Floats:
        """The sites of other points."""
        return self.walls.sites(points) if self.walls else points

    def patches(self, centres: Floats, sites: Floats, count: int) -> tuple[Floats, Groups]:
        """The radii and members of patches of the `count` nearest points that each centre sees."""
        count = min(count, len(self.points))
        radii, table = nearest(self.tree, centres, count)
        table.sort(axis=1)
        members = Groups.from_table(table)
        if not self.walls or not len(walled := self.walls.near(centres, radii)):
            return radii, members
        found = []
        for patch in walled:
            for wider in (1, 3, 9, 27):
                ranks = list(range(1, min(wider * count, len(self.points)) + 1))
                distance, near = self.tree.query(centres[patch], ranks)
                seen = np.flatnonzero(~self.walls.hidden(sites[patch], self.sites[near]))[:count]
                if len(seen) == count:
                    break
            radii[patch] = distance[seen].max(initial=distance[0])
            found.append(np.sort(near[seen]).astype(np.int32))
        sizes = np.array([len(group) for group in found])
        return radii, members.replaced(walled, Groups(starts_of(sizes), np.concatenate(found)))
