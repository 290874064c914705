"""A cloud of nodes, with the normals and part names of those on the boundary."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from drbfpu.arrays import Floats, Indices, Mask, as_points
from drbfpu.errors import InputError
from drbfpu.geometry.boundary import Boundary, Creases, Names, unit
from drbfpu.geometry.domain import Domain


class Nodes:
    """Nodes in the plane or in space."""

    points: Floats
    normals: Floats
    parts: Names
    creases: Creases
    rows: Indices
    input_points: Floats
    lines: Indices | None = None
    domain: Domain | None = None
    spacing: float | None = None

    def __init__(
        self,
        points: ArrayLike,
        normals: ArrayLike | None = None,
        parts: ArrayLike | None = None,
        *,
        lines: Sequence[int] | Indices | None = None,
    ) -> None:
        self.input_points = self.points = as_points(points, "nodes")
        self.normals = unit(as_points(0 * self.points if normals is None else normals, "normals"))
        self.parts = np.zeros(len(self), str) if parts is None else np.asarray(parts, str)
        self.rows = np.arange(len(self))
        self.creases = Creases.none(self.dim)

    @classmethod
    def generated(
        cls, domain: Domain, boundary: Boundary, interior: Floats, spacing: float | None
    ) -> "Nodes":
        """The boundary nodes of a domain, then its interior nodes, taken as they are."""
        nodes = cls.__new__(cls)
        nodes.input_points = nodes.points = np.vstack([boundary.points, interior])
        nodes.normals = np.vstack([boundary.normals, np.zeros_like(interior)])
        nodes.parts = np.concatenate([boundary.parts, np.zeros(len(interior), str)])
        nodes.rows = np.arange(len(nodes))
        nodes.creases, nodes.domain, nodes.spacing = boundary.creases, domain, spacing
        return nodes

    @property
    def dim(self) -> int:
        return self.points.shape[1]

    @property
    def on_boundary(self) -> Mask:
        return np.einsum("ij,ij->i", self.normals, self.normals) > 0

    def __len__(self) -> int:
        return len(self.points)

    def __repr__(self) -> str:
        return f"<{len(self):,} nodes in {self.dim}D, {self.on_boundary.sum():,} on the boundary>"

    def from_rows(self, values: ArrayLike, name: str) -> Floats:
        """One value for each node, from one for each input row."""
        values = np.asarray(values, float)
        if values.shape != self.rows.shape:
            raise InputError(f"{name} has shape {values.shape}. Give {len(self.rows)} values.")
        return values

    def to_arrays(self) -> dict[str, Any]:
        """Plain arrays for a file; names are UTF-8 bytes."""
        arrays: dict[str, Any] = {"points": self.points, "normals": self.normals}
        arrays["parts"] = self.parts
        arrays |= {f"crease_{f.name}": getattr(self.creases, f.name) for f in fields(Creases)}
        for key in ("parts", "crease_parts"):
            names, codes = np.unique(arrays[key], return_inverse=True)
            arrays[key] = np.array([name.encode() for name in names], "S")[codes]
        if len(self.rows) != len(self):
            arrays |= {"rows": self.rows, "input_points": self.input_points}
        if self.spacing is not None:
            arrays["spacing"] = self.spacing
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any], domain: Domain | None = None) -> "Nodes":
        """The inverse of `to_arrays`. Nothing is checked again."""
        nodes = cls.__new__(cls)
        nodes.points, nodes.normals = np.asarray(arrays["points"]), np.asarray(arrays["normals"])
        nodes.parts = _decoded(arrays["parts"])
        nodes.creases = Creases(
            np.asarray(arrays["crease_nodes"]),
            np.asarray(arrays["crease_normals"]),
            _decoded(arrays["crease_parts"]),
            np.asarray(arrays["crease_probes"]),
        )
        nodes.rows = np.asarray(arrays.get("rows", np.arange(len(nodes))))
        nodes.input_points = np.asarray(arrays.get("input_points", nodes.points))
        nodes.spacing = float(arrays["spacing"]) if "spacing" in arrays else None
        nodes.domain = domain
        return nodes


def _decoded(stored: ArrayLike) -> Names:
    names, codes = np.unique(stored, return_inverse=True)
    return np.array([n.decode() if isinstance(n, bytes) else n for n in names], str)[codes]
