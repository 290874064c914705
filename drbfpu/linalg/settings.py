"""The choice of global solver."""

from dataclasses import dataclass
from numbers import Real

from drbfpu.errors import InputError, require_choice

SOLVERS = ("auto", "direct", "iterative", "multigrid", "ilu")


@dataclass(frozen=True)
class Solver:
    """A linear solver.

    Parameters
    ----------
    name : str
        "auto", "direct", "iterative", "multigrid" or "ilu".
    tolerance : float
        The relative residual that it must reach on the row-scaled system.

    Examples
    --------
    >>> Solver("multigrid", tolerance=1e-6)
    Solver(name='multigrid', tolerance=1e-06)
    """

    name: str = "auto"
    tolerance: float = 1e-10

    def __post_init__(self) -> None:
        require_choice("solver", self.name, SOLVERS)
        if not isinstance(self.tolerance, Real) or not 1e-16 <= float(self.tolerance) <= 1e-2:
            raise InputError(
                f"The solver's tolerance is {self.tolerance!r}. Use a number from 1e-16 to 1e-2."
            )
