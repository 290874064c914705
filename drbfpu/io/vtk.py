"""Files for ParaView."""

from collections.abc import Callable
from copy import copy
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats
from drbfpu.drivers.solution import Answer
from drbfpu.io.cells import displacements, extended, on_cells


def write_vtu(path: Path, solution: Answer, stage: Callable[[Path], Path]) -> None:
    """The final state; for a transient run also every frame, and a .pvd file that lists them.

    `stage` gives the place at which to write a file.
    """
    simplices, final = on_cells(solution)
    cells = [("triangle" if simplices.dim == 2 else "tetra", simplices.corners)]
    points, materials = _in_space(simplices.points), {"material": [simplices.regions + 1]}
    estimate = {}
    if (errors := solution.errors) is not None:
        if len(added := simplices.points[len(errors) :]):
            errors = np.append(errors, errors[KDTree(solution.nodes.points).query(added)[1]])
        estimate["error_estimate"] = errors

    def write(file: Path, state: Floats, time: float | None) -> None:
        arrays = dict(zip(solution.names, state.T, strict=False))
        for name, array in (_derived(solution, state, time) | estimate).items():
            arrays[name + "_" * (name in arrays)] = array  # an unknown keeps its name
        meshio.Mesh(points, cells, arrays, materials).write(stage(file), "vtu")

    write(path, final, solution.time)
    if solution.times is None or solution.states is None:
        return
    root = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    collection = ElementTree.SubElement(root, "Collection")
    for index, time in enumerate(solution.times.tolist()):
        frame = path.with_name(f"{path.stem}_{index:04}.vtu")
        write(frame, extended(solution, solution.states[index], simplices), time)
        ElementTree.SubElement(collection, "DataSet", timestep=repr(time), file=frame.name)
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(stage(path.with_suffix(".pvd")), "utf-8", True)


def _derived(solution: Answer, state: Floats, time: float | None) -> dict[str, Floats]:
    """Displacements and fluxes as vectors, and the stresses."""
    function = copy(solution.function)
    function.values = state
    found = function.derived(None, time)
    for stem in [name[:-2] for name in found if name.endswith("_x")]:
        parts = [found.pop(f"{stem}_{axis}") for axis in "xyz"[: solution.nodes.dim]]
        found[stem] = _in_space(np.column_stack(parts))
    vectors = displacements(solution).items()
    return {f"displacement{mode}": _in_space(state[:, own]) for mode, own in vectors} | found


def _in_space(vectors: Floats) -> Floats:
    return np.pad(vectors, [(0, 0), (0, 3 - vectors.shape[1])])
