"""Node files, and files of points at which to evaluate a solution."""

import unicodedata
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.errors import InputError
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.io.table import AXES, NORMALS, Table, read_table
from drbfpu.io.text import require_decoded

_NODE_LAYOUTS = {
    len(names): names
    for dim in (2, 3)
    for names in (AXES[:dim] + NORMALS[:dim], AXES[:dim] + NORMALS[:dim] + ("part",))
}


@dataclass(frozen=True)
class NodeTable:
    """The rows of a node file, before they are checked as a node set."""

    path: Path
    points: Floats
    normals: Floats | None
    parts: list[str] | None
    lines: list[int]

    def nodes(self) -> Nodes:
        try:
            return Nodes(self.points, self.normals, self.parts, lines=self.lines)
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from None


def read_nodes(path: str | PathLike[str]) -> Nodes:
    """Nodes from a table with columns x, y[, z] and, optionally, nx, ny[, nz] and part.

    Parameters
    ----------
    path : str or path-like
        A text table, such as a CSV file. A node with a normal is on the boundary.

    Returns
    -------
    Nodes

    Examples
    --------
    >>> from pathlib import Path
    >>> rows = ["x,y,nx,ny", "0,0,,", "1,0,1,0", "0,1,0,1", "-1,0,-1,0", "0,-1,0,-1"]
    >>> _ = Path("nodes.csv").write_text("\\n".join(rows))
    >>> nodes = read_nodes("nodes.csv")
    >>> len(nodes), int(nodes.on_boundary.sum())
    (5, 4)
    """
    return read_node_table(Path(path)).nodes()


def read_node_table(path: Path) -> NodeTable:
    table = read_table(path, _NODE_LAYOUTS)
    dim = 3 if "z" in table.columns else 2
    points = np.column_stack([table.numbers(axis) for axis in AXES[:dim]])
    parts = table.columns.get("part")
    _check_parts(table, parts or [])
    return NodeTable(path, points, _normals(table, dim), parts, table.lines)


def _check_parts(table: Table, parts: list[str]) -> None:
    """A mistyped name would pass its nodes on to another condition, unnoticed."""
    spellings: dict[str, str] = {}
    for part in dict.fromkeys(parts):
        try:
            require_decoded(part)
        except InputError as error:
            raise table.error(parts.index(part), str(error)) from None
        plain = " ".join(unicodedata.normalize("NFKC", part).casefold().split()).rstrip(".,;:")
        # Names such as A and a, or Γ and γ, may well be meant to differ.
        if len(plain) > 2 and (twin := spellings.setdefault(plain, part)) != part:
            raise table.error(
                parts.index(part),
                f"the part '{part}' looks like '{twin}' on line {table.lines[parts.index(twin)]}. "
                "Spell them alike, or give them clearly different names.",
            )


def read_points(path: Path, dim: int) -> Floats:
    """Points from a table with columns x, y[, z]."""
    table = read_table(path, {dim: AXES[:dim]})
    if dim == 3 and "z" not in table.columns:
        raise InputError(f"{path} has no column z, but the problem is in 3D. Add it.")
    if dim == 2 and "z" in table.columns and np.nan_to_num(table.numbers("z", True)).any():
        raise InputError(f"{path} has values of z, but the problem is in 2D. Remove that column.")
    return np.column_stack([table.numbers(axis) for axis in AXES[:dim]])


def _normals(table: Table, dim: int) -> Floats | None:
    present = tuple(name for name in NORMALS if name in table.columns)
    if not present:
        return None
    if present != NORMALS[:dim]:
        raise InputError(
            f"{table.path} has the coordinates {', '.join(AXES[:dim])} but the normals "
            f"{', '.join(present)}. Name the columns x, y, nx, ny in 2D, "
            "and x, y, z, nx, ny, nz in 3D."
        )
    normals = np.column_stack([table.numbers(name, optional=True) for name in present])
    empty = np.isnan(normals)
    if (partial := empty.any(axis=1) & ~empty.all(axis=1)).any():
        raise table.error(
            int(partial.argmax()),
            "the normal has an empty component. Give all of them, or none at an interior node.",
        )
    normals[empty] = 0
    lengths = np.linalg.norm(normals, axis=1)
    # Without a header, only their look tells normals from other data, such as z and a value.
    if table.header is None and (odd := (lengths > 0) & (abs(lengths - 1) > 0.01)).any():
        raise table.error(
            int(odd.argmax()),
            "the file has no header, and the columns after the coordinates are not a unit normal. "
            "Add a first line that names the columns, such as x,y,nx,ny.",
        )
    return normals
