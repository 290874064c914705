"""Problem files. Everything that can be checked without nodes is checked on reading."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from drbfpu.errors import InputError, InputWarning
from drbfpu.formula.operator import parse_operator
from drbfpu.formula.parser import parse_formula
from drbfpu.formula.tree import COORDINATES, NORMALS
from drbfpu.geometry.generate import NODE_KINDS, estimate_count, generate_nodes
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.geometry.shapes.domain import Domain
from drbfpu.io.document import Entry, read_document
from drbfpu.io.domain_entry import DomainReader
from drbfpu.io.node_table import NodeTable, read_node_table
from drbfpu.limits import MAX_NODES
from drbfpu.linalg.settings import SOLVERS, Solver
from drbfpu.methods.settings import KERNELS, METHODS, WEIGHTS
from drbfpu.model.conditions import Dirichlet, Neumann, Robin
from drbfpu.model.method import RECIPES, Method
from drbfpu.model.problem import Statement, Time
from drbfpu.schemes.collocation.assembly import check_fits

_KEYS = ("domain", "nodes", "operator", "source", "exact", "boundary", "time", "method", "solver")
_Readers = dict[str, Callable[[Entry], Any]]
_METHOD: _Readers = {
    "name": lambda entry: entry.choice("method", METHODS),
    "recipe": lambda entry: entry.choice("recipe", RECIPES),
    "kernel": lambda entry: entry.choice("kernel", KERNELS),
    "weights": lambda entry: entry.choice("weights", WEIGHTS),
    **dict.fromkeys(["degree", "neighbours"], Entry.integer),
    **dict.fromkeys(["leaf", "overlap", "stencil_radius", "overtesting"], Entry.positive),
}
_SOLVER: _Readers = {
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

    def problem(self, count: int | None = None, seed: int | None = None) -> Statement:
        """The problem on its nodes. `count` and `seed` take the place of the file's."""
        nodes = self._make_nodes(count, seed)
        try:
            return Statement(nodes, **self._equation)
        except InputError as error:
            raise InputError(f"{self.files[0]}: {error}") from None

    def _make_nodes(self, count: int | None, seed: int | None) -> Nodes:
        if isinstance(self._nodes, NodeTable):
            if count is not None:
                raise self._nodes_entry.error(
                    "The number of nodes in a node file cannot change. Give a 'domain' instead."
                )
            check_fits(len(self._nodes.points), self.dim, self.method.resolved(self.dim))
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
            count = count or options.get("count") or estimate_count(self.domain, options["spacing"])
            if count > 1e15:  # an estimate in GB would only be a row of digits
                raise InputError(f"This asks for {count:.0e} nodes. Use at most {MAX_NODES:,}.")
            check_fits(count, self.dim, self.method.resolved(self.dim))
            return generate_nodes(self.domain, **options)


def read_problem_file(path: str | PathLike[str]) -> ProblemFile:
    """Read a problem from YAML or JSON."""
    root = read_document(Path(path))
    keys = root.mapping(_KEYS, required=("nodes", "boundary"))
    method = _settings(Method, keys.get("method"), _METHOD)
    solver = _settings(Solver, keys.get("solver"), _SOLVER)
    shapes = DomainReader()
    domain = shapes.read(keys["domain"]) if "domain" in keys else None
    nodes = _nodes(keys["nodes"], domain)
    files = [root.path, *shapes.files]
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
    equation = _EquationReader(keys, dim).read()
    return ProblemFile(method, solver, domain, dim, tuple(files), keys["nodes"], nodes, equation)


def _settings(kind: Any, entry: Entry | None, readers: _Readers, *required: str) -> Any:
    """`kind` from the entry's keys. A bare word is short for {name: word}."""
    if entry is None:
        return kind()
    is_name = isinstance(entry.value, str) and "name" in readers
    keys = {"name": entry} if is_name else entry.mapping(readers, required)
    with entry.blamed():
        return kind(**{key: readers[key](item) for key, item in keys.items()})


def _nodes(entry: Entry, domain: Domain | None) -> NodeTable | dict[str, Any]:
    keys = entry.mapping(("count", "spacing", "file", "kind", "seed"))
    if len(keys.keys() & {"count", "spacing", "file"}) != 1:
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
        text = item.formula(COORDINATES[: domain.dim])
        return text if parse_formula(text).variables else item.positive()

    readers: _Readers = {
        "count": Entry.integer,
        "spacing": spacing,
        "kind": lambda item: item.choice("node kind", NODE_KINDS),
        "seed": Entry.integer,
    }
    options: dict[str, Any] = _settings(dict, entry, readers)
    if options.get("count") == 0:
        raise keys["count"].error("The count is 0. Ask for some hundreds of nodes at least.")
    return options


class _EquationReader:
    """The arguments of Statement, each formula checked against the variables it may use."""

    def __init__(self, keys: dict[str, Entry], dim: int) -> None:
        self.keys, self.dim = keys, dim
        self.inside = COORDINATES[:dim] + (("t",) if "time" in keys else ())
        self.on_boundary = self.inside + NORMALS[:dim]

    def read(self) -> dict[str, Any]:
        readers: _Readers = {
            "exact": lambda entry: entry.formula(self.inside),
            "operator": self.operator,
            "source": lambda entry: self.datum(entry, self.inside),
            "boundary": self.boundary,
            "time": self.time,
        }
        return {key: read(self.keys[key]) for key, read in readers.items() if key in self.keys}

    def operator(self, entry: Entry) -> str:
        with entry.blamed():
            operator = parse_operator(entry.text(), self.dim)
            if "t" in operator.variables:
                parse_formula("t", self.inside)
        return operator.text

    def datum(self, entry: Entry, variables: tuple[str, ...]) -> str | None:
        """A formula, or None where it is to come from the exact solution."""
        if entry.text().casefold() != "exact":
            return entry.formula(variables)
        if "exact" not in self.keys:
            raise entry.error("There is no exact solution to take this from. Add 'exact: FORMULA'.")
        return None

    def value(self, entry: Entry) -> str:
        return self.datum(entry, self.on_boundary) or "exact"

    def time(self, entry: Entry) -> Time:
        readers: _Readers = {
            "end": Entry.positive,
            "step": Entry.positive,
            "initial": lambda item: self.datum(item, self.inside),
            "order": Entry.integer,
            "start": lambda item: item.choice("start", ("self", "exact")),
            "frames": Entry.integer,
        }
        required = ("end", "step") if "exact" in self.keys else ("end", "step", "initial")
        time: Time = _settings(Time, entry, readers, *required)
        return time

    def boundary(self, entry: Entry) -> list[Dirichlet | Neumann | Robin]:
        entries = [entry] if isinstance(entry.value, dict) else entry.items()
        return [self.condition(item) for item in entries]

    def condition(self, entry: Entry) -> Dirichlet | Neumann | Robin:
        keys = entry.mapping(("where", "part", "dirichlet", "neumann", "robin"))
        selection: dict[str, Any] = {}
        if where := keys.pop("where", None):
            selection["where"] = where.formula(COORDINATES[: self.dim] + NORMALS[: self.dim])
            if not parse_formula(selection["where"]).is_condition:
                raise where.error("'where' is not true or false. Compare, as in x > 0 or x == 1.")
        if part := keys.pop("part", None):
            selection["part"] = part.text()
        if len(keys) != 1:
            raise entry.error("Give exactly one of dirichlet, neumann and robin in each entry.")
        ((kind, body),) = keys.items()
        with entry.blamed():
            if kind != "robin":
                return (Dirichlet if kind == "dirichlet" else Neumann)(
                    self.value(body), **selection
                )
            terms = body.mapping(("a", "b", "c", "value"), required=("a", "b", "value"))
            value = self.value(terms.pop("value"))
            factors = {key: item.formula(self.on_boundary) for key, item in terms.items()}
            return Robin(value=value, **factors, **selection)
