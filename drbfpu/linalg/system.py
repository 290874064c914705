"""The discrete system of a problem."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from drbfpu.arrays import Floats, Indices, Mask

EQUATION = -1


@dataclass(frozen=True)
class Rows:
    """What each row of a system imposes, and where."""

    points: Floats
    normals: Floats
    conditions: Indices  # the index of a boundary condition, or EQUATION
    nodes: Indices  # the node at the row's point, or -1

    @property
    def of_equation(self) -> Mask:
        return self.conditions == EQUATION


class LowOrder(NamedTuple):
    """The system with hats as trial functions and no values given, for a preconditioner."""

    matrix: csr_array
    mass: csr_array
    width: int = 1  # unknowns at a point
    displacements: int = 0  # among those
    definite: bool = True  # nothing but diffusion and decay


@dataclass(frozen=True, eq=False)
class System:
    """matrix @ u = rhs, or in time mass @ du/dt + matrix @ u = rhs.

    The unknowns are the values at `points`: `node_count` nodes, then ghosts. Row i belongs to
    unknown i, and a ghost's row is the boundary condition at its node. Overtesting adds more rows.
    The weak form has no ghosts, and repeats a point for each of its unknowns.
    """

    matrix: csr_array
    rhs: Floats
    points: Floats
    node_count: int
    rows: Rows
    mass: csr_array
    method: dict[str, Any] = field(default_factory=dict)
    work: dict[str, float] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)
    low_order: LowOrder | None = None

    def shifted(self, rate: float) -> "System":
        """The system whose matrix has `rate` × the mass added."""
        low = self.low_order
        low = low and low._replace(matrix=low.matrix + rate * low.mass)
        return replace(self, matrix=self.matrix + rate * self.mass, low_order=low)

    def to_arrays(self) -> dict[str, Any]:
        """Plain arrays for a file."""
        arrays: dict[str, Any] = {"rhs": self.rhs, "points": self.points}
        matrices = {"": self.matrix, "mass_": self.mass}
        if low := self.low_order:
            matrices |= {"low_": low.matrix, "low_mass_": low.mass}
            arrays["low_kind"] = np.array(low[2:])
        for prefix, matrix in matrices.items():
            arrays |= {prefix + key: getattr(matrix, key) for key in ("data", "indices", "indptr")}
        arrays |= {f"row_{f.name}": getattr(self.rows, f.name) for f in fields(Rows)}
        arrays |= {"node_count": self.node_count, "shape": np.array(self.matrix.shape)}
        notes = {"method": self.method, "work": self.work, "seconds": self.seconds}
        return arrays | {key: json.dumps(note, default=_plain) for key, note in notes.items()}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> "System":
        """The inverse of `to_arrays`."""
        matrix, mass, *low = (
            csr_array(
                tuple(arrays[prefix + key] for key in ("data", "indices", "indptr")),
                shape=tuple(arrays["shape"]),
            )
            for prefix in ("", "mass_", "low_", "low_mass_")
            if f"{prefix}data" in arrays
        )
        rows = Rows(*(arrays[f"row_{f.name}"] for f in fields(Rows)))
        notes = [json.loads(arrays[key]) for key in ("method", "work", "seconds")]
        count = int(arrays["node_count"])
        system = cls(matrix, arrays["rhs"], arrays["points"], count, rows, mass, *notes)
        if low:
            return replace(system, low_order=LowOrder(*low, *arrays["low_kind"].tolist()))
        return system


def _plain(number: np.generic) -> Any:
    return number.item()
