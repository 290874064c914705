"""Files for ParaView."""

from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np

from drbfpu.arrays import Floats
from drbfpu.drivers.solution import Answer
from drbfpu.io.cells import display_cells


def write_vtu(path: Path, solution: Answer, stage: Callable[[Path], Path]) -> None:
    """The final state; for a transient run also every frame, and a .pvd file that lists them.

    `stage` gives the place at which to write a file.
    """
    nodes = solution.nodes
    points = np.pad(nodes.points, [(0, 0), (0, 3 - nodes.dim)])
    cells = [("triangle" if nodes.dim == 2 else "tetra", display_cells(nodes))]

    def write(file: Path, values: Floats) -> None:
        meshio.Mesh(points, cells, point_data={"u": values}).write(stage(file), "vtu")

    write(path, solution.values)
    if solution.times is None or solution.frames is None:
        return
    root = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    collection = ElementTree.SubElement(root, "Collection")
    for index, (time, values) in enumerate(zip(solution.times, solution.frames, strict=True)):
        frame = path.with_name(f"{path.stem}_{index:04}.vtu")
        write(frame, values)
        ElementTree.SubElement(collection, "DataSet", timestep=repr(float(time)), file=frame.name)
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(stage(path.with_suffix(".pvd")), "utf-8", True)
