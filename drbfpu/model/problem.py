"""A linear boundary-value problem, steady or transient."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from numbers import Integral, Real

from drbfpu.errors import InputError, require_choice
from drbfpu.formula.field import Field
from drbfpu.formula.operator import parse_operator
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.model.conditions import Robin, match

MAX_STEPS = 1_000_000


@dataclass(frozen=True, eq=False)
class Time:
    """From `initial` at t = 0 to `end`, by the backward differentiation formula of this order.

    The step is shortened, if need be, to divide `end`. `start` is "self", or "exact" to take the
    first states from the exact solution. At most `frames` states are kept, evenly spread.
    """

    end: float
    step: float
    initial: Field | None = None
    order: int = 4
    start: str = "self"
    frames: int | None = None

    def __post_init__(self) -> None:
        for name in ("end", "step"):
            value = getattr(self, name)
            if not isinstance(value, Real) or not 0 < float(value) < float("inf"):
                raise InputError(f"The time's {name} is {value!r}. Use a positive number.")
        if self.end / self.step > MAX_STEPS:
            raise InputError(
                f"The run would take {self.end / self.step:.3g} steps, and the limit is "
                f"{MAX_STEPS:,}. Use a longer step."
            )
        if not isinstance(self.order, Integral) or self.order not in (1, 2, 3, 4):
            raise InputError(f"The time's order is {self.order!r}. Use 1, 2, 3 or 4.")
        require_choice("start", self.start, ("self", "exact"))
        if self.frames is not None and (not isinstance(self.frames, Integral) or self.frames < 2):
            raise InputError(f"The number of frames is {self.frames!r}. Use 2 or more.")

    @property
    def steps(self) -> int:
        return max(1, ceil(self.end / self.step - 1e-9))


class Statement:
    """operator(u) = source, or with `time`, du/dt + operator(u) = source.

    The first of the `boundary` conditions that matches a node applies. The formula `exact` gives
    the error, and supplies an omitted source or initial state and any value written as "exact".
    """

    def __init__(
        self,
        nodes: Nodes,
        *,
        boundary: Robin | Sequence[Robin],
        operator: str = "-laplacian(u)",
        source: Field | None = None,
        exact: str | None = None,
        time: Time | None = None,
    ) -> None:
        if not isinstance(nodes, Nodes):
            raise InputError("The nodes are not Nodes. Use drbfpu.Nodes(points, normals).")
        if not nodes.on_boundary.any():
            raise InputError(
                "No node has a normal, so there is no boundary. Give the boundary nodes their "
                "outward normals (nx, ny, nz)."
            )
        self.boundary = list(boundary) if isinstance(boundary, Sequence) else [boundary]
        if not all(isinstance(condition, Robin) for condition in self.boundary):
            raise InputError("The boundary is not a list of conditions. Use [drbfpu.Dirichlet(0)].")
        self.nodes, self.source, self.time = nodes, source, time
        self.exact = str(exact) if isinstance(exact, Real) else exact
        self.operator = parse_operator(operator, nodes.dim)
        if max(map(sum, self.operator.terms)) < 2:
            raise InputError(
                f"The operator '{operator}' has no second derivative, so a condition on the whole "
                "boundary is too much for it. Add diffusion, as in -0.01*laplacian(u)."
            )
        self._require_data()
        self.conditions, self.normals = match(self.boundary, nodes)

    def _require_data(self) -> None:
        if self.exact is not None:
            if not isinstance(self.exact, str):
                raise InputError("The exact solution gets differentiated. Give it as a formula.")
            return
        initial = self.time.initial if self.time else None
        data = [self.source, initial, *(condition.value for condition in self.boundary)]
        if any(map(is_exact, data)) or (self.time and self.time.start == "exact"):
            raise InputError("A value is 'exact', but there is no exact solution. Give 'exact'.")
        if self.time and self.time.initial is None:
            raise InputError("A transient problem needs its initial state. Give 'initial'.")


def is_exact(data: Field | None) -> bool:
    """Whether a field is the word that stands for the exact solution's own data."""
    return isinstance(data, str) and data.strip() == "exact"
