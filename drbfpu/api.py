"""The public `Problem` and `Solution`, which join the layers below."""

from dataclasses import fields
from os import PathLike
from typing import Any

from drbfpu.drivers.solution import Answer
from drbfpu.drivers.solve import assemble, solve
from drbfpu.io.outputs import save
from drbfpu.linalg.settings import Solver
from drbfpu.linalg.system import System
from drbfpu.model.method import Method
from drbfpu.model.problem import Statement


class Solution(Answer):
    """`values` at the `nodes`, and a function that can be evaluated anywhere among them."""

    def save(self, path: str | PathLike[str]) -> None:
        """Write a .csv, .h5, .vtu or .png file. `drbfpu.load_solution` reads the .h5 again."""
        save(self, path)

    def plot(self, ax: Any = None) -> Any:
        """Draw the solution with Matplotlib."""
        from drbfpu.io.plot import plot_solution  # Matplotlib is slow to import

        return plot_solution(self, ax)


class Problem(Statement):
    """operator(u) = source, or with `time`, du/dt + operator(u) = source."""

    def assemble(self, method: Method | str | None = None) -> System:
        """The discrete system, as SciPy matrices."""
        return assemble(self, _method(method))

    def solve(
        self, method: Method | str | None = None, solver: Solver | str | None = None
    ) -> Solution:
        """The solution, whose residual has been checked; or a NumericalError."""
        solver = solver if isinstance(solver, Solver) else Solver(solver or "auto")
        return _public(solve(self, _method(method), solver))


def load_solution(path: str | PathLike[str]) -> Solution:
    """A solution that was saved as .h5. It can be evaluated, plotted and saved again."""
    from drbfpu.io.solution_file import read_solution  # h5py is slow to import

    return _public(read_solution(path))


def _public(answer: Answer) -> Solution:
    return Solution(**{field.name: getattr(answer, field.name) for field in fields(answer)})


def _method(method: Method | str | None) -> Method:
    return method if isinstance(method, Method) else Method(method or "d-rbf-pu")
