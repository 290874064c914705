"""Problem files. Everything that can be checked without nodes is checked on reading."""

import warnings
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from drbfpu.errors import InputError, InputWarning
from drbfpu.formula.parser import parse_formula
from drbfpu.formula.tree import COORDINATES, NORMALS
from drbfpu.geometry.generate import NODE_KINDS, estimate_count
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.geometry.shapes.domain import Domain
from drbfpu.io.document import Entry, read_document
from drbfpu.io.domain_entry import DomainReader
from drbfpu.io.equation_entry import (
    EQUATION_KEYS,
    EquationReader,
    Readers,
    read_constants,
    read_settings,
    with_constants,
)
from drbfpu.io.node_table import NodeTable, read_node_table
from drbfpu.limits import MAX_NODES
from drbfpu.linalg.settings import SOLVERS, Solver
from drbfpu.methods.settings import KERNELS, METHODS, WEIGHTS
from drbfpu.model.method import RECIPES, Method
from drbfpu.model.placement import place_nodes
from drbfpu.model.problem import Statement
from drbfpu.model.size import require_room

_KEYS = ("domain", "nodes", *EQUATION_KEYS, "method", "solver")
_METHOD: Readers = {
    "name": lambda entry: entry.choice("method", METHODS),
    "recipe": lambda entry: entry.choice("recipe", RECIPES),
    "kernel": lambda entry: entry.choice("kernel", KERNELS),
    "weights": lambda entry: entry.choice("weights", WEIGHTS),
    "leibniz": lambda entry: entry.choice("leibniz", ("folded", "textbook")),
    **dict.fromkeys(["degree", "neighbours"], Entry.integer),
    **dict.fromkeys(["leaf", "overlap", "stencil_radius", "overtesting"], Entry.positive),
}
_SOLVER: Readers = {
    "name": lambda entry: entry.choice("solver", SOLVERS),
    "tolerance": Entry.positive,
}


@dataclass(frozen=True)
class ProblemFile:
    """A checked problem file. `files` lists every file that it reads, itself first."""

    method: Method
    solver: Solver
    domain: Domain | None
    dim: int
    files: tuple[Path, ...]
    _nodes_entry: Entry
    _nodes: NodeTable | dict[str, Any]
    _equation: dict[str, Any]
    _places: dict[str, str]

    def problem(self, count: int | None = None, seed: int | None = None) -> Statement:
        """The problem on its nodes. `count` and `seed` take the place of the file's."""
        nodes = self._make_nodes(count, seed)
        try:
            problem = Statement(nodes, **self._equation)
        except InputError as error:
            raise InputError(f"{self.files[0]}: {error}") from None
        problem.places = self._places
        return problem

    def _require_room(self, count: int) -> None:
        unknowns = (
            self.dim if "elasticity" in self._equation else len(self._equation.get("unknowns", "u"))
        )
        require_room(count, self.dim, self.method.resolved(self.dim), unknowns)

    def _make_nodes(self, count: int | None, seed: int | None) -> Nodes:
        if isinstance(self._nodes, NodeTable):
            if count is not None:
                raise self._nodes_entry.error(
                    "The number of nodes in a node file cannot change. Give a 'domain' instead."
                )
            self._require_room(len(self._nodes.points))
            return self._nodes.nodes()
        assert self.domain is not None
        options: dict[str, Any] = self._nodes | ({} if seed is None else {"seed": seed})
        with self._nodes_entry.blamed():
            if count is not None:
                options |= {"count": count, "spacing": None}
                # A study of convergence keeps the file's grading.
                if isinstance(graded := self._nodes.get("spacing"), str):
                    scale = 1.0
                    for _ in range(4):  # the boundary's share of the nodes changes with the scale
                        made = estimate_count(self.domain, f"{scale!r}*({graded})")
                        scale *= (made / count) ** (1 / self.dim)
                    options |= {"count": None, "spacing": f"{scale!r}*({graded})"}
            count = count or options.get("count") or 0
            if not count and options.get("spacing"):
                count = estimate_count(self.domain, options["spacing"])
            if count > 1e15:  # an estimate in GB would only be a row of digits
                raise InputError(f"This asks for {count:.0e} nodes. Use at most {MAX_NODES:,}.")
            self._require_room(count)
            if self.method.resolved(self.dim).recipe != "weak":
                options.setdefault("kind", "poisson-disk")
            regions = [material.region for material in self._equation.get("materials", ())]
            foci = np.reshape(
                [own.at for own in self._equation.get("point_sources", ())], (-1, self.dim)
            )
            stated = self._equation["boundary"], self._equation.get("constants", {})
            return place_nodes(self.domain, regions, foci, *stated, **options)


def read_problem_file(path: str | PathLike[str]) -> ProblemFile:
    """Read a problem from YAML or JSON."""
    root = read_document(Path(path))
    keys = root.mapping(_KEYS, required=("boundary",))
    if not keys.keys() & {"nodes", "accuracy"} or not keys.keys() & {"nodes", "domain"}:
        raise root.error("The key 'nodes' is missing. Add it, or a 'domain' and an 'accuracy'.")
    method = read_settings(Method, keys.get("method"), _METHOD)
    solver = read_settings(Solver, keys.get("solver"), _SOLVER)
    shapes = DomainReader()
    domain = shapes.read(keys["domain"]) if "domain" in keys else None
    constants = read_constants(keys.get("constants"))
    nodes = _nodes(keys["nodes"], domain, constants, "accuracy" in keys) if "nodes" in keys else {}
    files = [root.path]
    if isinstance(nodes, NodeTable):
        if domain is not None:
            warnings.warn(
                f"{root.path}, line {keys['domain'].line}: 'domain' is not used, "
                "because the node file defines the shape.",
                InputWarning,
                stacklevel=2,
            )
        domain, dim, files = None, nodes.points.shape[1], [*files, nodes.path]
    else:
        assert domain is not None
        dim = domain.dim
    with keys.get("method", root).blamed():
        method.resolved(dim)
    reader = EquationReader(keys, dim, shapes, domain)
    equation, files = reader.read(), [files[0], *shapes.files, *files[1:]]
    entry = keys.get("nodes", keys.get("accuracy", root))
    return ProblemFile(
        method, solver, domain, dim, tuple(files), entry, nodes, equation, reader.places
    )


def _nodes(
    entry: Entry, domain: Domain | None, constants: dict[str, str], optional: bool
) -> NodeTable | dict[str, Any]:
    keys = entry.mapping(("count", "spacing", "file", "kind", "seed"))
    if not 1 - optional <= len(keys.keys() & {"count", "spacing", "file"}) <= 1:
        raise entry.error("Give exactly one of count, spacing and file in 'nodes'.")
    if "file" in keys:
        if len(keys) > 1:
            raise entry.error("A node file has no kind or seed. Remove them.")
        table = read_node_table(keys["file"].file())
        if table.normals is None or not table.normals.any():
            raise InputError(
                f"{table.path} has no normals, so its boundary is unknown. Add the columns "
                f"{', '.join(NORMALS[: table.points.shape[1]])}, and fill them at boundary nodes."
            )
        return table
    if domain is None:
        raise entry.error("Nodes cannot be generated without a 'domain'. Add one, or a node file.")

    def spacing(item: Entry) -> float | str:
        item = with_constants(item, constants)
        text = item.formula(COORDINATES[: domain.dim])
        return text if parse_formula(text).variables else item.positive()

    readers: Readers = {
        "count": Entry.integer,
        "spacing": spacing,
        "kind": lambda item: item.choice("node kind", NODE_KINDS),
        "seed": Entry.integer,
    }
    options: dict[str, Any] = read_settings(dict, entry, readers)
    if options.get("count") == 0:
        raise keys["count"].error("The count is 0. Ask for some hundreds of nodes at least.")
    return options
