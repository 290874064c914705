"""What every domain can do."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from drbfpu.arrays import Floats, Mask, as_points
from drbfpu.errors import InputError
from drbfpu.geometry.boundary import Boundary, Names, Spacing
from drbfpu.geometry.curves.outline import Loop, outline_nodes
from drbfpu.geometry.surfaces.edges import edge_nodes
from drbfpu.geometry.surfaces.shells import Edge, Shell
from drbfpu.geometry.surfaces.skin import skin_nodes


@dataclass(frozen=True)
class Operation:
    """How the insides of shapes combine, and whether the later shapes are taken away."""

    name: str
    combine: Callable[[Mask, Mask], Mask]
    sign: int = 1


@dataclass(frozen=True)
class Leaf:
    """A simple shape within a combination; its sign is -1 if it is taken away."""

    shape: "Domain"
    sign: int
    name: str  # for the parts that the shape leaves unnamed


_UNION = Operation("union", np.logical_or)
_INTERSECTION = Operation("intersection", np.logical_and)
_DIFFERENCE = Operation("difference", np.greater, -1)


class Domain(ABC):
    """A bounded region of the plane or of space: any shape, or a combination of shapes.

    `a | b` is the union, `a & b` the intersection and `a - b` the difference.

    Attributes
    ----------
    bounds : array of shape (2, dim)
        The lowest and the highest corner of a box around the domain.
    name : str
        The name of those parts of its boundary that have none of their own.

    Examples
    --------
    >>> from drbfpu import Box, Disk
    >>> plate = Box((0, 0), (4, 2)) - Disk((1, 1), 0.5, name="hole")
    >>> plate.contains([[1, 1], [3, 1]]).tolist()
    [False, True]
    >>> plate.distance([[1, 1], [3, 1]]).tolist()
    [0.5, -1.0]
    """

    bounds: Floats
    name: str = ""
    # What the operators build in each dimension. Those are domains too, so the package sets this.
    combinations: ClassVar[dict[int, Callable[[Operation, "Domain", "Domain"], "Domain"]]] = {}

    @property
    def dim(self) -> int:
        return self.bounds.shape[1]

    @property
    def size(self) -> float:
        """The longest side of the bounds."""
        return float((self.bounds[1] - self.bounds[0]).max())

    @property
    def tolerance(self) -> float:
        """Points nearer to each other than this are the same point."""
        return max(1e-10 * self.size, 4e-15 * float(np.abs(self.bounds).max()))

    @property
    @abstractmethod
    def volume(self) -> float:
        """The volume; in the plane, the area."""

    @property
    @abstractmethod
    def boundary_measure(self) -> float:
        """The area of the boundary; in the plane, its length."""

    def contains(self, points: ArrayLike) -> Mask:
        """Which points are inside. Points on the boundary may fall either way.

        Parameters
        ----------
        points : array of shape (n, dim)
        """
        return self._contains(as_points(points, "points", self.dim))

    def distance(self, points: ArrayLike) -> Floats:
        """The distance to the boundary, negative inside.

        Parameters
        ----------
        points : array of shape (n, dim)
        """
        return self._distance(as_points(points, "points", self.dim))

    def boundary(self, spacing: Spacing, *, even: bool = False) -> Boundary:
        """Nodes on the boundary, with normals, parts and creases.

        The star and the bumpy ball get the paper's nodes, projected from a circle or a sphere,
        unless `even` asks for equal distances.
        """
        if self.dim == 2:
            return outline_nodes(self.loops(), spacing, even, 20 * self.tolerance)
        places = self.shell().candidates(spacing)
        parts = self.parts_at(places.points, places.normals)
        return skin_nodes(self.edge_nodes(spacing), places, parts, spacing, self.bounds)

    def __or__(self, other: "Domain") -> "Domain":
        return self._combined(_UNION, other)

    def __and__(self, other: "Domain") -> "Domain":
        return self._combined(_INTERSECTION, other)

    def __sub__(self, other: "Domain") -> "Domain":
        return self._combined(_DIFFERENCE, other)

    def _combined(self, operation: Operation, other: "Domain") -> "Domain":
        if not isinstance(other, Domain):
            return NotImplemented
        return self.combinations[self.dim](operation, self, other)

    def named(self, name: str) -> Self:
        """The same domain, with this name for the parts of its boundary that have none."""
        twin = copy(self)
        twin.name = self.name or part_name(name)
        return twin

    def leaves(self) -> list[Leaf]:
        """The simple shapes, from left to right."""
        return [Leaf(self, 1, self.name)]

    def loops(self) -> list[Loop]:
        """The closed curves around a plane domain."""
        raise TypeError("Only a plane domain has loops.")

    def shell(self) -> Shell:
        """The surface of a simple solid."""
        raise TypeError("Only a simple solid has a shell.")

    def feet(self, points: Floats) -> Iterator[tuple[Floats, Floats]]:
        """For each face of a simple solid, its nearest points and their normals."""
        raise TypeError("Only a simple solid has faces.")

    def edges(self) -> list[Edge]:
        """The creases of a solid, and the curves where its named parts meet."""
        return self.shell().edges(self.name)

    def parts_at(self, points: Floats, normals: Floats) -> Names:
        """The part of a solid's boundary at points on it that have these normals."""
        return np.full(len(points), self.name)

    def edge_nodes(self, spacing: Spacing) -> Boundary:
        """The nodes on the corners and edges of a solid."""

        def on_face(points: Floats, normals: Floats) -> Mask:
            step = self.tolerance * normals
            return self._contains(points - step) & ~self._contains(points + step)

        return edge_nodes(self.edges(), spacing, self.tolerance, on_face)

    def _check_bounds(self, kind: str) -> None:
        reach = float(np.abs(self.bounds).max())
        if not max(1e-11 * reach, 1e-30) < self.size <= 2 * reach < 1e30:
            raise InputError(
                f"The {kind} has size {self.size:.3g} and coordinates up to {reach:.3g}, which "
                "double precision cannot resolve. Change the units, or move it toward the origin."
            )

    @abstractmethod
    def _distance(self, points: Floats) -> Floats: ...

    def _contains(self, points: Floats) -> Mask:
        return self._distance(points) < 0


def part_name(name: object) -> str:
    """The checked name of a boundary part."""
    if name is not None and not isinstance(name, str):
        raise InputError(f"The name {name!r} of a shape is not text. Put it in quotes.")
    return name or ""
