"""A solution: values at the nodes, and a function that can be evaluated anywhere among them."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from drbfpu.arrays import Floats, Indices
from drbfpu.drivers.steady import Result, relative_error
from drbfpu.errors import InputError
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.linalg.system import System
from drbfpu.methods.settings import METHODS, Settings
from drbfpu.model.method import Method
from drbfpu.model.problem import Statement
from drbfpu.schemes.collocation.interpolant import Interpolant


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    """`values` at the `nodes`. A transient run has them at its end, and `frames` at `times`."""

    nodes: Nodes
    values: Floats
    method: Method
    statistics: dict[str, Any]
    times: Floats | None
    frames: Floats | None
    system: System | None
    _ghost_owners: Indices
    _ghost_points: Floats
    _ghost_values: Floats
    # Wall time of each phase of the solve; those of the setup are the system's.
    seconds: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(
        cls, problem: Statement, method: Settings, system: System, result: Result,
        setup_seconds: float, solve_seconds: float,
    ) -> Self:  # fmt: skip
        """The solution that a solve gave."""
        count, size, error = system.node_count, len(system.points), None
        if problem.exact is not None:
            error = relative_error(problem, result.values, result.floating)
        statistics = {
            "nodes": count,
            "unknowns": size,
            "nonzeros": int(system.matrix.nnz),
            "error": error,
            "residual": result.residual,
            "iterations": result.iterations,
            "setup_seconds": setup_seconds,
            "solve_seconds": solve_seconds,
            "solver": result.solver,
        }
        ghosts = system.rows.nodes[count:size], system.points[count:], result.values[count:]
        state = result.times, result.frames, system
        values = result.values[:count]
        return cls(
            problem.nodes,
            values,
            Method(**method.as_options()),
            statistics,
            *state,
            *ghosts,
            result.seconds,
        )

    @property
    def error(self) -> float | None:
        """max |u - exact| / max |exact| over the nodes, if the problem has an exact solution."""
        return self.statistics["error"]

    @cached_property
    def _interpolant(self) -> Interpolant:
        values = np.concatenate([self.values, self._ghost_values])
        method = Method("d-rbf-pu", "robust", self.method.kernel, self.method.degree).resolved(
            self.nodes.dim
        )
        return Interpolant(self.nodes, self._ghost_owners, self._ghost_points, values, method)

    def __call__(self, points: ArrayLike | None = None, operator: str = "u") -> Floats:
        """The solution, or an operator such as "dx(u)", at points; by default at the nodes."""
        time = None if self.times is None else float(self.times[-1])
        return self._interpolant(points, operator, time)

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
            "ghost_owners": self._ghost_owners,
            "ghost_points": self._ghost_points,
            "ghost_values": self._ghost_values,
        }
        return arrays | ({} if self.times is None else {"times": self.times, "frames": self.frames})

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> Self:
        """The inverse of `to_arrays`. The system and the domain are not stored."""
        settings = json.loads(arrays["method"])
        method = Method(**settings | {"custom": None if settings["name"] in METHODS else _absent})
        return cls(
            Nodes.from_arrays(arrays["nodes"]),
            arrays["values"],
            method,
            json.loads(arrays["statistics"]),
            arrays.get("times"),
            arrays.get("frames"),
            None,
            *(arrays[f"ghost_{key}"] for key in ("owners", "points", "values")),
        )


def _absent(*arguments: Any) -> None:
    raise InputError("A custom method is not stored with its solution. Pass it as 'custom'.")
