"""The trial points, and the searches that find a patch's share of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.cover.walls import Walls
from drbfpu.geometry.groups import Groups, starts_of
from drbfpu.geometry.neighbours import PointTree


@dataclass(frozen=True)
class Cloud:
    """Nodes, then ghosts. Where there are walls, each point is seen at its site, in the domain."""

    points: Floats
    sites: Floats
    walls: Walls | None = None

    @cached_property
    def tree(self) -> PointTree:
        return PointTree(self.points)

    def sites_of(self, points: Floats) -> Floats:
        """The sites of other points."""
        return self.walls.sites(points) if self.walls else points

    def patches(self, centres: Floats, sites: Floats, count: int) -> tuple[Floats, Groups]:
        """The radii and members of patches of the `count` nearest points that each centre sees."""
        distances, table = self.tree.nearest(centres, count)
        radii, count = distances[:, -1].copy(), table.shape[1]
        table.sort(axis=1)
        members = Groups.from_table(table)
        if not self.walls or not len(walled := self.walls.near(centres, radii)):
            return radii, members
        found = []
        for patch in walled:
            for wider in (1, 3, 9, 27):
                (distance,), (near,) = self.tree.ranked(centres[[patch]], wider * count)
                seen = np.flatnonzero(~self.walls.hidden(sites[patch], self.sites[near]))[:count]
                if len(seen) == count:
                    break
            radii[patch] = distance[seen].max(initial=distance[0])
            found.append(np.sort(near[seen]).astype(np.int32))
        sizes = np.array([len(group) for group in found])
        return radii, members.replaced(walled, Groups(starts_of(sizes), np.concatenate(found)))
