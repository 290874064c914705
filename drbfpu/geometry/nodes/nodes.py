"""A cloud of nodes, with the normals and part names of those on the boundary."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.errors import InputError, InputWarning, place
from drbfpu.geometry.boundary import Boundary, Creases, Names, norms
from drbfpu.geometry.nodes import cleaning
from drbfpu.geometry.shapes.domain import Domain


class Nodes:
    """Nodes in the plane or in space.

    With a warning, duplicates are merged and inward normals turned around; `rows` gives the node
    of each input row.

    Parameters
    ----------
    points : (N, d) array
    normals : (N, d) array, optional
        Outward, and zero at interior nodes. They are scaled to length one.
    parts : (N,) array of str, optional
        Names of pieces of the boundary.
    lines : sequence of int, optional
        The rows' lines in a file, for messages.

    Examples
    --------
    >>> rim = [[1, 0], [0, 1], [-1, 0], [0, -1]]
    >>> Nodes([*rim, [0, 0]], normals=[*rim, [0, 0]]).on_boundary.tolist()
    [True, True, True, True, False]
    """

    points: Floats
    normals: Floats
    parts: Names
    creases: Creases
    rows: Indices
    input_points: Floats
    _names = cleaning.RowNames()
    domain: Domain | None = None
    spacing: float | None = None
    request: dict[str, Any] | None = None  # the count, spacing, kind and seed that generated them

    def __init__(
        self,
        points: ArrayLike,
        normals: ArrayLike | None = None,
        parts: ArrayLike | None = None,
        *,
        lines: Sequence[int] | Indices | None = None,
    ) -> None:
        from drbfpu.geometry.nodes.duplicates import representatives

        self._names = names = cleaning.RowNames(None if lines is None else np.asarray(lines))
        self.input_points = given = cleaning.checked_table(points, "nodes", names)
        directions = cleaning.unit_normals(normals, given, names)
        labels = cleaning.part_names(parts, len(given))
        leaders = representatives(given, directions, labels, names)
        kept, self.rows = np.unique(leaders, return_inverse=True)
        self.points, self.parts = given[kept], labels[kept]
        self.parts[self.rows[labels != ""]] = labels[labels != ""]
        cleaning.require_spread(self.points)
        if len(kept) < len(given):
            copy = int(np.argmax(leaders != np.arange(len(given))))
            warnings.warn(
                f"{len(given) - len(kept):,} duplicate or nearly duplicate nodes were merged, the "
                f"first in {names(leaders[copy], copy)} at {place(given[copy])}.",
                InputWarning,
                stacklevel=2,
            )
        self.normals = cleaning.outward(self.points, directions[kept], kept, names)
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
        try:
            if np.iscomplexobj(values):
                raise TypeError("complex values")
            given: Floats = np.ma.filled(np.ma.asarray(values, float), np.nan)
        except (TypeError, ValueError):
            raise InputError(f"The {name} is not an array of real numbers. Give one.") from None
        if given.shape not in (self.rows.shape, (len(self.rows), 1)):
            raise InputError(
                f"The lengths are unequal: the {name} has shape {given.shape}, and there are "
                f"{len(self.rows):,} nodes. Give one value for each."
            )
        given = given.ravel()
        if len(given) == len(self):
            return given
        gaps = norms(self.input_points - self.points[self.rows])
        order = np.lexsort((gaps, self.rows))
        leaders = order[np.searchsorted(self.rows[order], np.arange(len(self)))]
        # Near copies may differ by what a function of this range can change between them.
        finite = given[np.isfinite(given)] if np.isfinite(given).any() else np.zeros(1)
        spacing = np.ptp(self.points, axis=0).max() / len(self) ** (1 / self.dim)
        slack = np.ptp(finite) * (1e-6 + gaps / spacing) + 1e-12 * np.abs(finite).max()
        agree = np.isclose(given, given[leaders[self.rows]], rtol=0, atol=slack, equal_nan=True)
        if not agree.all():
            row = int(agree.argmin())
            other = leaders[self.rows[row]]
            raise InputError(
                f"The nodes in {self._names(other, row)} are the same point "
                f"{place(self.input_points[row])}, but the {name} has the conflicting values "
                f"{given[other]:.10g} and {given[row]:.10g} there. Remove one, or make them agree."
            )
        return given[leaders]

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
