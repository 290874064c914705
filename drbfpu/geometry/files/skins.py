"""The boundary of a mesh or of a group of its cells, with the names of its boundary groups."""

import re
import warnings
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.errors import InputError, InputWarning, place
from drbfpu.geometry.boundary import Names, first_within, norms
from drbfpu.geometry.files.elements import (
    NONE,
    corners_of,
    middles_of,
    side_numbers,
    sides_of,
    triangles_of,
)
from drbfpu.geometry.files.meshes import DIMENSIONS, Block, read_mesh

# About as many flat triangles stand for the curved sides of second-order solids.
_TRIANGLES = 40_000
# Gmsh adds a set for each curve and surface to an Abaqus file; they yield to the user's groups.
_ENTITY = re.compile(r"(Line|Surface)\d+")


class Skins:
    """The sides of a mesh's cells. Plane cells that leave their plane are the sides of a solid."""

    def __init__(self, path: Path) -> None:
        file = read_mesh(path)
        top = max(DIMENSIONS[block.kind] for block in file.blocks)
        cells = [block for block in file.blocks if DIMENSIONS[block.kind] == top]
        self._points = file.points
        extent = np.ptp(self._points[np.concatenate([b.nodes.ravel() for b in cells])], axis=0)
        flat = extent <= 1e-7 * extent.max()
        if top == 2 and flat[:2].any():
            raise InputError(f"The 2D mesh in {path} is not in the xy-plane. Turn it into that.")
        self.dim = 2 if top == 2 and flat[2] else 3
        merged = first_within(self._points, 1e-10 * extent.max())
        blocks = [replace(block, nodes=merged[block.nodes]) for block in file.blocks]
        self._blocks = [block for block in blocks if DIMENSIONS[block.kind] == top]
        marked = [block for block in blocks if DIMENSIONS[block.kind] == self.dim - 1]
        own = [self._sides(block, top < self.dim) for block in self._blocks]
        named = [sides_of(block, self._points, True)[:, 0] for block in marked]
        self._rows = np.concatenate([sides.reshape(-1, 8) for sides in own])
        numbers = side_numbers(np.concatenate([self._rows, *named]))
        self._numbers = numbers[: len(self._rows)]
        self._owners = np.concatenate([np.full(len(sides), sides.shape[1]) for sides in own])
        self._owners = np.repeat(np.arange(len(self._owners)), self._owners)
        self._cells = _cell_numbers(self._blocks)
        self.regions = _groups(self._blocks) if top == self.dim else {}
        outer = self._outer(np.arange(len(self._cells)))
        if not outer.any():
            raise InputError(f"The cells of {path} have no boundary. Mesh the part again.")
        self._warn_of_seams(path, cells)
        groups = {k: numbers[len(self._rows) + rows] for k, rows in _groups(marked).items()}
        self._parts = np.full(numbers.max() + 1, "", object)
        corners = self._rows[outer, :4]
        for name, nodes in sorted(file.point_groups.items(), key=lambda item: -len(item[1])):
            held = np.isin(corners, [NONE, *merged[nodes]]).all(axis=1)
            if len(nodes) < len(self._points):
                self._parts[self._numbers[outer][held]] = name
        # Of two groups that hold a side, the smaller says more.
        for name in sorted(
            groups, key=lambda name: (not _ENTITY.fullmatch(name), -len(groups[name]))
        ):
            self._parts[groups[name]] = name
        self._steps = self._curved_steps(int(outer.sum()), 1e-7 * extent.max())

    def _sides(self, block: Block, itself: bool) -> Indices:
        sides = sides_of(block, self._points, itself)
        if self.dim == 2:  # counterclockwise
            corners = self._points[corners_of(block)] @ np.array([1, 1j, 0])
            corners -= corners[:, :1]
            backward = (corners.conj() * np.roll(corners, -1, axis=1)).imag.sum(axis=1) < 0
            sides[backward, :, :2] = sides[backward][:, :, [1, 0]]
        return sides

    def _outer(self, cells: Indices) -> Mask:
        """The sides that only one of these cells has. A cell that is listed twice counts once."""
        chosen = np.zeros(len(self._cells), bool)
        chosen[cells[np.unique(self._cells[cells], return_index=True)[1]]] = True
        held = chosen[self._owners] & (self._rows[:, 0] != self._rows[:, 1 : self.dim].T).any(
            axis=0
        )
        return held & (np.bincount(self._numbers, held)[self._numbers] == 1)

    def _warn_of_seams(self, path: Path, unmerged: list[Block]) -> None:
        sides = np.concatenate([sides_of(b, self._points).reshape(-1, 8) for b in unmerged])
        if len(sides) == len(self._rows) and self.dim == DIMENSIONS[unmerged[0].kind]:
            before = side_numbers(sides)
            joined = np.bincount(before)[before] < np.bincount(self._numbers)[self._numbers]
            if joined.any():
                warnings.warn(
                    f"Cells of {path} touch without sharing their nodes, as at "
                    f"{place(self._points[sides[joined][0, 0]])}. They were joined; if a slit is "
                    "meant, give it a width.",
                    InputWarning,
                    stacklevel=4,
                )

    def _curved_steps(self, count: int, tolerance: float) -> int:
        """Into how many flat pieces the edges of solids are cut: the same for every region."""
        quads = self._rows[:, 3] != NONE
        for rows in (self._rows[quads], self._rows[~quads]):
            if len(rows := rows[rows[:, 4] != NONE]):
                corners, middles = middles_of(rows, self._points)
                if norms(2 * middles - corners - np.roll(corners, -1, axis=1)).max() > tolerance:
                    return 4 if 16 * count * (4 if quads.any() else 1) < _TRIANGLES else 2
        return 1

    def around(self, region: str | None = None) -> tuple[Floats, Names]:
        """Triangles (n, 3, 3), or the start, middle and end of sides (n, 3, 2); and their parts."""
        outer = self._outer(np.arange(len(self._cells)) if region is None else self.regions[region])
        sides, parts = self._rows[outer], self._parts[self._numbers[outer]].astype(str)
        if self.dim == 2:
            ends, middles = middles_of(sides, self._points[:, :2])
            return np.stack([ends[:, 0], middles[:, 0], ends[:, 1]], axis=1), parts
        triangles, owners = triangles_of(sides, self._points, self._steps)
        return triangles, parts[owners]


def _cell_numbers(blocks: list[Block]) -> Indices:
    """Equal numbers for cells with the same corners: Gmsh 2.2 lists one for each of its groups."""
    corners = [np.sort(corners_of(block)) for block in blocks]
    table = np.concatenate([np.pad(c, ((0, 0), (8 - c.shape[1], 0)), "edge") for c in corners])
    return np.unique(table, axis=0, return_inverse=True)[1].ravel()


def _groups(blocks: list[Block]) -> dict[str, Indices]:
    """The cells of each name, counted through all blocks."""
    found, first = defaultdict(list), 0
    for block in blocks:
        for name, rows in block.groups.items():
            found[name].append(first + rows)
        first += len(block.nodes)
    return {name: np.concatenate(rows) for name, rows in found.items()}
