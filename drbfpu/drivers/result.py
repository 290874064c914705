"""What a driver reached."""

from dataclasses import dataclass, field

from drbfpu.arrays import Floats, Indices
from drbfpu.linalg.floating import SteadySolver
from drbfpu.schemes.interface import State


@dataclass
class Result:
    """The values of all unknowns, at the final time if there is one, and how they were reached."""

    values: Floats
    residual: float
    iterations: int
    solver: str
    seconds: dict[str, float]
    inverse: SteadySolver | None = None  # of the last Jacobian
    times: Floats | None = None
    frames: Floats | None = None
    rates: Floats | None = None
    # The unknowns of each piece of the domain on which the solution was given zero mean.
    floating: tuple[Indices, ...] = ()
    # Of a run in time: its least and largest values, and the error that it has gathered.
    bounds: Floats | None = None
    error: Floats | None = None
    local: Floats | None = None
    statistics: dict[str, object] = field(default_factory=dict)

    @property
    def state(self) -> State:
        return State(self.values, self.rates, None if self.times is None else float(self.times[-1]))
