"""Meshfree PDE solvers: D-RBF-PU, beside RBF-PU and RBF-FD."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Loaded at first use, so that a command pays only for what it needs. Keep `__init__.pyi` in step.
_HOMES = {
    "InputError": "errors",
    "InputWarning": "errors",
    "NumericalError": "errors",
    "Ball": "geometry.shapes.primitives",
    "Box": "geometry.shapes.primitives",
    "Disk": "geometry.shapes.primitives",
    "Polygon": "geometry.shapes.primitives",
    "Surface": "geometry.shapes.surface",
    "named_domain": "geometry.shapes.named",
    "Nodes": "geometry.nodes.nodes",
    "generate_nodes": "geometry.generate",
    "Cover": "cover.cover",
    "Method": "model.method",
    "differentiation_matrix": "differentiation",
    "Solver": "linalg.settings",
    "Dirichlet": "model.conditions",
    "Neumann": "model.conditions",
    "Robin": "model.conditions",
    "Problem": "api",
    "Time": "model.time",
    "Flux": "model.conditions",
    "Traction": "model.conditions",
    "Pressure": "model.conditions",
    "Material": "model.materials",
    "Elasticity": "model.materials",
    "PointSource": "model.materials",
    "Ellipse": "geometry.shapes.ellipse",
    "Cylinder": "geometry.shapes.extrusion",
    "Extrusion": "geometry.shapes.extrusion",
    "Mesh": "geometry.shapes.mesh",
    "threads": "runtime",
    "Solution": "api",
    "load_solution": "api",
    "read_nodes": "io.node_table",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'drbfpu' has no attribute {name!r}")
    return getattr(import_module(f"drbfpu.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
