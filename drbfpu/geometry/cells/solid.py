"""Cells of a solid domain."""

from collections.abc import Sequence

from drbfpu.geometry.cells.cells import Cells
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.geometry.shapes.domain import Domain


def solid_cells(nodes: Nodes, regions: Sequence[Domain]) -> Cells:
    raise NotImplementedError
