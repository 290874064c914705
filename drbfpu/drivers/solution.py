"""A solution: values at the nodes, and a function that can be evaluated anywhere among them."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from drbfpu.arrays import Floats
from drbfpu.errors import InputError
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.linalg.system import System
from drbfpu.methods.settings import METHODS
from drbfpu.model.method import Method
from drbfpu.schemes.collocation.interpolant import Interpolant
from drbfpu.schemes.interface import Field
from drbfpu.schemes.weak.field import WeakField


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    """`function`, `states` and `errors` are at the scheme's points: the nodes, then others."""

    nodes: Nodes
    method: Method
    statistics: dict[str, Any]
    function: Field
    times: Floats | None = None
    states: Floats | None = None  # (times, points, unknowns)
    errors: Floats | None = None  # estimated, as shares of the range
    system: System | None = None
    # Wall time of each phase of the solve; those of the setup are the system's.
    seconds: dict[str, float] = field(default_factory=dict)
    # What pictures and pages say of the problem: "kind", "materials", "boundary", "equations".
    about: dict[str, Any] = field(default_factory=dict)

    @property
    def names(self) -> tuple[str, ...]:
        """The unknowns, or the modes."""
        return self.function.names

    def _at_nodes(self, table: Floats) -> Floats:
        count = len(self.names)
        return table[..., : len(self.nodes), 0 if count == 1 else slice(count)]

    @cached_property
    def values(self) -> Floats:
        """At the nodes and the final time; with several unknowns, a column for each."""
        return self._at_nodes(self.function.values)

    @property
    def frames(self) -> Floats | None:
        """The values at each of the `times`."""
        return None if self.states is None else self._at_nodes(self.states)

    @property
    def time(self) -> float | None:
        return None if self.times is None else float(self.times[-1])

    @property
    def error(self) -> float | None:
        """max |u - exact| / max |exact| over the nodes, if the problem has an exact solution."""
        return self.statistics["error"]

    @property
    def estimate(self) -> float | None:
        """The estimated largest error, as a share of the range."""
        return self.statistics.get("estimate")

    @property
    def flows(self) -> list[Any] | dict[str, list[float]] | None:
        """What flows into the body through each boundary entry."""
        return self.statistics.get("flows")

    @property
    def eigenvalues(self) -> list[float] | None:
        return self.statistics.get("eigenvalues")

    def __call__(self, points: ArrayLike | None = None, operator: str | None = None) -> Floats:
        """The solution, or a formula such as "dx(u)", at points; by default at the nodes."""
        single = isinstance(points, list | tuple | np.ndarray) and len(points) == self.nodes.dim
        if single and all(map(np.isscalar, points)):  # type: ignore[arg-type]
            return self(np.array([points]), operator)[0]
        if operator is None and len(self.names) > 1:
            return np.column_stack([self(points, name) for name in self.names])
        return self.function(points, self.names[0] if operator is None else operator, self.time)

    def columns(self, points: Floats | None = None) -> dict[str, Floats]:
        """A table of the unknowns and any stresses; by default with a row for each input node."""
        if points is None:
            table = dict(zip(self.names, self.function.values[self.nodes.rows].T, strict=False))
        else:
            table = {name: self(points, name) for name in self.names}
        if self.about.get("kind") == "elasticity":
            stresses = self.function.derived(points, self.time)
            table |= {k: v[self.nodes.rows] if points is None else v for k, v in stresses.items()}
        return table

    def __repr__(self) -> str:
        error = "" if self.error is None else f", error {self.error:.1e}"
        method = f"{self.method.name} of degree {self.method.degree}"
        return f"<solution on {len(self.nodes):,} nodes by {method}{error}>"

    def to_arrays(self) -> dict[str, Any]:
        """Plain arrays for a file."""
        method = vars(self.method) | {"custom": None}
        arrays = {
            "nodes": self.nodes.to_arrays(),
            "values": self.values,
            "method": json.dumps(method, default=lambda number: number.item()),
            "statistics": json.dumps(self.statistics),
            "about": json.dumps(self.about),
            **self.function.to_arrays(),
        }
        if self.states is not None:
            added = self.states[:, len(self.nodes) :]
            arrays |= {"times": self.times, "frames": self.frames, "added_frames": added}
        return arrays | ({} if self.errors is None else {"errors": self.errors})

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> Self:
        """The inverse of `to_arrays`. The system and the domain are not stored."""
        options, nodes = json.loads(arrays["method"]), Nodes.from_arrays(arrays["nodes"])
        if options["name"] == "rbf-fd":  # version 1 kept these, which have no effect
            options |= {"weights": None, "leaf": None}
        method = Method(**options | {"custom": None if options["name"] in METHODS else _absent})
        function: Field
        if "weak" in arrays:
            function = WeakField.from_arrays(arrays["weak"], nodes, method.resolved(nodes.dim))
        else:
            values = np.concatenate([arrays["values"], arrays["ghost_values"]])
            ghosts = arrays["ghost_owners"], arrays["ghost_points"]
            function = Interpolant(nodes, *ghosts, values, method.resolved(nodes.dim))
        states = arrays.get("frames")
        if states is not None:
            states = states.reshape(len(states), len(nodes), -1)
            states = np.concatenate([states, arrays.get("added_frames", states[:, :0])], axis=1)
        statistics, about = json.loads(arrays["statistics"]), json.loads(arrays.get("about", "{}"))
        times, errors = arrays.get("times"), arrays.get("errors")
        return cls(nodes, method, statistics, function, times, states, errors, about=about)


def _absent(*arguments: Any) -> None:
    raise InputError("A custom method is not stored with its solution. Pass it as 'custom'.")
