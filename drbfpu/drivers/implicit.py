"""The backward Euler step, of which every formula in time is made."""

from collections import Counter
from typing import NamedTuple

from drbfpu.arrays import Floats
from drbfpu.drivers.newton import Newton
from drbfpu.linalg.checked import CheckedSolver
from drbfpu.linalg.floating import regular_solver
from drbfpu.linalg.least_squares import LeastSquares
from drbfpu.linalg.settings import Solver
from drbfpu.linalg.system import System
from drbfpu.schemes.interface import Scheme, State

_KEPT_ENTRIES = 5e7  # of the matrices of all step sizes whose solvers are kept


class Stage(NamedTuple):
    """A step of length τ that ends at this time."""

    tau: float
    time: float


class Euler:
    """Solves residual(u, (u - start)/τ, t) = 0, with one solver for each τ where it can."""

    def __init__(self, scheme: Scheme, system: System, solver: Solver, solves: int) -> None:
        self.scheme, self.system, self._settings, self.solves = scheme, system, solver, solves
        self._solvers: dict[float, CheckedSolver | LeastSquares] = {}
        self._newtons: dict[float, Newton] = {}
        self.residual, self.iterations, self.name, self.count = 0.0, 0, "", 0
        self._spent: Counter[str] = Counter()

    @property
    def seconds(self) -> dict[str, float]:
        return dict(sum((Counter(own.seconds) for own in self._solvers.values()), self._spent))

    def solver(self, tau: float) -> CheckedSolver | LeastSquares:
        """For the latest Jacobian."""
        key = _rounded(tau)
        if (solver := self._solvers.pop(key, None)) is None:
            while len(self._solvers) > min(_KEPT_ENTRIES / self.system.matrix.nnz, 8):
                self._spent.update(self._solvers.pop(next(iter(self._solvers))).seconds)
            shifted = self.system.shifted(1 / tau)
            solver = regular_solver(shifted.matrix, shifted, self._settings, self.solves)
        self._solvers[key], self.name = solver, solver.name
        return solver

    def __call__(
        self, start: Floats, stage: Stage, guess: Floats, load: Floats | float = 0.0
    ) -> Floats:
        self.count += 1
        if not self.scheme.linear:
            return self._nonlinear(start, stage, guess, load)
        if self.scheme.matrix_varies:
            self._spent, self._solvers, self.solves = Counter(self.seconds), {}, 1
            self.system = self.scheme.system(State(time=stage.time))
        rhs = (
            self.system.rhs
            if self.scheme.matrix_varies
            else -self.scheme.residual(State(time=stage.time))
        )
        solver = self.solver(stage.tau)
        state = solver.solve(rhs + load + self.system.mass @ start / stage.tau, guess)
        self.residual = max(self.residual, solver.residual)
        self.iterations = max(self.iterations, solver.iterations)
        return state

    def _nonlinear(
        self, start: Floats, stage: Stage, guess: Floats, load: Floats | float
    ) -> Floats:
        def state(values: Floats) -> State:
            return State(values, (values - start) / stage.tau, stage.time)

        def jacobian(values: Floats) -> System:
            self.system = self.scheme.system(state(values))
            return self.system.shifted(1 / stage.tau)

        key = _rounded(stage.tau)
        settings = Solver(self._settings.name, min(100 * self._settings.tolerance, 1e-2))
        newton = self._newtons.get(key) or Newton(self.scheme.width, settings, lazy=True)
        self._newtons = dict([*self._newtons.items()][-1:]) | {key: newton}
        try:
            values = newton.solve(
                lambda u: self.scheme.residual(state(u)) - load, jacobian, guess, 12
            )
        except ArithmeticError:
            del self._newtons[key]
            raise
        assert newton.inverse is not None
        self._solvers, self.name = {key: newton.inverse}, newton.inverse.name
        return values


def _rounded(tau: float) -> float:
    return float(f"{tau:.11e}")
