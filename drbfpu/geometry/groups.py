"""Lists of indices of unequal length, stored end to end."""

from typing import NamedTuple

import numpy as np

from drbfpu.arrays import Indices
from drbfpu.compiling import njit


def starts_of(sizes: Indices) -> Indices:
    """Where each group starts, and where the last one ends."""
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=starts[1:])
    return starts


class Groups(NamedTuple):
    """Group g is `items[starts[g]:starts[g + 1]]`."""

    starts: Indices
    items: Indices

    @classmethod
    def from_table(cls, table: Indices) -> "Groups":
        """One group for each row."""
        starts = np.arange(len(table) + 1, dtype=np.int64) * table.shape[1]
        return cls(starts, np.ascontiguousarray(table, np.int32).ravel())

    @property
    def sizes(self) -> Indices:
        return np.diff(self.starts)

    @property
    def owners(self) -> Indices:
        """The group of each item."""
        return np.repeat(np.arange(len(self.starts) - 1), self.sizes)

    def take(self, groups: Indices) -> "Groups":
        """The chosen groups, in the order given."""
        sizes = self.sizes[groups]
        starts = starts_of(sizes)
        shifts = np.repeat(self.starts[groups] - starts[:-1], sizes)
        return Groups(starts, self.items[shifts + np.arange(starts[-1])])

    def extended(self, other: "Groups") -> "Groups":
        """These groups, then the others."""
        starts = np.concatenate([self.starts, self.starts[-1] + other.starts[1:]])
        return Groups(starts, np.concatenate([self.items, other.items]))

    def replaced(self, groups: Indices, other: "Groups") -> "Groups":
        """A copy in which the chosen groups are those of `other`."""
        source = np.arange(len(self.starts) - 1)
        source[groups] = len(source) + np.arange(len(groups))
        return self.extended(other).take(source)


@njit(cache=True, nogil=True)
def _sort_by(keys: Indices, starts: Indices) -> Indices:
    """A stable counting sort."""
    order, cursor = np.empty(len(keys), np.int64), starts.copy()
    for i in range(len(keys)):
        order[cursor[keys[i]]] = i
        cursor[keys[i]] += 1
    return order


def group_by(keys: Indices, count: int) -> Groups:
    """For each key below `count`, the positions at which it occurs."""
    starts = starts_of(np.bincount(keys, minlength=count))
    return Groups(starts, _sort_by(keys.astype(np.int64, copy=False), starts))
