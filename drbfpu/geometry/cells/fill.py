"""The cells of a set of nodes."""

from collections.abc import Sequence

from drbfpu.geometry.cells.cells import Cells
from drbfpu.geometry.cells.plane import plane_cells
from drbfpu.geometry.cells.solid import solid_cells
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.geometry.shapes.domain import Domain


def cells_of(nodes: Nodes, regions: Sequence[Domain] = ()) -> Cells:
    """Cells that follow the nodes' domain, or else their normals, and the regions' borders."""
    return (plane_cells if nodes.dim == 2 else solid_cells)(nodes, regions)
