"""Unions, intersections and differences of domains.

Whether a piece of a shape's boundary survives is decided by looking just inside and just outside
it. Faces that touch or coincide therefore need no case of their own.
"""

from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property, reduce

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.errors import InputError
from drbfpu.geometry.sequences import halton
from drbfpu.geometry.shapes.domain import Domain, Leaf, Operation

_SLANT = np.array([0.7548776662466927, 0.5698402909980532, 0.3247179572447460])


class Combination(Domain):
    """Shapes combined from left to right by one operation."""

    def __init__(self, operation: Operation, first: Domain, second: Domain) -> None:
        if first.dim != second.dim:
            raise InputError(
                f"The {operation.name} mixes a {first.dim}D shape with a {second.dim}D shape. "
                "Combine shapes of one dimension."
            )
        self.operation = operation
        self.operands: list[Domain] = [first, second]
        if isinstance(first, Combination) and first.operation == operation and not first.name:
            self.operands = [*first.operands, second]
        shapes = [leaf.shape for leaf in self.leaves()]
        self._dim, self._tolerance = first.dim, max(shape.tolerance for shape in shapes)
        # The boundary is worked out at first use, unless it must show that anything is left.
        low, high = shapes[0].bounds
        if not self._contains(low + (high - low) * halton(np.arange(1, 65), self.dim)).any():
            _ = self.bounds

    @property
    def dim(self) -> int:
        return self._dim

    @property
    def tolerance(self) -> float:
        return self._tolerance

    @cached_property
    def bounds(self) -> Floats:  # type: ignore[override]
        extremes = self._extremes()
        if not len(extremes):
            raise InputError(
                f"The {self.operation.name} of the shapes is empty. "
                "Check their positions, their sizes and their order."
            )
        return np.array([extremes.min(axis=0), extremes.max(axis=0)])

    @abstractmethod
    def _extremes(self) -> Floats:
        """Points whose bounds are the domain's."""

    def leaves(self) -> list[Leaf]:
        found = []
        for i, operand in enumerate(self.operands):
            sign = self.operation.sign if i else 1
            for leaf in operand.leaves():
                found.append(Leaf(leaf.shape, sign * leaf.sign, leaf.name or self.name))
        return found

    def owners(self, points: Floats, normals: Floats) -> Indices:
        """The first leaf whose face bounds the domain at each point with that normal, or -1."""
        step = 5 * self.tolerance * normals
        points = self._nudged(points)
        probes, count = np.vstack([points - step, points + step]), len(points)
        owners = np.full(count, -1)

        def memberships() -> Iterator[Mask]:
            for i, leaf in enumerate(self.leaves()):
                inside = _within(leaf.shape, probes)
                behind, ahead = (inside[:count], inside[count:])[:: leaf.sign]
                owners[behind & ~ahead & (owners < 0)] = i
                yield inside

        inside = self._evaluate(memberships())
        return np.where(inside[:count] > inside[count:], owners, -1)

    def _evaluate(self, memberships: Iterator[Mask]) -> Mask:
        return reduce(
            self.operation.combine,
            (
                shape._evaluate(memberships)
                if isinstance(shape, Combination)
                else next(memberships)
                for shape in self.operands
            ),
        )

    def _contains(self, points: Floats) -> Mask:
        nudged = self._nudged(points)
        return self._evaluate(_within(leaf.shape, nudged) for leaf in self.leaves())

    def _nudged(self, points: Floats) -> Floats:
        """Off any face that two shapes share, where they would disagree by rounding."""
        return points + 3 * self.tolerance * _SLANT[: self.dim]


def _within(shape: Domain, points: Floats) -> Mask:
    inside = np.ones(len(points), bool)
    for column, (low, high) in zip(points.T, shape.bounds.T, strict=True):
        inside &= (column >= low) & (column <= high)
    if inside.any():
        inside[inside] = shape._contains(points[inside])
    return inside
