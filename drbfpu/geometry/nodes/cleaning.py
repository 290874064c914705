"""Checks and repairs of the arrays that users give as nodes."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from drbfpu.arrays import Floats, Indices, as_points
from drbfpu.errors import InputError, InputWarning, place
from drbfpu.geometry.boundary import Names, require_count, unit


@dataclass(frozen=True)
class RowNames:
    """What messages call input rows: their lines in a file, or else their indices."""

    lines: Indices | None = None

    def __call__(self, *rows: int) -> str:
        word = "row" if self.lines is None else "line"
        numbers = sorted(rows if self.lines is None else self.lines[list(rows)])
        text = f"{word}{'s' * (len(rows) > 1)} {' and '.join(map(str, numbers))}"
        return text + " (counted from 0)" * (self.lines is None)


def checked_table(values: ArrayLike, name: str, names: RowNames) -> Floats:
    """A private copy of finite vectors, one for each row."""
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(np.ma.asarray(values, float), np.nan)
    if names.lines is not None:
        if len(table := np.asarray(values, float)) != len(names.lines):
            raise unequal(name, len(table), len(names.lines))
        if len(bad := np.nonzero(~np.isfinite(table))[0]):
            raise InputError(
                f"{len(set(bad))} of the {name} hold NaN or infinity, the first in "
                f"{names(bad[0])}. Remove or correct them."
            )
    table = as_points(values, name).copy()
    require_count(len(table))
    return table


def unequal(name: str, given: int, count: int) -> InputError:
    return InputError(
        f"The lengths are unequal: {given:,} {name} for {count:,} nodes. Give one for each node."
    )


def unit_normals(normals: ArrayLike | None, points: Floats, names: RowNames) -> Floats:
    if normals is None:
        return np.zeros_like(points)
    table = checked_table(normals, "normals", names)
    if len(table) != len(points):
        raise unequal("normals", len(table), len(points))
    if table.shape != points.shape:
        raise InputError(
            f"The nodes have {points.shape[1]} coordinates, and the normals {table.shape[1]}. "
            "Give both in the same dimension."
        )
    largest = np.abs(table).max(axis=1, keepdims=True)
    # Beside real normals, rounding noise is the zero of an interior node.
    real = largest > 1e-13 * largest.max(initial=0)
    return unit(np.divide(table, largest, out=np.zeros_like(table), where=real))


def part_names(parts: ArrayLike | None, count: int) -> Names:
    if parts is None:
        return np.zeros(count, str)
    given = np.asarray(parts, object)
    if given.shape != (count,):
        raise unequal("parts", given.size, count)
    return np.array([_text(part) for part in given], str)


def _text(part: object) -> str:
    if isinstance(part, float):  # a numeric column with gaps
        return "" if np.isnan(part) else f"{part:.15g}"
    return "" if part is None else part.decode() if isinstance(part, bytes) else str(part)


def require_spread(points: Floats) -> None:
    """Refuse nodes that do not span their space."""
    count, dim = points.shape
    if count <= dim:
        raise InputError(f"Too few nodes: {count} distinct ones cannot span {dim}D. Give more.")
    centred = points - points[0]
    centred = (centred - centred.mean(axis=0)) / np.abs(centred).max()
    widths = np.ptp(centred @ np.linalg.eigh(centred.T @ centred)[1], axis=0)
    rank = np.sum(widths > 1e-5 * widths.max())
    if rank == 1:
        raise InputError(
            f"All {count:,} nodes lie on a line (they are collinear). "
            f"Give nodes that fill a region in {dim}D."
        )
    if rank < dim:
        raise InputError(
            f"All {count:,} nodes lie in a plane (they are coplanar). "
            "For a plane problem, give two coordinates for each node."
        )


def outward(points: Floats, normals: Floats, source: Indices, names: RowNames) -> Floats:
    """The normals, with those that point inward turned around. `source` is each node's row."""
    from drbfpu.geometry.nodes.orientation import inward_normals

    inward, doubtful = inward_normals(points, normals)
    if inward.any():
        first, total = int(inward.argmax()), int(normals.any(axis=1).sum())
        fault = (
            f"{inward.sum():,} of the {total:,} normals point inward, "
            f"the first in {names(source[first])} at {place(points[first])}."
        )
        if doubtful.any():
            raise InputError(
                f"{fault} For {doubtful.sum():,} more, such as the one at "
                f"{place(points[doubtful][0])}, the nodes do not show which side is inside. "
                "Make every normal point out of the domain."
            )
        warnings.warn(f"{fault} They were turned around.", InputWarning, stacklevel=3)
    return np.where(inward[:, None], 0.0 - normals, normals)
