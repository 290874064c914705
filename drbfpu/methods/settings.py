"""A discretisation with every choice made."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

METHODS = ("d-rbf-pu", "rbf-pu", "rbf-fd")
SMOOTH_WEIGHTS = ("smooth", "wendland-c2")
WEIGHTS = (*SMOOTH_WEIGHTS, "uniform", "nearest", "hybrid")
KERNELS = tuple(f"phs{power}" for power in range(3, 10))
MAX_DEGREE = 14
MAX_PATCH = 6000


@dataclass(frozen=True)
class Settings:
    """The fields of a `Method`, resolved. Those that do not apply are empty."""

    name: str
    recipe: str
    kernel: str
    degree: int
    weights: str = ""
    overlap: float | None = None
    stencil_radius: float | None = None
    neighbours: int = 0
    leaf: float = 0
    overtesting: float | None = None
    custom: Callable[..., Any] | None = None
    leibniz: str = ""

    @property
    def power(self) -> int:
        """The exponent of the kernel."""
        return int(self.kernel.removeprefix("phs"))

    def as_options(self) -> dict[str, Any]:
        """The arguments of the `Method` that resolves to this."""
        return {key: value or None for key, value in vars(self).items()}
