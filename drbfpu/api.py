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
    """`values` at the `nodes`, and a function that can be evaluated anywhere among them.

    `Problem.solve` and `load_solution` make one. Call it to evaluate it.

    Parameters
    ----------
    points : (M, d) array, optional
        Of a call: where to evaluate; by default at the nodes.
    operator : str, optional
        Of a call: a formula such as "dx(u)"; by default the unknowns.

    Attributes
    ----------
    nodes : Nodes
    names : tuple of str
        The unknowns, or the modes "u1", "u2", ...
    values : array
        At the nodes and the final time; with several names, a column for each.
    times, frames : array or None
        The kept times of a transient run, and the values at each.
    estimate : float or None
        The estimated largest error, as a share of the solution's range.
    error : float or None
        max |u - exact| / max |exact| over the nodes, if the problem has `exact`.
    flows : list, mapping of unknowns to lists, or None
        What flows into the body through each boundary entry; for elasticity, the force on it.
    eigenvalues : list of float or None
    statistics : dict
        Sizes, residual and times, by the keys of `drbfpu solve --json`.
    method : Method
        With its defaults filled in.
    system : System or None
        The linear system; None after loading.

    Examples
    --------
    `columns` gives a table of the unknowns and any stresses.

    >>> from drbfpu import Box, Dirichlet, Problem
    >>> solution = Problem(Box((0, 0), (1, 1)), count=200, boundary=Dirichlet("x*y")).solve()
    >>> round(float(solution([0.5, 0.25], "dx(u)")), 6), list(solution.columns())
    (0.25, ['u'])
    """

    def save(self, path: str | PathLike[str]) -> None:
        """Write a .csv, .h5, .vtu, .png or .html file. `load_solution` reads the .h5 again."""
        save(self, path)

    def plot(self, ax: Any = None) -> Any:
        """Draw the solution with Matplotlib, on `ax` if given, and return the axes."""
        from drbfpu.io.plot import plot_solution  # Matplotlib is slow to import

        return plot_solution(self, ax)


class Problem(Statement):
    """operator(u) = source, or with `time`, capacity·du/dt + operator(u) = source.

    A datum is a number, a formula, a function of those of x, y, z, t, nx, ny, nz that it
    declares, or an array with a value for each node. With several unknowns, give a mapping of
    their names to data; for elasticity, a vector.

    Parameters
    ----------
    nodes : Nodes or shape
        A shape needs `count` or `accuracy`.
    boundary : condition or sequence of conditions
        For each unknown, the first that matches a place and names it applies there.
    operator : str, or a mapping of unknowns to str
        Of second order; it may be nonlinear.
    source : datum, optional
        By default from `exact`, else 0.
    exact : formula, optional
        A known solution. It gives `Solution.error`, and every datum written as "exact".
    time : Time, or a mapping of its arguments, optional
    constants : mapping of names to numbers or formulas, optional
        Usable in every formula.
    materials : sequence of Material
    coordinates : str
        "cartesian", or "axisymmetric" with x the radius and y the axis.
    point_sources : sequence of PointSource
    unknowns : sequence of str, optional
        By default the keys of `operator`, else "u".
    guess : datum, optional
        The first iterate of a nonlinear problem.
    elasticity : Elasticity, optional
        Takes the place of `operator` and `unknowns`.
    eigenvalues : int, optional
        Solve operator(u) = λu for so many λ of least magnitude.
    count : int, optional
        About how many nodes to place in a shape.
    accuracy : float, optional
        Place new nodes until `Solution.estimate` is below this.
    estimate : bool
        False skips the error estimate.

    Examples
    --------
    >>> from drbfpu import Dirichlet, Disk, Problem
    >>> problem = Problem(Disk((0, 0), 1), source=4, boundary=Dirichlet(0), accuracy=1e-3)
    >>> round(float(problem.solve()([0, 0])), 3)
    1.0
    """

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
    """A solution that was saved as .h5. It can be evaluated, plotted and saved again.

    Parameters
    ----------
    path : str or path

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from drbfpu import Dirichlet, Disk, Problem, load_solution
    >>> solution = Problem(Disk((0, 0), 1), count=200, boundary=Dirichlet("x")).solve()
    >>> with TemporaryDirectory() as folder:
    ...     solution.save(f"{folder}/u.h5")
    ...     loaded = load_solution(f"{folder}/u.h5")
    >>> round(float(loaded([0.5, 0])), 6)
    0.5
    """
    from drbfpu.io.solution_file import read_solution  # h5py is slow to import

    return _public(read_solution(path))


def _public(answer: Answer) -> Solution:
    return Solution(**{field.name: getattr(answer, field.name) for field in fields(answer)})


def _method(method: Method | str | None) -> Method:
    return method if isinstance(method, Method) else Method(method or "d-rbf-pu")
