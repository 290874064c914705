"""Quadrature on simplices, which are cut into pieces where the data call for it."""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask


class Rule(NamedTuple):
    """Points in barycentric coordinates, and weights that sum to 1."""

    hats: Floats
    shares: Floats


@cache
def rule(dim: int, degree: int) -> Rule:
    """Gauss's rule on a line, else that of Xiao and Gimbutas (2010). All weights are positive."""
    points: np.ndarray
    weights: np.ndarray
    if dim == 1:
        points, weights = np.polynomial.legendre.leggauss(degree // 2 + 1)
    else:
        from modepy import XiaoGimbutasSimplexQuadrature

        table = XiaoGimbutasSimplexQuadrature(min(degree, 15 if dim == 3 else 50), dim)
        points, weights = table.nodes, table.weights
    later = (np.atleast_2d(points).T + 1) / 2
    return Rule(np.column_stack([1 - later.sum(axis=1), later]), weights / weights.sum())


class Pieces(NamedTuple):
    """Piece i is a part of the simplex `parents[i]`, with the corners `shapes[kinds[i]]` in it.

    Kind 0 is the whole simplex.
    """

    parents: Indices
    kinds: Indices
    shapes: Floats
    shares: Floats  # of the parent, for each kind

    @classmethod
    def whole(cls, parents: Indices, corners: int) -> "Pieces":
        return cls(parents, np.zeros(len(parents), np.int64), np.eye(corners)[None], np.ones(1))

    def take(self, chosen: Indices | Mask | slice) -> "Pieces":
        return self._replace(parents=self.parents[chosen], kinds=self.kinds[chosen])

    def sample(self, rule: Rule) -> tuple[Indices, Floats, Floats]:
        """The parent of each point of the rule on each piece, its hats there, and its share."""
        hats = np.tile(rule.hats, (len(self.kinds), 1, 1))
        cut = np.flatnonzero(self.kinds)
        hats[cut] = rule.hats @ self.shapes[self.kinds[cut]]
        shares = np.outer(self.shares[self.kinds], rule.shares).ravel()
        return (
            np.repeat(self.parents, len(rule.shares)),
            hats.reshape(len(shares), rule.hats.shape[1]),
            shares,
        )


def subdivided(
    pieces: Pieces, corners: Callable[[Indices], Floats], roughness: Callable[[Pieces], Floats],
    budget: int,
) -> Pieces:  # fmt: skip
    """Halve the longest edge of each piece whose roughness exceeds 1, again and again.

    `corners` gives the coordinates of parents. The result keeps the order of the parents.
    """
    rank, done = np.arange(len(pieces.parents)), []
    pairs = np.array(list(combinations(range(pieces.shapes.shape[1]), 2)))
    for _ in range(24 * (pieces.shapes.shape[1] - 1)):
        score = roughness(pieces)
        rough = np.flatnonzero(score > 1)
        # Half of what is left, so that the deepest troubles are not starved by the widest.
        rough = rough[np.argsort(-score[rough], kind="stable")[: budget // 2]]
        if not len(rough):
            break
        smooth = np.ones(len(rank), bool)
        smooth[rough], budget = False, budget - len(rough)
        done.append((rank[smooth], pieces.parents[smooth], pieces.kinds[smooth]))
        shapes, every = pieces.shapes[pieces.kinds[rough]], np.arange(len(rough))
        ends = (shapes @ corners(pieces.parents[rough]))[:, pairs]
        a, b = pairs[((ends[:, :, 0] - ends[:, :, 1]) ** 2).sum(axis=2).argmax(axis=1)].T
        halves = np.repeat(shapes[:, None], 2, axis=1)
        halves[every, 0, a] = halves[every, 1, b] = (shapes[every, a] + shapes[every, b]) / 2
        rank = np.repeat(rank[rough], 2)
        pieces = Pieces(
            np.repeat(pieces.parents[rough], 2),
            len(pieces.shares) + np.arange(len(rank)),
            np.concatenate([pieces.shapes, halves.reshape(-1, *shapes.shape[1:])]),
            np.concatenate([pieces.shares, np.repeat(pieces.shares[pieces.kinds[rough]] / 2, 2)]),
        )
    if not done:
        return pieces
    rank, parents, kinds = map(np.concatenate, zip(*done, (rank, *pieces[:2]), strict=True))
    return Pieces(parents, kinds, *pieces[2:]).take(np.argsort(rank, kind="stable"))
