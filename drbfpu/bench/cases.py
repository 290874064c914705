"""A case: one method on one problem with one node set."""

import hashlib
import json
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from typing import Any

PARTITION_METHODS = ("d-rbf-pu", "rbf-pu")
COLLOCATION = ("paper", "robust")  # the recipes that have a cover, and rows at points
METHOD_FACTORS = (
    *("recipe", "kernel", "degree", "weights", "overlap"),
    *("stencil_radius", "neighbours", "leaf", "overtesting", "leibniz"),
)
# The audit's controls, which `stages/variants.py` builds, and the methods that each is for.
VARIANTS = {
    "ghosts": ("d-rbf-pu", "rbf-pu", "rbf-fd"),
    "patch-per-node": ("d-rbf-pu",),
    "union-stencils": ("rbf-fd",),
    "interpreted": ("d-rbf-pu", "rbf-fd"),
}
# At these values a factor is left out of a case's key, so that keys outlast new factors.
_UNSAID = (("leibniz", None), ("leibniz", "folded"), ("variant", None))


def digest(value: object, length: int = 10) -> str:
    """A short name for anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:length]


@dataclass(frozen=True, kw_only=True)
class Case:
    """Factors with their defaults filled in. One that does not apply is None."""

    method: str
    recipe: str
    domain: str
    node_kind: str | None
    count: int | None
    seed: int | None
    boundary: str | None
    equation: str | None
    kernel: str | None
    degree: int
    weights: str | None
    overlap: float | None
    stencil_radius: float | None
    neighbours: int | None
    leaf: int | None
    overtesting: float | None
    solver: str
    tolerance: float
    time_order: int | None
    dim: int
    leibniz: str | None = None
    variant: str | None = None
    problem_file: str | None = None
    method_file: str | None = None

    def factors(self) -> dict[str, Any]:
        """What identifies the case, on any machine."""
        return {name: getattr(self, name) for name in FACTORS}

    @cached_property
    def node_key(self) -> str:
        """A name shared by all cases on the same nodes."""
        # A problem file that names no kind of nodes gets the kind that suits the recipe.
        kind = self.node_kind or (None if self.recipe in COLLOCATION else self.recipe)
        parts = (self.domain, kind, self.count, self.seed)
        return "_".join(str(part) for part in parts if part is not None)

    @cached_property
    def key(self) -> str:
        """A name that is unique to the case and tells a reader roughly which it is."""
        said = dict(item for item in self.factors().items() if item not in _UNSAID)
        return f"{self.node_key}_{self.method}_p{self.degree}_{digest(said, 8)}"

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


FACTORS = tuple(field.name for field in fields(Case) if not field.name.endswith("_file"))


@dataclass(frozen=True)
class Request:
    """What an experiment wants to know about a case."""

    experiment: str
    case: Case
    measures: tuple[str, ...]
