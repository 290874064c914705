"""A solid cut up by regions, as one combination whose faces are the boundary and the interfaces."""

from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.geometry.shapes.combination import Combination, Operation, _within
from drbfpu.geometry.shapes.domain import Domain
from drbfpu.geometry.shapes.solid_combination import SolidCombination

_CUT = Operation("partition", lambda inside, _: inside)


class Partition(SolidCombination):
    """The first operand, cut by the others. Its faces part two zones, and face the higher."""

    @classmethod
    def of(cls, domain: Domain, regions: Sequence[Domain]) -> Domain:
        return reduce(lambda whole, region: cls(_CUT, whole, region), regions, domain)

    def zones(self, points: Floats) -> Indices:
        """The first region that holds each point; then the rest of the domain, then outside."""
        nudged = self._nudged(points)
        return -self._evaluate(_within(leaf.shape, nudged) for leaf in self.leaves())

    def _evaluate(self, memberships: Iterator[Mask]) -> Indices:  # type: ignore[override]
        return -_zones(
            [
                shape._evaluate(memberships)
                if isinstance(shape, Combination)
                else next(memberships)
                for shape in self.operands
            ]
        )

    def _contains(self, points: Floats) -> Mask:
        return self.operands[0]._contains(points)

    def _extremes(self) -> Floats:
        return self.operands[0].bounds


def _zones(insides: list[Mask]) -> Indices:
    first = np.argmax([*insides[1:], np.ones_like(insides[0])], axis=0)
    return np.where(insides[0], first, len(insides))
