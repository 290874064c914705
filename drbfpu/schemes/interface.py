"""What the drivers know of a scheme."""

from typing import Any, NamedTuple, Protocol

from numpy.typing import ArrayLike

from drbfpu.arrays import Floats, Indices
from drbfpu.errors import NumericalError
from drbfpu.geometry.cells.simplices import Simplices
from drbfpu.linalg.system import System
from drbfpu.methods.settings import Settings
from drbfpu.model.problem import Statement


class State(NamedTuple):
    """All unknowns, point by point, their rates of change, and the time. None stands for zeros."""

    values: Floats | None = None
    rates: Floats | None = None
    time: float | None = None


class UndefinedError(NumericalError):
    """The equations have no value at a state, as with the logarithm of a negative iterate."""


class Indicators(NamedTuple):
    """The error near each point, and the load whose solution is the error that travels."""

    local: Floats
    load: Floats


class Field(Protocol):
    """A solution as a function. `values` has a column for each name, and may have more."""

    names: tuple[str, ...]
    values: Floats

    @property
    def simplices(self) -> Simplices | None:
        """The scheme's cells, if it has any."""

    def __call__(self, points: ArrayLike | None, operator: str, time: float | None) -> Floats:
        """An operator at points; by default at the nodes."""

    def derived(self, points: Floats | None, time: float | None) -> dict[str, Floats]:
        """Fluxes or stresses at points; by default at all of the scheme's."""

    def to_arrays(self) -> dict[str, Any]:
        """Plain arrays for a file."""


class Scheme(Protocol):
    """A problem as residual(state) = 0, with `width` unknowns at each point."""

    problem: Statement
    settings: Settings
    width: int
    linear: bool
    matrix_varies: bool
    # An eigenvalue below this share of the feedback may be zero but for the discretisation.
    resonance_margin: float

    def system(self, state: State, mass: bool = True) -> System:
        """The Jacobians by values and by rates, and minus the residual. A mass may be lumped."""

    def residual(self, state: State) -> Floats: ...

    def feedback(self, time: float | None) -> float:
        """How fast a mode could grow; zero if the maximum principle holds."""

    def at_degree(self, degree: int) -> "Scheme":
        """The same scheme on the same nodes, with the defaults of another degree."""

    def initial(self) -> Floats: ...

    def exact(self, time: float | None) -> Floats:
        """The exact solution as a state."""

    def admit(self, values: Floats, time: float) -> None:
        """Stop a run whose state is larger than the data can make it."""

    def centre(self, values: Floats, pieces: list[Indices]) -> None:
        """Give the values zero mean on each floating piece."""

    def field(self, values: Floats) -> Field: ...
